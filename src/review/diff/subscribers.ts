import type { FlowEdge, FlowNode } from '../../flow/graph';
import { Subscription } from '../../flow/topic-filter';
import { getOrAdd } from '../../support/collections';
import type { Versions } from './version';

/** Of an application's new subscriptions, no more are held against each one that it drops. */
const mostTried = 200;

/** What a receiver subscribes to. An edge has no filter where that is the very topic. */
const patternOf = ({ from, filter }: FlowEdge): string => filter?.text ?? from.name;

const keyOf = (edge: FlowEdge): string => JSON.stringify([edge.to.id, edge.from.type, patternOf(edge)]);

const isReceipt = ({ kind }: FlowEdge): boolean => kind === 'receive';

/**
 * Where topics are never created, a node stands for a pattern and comes and goes with the addresses in the documents.
 * So a receiver is followed by what it subscribes to, whichever nodes that matches.
 */
export class Subscribers {
  private readonly kept = new Set<string>();
  private readonly fed = new Set<string>();
  private readonly added = new Map<string, FlowEdge[]>();

  constructor(private readonly versions: Versions) {
    const { base, head } = versions;
    const earlier = new Set(base.flow.edges.filter(isReceipt).map(keyOf));
    const withSenders = new Set(head.flow.edges.flatMap(({ kind, to }) => (kind === 'send' ? to.id : [])));
    for (const edge of head.flow.edges.filter(isReceipt)) {
      const key = keyOf(edge);
      if (!earlier.has(key) && !this.kept.has(key)) getOrAdd(this.added, edge.to.id, () => []).push(edge);
      this.kept.add(key);
      if (withSenders.has(edge.from.id)) this.fed.add(key);
    }
  }

  /** Whether what the edge subscribed to is still sent, under whatever pattern. */
  isFed(edge: FlowEdge): boolean {
    return this.fed.has(keyOf(edge));
  }

  /** The applications that got the node's messages by a subscription which they keep, and which nothing matches now. */
  starvedOf(node: FlowNode): string[] {
    return this.versions.base.flow
      .from(node)
      .filter((edge) => edge.filter instanceof Subscription && this.kept.has(keyOf(edge)) && !this.isFed(edge))
      .map(({ to }) => to.name);
  }

  /** The edge of a new subscription that takes only a part of this one, which the application drops. */
  narrowerThan(edge: FlowEdge): FlowEdge | undefined {
    const { filter, from, to } = edge;
    if (!(filter instanceof Subscription) || this.kept.has(keyOf(edge))) return undefined;
    const added = (this.added.get(to.id) ?? []).slice(0, mostTried).filter((other) => other.from.type === from.type);
    const patternIn = ({ filter: other }: FlowEdge): Subscription['pattern'] | undefined =>
      other instanceof Subscription ? other.pattern : undefined;
    if (added.some((other) => patternIn(other)?.covers(filter.pattern))) return undefined;
    return added.find((other) => {
      const pattern = patternIn(other);
      if (pattern) return filter.pattern.covers(pattern);
      return filter.stops({ attributes: new Map(), routingKey: other.from.name }) === undefined;
    });
  }
}
