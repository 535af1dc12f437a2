import type { CompiledEnvironment } from '../../compile';
import type { Channel, Operation } from '../../documents/model';
import type { FlowGraph, FlowNode } from '../../flow/graph';
import type { Value } from '../../input/value';
import { withVariables } from '../../model/parameters';
import { HeadersFilter, topicFilter } from '../../platforms/rabbitmq/filters';
import { builtInExchanges } from '../../platforms/rabbitmq/names';
import { patternOf } from '../../platforms/rabbitmq/routing-keys';
import { groupBy, sortedUnique } from '../../support/collections';
import { stableJson, type JsonObject } from '../../support/json';
import { listed, quote } from '../../support/text';
import type { Disagreement, Matches, Patch } from '../draft';
import { destinationId, isPlain, sourceId, type SourceType } from './channels';
import type { Binding } from './inventory';

const madeBindings = new WeakMap<CompiledEnvironment, Set<string>>();

/** Tells the bindings that the documents do not make. */
export function unboundIn(existing: CompiledEnvironment): (binding: Binding) => boolean {
  const made =
    madeBindings.get(existing) ??
    new Set(
      existing.topology.flow.edges.flatMap(({ from, to, needs = [] }) =>
        needs.map(({ spec: { args } }) =>
          stableJson([from.id, to.id, args.routing_key ?? '', args.arguments_json ?? '{}']),
        ),
      ),
    );
  madeBindings.set(existing, made);
  return (binding) =>
    !made.has(
      stableJson([sourceId(binding), destinationId(binding), binding.routingKey, stableJson(binding.arguments)]),
    );
}

const amqpOf = ({ bindings, source }: Channel | Operation): Value =>
  (bindings.get('amqp') ?? source.holding(undefined)).silent();

const nameIn = (part: Value): string | undefined => part.text ?? part.get('name').text;

const textsIn = (list: Value): string[] =>
  (list.kind === 'list' ? list.items() : [list]).flatMap(({ text }) => text ?? []);

const onBinding = (target: Channel | Operation, amqp: JsonObject): Patch => ({ target, patch: { bindings: { amqp } } });

/** A place in the documents that binds a queue to an exchange that runs. */
interface Subscriber {
  readonly target: Channel | Operation;
  readonly channel: Channel;
  /** If the document gives it. */
  readonly queue?: string;
  readonly keys: readonly string[];
  /** They are no mere address. */
  readonly statesKeys: boolean;
  readonly statesHeaders: boolean;
  readonly exchange: FlowNode;
  readonly type?: string;
  /** From the exchange to queues, on the broker. */
  readonly bindings: readonly Binding[];
}

function subscribersOf(
  channel: Channel,
  variables: ReadonlyMap<string, string>,
  running: Pick<Subscriber, 'exchange' | 'type' | 'bindings'>,
): Subscriber[] {
  const ofChannel = amqpOf(channel);
  const shared = nameIn(ofChannel.get('queue')) ?? (ofChannel.get('is').text === 'queue' ? channel.address : undefined);
  if (ofChannel.get('queue').get('exclusive').text?.toLowerCase() === 'true' || shared === '') return [];
  const receivers = channel.operations.filter(({ action, replyTo }) => action === 'receive' && !replyTo);
  return (channel.operations.length === 0 && shared !== undefined ? [channel] : receivers).map((target) => {
    const infras = [amqpOf(target), ofChannel].map((binding) => binding.get('x-infra'));
    const lists = [
      ...infras.flatMap((infra) => [infra.get('routingKeys'), infra.get('routingKey')]),
      amqpOf(target).get('cc'),
    ];
    const stated = lists.map(textsIn).find((keys) => keys.length > 0);
    const queue = nameIn(amqpOf(target).get('x-infra').get('queue')) ?? shared;
    return {
      ...running,
      target,
      channel,
      queue: queue && withVariables(queue, variables),
      keys: (stated ?? (channel.isDynamic ? [] : [channel.address])).map((key) =>
        patternOf(withVariables(key, variables)),
      ),
      statesKeys: stated !== undefined,
      statesHeaders: infras.some((infra) => infra.has('headers')),
    };
  });
}

/** The queues that are bound with one of its keys, or else those that would get what is sent with one. */
function queuesFitting({ keys, type, bindings, statesKeys, exchange }: Subscriber): Binding[] {
  const hasNoKey = keys.length === 0 || (!statesKeys && keys[0] === exchange.name);
  if (type !== 'topic' && type !== 'direct') return [...bindings];
  const exact = bindings.filter(({ routingKey }) => keys.includes(routingKey));
  if (exact.length > 0) return exact;
  const covers = ({ routingKey }: Binding): boolean =>
    type === 'topic' && keys.some((key) => topicFilter(routingKey).covers(topicFilter(key)));
  return bindings.filter((binding) => hasNoKey || covers(binding));
}

