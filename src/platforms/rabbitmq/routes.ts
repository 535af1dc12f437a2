import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { Filter } from '../../flow/graph';
import type { BuildContext } from '../../model/legacy';
import { placeOf } from '../../shapes';
import { getOrAdd, isDefined, sortedUnique } from '../../support/collections';
import { stableJson } from '../../support/json';
import { quote } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import type { Text } from '../../terraform/values';
import type { Broker } from './broker';
import type { Exchange } from './exchanges';
import { HeadersFilter, directFilter, topicFilter } from './filters';
import { bindingKeys } from './keys';
import type { Interest, RouteRequest } from './mentions';
import { keyIn } from './names';
import type { Queue } from './queues';

/** What one binding lets through. */
export interface Match {
  readonly routingKey: string;
  readonly filter?: Filter;
}

/** One binding. */
export interface Route extends Match {
  readonly source: Exchange;
  readonly destination: Exchange | Queue;
  readonly at: Position;
  readonly requests: readonly RouteRequest[];
  readonly resource: Resource;
}

/** What the type of the exchange has no use for would otherwise let through more than its author thinks. */
function checkSelection({ report }: BuildContext, { type, node }: Exchange, { selection }: Interest): void {
  const unused = { topic: ['headers', 'match'], direct: ['headers', 'match'], headers: ['routingKeys'] } as const;
  for (const key of type === 'fanout' ? ([...unused.topic, ...unused.headers] as const) : unused[type]) {
    if (selection?.[key] === undefined) continue;
    const message = `${quote(node.name)} is a ${type} exchange, so ${quote(key)} filters nothing.`;
    const hint = `Remove it, or use a ${key === 'routingKeys' ? 'topic or direct' : 'headers'} exchange.`;
    report(codes['ignored-setting'], placeOf(selection, key), message, hint);
  }
}

export function headersFilterOf({ selection }: Interest): HeadersFilter | undefined {
  return selection?.headers?.size ? new HeadersFilter(selection.headers, selection.match ?? 'all') : undefined;
}

function matchesOf(context: BuildContext, source: Exchange, request: RouteRequest): Match[] {
  const { type } = source;
  checkSelection(context, source, request);
  if (type === 'fanout') return [{ routingKey: '' }];
  if (type === 'headers') return [{ routingKey: '', filter: headersFilterOf(request) }];
  if (request.keys.length === 0 && type === 'direct') {
    const message = `A binding to direct exchange ${quote(source.node.name)} needs a routing key.`;
    context.report(codes['missing-field'], request.at, message, 'Add "routingKeys".');
    return [];
  }
  const keys = request.keys.length > 0 ? request.keys.flatMap((key) => bindingKeys(context, key, type)) : ['#'];
  return keys.map((routingKey) => ({
    routingKey,
    filter: (type === 'topic' ? topicFilter : directFilter)(routingKey),
  }));
}

const nameOf = ({ resource, physicalName }: Exchange | Queue): Text => resource?.attribute('name') ?? physicalName;

/** The owner of the destination if it asks, so that the binding stays where it is when others come to ask too. */
function ownerOf({ destination, requests }: Omit<Route, 'resource'>): string | undefined {
  const askers = sortedUnique(requests.filter(({ isOwn }) => isOwn).map(({ application }) => application.name));
  return askers.find((name) => name === destination.node.owner) ?? askers[0];
}

function checkEnds({ report }: BuildContext, { source, destination, at }: Omit<Route, 'resource'>): void {
  for (const { physicalName, node } of [source, destination].filter((end) => end.physicalName.includes('/'))) {
    const message = `The provider cannot bind ${quote(physicalName)}, because its name holds "/".`;
    report(codes['illegal-name'], node.at, message, 'Name it without one, with "." for instance.');
  }
  if (source === destination) {
    const message = `Exchange ${quote(source.node.name)} is bound to itself.`;
    report(codes['invalid-value'], at, message, 'Name the exchange that the messages come from.');
  }
}

function buildBinding(context: BuildContext, route: Omit<Route, 'resource'>): Route {
  const { source, destination, routingKey, filter, at } = route;
  const owner = ownerOf(route);
  const toQueue = destination.node.kind === 'queue';
  const headers = filter instanceof HeadersFilter ? stableJson(filter.arguments) : undefined;
  const detail = headers ?? routingKey;
  if (owner !== undefined) checkEnds(context, route);
  const ends = [source.node.name, toQueue ? 'to' : 'to-exchange', destination.node.name];
  // It has no importId: creating a binding that exists changes nothing, where importing a missing one fails.
  const resource = context.resource({
    type: 'rabbitmq_binding',
    key: keyIn(source.vhost.name, ...ends, ...(detail === '' ? [] : [detail])),
    args: {
      vhost: source.vhost.reference,
      source: nameOf(source),
      destination: nameOf(destination),
      destination_type: toQueue ? 'queue' : 'exchange',
      routing_key: routingKey === '' ? undefined : routingKey,
      arguments_json: headers,
    },
    at,
    owner,
    isWiring: true,
    // The broker drops a binding with either end, while its arguments stay the same.
    replaceTriggeredBy: [source.resource, destination.resource].filter(isDefined).map((end) => ({ resource: end })),
  });
  context.connect({ kind: 'route', from: source.node, to: destination.node, at, filter, needs: [resource] });
  return { ...route, resource };
}

/** One binding for each different thing that is asked for. */
export function buildRoutes(context: BuildContext, broker: Broker, requests: readonly RouteRequest[]): Route[] {
  const routes = new Map<string, Omit<Route, 'resource'> & { requests: RouteRequest[] }>();
  for (const request of requests) {
    const source = broker.exchange(request.source);
    const destination = broker[request.to](request.destination);
    for (const match of matchesOf(context, source, request)) {
      const headers = match.filter instanceof HeadersFilter ? match.filter.arguments : undefined;
      const id = stableJson([source.node.id, destination.node.id, match.routingKey, headers]);
      getOrAdd(routes, id, () => ({ ...match, source, destination, at: request.at, requests: [] })).requests.push(
        request,
      );
    }
  }
  return Array.from(routes.values(), (route) => buildBinding(context, route));
}
