import { existsSync, readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { codes } from '../diagnostics/codes';
import type { Report } from '../diagnostics/diagnostics';
import { SourceFile, startOf, type Position } from '../diagnostics/position';
import type { FlowGraph } from '../flow/graph';
import { decode } from '../input/decode';
import type { Json } from '../support/json';
import type { Draft } from './draft';

/** One SOURCE of the command line. */
export interface Source {
  /** As it was typed, with any login. Never print it: `at` has a name that can be. */
  readonly word: string;
  /** It has no text, because a diagnostic shows its line, and a line of a source may hold a secret. */
  readonly at: Position;
  /** Of a file or of standard input, decoded. */
  readonly text?: string;
  /** If the text is JSON. */
  readonly json?: Json;
}

export interface ReadContext {
  /** After an error nothing is written. */
  readonly report: Report;
  readonly progress: (step: string) => void;
  /** Whether `--only` and `--exclude` let a name or an id pass. The core selects: this only spares requests. */
  readonly selects: (...names: string[]) => boolean;
  /** With documents that exist: their flow as it is, whatever errors they have. */
  readonly documented?: FlowGraph;
  /** The one RabbitMQ virtual host to read. */
  readonly vhost?: string;
}

/** One kind of source. */
export interface SourceReader {
  /** For the list of what can be imported, such as `a RabbitMQ definitions file`. */
  readonly description: string;
  recognises(source: Source): boolean;
  /** Gets all the sources that it recognises at once. */
  read(sources: readonly Source[], context: ReadContext): readonly Draft[] | Promise<readonly Draft[]>;
}

/** Ends the reading of a source. It becomes the error `unusable-source`. */
export class UnusableSource extends Error {
  constructor(
    readonly source: Source,
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}

/** A password may hold any character, so all up to the last `@` counts as the login. */
const printableUrl = (url: string): string => url.replace(/(?<=:\/\/).*@/s, '').replace(/[?#].*/s, '');

const looksLikeUrl = (word: string): boolean => /^[a-z][\w+-]+:\/\//i.test(word);

/** People leave comments and trailing commas in the JSON that they write. Blanks take their place, so lines stay. */
function strictJson(text: string): string {
  const blanked = (whole: string): string => (whole.startsWith('"') ? whole : whole.replace(/[^\n]/g, ' '));
  return text
    .replace(/"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)/g, blanked)
    .replace(/"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|,(?=\s*[\]}])/g, blanked);
}

/** The parser gives a position, or the text on both sides of it. */
function offsetIn(json: string, message: string): number {
  const around = /"(.*)"(?:\.\.\.)? is not valid JSON$/s.exec(message)?.[1];
  if (around !== undefined) return json.indexOf(around) + Math.floor(around.length / 2);
  return Number(/at position (\d+)/.exec(message)?.[1] ?? json.trimEnd().length);
}

function parsed(source: Source, text: string): Source {
  const json = strictJson(text);
  // A log line may start with a bracket too.
  if (!/^\s*(\{|\[\s*([[{"\]]|$))/.test(json)) return source;
  try {
    return { ...source, json: JSON.parse(json) as Json };
  } catch (error) {
    // The parser's own message quotes the text, which may be a password.
    const offset = offsetIn(json, (error as Error).message);
    const { line } = new SourceFile('', '', text).locate(offset);
    throw new UnusableSource(source, `The file is not valid JSON, at line ${line}.`, 'Correct it, or export it again.');
  }
}

function bytesOf(source: Source, workingDirectory: string): Buffer | undefined {
  const path = source.word === '-' ? 0 : resolve(workingDirectory, source.word);
  if (path !== 0 && (!existsSync(path) || statSync(path).isDirectory())) return undefined;
  try {
    return readFileSync(path);
  } catch (error) {
    const message = `The file cannot be read: ${(error as NodeJS.ErrnoException).code}.`;
    throw new UnusableSource(source, message, 'Check its permissions and its size.');
  }
}

/** A word that names no file has no text, and may still name an account or a server. */
export function openSource(word: string, workingDirectory: string, report: Report): Source {
  if (looksLikeUrl(word)) return { word, at: startOf(printableUrl(word)) };
  const source = { word, at: startOf(word === '-' ? 'standard input' : printableUrl(`://${word}`).slice(3)) };
  const bytes = bytesOf(source, workingDirectory);
  if (!bytes) return source;
  const { text, encoding } = decode(bytes);
  if (text.trim() === '') throw new UnusableSource(source, 'The file is empty.', 'Check the command that wrote it.');
  if (encoding === 'damaged')
    throw new UnusableSource(source, 'The file mixes encodings.', 'Save it as UTF-8, or export it again.');
  if (encoding === 'windows-1252') {
    const message = 'The file is not UTF-8. It was read as Windows-1252.';
    report(codes['legacy-encoding'], source.at, message, 'Check the names that have accents, or save it as UTF-8.');
  }
  return parsed({ ...source, text }, text);
}
