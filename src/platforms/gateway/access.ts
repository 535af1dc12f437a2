import type { Action, Operation } from '../../documents/model';
import type { FlowNode } from '../../flow/graph';
import type { ResourceContext } from '../../model/resource-context';
import { groupBy } from '../../support/collections';
import type { Resource } from '../../terraform/resource';
import { call } from '../../terraform/values';
import { grantToApplication, type ApplicationPolicies, type Permission } from '../aws-common/iam/identities';
import { localArn } from '../aws-common/provider';
import { exposeQueue, queuePermissions } from '../aws/access';
import type { Client, GatewayModel } from './model';
import type { Socket } from './model/sockets';
import type { Bus } from './model/webhooks';
import type { GatewayResources } from './resources';

/** For an operation, its application sends to or receives from a part of a gateway. */
interface Use {
  readonly operation: Operation;
  readonly action: Action;
  readonly node: FlowNode;
  readonly permissions: readonly Permission[];
  readonly needs?: readonly Resource[];
}

function socketUses(context: ResourceContext, { apis, nodes, queueOf }: GatewayResources, socket: Socket): Use[] {
  const { owner, name, stage, senders, events } = socket;
  const api = apis.get(socket);
  const { outbound, needs } = nodes.get(socket) ?? {};
  if (!api) return [];
  const connectionsUrl = outbound && call('replace', api.url, 'wss://', 'https://');
  context.expose(owner, 'websockets', name, { id: api.id, url: api.url, connectionsUrl });
  const permissions = [
    { actions: ['execute-api:ManageConnections'], resource: api.arn(`${stage}/POST/@connections/*`) },
  ];
  const uses = outbound
    ? senders.map((operation): Use => ({ operation, action: 'send', node: outbound, permissions, needs }))
    : [];
  if (!events) return uses;
  const queue = queueOf(events.queue);
  exposeQueue(context, owner, queue);
  const reading = queuePermissions(context, 'receive', queue);
  return [{ operation: events.reader, action: 'receive', node: queue.node, permissions: reading }, ...uses];
}

function webhookUses(
  context: ResourceContext,
  { webhooks, queueOf }: GatewayResources,
  { owner, name, receivers }: Bus,
): Use[] {
  const permissions = [{ actions: ['events:PutEvents'], resource: localArn(context, 'events', `event-bus/${name}`) }];
  for (const { deadLetters } of receivers) exposeQueue(context, owner, queueOf(deadLetters));
  return receivers
    .flatMap((receiver) => receiver.webhooks)
    .flatMap((webhook): Use | [] => {
      const { type, isWrapped, operations } = webhook;
      const detail = isWrapped ? 'wrapped' : 'body';
      context.expose(owner, 'webhooks', type, { eventBusName: name, source: owner, detailType: type, detail });
      const node = webhooks.get(webhook);
      return node ? { operation: operations[0], action: 'send', node, permissions } : [];
    });
}

/** Tells a client the URL of the API, and lets it in where IAM decides that. */
function clientUses(context: ResourceContext, { apis, nodes }: GatewayResources, client: Client): Use[] {
  const { channel, operations, endpoint, protocol } = client;
  const api = endpoint && apis.get(endpoint.api);
  if (!api) return [];
  const { inbound, outbound } = nodes.get(endpoint.entrance) ?? {};
  const {
    iamPath,
    api: { name, owner },
  } = endpoint;
  const permissions = iamPath === undefined ? [] : [{ actions: ['execute-api:Invoke'], resource: api.arn(iamPath) }];
  if (channel.application.name !== owner)
    context.expose(channel.application.name, protocol === 'ws' ? 'websockets' : 'apis', name, { url: api.url });
  return operations.flatMap((operation) => {
    const node = operation.action === 'send' ? inbound : outbound;
    if (node) context.enter(channel, inbound ?? node);
    return node ? { operation, action: operation.action, node, permissions } : [];
  });
}

/** Gives each application one policy for all that it does with gateways, and connects it to them. */
export function access(
  context: ResourceContext,
  model: GatewayModel,
  resources: GatewayResources,
): ApplicationPolicies[] {
  for (const [{ protocol, owner }, { id, url }] of resources.apis)
    if (protocol === 'http') context.expose(owner, 'apis', owner, { id, url });
  const uses = [
    ...model.sockets.flatMap((socket) => socketUses(context, resources, socket)),
    ...model.buses.flatMap((bus) => webhookUses(context, resources, bus)),
    ...model.clients.flatMap((client) => clientUses(context, resources, client)),
  ];
  return Array.from(groupBy(uses, ({ operation }) => operation.channel.application.name).values(), (own) => {
    const { application } = (own[0] as Use).operation.channel;
    const policies = grantToApplication(
      context,
      application,
      'gateway',
      own.flatMap((use) => use.permissions),
    );
    for (const { operation, action, node, permissions, needs = [] } of own)
      context.use(application, action, node, {
        at: operation.at,
        needs: permissions.length > 0 ? [...needs, ...policies.first] : needs,
      });
    return policies;
  });
}
