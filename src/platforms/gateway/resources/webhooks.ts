import type { FlowNode } from '../../../flow/graph';
import { keptIfAdopted, keyIdentity, unasked } from '../../../model/adoption';
import { parametersIn } from '../../../model/parameters';
import type { ResourceContext } from '../../../model/resource-context';
import type { Resource } from '../../../terraform/resource';
import type { ArgumentsOf } from '../../../terraform/types';
import { block, concat, json, variable, type Text } from '../../../terraform/values';
import { serviceRole } from '../../aws-common/iam/identities';
import { localArn } from '../../aws-common/provider';
import { tagsFor } from '../../aws-common/tags';
import type { Queue } from '../../aws/model/queues';
import { buildAuxiliaryPolicy, type BuiltQueue } from '../../aws/resources/queues';
import { MethodFilter } from '../filters';
import type { Connection } from '../model/connections';
import type { Bus, Receiver, Webhook } from '../model/webhooks';
import { variableName } from '../names';
import type { Parameter } from '../parameters';
import { urlNode } from './api';

/** What the webhooks to one receiver share. */
interface Shared {
  readonly bus: Bus;
  readonly busName: Text;
  readonly receiver: Receiver;
  readonly deadLetters: BuiltQueue;
  readonly deadLetterPolicy: readonly Resource[];
}

function authParameters(
  { bus: { owner }, receiver }: Shared,
  { kind, scheme, carrier, scopes }: Connection,
): ArgumentsOf<'aws_cloudwatch_event_connection'>['auth_parameters'] {
  const secret = (what: string): Text =>
    variable({
      name: variableName(owner, receiver.name, `${scheme}_${what}`),
      description: `The ${what.replace('_', ' ')} with which ${owner} logs in to ${receiver.name}.`,
      sensitive: true,
    });
  if (kind === 'basic') return block({ basic: block({ username: secret('username'), password: secret('password') }) });
  if (kind === 'bearer')
    return block({ api_key: block({ key: 'Authorization', value: concat('Bearer ', secret('token')) }) });
  if (kind === 'oauth') {
    const scope = scopes.length > 0 ? [block({ key: 'scope', value: scopes.join(' ') })] : [];
    const oauth = block({
      authorization_endpoint: receiver.tokenUrl ?? '',
      http_method: 'POST',
      client_parameters: block({ client_id: secret('client_id'), client_secret: secret('client_secret') }),
      oauth_http_parameters: block({ body: [block({ key: 'grant_type', value: 'client_credentials' }), ...scope] }),
    });
    return block({ oauth });
  }
  if (carrier?.location === 'header') return block({ api_key: block({ key: carrier.name, value: secret('key') }) });
  // EventBridge requires credentials, so a connection that needs none sends a header that is not secret.
  return block({
    api_key: block({ key: 'X-Webhook-Sender', value: owner }),
    invocation_http_parameters:
      carrier && block({ query_string: [block({ key: carrier.name, value: secret('key'), is_value_secret: true })] }),
  });
}

function buildConnection(
  context: ResourceContext,
  shared: Shared,
  connection: Connection,
): Resource<'aws_cloudwatch_event_connection'> {
  const { key, name, at, kind } = connection;
  return context.sharedResource({
    type: 'aws_cloudwatch_event_connection',
    key,
    args: {
      name,
      authorization_type: kind === 'basic' ? 'BASIC' : kind === 'oauth' ? 'OAUTH_CLIENT_CREDENTIALS' : 'API_KEY',
      auth_parameters: authParameters(shared, connection),
    },
    at,
    owner: shared.bus.owner,
    isWiring: true,
    importId: () => name,
    ignoreChanges: keptIfAdopted(
      context.environment,
      keyIdentity('aws_cloudwatch_event_connection', key),
      unasked('description', 'invocation_connectivity_parameters', 'kms_key_identifier'),
    ),
    // AWS refuses to delete a connection that a destination still uses.
    createBeforeDestroy: true,
  });
}

function httpTargetOf({
  path,
  parameters,
}: Webhook): ArgumentsOf<'aws_cloudwatch_event_target'>['http_target'] | undefined {
  const pathValues = parametersIn(path).map((name) => `$.detail.path.${name}`);
  const valuesIn = (location: Parameter['location'], field: string): Map<string, Text> | undefined => {
    const own = parameters.filter((parameter) => parameter.location === location);
    return own.length > 0
      ? new Map(own.map(({ name, value }) => [name, value ?? `$.detail.${field}.${name}`]))
      : undefined;
  };
  if (pathValues.length + parameters.length === 0) return undefined;
  return block({
    path_parameter_values: pathValues.length > 0 ? pathValues : undefined,
    header_parameters: valuesIn('header', 'headers'),
    query_string_parameters: valuesIn('query', 'query'),
  });
}

type RetryArgument = 'retry_policy' | `retry_policy[0].maximum_${'retry_attempts' | 'event_age_in_seconds'}`;

