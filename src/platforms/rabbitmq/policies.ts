import { codes } from '../../diagnostics/codes';
import type { Application } from '../../documents/model';
import { placeOf } from '../../shapes';
import { isDefined } from '../../support/collections';
import { escapeRegExp, quote } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import { block, sortedPairs, type Arguments } from '../../terraform/values';
import type { BuildContext } from '../../topology/context';
import type { QueueSettings } from './bindings';
import type { Broker } from './broker';
import { amqpCodes } from './codes';
import type { DeadLetterRoute } from './dead-letters';
import type { Exchange } from './exchanges';
import { anyOf } from './expressions';
import { directFilter } from './filters';
import { checkKeyLength } from './keys';
import type { RouteRequest } from './mentions';
import { defaultExchange, idOf, keyIn, type Place } from './names';
import type { Queue } from './queues';
import { rabbitmqSetting } from './settings';

/** A dead-letter route, once the type of its exchange is known. */
export interface DeadLettering {
  readonly route: DeadLetterRoute;
  readonly exchange: Exchange;
  readonly queue: Queue;
  /** Absent where messages keep their own. */
  readonly routingKey?: string;
  /** Absent for the default exchange, which needs no binding. */
  readonly request?: RouteRequest;
}

const isDefault = ({ physicalName }: Exchange): boolean => physicalName === defaultExchange;

export function resolveDeadLettering(
  context: BuildContext,
  broker: Broker,
  route: DeadLetterRoute,
  owner: Application | undefined,
): DeadLettering {
  const [exchange, queue] = [broker.exchange(route.exchange), broker.queue(route.queue)];
  const { at } = route;
  if (isDefault(exchange)) {
    if (route.routingKey) {
      const message = 'The default exchange routes by the name of the queue, so "routingKey" has no effect.';
      context.report(codes['ignored-setting'], route.routingKey.at, message, 'Write the name as "queue".');
    }
    return { route, exchange, queue, routingKey: queue.physicalName };
  }
  const isByKey = exchange.type === 'topic' || exchange.type === 'direct';
  const routingKey = route.routingKey?.text ?? (isByKey ? queue.node.name : undefined);
  const keys = routingKey === undefined ? [] : [{ text: routingKey, at: route.routingKey?.at ?? at }];
  const ends: { source: Place; destination: Place } = { source: route.exchange, destination: route.queue };
  return {
    route,
    exchange,
    queue,
    routingKey,
    request: owner && { ...ends, to: 'queue', keys, at, application: owner, isOwn: true },
  };
}

/** The provider sends every value of a policy that looks like an integer as one, which RabbitMQ refuses for these. */
function checkDeadLettering(context: BuildContext, { route, exchange, routingKey }: DeadLettering): void {
  const isInteger = (text = ''): boolean => /^[-+]?\d+$/.test(text);
  const keyAt = route.routingKey?.at ?? route.at;
  const hint = 'Put a letter in it.';
  if (routingKey !== undefined) checkKeyLength(context, routingKey, keyAt);
  if (isInteger(routingKey)) {
    const message = `The provider cannot set the dead-letter routing key ${quote(routingKey ?? '')}, which looks like a number.`;
    context.report(amqpCodes['amqp-routing-key'], keyAt, message, hint);
  }
  if (isInteger(exchange.physicalName)) {
    const message = `The provider cannot set the dead-letter exchange ${quote(exchange.physicalName)}, which looks like a number.`;
    context.report(codes['illegal-name'], route.at, message, hint);
  }
}

const canBeFull = ({ type, maxLength, maxLengthBytes }: QueueSettings): boolean =>
  type !== 'stream' && (maxLength ?? maxLengthBytes) !== undefined;

const isClassic = ({ type = 'classic' }: QueueSettings): boolean => type === 'classic';

function checkLimits({ report }: BuildContext, { node, settings }: Queue, hasDeadLetters: boolean): void {
  const { type, deliveryLimit, overflow } = settings;
  if (type === 'quorum' && !hasDeadLetters && (deliveryLimit !== undefined || node.canDeadLetter)) {
    const limit = deliveryLimit === undefined ? '20 times, from RabbitMQ 4.0 on' : `more than ${deliveryLimit} times`;
    report(
      amqpCodes['amqp-dropped-messages'],
      placeOf(settings, deliveryLimit === undefined ? 'type' : 'deliveryLimit'),
      `Queue ${quote(node.name)} drops a message that is returned ${limit}.`,
      'Set "deadLetter" to true to keep such messages.',
      { severity: deliveryLimit === undefined ? 'note' : 'warning' },
    );
  }
  if (overflow !== undefined && type !== 'stream' && !canBeFull(settings)) {
    const message = `Queue ${quote(node.name)} is never full, so "overflow" has no effect.`;
    report(codes['ignored-setting'], placeOf(settings, 'overflow'), message, 'Set "maxLength" or "maxLengthBytes".');
  }
}

