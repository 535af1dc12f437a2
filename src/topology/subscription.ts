import type { Filter, TracedMessage } from './flow';
import type { TopicFilter } from './topic-filter';

/** A receiver's pattern, as it applies to the topics of one node. */
export class Subscription implements Filter {
  readonly text: string;

  constructor(
    readonly pattern: TopicFilter,
    private readonly topics: TopicFilter,
  ) {
    this.text = pattern.text;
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
