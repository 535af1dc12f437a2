import type { FlowNode } from '../../flow/graph';
import type { ResourceContext } from '../../model/resource-context';
import { isDefined } from '../../support/collections';
import { stableJson } from '../../support/json';
import { escapeRegExp } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import { block, json, optionalSecret, optionalVariable, sortedPairs, type Text } from '../../terraform/values';
import { anyOf } from './expressions';
import { HeadersFilter, directFilter } from './filters';
import { canBeFull } from './model/queues';
import type { Binding, DeadLetterRoute, Exchange, Model, Queue, Vhost } from './model/types';
import { defaultExchange, keyIn, qualified } from './names';
import { rabbitmqSetting } from './settings';

function policyDefinition(queue: Queue, route: DeadLetterRoute | undefined): Map<string, string> {
  const { type, settings } = queue;
  const overflow = (canBeFull(queue) && settings.overflow) || 'reject-publish';
  // A quorum queue holds on to a dead letter until its target has it, but only with this strategy and this overflow.
  const confirms = type === 'quorum' && route !== undefined && overflow === 'reject-publish';
  const limits = sortedPairs({
    'message-ttl': settings.messageTtl,
    'max-length': settings.maxLength,
    'max-length-bytes': settings.maxLengthBytes,
    'max-age': settings.maxAge,
    'delivery-limit': settings.deliveryLimit,
    'dead-letter-exchange': route?.exchange.name === defaultExchange ? '' : route?.exchange.physicalName,
    'dead-letter-routing-key': route?.routingKey,
    'dead-letter-strategy': confirms ? 'at-least-once' : undefined,
  });
  const definition = new Map(limits.map(([key, value]) => [key, String(value)]));
  // A classic queue has it before it needs it: see `addPolicies`.
  if (canBeFull(queue) || confirms || (type === 'classic' && limits.length > 0)) definition.set('overflow', overflow);
  return definition;
}

/** Adds the parts of the model, each after those that it refers to. */
export class Resources {
  private readonly vhosts = new Map<Vhost, Resource<'rabbitmq_vhost'>>();
  private readonly named = new Map<Exchange | Queue, Resource<'rabbitmq_exchange' | 'rabbitmq_queue'>>();
  private readonly bindings = new Map<Binding | undefined, Resource>();

  constructor(private readonly context: ResourceContext) {}

  /** For the `vhost` argument of what lives in it. */
  vhostName(vhost: Vhost): Text {
    return this.vhosts.get(vhost)?.attribute('name') ?? vhost.physicalName;
  }

  node(target: Exchange | Queue): FlowNode {
    const { kind, noun, name, at, owner, vhost } = target;
    const common = { type: qualified(`amqp-${kind}`, vhost.name), noun, name, at, owner };
    if (kind === 'exchange') return this.context.node({ ...common, kind: 'topic' });
    const isStream = target.type === 'stream';
    return this.context.node({
      ...common,
      kind,
      copiesToReaders: isStream,
      canDeadLetter: !isStream && !target.getsDeadLetters,
    });
  }

  addVhost(vhost: Vhost): void {
    const resource = this.context.resource({
      type: 'rabbitmq_vhost',
      key: [vhost.name],
      args: { name: vhost.physicalName },
      at: vhost.at,
      // One stack for each: in a common one, a team's run would delete those that it does not use.
      sharedAs: `vhost-${vhost.name}`,
      importId: () => vhost.physicalName,
      // These are the operators' to set.
      ignoreChanges: ['default_queue_type', 'description', 'max_connections', 'max_queues', 'tracing'],
    });
    this.vhosts.set(vhost, resource);
  }

  addExchange(exchange: Exchange): void {
    const { vhost, physicalName: name, type, at, owner } = exchange;
    const { durable = true, autoDelete = false } = exchange.settings;
    const node = this.node(exchange);
    if (exchange.isBuiltIn) return;
    const resource = this.context.resource({
      type: 'rabbitmq_exchange',
      key: keyIn(vhost.name, exchange.name),
      args: { name, vhost: this.vhostName(vhost), settings: block({ type, durable, auto_delete: autoDelete }) },
      at,
      owner,
      node,
      importId: () => `${name}@${vhost.physicalName}`,
      // Any difference would replace it, and take everyone's bindings along.
      ignoreChanges: [this.context.environment.adopts(node) ? 'settings' : 'settings[0].arguments'],
    });
    this.named.set(exchange, resource);
  }

  addQueue(queue: Queue): void {
    const { context } = this;
    const { vhost, physicalName: name, type, at, owner } = queue;
    const { durable = true, autoDelete = false, maxPriority, singleActiveConsumer } = queue.settings;
    const common = { at, owner, node: this.node(queue) };
    const key = keyIn(vhost.name, queue.name);
    const lifetime = { durable, auto_delete: autoDelete };
    // The type is always there, so that no default of the broker's decides it.
    const textual = { 'x-queue-type': type };
    const all = {
      ...textual,
      'x-max-priority': maxPriority,
      'x-single-active-consumer': singleActiveConsumer || undefined,
    };
    // The provider sends `arguments` as text, and reads them back into it only if all are.
    const args =
      maxPriority === undefined && !singleActiveConsumer ? { arguments: textual } : { arguments_json: json(all) };

    // The provider replaces a queue whose arguments on the broker differ at all, as those of one made by hand do. So it
    // is told to ignore them, and the queue is replaced only when this record of what the documents declare changes.
    // An edit of its text replaces users' queues: never change it for the same settings.
    const input = json({ ...lifetime, arguments: all });
    const record = context.resource({ type: 'terraform_data', key: ['queue', ...key], args: { input }, ...common });
    const resource = context.resource({
      type: 'rabbitmq_queue',
      key,
      args: { name, vhost: this.vhostName(vhost), settings: block({ ...lifetime, ...args }) },
      ...common,
      importId: () => `${name}@${vhost.physicalName}`,
      ignoreChanges: ['settings'],
      replaceTriggeredBy: context.environment.adopts(common.node) ? [] : [{ resource: record }],
    });
    this.named.set(queue, resource);
  }

