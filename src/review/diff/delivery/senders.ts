import { delivers, describeNode } from '../../../flow/flow-index';
import type { FlowEdge, FlowNode } from '../../../flow/graph';
import { describeSending, type Sending } from '../../../flow/sendings';
import type { Versions } from '../version';
import type { Blame } from './blame';
import { namesOf, type WantedCell } from './cells';
import { routingLoss } from './routing-loss';
import { senderLoss, type SenderLoss } from './sender-loss';
import type { Succession } from './successors';
import { describeSenderLoss, doubtAbout, tooMuchWork, unlistedConsumers } from './wording';

/** Reports where a consumer does not get what a sender sends in place of the base's messages. */
export class SenderComparison {
  constructor(
    private readonly versions: Versions,
    private readonly blame: Blame,
  ) {}

  compare(sending: Sending, { consumer, ways, intent }: WantedCell, { successors, standIns }: Succession): void {
    const { base, head } = this.versions;
    if (!this.concernsUs(sending, consumer)) return;
    const taken = ways.filter((way) => base.table.shareOf(sending, [way]) !== 'none');
    if (taken.length === 0) return;
    const lossTo = (successor: Sending): SenderLoss | undefined => {
      const current = { sending: successor, ways: head.table.reachOf(successor).to.get(consumer.id) ?? [] };
      return senderLoss({ sending, ways: taken }, current, head.table.effort);
    };
    if (standIns.some((standIn) => !lossTo(standIn))) return;
    if (successors.length === 0 && intent === 'stays') {
      const got = taken.flatMap((way) => routingLoss(sending, way, [], head.table.effort) ?? []);
      const doubts = got.map((loss) => doubtAbout(sending, loss));
      this.reportStop(sending, consumer, doubts.includes(undefined) ? undefined : doubts[0]);
    }
    for (const successor of successors) {
      const loss = lossTo(successor);
      if (!loss) continue;
      if (sending.node.pattern && head.table.sendingsTo(sending.node).length === 0) this.reportStop(sending, consumer);
      else this.reportChange(sending, successor, loss, consumer, taken[0]?.edges ?? []);
    }
  }

  /** Where the documents show no consumer at all, they are elsewhere, and may be bound to the old key. */
  checkUnlistedConsumers(sending: Sending, { successors, standIns }: Succession): void {
    const { base, head } = this.versions;
    const { node, edge, keys } = sending;
    if (head.allConsumersListed || !edge || !base.provisions(edge.from.name) || standIns.length > 0) return;
    if (node.kind === 'endpoint' || base.flow.from(node).some(delivers)) return;
    // The deletion of a topic or queue is told as that.
    if (!head.flow.has(node) && !node.isImplicit && base.provisions(node.owner ?? '')) return;
    const isKept = (other: Sending): boolean =>
      (node.pattern ? other.node.type === node.type : other.node.id === node.id) &&
      keys.texts.every((key) => other.keys.allows(key, node.isImplicit ? '/' : '.'));
    if (!successors.some(isKept)) this.reportStop(sending, node, unlistedConsumers);
  }

  /** A change is this run's if the sender is, or if a reference that is still listed stops sending to one of ours. */
  private concernsUs({ edge }: Sending, consumer: FlowNode): boolean {
    const { base, head } = this.versions;
    const sender = edge?.from.name ?? '';
    const owner = consumer.kind === 'application' ? consumer.name : (consumer.owner ?? '');
    return base.provisions(sender) || (head.hasApplication(sender) && head.provisions(owner));
  }

  private reportChange(
    was: Sending,
    is: Sending,
    loss: SenderLoss,
    consumer: FlowNode,
    way: readonly FlowEdge[],
  ): void {
    const sent = was.edge as FlowEdge;
    const isSentOn = this.versions.head.flow.parallelTo(sent).length > 0;
    const edge = isSentOn ? (way.find(({ filter }) => filter) ?? way[0] ?? sent) : sent;
    const isInSchema =
      was.node.id === is.node.id && was.keys.text === is.keys.text && loss.aspects.some(({ kind }) => kind !== 'key');
    const at = (isInSchema ? is.message?.at : undefined) ?? is.channel?.addressAt ?? is.at;
    const doubt = loss.isGuess ? `the old document does not say what ${sent.from.name} sent; ask its team` : undefined;
    this.blame.add(this.blame.routeChange(edge, at), {
      reason: describeSenderLoss(was, is, loss),
      affects: namesOf(consumer),
      uncertain: loss.before ? doubt : tooMuchWork,
    });
  }

  private reportStop(sending: Sending, consumer: FlowNode, uncertain?: string): void {
    const { flow, table } = this.versions.head;
    const { node } = sending;
    const edge = sending.edge as FlowEdge;
    const [kept] = flow.parallelTo(edge);
    const what = table.sendingsTo(node).length === 0 ? '' : `${describeSending(sending)} `;
    const reason = `${edge.from.name} no longer sends ${what}to ${describeNode(node)}, and no other document does`;
    const change = (kept ? undefined : this.blame.resourceOf(edge)) ?? this.blame.routeChange(edge, kept?.at);
    this.blame.add(change, { reason, affects: namesOf(consumer), uncertain });
  }
}
