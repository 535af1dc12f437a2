import type { Risk } from '../../model/risks';
import type { Verdict } from '../verdict';
import {
  actionCounts,
  byApplication,
  gateLine,
  headlineOf,
  linesOf,
  listedLines,
  placeOf,
  plain,
  riskCounts,
  rowsOf,
  sectionTitles,
  titleOf,
  type Row,
} from './wording';

const colours: Record<Risk, string> = {
  'data-loss': '1;31',
  delivery: '1;33',
  schema: '1;35',
  access: '1;36',
  safe: '32',
};
const labelWidth = 'data-loss'.length + 2;

export type Paint = (style: string, text: string) => string;

export const painter =
  (colour: boolean): Paint =>
  (style, text) =>
    colour ? `\x1b[${style}m${text}\x1b[0m` : text;

function rowLines(row: Row, paint: Paint): string[] {
  const place = placeOf(row);
  const label = paint(colours[row.risk], row.risk) + ' '.repeat(labelWidth - row.risk.length);
  return [
    `  ${label}${plain(titleOf(row))}${place ? `  ${paint('2', plain(place))}` : ''}`,
    ...linesOf(row).map((line) => `  ${' '.repeat(labelWidth)}- ${plain(line)}`),
  ];
}

/** For a terminal, where the end is what stays in view: the verdict comes last. */
export function textReport(verdict: Verdict, colour: boolean): string {
  const paint = painter(colour);
  const groups = Array.from(byApplication(rowsOf(verdict)), ([name, rows]) => [
    paint('1', plain(name)),
    ...rows.flatMap((row) => rowLines(row, paint)),
  ]);
  const sections = (['drift', 'foreign'] as const)
    .filter((section) => verdict[section].length > 0)
    .map((section) => [
      paint('1', sectionTitles[section]),
      ...verdict[section].flatMap((item) => listedLines(section, item)).map((line) => `  ${plain(line)}`),
    ]);
  const [first] = verdict.changes;
  const headline = paint(colours[first?.risk ?? 'safe'], headlineOf(verdict));
  const summary = first ? `${headline}: ${riskCounts(verdict.changes)} (${actionCounts(verdict)}).` : `${headline}.`;
  return [...groups, ...sections, [summary, gateLine(verdict) ?? []].flat()]
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}
