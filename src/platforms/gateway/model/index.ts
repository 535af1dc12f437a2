import type { Channel, Operation } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { parameterPattern } from '../../../model/parameters';
import { groupBy } from '../../../support/collections';
import { locationOf, type AwsLocation } from '../../aws-common/provider';
import type { AwsModel } from '../../aws/model';
import { shapeOf } from '../names';
import type { ClientDeclaration, Declarations } from '../read';
import type { WebhookDeclaration } from '../read/webhooks';
import { httpApi, webhooks, websocketApi } from '../settings';
import type { Api } from './apis';
import { modelHttpApi, type HttpApi, type HttpRoute } from './routes';
import { modelSockets, type Socket } from './sockets';
import { modelBuses, type Bus } from './webhooks';

/** A route or a connection of an API, as another document's client meets it. */
export interface Endpoint {
  readonly api: Api;
  readonly entrance: Socket | HttpRoute;
  /** As in a client's declaration. */
  readonly target: string;
  readonly channels: readonly Channel[];
  readonly takes: Readonly<Record<Operation['action'], boolean>>;
  /** The path in the ARN that a caller must be allowed to invoke, if IAM guards it. */
  readonly iamPath?: string;
}

/** With an endpoint, it has only the operations that the endpoint serves. */
export type Client = ClientDeclaration & { readonly endpoint?: Endpoint };

export interface GatewayModel {
  /** Absent if no gateway is asked for. Documents that only describe someone else's endpoint have nothing to do with AWS. */
  readonly location?: AwsLocation;
  readonly sockets: readonly Socket[];
  readonly httpApis: readonly HttpApi[];
  readonly buses: readonly Bus[];
  /** Also those that are on no bus because they cannot log in. */
  readonly webhooks: readonly Pick<WebhookDeclaration, 'application' | 'operation' | 'receiver' | 'replyAt'>[];
  readonly clients: readonly Client[];
  readonly unserved: readonly Channel[];
}

const socketEndpoint = (socket: Socket): Endpoint => ({
  api: socket,
  entrance: socket,
  target: socket.path,
  channels: socket.declarations.map(({ channel }) => channel),
  takes: { send: socket.receivers.length > 0, receive: socket.senders.length > 0 },
  iamPath: socket.guard?.authorizer.kind === 'iam' ? `${socket.stage}/*` : undefined,
});

const routeEndpoint = (api: Api, route: HttpRoute): Endpoint => ({
  api,
  entrance: route,
  target: shapeOf(route.key),
  channels: route.receivers.map(({ channel }) => channel),
  takes: { send: true, receive: false },
  iamPath:
    route.guard.authorizer.kind === 'iam'
      ? `$default/${route.method}${route.path.replace(parameterPattern, '*')}`
      : undefined,
});

function hostsOf({ servers, address }: Channel, protocol: string): string[] {
  const own = /^\w+:\/\/([^/]+)/.exec(address)?.[1];
  const hosts =
    own === undefined ? servers.filter((server) => server.protocol === protocol).map(({ host }) => host) : [own];
  return hosts.map((host) => host.toLowerCase());
}

/** Connects a client to an endpoint at its path, if exactly one of them is compatible with the client's servers. */
function connect(client: ClientDeclaration, candidates: readonly Endpoint[] = []): Client {
  const { channel, protocol } = client;
  const wanted = hostsOf(channel, protocol);
  const [endpoint, another] = candidates.filter(
    ({ channels }) =>
      wanted.length === 0 || channels.some((one) => hostsOf(one, protocol).some((host) => wanted.includes(host))),
  );
  const operations = client.operations.filter(({ action }) => endpoint?.takes[action]);
  return channel.isDynamic || another || operations.length === 0 ? client : { ...client, operations, endpoint };
}

export function model(context: ModelContext, declarations: Declarations, { aws }: { aws?: AwsModel }): GatewayModel {
  const { applications, environment } = context;
  const isWanted = applications.some(({ name }) =>
    [websocketApi, httpApi, webhooks].some((setting) => environment.forApplication<unknown>(name, setting)),
  );
  const sockets = modelSockets(context, aws, declarations.sockets);
  const httpApis = Array.from(declarations.httpApis, ([owner, api]) => modelHttpApi(context, aws, owner, api));
  const endpoints = groupBy(
    [
      ...sockets.map(socketEndpoint),
      ...httpApis.flatMap((api) => api.routes.map((route) => routeEndpoint(api, route))),
    ],
    ({ target }) => target,
  );
  return {
    location: isWanted ? locationOf(context) : undefined,
    sockets,
    httpApis,
    buses: modelBuses(context, declarations.webhooks),
    webhooks: declarations.webhooks,
    clients: declarations.clients.map((client) => connect(client, endpoints.get(client.target))),
    unserved: declarations.unserved,
  };
}
