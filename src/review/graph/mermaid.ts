import { printable } from '../../diagnostics/print';
import { groupBy } from '../../support/collections';
import { shortened } from '../../support/text';
import { ink, palette, statusPalette, styleOf, type Colours } from './palette';
import { untangled, type Picture, type PictureEdge, type PictureNode } from './picture';

/** Past either, Mermaid draws nothing unless it is configured to. */
export const mermaidLimits = { edges: 500, characters: 50_000 };

/** A label is Markdown inside HTML inside Mermaid's own syntax. Its entity codes are text in all three. */
function escaped(text: string): string {
  const code = (character: string): string => `#${character.codePointAt(0)};`;
  return printable(text).replace(
    /^[^\p{L}\d]|(?<=^\d+|www)\.|(?<=direction) |[^\p{L}\d ,./_-]|(?<![\p{L}\d])_|_(?![\p{L}\d])/giu,
    code,
  );
}

const brackets: Record<PictureNode['kind'], [string, string]> = {
  application: ['[', ']'],
  topic: ['{{', '}}'],
  queue: ['([', '])'],
  endpoint: ['[/', '/]'],
};

function nodeLine({ kind, name, caption, status }: PictureNode, id: string): string {
  const [open, close] = brackets[kind];
  const second = [caption, status].filter(Boolean).join(', ');
  return `${id}${open}"${escaped(shortened(name, 80)) || ' '}${second ? `<br>${escaped(second)}` : ''}"${close}`;
}

function arrowOf({ kind, labels, status }: PictureEdge): string {
  const lines = [...(kind === 'dead-letter' ? ['dead letters'] : []), ...labels, ...(status ? [status] : [])];
  return `${kind === 'dead-letter' ? '-.->' : '-->'}${lines.length > 0 ? `|"${lines.map(escaped).join('<br>')}"|` : ''}`;
}

export function toMermaid(whole: Picture): string {
  const { nodes, edges } = untangled(whole);
  const ids = new Map(nodes.map(({ id }, index) => [id, `n${index}`]));
  const idsOf = (some: readonly PictureNode[]): string => some.map(({ id }) => ids.get(id)).join(',');
  const showsChange = [...nodes, ...edges].some(({ status }) => status);
  const colours: Record<string, Colours> = { ...palette, ...statusPalette };
  const classes = groupBy(nodes, (node) => (showsChange ? (node.status ?? 'same') : styleOf(node)));
  const foreign = nodes.filter(({ isForeign }) => isForeign);
  const lines = [
    ...nodes.map((node, index) => nodeLine(node, `n${index}`)),
    ...edges.map((edge) => `${ids.get(edge.from)} ${arrowOf(edge)} ${ids.get(edge.to)}`),
    ...[...classes].flatMap(([name, members]) => [
      `classDef ${name} fill:${colours[name]?.fill},stroke:${colours[name]?.stroke},color:${ink}`,
      `class ${idsOf(members)} ${name}`,
    ]),
    ...(foreign.length > 0 ? ['classDef elsewhere stroke-dasharray:4 3', `class ${idsOf(foreign)} elsewhere`] : []),
    ...[...groupBy(edges.keys(), (index) => edges[index]?.status)].flatMap(([status, indexes]) =>
      status ? `linkStyle ${indexes.join(',')} stroke:${statusPalette[status].stroke},stroke-width:3px` : [],
    ),
  ];
  return ['flowchart LR', ...lines.map((line) => `  ${line}`)].join('\n');
}
