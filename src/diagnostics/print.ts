import { groupBy } from '../support/collections';
import { counted, listed, withoutLogins } from '../support/text';
import type { Severity } from './catalogue';
import type { Diagnostic } from './diagnostics';
import { formatLocation, locate, type Location, type Position } from './position';

export interface DiagnosticJson extends Location {
  readonly code: string;
  readonly severity: Severity;
  readonly message: string;
  readonly hint: string;
  readonly related?: readonly (Location & { message: string })[];
}

export function diagnosticJson({ code, severity, message, hint, at, related }: Diagnostic): DiagnosticJson {
  return {
    code: code.id,
    severity,
    message,
    hint,
    ...locate(at),
    ...(related.length > 0 && { related: related.map((other) => ({ message: other.message, ...locate(other.at) })) }),
  };
}

/** Keeps a document's text from steering the terminal, or from starting a line of its own in a pipeline's log. */
export function printable(text: string): string {
  return text.replace(/\t/g, ' ').replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');
}

const colours: Record<Severity, number> = { error: 31, warning: 33, note: 36 };
const excerptWidth = 140;
const secretValue =
  /((?:password|secret|token|api[-_]?key|[?&](?:[\w-]*key|sig|signature|code))["']?\s*[:=]\s*)("[^"]*"|'[^']*'|[^\s,}{[]+)/gi;

const loginInServer = /(\b(?:host|url)["']?\s*:\s*["']?(?:[\w+.-]+:\/\/)?)[^"']{0,512}@/g;

const masked = (text: string): string => withoutLogins(text.replace(loginInServer, '$1')).replace(secretValue, '$1***');

/** The source line with a mark under the place. A long line, as in minified JSON, is cut around it. */
function excerpt(at: Position): string[] {
  const { line, column, lineText } = at.file.locate(at.offset);
  if (lineText.trim() === '') return [];
  // Masked before it is cut, so that no cut leaves half a login behind.
  const margin = Math.max(0, column - 2000);
  const whole = masked(lineText.slice(margin, column + 2000));
  const mark = masked(lineText.slice(margin, column - 1)).length;
  const start = whole.length > excerptWidth ? Math.max(0, mark - excerptWidth / 2) : 0;
  const gutter = ' '.repeat(String(line).length);
  return [
    `  ${line} | ${printable(whole.slice(start, start + excerptWidth))}`,
    `  ${gutter} | ${' '.repeat(mark - start)}^`,
  ];
}

function formatBlock(
  { code, severity, message, hint, at, related }: Diagnostic,
  others: readonly Position[],
  colour: boolean,
): string {
  const places = listed(
    others.map((other) => formatLocation(locate(other))),
    'and',
  );
  const label = colour ? `\x1b[1;${colours[severity]}m${severity} ${code.id}\x1b[0m` : `${severity} ${code.id}`;
  return [
    `${printable(formatLocation(locate(at)))} ${label}: ${printable(message)}`,
    ...excerpt(at),
    ...related.flatMap((other) => [
      `  ${printable(`${formatLocation(locate(other.at))} ${other.message}`)}`,
      ...excerpt(other.at),
    ]),
    ...(others.length > 0 ? [`  also in ${counted(others.length, 'other place')}: ${printable(places)}`] : []),
    `  fix: ${printable(hint)}`,
  ].join('\n');
}

export const formatDiagnostic = (diagnostic: Diagnostic, colour = false): string => formatBlock(diagnostic, [], colour);

/** One block for all the places that have the same message and fix. */
export function formatDiagnostics(diagnostics: readonly Diagnostic[], colour = false): string {
  const alike = groupBy(diagnostics, ({ code, severity, message, hint, related }) =>
    JSON.stringify([code.id, severity, message, hint, related.map((other) => [other.message, locate(other.at)])]),
  );
  const blocks = Array.from(alike.values(), ([first, ...rest]) =>
    formatBlock(
      first as Diagnostic,
      rest.map(({ at }) => at),
      colour,
    ),
  );
  return blocks.join('\n\n');
}

export function summarize(diagnostics: readonly Diagnostic[]): string {
  const severities: Severity[] = ['error', 'warning', 'note'];
  return severities
    .map((severity) => counted(diagnostics.filter((found) => found.severity === severity).length, severity))
    .join(', ');
}
