import { delivers, describeNode } from '../../../flow/flow-index';
import type { FlowEdge, FlowNode } from '../../../flow/graph';
import { aspectsOf, type Aspect } from '../../../flow/samples';
import { describeSending, fromOutside, type Sending } from '../../../flow/sendings';
import type { DeliveryTable } from '../../../flow/table';
import { endOf, filterOn, stopAt, type Reach, type Way } from '../../../flow/ways';
import { getOrAdd } from '../../../support/collections';
import { listed } from '../../../support/text';
import { filterText } from '../../assess';
import type { Change, Transition } from '../../changes';
import type { Versions } from '../version';
import type { Blame } from './blame';
import { Intents, type Intent } from './intent';
import { Outsiders } from './outsiders';
import { routingLoss, type RoutingLoss } from './routing-loss';
import { isSameKind, senderLoss } from './sender-loss';
import { successionsOf, type Succession } from './successors';
import { describeSenderLoss, doubtAbout, exampleOf, tooMuchWork, unlistedConsumers } from './wording';

/** A cell of the base's table whose consumer still wants it. */
interface Wanted {
  readonly sending: Sending;
  readonly consumer: FlowNode;
  readonly ways: readonly Way[];
  readonly intent: Intent;
}

const namesOf = ({ kind, name }: FlowNode): string[] => (kind === 'application' ? [name] : []);

/**
 * Holds each cell of the base's table against the head's, twice. Terraform is applied before senders are deployed, so
 * the old messages must still arrive by the new ways. And so must whatever the senders send in their place.
 */
export class TableComparison {
  private readonly before: DeliveryTable;
  private readonly after: DeliveryTable;
  private readonly intents: Intents;
  private readonly outsiders: Outsiders;
  private readonly aspects = new Map<Reach, readonly Aspect[]>();
  private readonly sameReaches = new Map<Reach, Map<Reach, boolean>>();

  constructor(
    private readonly versions: Versions,
    private readonly transitions: ReadonlyMap<string, Transition>,
    private readonly blame: Blame,
  ) {
    this.before = versions.base.table;
    this.after = versions.head.table;
    this.intents = new Intents(versions);
    this.outsiders = new Outsiders(versions);
  }

  compare(): void {
    const { before, after } = this;
    for (const [sending, succession] of successionsOf(before.sendings, after.sendings))
      this.compareRow(sending, succession);
    for (const node of before.flow.nodes.filter((one) => this.outsiders.canSendTo(one))) {
      const sending = fromOutside(node);
      if (!this.keepsWays(sending)) this.eachWanted(sending, (cell) => this.compareRouting(cell));
    }
  }

  private compareRow(sending: Sending, succession: Succession): void {
    const [successor, another] = succession.successors;
    const keepsWays = this.keepsWays(sending);
    const isSame = successor !== undefined && !another && isSameKind(sending, successor, this.aspectsAt(sending));
    if (keepsWays && isSame) return;
    if (!isSame) this.checkUnlistedConsumers(sending, succession);
    this.eachWanted(sending, (cell) => {
      // One that moves along with its sender is deployed with it.
      const mayFollow =
        cell.intent === 'moves' &&
        (successor?.node.id !== sending.node.id || successor.keys.text !== sending.keys.text);
      if (!keepsWays && !mayFollow && this.compareRouting(cell)) return;
      if (!isSame) this.compareSender(cell, succession);
    });
  }

  /** The fields that any filter behind the row looks at. */
  private aspectsAt(sending: Sending): readonly Aspect[] {
    const reaches = [this.before.reachOf(sending), this.after.reachOf(sending)];
    return reaches.flatMap((reach) =>
      getOrAdd(this.aspects, reach, () => aspectsOf([...reach.to.values()].flat(), [])),
    );
  }

  private keepsWays(sending: Sending): boolean {
    const [was, is] = [this.before.reachOf(sending), this.after.reachOf(sending)];
    const known = getOrAdd(this.sameReaches, was, () => new Map<Reach, boolean>());
    return getOrAdd(known, is, () => {
      const kept = new Set([...is.to.values()].flat().map(({ signature }) => signature));
      return was.isWhole && is.isWhole && [...was.to.values()].flat().every(({ signature }) => kept.has(signature));
    });
  }

  private eachWanted(sending: Sending, compare: (cell: Wanted) => void): void {
    const reach = this.before.reachOf(sending);
    if (!reach.isWhole || !this.after.reachOf(sending).isWhole || !this.after.effort.spend(reach.to.size))
      return this.giveUp(sending);
    for (const all of reach.to.values()) {
      // What else matches a pattern node has a row of its own.
      const own = sending.edge ? all : all.filter(({ edges }) => edges[0]?.from.id === sending.node.id);
      const intents = own.map((way) => this.intentOf(sending, way));
      const ways = own.filter((_, index) => intents[index] !== 'leaves');
      const intent = intents.includes('stays') ? 'stays' : 'moves';
      if (ways[0]) compare({ sending, consumer: endOf(ways[0]).to, ways, intent });
    }
  }

