import { codes } from '../diagnostics/codes';
import { leniently, reportAgain, silently, type Report } from '../diagnostics/diagnostics';
import type { Position } from '../diagnostics/position';
import type { Json } from '../support/json';
import { LimitExceeded, limits, type Budget } from './limits';
import { nodeFrom, refOf, type Node } from './nodes';
import type { Hop, Refs, Resolution } from './refs';

const readsPerDiagnostic = 15;

export interface Reader {
  /** Absent in the configuration, where `$ref` means nothing and an unknown key is an error. */
  readonly refs?: Refs;
  readonly budget: Budget;
  readonly report: Report;
  /** For a key that is unknown where it stands: the hint that says where it belongs, if it belongs anywhere. */
  readonly homeOf?: (key: string) => string | undefined;
  /** Whether an entry is passed over when a mapping's are listed. */
  readonly hides?: (key: string, node: Node) => boolean;
}

/**
 * A place in a file, whether or not something stands there. It follows `$ref`s as it is read and reports those
 * that are broken, so a fault is an error exactly when something reads it.
 */
export class Value {
  private resolution?: Resolution;

  constructor(
    /** What stands here, before any `$ref` is followed. */
    readonly written: Node | undefined,
    /** The key that leads here. Items of a list share the list's. */
    readonly key: string,
    readonly reader: Reader,
    private readonly parentAt: Position,
  ) {
    const length = key.length + (written?.kind === 'scalar' ? written.text.length : 0);
    reader.budget.spend(written ?? parentAt, 1 + Math.floor(length / limits.charactersPerValue));
    if (written?.ambiguity) reportAgain(reader.report, written.ambiguity);
  }

  get node(): Node | undefined {
    const { written, reader } = this;
    if (!written || !reader.refs || !refOf(written)) return written;
    return (this.resolution ??= reader.refs.resolve(written, reader.report)).node;
  }

  /** The `$ref`s that were followed to get here. */
  get hops(): readonly Hop[] {
    return this.node === this.written ? [] : (this.resolution?.hops ?? []);
  }

  /** Where the value was written, or where it would belong. */
  get at(): Position {
    return this.node ?? this.written ?? this.parentAt;
  }

  get keyAt(): Position {
    const { written } = this;
    return written ? { file: written.file, offset: written.keyOffset ?? written.offset } : this.parentAt;
  }

  /** Something other than `null` stands here. */
  get exists(): boolean {
    const { node } = this;
    return node !== undefined && (node.kind !== 'scalar' || node.value !== null);
  }

  /** Nothing, or `null`, is written here. Unlike `exists`, this follows no `$ref` and so reports none. */
  get isBlank(): boolean {
    const { written } = this;
    return !written || (written.kind === 'scalar' && written.value === null);
  }

  get isBroken(): boolean {
    return this.written !== undefined && this.node === undefined;
  }

  get kind(): Node['kind'] | undefined {
    return this.exists ? this.node?.kind : undefined;
  }

  /** A scalar as it was typed. */
  get text(): string | undefined {
    const { node } = this;
    return node?.kind === 'scalar' && node.value !== null ? node.text : undefined;
  }

  /** Working out a diagnostic costs far more than a read, and an alias can repeat it just as often. */
  get report(): Report {
    return (...diagnostic) => {
      this.reader.budget.spend(this.written ?? this.parentAt, readsPerDiagnostic);
      if (this.reader.report !== silently) this.reader.budget.countFault(this.written ?? this.parentAt);
      this.reader.report(...diagnostic);
    };
  }

  has(key: string): boolean {
    const { node } = this;
    return node?.kind === 'map' && node.entries.has(key);
  }

  get(key: string): Value {
    const { node } = this;
    return new Value(node?.kind === 'map' ? node.entries.get(key) : undefined, key, this.reader, this.at);
  }

