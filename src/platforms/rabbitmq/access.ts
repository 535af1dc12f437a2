import type { Environment } from '../../config/environment';
import type { ResourceContext } from '../../model/resource-context';
import { getOrAdd, groupBy, sortedBy } from '../../support/collections';
import { escapeRegExp } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import { block } from '../../terraform/values';
import { anyOf, keyExpression, noKey, templateExpression } from './expressions';
import type { Binding, Exchange, Model, Queue, Use, User } from './model/types';
import { defaultExchange, keyIn, qualified } from './names';
import type { Resources } from './resources';
import { keyFilter } from './routing-keys';
import { rabbitmqDeclares } from './settings';

const serverNamed = 'amq\\.gen-.*';
const directReplyTo = 'amq\\.rabbitmq\\.reply-to';

/** What one user may do in one virtual host, as the alternatives of regular expressions. */
class Permissions {
  readonly names = { configure: new Set<string>(), write: new Set<string>(), read: new Set<string>() };
  readonly topics = new Map<string, { write: string[]; read: string[] }>();
  private readonly declaredQueues = new Set<Queue>();

  constructor(
    private readonly environment: Environment,
    private readonly bindingsTo: ReadonlyMap<Exchange | Queue, Binding[]>,
  ) {}

  allow({ kind, operation, exchange, queue, keys, name }: Use): void {
    const { configure, write, read } = this.names;
    const target = exchange ?? queue;
    // The client of what is adopted may well declare it, and nobody has asked to take that right away.
    const declares =
      this.environment.forApplication(operation.channel.application.name, rabbitmqDeclares) ?? target?.isAdopted;
    if (declares && target) this.allowDeclaring(target);
    if (exchange) this.allowOnExchange(exchange, kind === 'publish' ? 'write' : 'read', keys.length > 0 ? keys : ['#']);
    if (kind === 'temporary') {
      const own = name === undefined ? serverNamed : templateExpression(this.environment.physicalName(name), '.+');
      for (const permission of exchange ? [configure, write, read] : [configure, read]) permission.add(own);
      if (!exchange && name === undefined) read.add(directReplyTo);
    } else if (queue && operation.action === 'receive') {
      read.add(escapeRegExp(queue.physicalName));
      if (declares && !this.declaredQueues.has(queue)) this.allowBinding(queue);
    } else if (!exchange) write.add(escapeRegExp(defaultExchange));
  }

  /** A topic exchange with no entry is open for every key, so each that is named gets one. */
  private allowOnExchange(exchange: Exchange, permission: 'write' | 'read', keys: readonly string[]): void {
    this.names[permission].add(escapeRegExp(exchange.physicalName));
    if (exchange.type !== 'topic') return;
    const topic = getOrAdd(this.topics, exchange.physicalName, () => ({ write: [], read: [] }));
    for (const key of keys) topic[permission].push(keyExpression(key, permission));
  }

  private allowDeclaring(target: Exchange | Queue): void {
    if (target.kind === 'queue' || !target.isBuiltIn) this.names.configure.add(escapeRegExp(target.physicalName));
  }

  private allowBinding(queue: Queue): void {
    this.declaredQueues.add(queue);
    for (const { source, routingKey } of this.bindingsTo.get(queue) ?? []) {
      this.names.write.add(escapeRegExp(queue.physicalName));
      this.allowDeclaring(source);
      this.allowOnExchange(source, 'read', [routingKey]);
    }
  }
}

export interface WrittenPermissions {
  readonly user: User;
  readonly resource: Resource;
  readonly expressions: readonly string[];
}

function addPermissions(
  context: ResourceContext,
  resources: Resources,
  user: User,
  permissions: Permissions,
): WrittenPermissions {
  for (const use of user.uses) permissions.allow(use);
  const { configure, write, read } = permissions.names;
  const names = { configure: anyOf(configure), write: anyOf(write), read: anyOf(read) };
  const topics = sortedBy(permissions.topics, ([exchange]) => exchange).map(([exchange, keys]) => ({
    exchange,
    write: anyOf(keys.write, noKey),
    read: anyOf(keys.read, noKey),
  }));
  const common = { key: keyIn(user.vhost.name, user.name), at: user.owner.at, owner: user.owner.name, isWiring: true };
  const login = { user: user.name, vhost: resources.vhostName(user.vhost) };
  // Topic permissions come first: the other way round, the user could use every routing key for a moment.
  const dependsOn: Resource[] = [];
  if (topics.length > 0) {
    const args = { ...login, permissions: topics.map((topic) => block(topic)) };
    dependsOn.push(context.resource({ type: 'rabbitmq_topic_permissions', args, ...common }));
  }
  const args = { ...login, permissions: block(names) };
  const resource = context.resource({ type: 'rabbitmq_permissions', args, ...common, dependsOn });
  return {
    user,
    resource,
    expressions: [...Object.values(names), ...topics.flatMap((each) => [each.write, each.read])],
  };
}

/** Lets each application's user do what its operations say, and tells the application the names. */
export function addAccess(context: ResourceContext, model: Model, resources: Resources): WrittenPermissions[] {
  const bindingsTo = groupBy(model.bindings, ({ destination }) => destination);
  // A client that is not deployed again yet still binds its former queue.
  for (const [queue, former] of model.formerQueues)
    bindingsTo.set(former, [...(bindingsTo.get(former) ?? []), ...(bindingsTo.get(queue) ?? [])]);
  const written = model.users.map((user) =>
    addPermissions(context, resources, user, new Permissions(context.environment, bindingsTo)),
  );
  const needs = new Map(written.flatMap(({ user, resource }) => user.uses.map((use) => [use, [resource]])));
  const expose = (application: string, { kind, name, vhost, physicalName }: Exchange | Queue): void =>
    context.expose(application, `${kind}s`, qualified(name, vhost.name), {
      name: physicalName,
      vhost: vhost.physicalName,
    });
  for (const use of model.uses) {
    const { kind, exchange, keys, operation } = use;
    const { action, at, channel } = operation;
    const target = exchange ?? use.queue;
    if (!target) continue;
    const bound = kind === 'temporary' && exchange ? keys.map((key) => keyFilter(exchange.type, key)) : [];
    for (const filter of bound.length > 0 ? bound : [use.headers])
      context.use(channel.application, action, resources.node(target), { at, filter, needs: needs.get(use) });
    expose(channel.application.name, target);
  }
  for (const target of [...model.exchanges, ...model.queues])
    if (target.owner !== undefined) expose(target.owner, target);
  return written;
}
