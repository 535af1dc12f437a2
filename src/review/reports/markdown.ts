import type { Diagnostic } from '../../diagnostics/diagnostics';
import { counted, shortened } from '../../support/text';
import { toMermaid } from '../graph/mermaid';
import type { Verdict } from '../verdict';
import { byHeading, entriesOf, type Entry } from './entries';
import { moveSnippets, waiverSnippet, type Snippet } from './snippets';
import {
  atMost,
  baseLines,
  countsLine,
  diagnosticLine,
  gateLine,
  headlineOf,
  listedLines,
  plain,
  riskCounts,
  sectionTitles,
  type Headline,
} from './wording';

/** GitHub takes 65,536 characters. Bytes are never fewer, and the rest is room for what a pipeline adds. */
const mostBytes = 60_000;
const tableBytes = 16_000;
const mostTableRows = 25;
const diagramBytes = 12_000;
/** The most for each of the other sections. */
const sectionBytes = 6_000;

/** Lets a pipeline find its earlier comment. */
export const marker = '<!-- asyncapi-tf -->';
const icons: Record<Headline['level'], string> = {
  'data-loss': '🔴',
  delivery: '🟠',
  schema: '🟣',
  access: '🔵',
  safe: '🟢',
  unknown: '⚠️',
};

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

function table(entries: readonly Entry[]): string[] {
  const risky = entries.filter(({ alarms }) => alarms.length > 0);
  const lines = risky.slice(0, mostTableRows).map(({ risk, application = '', title, alarms, place = '' }) => {
    const cell = (text: string): string => escaped(shortened(text, 500));
    const cells = [
      `${icons[risk]}&nbsp;${risk}`,
      cell(application),
      cell(title),
      atMost(4, alarms).map(cell).join('<br>'),
      cell(place),
    ];
    return `| ${cells.join(' | ')} |`;
  });
  const shown = fitting(lines, tableBytes);
  if (shown.length === 0) return [];
  return [
    ['| Risk | Application | Change | What happens | Where |', '| --- | --- | --- | --- | --- |', ...shown].join('\n'),
    ...(shown.length < risky.length ? [`The table leaves out ${risky.length - shown.length} more with a risk.`] : []),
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

function entryText({ risk, title, place, lines }: Entry): string {
  return [
    `${risk.padEnd(10)} ${title}${place ? `  ${place}` : ''}`,
    ...atMost(24, lines).map((line) => `           - ${line}`),
  ]
    .map((line) => plain(shortened(line, 1200)))
    .join('\n');
}

const bullets = (lines: readonly string[]): string => {
  const shown = fitting(
    lines.map((line) => `- ${escaped(shortened(line, 700))}`),
    sectionBytes,
  );
  const rest =
    shown.length < lines.length ? [`- The text and JSON formats have ${lines.length - shown.length} more.`] : [];
  return [...shown, ...rest].join('\n');
};

/** A snippet is shown whole or not at all, because a part of one would be copied as if it were the whole. */
function snippetBlocks(snippets: readonly Snippet[]): string[] {
  const blocks = snippets.map(
    ({ lead, language, lines }) => `${escaped(lead)}\n\n\`\`\`${language}\n${lines.map(plain).join('\n')}\n\`\`\``,
  );
  const shown = fitting(blocks, sectionBytes);
  return shown.length < blocks.length
    ? [...shown, 'Some lines to copy do not fit here. The text format has them.']
    : shown;
}

/** A pull-request comment: the verdict, the risks, what to do about them, a diagram, and everything else folded. */
export function markdownReport(verdict: Verdict): string {
  const entries = entriesOf(verdict);
  const { text: headline, level } = headlineOf(verdict);
  const waivers = waiverSnippet(verdict);
  const warnings = bullets(verdict.newWarnings.map(diagnosticLine));
  const others = (['drift', 'foreign'] as const).map((section) => {
    const items = verdict[section].map((item) =>
      listedLines(section, item)
        .map((line) => plain(shortened(line, 250)))
        .join('\n'),
    );
    return folded(`${sectionTitles[section]}: ${items.length}`, items, sectionBytes).text;
  });
  const blocks = [
    `## ${icons[level]} ${headline}`,
    [countsLine(verdict), gateLine(verdict)].filter(Boolean).join(' '),
    bullets(baseLines(verdict)),
    ...table(entries),
    warnings && `**These warnings are new:**\n\n${warnings}`,
    ...snippetBlocks(moveSnippets(verdict)),
    ...snippetBlocks(waivers ? [waivers] : []),
  ];
  let room = mostBytes - [...blocks, ...others].reduce((sum, block) => sum + sizeOf(block), 200);
  for (const block of fitting(diagram(verdict), room)) {
    blocks.push(block);
    room -= sizeOf(block);
  }
  let omitted = 0;
  const groups = [...byHeading(entries)];
  groups.forEach(([name, own], index) => {
    // No application takes all the room while others wait.
    const waiting = groups.length - index;
    const share = Math.max(Math.min(3000, room / waiting), (2 * room) / (waiting + 1));
    const { text, shown } = folded(
      `<b>${escaped(shortened(name, 100))}</b>: ${riskCounts(own.flatMap(({ changes }) => changes))}`,
      own.map(entryText),
      share,
    );
    if (text) room -= sizeOf(text);
    omitted += own.slice(shown).flatMap(({ changes }) => changes).length;
    blocks.push(text);
  });
  const note =
    omitted > 0
      ? `${counted(omitted, 'change does', 'changes do')} not fit here. The text and JSON formats have them all.`
      : '';
  return [...blocks, ...others, note, marker].filter(Boolean).join('\n\n');
}

/** In the place of a report, so that a comment never keeps an earlier verdict or goes blank. */
export function markdownFailure(diagnostics: readonly Diagnostic[]): string {
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  const items = errors.map((error) => plain(shortened(diagnosticLine(error), 700)));
  return [
    '## ⚠️ No review was made, because the input has errors',
    folded(counted(errors.length, 'error'), items, mostBytes).text,
    marker,
  ].join('\n\n');
}
