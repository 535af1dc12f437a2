import type { FlowNode } from '../../../flow/graph';
import { takingOver } from '../../../model/renames';
import type { ResourceContext } from '../../../model/resource-context';
import { placeOf } from '../../../shapes';
import { isDefined } from '../../../support/collections';
import { stableJson } from '../../../support/json';
import { escapeRegExp } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import { block, json, optionalSecret, optionalVariable, type Text } from '../../../terraform/values';
import { asText, exchangeDefinition, queueDefinition, withInherited, withPhysicalNames } from '../definitions';
import { anyOf } from '../expressions';
import { directFilter } from '../filters';
import { patternOfPolicy } from '../model/policies';
import { canBeFull } from '../model/queues';
import type { Binding, DeadLetterRoute, Exchange, Fallback, Model, Queue, Vhost } from '../model/types';
import { defaultExchange, keyIn, qualified } from '../names';
import { lowestPriority } from '../policy-keys';
import { rabbitmqSetting } from '../settings';
import { declarationOf, keptOf, keptOfRecord, settingsOf } from './settings';

function keyOf({ source, destination, routingKey, arguments: args }: Binding): string[] {
  const details = [routingKey, args ? stableJson(args) : ''].filter((detail) => detail !== '');
  const way = destination.kind === 'queue' ? 'to' : 'to-exchange';
  return keyIn(source.vhost.name, source.name, way, destination.name, ...details);
}

/** Adds the parts of the model, each after those that it refers to. */
export class Resources {
  private readonly vhosts = new Map<Vhost, Resource<'rabbitmq_vhost'>>();
  private readonly named = new Map<Exchange | Queue, Resource<'rabbitmq_exchange' | 'rabbitmq_queue'>>();
  private readonly bindings = new Map<Binding | undefined, Resource>();
  private readonly policies = new Map<Exchange | Queue, Resource>();

  constructor(private readonly context: ResourceContext) {}

  /** For the `vhost` argument of what lives in it. */
  vhostName(vhost: Vhost): Text {
    return this.vhosts.get(vhost)?.attribute('name') ?? vhost.physicalName;
  }

  node(target: Exchange | Queue): FlowNode {
    const { kind, noun, name, at, owner, vhost } = target;
    const inherited =
      target.inherited && asText(withPhysicalNames(this.context.environment, target.inherited.definition));
    const common = { type: qualified(`amqp-${kind}`, vhost.name), noun, name, at, owner, inherited };
    if (kind === 'exchange') return this.context.node({ ...common, kind: 'topic' });
    const isStream = target.type === 'stream';
    return this.context.node({
      ...common,
      kind,
      copiesToReaders: isStream,
      canDeadLetter: !isStream && !target.getsDeadLetters,
    });
  }

  addVhost(vhost: Vhost, isShared: boolean): void {
    const resource = this.context.resource({
      type: 'rabbitmq_vhost',
      key: [vhost.name],
      args: { name: vhost.physicalName },
      at: vhost.at,
      // One stack for each: in a common one, a team's run would delete those that it does not use.
      sharedAs: `vhost-${vhost.name}`,
      isProtected: isShared,
      importId: () => vhost.physicalName,
      // These are the operators' to set.
      ignoreChanges: ['default_queue_type', 'description', 'max_connections', 'max_queues', 'tracing'],
    });
    this.vhosts.set(vhost, resource);
  }

  addExchange(exchange: Exchange): void {
    const { vhost, physicalName: name, at, owner } = exchange;
    const settings = block(settingsOf(this.context.environment, exchange));
    const node = this.node(exchange);
    if (exchange.isBuiltIn) return;
    const resource = this.context.resource({
      type: 'rabbitmq_exchange',
      key: keyIn(vhost.name, exchange.name),
      args: { name, vhost: this.vhostName(vhost), settings },
      at,
      owner,
      node,
      importId: () => `${name}@${vhost.physicalName}`,
      ignoreChanges: keptOf(exchange),
    });
    this.named.set(exchange, resource);
  }

