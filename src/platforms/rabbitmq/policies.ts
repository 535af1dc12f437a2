import { codes } from '../../diagnostics/codes';
import type { BuildContext } from '../../model/legacy';
import { placeOf } from '../../shapes';
import { isDefined } from '../../support/collections';
import { escapeRegExp, quote } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import { block, sortedPairs, type Arguments } from '../../terraform/values';
import type { QueueSettings } from './bindings';
import type { Broker } from './broker';
import { amqpCodes } from './codes';
import { checkDeadLettering, routesByQueueName, type DeadLettering } from './dead-letter-keys';
import { anyOf } from './expressions';
import { directFilter } from './filters';
import type { RouteRequest } from './mentions';
import { idOf, keyIn } from './names';
import type { Queue } from './queues';
import { rabbitmqSetting } from './settings';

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
  const exchange =
    deadLettering && (routesByQueueName(deadLettering.exchange) ? '' : deadLettering.exchange.physicalName);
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
    if (routesByQueueName(exchange)) {
      const filter = directFilter(routingKey);
      context.connect({ kind: 'route', from: exchange.node, to: deadLettering.queue.node, at: route.at, filter });
    }
  }
}
