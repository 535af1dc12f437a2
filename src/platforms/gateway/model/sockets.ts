import { codes } from '../../../diagnostics/codes';
import type { Operation } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { groupBy, sortedBy } from '../../../support/collections';
import { stableJson } from '../../../support/json';
import { quote } from '../../../support/text';
import type { AwsModel } from '../../aws/model';
import { auxiliaryQueue, type Queue } from '../../aws/model/queues';
import { nameAtPath, nameFrom } from '../names';
import { isCredential, isPlainName, isReserved, parametersOf, type Parameter } from '../parameters';
import type { SocketDeclaration } from '../read';
import { selectRoutes } from '../read/route-keys';
import { apiOf, destinationOf, guardOf, type Api, type Destination, type Guard, type Route } from './apis';

export interface SocketRoute extends Route {
  /** Absent where a connection is accepted and the application need not know of it. */
  readonly to?: Destination;
  /** The parameters of the connection that the destination gets. */
  readonly passed?: readonly Parameter[];
  /** The integration's answer goes back to the client. */
  readonly isTwoWay?: boolean;
}

/** The channels that an application serves at one path. They share a connection, and so an API. */
export interface Socket extends Api {
  readonly path: string;
  readonly declarations: Alike;
  /** The field of a message's body that holds its route key. */
  readonly routeField: readonly string[];
  /** `$connect` and `$disconnect` come first. There are none if security is not settled. */
  readonly routes: readonly SocketRoute[];
  readonly guard?: Guard;
  readonly receivers: readonly Operation[];
  /** The operations that post to a connection, whether they send or answer. */
  readonly senders: readonly Operation[];
  /** Those of the request that opens a connection, and those that API Gateway cannot name. */
  readonly parameters: readonly Parameter[];
  readonly unnamed: readonly Parameter[];
  /** The queue that tells the application who is connected, and the parameters that its events cannot include. */
  readonly events?: { readonly queue: Queue; readonly reader: Operation; readonly dropped: readonly Parameter[] };
}

type Alike = readonly [SocketDeclaration, ...SocketDeclaration[]];

/** Leaves out, with an error, the declarations that cannot share the first one's API. */
function agreeing({ report }: ModelContext, name: string, [first, ...others]: Alike): Alike {
  const agrees = ({ channel, path, backend }: SocketDeclaration): boolean => {
    const isSamePath = channel.application.name === first.channel.application.name && path === first.path;
    if (isSamePath && stableJson(backend) === stableJson(first.backend)) return true;
    const options = { related: [{ at: first.channel.addressAt, message: 'The other is here.' }] };
    const [code, message, hint] = isSamePath
      ? [
          codes['conflicting-settings'],
          `The channels at ${quote(path)} share a connection, but have different backends.`,
          'Give them the same backend in asyncapi-tf.yaml.',
        ]
      : [
          codes['name-collision'],
          `Two channels both become WebSocket API ${quote(name)}.`,
          'Change the address of one of them.',
        ];
    report(code, channel.addressAt, message, hint, options);
    return false;
  };
  return [first, ...others.filter(agrees)];
}

