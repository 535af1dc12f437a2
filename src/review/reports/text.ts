import type { Verdict } from '../verdict';
import { byHeading, entriesOf, type Entry } from './entries';
import { moveSnippets, waiverSnippet, type Snippet } from './snippets';
import {
  baseLines,
  countsLine,
  diagnosticLine,
  gateLine,
  headlineOf,
  listedLines,
  plain,
  sectionTitles,
  type Headline,
} from './wording';

const colours: Record<Headline['level'], string> = {
  'data-loss': '1;31',
  delivery: '1;33',
  schema: '1;35',
  access: '1;36',
  safe: '32',
  unknown: '1;33',
};
const labelWidth = 'data-loss'.length + 2;

export type Paint = (style: string, text: string) => string;

export const painter =
  (colour: boolean): Paint =>
  (style, text) =>
    colour ? `\x1b[${style}m${text}\x1b[0m` : text;

function entryLines({ risk, title, place, lines }: Entry, paint: Paint): string[] {
  const label = paint(colours[risk], risk) + ' '.repeat(labelWidth - risk.length);
  return [
    `  ${label}${plain(title)}${place ? `  ${paint('2', plain(place))}` : ''}`,
    ...lines.map((line) => `  ${' '.repeat(labelWidth)}- ${plain(line)}`),
  ];
}

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${plain(line)}`);
const snippetLines = ({ lead, lines }: Snippet): string[] => [plain(lead), ...indented(lines)];

/** For a terminal, where the end is what stays in view: the verdict comes last. */
export function textReport(verdict: Verdict, colour: boolean): string {
  const paint = painter(colour);
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? [paint('1', title), ...indented(lines)] : [];
  const { text, level } = headlineOf(verdict);
  const summary = [`${paint(colours[level], text)}.`, countsLine(verdict)].filter(Boolean).join(' ');
  const waivers = waiverSnippet(verdict);
  return [
    ...Array.from(byHeading(entriesOf(verdict)), ([heading, entries]) => [
      paint('1', plain(heading)),
      ...entries.flatMap((entry) => entryLines(entry, paint)),
    ]),
    ...(['drift', 'foreign'] as const).map((name) =>
      section(
        sectionTitles[name],
        verdict[name].flatMap((item) => listedLines(name, item)),
      ),
    ),
    ...moveSnippets(verdict).map(snippetLines),
    section('These warnings are new', verdict.newWarnings.map(diagnosticLine)),
    baseLines(verdict).map(plain),
    [summary, gateLine(verdict) ?? [], waivers ? snippetLines(waivers) : []].flat(),
  ]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}
