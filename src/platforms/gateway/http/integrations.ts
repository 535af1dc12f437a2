import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Operation } from '../../../documents/model';
import type { Resource } from '../../../terraform/resource';
import { json, type Text } from '../../../terraform/values';
import type { BuiltQueue } from '../../aws/sqs/resources';
import type { Api } from '../api';
import { isCredential, type Guard } from '../authorizers';
import type { Destination } from '../destinations';
import { describeParameter, isPlainName } from '../parameters';
import { hasBody, requestParameters } from './requests';

/** The operations of an application that receive with one method at one path. */
export interface Route {
  readonly key: string;
  readonly subject: string;
  readonly method: string;
  readonly path: string;
  readonly at: Position;
  readonly operations: Operation[];
}

const attributesPerMessage = 10;

/** What a message must carry besides its body. SQS refuses an empty attribute, so only what every request has can be one. */
function messageAttributes({ context }: Api, { subject, operations }: Route, guard: Guard): Text {
  const values = new Map([
    ['method', '${context.httpMethod}'],
    ['path', '${request.path}'],
  ]);
  for (const parameter of requestParameters(operations).filter((candidate) => !isCredential(guard, candidate))) {
    const { location, name, isRequired, constant, at } = parameter;
    // A constant tells the receiver nothing.
    if (constant !== undefined) continue;
    const [problem, hint] = !isPlainName(name)
      ? ['has a name that API Gateway cannot map', 'Name it with letters, digits, _ and - only']
      : !isRequired
        ? ['is optional', 'List it under "required"']
        : values.size === attributesPerMessage
          ? [`is past the ${attributesPerMessage} attributes of an SQS message`, 'Move some into the body']
          : [];
    if (problem === undefined) {
      const source = location === 'header' ? `header.${name}` : `querystring.${name}`;
      values.set(`${location}.${location === 'header' ? name.toLowerCase() : name}`, `\${request.${source}}`);
    } else {
      const message = `The ${describeParameter(parameter)} of ${subject} ${problem}, so it does not reach the queue.`;
      context.report(codes['ignored-setting'], at, message, `${hint}, or give the route a backend.`);
    }
  }
  return json(new Map(Array.from(values, ([name, value]) => [name, { DataType: 'String', StringValue: value }])));
}

function queueIntegration(api: Api, route: Route, built: BuiltQueue, guard: Guard): Resource {
  const { queue, url, settings } = built;
  const { role, policy } = api.roleFor(built);
  const args = {
    integration_type: 'AWS_PROXY',
    integration_subtype: 'SQS-SendMessage',
    payload_format_version: '1.0',
    credentials_arn: role.attribute('arn'),
    request_parameters: {
      QueueUrl: url,
      // SQS refuses an empty message.
      MessageBody: hasBody(route.method, route.operations) ? '$request.body' : '$request.path',
      MessageAttributes: messageAttributes(api, route, guard),
      MessageGroupId: queue.isFifo ? queue.name : undefined,
      MessageDeduplicationId: queue.isFifo && !settings.contentBasedDeduplication ? '$context.requestId' : undefined,
      Region: queue.existing?.arn?.region,
    },
  };
  // The provider fails to update such an integration unless its parameters change too.
  const replaceTriggeredBy = [{ resource: role, attribute: 'arn' }];
  return api.part('integration', [route.key, queue.id], args, {
    at: route.at,
    dependsOn: [policy],
    replaceTriggeredBy,
  });
}

export function integrationFor(api: Api, route: Route, to: Destination, guard: Guard): Resource {
  if (to.kind === 'queue') return queueIntegration(api, route, to.queue, guard);
  if (to.kind === 'url') {
    const uri = to.url.replace(/\/$/, '') + route.path;
    const args = { integration_type: 'HTTP_PROXY', integration_method: route.method, integration_uri: uri };
    return api.part('integration', [route.key], args, { at: route.at });
  }
  const { uri, permission } = api.invoke(to);
  const args = {
    integration_type: 'AWS_PROXY',
    integration_method: 'POST',
    integration_uri: uri,
    payload_format_version: '2.0',
  };
  return api.part('integration', [to.arn.text], args, { dependsOn: [permission] });
}
