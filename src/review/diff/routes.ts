import type { Position } from '../../diagnostics/position';
import { describeNode, endsOf, type FlowIndex } from '../../flow/flow-index';
import type { FlowEdge, FlowNode } from '../../flow/graph';
import { getOrAdd, isDefined, sortedUnique } from '../../support/collections';
import { listed, quote } from '../../support/text';
import { filterText, narrows } from '../assess';
import type { Change, Transition } from '../changes';
import { Consumers } from './consumers';
import { Subscribers } from './subscribers';
import type { Versions } from './version';

/** Routing keys times bindings that are tried on one topic. */
const mostKeyTests = 1_000_000;

/** Of the routes between two nodes, no more are held against one that goes. */
const mostSuccessors = 1000;

const sentKeys = (node: FlowNode | undefined): Map<string, Position> =>
  new Map(
    node?.entries.flatMap(({ channel, routingKey }) =>
      routingKey !== undefined && channel.operations.some(({ action }) => action === 'send')
        ? [[routingKey, channel.addressAt] as const]
        : [],
    ),
  );

/** Finds who stops getting messages, and says so on the change that is to blame. */
class RouteComparison {
  /** Changes to routes that no resource stands for. */
  readonly unattached = new Map<string, Change>();
  private readonly consumers: Consumers;
  private readonly subscribers: Subscribers;
  private readonly before: FlowIndex;
  private readonly after: FlowIndex;
  /** What is deleted although the flow needs it, with those whom that hits. */
  private readonly stillNeeded = new Map<Change, Set<string>>();
  private readonly keptFilters = new Map<string, Set<string | undefined>>();

  constructor(
    private readonly versions: Versions,
    private readonly transitions: ReadonlyMap<string, Transition>,
  ) {
    this.consumers = new Consumers(versions);
    this.subscribers = new Subscribers(versions);
    this.before = versions.base.flow;
    this.after = versions.head.flow;
  }

  compare(): void {
    for (const transition of this.transitions.values()) this.checkDeletedNode(transition);
    for (const edge of this.before.edges) {
      const kept = this.after.parallelTo(edge);
      if (edge.kind === 'dead-letter' && kept.length === 0) this.checkDeadLetters(edge);
      else if (edge.kind === 'send' && kept.length === 0) this.checkLastSender(edge);
      else if (edge.kind !== 'send' && !this.passesAsMuch(edge)) this.checkLostRoute(edge, kept);
      else {
        this.checkNeeds(edge, kept);
        this.checkGap(edge, kept);
      }
    }
    for (const node of new Set(this.before.edges.filter(({ filter }) => filter).map(({ from }) => from)))
      this.checkRoutingKeys(node);
    for (const [{ findings }, hit] of this.stillNeeded)
      findings.push({
        risk: 'delivery',
        reason: 'the documents still call for messages that depend on it',
        affects: sortedUnique(hit),
      });
  }

  private passesAsMuch(edge: FlowEdge): boolean {
    const kept = this.after.parallelTo(edge);
    const texts = getOrAdd(this.keptFilters, endsOf(edge), () => new Set(kept.map(({ filter }) => filter?.text)));
    return (
      texts.has(edge.filter?.text) || kept.slice(0, mostSuccessors).some(({ filter }) => !narrows(edge.filter, filter))
    );
  }

  /** A topic or queue can be deleted while the flow still shows it, because other documents go on using it. */
  private checkDeletedNode({ change, risks }: Transition): void {
    const spec = this.versions.base.placed.get(change.address ?? '')?.resource.spec;
    const node = this.versions.base.nodeOf(change.address ?? '');
    if (
      change.action !== 'delete' ||
      !spec ||
      !node ||
      spec.isWiring ||
      !(risks.carriesMessages ?? risks.holdsMessages)
    )
      return;
    const remains = this.after.has(node);
    // Who reads a queue that gives way to another is named with the loss of its messages.
    if (!remains && node.kind === 'queue') return;
    const waiting = this.consumers.waitingBehind(node);
    const users = sortedUnique([...waiting, ...this.after.sendersOf(node)]);
    if (users.length === 0 && !(remains && this.after.from(node).length > 0)) return;
    const reason = remains
      ? 'documents still use it, and nothing here creates it any more'
      : 'its consumers get nothing more from it';
    change.findings.push({ risk: 'delivery', reason, affects: users });
  }

