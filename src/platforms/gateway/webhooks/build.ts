import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Operation } from '../../../documents/model';
import type { BuildContext } from '../../../model/legacy';
import { mergeSettings } from '../../../model/ownership';
import { layered, picked, type Read } from '../../../shapes';
import { groupBy, isDefined } from '../../../support/collections';
import { quote, shortHash } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import { block, json } from '../../../terraform/values';
import { serviceRole } from '../../aws-common/iam/identities';
import { policyDocument } from '../../aws-common/iam/resource-policy';
import { localArn } from '../../aws-common/provider';
import { tagsFor } from '../../aws-common/tags';
import { exposeQueue } from '../../aws/access';
import { checkKey } from '../../aws/sqs/policy';
import type { BuiltQueue } from '../../aws/sqs/resources';
import type { Use } from '../access';
import { httpBindingOf, methodOf, webhook } from '../bindings';
import { gatewayCodes } from '../codes';
import { urlNode } from '../destinations';
import { MethodFilter } from '../filters';
import { checkMethod } from '../http/requests';
import { nameFrom } from '../names';
import { auxiliaryQueue } from '../queues';
import { buildConnections, eventName, loginOf, type Login } from './connections';
import type { Delivery } from './receivers';
import { checkMessages, endpointOf, mappingOf } from './requests';

/** An application's own bus, so that the right to put events on it is the right to send its webhooks and no others. */
interface Bus {
  readonly owner: string;
  readonly name: string;
  readonly resource: Resource;
}

interface Receiver {
  readonly bus: Bus;
  readonly deadLetters: BuiltQueue;
  readonly deadLetterPolicy: Resource;
  readonly connections: ReadonlyMap<Login, Resource>;
}

const rulesPerBus = 300;

function buildBus(context: BuildContext, owner: string, at: Position): Bus {
  const name = context.environment.physicalName(`${owner}-webhooks`);
  const args = { name, tags: tagsFor(context) };
  const common = { key: [owner], at, owner, isWiring: true };
  return {
    owner,
    name,
    resource: context.resource({ type: 'aws_cloudwatch_event_bus', ...common, args, importId: () => name }),
  };
}

function buildDeadLetters(
  context: BuildContext,
  bus: Bus,
  receiver: string,
  at: Position,
): Omit<Receiver, 'connections'> {
  const { owner } = bus;
  const deadLetters = auxiliaryQueue(context, {
    name: nameFrom(owner, receiver, 'webhook-dlq'),
    at,
    owner,
    holdsDeadLetters: true,
  });
  checkKey(context, deadLetters, at, 'EventBridge');
  exposeQueue(context, owner, deadLetters);
  const statement = {
    Sid: 'AllowEventBridgeRules',
    Effect: 'Allow',
    Principal: { Service: 'events.amazonaws.com' },
    Action: 'sqs:SendMessage',
    Resource: deadLetters.arn,
    Condition: { ArnLike: { 'aws:SourceArn': localArn(context, 'events', `rule/${bus.name}/*`) } },
  };
  const deadLetterPolicy = context.resource({
    type: 'aws_sqs_queue_policy',
    key: [deadLetters.queue.name],
    args: { queue_url: deadLetters.url, policy: policyDocument([statement]) },
    at,
    owner,
    isWiring: true,
    node: deadLetters.node,
  });
  return { bus, deadLetters, deadLetterPolicy };
}

/** What the application calls the event: the same in every environment, whichever receivers it has. */
function eventTypeOf(operation: Operation): string {
  const type = `${methodOf(operation)} ${operation.channel.address}`;
  return type.length <= 128 && /^[ -~]+$/.test(type)
    ? type
    : `${type.replace(/[^ -~]/g, '?').slice(0, 119)}-${shortHash(type)}`;
}

function settingsOf(context: BuildContext, subject: string, logins: readonly Login[]): Read<typeof webhook.shape> {
  const { name, operation } = (logins[0] as Login).delivery;
  const documented = logins
    .map(({ delivery }) => httpBindingOf(delivery.operation)?.['x-infra'])
    .map((infra) => infra && picked(infra, 'maxRetries', 'maxEventAge', 'rateLimit'));
  const agreed = layered<Read<typeof webhook.shape>>(
    operation.at,
    mergeSettings(context, subject, operation.at, documented),
  );
  return context.environment.tune(webhook, [name, operation.channel.address], operation.at, agreed);
}

