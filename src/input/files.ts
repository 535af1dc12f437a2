import { existsSync, readFileSync, statSync } from 'node:fs';
import { isAbsolute, relative, sep } from 'node:path';
import { codes } from '../diagnostics/codes';
import { Diagnostics, silently, type Diagnostic } from '../diagnostics/diagnostics';
import { SourceFile, startOf } from '../diagnostics/position';
import { getOrAdd } from '../support/collections';
import { decode } from './decode';
import { download } from './download';
import { Budget, LimitExceeded, limits } from './limits';
import type { Node } from './nodes';
import { parse } from './parse';
import { OverlayFile } from './patch';

export interface LoadedFile {
  readonly file?: SourceFile;
  readonly root?: Node;
  /** Why there is no `file`. */
  readonly failure?: string;
  /** Kept with the file, because how much they matter depends on who needs it. */
  readonly problems: readonly Diagnostic[];
}

export const isUrl = (path: string): boolean => /^https?:\/\//i.test(path);

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

const plainTextFile = /\.(proto|xsd|xml|raml|txt|md)$/i;
const mebibytes = (bytes: number): string => `${bytes / 2 ** 20} MiB`;

function describeFailure(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT' || code === 'ENOTDIR') return 'there is no such file';
  return code === 'EACCES' ? 'permission is denied' : (code ?? message);
}

function checkSize(name: string, size: number, totalSize: number, count: number): void {
  const refuse = (message: string, hint = 'Split the documents among several projects.'): never => {
    throw new LimitExceeded(startOf(name), message, hint);
  };
  if (size > limits.fileBytes)
    refuse(`The file is larger than ${mebibytes(limits.fileBytes)}.`, 'Split it into several documents.');
  if (totalSize > limits.totalBytes)
    refuse(`The files of this run are larger than ${mebibytes(limits.totalBytes)} together.`);
  if (count > limits.files) refuse(`The run reads more than ${limits.files} files.`);
}

/** Reads and parses each file of a run once, within the limits. */
export class Files {
  readonly budget = new Budget();
  private readonly loaded = new Map<string, LoadedFile>();
  private readonly added = new Set<string>();
  private bytes = 0;

  constructor(private readonly workingDirectory: string) {}

  displayName(path: string, from = this.workingDirectory): string {
    return isUrl(path) ? path : relative(from, path).split(sep).join('/') || '.';
  }

  /** Takes an absolute path or a URL. Whether it may be read is the caller's to decide. */
  load(path: string): LoadedFile {
    return getOrAdd(this.loaded, path, () => this.read(path));
  }

  /** Text that stands in for the file at this path, which is then never opened. */
  add(path: string, text: string): void {
    const [name, bytes] = [this.displayName(path), Buffer.from(text)];
    checkSize(name, bytes.length, (this.bytes += bytes.length), this.loaded.size + 1);
    this.loaded.set(path, this.parseBytes(path, name, bytes));
    this.added.add(path);
  }

  isAdded(path: string): boolean {
    return this.added.has(path);
  }

  /** A file that has been loaded, parsed anew as a part of the document. It counts against the limits each time. */
  loadOverlay(path: string, document: SourceFile): { file: OverlayFile; root?: Node } {
    const file = new OverlayFile(this.load(path).file as SourceFile, document);
    checkSize(file.name, 0, (this.bytes += file.text.length), this.loaded.size);
    return { file, root: parse(file, this.budget, silently) };
  }

  /** Gives a file other values than its text has. */
  replaceRoot(path: string, root: Node): void {
    this.loaded.set(path, { ...this.load(path), root });
  }

  private read(path: string): LoadedFile {
    const name = this.displayName(path);
    let bytes: Buffer;
    try {
      bytes = this.readBytes(path, name);
    } catch (error) {
      if (error instanceof LimitExceeded) throw error;
      return { failure: describeFailure(error), problems: [] };
    }
    return this.parseBytes(path, name, bytes);
  }

  private parseBytes(path: string, name: string, bytes: Buffer): LoadedFile {
    const { text, encoding } = decode(bytes);
    const file = new SourceFile(path, name, text);
    const problems = new Diagnostics();
    if (encoding === 'damaged') {
      const message = 'This character is not valid in the encoding of the rest of the file.';
      problems.report(
        codes['syntax-error'],
        { file, offset: text.indexOf('\ufffd') },
        message,
        'Retype the character, and save the file as UTF-8.',
      );
      return { file, problems: problems.sorted() };
    }
    if (encoding === 'windows-1252') {
      const at = { file, offset: Math.max(0, text.search(/[^\0-\x7f]/)) };
      problems.report(
        codes['legacy-encoding'],
        at,
        'The file is not UTF-8. It was read as Windows-1252.',
        'Save it as UTF-8.',
      );
    }
    const root: Node | undefined = plainTextFile.test(path)
      ? { kind: 'scalar', file, offset: 0, text, value: text }
      : parse(file, this.budget, problems.report);
    return { file, root, problems: problems.sorted() };
  }

  /** Refuses files that are too large before any time goes into parsing the others. */
  checkSizes(paths: readonly string[]): void {
    let [count, bytes] = [this.loaded.size, this.bytes];
    for (const path of paths) {
      const size = existsSync(path) ? statSync(path).size : 0;
      checkSize(this.displayName(path), size, (bytes += size), ++count);
    }
  }

  private readBytes(path: string, name: string): Buffer {
    const downloaded = isUrl(path) ? download(path) : undefined;
    const stats = downloaded ? undefined : statSync(path);
    // Reading a pipe or a device might never end.
    if (stats && !stats.isFile()) throw new Error('it is not a regular file');
    const size = downloaded?.length ?? stats?.size ?? 0;
    checkSize(name, size, (this.bytes += size), this.loaded.size + 1);
    return downloaded ?? readFileSync(path);
  }
}
