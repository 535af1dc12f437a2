import type { FlowNode } from '../../../flow/graph';
import { groupBy } from '../../../support/collections';
import type { Resource } from '../../../terraform/resource';
import { block, concat } from '../../../terraform/values';
import { currentAccount } from '../../aws-common/provider';
import type { Queue } from '../../aws/model/queues';
import { RouteKeyFilter } from '../filters';
import type { Socket, SocketRoute } from '../model/sockets';
import { requestKey } from '../parameters';
import type { ApiResources, Integration } from './api';
import { eventTemplate, messageTemplate } from './templates';

/** Where messages from clients go and where those for them come from, and what must exist for the latter to arrive. */
export interface Nodes {
  readonly inbound?: FlowNode;
  readonly outbound?: FlowNode;
  readonly needs?: readonly Resource[];
}

const templated = (template: string) =>
  ({ template_selection_expression: '\\$default', request_templates: { $default: template } }) as const;

function queueIntegration(api: ApiResources, route: SocketRoute, queue: Queue, template: string): Integration {
  const { role, policy } = api.roleFor(queue);
  const { partition, region, account } = queue.existing?.arn ?? currentAccount(api.context);
  const args = {
    integration_type: 'AWS',
    integration_method: 'POST',
    integration_uri: concat('arn:', partition, ':apigateway:', region, ':sqs:path/', account, `/${queue.physicalName}`),
    credentials_arn: role.attribute('arn'),
    passthrough_behavior: 'NEVER',
    request_parameters: { 'integration.request.header.Content-Type': "'application/x-www-form-urlencoded'" },
    ...templated(template),
  };
  return api.integration(route, args, { dependsOn: [policy] });
}

function integrationOf(api: ApiResources, { guard }: Socket, route: SocketRoute): Integration {
  const { to, passed = [], receivers } = route;
  if (!to) return api.integration(route, { integration_type: 'MOCK', ...templated('{"statusCode":200}') });
  if (to.kind === 'lambda') return api.lambdaIntegration(route, to);
  if (to.kind === 'queue') {
    const template = receivers.length > 0 ? messageTemplate(to.queue, guard) : eventTemplate(to.queue, guard, passed);
    return queueIntegration(api, route, to.queue, template);
  }
  return api.integration(route, {
    integration_type: 'HTTP_PROXY',
    integration_method: 'POST',
    integration_uri: to.url,
    request_parameters: new Map([
      ...passed.map(requestKey).map((key) => [`integration.${key}`, `route.${key}`] as const),
      ['integration.request.header.X-Connection-Id', 'context.connectionId'],
      ['integration.request.header.X-Route-Key', 'context.routeKey'],
    ]),
  });
}

/** Returns the route and its integration. */
function buildRoute(api: ApiResources, socket: Socket, route: SocketRoute): [Resource, Resource] {
  const { key, at, to, isTwoWay, integrationKey } = route;
  const integration = integrationOf(api, socket, route);
  // An integration that is no proxy needs a response of its own.
  const responses: Resource[] = [];
  if (!to || to.kind === 'queue') {
    const args = { api_id: api.id, integration_id: integration.attribute('id'), integration_response_key: '$default' };
    responses.push(
      api.part(
        api.context.sharedResource({
          type: 'aws_apigatewayv2_integration_response',
          ...api.wiring(integrationKey),
          args,
        }),
      ),
    );
  }
  const parameters = (key === '$connect' ? socket.parameters : []).map((parameter) =>
    block({ request_parameter_key: `route.${requestKey(parameter)}`, required: parameter.isRequired }),
  );
  const optional = {
    request_parameter: parameters.length > 0 ? parameters : undefined,
    route_response_selection_expression: isTwoWay ? '$default' : undefined,
  };
  const resource = api.route(route, integration, optional, responses);
  if (isTwoWay) {
    const args = { api_id: api.id, route_id: resource.attribute('id'), route_response_key: '$default' };
    api.part(api.context.resource({ type: 'aws_apigatewayv2_route_response', ...api.wiring([key], at), args }));
  }
  return [resource, integration];
}

export function buildSocket(api: ApiResources, socket: Socket): Nodes {
  const { context } = api;
  const { name, at, owner, routes, routeField, receivers, senders, declarations } = socket;
  const inbound = receivers.length > 0 ? api.node(name, 'WebSocket API', at) : undefined;
  const outbound =
    senders.length > 0
      ? context.node({ type: 'ws-clients', kind: 'endpoint', noun: 'WebSocket clients', name, at, owner })
      : undefined;
  const connect: Resource[] = [];
  for (const route of routes) {
    const { key, to } = route;
    const needs = buildRoute(api, socket, route);
    if (key === '$connect') {
      connect.push(needs[0]);
      if (to?.kind === 'queue') api.connect(api.node(`${name} $connect`, 'WebSocket route', at), route, to, needs);
      else if (to) api.destinationNode(to, at);
    } else if (inbound && to && route.receivers.length > 0)
      api.connect(
        inbound,
        route,
        to,
        [...needs, ...connect],
        key === '$default' ? undefined : new RouteKeyFilter(routeField, key),
      );
  }
  for (const [channel, own] of groupBy(
    declarations.flatMap(({ operations }) => operations),
    (operation) => operation.channel,
  )) {
    const node = own.some(({ action }) => action === 'receive') ? inbound : outbound;
    if (node) context.enter(channel, node);
  }
  return { inbound, outbound, needs: [...connect, api.deploy()] };
}
