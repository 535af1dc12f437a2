import { codes } from '../../../diagnostics/codes';
import { contentTypeOf } from '../../../documents/messages';
import type { Channel, Operation } from '../../../documents/model';
import type { FlowNode } from '../../../flow/graph';
import type { BuildContext } from '../../../model/legacy';
import { withVariables } from '../../../model/parameters';
import { placeOf } from '../../../shapes';
import { getOrAdd, groupBy, sortedBy } from '../../../support/collections';
import { isBinary } from '../../../support/media-types';
import { quote } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import { call } from '../../../terraform/values';
import type { Use } from '../access';
import { Api } from '../api';
import { guard, type Guard } from '../authorizers';
import { wsBindingOf } from '../bindings';
import { callsTo, entranceFor, type Entrance } from '../callers';
import { gatewayCodes } from '../codes';
import { destinationOf, type Destination } from '../destinations';
import { RouteKeyFilter } from '../filters';
import { nameFrom, pathOf } from '../names';
import { explainUnserved } from '../serving';
import { buildConnections, connectParameters, twoWayRoute } from './connections';
import { backendIntegration, queueIntegration } from './integrations';
import { selectRoutes, type Selection } from './route-keys';
import { findSockets, type Socket } from './sockets';
import { messageTemplate } from './templates';

const onlyGet = 'API Gateway opens a WebSocket with GET only';

function checkProtocol({ report }: BuildContext, { channels }: Socket, receivers: readonly Operation[]): void {
  for (const channel of channels) {
    const binding = wsBindingOf(channel);
    if (binding?.method !== 'POST') continue;
    const message = `Channel ${quote(channel.key)} opens with POST, and ${onlyGet}.`;
    report(
      gatewayCodes['gateway-unsupported'],
      placeOf(binding, 'method'),
      message,
      'Use GET, or exclude the channel.',
    );
  }
  for (const { messages, channel } of receivers) {
    for (const message of messages.filter((one) => isBinary(contentTypeOf(one, channel.application) ?? ''))) {
      const text = `Message ${quote(message.name)} is binary, and API Gateway closes a connection that sends a binary frame.`;
      report(gatewayCodes['gateway-unsupported'], message.at, text, 'Have clients send it as text, such as Base64.', {
        severity: 'warning',
      });
    }
  }
}

/** The stage is all the path that a connection has. */
function stageOf({ report }: BuildContext, { path, channels }: Socket): string {
  const stage = nameFrom(path) || 'default';
  if (`/${stage}` !== path) {
    const message = `A WebSocket API has a path of one plain word, so clients connect to ${quote(`/${stage}`)}, not ${quote(path)}.`;
    report(
      codes['derived-name'],
      channels[0].addressAt,
      message,
      'Give clients the URL from the output, or write that path as the address.',
    );
  }
  return stage;
}

interface Inbound {
  readonly selection: Selection;
  readonly backend: Socket['backend'];
  readonly guard: Guard;
  readonly connect: Resource;
  /** The operations whose reply goes back on the connection. */
  readonly answered: ReadonlySet<Operation>;
}

/** Channels at one address may each name a queue of their own, so each route finds its destination. */
function buildRoutes(api: Api, { selection, backend, guard, connect, answered }: Inbound): FlowNode {
  const { context } = api;
  const node = api.node(api.spec.name, 'WebSocket API', api.spec.at);
  const integrations = new Map<FlowNode, Resource>();
  const integrationFor = (to: Destination): Resource =>
    getOrAdd(integrations, to.node, () =>
      to.kind === 'queue'
        ? queueIntegration(api, ['messages', to.queue.queue.id], to.queue, messageTemplate(to.queue, guard))
        : backendIntegration(api, to),
    );
  for (const [key, receivers] of selection.routes) {
    const { at } = receivers[0] as Operation;
    const to = destinationOf(context, `Route ${quote(key)} of ${api.subject}`, backend, receivers, at);
    if (!to) continue;
    const integration = integrationFor(to);
    const isAnswered = to.kind !== 'queue' && receivers.some((receiver) => answered.has(receiver));
    const route = isAnswered ? twoWayRoute(api, key, integration, {}, at) : api.route(key, integration, {}, at);
    const filter = key === '$default' ? undefined : new RouteKeyFilter(selection.field, key);
    context.connect({ kind: 'route', from: node, to: to.node, at, filter, needs: [route, integration, connect] });
  }
  return node;
}