  /** A queue or endpoint is the consumer itself where no application of the base goes on reading it. */
  private intentOf(sending: Sending, way: Way): Intent {
    const { base, head } = this.versions;
    const end = endOf(way);
    if (end.kind === 'receive') {
      const intent = this.intents.of(end);
      return intent === 'leaves' && this.outsiders.closesTo(sending) && head.hasApplication(end.to.name)
        ? 'stays'
        : intent;
    }
    const [was, is] = [base, head].map(({ flow }) => flow.from(end.to).filter(({ kind }) => kind !== 'dead-letter'));
    if (!was?.length) return end.to.kind === 'endpoint' || head.flow.has(end.to) ? 'stays' : 'leaves';
    return is?.length && was.every((edge) => head.flow.parallelTo(edge).length === 0) ? 'stays' : 'leaves';
  }

  private giveUp({ node, edge }: Sending): void {
    const [first = edge] = this.before.flow.from(node);
    if (!first) return;
    const reason = `what ${describeNode(node)} delivers could not be compared`;
    this.blame.add(this.blame.routeChange(first, first.at), { reason, affects: [], uncertain: tooMuchWork });
  }

  /** Whether the old messages fare worse on the new ways. */
  private compareRouting(cell: Wanted): boolean {
    const { sending, consumer, ways } = cell;
    const { effort } = this.after;
    const current = this.after.reachOf(sending).to.get(consumer.id) ?? [];
    const kept = new Set(current.map(({ signature }) => signature));
    let isWorse = false;
    for (const way of ways.filter(({ signature }) => !kept.has(signature))) {
      const lossWith = (others: readonly Way[]): RoutingLoss | undefined => routingLoss(sending, way, others, effort);
      const loss = lossWith(current);
      const losesAnyway = sending.node.pattern && this.blame.losersAt(sending.node).includes(consumer.name);
      if (!sending.edge && !losesAnyway && !this.outsiders.sendAlong(way)) {
        if (loss) this.excuse(way, sending.node);
        continue;
      }
      if (loss) this.reportLoss(cell, way, loss);
      else if (effort.spend(current.length)) {
        const alone = current.filter(({ readers }) => readers <= way.readers);
        if (alone.length < current.length && lossWith(alone)) this.reportShare(cell, way, current);
        const gone = this.carrierOf(way, 'delete');
        const lasting = current.filter(
          (other) => endOf(other).from.id !== endOf(way).from.id || !this.carrierOf(other, 'create'),
        );
        const gap = gone && lasting.length < current.length ? lossWith(lasting) : undefined;
        if (gone && gap) this.reportGap(cell, gone, gap);
      } else this.giveUp(sending);
      isWorse ||= loss !== undefined;
    }
    return isWorse;
  }

  private carrierOf({ edges }: Way, action: Change['action']): Change | undefined {
    return edges
      .flatMap(({ kind, needs = [] }) => (kind === 'route' ? needs : []))
      .map(({ address }) => this.transitions.get(address))
      .find((one) => one?.change.action === action && one.risks.carriesMessages)?.change;
  }

  /** The first edge of the way that the head has no counterpart of which passes the message. */
  private culpritOn({ edges }: Way, message?: NonNullable<RoutingLoss['witness']>['message']): FlowEdge {
    const isKept = (edge: FlowEdge): boolean =>
      this.after.flow.parallelTo(edge).some((other) => {
        const isEqual = filterOn(other)?.text === filterOn(edge)?.text && other.mostAttributes === edge.mostAttributes;
        return isEqual || (message !== undefined && stopAt(other, message, message.attributeCount) === undefined);
      });
    return edges.find((edge) => !isKept(edge)) ?? (edges[0] as FlowEdge);
  }

  private excuse(way: Way, node: FlowNode): void {
    const change = this.blame.resourceOf(this.culpritOn(way));
    if (change && this.after.flow.has(node))
      this.blame.excuse(change, `no sender of ${describeNode(node)} in the documents sends what no longer passes`);
  }

  private reportLoss({ sending, consumer, intent }: Wanted, way: Way, loss: RoutingLoss): void {
    const edge = this.culpritOn(way, loss.witness?.message);
    const kept = this.after.flow.parallelTo(edge);
    const moved = intent === 'moves' ? this.intents.newChannelOf(consumer.name) : undefined;
    const source = edge.from.pattern ? sending.node : edge.from;
    const isPart = edge.from.pattern
      ? this.after.shareOf(sending, this.after.reachOf(sending).to.get(consumer.id) ?? []) !== 'none'
      : kept.length > 0;
    const reason = `${describeNode(edge.to)} no longer gets ${isPart ? 'some ' : ''}messages from ${describeNode(source)}`;
    const details = exampleOf(sending, loss);
    if (kept.length > 0 && !this.blame.resourceOf(edge))
      details.push(`filter: ${filterText(edge.filter)} → ${listed(kept.map(({ filter }) => filterText(filter)))}`);
    const harm = { reason, affects: namesOf(consumer), uncertain: doubtAbout(sending, loss), details };
    this.blame.noteLosers(edge.from, harm.affects);
    this.blame.onEdge(edge, harm, kept[0]?.at ?? (edge.kind === 'receive' ? moved?.addressAt : undefined));
  }