/** One name if the documents leave no doubt. A queue that another application reads or describes is not this one's. */
function candidatesOf(subscriber: Subscriber, flow: FlowGraph, nodes: ReadonlyMap<string, FlowNode>): string[] {
  const application = subscriber.channel.application.name;
  const fitting = queuesFitting(subscriber);
  const nodeOf = (binding: Binding): FlowNode | undefined => nodes.get(destinationId(binding));
  const readers = (binding: Binding): string[] =>
    flow.edges.filter(({ kind, from }) => kind === 'receive' && from === nodeOf(binding)).map(({ to }) => to.name);
  const own = fitting.filter((binding) => nodeOf(binding)?.owner === application);
  const tiers = [
    own.filter((binding) => nodeOf(binding)?.at === subscriber.target.at),
    own.filter((binding) => readers(binding).length === 0),
    fitting.filter((binding) => !nodeOf(binding)?.owner && readers(binding).length === 0),
    own,
  ];
  return sortedUnique((tiers.find((tier) => tier.length > 0) ?? []).map(({ destination }) => destination));
}

/** What makes the document's own binding one that runs, where the document does not state another. */
function selectionOf(subscriber: Subscriber, queue: string): JsonObject {
  const { type, keys, statesKeys, statesHeaders } = subscriber;
  const bindings = subscriber.bindings.filter(({ destination }) => destination === queue);
  if (type === 'headers') {
    const { 'x-match': match, ...headers } = bindings.find((each) => HeadersFilter.of(each.arguments))?.arguments ?? {};
    if (statesHeaders || Object.keys(headers).length === 0) return {};
    return { headers, match: String(match).startsWith('any') ? 'any' : 'all' };
  }
  const routingKeys = bindings.filter((each) => isPlain(each, type)).map(({ routingKey }) => routingKey);
  const isSettled = (statesKeys && subscriber.queue !== undefined) || keys.some((key) => routingKeys.includes(key));
  return isSettled || routingKeys.length === 0 ? {} : { routingKeys };
}

const wordsIn = (name: string): string => `-${name.toLowerCase().replace(/[^a-z0-9]+/g, '-')}-`;

/** `bindings` are those of the broker. */
export function matchDocuments(
  existing: CompiledEnvironment,
  bindings: readonly Binding[],
  typeOf: SourceType,
): Matches {
  const { flow } = existing.topology;
  const nodes = new Map(flow.nodes.map((node) => [node.id, node]));
  const patches: Patch[] = [];
  const disagreements: Disagreement[] = [];
  const subscribers: Subscriber[] = [];
  for (const [id, all] of groupBy(bindings, sourceId) as Map<string, [Binding, ...Binding[]]>) {
    const exchange = nodes.get(id);
    if (!exchange) continue;
    const type = typeOf(all[0]);
    const running = { exchange, type, bindings: all.filter(({ destinationKind }) => destinationKind === 'queue') };
    const channels = [...new Set(exchange.entries.map(({ channel }) => channel))].filter(
      ({ application }) => application.provisioned,
    );
    subscribers.push(...channels.flatMap((channel) => subscribersOf(channel, existing.environment.variables, running)));
    // Its type decides what is bound, and giving one would make the exchange this document's.
    const needsType =
      !exchange.owner && !builtInExchanges.has(exchange.name) && /^(direct|fanout|headers)$/.test(type ?? '');
    const naming = channels.find((channel) => amqpOf(channel).has('exchange'));
    if (needsType && naming && !amqpOf(naming).get('exchange').has('type'))
      patches.push(onBinding(naming, { exchange: { type, 'x-infra': { owned: false } } }));
  }

  const candidates = new Map(
    subscribers.filter(({ queue }) => queue === undefined).map((each) => [each, candidatesOf(each, flow, nodes)]),
  );
  for (const subscriber of subscribers) {
    const { target, channel, exchange } = subscriber;
    const application = channel.application.name;
    const fitting = candidates.get(subscriber) ?? [];
    const isContested = [...candidates].some(
      ([other, names]) =>
        other.channel.application.name !== application && names.some((name) => fitting.includes(name)),
    );
    const isGuess = fitting.length > 1 || isContested;
    const names = isGuess ? fitting.filter((name) => wordsIn(name).includes(wordsIn(application))) : fitting;
    const found = names.length === 1 ? names[0] : undefined;
    if (isGuess && 'id' in target) {
      const difference = found
        ? `It names no queue, and ${quote(found)} was taken because that has the application's name in it. Check the overlay.`
        : `It names no queue, and could read ${listed(fitting.map(quote))} from ${quote(exchange.name)}. Name one as x-infra.queue in its overlay.`;
      disagreements.push({ subject: `operation ${quote(target.id)} of ${quote(application)}`, difference });
    }
    const queue = subscriber.queue ?? found;
    const infra = {
      ...(found !== undefined && { queue: { name: found } }),
      ...(queue !== undefined && selectionOf(subscriber, queue)),
    };
    if (Object.keys(infra).length > 0) patches.push(onBinding(target, { 'x-infra': infra }));
  }
  return { patches, disagreements };
}