function definitionOf({ settings }: Queue, deadLettering: DeadLettering | undefined): Map<string, string> {
  const overflow = (canBeFull(settings) && settings.overflow) || 'reject-publish';
  // A quorum queue holds on to a dead letter until its target has it, but only with this strategy and this overflow.
  const confirms = settings.type === 'quorum' && deadLettering !== undefined && overflow === 'reject-publish';
  const exchange = deadLettering && (isDefault(deadLettering.exchange) ? '' : deadLettering.exchange.physicalName);
  const limits = sortedPairs({
    'message-ttl': settings.messageTtl,
    'max-length': settings.maxLength,
    'max-length-bytes': settings.maxLengthBytes,
    'max-age': settings.maxAge,
    'delivery-limit': settings.deliveryLimit,
    'dead-letter-exchange': exchange,
    'dead-letter-routing-key': deadLettering?.routingKey,
    'dead-letter-strategy': confirms ? 'at-least-once' : undefined,
  });
  const definition = new Map(limits.map(([key, value]) => [key, String(value)]));
  // A classic queue has it before it needs it: see `buildLimits`.
  if (canBeFull(settings) || confirms || (isClassic(settings) && limits.length > 0))
    definition.set('overflow', overflow);
  return definition;
}

/** Limits are a policy, which changes in place. As arguments of the queue, each change would replace it. */
function buildLimits(
  context: BuildContext,
  queue: Queue,
  definition: Map<string, string>,
  needs: Resource[],
): Resource {
  const { vhost, physicalName, node, settings } = queue;
  const priority = context.environment.get(rabbitmqSetting)?.policyPriority ?? 100;
  const build = (key: string[], name: string, policy: Arguments, dependsOn: Resource[]): Resource =>
    context.resource({
      type: 'rabbitmq_policy',
      key: keyIn(vhost.name, node.name, ...key),
      args: {
        name,
        vhost: vhost.reference,
        // Older brokers refuse the names of single types, such as quorum_queues.
        policy: block({ pattern: anyOf([escapeRegExp(physicalName)]), apply_to: 'queues', ...policy }),
      },
      at: node.at,
      owner: node.owner,
      node,
      // No message may expire before the way to its dead-letter queue is there, and bindings are wiring.
      isWiring: true,
      dependsOn: [queue.resource, ...dependsOn],
    });

  // A classic queue applies a new length before it reads the overflow beside it, and so would drop what waits past the
  // limit. A lesser policy tells it the overflow first.
  const overflow = definition.get('overflow');
  const needsGuard = isClassic(settings) && canBeFull(settings) && overflow !== 'drop-head';
  const guard = { priority: priority - 1, definition: { overflow } };
  const guards = needsGuard ? [build(['overflow'], `asyncapi.overflow-${physicalName}`, guard, [])] : [];
  return build([], `asyncapi-${physicalName}`, { priority, definition }, [...guards, ...needs]);
}

/** `deadLetterings` is by `idOf` the queue that they leave. */
export function buildPolicies(
  context: BuildContext,
  broker: Broker,
  deadLetterings: ReadonlyMap<string, DeadLettering>,
  bindingOf: (request: RouteRequest | undefined) => Resource | undefined,
): void {
  for (const queue of broker.queues.values()) {
    const { node } = queue;
    const deadLettering = deadLetterings.get(idOf({ vhost: queue.vhost.name, name: node.name }));
    const definition = definitionOf(queue, deadLettering);
    if (node.owner !== undefined) checkLimits(context, queue, deadLettering !== undefined);
    if (definition.size === 0) continue;
    const way = deadLettering && (bindingOf(deadLettering.request) ?? deadLettering.queue.resource);
    const policy = buildLimits(context, queue, definition, [way].filter(isDefined));
    if (!deadLettering) continue;
    const { exchange, route, routingKey = '' } = deadLettering;
    if (node.owner !== undefined) checkDeadLettering(context, deadLettering);
    context.connect({ kind: 'dead-letter', from: node, to: exchange.node, at: route.at, needs: [policy] });
    if (isDefault(exchange)) {
      const filter = directFilter(routingKey);
      context.connect({ kind: 'route', from: exchange.node, to: deadLettering.queue.node, at: route.at, filter });
    }
  }
}
