import type { FlowNode } from '../../../flow/graph';
import { json } from '../../../terraform/values';
import type { Queue } from '../../aws/model/queues';
import { MethodFilter } from '../filters';
import type { HttpRoute } from '../model/routes';
import { messageAttributes } from '../parameters';
import type { ApiResources, Integration } from './api';

function queueIntegration(api: ApiResources, route: HttpRoute, queue: Queue): Integration {
  const { role, policy } = api.roleFor(queue);
  const args = {
    integration_type: 'AWS_PROXY',
    integration_subtype: 'SQS-SendMessage',
    payload_format_version: '1.0',
    credentials_arn: role.attribute('arn'),
    request_parameters: {
      QueueUrl: api.queueOf(queue).url,
      // SQS refuses an empty message.
      MessageBody: route.hasBody ? '$request.body' : '$context.path',
      MessageAttributes: json(messageAttributes(route.attributes)),
      MessageGroupId: queue.isFifo ? queue.name : undefined,
      MessageDeduplicationId:
        queue.isFifo && !queue.settings.contentBasedDeduplication ? '$context.requestId' : undefined,
      Region: queue.existing?.arn?.region,
    },
  };
  // The provider fails to update such an integration unless its parameters change too.
  const replaceTriggeredBy = [{ resource: role, attribute: 'arn' }];
  return api.integration(route, args, { at: route.at, dependsOn: [policy], replaceTriggeredBy });
}

function integrationOf(api: ApiResources, route: HttpRoute): Integration {
  const { to, method, path, at } = route;
  if (to.kind === 'queue') return queueIntegration(api, route, to.queue);
  if (to.kind === 'lambda') return api.lambdaIntegration(route, to);
  const uri = to.url.replace(/\/$/, '') + path;
  return api.integration(
    route,
    { integration_type: 'HTTP_PROXY', integration_method: method, integration_uri: uri },
    { at },
  );
}

/** Returns the node at which requests enter. */
export function buildRoute(api: ApiResources, route: HttpRoute): FlowNode {
  const integration = integrationOf(api, route);
  const node = api.node(`${api.api.name} ${route.key}`, 'HTTP route', route.at);
  api.connect(node, route, route.to, [api.route(route, integration), integration], new MethodFilter(route.method));
  for (const channel of new Set(route.receivers.map((receiver) => receiver.channel)))
    api.context.enter(channel, node, route.path);
  return node;
}
