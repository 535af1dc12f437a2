import type { Resource } from '../../../terraform/resource';
import { concat, type Arguments, type Text } from '../../../terraform/values';
import { currentAccount } from '../../aws-common/provider';
import type { BuiltQueue } from '../../aws/sqs/resources';
import type { Api } from '../api';
import type { Destination } from '../destinations';
import { isReserved, type Parameter } from '../parameters';

export const requestKey = ({ location, name }: Parameter): string =>
  `request.${location === 'query' ? 'querystring' : 'header'}.${name}`;

/** An integration that is no proxy needs a template for the request, and a response of its own. */
function templated(
  api: Api,
  key: readonly string[],
  template: string,
  args: Arguments,
  dependsOn: Resource[] = [],
): Resource {
  const integration = api.part(
    'integration',
    key,
    { ...args, template_selection_expression: '\\$default', request_templates: { $default: template } },
    { dependsOn },
  );
  api.part('integration_response', key, {
    integration_id: integration.attribute('id'),
    integration_response_key: '$default',
  });
  return integration;
}

function queueUri({ context }: Api, { queue, physicalName }: BuiltQueue): Text {
  const { partition, region, account } = queue.existing?.arn ?? currentAccount(context);
  return concat('arn:', partition, ':apigateway:', region, ':sqs:path/', account, `/${physicalName}`);
}

export function queueIntegration(api: Api, purpose: readonly string[], queue: BuiltQueue, template: string): Resource {
  const { role, policy } = api.roleFor(queue);
  const args = {
    integration_type: 'AWS',
    integration_method: 'POST',
    integration_uri: queueUri(api, queue),
    credentials_arn: role.attribute('arn'),
    passthrough_behavior: 'NEVER',
    request_parameters: { 'integration.request.header.Content-Type': "'application/x-www-form-urlencoded'" },
  };
  return templated(api, ['sqs', ...purpose], template, args, [policy]);
}

/** Accepts a connection of which the application need not know. */
export const acceptingIntegration = (api: Api): Resource =>
  templated(api, ['accept'], '{"statusCode":200}', { integration_type: 'MOCK' });

/** `parameters` are those of `$connect`. A function gets them, and which connection it is, in its event. */
export function backendIntegration(
  api: Api,
  backend: Exclude<Destination, { kind: 'queue' }>,
  parameters: readonly Parameter[] = [],
): Resource {
  if (backend.kind === 'lambda') {
    const { uri, permission } = api.invoke(backend);
    const args = { integration_type: 'AWS_PROXY', integration_method: 'POST', integration_uri: uri };
    return api.part('integration', ['lambda'], args, { dependsOn: [permission] });
  }
  // No client may say which connection it is.
  const passed = parameters.filter(
    (parameter) => !isReserved(parameter) && !/^x-(connection-id|route-key)$/i.test(parameter.name),
  );
  const mappings = new Map([
    ...passed.map((parameter) => [`integration.${requestKey(parameter)}`, `route.${requestKey(parameter)}`] as const),
    ['integration.request.header.X-Connection-Id', 'context.connectionId'],
    ['integration.request.header.X-Route-Key', 'context.routeKey'],
  ]);
  return api.part('integration', passed.length > 0 ? ['url', 'connect'] : ['url'], {
    integration_type: 'HTTP_PROXY',
    integration_method: 'POST',
    integration_uri: backend.url,
    request_parameters: mappings,
  });
}
