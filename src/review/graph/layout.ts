import { groupBy } from '../../support/collections';
import { shortened } from '../../support/text';
import { partsOf, untangled, type Picture, type PictureEdge, type PictureNode } from './picture';

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** By its centre. */
export type Box = Point & Size;

export interface LaidOutEdge extends PictureEdge {
  readonly points: readonly Point[];
  /** It runs level through each of its points. */
  readonly isLevel: boolean;
  readonly label?: Box;
}

export interface LaidOutPart extends Box {
  readonly nodes: readonly (PictureNode & Box)[];
  readonly edges: readonly LaidOutEdge[];
}

export const fontSizes = { name: 13, small: 10.5 };
export const lineHeight = 14;
export const margin = 20;
const gap = { x: 56, y: 26 };

/** The layout's time grows faster than its input, and no one reads more than this in one piece. */
export const mostNodesInPart = 1500;

export const shownName = (name: string): string =>
  name.length > 48 ? `${shortened(name, 24)}${name.slice(-23)}` : name;

/** An estimate for Helvetica and its kin, a little on the wide side. */
export function textWidth(text: string, size: number): number {
  let ems = 0;
  for (const character of text)
    ems += /[iljtfr.,:;'|!/ ()[\]-]/.test(character)
      ? 0.34
      : /[mwMW@%]/.test(character)
        ? 0.9
        : /[A-Z]/.test(character)
          ? 0.72
          : character > '\u2000'
            ? 1.05
            : 0.59;
  return ems * size;
}

function nodeSize({ kind, name, caption }: PictureNode): Size {
  const text = Math.max(
    textWidth(shownName(name), fontSizes.name) * (kind === 'application' ? 1.08 : 1),
    textWidth(caption ?? '', fontSizes.small),
  );
  return {
    width: Math.ceil(Math.max(56, text) + (kind === 'application' ? 24 : 34)),
    height: kind === 'application' ? 34 : 40,
  };
}

function labelSize({ labels }: PictureEdge): Size | undefined {
  if (labels.length === 0) return undefined;
  return {
    width: Math.max(...labels.map((label) => textWidth(label, fontSizes.small))) + 10,
    height: labels.length * lineHeight + 2,
  };
}

interface Dagre {
  Graph: new (options: object) => {
    setGraph(settings: object): void;
    setNode(id: string, size: Size): void;
    setEdge(from: string, to: string, settings: object, name: string): void;
    graph(): Size;
    node(id: string): Box;
    edge(from: string, to: string, name: string): Box & { points: Point[] };
  };
  layout(graph: object): void;
}

/** From the right side of one box to the left of the other, clear of wider neighbours, and level through its label. */
function sideToSide(
  from: Box,
  to: Box,
  bends: readonly Point[],
  label: Box | undefined,
  columnWidths: ReadonlyMap<number, number>,
): Point[] {
  const sides = ({ x, y }: Point, width: number): [Point, Point] => [
    { x: x - width / 2, y },
    { x: x + width / 2, y },
  ];
  const column = (box: Box): [Point, Point] => sides(box, columnWidths.get(box.x) ?? box.width);
  const between =
    bends.length === 1 && !label
      ? []
      : bends.flatMap((bend) => sides(bend, bend.x === label?.x ? label.width : (columnWidths.get(bend.x) ?? 0)));
  const arrival = column(to)[0];
  return [
    sides(from, from.width)[1],
    column(from)[1],
    ...between,
    { ...arrival, x: arrival.x - 6 },
    sides(to, to.width)[0],
  ];
}

/** The library's frame leaves out the bends of an edge that goes round the outside. */
function framed(nodes: LaidOutPart['nodes'], edges: readonly LaidOutEdge[], frame: Size): LaidOutPart {
  let [left, top, right, bottom] = [0, 0, frame.width, frame.height];
  for (const { x, y } of edges.flatMap(({ points }) => points))
    [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
  const shifted = <T extends Point>(item: T): T => ({ ...item, x: item.x - left, y: item.y - top });
  return {
    x: 0,
    y: 0,
    width: right - left,
    height: bottom - top,
    nodes: nodes.map(shifted),
    edges: edges.map((edge) => ({
      ...edge,
      points: edge.points.map(shifted),
      label: edge.label && shifted(edge.label),
    })),
  };
}

function layOutPart({ nodes, edges }: Picture, rankdir: string): LaidOutPart {
  const dagre = require('@dagrejs/dagre') as Dagre;
  const graph = new dagre.Graph({ multigraph: true });
  graph.setGraph({ rankdir, nodesep: rankdir === 'LR' ? 14 : 28, edgesep: 14, ranksep: 52 });
  // The library keeps nodes in plain objects, where a name such as `constructor` would be trouble.
  const ids = new Map(nodes.map(({ id }, index) => [id, `n${index}`]));
  const endsOf = ({ from, to }: PictureEdge): [string, string] => [ids.get(from) ?? '', ids.get(to) ?? ''];
  // A circle is cut open at the node that comes first: let that be the application whose messages spread widest.
  const outgoing = groupBy(edges, ({ from }) => from);
  const spread = ({ id, kind }: PictureNode): number =>
    kind === 'application'
      ? (outgoing.get(id) ?? []).reduce((sum, { to }) => sum + (outgoing.get(to)?.length ?? 0), 1)
      : 0;
  for (const node of nodes.toSorted((left, right) => spread(right) - spread(left)))
    graph.setNode(ids.get(node.id) ?? '', nodeSize(node));
  edges.forEach((edge, index) =>
    graph.setEdge(
      ...endsOf(edge),
      { ...labelSize(edge), labelpos: 'c', weight: edge.kind === 'dead-letter' ? 1 : 4 },
      `e${index}`,
    ),
  );
  dagre.layout(graph);
  const placed = new Map(
    nodes.map((node, index) => {
      const { x, y } = graph.node(`n${index}`);
      return [node.id, { ...node, ...nodeSize(node), x, y }];
    }),
  );
  const columnWidths = new Map<number, number>();
  for (const box of placed.values()) columnWidths.set(box.x, Math.max(box.width, columnWidths.get(box.x) ?? 0));
  const routed = edges.map((edge, index): LaidOutEdge => {
    const { points, x, y } = graph.edge(...endsOf(edge), `e${index}`);
    const size = labelSize(edge);
    const label = size && { ...size, x, y };
    const [from, to] = [placed.get(edge.from), placed.get(edge.to)];
    if (rankdir !== 'LR' || !from || !to || from.x >= to.x) return { ...edge, points, label, isLevel: false };
    return { ...edge, points: sideToSide(from, to, points.slice(1, -1), label, columnWidths), label, isLevel: true };
  });
  return framed([...placed.values()], routed, graph.graph());
}

/** Fills columns from top to bottom, as many as make the whole about as wide as it is high. */
function packed(parts: readonly LaidOutPart[]): LaidOutPart[] {
  const total = parts.reduce((sum, { height }) => sum + height + gap.y, 0);
  const usualWidth = parts.reduce((sum, { width }) => sum + width + gap.x, 0) / parts.length;
  const columnHeight = total / Math.max(1, Math.round(Math.sqrt(total / usualWidth)));
  let [x, y, columnWidth] = [margin, 0, 0];
  return parts.map((part) => {
    if (y >= columnHeight) [x, y, columnWidth] = [x + columnWidth + gap.x, 0, 0];
    const placed = { ...part, x, y: y + margin };
    y += part.height + gap.y;
    columnWidth = Math.max(columnWidth, part.width);
    return placed;
  });
}

/** A page shrinks a wider picture until its text is lost. */
const widestAcross = 1300;

/** Each part's `x` and `y` are its upper left corner. Nothing if a part is too large. */
export function layOut(whole: Picture): LaidOutPart[] | undefined {
  const picture = untangled(whole);
  const parts = partsOf(picture);
  if (parts.some(({ nodes }) => nodes.length > mostNodesInPart)) return undefined;
  return packed(
    parts.map((part) => {
      const across = layOutPart(part, 'LR');
      const down = picture === whole && across.width > widestAcross ? layOutPart(part, 'TB') : across;
      return down.width < across.width ? down : across;
    }),
  );
}
