import { getOrAdd } from '../../support/collections';
import { quote } from '../../support/text';
import type { Filter, TracedMessage } from '../../topology/flow';
import { anyLevels, oneLevel, TopicFilter, type Level } from '../../topology/topic-filter';
import { withoutOptions } from './topics';

/** `*` is a wildcard only at the end of a level, and `>` only as the whole last one, where it means one or more. */
function levelsOf(topic: string): Level[] {
  return withoutOptions(topic)
    .split('/')
    .flatMap((level, index, all): Level[] => {
      if (level === '>' && index === all.length - 1) return [oneLevel, anyLevels];
      return [level.endsWith('*') ? { prefix: level.slice(0, -1) } : level];
    });
}

export const topicFilter = (topic: string): TopicFilter => new TopicFilter(topic, '/', levelsOf(topic));

/** A queue's subscription, less what the queue's exceptions take from it. */
export class SubscriptionFilter implements Filter {
  readonly text: string;
  private readonly exceptions: readonly TopicFilter[];

  constructor(
    private readonly subscription: TopicFilter,
    exceptions: readonly TopicFilter[] = [],
  ) {
    this.exceptions = exceptions.filter((exception) => exception.overlaps(subscription));
    this.text = [subscription, ...this.exceptions].map(({ text }) => text).join(' except ');
  }

  stops(message: TracedMessage): string | undefined {
    const excepting = this.exceptions.find((exception) => exception.stops(message) === undefined);
    return (
      this.subscription.stops(message) ??
      (excepting && `${quote(message.routingKey ?? '')} matches the exception ${quote(`!${excepting.text}`)}`)
    );
  }

  covers(other: Filter): boolean {
    if (!(other instanceof SubscriptionFilter))
      return other instanceof TopicFilter && this.covers(new SubscriptionFilter(other));
    return (
      this.subscription.covers(other.subscription) &&
      this.exceptions.every(
        (mine) => !mine.overlaps(other.subscription) || other.exceptions.some((theirs) => theirs.covers(mine)),
      )
    );
  }
}

/** Topics with wildcards, as a tree of levels, so that asking about one does not mean comparing it with all. */
export class TopicSet {
  private readonly literal = new Map<string, TopicSet>();
  private readonly prefixed = new Map<string, TopicSet>();
  private endsHere = false;
  private takesAnyRest = false;

  add(topic: string): void {
    this.insert(levelsOf(topic), 0);
  }

  /** Whether some published topic matches both this one and one in the set. */
  overlaps(topic: string): boolean {
    return this.search(levelsOf(topic), 0);
  }

  private insert(levels: readonly Level[], index: number): void {
    const level = levels[index];
    if (level === undefined) this.endsHere = true;
    else if (level === anyLevels) this.takesAnyRest = true;
    else {
      const [branches, key] = typeof level === 'string' ? [this.literal, level] : [this.prefixed, level.prefix];
      getOrAdd(branches, key, () => new TopicSet()).insert(levels, index + 1);
    }
  }

  private search(levels: readonly Level[], index: number): boolean {
    const level = levels[index];
    // Every branch leads to some topic, so any rest fits.
    if (this.takesAnyRest || level === anyLevels) return true;
    if (level === undefined) return this.endsHere;
    for (const branch of this.branchesFor(level)) if (branch?.search(levels, index + 1)) return true;
    return false;
  }

  private *branchesFor(level: Exclude<Level, typeof anyLevels>): Generator<TopicSet | undefined> {
    const start = typeof level === 'string' ? level : level.prefix;
    for (let length = 0; length <= start.length && this.prefixed.size > 0; length++)
      yield this.prefixed.get(start.slice(0, length));
    if (typeof level === 'string') yield this.literal.get(level);
    else {
      for (const [key, branch] of this.literal) if (key.startsWith(start)) yield branch;
      for (const [key, branch] of this.prefixed) if (key !== start && key.startsWith(start)) yield branch;
    }
  }
}