function buildSocket(context: BuildContext, socket: Socket, uses: Use[]): Entrance | undefined {
  const { name, owner, channels, operations, backend } = socket;
  const { at } = channels[0];
  const receivers = operations.filter(({ action }) => action === 'receive');
  // A reply may also take another channel's way, which is then no business of this API.
  const withReply = new Set(operations.map(({ replyTo }) => replyTo));
  const answered = new Set(receivers.filter((one) => one.reply && (!one.reply.channel || withReply.has(one))));
  const senders = operations.filter((operation) => operation.action === 'send' || answered.has(operation));
  checkProtocol(context, socket, receivers);

  const selection = selectRoutes(receivers);
  const stage = stageOf(context, socket);
  const routeSelection = `$request.body.${selection.field.join('.')}`;
  const api = new Api(context, { protocol: 'ws', name, owner, stage, at, routeSelection });
  const door = guard(api, socket.settings, { subject: api.subject, operations, at });
  if (!door) return undefined;

  const handler = backend.kind === 'queue' ? undefined : destinationOf(context, api.subject, backend, [], at);
  const { connect, uses: eventUses } = buildConnections(api, {
    guard: door,
    parameters: connectParameters(api, channels),
    backend: handler?.kind === 'queue' ? undefined : handler,
    pusher: operations.find(({ action, replyTo }) => action === 'send' && !replyTo),
  });
  const inbound =
    receivers.length > 0 ? buildRoutes(api, { selection, backend, guard: door, connect, answered }) : undefined;
  const outbound =
    senders.length > 0
      ? context.node({ type: 'ws-clients', kind: 'endpoint', noun: 'WebSocket clients', name, at, owner })
      : undefined;
  const deployed = api.deploy();

  const permissions = [
    { actions: ['execute-api:ManageConnections'], resource: api.arn(`${stage}/POST/@connections/*`) },
  ];
  uses.push(...eventUses);
  for (const sender of senders) {
    const { application } = sender.channel;
    uses.push({
      application,
      action: 'send',
      node: outbound as FlowNode,
      at: sender.at,
      permissions,
      needs: [connect, deployed],
    });
  }
  for (const [channel, own] of groupBy(operations, (operation) => operation.channel))
    context.enter(channel, (own.some(({ action }) => action === 'receive') ? inbound : outbound) as FlowNode);
  context.expose(owner, 'websockets', name, {
    id: api.resource.attribute('id'),
    url: api.url,
    connectionsUrl: outbound && call('replace', api.url, 'wss://', 'https://'),
  });
  return { api, channels, inbound, outbound, iamPath: door.kind === 'iam' ? `${stage}/*` : undefined };
}

export function buildWebSockets(context: BuildContext): Use[] {
  const uses: Use[] = [];
  const entrances = new Map<string, Entrance[]>();
  const served = new Set<Channel>();
  for (const socket of sortedBy(findSockets(context), ({ name }) => name)) {
    for (const { channel } of socket.operations) served.add(channel);
    const entrance = buildSocket(context, socket, uses);
    if (entrance) getOrAdd(entrances, socket.path, () => []).push(entrance);
  }
  for (const channel of context.channels('ws')) {
    const isOwn = served.has(channel) || context.accountedFor.has(channel);
    const method = wsBindingOf(channel, 'lenient')?.method;
    const entrance =
      isOwn || channel.isDynamic
        ? undefined
        : entranceFor(channel, entrances.get(pathOf(withVariables(channel.address, context.environment.variables))));
    const calls = entrance ? callsTo(entrance, channel.operations) : [];
    for (const use of calls) uses.push(use);
    if (isOwn) context.accountedFor.add(channel);
    else if (calls.length === 0)
      explainUnserved(
        context,
        channel,
        'ws',
        method === 'POST' ? ` Its method POST cannot be served: ${onlyGet}.` : '',
      );
  }
  return uses;
}
