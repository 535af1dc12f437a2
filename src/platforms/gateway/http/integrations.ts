import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Operation } from '../../../documents/model';
import { quote } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import { json, type Text } from '../../../terraform/values';
import type { BuiltQueue } from '../../aws/sqs/resources';
import type { Api } from '../api';
import { carrierOf, isCredential, type Guard } from '../authorizers';
import { gatewayCodes } from '../codes';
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

/** On an open route the application is the only guard, and can be none if the credential does not reach it. */
function checkCredentialsArrive(
  { context }: Api,
  { subject }: Route,
  guard: Guard,
  attributes: ReadonlyMap<string, string>,
): void {
  for (const scheme of guard.kind === 'none' ? guard.unchecked : []) {
    const carrier = carrierOf(scheme);
    if (!carrier || attributes.has(attributeName(carrier))) continue;
    context.report(
      gatewayCodes['gateway-unsupported'],
      scheme.at,
      `The application is to check ${quote(scheme.name)} on ${subject}, but ${quote(carrier.name)} does not reach its queue.`,
      scheme.type === 'httpApiKey' && ['header', 'query'].includes(carrier.location)
        ? 'Document it as a required header or query parameter too, or give the route an authorizer or a backend.'
        : 'Give the route an authorizer or a backend.',
      { severity: 'warning' },
    );
  }
}

const attributeName = ({ location, name }: { location: string; name: string }): string =>
  `${location}.${location === 'header' ? name.toLowerCase() : name}`;

/** What a message must carry besides its body. SQS refuses an empty attribute, so only what every request has can be one. */
function messageAttributes(api: Api, route: Route, guard: Guard): Text {
  const { context } = api;
  const { subject, operations } = route;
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
      values.set(attributeName(parameter), `\${request.${source}}`);
    } else {
      const message = `The ${describeParameter(parameter)} of ${subject} ${problem}, so it does not reach the queue.`;
      context.report(codes['ignored-setting'], at, message, `${hint}, or give the route a backend.`);
    }
  }
  checkCredentialsArrive(api, route, guard, values);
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