/** `logins` are of the operations that make one request to one receiver. */
function buildWebhook(context: BuildContext, receiver: Receiver, logins: readonly Login[]): Use[] {
  const { bus, deadLetters, deadLetterPolicy, connections } = receiver;
  const { owner } = bus;
  const first = logins[0] as Login;
  const { delivery } = first;
  const { at } = delivery.operation;
  const type = eventTypeOf(delivery.operation);
  const subject = `webhook ${quote(type)} to ${quote(delivery.name)}`;
  const other = logins.find(
    (login) => login.delivery.path !== delivery.path || connections.get(login) !== connections.get(first),
  );
  if (other) {
    const message = `The ${subject} is documented with different URLs or security schemes.`;
    const hint = 'Make them equal, or select one of the servers in asyncapi-tf.yaml.';
    context.report(codes['conflicting-settings'], other.delivery.operation.at, message, hint, {
      related: [{ at, message: 'The other is here.' }],
    });
  }
  const endpoint = endpointOf(context, delivery);
  if (endpoint === undefined) return [];
  const settings = settingsOf(context, `The ${subject}`, logins);
  const { isWrapped, httpTarget } = mappingOf(context, logins, delivery.path, subject);

  const key = [owner, delivery.name, type];
  const name = eventName(context, key);
  const tags = tagsFor(context, settings.tags);
  const node = context.node({
    type: 'webhook',
    kind: 'topic',
    noun: 'webhook',
    name: key.join(' '),
    at,
    owner,
    tags: tags ?? new Map(),
    hasFixedName: true,
  });
  const common = { key, at, owner, isWiring: true, node };
  const method = methodOf(delivery.operation);
  const destination = context.resource({
    type: 'aws_cloudwatch_event_api_destination',
    ...common,
    args: {
      name,
      connection_arn: connections.get(first)?.attribute('arn'),
      http_method: method,
      invocation_endpoint: endpoint,
      invocation_rate_limit_per_second: settings.rateLimit,
    },
    importId: () => name,
  });
  const permissions = [{ actions: ['events:InvokeApiDestination'], resource: destination.attribute('arn') }];
  const { role, policy } = serviceRole(context, {
    key: ['webhook', ...key],
    service: 'events.amazonaws.com',
    permissions,
    owner,
    at,
  });
  const onBus = { event_bus_name: bus.resource.attribute('name') };
  const rule = context.resource({
    type: 'aws_cloudwatch_event_rule',
    ...common,
    args: { name, ...onBus, event_pattern: json({ source: [owner], 'detail-type': [type] }), tags },
    importId: () => `${bus.name}/${name}`,
  });
  const target = context.resource({
    type: 'aws_cloudwatch_event_target',
    ...common,
    args: {
      ...onBus,
      rule: rule.attribute('name'),
      target_id: 'webhook',
      arn: destination.attribute('arn'),
      role_arn: role.attribute('arn'),
      input_path: isWrapped ? '$.detail.body' : '$.detail',
      http_target: httpTarget,
      retry_policy: block({
        maximum_retry_attempts: settings.maxRetries ?? 185,
        maximum_event_age_in_seconds: settings.maxEventAge ?? 86_400,
      }),
      dead_letter_config: block({ arn: deadLetters.arn }),
    },
    dependsOn: [policy, deadLetterPolicy],
    importId: () => `${bus.name}/${name}/webhook`,
  });

  const to = urlNode(context, delivery.receiver.url ?? delivery.name, at);
  context.connect({
    kind: 'route',
    from: node,
    to,
    at,
    filter: new MethodFilter(method),
    needs: [rule, target, destination, policy],
  });
  context.connect({ kind: 'dead-letter', from: node, to: deadLetters.node, at, needs: [deadLetterPolicy] });
  context.expose(owner, 'webhooks', type, {
    eventBusName: bus.name,
    source: owner,
    detailType: type,
    detail: isWrapped ? 'wrapped' : 'body',
  });
  const putEvents = [{ actions: ['events:PutEvents'], resource: localArn(context, 'events', `event-bus/${bus.name}`) }];
  for (const channel of new Set(logins.map((login) => login.delivery.operation.channel))) context.enter(channel, node);
  return [{ application: delivery.operation.channel.application, action: 'send', node, at, permissions: putEvents }];
}

export function buildWebhooks(context: BuildContext, deliveries: readonly Delivery[]): Use[] {
  for (const operation of new Set(deliveries.map((delivery) => delivery.operation))) checkMessages(context, operation);
  const logins = deliveries
    .filter(({ operation }) => checkMethod(context, operation, 'EventBridge'))
    .map((delivery) => loginOf(context, delivery))
    .filter(isDefined);
  const placeOfFirst = ([first]: readonly Login[]): Position => (first as Login).delivery.operation.at;
  return [...groupBy(logins, ({ delivery }) => delivery.operation.channel.application.name)].flatMap(([owner, own]) => {
    const bus = buildBus(context, owner, placeOfFirst(own));
    const uses = [...groupBy(own, ({ delivery }) => delivery.name)].flatMap(([name, toReceiver]) => {
      const receiver = {
        ...buildDeadLetters(context, bus, name, placeOfFirst(toReceiver)),
        connections: buildConnections(context, owner, toReceiver),
      };
      const byType = groupBy(toReceiver, ({ delivery }) => eventTypeOf(delivery.operation));
      return [...byType.values()].flatMap((alike) => buildWebhook(context, receiver, alike));
    });
    if (uses.length > rulesPerBus) {
      const message = `${quote(owner)} has ${uses.length} webhooks, and by default a bus takes ${rulesPerBus} rules.`;
      const hint = 'Have AWS raise the quota, or split the application.';
      context.report(gatewayCodes['gateway-limit'], placeOfFirst(own), message, hint, { severity: 'warning' });
    }
    return uses;
  });
}
