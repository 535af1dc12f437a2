import { quote } from '../support/text';
import { anyLevels, type Filter, type KeyPattern, type Level, type TracedMessage } from './graph';

export { anyLevels, type Level };
export const oneLevel: Level = { prefix: '' };

type Single = Exclude<Level, typeof anyLevels>;

const includes = (wide: Single, narrow: Single): boolean =>
  typeof wide === 'string'
    ? wide === narrow
    : (typeof narrow === 'string' ? narrow : narrow.prefix).startsWith(wide.prefix);

/** Walks both lists at once, in time proportional to the product of their lengths. */
function fits(left: readonly Level[], right: readonly Level[], isMutual: boolean): boolean {
  let previous: boolean[] = [];
  for (let i = 0; i <= left.length; i++) {
    const row: boolean[] = [];
    for (let j = 0; j <= right.length; j++) {
      const mine = left[i - 1];
      const theirs = right[j - 1];
      if (mine === anyLevels || (isMutual && theirs === anyLevels)) row[j] = Boolean(previous[j] || row[j - 1]);
      else if (mine === undefined || theirs === undefined || theirs === anyLevels) row[j] = i === 0 && j === 0;
      else row[j] = Boolean(previous[j - 1]) && (includes(mine, theirs) || (isMutual && includes(theirs, mine)));
    }
    previous = row;
  }
  return previous[right.length] === true;
}

/** A wildcard pattern over the levels of a routing key or topic. Each platform parses its own syntax into levels. */
export class TopicFilter implements Filter {
  constructor(
    /** In the platform's own syntax. */
    readonly text: string,
    readonly separator: string,
    readonly levels: readonly Level[],
  ) {}

  get keys(): KeyPattern {
    return this;
  }

  matches(levels: readonly string[]): boolean {
    return fits(this.levels, levels, false);
  }

  stops({ routingKey = '' }: TracedMessage): string | undefined {
    // An empty key has no levels, where "a." has an empty one.
    if (this.matches(routingKey === '' ? [] : routingKey.split(this.separator))) return undefined;
    return `${quote(routingKey)} does not match ${quote(this.text)}`;
  }

  covers(other: Filter): boolean {
    return other instanceof TopicFilter && other.separator === this.separator && fits(this.levels, other.levels, false);
  }

  /** Whether some key matches both. */
  overlaps(other: TopicFilter): boolean {
    return fits(this.levels, other.levels, true);
  }
}

/** A receiver's pattern, as it applies to the topics of one node. */
export class Subscription implements Filter {
  readonly text: string;

  constructor(
    readonly pattern: TopicFilter,
    private readonly topics: TopicFilter,
  ) {
    this.text = pattern.text;
  }

  get keys(): KeyPattern {
    return this.pattern;
  }

  /** It matches every topic of the node, so it is as good as no filter there. */
  get takesAll(): boolean {
    return this.pattern.covers(this.topics);
  }

  stops(message: TracedMessage): string | undefined {
    return this.pattern.stops(message);
  }

  covers(other: Filter): boolean {
    return other instanceof Subscription && (this.takesAll || this.pattern.covers(other.pattern));
  }
}
