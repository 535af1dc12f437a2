import { describeNode } from '../../../flow/flow-index';
import type { FlowEdge } from '../../../flow/graph';
import type { Sending } from '../../../flow/sendings';
import { endOf, filterOn, stopAt, type Way } from '../../../flow/ways';
import { listed } from '../../../support/text';
import { logicalName } from '../../../terraform/resource';
import { filterText } from '../../assess';
import type { Change, Transition } from '../../changes';
import type { Versions } from '../version';
import type { Blame } from './blame';
import { namesOf, type WantedCell } from './cells';
import type { Intents } from './intent';
import type { Outsiders } from './outsiders';
import { routingLoss, type RoutingLoss } from './routing-loss';
import { doubtAbout, exampleOf } from './wording';

/** Reports where the base's messages fare worse on the head's ways. */
export class RoutingComparison {
  constructor(
    private readonly versions: Versions,
    private readonly transitions: ReadonlyMap<string, Transition>,
    private readonly blame: Blame,
    private readonly intents: Intents,
    private readonly outsiders: Outsiders,
  ) {}

  /** Whether the consumer stops getting some of them. */
  compare(sending: Sending, cell: WantedCell): boolean {
    const { table } = this.versions.head;
    let isLost = false;
    for (const way of cell.lost.filter((one) => table.shareOf(sending, [one]) !== 'none')) {
      const loss = routingLoss(sending, way, cell.current, table.effort);
      const losesAnyway = sending.node.pattern && this.blame.isLoserAt(sending.node, cell.consumer.name);
      if (!sending.edge && !losesAnyway && !this.outsiders.sendAlong(way)) {
        if (loss) this.excuse(sending, way, loss);
      } else if (loss) {
        this.reportLoss(sending, cell, way, loss);
        isLost = true;
      } else {
        this.checkShare(sending, cell, way);
        this.checkGap(sending, cell, way);
      }
    }
    return isLost;
  }

  /** The first edge of the way of which the head has no counterpart that passes the lost message. */
  private culpritOn({ edges }: Way, { witness }: RoutingLoss): FlowEdge {
    const { flow, table } = this.versions.head;
    const isKept = (edge: FlowEdge): boolean => {
      const others = flow.parallelTo(edge);
      if (!table.effort.spend(others.length)) return false;
      return others.some(
        (other) =>
          (filterOn(other)?.text === filterOn(edge)?.text && other.mostAttributes === edge.mostAttributes) ||
          (witness && stopAt(other, witness.message, witness.message.attributeCount) === undefined),
      );
    };
    return edges.find((edge) => !isKept(edge)) ?? (edges[0] as FlowEdge);
  }

  private excuse({ node }: Sending, way: Way, loss: RoutingLoss): void {
    const change = this.blame.resourceOf(this.culpritOn(way, loss));
    if (change && this.versions.head.flow.has(node))
      this.blame.excuse(change, `no sender of ${describeNode(node)} in the documents sends what no longer passes`);
  }

  private reportLoss(sending: Sending, { consumer, intent, current }: WantedCell, way: Way, loss: RoutingLoss): void {
    const { flow, table } = this.versions.head;
    const edge = this.culpritOn(way, loss);
    const kept = flow.parallelTo(edge);
    const isOnPattern = edge.from.pattern !== undefined;
    const isPart = isOnPattern
      ? table.shareOf(sending, sending.edge ? current : this.within(way, current)) !== 'none'
      : kept.length > 0;
    const source = describeNode(isOnPattern ? sending.node : edge.from);
    const reason = `${describeNode(edge.to)} no longer gets ${isPart ? 'some ' : ''}messages from ${source}`;
    const details = exampleOf(sending, loss);
    if (kept.length > 0 && !this.blame.resourceOf(edge)) {
      const filters = kept.slice(0, 20).map(({ filter }) => filterText(filter));
      details.push(`filter: ${filterText(edge.filter)} → ${listed(filters)}`);
    }
    const moved = intent === 'moves' && edge.kind === 'receive' ? this.intents.newChannelOf(consumer.name) : undefined;
    const harm = { reason, affects: namesOf(consumer), uncertain: doubtAbout(sending, loss), details };
    this.blame.noteLosers(edge.from, harm.affects);
    this.blame.onEdge(edge, harm, kept[0]?.at ?? moved?.addressAt);
  }

  /** The ways, for those messages alone that take `way`. */
  private within(way: Way, ways: readonly Way[]): Way[] {
    return ways.map((other) => ({ ...other, filters: [...way.filters, ...other.filters] }));
  }

  private checkShare(sending: Sending, { consumer, current }: WantedCell, way: Way): void {
    const { base, head } = this.versions;
    const shared = current.find(({ readers }) => readers > way.readers);
    const others = current.filter(({ readers }) => readers <= way.readers);
    const loss = shared && routingLoss(sending, way, others, head.table.effort);
    if (!shared || !loss) return;
    const receipt = endOf(shared);
    const readers = head.table.ways.sharing(receipt);
    const newcomer = readers.find((edge) => base.flow.parallelTo(edge).length === 0) ?? receipt;
    if (![consumer, newcomer.to].some(({ name }) => head.provisions(name))) return;
    const rivals = readers.flatMap(({ to }) => (to.id === consumer.id ? [] : to.name));
    const reason = `${consumer.name} shares ${describeNode(receipt.from)} with ${listed(rivals, 'and')}, and gets only a part of its messages`;
    const harm = { reason, affects: [consumer.name], uncertain: sending.edge && doubtAbout(sending, loss) };
    this.blame.add(this.blame.routeChange(newcomer, newcomer.at, 'create'), harm);
  }

  /** Nothing orders the deletion of a binding and the creation of the one that takes its place. */
  private checkGap(sending: Sending, { consumer, current }: WantedCell, way: Way): void {
    const gone = this.carrierOf(way, 'delete');
    if (!gone) return;
    // A queue that goes is reported with the loss of its messages.
    const isQueueGone = !this.versions.head.flow.has(endOf(way).from);
    const lasting = current.filter(
      (other) => (isQueueGone && endOf(other).from.id !== endOf(way).from.id) || !this.mayComeAfter(other, gone),
    );
    const gap = lasting.length < current.length && routingLoss(sending, way, lasting, this.versions.head.table.effort);
    if (!gap) return;
    this.blame.add(gone, {
      reason: 'a new one passes as much, but Terraform may delete this one first, and no message passes in between',
      affects: namesOf(consumer),
      uncertain: doubtAbout(sending, gap),
    });
  }

  /** Whether the way needs a new subscription or binding, which is not ordered before the deletion as `formerly` does. */
  private mayComeAfter(way: Way, gone: Change): boolean {
    const { address } = this.carrierOf(way, 'create') ?? {};
    const { type, formerKey } = (address !== undefined && this.versions.head.find(address)?.spec) || {};
    return type !== undefined && !(formerKey && `${type}.${logicalName(formerKey)}` === gone.address);
  }

  private carrierOf({ edges }: Way, action: Change['action']): Change | undefined {
    return edges
      .flatMap(({ kind, needs = [] }) => (kind === 'route' ? needs : []))
      .map(({ address }) => this.transitions.get(address))
      .find((one) => one?.change.action === action && one.risks.carriesMessages)?.change;
  }
}