  addQueue(queue: Queue): void {
    const { context } = this;
    const { vhost, physicalName: name, at, owner } = queue;
    const common = { at, owner, node: this.node(queue) };
    const key = keyIn(vhost.name, queue.name);
    const { arguments: all, ...lifetime } = declarationOf(context.environment, queue.settings);
    // The provider sends `arguments` as text, and reads them back into it only if all are.
    const isTextual = Object.values(all).every((value) => typeof value === 'string');
    const args = isTextual ? { arguments: asText(Object.entries(all)) } : { arguments_json: json(all) };

    // The provider replaces a queue whose arguments on the broker differ at all, as those of one made by hand do. So it
    // is told to ignore them, and the queue is replaced only when this record of what the documents declare changes.
    // It is the same with and without `adopt`, so that taking that out replaces nothing.
    const input = json(declarationOf(context.environment, queue.unadopted));
    const record = context.resource({
      type: 'terraform_data',
      key: ['queue', ...key],
      args: { input },
      ...common,
      ignoreChanges: keptOfRecord(queue),
    });
    const resource = context.resource({
      type: 'rabbitmq_queue',
      key,
      forgottenKeys:
        queue.withheldDeadLetterQueue === undefined ? [] : [keyIn(vhost.name, queue.withheldDeadLetterQueue)],
      args: { name, vhost: this.vhostName(vhost), settings: block({ ...lifetime, ...args }) },
      ...common,
      importId: () => `${name}@${vhost.physicalName}`,
      ignoreChanges: ['settings'],
      replaceTriggeredBy: queue.isAdopted || queue.isRetired ? [] : [{ resource: record }],
    });
    this.named.set(queue, resource);
  }

  /**
   * Terraform lets only a resource of the same stack trigger a replacement. With split stacks, the wiring therefore has
   * its own record of each end, and its plan makes the bindings again even if it was made before the end was replaced.
   */
  private recordInWiring(end: Exchange | Queue, { owner, at }: Binding): Resource | undefined {
    const { environment } = this.context;
    if (!environment.splitsStacks || owner === undefined || end.owner === undefined) return undefined;
    const input = json(end.kind === 'queue' ? declarationOf(environment, end.unadopted) : settingsOf(environment, end));
    const key = ['bound', owner, end.kind, ...keyIn(end.vhost.name, end.name)];
    const record = this.context.sharedResource({
      type: 'terraform_data',
      key,
      args: { input },
      at,
      owner,
      isWiring: true,
      ignoreChanges: keptOfRecord(end),
    });
    return end.isAdopted ? undefined : record;
  }

  /** `former` is the queue whose equal binding this one takes over from. */
  addBinding(binding: Binding, former: Queue | undefined): void {
    const { source, destination, routingKey, filter, at, owner } = binding;
    const [from, to] = [this.named.get(source), this.named.get(destination)];
    const headers = binding.arguments && stableJson(binding.arguments);
    if (former) this.recordInWiring(former, binding);
    // It has no importId: creating a binding that exists changes nothing, where importing a missing one fails.
    const resource = this.context.resource({
      type: 'rabbitmq_binding',
      key: keyOf(binding),
      ...(former && takingOver(keyOf({ ...binding, destination: former }))),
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
      replaceTriggeredBy: [from, to, this.recordInWiring(source, binding), this.recordInWiring(destination, binding)]
        .filter(isDefined)
        .map((end) => ({ resource: end })),
    });
    this.bindings.set(binding, resource);
    const needs = [resource];
    this.context.connect({ kind: 'route', from: this.node(source), to: this.node(destination), at, filter, needs });
  }

  /** `role` tells the second policy of a queue, and that of an exchange, from the first of a queue with the same name. */
  private addPolicy(
    target: Exchange | Queue,
    role: 'overflow' | 'exchange' | undefined,
    own: ReadonlyMap<string, string>,
    after: (Resource | undefined)[],
  ): Resource {
    const { environment } = this.context;
    const { kind, vhost, physicalName, inherited, at, owner } = target;
    const configured = environment.get(rabbitmqSetting)?.policyPriority ?? 100;
    const highest = Math.max(configured, (inherited?.priority ?? -Infinity) + 2);
    // No document tells what policy a retired queue has. One that exists is kept, and one that does not has no effect.
    const isKept = target.kind === 'queue' && target.isRetired;
    const resource = this.context.resource({
      type: 'rabbitmq_policy',
      key: keyIn(vhost.name, target.name, ...(role ? [role] : [])),
      args: {
        name: `asyncapi${role ? `.${role}` : ''}-${physicalName}`,
        vhost: this.vhostName(vhost),
        policy: block({
          pattern: anyOf([escapeRegExp(physicalName)]),
          // Older brokers refuse the names of single types, such as quorum_queues.
          apply_to: `${kind}s`,
          priority: isKept ? lowestPriority : role === 'overflow' ? highest - 1 : highest,
          definition: isKept
            ? new Map([['queue-leader-locator', 'client-local']])
            : withInherited(environment, target, own),
        }),
      },
      at,
      owner,
      node: this.node(target),
      ignoreChanges: isKept ? ['policy'] : undefined,
      // No message may expire before the way to its dead-letter queue is there, and bindings are wiring.
      isWiring: true,
      dependsOn: [this.named.get(target), ...after].filter(isDefined),
    });
    this.policies.set(target, resource);
    return resource;
  }