const retriesAskedIn = ({ maxRetries, maxEventAge }: Webhook['settings']): Record<RetryArgument, unknown> => ({
  // A target may have no such block, and then has no field in it to keep.
  retry_policy: maxRetries ?? maxEventAge,
  'retry_policy[0].maximum_retry_attempts': maxRetries,
  'retry_policy[0].maximum_event_age_in_seconds': maxEventAge,
});

function buildWebhook(context: ResourceContext, shared: Shared, webhook: Webhook): FlowNode {
  const { bus, busName, receiver, deadLetters, deadLetterPolicy } = shared;
  const { owner } = bus;
  const { key, name, type, at, method, settings } = webhook;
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
  const destination = context.resource({
    type: 'aws_cloudwatch_event_api_destination',
    ...common,
    args: {
      name,
      connection_arn: buildConnection(context, shared, webhook.connection).attribute('arn'),
      http_method: method,
      invocation_endpoint: webhook.endpoint,
      invocation_rate_limit_per_second: settings.rateLimit,
    },
    ignoreChanges: keptIfAdopted(context.environment, node, {
      description: undefined,
      invocation_rate_limit_per_second: settings.rateLimit,
    }),
    importId: () => name,
  });
  const permissions = [{ actions: ['events:InvokeApiDestination'], resource: destination.attribute('arn') }];
  const service = 'events.amazonaws.com';
  const { role, policy } = serviceRole(context, { key: ['webhook', ...key], service, permissions, owner, at });
  const rule = context.resource({
    type: 'aws_cloudwatch_event_rule',
    ...common,
    args: { name, event_bus_name: busName, event_pattern: json({ source: [owner], 'detail-type': [type] }), tags },
    ignoreChanges: keptIfAdopted(context.environment, node, {
      ...unasked('description', 'role_arn', 'state'),
      tags: settings.tags,
    }),
    importId: () => `${bus.name}/${name}`,
  });
  const target = context.resource({
    type: 'aws_cloudwatch_event_target',
    ...common,
    args: {
      event_bus_name: busName,
      rule: rule.attribute('name'),
      target_id: 'webhook',
      arn: destination.attribute('arn'),
      role_arn: role.attribute('arn'),
      input_path: webhook.isWrapped ? '$.detail.body' : '$.detail',
      http_target: httpTargetOf(webhook),
      retry_policy: block({
        maximum_retry_attempts: settings.maxRetries ?? 185,
        maximum_event_age_in_seconds: settings.maxEventAge ?? 86_400,
      }),
      dead_letter_config: block({ arn: deadLetters.arn }),
    },
    dependsOn: [policy, ...deadLetterPolicy],
    ignoreChanges: keptIfAdopted(context.environment, node, retriesAskedIn(settings)),
    importId: () => `${bus.name}/${name}/webhook`,
  });
  const to = urlNode(context, receiver.url ?? receiver.name, at);
  const needs = [rule, target, destination, policy];
  context.connect({ kind: 'route', from: node, to, at, filter: new MethodFilter(method), needs });
  context.connect({ kind: 'dead-letter', from: node, to: deadLetters.node, at, needs: deadLetterPolicy });
  for (const channel of new Set(webhook.operations.map((operation) => operation.channel))) context.enter(channel, node);
  return node;
}

/** Returns each webhook with the node at which its events enter. */
export function buildBus(
  context: ResourceContext,
  bus: Bus,
  queueOf: (queue: Queue) => BuiltQueue,
): [Webhook, FlowNode][] {
  const { owner, name, at } = bus;
  const common = { owner, isWiring: true };
  const args = { name, tags: tagsFor(context) };
  const resource = context.resource({
    type: 'aws_cloudwatch_event_bus',
    key: [owner],
    at,
    ...common,
    args,
    ignoreChanges: keptIfAdopted(
      context.environment,
      keyIdentity('aws_cloudwatch_event_bus', [owner]),
      unasked('dead_letter_config', 'description', 'kms_key_identifier', 'tags'),
    ),
    importId: () => name,
  });
  return bus.receivers.flatMap((receiver) => {
    const deadLetters = queueOf(receiver.deadLetters);
    const statement = {
      Sid: 'AllowEventBridgeRules',
      Effect: 'Allow',
      Principal: { Service: 'events.amazonaws.com' },
      Action: 'sqs:SendMessage',
      Resource: deadLetters.arn,
      Condition: { ArnLike: { 'aws:SourceArn': localArn(context, 'events', `rule/${name}/*`) } },
    };
    const deadLetterPolicy = buildAuxiliaryPolicy(context, deadLetters, [statement], receiver.at);
    const shared = { bus, busName: resource.attribute('name'), receiver, deadLetters, deadLetterPolicy };
    return receiver.webhooks.map((webhook): [Webhook, FlowNode] => [webhook, buildWebhook(context, shared, webhook)]);
  });
}
