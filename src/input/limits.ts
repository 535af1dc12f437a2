import type { Position } from '../diagnostics/position';

/** Far above real use, and low enough that a hostile file is refused quickly. docs/limits.md states them. */
export const limits = {
  fileBytes: 16 * 2 ** 20,
  totalBytes: 64 * 2 ** 20,
  files: 10_000,
  /** Lines, list items and brackets in one file. Counted before parsing, which needs memory for each. */
  fileMarks: 1_000_000,
  repeatedKeys: 1_000,
  depth: 200,
  refChain: 100,
  /** Values that one schema, filter or policy may expand to. */
  valueNodes: 200_000,
  /** Values that aliases and `$ref`s may add to a run, beyond `readsPerNode` for each value written out. */
  expandedReads: 1_000_000,
  readsPerNode: 20,
  /** Long text counts as several values. */
  charactersPerValue: 32,
  /** Channels and operations of a run, unless its text is long enough for more at `charactersPerItem` each. */
  items: 20_000,
  charactersPerItem: 200,
  /** Faults that are found in reading one environment's documents. */
  faults: 30_000,
  /** Names that the `enum`s of one address may multiply to. */
  namesPerAddress: 1_000,
  /** Names that all `enum`s of a run may add. */
  namesFromEnums: 10_000,
} as const;

/** Ends the run at once: past a limit, going on to collect more problems is itself the danger. */
export class LimitExceeded extends Error {
  constructor(
    readonly at: Position,
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}

/** Counts the values that are read, so that aliases and `$ref`s cannot multiply a small file into endless work. */
export class Budget {
  private written = 0;
  private characters = 0;
  private spent = 0;
  private items = 0;
  private faults = 0;

  earn(nodes: number, characters: number): void {
    this.written += nodes + characters / limits.charactersPerValue / limits.readsPerNode;
    this.characters += characters;
  }

  /** Each environment reads the documents anew. */
  reset(): void {
    this.spent = this.items = this.faults = 0;
  }

  /** A channel or operation takes a few characters to write, and its resources thousands of bytes to hold. */
  countItem(at: Position): void {
    const most = Math.max(limits.items, Math.floor(this.characters / limits.charactersPerItem));
    if (++this.items <= most) return;
    const message = `The documents have more than ${most} channels and operations.`;
    throw new LimitExceeded(at, message, 'Split the documents among several projects.');
  }

  countFault(at: Position): void {
    if (++this.faults <= limits.faults) return;
    const message = `The documents have more than ${limits.faults} problems.`;
    throw new LimitExceeded(at, message, 'Check one document at a time, and fix the problem that repeats most.');
  }

  spend(at: Position, reads = 1): void {
    this.spent += reads;
    if (this.spent <= limits.expandedReads + limits.readsPerNode * this.written) return;
    throw new LimitExceeded(
      at,
      `Aliases, $refs and enums expand the input by more than ${limits.expandedReads} values.`,
      'Nest fewer aliases and $refs in one another, or list fewer values in the enums of parameters.',
    );
  }
}
