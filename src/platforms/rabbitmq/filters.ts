import type { FieldTest, Filter, TracedMessage } from '../../flow/graph';
import { TopicFilter, anyLevels, oneLevel } from '../../flow/topic-filter';
import { sortedBy } from '../../support/collections';
import { isJsonObject, type JsonObject } from '../../support/json';
import { quote } from '../../support/text';

export type HeaderValue = string | number | boolean;

export const wordsOf = (key: string): string[] => (key === '' ? [] : key.split('.'));

export function topicFilter(pattern: string): TopicFilter {
  const levels = wordsOf(pattern).map((word) => (word === '#' ? anyLevels : word === '*' ? oneLevel : word));
  return new TopicFilter(pattern, '.', levels);
}

/** A direct exchange knows no wildcards. */
export function directFilter(key: string): TopicFilter {
  return new TopicFilter(key, '.', wordsOf(key));
}

const clause = ([name, value]: readonly [string, HeaderValue]): string =>
  `${/^[\w.-]+$/.test(name) ? name : JSON.stringify(name)} = ${JSON.stringify(value)}`;

/** What a binding to a headers exchange lets through. Values are equal only if their types are. */
export class HeadersFilter implements Filter {
  readonly text: string;
  private readonly pairs: readonly (readonly [string, HeaderValue])[];
  private readonly needsAll: boolean;

  constructor(
    private readonly headers: ReadonlyMap<string, HeaderValue>,
    private readonly match: 'all' | 'any',
  ) {
    this.pairs = sortedBy(headers, ([name]) => name);
    this.needsAll = match === 'all' || headers.size === 1;
    this.text = this.pairs.map(clause).join(this.needsAll ? ' and ' : ' or ');
  }

  /** From the arguments of a binding. */
  static of(args: unknown): HeadersFilter | undefined {
    if (!isJsonObject(args)) return undefined;
    const mode = String(args['x-match'] ?? 'all');
    const counted = Object.entries(args).filter(
      ([name]) => name !== 'x-match' && (mode.endsWith('-with-x') || !name.startsWith('x-')),
    );
    if (counted.length === 0) return undefined;
    return new HeadersFilter(new Map(counted as [string, HeaderValue][]), mode.startsWith('any') ? 'any' : 'all');
  }

  /** Without `-with-x`, RabbitMQ passes over the headers that start with `x-`. */
  get arguments(): JsonObject {
    const suffix = this.pairs.some(([name]) => name.startsWith('x-')) ? '-with-x' : '';
    return Object.fromEntries([...this.pairs, ['x-match', this.match + suffix]]) as JsonObject;
  }

  stops({ attributes }: TracedMessage): string | undefined {
    const failing = this.pairs.filter(([name, value]) => attributes.get(name) !== value);
    const [first] = failing;
    if (!first) return undefined;
    if (!this.needsAll) return failing.length < this.pairs.length ? undefined : `no header matches ${this.text}`;
    const [name, value] = first;
    const found = attributes.has(name) ? JSON.stringify(attributes.get(name)) : 'missing';
    return `header ${quote(name)} is ${found}, and must be ${JSON.stringify(value)}`;
  }

  covers(other: Filter): boolean {
    if (!(other instanceof HeadersFilter)) return false;
    const shared = this.pairs.filter(([name, value]) => other.headers.get(name) === value).length;
    if (!other.needsAll) return !this.needsAll && shared === other.pairs.length;
    return this.needsAll ? shared === this.pairs.length : shared > 0;
  }

  tests(): FieldTest[] {
    return this.pairs.map(([name, wanted]) => ({
      part: 'attributes',
      path: [name],
      accepts: (value) => value === wanted,
      samples: [wanted],
      demand: {},
    }));
  }
}