  /** The values of a mapping, each with its `key`. */
  entries(): Value[] {
    const { node, reader } = this;
    if (node?.kind !== 'map') return [];
    const all = Array.from(node.entries, ([key, child]) => new Value(child, key, reader, node));
    return reader.hides ? all.filter(({ key, written }) => !reader.hides?.(key, written as Node)) : all;
  }

  items(): Value[] {
    const { node } = this;
    return node?.kind === 'list' ? node.items.map((item) => new Value(item, this.key, this.reader, node)) : [];
  }

  /** The same place, read as something that no resource depends on. */
  lenient(): Value {
    return this.reportingTo(leniently(this.reader.report));
  }

  silent(): Value {
    return this.reportingTo(silently);
  }

  reportingTo(report: Report): Value {
    return new Value(this.written, this.key, { ...this.reader, report }, this.parentAt);
  }

  knowingHomes(homeOf: Reader['homeOf']): Value {
    return new Value(this.written, this.key, { ...this.reader, homeOf }, this.parentAt);
  }

  hiding(hides: Reader['hides']): Value {
    return new Value(this.written, this.key, { ...this.reader, hides }, this.parentAt);
  }

  /** Another node, read as this place is. */
  holding(node: Node | undefined, key = this.key): Value {
    return new Value(node, key, this.reader, this.written ?? this.parentAt);
  }

  /** Data that follows from this place without being written anywhere. */
  implying(data: Json, key = this.key): Value {
    return this.holding(nodeFrom(data, this.at), key);
  }

  /** A deep merge in which `winner` wins. Mappings merge and anything else is replaced. Positions are kept. */
  overlaidWith(winner: Value, depth = 0): Value {
    if (!winner.written) return this;
    // Merging reads nothing for its own sake. A broken $ref stays in the result, for whoever needs that part.
    const [base, over] = [this.silent().node, winner.silent().node];
    if (this.written && !base && over?.kind === 'map') return this;
    if (base?.kind !== 'map' || over?.kind !== 'map' || base === over || depth > limits.depth) return winner;
    this.reader.budget.spend(over, base.entries.size);
    const entries = new Map(base.entries);
    for (const child of winner.silent().entries()) {
      const merged = entries.has(child.key)
        ? this.silent()
            .get(child.key)
            .overlaidWith(child, depth + 1)
        : child;
      if (merged.written) entries.set(child.key, merged.written);
    }
    return winner.holding({ ...over, entries });
  }

  /** Plain data with every `$ref` expanded, or nothing if one is broken or circular. */
  toJson(): Json | undefined {
    const ancestors = new Set<Node>();
    let count = 0;
    let whole = true;
    const expand = (value: Value): Json => {
      const { node } = value;
      if (++count > limits.valueNodes || ancestors.size > limits.depth) {
        const message = `With its aliases and $refs expanded, this has more than ${limits.valueNodes} values or is more than ${limits.depth} levels deep.`;
        throw new LimitExceeded(this.at, message, 'Nest fewer aliases and $refs in one another.');
      }
      if (node && ancestors.has(node)) {
        const hint = 'Write the value out, without the recursion.';
        this.report(codes['broken-ref'], value.written ?? node, 'This $ref makes a value contain itself.', hint);
      }
      if (!node || ancestors.has(node)) {
        whole = false;
        return null;
      }
      if (node.kind === 'scalar') {
        if (node !== value.written) this.reader.budget.spend(node, node.text.length / limits.charactersPerValue);
        return node.value;
      }
      ancestors.add(node);
      const data =
        node.kind === 'list'
          ? value.items().map(expand)
          : Object.fromEntries(value.entries().map((child) => [child.key, expand(child)]));
      ancestors.delete(node);
      return data;
    };
    const data = expand(this);
    return whole ? data : undefined;
  }
}

/** `silent` is for deciding whether a resource depends on a binding, `lenient` for one that none depends on. */
export type Strictness = 'strict' | 'lenient' | 'silent';

export const withStrictness = (value: Value, strictness: Strictness): Value =>
  strictness === 'strict' ? value : value[strictness]();
