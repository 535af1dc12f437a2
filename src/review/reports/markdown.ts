import type { Diagnostic } from '../../diagnostics/diagnostics';
import { formatLocation, locate } from '../../diagnostics/position';
import type { Risk } from '../../model/risks';
import { counted, shortened } from '../../support/text';
import { toMermaid } from '../graph/mermaid';
import type { Verdict } from '../verdict';
import {
  actionCounts,
  atMost,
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
  sentenceOf,
  titleOf,
  type Row,
} from './wording';

/** GitHub takes 65,536 characters. Bytes are never fewer, and the rest is room for what a pipeline adds. */
const mostBytes = 60_000;
const tableBytes = 16_000;
const mostTableRows = 25;
const diagramBytes = 12_000;
/** Kept back for each of the sections that follow the applications. */
const sectionBytes = 6_000;

/** Lets a pipeline find its earlier comment. */
const marker = '<!-- asyncapi-tf -->';
const icons: Record<Risk, string> = { 'data-loss': '🔴', delivery: '🟠', schema: '🟣', access: '🔵', safe: '🟢' };

/**
 * Text that stays text in a table or an HTML element. GitHub makes mentions, links and emoji of the rendered text, so
 * an invisible joiner breaks those up.
 */
function escaped(text: string): string {
  return plain(text)
    .replace(/[@#]|:(?=\/\/|[\w+-]{1,60}:)|(?<=www)\.|(?<=GH)-/gi, '$&\u2060')
    .replace(/[&<>"\\`*_[\]|~$!]/g, (character) => `&#${character.charCodeAt(0)};`);
}

const sizeOf = (text: string): number => Buffer.byteLength(text) + 2;

/** As many of the first items as fit. */
function fitting(items: readonly string[], bytes: number): string[] {
  let room = bytes;
  const end = items.findIndex((item) => (room -= sizeOf(item)) < 0);
  return end < 0 ? [...items] : items.slice(0, end);
}

/** Nothing in a fenced block is markup, and no line of ours starts with a backtick or a tilde. */
function folded(summary: string, items: readonly string[], bytes: number): { text: string; shown: number } {
  const frame = (body: string): string =>
    `<details><summary>${summary}</summary>\n\n\`\`\`text\n${body}\n\`\`\`\n\n</details>`;
  const shown = fitting(items, bytes - sizeOf(frame('')) - 40);
  const rest = shown.length < items.length ? [`and ${items.length - shown.length} more`] : [];
  return { text: shown.length > 0 ? frame([...shown, ...rest].join('\n')) : '', shown: shown.length };
}

function table(rows: readonly Row[]): string[] {
  const risky = rows.filter(({ risk }) => risk !== 'safe');
  const lines = risky.slice(0, mostTableRows).map((row) => {
    const sentences = atMost(3, row.findings.filter(({ risk }) => risk !== 'safe').map(sentenceOf));
    const cell = (text: string): string => escaped(shortened(text, 300));
    const cells = [
      `${icons[row.risk]}&nbsp;${row.risk}`,
      cell(row.application ?? ''),
      cell(titleOf(row)),
      sentences.map(cell).join('<br>'),
      cell(placeOf(row) ?? ''),
    ];
    return `| ${cells.join(' | ')} |`;
  });
  const shown = fitting(lines, tableBytes);
  if (shown.length === 0) return [];
  return [
    ['| Risk | Application | Change | What happens | Where |', '| --- | --- | --- | --- | --- |', ...shown].join('\n'),
    ...(shown.length < risky.length ? [`And ${risky.length - shown.length} more with a risk.`] : []),
  ];
}

function diagram(verdict: Verdict): string[] {
  const picture = verdict.picture();
  const text = picture.nodes.length > 0 ? toMermaid(picture) : '';
  if (text === '' || sizeOf(text) > diagramBytes) return [];
  return [
    `\`\`\`mermaid\n${text}\n\`\`\``,
    ...(picture.isPartial ? ['The diagram shows the worst changes only.'] : []),
  ];
}

function rowText(row: Row): string {
  const place = placeOf(row);
  const lines = [
    `${row.risk.padEnd(10)} ${titleOf(row)}${place ? `  ${place}` : ''}`,
    ...linesOf(row, 10).map((line) => `           - ${line}`),
  ];
  return lines.map((line) => plain(shortened(line, 700))).join('\n');
}

/** A pull-request comment: the verdict, the risks, a diagram, and everything else folded. */
export function markdownReport(verdict: Verdict): string {
  const rows = rowsOf(verdict);
  const [first] = verdict.changes;
  const counts = first && `**${riskCounts(verdict.changes)}** (${actionCounts(verdict)}).`;
  const others = (['drift', 'foreign'] as const).map((section) => {
    const items = verdict[section].map((item) =>
      listedLines(section, item)
        .map((line) => plain(shortened(line, 250)))
        .join('\n'),
    );
    return folded(`${sectionTitles[section]}: ${items.length}`, items, sectionBytes).text;
  });
  const blocks = [
    `## ${icons[first?.risk ?? 'safe']} ${headlineOf(verdict)}`,
    [counts, gateLine(verdict)].filter(Boolean).join(' '),
    ...table(rows),
    ...diagram(verdict),
  ];
  let room = mostBytes - [...blocks, ...others].reduce((sum, block) => sum + sizeOf(block), 200);
  let omitted = 0;
  const groups = [...byApplication(rows)];
  groups.forEach(([name, own], index) => {
    // No application takes all the room while others wait.
    const share = Math.min(room, Math.max(3000, (2 * room) / (groups.length - index + 1)));
    const { text, shown } = folded(
      `<b>${escaped(shortened(name, 100))}</b>: ${riskCounts(own)}`,
      own.map(rowText),
      share,
    );
    if (text) room -= sizeOf(text);
    omitted += own.length - shown;
    blocks.push(text);
  });
  const note =
    omitted > 0
      ? `${counted(omitted, 'change does', 'changes do')} not fit here. The text and JSON formats have all.`
      : '';
  return [...blocks, ...others, note, marker].filter(Boolean).join('\n\n');
}

/** In the place of a report, so that a comment never keeps an earlier verdict or goes blank. */
export function markdownFailure(diagnostics: readonly Diagnostic[]): string {
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  const items = errors.map(({ at, code, message }) =>
    plain(shortened(`error ${code.id} at ${formatLocation(locate(at))}: ${message}`, 700)),
  );
  return [
    '## ⚠️ No review: the input has errors',
    folded(counted(errors.length, 'error'), items, mostBytes).text,
    marker,
  ].join('\n\n');
}