  private reportShare({ consumer }: Wanted, way: Way, current: readonly Way[]): void {
    const { base, head } = this.versions;
    const receipt = endOf(current.find(({ readers }) => readers > way.readers) as Way);
    const readers = this.after.ways.sharing(receipt);
    const others = readers.filter(({ to }) => to.id !== consumer.id);
    const newcomer = readers.find((edge) => base.flow.parallelTo(edge).length === 0) ?? receipt;
    if (![consumer, newcomer.to].some(({ name }) => head.provisions(name))) return;
    const reason = `${consumer.name} shares ${describeNode(receipt.from)} with ${listed(
      others.map(({ to }) => to.name),
      'and',
    )}, and gets only a part of its messages`;
    this.blame.add(this.blame.routeChange(newcomer, newcomer.at, 'create'), { reason, affects: [consumer.name] });
  }

  /** Nothing orders the deletion of a binding and the creation of the one that takes its place. */
  private reportGap({ sending, consumer }: Wanted, gone: Change, gap: RoutingLoss): void {
    this.blame.add(gone, {
      reason: 'a new one passes as much, but Terraform may delete this one first, and no message passes in between',
      affects: namesOf(consumer),
      uncertain: doubtAbout(sending, gap),
    });
  }

  /** A change is this run's if the sender is, or if a reference that is still listed stops sending to one of ours. */
  private concernsUs({ sending: { edge }, consumer }: Wanted): boolean {
    const { base, head } = this.versions;
    const sender = edge?.from.name ?? '';
    const owner = consumer.kind === 'application' ? consumer.name : (consumer.owner ?? '');
    return base.provisions(sender) || (head.hasApplication(sender) && head.provisions(owner));
  }

  /** Whether the consumer gets what the sender sends in place of the old messages. */
  private compareSender(cell: Wanted, { successors, standIns }: Succession): void {
    const { sending, consumer, ways, intent } = cell;
    if (!this.concernsUs(cell)) return;
    const losses = [...successors, ...standIns].map((successor) => {
      const reach = this.after.reachOf(successor);
      const current = { sending: successor, ways: reach.to.get(consumer.id) ?? [] };
      return { successor, loss: senderLoss({ sending, ways }, current, this.after.effort) };
    });
    if (standIns.length > 0 && losses.some(({ loss }) => !loss)) return;
    if (successors.length === 0) {
      if (intent === 'stays' && this.before.shareOf(sending, ways) !== 'none') this.reportStop(cell);
      return;
    }
    for (const { successor, loss } of losses) {
      if (!loss) continue;
      if (sending.node.pattern && this.after.sendingsTo(sending.node).length === 0) return this.reportStop(cell);
      const [way] = ways as [Way];
      const isSentOn = this.after.flow.parallelTo(sending.edge as FlowEdge).length > 0;
      const edge = isSentOn ? (way.edges.find(({ filter }) => filter) ?? way.edges[0]) : sending.edge;
      const at = loss.aspects.some(({ kind }) => kind !== 'key') ? successor.message?.at : undefined;
      this.blame.add(this.blame.routeChange(edge as FlowEdge, at ?? successor.channel?.addressAt ?? successor.at), {
        reason: describeSenderLoss(sending, successor, loss),
        affects: namesOf(consumer),
        uncertain: !loss.before
          ? tooMuchWork
          : loss.isGuess
            ? 'the old document did not say what was sent; ask its sender'
            : undefined,
      });
    }
  }

  private reportStop({ sending, consumer }: Wanted, uncertain?: string): void {
    const { node } = sending;
    const edge = sending.edge as FlowEdge;
    const [kept] = this.after.flow.parallelTo(edge);
    const isLast = this.after.sendingsTo(node).length === 0;
    const what = isLast ? '' : `${describeSending(sending)} `;
    const reason = `${edge.from.name} no longer sends ${what}to ${describeNode(node)}, and no other document does`;
    const change = (kept ? undefined : this.blame.resourceOf(edge)) ?? this.blame.routeChange(edge, kept?.at);
    this.blame.add(change, { reason, affects: namesOf(consumer), uncertain });
  }

  /** Where the documents show no consumer at all, they are elsewhere, and may filter on anything. */
  private checkUnlistedConsumers(sending: Sending, { successors, standIns }: Succession): void {
    const { base, head } = this.versions;
    const { node, edge, keys } = sending;
    if (head.allConsumersListed || !edge || !base.provisions(edge.from.name) || standIns.length > 0) return;
    if (node.kind === 'endpoint' || base.flow.from(node).some(delivers)) return;
    // The deletion of a topic or queue is told as that.
    if (!head.flow.has(node) && !node.isImplicit && base.provisions(node.owner ?? '')) return;
    const isKept = (other: Sending): boolean =>
      other.node.type === node.type &&
      (other.node.id === node.id || node.pattern !== undefined) &&
      keys.texts.every((key) => other.keys.allows(key, node.pattern?.keys?.separator ?? (node.isImplicit ? '/' : '.')));
    if (!successors.some(isKept))
      this.reportStop({ sending, consumer: node, ways: [], intent: 'stays' }, unlistedConsumers);
  }
}
