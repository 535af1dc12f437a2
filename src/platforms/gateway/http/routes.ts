import { codes } from '../../../diagnostics/codes';
import type { Operation } from '../../../documents/model';
import type { BuildContext } from '../../../model/legacy';
import { parameterPattern } from '../../../model/parameters';
import { getOrAdd, groupBy, sortedBy } from '../../../support/collections';
import { stableJson } from '../../../support/json';
import { quote } from '../../../support/text';
import { Api } from '../api';
import { guard } from '../authorizers';
import { hasResponse, methodOf } from '../bindings';
import type { Entrance } from '../callers';
import { gatewayCodes } from '../codes';
import { destinationOf } from '../destinations';
import { MethodFilter } from '../filters';
import { backendFor, servedRoute } from '../serving';
import type { ApiSettings, Backend } from '../settings';
import { integrationFor, type Route } from './integrations';
import { routePath, shapeOf } from './paths';
import { checkMethod } from './requests';

/** By method and the shape of the path. */
export type Entrances = Map<string, Entrance[]>;

function findRoutes(context: BuildContext, operations: readonly Operation[]): Route[] {
  const byShape = new Map<string, Route>();
  for (const operation of operations) {
    const { channel, at } = operation;
    const path = routePath(channel, context.environment.variables, context.report);
    if (!checkMethod(context, operation, 'an HTTP API') || path === undefined) continue;
    const method = methodOf(operation);
    const key = `${method} ${path}`;
    const route = getOrAdd(byShape, shapeOf(key), () => ({
      key,
      subject: `route ${quote(key)}`,
      method,
      path,
      at,
      operations: [],
    }));
    if (route.key === key) route.operations.push(operation);
    else {
      const message = `The routes ${quote(key)} and ${quote(route.key)} take the same requests.`;
      const related = [{ at: route.at, message: 'The other is here.' }];
      context.report(codes['name-collision'], at, message, 'Give their parameters the same names.', { related });
    }
  }
  return sortedBy(byShape.values(), ({ key }) => key);
}

/** The backend of a route, or nothing after saying why it cannot serve it. */
function backendOf({ context, spec }: Api, settings: ApiSettings, route: Route): Backend | undefined {
  const { key, method, operations, at } = route;
  const backends = operations.map(({ channel }) => backendFor(settings, channel, method));
  const place = `applications.${spec.owner}.httpApi`;
  if (new Set(backends.map((backend) => stableJson(backend))).size > 1) {
    const message = `The channels of ${route.subject} have different backends.`;
    context.report(codes['conflicting-settings'], at, message, `Give them one under ${place}.backends.`);
    return undefined;
  }
  const request = operations.find(hasResponse);
  if (!request || backends[0]?.kind !== 'queue') return backends[0];
  context.report(
    gatewayCodes['gateway-backend'],
    request.reply?.source.at ?? request.at,
    `Route ${quote(key)} has a reply, which a queue cannot give.`,
    `In asyncapi-tf.yaml, set ${place}.backend, or ${quote(`${method} ${request.channel.address}`)} under backends, to the ARN of a Lambda function or a URL.`,
  );
  return undefined;
}

function buildRoute(api: Api, settings: ApiSettings, route: Route): Entrance | undefined {
  const { context } = api;
  const { key, method, path, operations, at } = route;
  const subject = `Route ${quote(key)} of ${quote(api.spec.owner)}`;
  const backend = backendOf(api, settings, route);
  const door = guard(api, settings, { subject, operations, at });
  const to = backend && destinationOf(context, subject, backend, operations, at);
  if (!door || !to) return undefined;
  const integration = integrationFor(api, route, to, door);
  const resource = api.route(key, integration, door.args, at);
  const node = api.node(`${api.spec.name} ${key}`, 'HTTP route', at);
  context.connect({
    kind: 'route',
    from: node,
    to: to.node,
    at,
    filter: new MethodFilter(method),
    needs: [resource, integration],
  });
  const channels = [...new Set(operations.map(({ channel }) => channel))];
  for (const channel of channels) context.enter(channel, node, path);
  const iamPath = door.kind === 'iam' ? `$default/${method}${path.replace(parameterPattern, '*')}` : undefined;
  return { api, channels, inbound: node, iamPath };
}

/** One API for each application, with a route for each of these operations. */
export function buildHttpApis(context: BuildContext, served: readonly Operation[]): Entrances {
  const entrances: Entrances = new Map();
  for (const [owner, operations] of groupBy(served, ({ channel }) => channel.application.name)) {
    const first = operations[0] as Operation;
    const settings = servedRoute(first, context.environment) as ApiSettings;
    const api = new Api(context, { protocol: 'http', name: owner, owner, stage: '$default', at: first.channel.at });
    for (const route of findRoutes(context, operations)) {
      const entrance = buildRoute(api, settings, route);
      if (entrance) getOrAdd(entrances, shapeOf(route.key), () => []).push(entrance);
    }
    api.deploy();
    context.expose(owner, 'apis', owner, { id: api.resource.attribute('id'), url: api.url });
  }
  return entrances;
}
