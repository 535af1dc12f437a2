import type { Filter, KeyPattern, TracedMessage } from '../../flow/graph';
import { TopicFilter, anyLevels, oneLevel, type Level } from '../../flow/topic-filter';
import { TopicIndex } from '../../flow/topic-index';
import { quote } from '../../support/text';
import { isException, withoutOptions } from './topics';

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
  readonly keys: KeyPattern;
  private readonly exceptions: readonly TopicFilter[];

  constructor(
    private readonly subscription: TopicFilter,
    exceptions: readonly TopicFilter[] = [],
  ) {
    this.exceptions = exceptions.filter((exception) => exception.overlaps(subscription));
    this.text = [subscription, ...this.exceptions].map(({ text }) => text).join(' except ');
    this.keys = { ...subscription, exceptions: this.exceptions };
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

/** Tells whether some message would match both a subscription and one of these. Exceptions match nothing. */
export function overlapWith(topics: Iterable<string>): (subscription: string) => boolean {
  const matching = [...new Set(topics)].filter((topic) => !isException(topic));
  const index = new TopicIndex(matching.map((topic) => ({ levels: levelsOf(topic), filter: topicFilter(topic) })));
  return (subscription) => {
    const asked = topicFilter(subscription);
    return (
      !isException(subscription) &&
      index.mayOverlap(levelsOf(subscription)).some(({ filter }) => filter.overlaps(asked))
    );
  };
}