  private checkLostRoute(edge: FlowEdge, kept: readonly FlowEdge[]): void {
    const { from, to } = edge;
    const reached = this.consumers.stillReached(edge);
    if (reached.has(to.id)) return;
    if (edge.kind === 'receive' && from.isPosition && this.isFedOtherwise(edge)) return this.checkLostPosition(edge);
    const narrower = kept.length === 0 ? this.subscribers.narrowerThan(edge) : undefined;
    if (narrower) return this.checkNarrowedSubscription(edge, narrower);

    let affects: string[];
    if (edge.kind === 'receive') {
      const isWanted = kept.length > 0 || (this.after.has(from) && this.consumers.keepsChannels(to.name, from));
      if (!isWanted || (kept.length === 0 && from.kind === 'queue' && this.isFedOtherwise(edge))) return;
      affects = [to.name];
    } else {
      affects = this.consumers.waitingBehind(to, from).filter((name) => !reached.has(`application:${name}`));
      if (affects.length === 0 && this.closesToOutsiders(from))
        affects = this.before.consumersOf(to).filter((name) => this.versions.head.hasApplication(name));
      const hasUnknownReader = to.kind === 'endpoint' && this.before.consumersOf(to).length === 0;
      if (affects.length === 0 && !this.after.has(to) && !hasUnknownReader) return;
    }
    const [narrowed] = kept;
    const reason = narrowed
      ? `${describeNode(to)} no longer gets some messages from ${describeNode(from)}`
      : `${describeNode(to)} no longer gets messages from ${describeNode(from)}`;
    const change = this.blame(edge, reason, affects, narrowed?.at);
    if (change?.kind === 'route' && narrowed)
      change.details.push(
        `filter: ${filterText(edge.filter)} → ${listed(kept.map(({ filter }) => filterText(filter)))}`,
      );
  }

  private checkNarrowedSubscription(edge: FlowEdge, narrower: FlowEdge): void {
    const { from, to, filter } = edge;
    const isOwnPattern = filter?.text === from.name;
    if (!isOwnPattern && !this.after.has(from)) return;
    const reason = `${to.name} no longer gets ${isOwnPattern ? 'some ' : ''}messages from ${describeNode(from)}`;
    this.blame(edge, reason, [to.name], narrower.at);
  }

  /** A binding gives way to one that passes as much. Nothing orders the two, so Terraform may delete the old one first. */
  private checkGap(edge: FlowEdge, kept: readonly FlowEdge[]): void {
    const carrier = ({ needs = [] }: FlowEdge, action: Change['action']): Transition | undefined =>
      needs
        .map(({ address }) => this.transitions.get(address))
        .find((one) => one?.change.action === action && one.risks.carriesMessages);
    const gone = edge.kind === 'route' ? carrier(edge, 'delete') : undefined;
    if (!gone || gone.change.findings.some(({ risk }) => risk === 'delivery')) return;
    const successors = kept.slice(0, mostSuccessors).filter(({ filter }) => !narrows(edge.filter, filter));
    if (successors.length === 0 || !successors.every((successor) => carrier(successor, 'create'))) return;
    gone.change.findings.push({
      risk: 'delivery',
      reason: 'a new one passes as much, but Terraform may delete this one first, and no message passes in between',
      affects: this.after.consumersOf(edge.to),
    });
  }

  private checkLostPosition(edge: FlowEdge): void {
    const reason = `${edge.to.name} leaves ${describeNode(edge.from)}, so it skips what it has not read or reads all again`;
    this.blame(edge, reason, [edge.to.name]);
  }

  /** It is ours and goes, and since no document sent to it, its senders cannot have moved along. */
  private closesToOutsiders(node: FlowNode): boolean {
    return (
      !this.after.has(node) && this.before.to(node).length === 0 && this.versions.base.provisions(node.owner ?? '')
    );
  }

  /** The application reads another queue, which the same topics feed. */
  private isFedOtherwise({ from, to }: FlowEdge): boolean {
    const feeds = this.before.to(from).filter(({ kind }) => kind === 'route');
    return feeds.length > 0 && feeds.every((feed) => this.consumers.stillReached(feed).has(to.id));
  }

  /** The documents still call for the edge, but a subscription or permission that it needs is deleted. */
  private checkNeeds(edge: FlowEdge, kept: readonly FlowEdge[]): void {
    for (const { address, spec } of edge.needs ?? []) {
      const change = this.transitions.get(address)?.change;
      if (change?.action !== 'delete') continue;
      const isSucceeded = kept.some(({ needs }) =>
        needs?.some((need) => need.spec.type === spec.type && this.versions.head.placed.has(need.address)),
      );
      if (isSucceeded) continue;
      const affects = edge.kind === 'send' ? [edge.from.name] : this.after.consumersOf(edge.to);
      const hit = getOrAdd(this.stillNeeded, change, () => new Set());
      for (const name of affects) hit.add(name);
    }
  }