  addBinding(binding: Binding): void {
    const { source, destination, routingKey, filter, at, owner } = binding;
    const [from, to] = [this.named.get(source), this.named.get(destination)];
    const headers = filter instanceof HeadersFilter ? stableJson(filter.arguments) : undefined;
    const detail = headers ?? routingKey;
    const ends = [source.name, destination.kind === 'queue' ? 'to' : 'to-exchange', destination.name];
    // It has no importId: creating a binding that exists changes nothing, where importing a missing one fails.
    const resource = this.context.resource({
      type: 'rabbitmq_binding',
      key: keyIn(source.vhost.name, ...ends, ...(detail === '' ? [] : [detail])),
      args: {
        vhost: this.vhostName(source.vhost),
        source: from?.attribute('name') ?? source.physicalName,
        destination: to?.attribute('name') ?? destination.physicalName,
        destination_type: destination.kind,
        routing_key: routingKey === '' ? undefined : routingKey,
        arguments_json: headers,
      },
      at,
      owner,
      isWiring: true,
      // The broker drops a binding with either end, while its arguments stay the same.
      replaceTriggeredBy: [from, to].filter(isDefined).map((end) => ({ resource: end })),
    });
    this.bindings.set(binding, resource);
    const needs = [resource];
    this.context.connect({ kind: 'route', from: this.node(source), to: this.node(destination), at, filter, needs });
  }

  /** Limits are a policy, which changes in place. As arguments of the queue, each change would replace it. */
  addPolicies(queue: Queue, route: DeadLetterRoute | undefined): void {
    const { context } = this;
    const { vhost, physicalName, at, owner } = queue;
    const limits = policyDefinition(queue, route);
    if (limits.size === 0) return;
    const node = this.node(queue);
    const pattern = anyOf([escapeRegExp(physicalName)]);
    const highest = context.environment.get(rabbitmqSetting)?.policyPriority ?? 100;
    const add = (isGuard: boolean, definition: Map<string, string>, after: (Resource | undefined)[]): Resource =>
      context.resource({
        type: 'rabbitmq_policy',
        key: keyIn(vhost.name, queue.name, ...(isGuard ? ['overflow'] : [])),
        args: {
          name: `${isGuard ? 'asyncapi.overflow' : 'asyncapi'}-${physicalName}`,
          vhost: this.vhostName(vhost),
          // Older brokers refuse the names of single types, such as quorum_queues.
          policy: block({ pattern, apply_to: 'queues', priority: isGuard ? highest - 1 : highest, definition }),
        },
        at,
        owner,
        node,
        // No message may expire before the way to its dead-letter queue is there, and bindings are wiring.
        isWiring: true,
        dependsOn: [this.named.get(queue), ...after].filter(isDefined),
      });

    // A classic queue applies a new length before it reads the overflow beside it, and so would drop what waits past the
    // limit. A lesser policy tells it the overflow first.
    const overflow = limits.get('overflow') ?? 'drop-head';
    const needsGuard = queue.type === 'classic' && canBeFull(queue) && overflow !== 'drop-head';
    const guard = needsGuard ? add(true, new Map([['overflow', overflow]]), []) : undefined;
    const policy = add(false, limits, [guard, route && (this.bindings.get(route.binding) ?? this.named.get(route.to))]);
    if (!route) return;
    const exchange = this.node(route.exchange);
    context.connect({ kind: 'dead-letter', from: node, to: exchange, at: route.at, needs: [policy] });
    if (route.exchange.name !== defaultExchange) return;
    const filter = directFilter(route.to.physicalName);
    context.connect({ kind: 'route', from: exchange, to: this.node(route.to), at: route.at, filter });
  }
}

export function addResources(context: ResourceContext, model: Model): Resources {
  const { endpoint, username, providerVersion } = context.environment.get(rabbitmqSetting) ?? {};
  context.provider({
    name: 'rabbitmq',
    source: 'cyrilgdn/rabbitmq',
    minimumVersion: '1.10.1',
    version: providerVersion,
    location: endpoint && `the broker ${endpoint.replace(/\/$/, '')}`,
    args: {
      endpoint:
        endpoint?.replace(/\/$/, '') ?? optionalVariable('rabbitmq_endpoint', "The URL of RabbitMQ's management API."),
      username: username ?? optionalVariable('rabbitmq_username', 'A RabbitMQ administrator.'),
      password: optionalSecret('rabbitmq_password', "That administrator's password."),
    },
  });
  const resources = new Resources(context);
  for (const vhost of model.vhosts) if (!vhost.exists) resources.addVhost(vhost);
  for (const exchange of model.exchanges) resources.addExchange(exchange);
  for (const queue of model.queues) resources.addQueue(queue);
  for (const binding of model.bindings) resources.addBinding(binding);
  for (const queue of model.queues) resources.addPolicies(queue, model.deadLetterRoutes.get(queue));
  for (const { channel, target, routingKey, operations } of model.entries)
    context.enter(channel, resources.node(target), routingKey, operations);
  return resources;
}