  addSharedPolicy({ policy, vhost }: Model['policies'][number], isShared: boolean): void {
    const { environment } = this.context;
    const { name = '', pattern = '', applyTo = 'all', priority = 0 } = policy;
    const definition = asText(withPhysicalNames(environment, policy.definition));
    const expression = patternOfPolicy(policy);
    this.context.resource({
      type: 'rabbitmq_policy',
      key: ['policies', ...keyIn(vhost.name, name)],
      args: {
        name: environment.physicalName(name),
        vhost: this.vhostName(vhost),
        policy: block({ pattern, apply_to: applyTo, priority, definition }),
      },
      at: placeOf(policy),
      sharedAs: 'policies',
      standsAlone: true,
      // RabbitMQ can miss, for good, a queue that is declared while the policy is being set.
      dependsOn: [...this.named].flatMap(([target, resource]) =>
        target.vhost === vhost && (expression?.test(target.physicalName) ?? true) ? resource : [],
      ),
      isProtected: isShared,
      importId: () => `${environment.physicalName(name)}@${vhost.physicalName}`,
    });
  }

  addExchangePolicy(exchange: Exchange): void {
    const definition = exchangeDefinition(this.context.environment, exchange);
    if (definition.size > 0) this.addPolicy(exchange, 'exchange', definition, []);
  }

  addFallback({ from, to }: Fallback): void {
    const policy = from.kind === 'exchange' && from.alternate !== undefined ? this.policies.get(from) : undefined;
    const needs = policy && [policy];
    if (to)
      this.context.connect({
        kind: 'dead-letter',
        from: this.node(from),
        to: this.node(to),
        at: from.at,
        needs,
        isFallback: from.kind === 'exchange',
      });
  }

  /** Limits are a policy, which changes in place. As arguments of the queue, each change would replace it. */
  addQueuePolicies(queue: Queue, route: DeadLetterRoute | undefined): void {
    const { context } = this;
    const limits = queueDefinition(context.environment, queue, route);
    if (limits.size === 0 && !queue.isRetired) return;
    const node = this.node(queue);
    // A classic queue applies a new length before it reads the overflow beside it, and so would drop what waits past the
    // limit. A lesser policy tells it the overflow first.
    const overflow = limits.get('overflow') ?? 'drop-head';
    const needsGuard = !queue.isRetired && queue.type === 'classic' && canBeFull(queue) && overflow !== 'drop-head';
    const guard = needsGuard ? this.addPolicy(queue, 'overflow', new Map([['overflow', overflow]]), []) : undefined;
    const way = route && (this.bindings.get(route.binding) ?? this.named.get(route.to));
    const policy = this.addPolicy(queue, undefined, limits, [guard, way]);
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
  for (const vhost of model.vhosts) if (!vhost.exists) resources.addVhost(vhost, model.sharedVhosts.has(vhost));
  for (const exchange of model.exchanges) resources.addExchange(exchange);
  for (const queue of model.queues) resources.addQueue(queue);
  const keys = new Set(model.formerQueues.size > 0 ? model.bindings.map((each) => stableJson(keyOf(each))) : []);
  for (const binding of model.bindings) {
    const former = binding.destination.kind === 'queue' ? model.formerQueues.get(binding.destination) : undefined;
    const isStillBound = former && keys.has(stableJson(keyOf({ ...binding, destination: former })));
    resources.addBinding(binding, isStillBound ? undefined : former);
  }
  for (const queue of model.queues) resources.addQueuePolicies(queue, model.deadLetterRoutes.get(queue));
  for (const exchange of model.exchanges) resources.addExchangePolicy(exchange);
  for (const policy of model.policies) resources.addSharedPolicy(policy, model.sharedVhosts.has(policy.vhost));
  for (const fallback of model.fallbacks) resources.addFallback(fallback);
  for (const { channel, target, routingKey, operations } of model.entries)
    context.enter(channel, resources.node(target), routingKey, operations);
  return resources;
}