  private checkLastSender(edge: FlowEdge): void {
    const { to } = edge;
    if (this.after.to(to).some(({ kind }) => kind !== 'dead-letter')) return;
    const waiting = this.after
      .receiptsOf(to)
      .filter((receipt) => receipt.from.id !== to.id || !this.subscribers.isFed(receipt));
    const affects = sortedUnique([...waiting.map((receipt) => receipt.to.name), ...this.subscribers.starvedOf(to)]);
    if (affects.length > 0)
      this.blame(edge, `${edge.from.name} no longer sends to ${describeNode(to)}, and no other document does`, affects);
  }

  private checkDeadLetters(edge: FlowEdge): void {
    const { from, to, needs: [subscription] = [] } = edge;
    // A topic's dead letters are those of one of its subscriptions.
    const isOfSubscription = from.kind === 'topic' && subscription?.spec.isWiring === true;
    const remains = isOfSubscription ? this.versions.head.placed.has(subscription.address) : this.after.has(from);
    const successors = isOfSubscription ? this.after.needing(subscription.address) : this.after.from(from);
    if (!remains || successors.some(({ kind }) => kind === 'dead-letter')) return;
    const reason = `dead letters of ${describeNode(from)} are no longer kept in ${describeNode(to)}`;
    this.blame(edge, reason, this.after.consumersOf(from.kind === 'queue' ? from : to));
  }

  /** A binding that stays as it is goes dry if the senders change their key. */
  private checkRoutingKeys(node: FlowNode): void {
    const keys = sentKeys(this.after.same(node));
    const dropped = [...sentKeys(node).keys()].filter((key) => !keys.has(key));
    if (dropped.length === 0 || keys.size === 0) return;
    const passes = ({ filter }: FlowEdge, routingKey: string): boolean =>
      filter?.stops({ attributes: new Map(), routingKey }) === undefined;
    let tests = 0;
    for (const edge of this.after.from(node)) {
      if (!edge.filter || this.before.parallelTo(edge).length === 0) continue;
      if ((tests += dropped.length) > mostKeyTests) return;
      const lost = dropped.find((key) => passes(edge, key));
      if (lost === undefined) continue;
      tests += keys.size;
      if ([...keys.keys()].some((key) => passes(edge, key))) continue;
      const change = this.routeChange(edge);
      const reason = `nothing is sent with ${quote(lost)} any more, and no key that is matches ${quote(edge.filter.text)}`;
      change.findings.push({ risk: 'delivery', reason, affects: this.after.consumersOf(edge.to) });
    }
  }

  /** Nothing if the edge is other teams' doing. `at` is the line afterwards, if there still is one. */
  private blame(edge: FlowEdge, reason: string, affects: string[], at?: Position): Change | undefined {
    const { base } = this.versions;
    const needs = edge.needs ?? [];
    const changed = needs.map(({ address }) => this.transitions.get(address)).filter(isDefined);
    const owners = [edge.from, edge.to].map((node) => (node.kind === 'application' ? node.name : node.owner));
    const isOurs =
      needs.length > 0
        ? needs.some(({ address }) => base.placed.has(address))
        : base.provisions((edge.kind === 'send' ? owners[0] : (owners[1] ?? owners[0])) ?? '');
    if (!isOurs) return undefined;
    const culprit = changed.find(({ risks }) => risks.carriesMessages) ?? changed[0];
    const change = culprit?.change ?? this.routeChange(edge, at === undefined);
    change.findings.unshift({ risk: 'delivery', reason, affects });
    if (at && change.action !== 'delete') change.at = at;
    return change;
  }

  private routeChange(edge: FlowEdge, isGone = false): Change {
    const { kind, from, to, at } = edge;
    const name = `${from.name} → ${to.name}`;
    return getOrAdd(this.unattached, endsOf(edge), () => ({
      kind: 'route',
      action: isGone ? 'delete' : 'update',
      noun: 'route',
      edge,
      name,
      environment: this.versions.head.name ?? this.versions.base.name,
      application: kind === 'send' ? from.name : kind === 'receive' ? to.name : to.owner,
      at,
      isInBase: isGone,
      aliases: [name, from.id, from.name, to.id, to.name],
      findings: [],
      details: [],
    }));
  }
}

/** Adds `delivery` findings to the changes of resources, and returns those changes that have no resource. */
export function compareRoutes(versions: Versions, transitions: ReadonlyMap<string, Transition>): Change[] {
  const comparison = new RouteComparison(versions, transitions);
  comparison.compare();
  return [...comparison.unattached.values()];
}
