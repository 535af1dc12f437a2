import { delivers, describeNode } from '../../../flow/flow-index';
import type { FlowEdge } from '../../../flow/graph';
import { fromOutside } from '../../../flow/sendings';
import { sortedUnique } from '../../../support/collections';
import type { Transition } from '../../changes';
import type { Versions } from '../version';
import type { Blame } from './blame';
import { routingLoss } from './routing-loss';
import { doubtAbout, exampleOf, unlistedConsumers } from './wording';

/** Finds what stops messages although the tables agree: the flow shows what the documents ask for, not what exists. */
export class WiringComparison {
  constructor(
    private readonly versions: Versions,
    private readonly transitions: ReadonlyMap<string, Transition>,
    private readonly blame: Blame,
  ) {}

  compare(): void {
    const { base, head } = this.versions;
    for (const transition of this.transitions.values()) this.checkDeletedNode(transition);
    for (const edge of base.flow.edges) {
      const kept = head.flow.parallelTo(edge);
      if (kept.length > 0 && edge.isFallback) this.checkFallback(edge);
      if (kept.length > 0) this.checkNeeds(edge, kept);
      else if (edge.kind === 'dead-letter') this.checkDeadLetters(edge);
      else if (edge.kind === 'receive') {
        this.checkPosition(edge);
        this.checkLastReader(edge);
        this.checkNewReaders(edge);
      }
    }
  }

  private checkDeletedNode({ change, risks }: Transition): void {
    const { base, head } = this.versions;
    const { address = '', action } = change;
    const node = action === 'delete' ? base.nodeOf(address) : undefined;
    if (!node || base.find(address)?.spec.isWiring || !(risks.carriesMessages ?? risks.holdsMessages)) return;
    const senders = head.flow.sendersOf(node);
    if (head.flow.has(node) && senders.length + head.flow.from(node).length > 0) {
      const affects = sortedUnique([...head.flow.consumersOf(node), ...senders]);
      return this.blame.add(change, {
        reason: 'documents still use it, and nothing here creates it any more',
        affects,
      });
    }
    // Who reads a queue that gives way to another is named with the loss of its messages.
    if (node.kind === 'queue') return;
    const affects = this.blame.losersAt(node);
    if (affects.length > 0) this.blame.add(change, { reason: 'its consumers get nothing more from it', affects });
    else if (!head.allConsumersListed && !node.hasFixedName)
      this.blame.add(change, {
        reason: 'whoever else subscribes to it gets nothing more',
        affects,
        uncertain: unlistedConsumers,
      });
  }

  /** The documents still call for the edge, but a subscription or permission that it needs is deleted. */
  private checkNeeds(edge: FlowEdge, kept: readonly FlowEdge[]): void {
    const { head } = this.versions;
    for (const { address, spec } of edge.needs ?? []) {
      const change = this.transitions.get(address)?.change;
      if (change?.action !== 'delete' || this.blame.has(change)) continue;
      const isSucceeded = kept.some(({ needs }) =>
        needs?.some((need) => need.spec.type === spec.type && head.placed.has(need.address)),
      );
      if (isSucceeded) continue;
      const affects = edge.kind === 'send' ? [edge.from.name] : head.flow.consumersOf(edge.to);
      this.blame.add(change, {
        reason: 'messages that the documents still send or receive cannot get through without it',
        affects,
      });
    }
  }

  /** What a new route passes no longer falls back, so whoever reads it there loses it. */
  private checkFallback({ from, to }: FlowEdge): void {
    const { base, head } = this.versions;
    const readers = head.flow.consumersOf(to).filter((name) => base.flow.consumersOf(to).includes(name));
    if (readers.length === 0) return;
    const earlier = base.flow
      .from(from)
      .filter(delivers)
      .map((route) => base.table.ways.along([route]));
    const listed = base.flow.upstream(from).flatMap((node) => base.table.sendingsTo(node));
    for (const route of head.flow.from(from).filter(delivers)) {
      if (base.flow.parallelTo(route).some(({ filter }) => filter?.text === route.filter?.text)) continue;
      const affects = readers.filter((name) => !head.flow.consumersOf(route.to).includes(name));
      for (const sending of affects.length === 0 ? [] : listed.length > 0 ? listed : [fromOutside(from)]) {
        const loss = routingLoss(sending, head.table.ways.along([route]), earlier, head.table.effort);
        if (!loss) continue;
        const reason = `it takes messages that went to ${describeNode(to)} as long as nothing else matched them`;
        const change = this.blame.resourceOf(route) ?? this.blame.routeChange(route, route.at, 'create');
        this.blame.add(change, {
          reason,
          affects,
          uncertain: doubtAbout(sending, loss),
          details: exampleOf(sending, loss),
        });
      }
    }
  }

