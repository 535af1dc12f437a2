import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { Application } from '../../documents/model';
import type { BuildContext } from '../../model/legacy';
import { placeOf } from '../../shapes';
import { groupBy, sortedBy } from '../../support/collections';
import { quote } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import { block } from '../../terraform/values';
import type { Broker } from './broker';
import { amqpCodes } from './codes';
import type { Exchange } from './exchanges';
import { anyOf, noKey, templateExpression } from './expressions';
import { expandKey } from './keys';
import type { Interest, Use } from './mentions';
import { defaultExchange, keyIn } from './names';
import type { Queue } from './queues';
import { Rights } from './rights';
import type { Route } from './routes';
import { rabbitmqDeclares, rabbitmqSetting, rabbitmqUser } from './settings';
import type { Vhost } from './vhosts';

const serverNamed = 'amq\\.gen-.*';
const directReplyTo = 'amq\\.rabbitmq\\.reply-to';

/** A compiled expression takes two bytes for each character, and may have 65,535. */
const longestExpression = 30_000;

class AccessBuilder {
  private readonly routesInto: Map<Exchange | Queue, Route[]>;

  constructor(
    private readonly context: BuildContext,
    private readonly broker: Broker,
    routes: readonly Route[],
  ) {
    this.routesInto = groupBy(routes, ({ destination }) => destination);
  }

  build(user: string, vhost: Vhost, uses: readonly Use[]): Resource[] {
    const rights = new Rights();
    for (const use of uses) this.grant(rights, user, use);
    const [{ name: owner, at }] = sortedBy(
      uses.map(({ operation }) => operation.channel.application),
      ({ name }) => name,
    ) as [Application];
    if (user === this.context.environment.get(rabbitmqSetting)?.username) {
      const message = `${quote(owner)} has the user ${quote(user)}, as whom Terraform logs in and would lock itself out.`;
      this.context.report(codes['invalid-config'], at, message, 'Give the application a user of its own.');
    }
    const expression = (alternatives: Set<string>, otherwise?: string): string =>
      this.checked(user, at, anyOf(alternatives, otherwise));
    const common = { key: keyIn(vhost.name, user), at, owner, isWiring: true };
    const topics = sortedBy(rights.topics, ([exchange]) => exchange).map(([exchange, { write, read }]) =>
      block({ exchange, write: expression(write, noKey), read: expression(read, noKey) }),
    );
    const restrictions =
      topics.length === 0
        ? []
        : [
            this.context.resource({
              type: 'rabbitmq_topic_permissions',
              args: { user, vhost: vhost.reference, permissions: topics },
              ...common,
            }),
          ];
    const { configure, write, read } = rights.names;
    const permissions = block({ configure: expression(configure), write: expression(write), read: expression(read) });
    return [
      this.context.resource({
        type: 'rabbitmq_permissions',
        args: { user, vhost: vhost.reference, permissions },
        ...common,
        // The other way round, the user could use every routing key for a moment.
        dependsOn: restrictions,
      }),
    ];
  }

  private checked(user: string, at: Position, expression: string): string {
    if (Buffer.byteLength(expression.replace(/\\(.)/g, '$1')) > longestExpression) {
      const message = `The permissions of user ${quote(user)} name more than ${longestExpression} characters' worth of queues, exchanges or keys.`;
      const hint = 'Split the application, or remove its rabbitmqUser and grant by a pattern of your own.';
      this.context.report(amqpCodes['amqp-permission-size'], at, message, hint);
    }
    return expression;
  }

  private keysOf(exchange: Exchange, interest: Interest | undefined): string[] {
    if (exchange.type !== 'topic') return [];
    return interest?.keys.length ? interest.keys.flatMap((key) => expandKey(this.context, key, 'topic')) : ['#'];
  }

  private grant(rights: Rights, user: string, use: Use): void {
    const { context, broker } = this;
    const { operation } = use;
    const declares = context.environment.forApplication(operation.channel.application.name, rabbitmqDeclares);
    if (use.kind === 'publish') {
      const exchange = broker.exchange(use.exchange);
      rights.allowOnExchange(exchange, 'write', this.keysOf(exchange, use.interest));
      if (declares) rights.allowDeclaring(exchange);
    } else if (use.kind === 'temporary') {
      const { name } = use;
      const queue = name === undefined ? serverNamed : templateExpression(context.environment.physicalName(name), '.+');
      rights.allow(queue, 'configure', 'read');
      if (!use.exchange) return name === undefined ? rights.allow(directReplyTo, 'read') : undefined;
      const exchange = broker.exchange(use.exchange);
      rights.allow(queue, 'write');
      rights.allowOnExchange(exchange, 'read', this.keysOf(exchange, use.interest));
      if (declares) rights.allowDeclaring(exchange);
    } else if (use.kind === 'queue' && operation.action === 'receive') {
      const queue = broker.queue(use.queue);
      rights.allowOn(queue, 'read');
      if (declares) this.grantDeclaring(rights, queue);
    } else {
      rights.allowOn({ physicalName: defaultExchange }, 'write');
      if (declares && use.kind === 'queue') rights.allowDeclaring(broker.queue(use.queue));
      const message = `User ${quote(user)} publishes through the default exchange, and so can reach every queue of the virtual host.`;
      const hint = use.kind === 'queue' ? 'To narrow that, name an exchange in the binding.' : 'Replies need no less.';
      context.report(amqpCodes['amqp-default-exchange-access'], operation.at, message, hint);
    }
  }

  private grantDeclaring(rights: Rights, queue: Queue): void {
    if (rights.bound.has(queue)) return;
    rights.bound.add(queue);
    rights.allowDeclaring(queue);
    for (const { source, routingKey } of this.routesInto.get(queue) ?? []) {
      rights.allowOn(queue, 'write');
      rights.allowDeclaring(source);
      rights.allowOnExchange(source, 'read', [routingKey]);
    }
  }
}

/**
 * Lets each application's user do what its operations say. A user has one set of permissions in a virtual host, so
 * applications that share one share that. Returns what each use needs.
 */
export function buildAccess(
  context: BuildContext,
  broker: Broker,
  uses: readonly Use[],
  routes: readonly Route[],
): Map<Use, Resource[]> {
  const builder = new AccessBuilder(context, broker, routes);
  const needs = new Map<Use, Resource[]>();
  const userOf = ({ operation }: Use): string | undefined =>
    context.environment.forApplication(operation.channel.application.name, rabbitmqUser);
  for (const settings of context.environment.settings.applications?.values() ?? []) {
    if (!settings[rabbitmqDeclares.key] || settings[rabbitmqUser.key] !== undefined) continue;
    const message = 'Without a user, "rabbitmqDeclares" has no effect.';
    context.report(codes['ignored-setting'], placeOf(settings, rabbitmqDeclares.key), message, 'Set "rabbitmqUser".');
  }
  for (const [user, ofUser] of groupBy(uses, userOf)) {
    if (user === undefined) continue;
    for (const [name, inVhost] of groupBy(ofUser, ({ vhost }) => vhost)) {
      const resources = builder.build(user, broker.vhosts.get(name, (inVhost[0] as Use).operation.at), inVhost);
      for (const use of inVhost) needs.set(use, resources);
    }
  }
  return needs;
}