/** `$connect`, and `$disconnect` where the application keeps track of connections. */
function connectionRoutes(
  context: ModelContext,
  { name, owner, at, declarations: [{ backend }], parameters, senders }: Socket,
  guard: Guard,
): Pick<Socket, 'routes' | 'events'> {
  const connect = { key: '$connect', at, guard, receivers: [] };
  const disconnect = { key: '$disconnect', at, receivers: [] };
  const mappable = parameters.filter((parameter) => !isReserved(parameter));
  if (backend.kind !== 'queue') {
    // A function gets all parameters in its event. A client must not be able to set the connection's id.
    const passed =
      backend.kind === 'url' ? mappable.filter((one) => !/^x-(connection-id|route-key)$/i.test(one.name)) : [];
    return {
      routes: [
        { ...disconnect, to: backend, integrationKey: [backend.kind] },
        { ...connect, to: backend, passed, integrationKey: passed.length > 0 ? ['url', 'connect'] : [backend.kind] },
      ],
    };
  }
  const reader = senders.find(({ action, replyTo }) => action === 'send' && !replyTo);
  if (!reader) return { routes: [{ ...connect, integrationKey: ['accept'], isTwoWay: true }] };
  // Events have a queue of their own, so that the channel's holds only the documented messages.
  const queue = auxiliaryQueue(context, {
    name: nameFrom(name, 'connections'),
    at,
    owner,
    holdsDeadLetters: false,
    isTransient: true,
  });
  const wanted = mappable.filter((parameter) => !isCredential(guard.checked, parameter));
  const passed = wanted.filter(
    (one, index) => isPlainName(one.name) && wanted.findIndex((other) => other.name === one.name) === index,
  );
  const to = { kind: 'queue', queue } as const;
  return {
    events: { queue, reader, dropped: wanted.filter((one) => !isPlainName(one.name)) },
    routes: [
      { ...disconnect, to, integrationKey: ['sqs', 'disconnect'] },
      { ...connect, to, passed, integrationKey: ['sqs', 'connect'], isTwoWay: true },
    ],
  };
}

function modelSocket(context: ModelContext, aws: AwsModel | undefined, name: string, declarations: Alike): Socket {
  const [{ channel, path, backend, settings }] = declarations;
  const { at, application } = channel;
  // The stage is all the path that a connection has.
  const api = apiOf(context, { protocol: 'ws', name, owner: application.name, stage: nameFrom(path) || 'default', at });
  const operations = declarations.flatMap((declaration) => declaration.operations);
  const receivers = operations.filter(({ action }) => action === 'receive');
  // A reply may travel on another channel's connection, and this API then does not carry it.
  const withReply = new Set(operations.map(({ replyTo }) => replyTo));
  const answered = new Set(receivers.filter((one) => one.reply && (!one.reply.channel || withReply.has(one))));
  const selection = selectRoutes(receivers);
  // Channels at one address share the connection, so one that says nothing asks for nothing else.
  const documented = [
    ...parametersOf('header', [declarations.map(({ headers }) => headers)]),
    ...parametersOf('query', [declarations.map(({ query }) => query)]),
  ];
  const parameters = documented.filter((parameter) => /^[\w.-]{1,128}$/.test(parameter.name));
  const guard = guardOf(context, api, settings, { subject: api.subject, operations, at });
  const socket: Socket = {
    ...api,
    path,
    declarations,
    routeField: selection.field,
    routes: [],
    guard,
    receivers,
    senders: operations.filter((operation) => operation.action === 'send' || answered.has(operation)),
    parameters,
    unnamed: documented.filter((parameter) => !parameters.includes(parameter)),
  };
  if (!guard) return socket;
  // Channels at one address may each name a queue of their own, so each route finds its destination.
  const messageRoutes = [...selection.routes].flatMap(([key, own]): SocketRoute | [] => {
    const route = { subject: `Route ${quote(key)} of ${api.subject}`, operations: own, at: (own[0] as Operation).at };
    const to = destinationOf(context, aws, backend, route);
    if (!to) return [];
    const integrationKey = to.kind === 'queue' ? ['sqs', 'messages', to.queue.id] : [to.kind];
    const isTwoWay = to.kind !== 'queue' && own.some((receiver) => answered.has(receiver));
    return { key, at: route.at, receivers: own, to, integrationKey, isTwoWay };
  });
  const { routes, events } = connectionRoutes(context, socket, guard);
  return { ...socket, events, routes: [...routes, ...messageRoutes] };
}

export function modelSockets(
  context: ModelContext,
  aws: AwsModel | undefined,
  declarations: readonly SocketDeclaration[],
): Socket[] {
  const byName = groupBy(declarations, ({ channel, path }) => nameAtPath(channel.application.name, path));
  return sortedBy(byName, ([name]) => name).map(([name, all]) =>
    modelSocket(context, aws, name, agreeing(context, name, all as [SocketDeclaration])),
  );
}