  private checkDeadLetters(edge: FlowEdge): void {
    const { head } = this.versions;
    const { from, to, needs: [subscription] = [] } = edge;
    // A topic's dead letters are those of one of its subscriptions.
    const isOfSubscription = from.kind === 'topic' && subscription?.spec.isWiring === true;
    const remains = isOfSubscription ? head.placed.has(subscription.address) : head.flow.has(from);
    const successors = isOfSubscription ? head.flow.needing(subscription.address) : head.flow.from(from);
    if (!remains) return;
    const targets = successors.filter(({ kind }) => kind === 'dead-letter');
    if (targets.length > 0) return this.checkDeadLetterReaders(edge, targets);
    const reason = `dead letters of ${describeNode(from)} are no longer kept in ${describeNode(to)}`;
    this.blame.onEdge(edge, { reason, affects: head.flow.consumersOf(from.kind === 'queue' ? from : to) });
  }

  /** The dead letters go elsewhere, and whoever handled them does not. */
  private checkDeadLetterReaders(edge: FlowEdge, successors: readonly FlowEdge[]): void {
    const { base, head } = this.versions;
    const following = new Set(successors.flatMap(({ to }) => head.flow.consumersOf(to)));
    const earlier = new Set(base.flow.consumersOf(edge.to));
    const affects = head.flow.consumersOf(edge.to).filter((name) => earlier.has(name) && !following.has(name));
    const reason = `dead letters of ${describeNode(edge.from)} no longer go to ${describeNode(edge.to)}`;
    if (affects.length > 0) this.blame.onEdge(edge, { reason, affects }, successors[0]?.at);
  }

  /** The application goes on reading the topic, from another position. */
  private checkPosition(receipt: FlowEdge): void {
    const { base, head } = this.versions;
    const { from, to } = receipt;
    const topics = from.isPosition ? base.flow.to(from).filter(({ kind }) => kind === 'route') : [];
    if (!topics.some((route) => head.flow.consumersOf(route.from).includes(to.name))) return;
    const reason = `${to.name} leaves ${describeNode(from)}, so it skips what it has not read or reads all again`;
    this.blame.onEdge(receipt, { reason, affects: [to.name] });
  }

  /** A reader that is renamed cannot be followed, but the number of those who share its queue can. */
  private checkNewReaders(receipt: FlowEdge): void {
    const { base, head } = this.versions;
    const { from } = receipt;
    const first = from.kind === 'queue' ? head.flow.from(from).find(({ kind }) => kind === 'receive') : undefined;
    const [was, is] = [base.table.ways.sharing(receipt), first ? head.table.ways.sharing(first) : []];
    if (is.length <= was.length || was.some((edge) => head.flow.parallelTo(edge).length > 0)) return;
    const affects = sortedUnique(is.map(({ to }) => to.name));
    const reason = `more applications than before share ${describeNode(from)}, and each gets only a part of its messages`;
    this.blame.onEdge(receipt, { reason, affects });
  }

  /** The queue stays, with what waits in it and what still comes. */
  private checkLastReader(receipt: FlowEdge): void {
    const { head } = this.versions;
    const { from, to } = receipt;
    if (from.kind !== 'queue' || !head.flow.has(from) || head.flow.consumersOf(from).length > 0) return;
    const senders = sortedUnique(head.flow.upstream(from).flatMap((source) => head.flow.sendersOf(source)));
    const affects = sortedUnique([...senders, to.name].filter((name) => head.hasApplication(name)));
    const reason = `${to.name} no longer reads ${describeNode(from)}, and no other document does, so its messages stay unread`;
    this.blame.onEdge(receipt, { reason, affects });
  }
}
