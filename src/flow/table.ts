import { getOrAdd } from '../support/collections';
import { Effort } from './effort';
import type { FlowIndex } from './flow-index';
import type { FlowEdge, FlowNode } from './graph';
import { arrives, aspectsOf, costOf, Samples } from './samples';
import { sendingsTo, type Sending } from './sendings';
import { endOf, Ways, type Reach, type Way } from './ways';

/** How much of one kind of message gets somewhere. */
export type Share = 'all' | 'some' | 'none' | 'unknown';

const leastEffort = 1_000_000;
const effortPerEdge = 500;

/**
 * Who receives what, on any platform. A row is a kind of message from one sender, and a cell has the ways by which it
 * may get to a queue, endpoint or application. Sample messages are tried on the ways' own filters to tell how much
 * does. Each part is worked out when it is first asked for.
 */
export class DeliveryTable {
  readonly effort: Effort;
  readonly ways: Ways;
  private readonly rows = new Map<string, readonly Sending[]>();

  constructor(readonly flow: FlowIndex) {
    this.effort = new Effort(leastEffort + effortPerEdge * flow.edges.length);
    this.ways = new Ways(flow, this.effort);
  }

  get sendings(): Sending[] {
    return this.flow.nodes.flatMap((node) => this.sendingsTo(node));
  }

  sendingsTo(node: FlowNode): readonly Sending[] {
    return getOrAdd(this.rows, node.id, () => {
      const own = this.flow.same(node);
      return own ? sendingsTo(own, this.flow) : [];
    });
  }

  /** The cells of a row, which may be another version's. */
  reachOf({ node, keys }: Sending): Reach {
    return this.ways.from(node, keys);
  }

  shareOf(sending: Sending, ways: readonly Way[]): Share {
    if (ways.length === 0) return 'none';
    if (ways.some(({ filters, mostAttributes }) => filters.length === 0 && mostAttributes === Infinity)) return 'all';
    const cost = costOf(ways);
    if (!this.effort.spend(cost)) return 'unknown';
    const samples = new Samples(sending, aspectsOf(ways), this.effort);
    const outcomes = new Set<boolean>();
    for (const sample of samples.each(cost))
      if (outcomes.add(arrives(ways, samples.aspects, sample)).size > 1) return 'some';
    return !samples.isWhole || outcomes.size === 0 ? 'unknown' : outcomes.has(true) ? 'all' : 'none';
  }

  /** The last edges of the ways that something which the documents send can take. Nothing if that is too much work. */
  usedEnds(): ReadonlySet<FlowEdge> | undefined {
    const used = new Set<FlowEdge>();
    const done = new Set<Reach>();
    for (const sending of this.sendings) {
      const reach = this.reachOf(sending);
      if (done.has(reach)) continue;
      const ways = [...reach.to.values()].flat();
      if (!reach.isWhole || !this.effort.spend(ways.length)) return undefined;
      for (const way of ways)
        if (!used.has(endOf(way)) && this.shareOf(sending, [way]) !== 'none') used.add(endOf(way));
      if (ways.every((way) => used.has(endOf(way)))) done.add(reach);
    }
    return used;
  }
}
