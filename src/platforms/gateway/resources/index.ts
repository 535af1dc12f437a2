import type { FlowNode } from '../../../flow/graph';
import type { ResourceContext } from '../../../model/resource-context';
import { getOrAdd } from '../../../support/collections';
import { useAws } from '../../aws-common/provider';
import type { Queue } from '../../aws/model/queues';
import type { AwsResources } from '../../aws/resources';
import { buildAuxiliaryPolicy, buildQueue, type BuiltQueue } from '../../aws/resources/queues';
import type { GatewayModel } from '../model';
import type { Api } from '../model/apis';
import type { HttpRoute } from '../model/routes';
import type { Socket } from '../model/sockets';
import type { Webhook } from '../model/webhooks';
import { ApiResources } from './api';
import { buildRoute } from './routes';
import { buildSocket, type Nodes } from './sockets';
import { buildBus } from './webhooks';

export interface GatewayResources {
  readonly apis: ReadonlyMap<Api, Pick<ApiResources, 'id' | 'url' | 'arn'>>;
  readonly nodes: ReadonlyMap<Socket | HttpRoute, Nodes>;
  readonly webhooks: ReadonlyMap<Webhook, FlowNode>;
  readonly queueOf: (queue: Queue) => BuiltQueue;
}

export function resources(
  context: ResourceContext,
  model: GatewayModel,
  { aws }: { aws?: AwsResources },
): GatewayResources {
  if (model.location) useAws(context, model.location);
  // A queue that `aws` has not built is one of the gateway's own.
  const queues = new Map(aws?.queues);
  const queueOf = (queue: Queue): BuiltQueue => getOrAdd(queues, queue, () => buildQueue(context, queue));
  const apis = new Map<Api, ApiResources>();
  const nodes = new Map<Socket | HttpRoute, Nodes>();
  for (const socket of model.sockets) {
    const api = new ApiResources(context, socket, queueOf, `$request.body.${socket.routeField.join('.')}`);
    apis.set(socket, api);
    nodes.set(socket, buildSocket(api, socket));
  }
  for (const httpApi of model.httpApis) {
    const api = new ApiResources(context, httpApi, queueOf);
    apis.set(httpApi, api);
    for (const route of httpApi.routes) nodes.set(route, { inbound: buildRoute(api, route) });
    api.deploy();
  }
  for (const built of queues.values()) if (built.queue.isTransient) buildAuxiliaryPolicy(context, built);
  return { apis, nodes, queueOf, webhooks: new Map(model.buses.flatMap((bus) => buildBus(context, bus, queueOf))) };
}
