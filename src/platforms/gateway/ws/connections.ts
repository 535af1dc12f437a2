import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Channel, Operation } from '../../../documents/model';
import { groupBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import { block, type Arguments } from '../../../terraform/values';
import { exposeQueue, keyPermissions, queueActions } from '../../aws/access';
import type { Use } from '../access';
import type { Api } from '../api';
import { isCredential, type Guard } from '../authorizers';
import { wsBindingOf } from '../bindings';
import type { Destination } from '../destinations';
import { nameFrom } from '../names';
import { describeParameter, isPlainName, isReserved, parametersOf, type Parameter } from '../parameters';
import { auxiliaryQueue } from '../queues';
import { acceptingIntegration, backendIntegration, queueIntegration, requestKey } from './integrations';
import { eventTemplate } from './templates';

/** The documented headers and query parameters of the request that opens a connection, as far as a route can hold them. */
export function connectParameters({ context, subject }: Api, channels: readonly Channel[]): Parameter[] {
  // Channels at one address share the connection, so one that says nothing asks for nothing else.
  const bindings = channels.map((channel) => wsBindingOf(channel));
  const all = [
    ...parametersOf('header', [bindings.map((binding) => binding?.headers)]),
    ...parametersOf('query', [bindings.map((binding) => binding?.query)]),
  ];
  return all.filter((parameter) => {
    if (/^[\w.-]{1,128}$/.test(parameter.name)) return true;
    const message = `API Gateway cannot name the ${describeParameter(parameter)}, so ${subject} neither requires it nor passes it on.`;
    context.report(codes['ignored-setting'], parameter.at, message, 'Name it with letters, digits, _, - and . only.');
    return false;
  });
}

/** Adds a route whose backend's answer goes back to the client. */
export function twoWayRoute(api: Api, key: string, integration: Resource, args: Arguments, at: Position): Resource {
  const route = api.route(key, integration, { ...args, route_response_selection_expression: '$default' }, at);
  api.part('route_response', [key], { route_id: route.attribute('id'), route_response_key: '$default' }, { at });
  return route;
}

export interface Opening {
  readonly guard: Guard;
  readonly parameters: readonly Parameter[];
  /** Absent where messages go to a queue. */
  readonly backend?: Exclude<Destination, { kind: 'queue' }>;
  /** An operation that sends without being asked, and so must learn who is connected. */
  readonly pusher?: Operation;
}

function eventParameters(api: Api, { parameters, guard }: Opening): Parameter[] {
  const wanted = parameters.filter((parameter) => !isReserved(parameter) && !isCredential(guard, parameter));
  for (const parameter of wanted.filter(({ name }) => !isPlainName(name))) {
    const message = `The ${describeParameter(parameter)} is left out of the connection events of ${api.subject}.`;
    api.context.report(codes['ignored-setting'], parameter.at, message, `Name it without ${quote('.')}.`);
  }
  const byName = groupBy(
    wanted.filter(({ name }) => isPlainName(name)),
    ({ name }) => name,
  );
  return Array.from(byName.values(), ([first]) => first as Parameter);
}

/** Adds `$connect`, and `$disconnect` where the application keeps track of connections. */
export function buildConnections(api: Api, opening: Opening): { connect: Resource; uses: Use[] } {
  const { context } = api;
  const { name, owner, at } = api.spec;
  const { guard, parameters, backend, pusher } = opening;
  const required = parameters.map((parameter) =>
    block({ request_parameter_key: `route.${requestKey(parameter)}`, required: parameter.isRequired }),
  );
  const args = { ...guard.args, request_parameter: required.length > 0 ? required : undefined };
  if (backend) {
    api.route('$disconnect', backendIntegration(api, backend), {}, at);
    return { connect: api.route('$connect', backendIntegration(api, backend, parameters), args, at), uses: [] };
  }
  if (!pusher) return { connect: twoWayRoute(api, '$connect', acceptingIntegration(api), args, at), uses: [] };

  // They have a queue of their own, so that the channel's holds only the documented messages.
  const events = auxiliaryQueue(context, {
    name: nameFrom(name, 'connections'),
    at,
    owner,
    holdsDeadLetters: false,
    isTransient: true,
  });
  const opened = queueIntegration(
    api,
    ['connect'],
    events,
    eventTemplate(events, guard, eventParameters(api, opening)),
  );
  api.route('$disconnect', queueIntegration(api, ['disconnect'], events, eventTemplate(events, guard, [])), {}, at);
  const connect = twoWayRoute(api, '$connect', opened, args, at);
  const from = api.node(`${name} $connect`, 'WebSocket route', at);
  context.connect({ kind: 'route', from, to: events.node, at, needs: [connect, opened] });
  exposeQueue(context, owner, events);
  const permissions = [
    { actions: queueActions.receive, resource: events.arn },
    ...keyPermissions(context, 'receive', [events.settings.kmsKey]),
  ];
  return {
    connect,
    uses: [
      { application: pusher.channel.application, action: 'receive', node: events.node, at: pusher.at, permissions },
    ],
  };
}
