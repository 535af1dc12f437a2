import type { Position } from '../../../diagnostics/position';
import type { Channel, Operation } from '../../../documents/model';
import type { Value } from '../../../input/value';
import type { ModelContext } from '../../../model/context';
import { withVariables } from '../../../model/parameters';
import { withoutSecrets } from '../../../model/url-secrets';
import { placeOf } from '../../../shapes';
import { getOrAdd, groupBy } from '../../../support/collections';
import { httpBindingOf, isResponse, messageBindingOf, methodOf, wsBindingOf } from '../bindings';
import { pathOf, shapeOf } from '../names';
import { backendFor, carriesOnlyReplies, connectionOf, servedRoute, servedSocket } from '../serving';
import type { ApiSettings, Backend, GatewayProtocol } from '../settings';
import { checkMethod, readRoute, type RouteDeclaration } from './requests';
import { readWebhooks, type WebhookDeclaration } from './webhooks';

/** A channel that an application serves at one path. */
export interface SocketDeclaration {
  readonly channel: Channel;
  readonly path: string;
  readonly settings: ApiSettings;
  readonly backend: Backend;
  /** With the replies that have a channel of their own, and travel on this connection all the same. */
  readonly operations: readonly Operation[];
  readonly headers?: Value;
  readonly query?: Value;
  /** Where it says that it opens with POST. */
  readonly postAt?: Position;
}

/** The routes of one application. */
export interface HttpApiDeclaration {
  readonly settings: ApiSettings;
  readonly at: Position;
  readonly routes: RouteDeclaration[];
}

/** Operations that are the clients of another document's API, if one serves their address. */
export interface ClientDeclaration {
  readonly protocol: GatewayProtocol;
  readonly channel: Channel;
  readonly operations: readonly Operation[];
  /** The path of a WebSocket, or the method and the shape of the path of a request. */
  readonly target: string;
  readonly opensWithPost?: boolean;
}

export interface Declarations {
  readonly sockets: SocketDeclaration[];
  /** By application. */
  readonly httpApis: Map<string, HttpApiDeclaration>;
  readonly webhooks: WebhookDeclaration[];
  readonly clients: ClientDeclaration[];
  /** HTTP channels on which the application could be the server, and is not. */
  readonly unserved: Channel[];
}

const filledPath = ({ environment }: ModelContext, { address }: Channel): string =>
  pathOf(withVariables(address, environment.variables));

function readSockets(context: ModelContext, { sockets, clients }: Declarations): void {
  const channels = context.channels('ws');
  const replyChannels = groupBy(channels.filter(carriesOnlyReplies), connectionOf);
  const served = new Set<Channel>();
  for (const channel of channels) {
    context.accountedFor.add(channel);
    const settings = servedSocket(channel, context.environment);
    if (!settings) continue;
    const carriers = [channel, ...(replyChannels.get(channel) ?? [])];
    for (const carrier of carriers) served.add(carrier);
    const binding = wsBindingOf(channel);
    const socket = {
      channel,
      settings,
      backend: backendFor(settings, channel),
      operations: carriers.flatMap(({ operations }) => operations),
      headers: binding?.headers,
      query: binding?.query,
      postAt: binding?.method === 'POST' ? placeOf(binding, 'method') : undefined,
    };
    // API Gateway has no wildcard in the path of a connection, so an `enum` parameter makes an API for each value.
    for (const { text } of context.parameters.expand(channel, pathOf(channel.address), channel.addressAt))
      sockets.push({ ...socket, path: withoutSecrets(text) });
  }
  for (const channel of channels) {
    const opensWithPost = wsBindingOf(channel, 'lenient')?.method === 'POST';
    if (served.has(channel)) continue;
    const { operations } = channel;
    clients.push({ protocol: 'ws', channel, operations, target: filledPath(context, channel), opensWithPost });
  }
}

function readRequest(context: ModelContext, operation: Operation, into: Declarations): void {
  const { channel, action } = operation;
  const settings = servedRoute(operation, context.environment);
  if (settings) {
    const api = getOrAdd(into.httpApis, channel.application.name, () => ({ settings, at: channel.at, routes: [] }));
    const route = readRoute(context, operation, settings);
    if (route) api.routes.push(route);
  } else if (action === 'receive') into.unserved.push(channel);
  else {
    const webhooks = readWebhooks(context, operation);
    if (webhooks.length > 0) checkMethod(context, operation, 'EventBridge');
    into.webhooks.push(...webhooks);
    const target = shapeOf(`${methodOf(operation)} ${filledPath(context, channel)}`);
    if (webhooks.length === 0) into.clients.push({ protocol: 'http', channel, operations: [operation], target });
  }
}

export function read(context: ModelContext): Declarations {
  const { accountedFor } = context;
  const declarations: Declarations = { sockets: [], httpApis: new Map(), webhooks: [], clients: [], unserved: [] };
  readSockets(context, declarations);
  for (const channel of context.channels('http')) {
    for (const message of channel.messages) messageBindingOf(message, 'lenient');
    for (const operation of channel.operations) httpBindingOf(operation, 'lenient');
    const requests = channel.operations.filter((operation) => !isResponse(operation));
    for (const request of requests) readRequest(context, request, declarations);
    if (channel.operations.length === 0) declarations.unserved.push(channel);
    if (channel.operations.length === 0 || requests.length > 0) accountedFor.add(channel);
  }
  for (const channel of context.channels('http').filter((candidate) => !accountedFor.has(candidate))) {
    // A reply goes back the way that its request came, which is built or explained.
    if (channel.operations.some(({ replyTo }) => replyTo && accountedFor.has(replyTo.channel)))
      accountedFor.add(channel);
    else
      context.explain(
        channel,
        'carries only responses, which need no resource',
        'If a request belongs to these responses, describe it too.',
      );
  }
  return declarations;
}
