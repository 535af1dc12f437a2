/** A file as it was read: decoded, with `\n` line ends. */
export class SourceFile {
  private lineStarts?: number[];

  constructor(
    /** Absolute path, or the URL of a remote file. */
    readonly path: string,
    /** The path as the user would type it. */
    readonly name: string,
    readonly text: string,
  ) {}

  locate(offset: number): { line: number; column: number; lineText: string } {
    const starts = (this.lineStarts ??= [0, ...Array.from(this.text.matchAll(/\n/g), (match) => match.index + 1)]);
    let low = 0;
    let high = starts.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    const start = starts[low] ?? 0;
    const end = (starts[low + 1] ?? this.text.length + 1) - 1;
    return { line: low + 1, column: offset - start + 1, lineText: this.text.slice(start, end) };
  }
}

export interface Position {
  readonly file: SourceFile;
  readonly offset: number;
}

export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export function locate(position: Position): Location {
  const { line, column } = position.file.locate(position.offset);
  return { file: position.file.name, line, column };
}

export function formatLocation({ file, line, column }: Location): string {
  return `${file}:${line}:${column}`;
}

/** The place of a problem with a file as a whole, or with a flag. */
export function startOf(name: string): Position {
  return { file: new SourceFile(name, name, ''), offset: 0 };
}

/** Equal for positions that are the same place. */
export const placeKey = ({ file, offset }: Position): string => `${offset} ${file.path}`;
