import { printable } from '../../diagnostics/print';
import {
  fontSizes,
  layOut,
  lineHeight,
  margin,
  shownName,
  textWidth,
  type Box,
  type LaidOutPart,
  type Point,
} from './layout';
import { faint, ink, palette, styleOf } from './palette';
import type { Picture, PictureNode } from './picture';

const escaped = (text: string): string =>
  printable(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

const round = (value: number): number => Math.round(value * 10) / 10;
const pair = ({ x, y }: Point): string => `${round(x)},${round(y)}`;

function text(content: string, { x, y }: Point, attributes = ''): string {
  return `<text x="${round(x)}" y="${round(y)}"${attributes}>${escaped(content)}</text>`;
}

const small = ` font-size="${fontSizes.small}" fill="${faint}"`;

function rectangle({ x, y, width, height }: Box, radius: number, attributes: string): string {
  return `<rect x="${round(x - width / 2)}" y="${round(y - height / 2)}" width="${round(width)}" height="${height}" rx="${radius}" ${attributes}/>`;
}

function outline(node: PictureNode & Box): string {
  const { kind, x, y, width, height, isForeign } = node;
  const { fill, stroke } = palette[styleOf(node)];
  const paint = `fill="${fill}" stroke="${stroke}"${isForeign ? ' stroke-dasharray="4 3"' : ''}`;
  if (kind === 'application' || kind === 'queue') return rectangle(node, kind === 'queue' ? height / 2 : 3, paint);
  const [left, right, top, bottom, cut] = [x - width / 2, x + width / 2, y - height / 2, y + height / 2, height / 4];
  const corners =
    kind === 'topic'
      ? [
          [left, y],
          [left + cut, top],
          [right - cut, top],
          [right, y],
          [right - cut, bottom],
          [left + cut, bottom],
        ]
      : [
          [left + cut, top],
          [right, top],
          [right - cut, bottom],
          [left, bottom],
        ];
  return `<polygon points="${corners.map((corner) => corner.map(round).join()).join(' ')}" ${paint}/>`;
}

function nodeElement(node: PictureNode & Box): string {
  const { name, caption, x, y } = node;
  const label = caption
    ? text(shownName(name), { x, y: y - 1 }) + text(caption, { x, y: y + 12 }, small)
    : text(shownName(name), { x, y: y + 4.5 }, ' font-weight="bold"');
  return `<g><title>${escaped(name)}</title>${outline(node)}${label}</g>`;
}

/** Straight at both ends, and round at each bend. */
function curve([first, ...rest]: readonly Point[]): string {
  const steps = rest.map((point, index) => {
    const next = rest[index + 1];
    if (!next) return `L${pair(point)}`;
    const end = index + 2 === rest.length ? 0.7 : 0.5;
    return `Q${pair(point)} ${pair({ x: point.x + (next.x - point.x) * end, y: point.y + (next.y - point.y) * end })}`;
  });
  return first ? `M${pair(first)} ${steps.join(' ')}` : '';
}

function levelCurve(points: readonly Point[]): string {
  const steps = points.map((point, index) => {
    const last = points[index - 1];
    if (!last || last.y === point.y) return `${last ? 'L' : 'M'}${pair(point)}`;
    const x = (last.x + point.x) / 2;
    return `C${pair({ x, y: last.y })} ${pair({ x, y: point.y })} ${pair(point)}`;
  });
  return steps.join(' ');
}

function line(path: string, isForDeadLetters: boolean): string {
  const paint = isForDeadLetters
    ? 'stroke="#9aa1a9" stroke-dasharray="5 4" marker-end="url(#faint)"'
    : `stroke="${faint}" marker-end="url(#arrow)"`;
  return `<path d="${path}" fill="none" stroke-width="1.3" ${paint}/>`;
}

function partElements({ x, y, nodes, edges }: LaidOutPart): string[] {
  const labels = edges.flatMap(({ label, labels: lines }) => {
    if (!label) return [];
    const rows = lines.map((row, index) =>
      text(
        row,
        { x: label.x, y: label.y - label.height / 2 + 11.5 + index * lineHeight },
        ` font-size="${fontSizes.small}"`,
      ),
    );
    return rectangle(label, 3, 'fill="#fff" stroke="#d1d9e0"') + rows.join('');
  });
  return [
    `<g transform="translate(${pair({ x, y })})">`,
    ...edges.map(({ points, kind, isLevel }) => line((isLevel ? levelCurve : curve)(points), kind === 'dead-letter')),
    ...labels,
    ...nodes.map(nodeElement),
    '</g>',
  ];
}

/** Only what the shapes do not say themselves. */
function legend({ nodes, edges }: Picture, y: number): { elements: string[]; width: number } {
  const swatch = (x: number, node: Partial<PictureNode>): string =>
    outline({ id: '', name: '', kind: 'application', ...node, x: x + 14, y, width: 28, height: 14 });
  const entries: [isShown: boolean, label: string, sample: (x: number) => string][] = [
    [nodes.some(({ kind }) => kind === 'application'), 'application', (x) => swatch(x, {})],
    [
      edges.some(({ labels }) => labels.length > 0),
      'filter',
      (x) => rectangle({ x: x + 14, y, width: 28, height: 14 }, 3, 'fill="#fff" stroke="#d1d9e0"'),
    ],
    [edges.some(({ kind }) => kind === 'dead-letter'), 'dead letters', (x) => line(`M${pair({ x, y })} h28`, true)],
    [
      nodes.some(({ isForeign }) => isForeign),
      'not created here',
      (x) => swatch(x, { kind: 'queue', isForeign: true, holdsDeadLetters: true }),
    ],
  ];
  let x = margin;
  const elements = entries
    .filter(([isShown]) => isShown)
    .map(([, label, sample]) => {
      const element = sample(x) + text(label, { x: x + 34, y: y + 3.5 }, `${small} text-anchor="start"`);
      x += 52 + textWidth(label, fontSizes.small);
      return element;
    });
  return { elements, width: x };
}

const marker = (id: string, fill: string): string =>
  `<marker id="${id}" viewBox="0 0 8 8" refX="7.5" refY="4" markerWidth="6" markerHeight="6" orient="auto"><path d="M0,0 L8,4 L0,8 z" fill="${fill}"/></marker>`;

/** A picture that needs no script, style sheet or font of its own. Nothing if it is too large to lay out. */
export function toSvg(picture: Picture): string | undefined {
  const parts = layOut(picture);
  if (!parts) return undefined;
  const bottom = parts.reduce((most, { y, height }) => Math.max(most, y + height), 0);
  const key = legend(picture, bottom + margin + 8);
  const width = Math.ceil(parts.reduce((most, part) => Math.max(most, part.x + part.width + margin), key.width));
  const height = Math.ceil(bottom + 2 * margin + 12);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="Helvetica, Arial, sans-serif" font-size="${fontSizes.name}" fill="${ink}" text-anchor="middle">`,
    '<title>The flow of messages</title>',
    `<defs>${marker('arrow', faint)}${marker('faint', '#9aa1a9')}</defs>`,
    `<rect width="${width}" height="${height}" rx="6" fill="#fff"/>`,
    ...parts.flatMap(partElements),
    ...key.elements,
    '</svg>',
  ].join('\n');
}
