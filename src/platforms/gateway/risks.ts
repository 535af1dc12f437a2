import { when, type Finding, type Grant, type ResourceRisks } from '../../model/risks';
import { itemsIn, objectOf, sortedEntries, type JsonObject } from '../../support/json';
import { listed, quote } from '../../support/text';
import { blockOf, blocksOf, textOf } from '../../terraform/arguments';

const differs = (before: JsonObject, after: JsonObject, key: string): boolean =>
  textOf(before[key]) !== textOf(after[key]);

const authorizationOf = (route: JsonObject): string => textOf(route.authorization_type) || 'NONE';

/** A WebSocket is guarded where it opens, so its other routes admit no one of their own. */
function routeGrants(route: JsonObject): Grant[] {
  const key = textOf(route.route_key);
  if (key !== '$connect' && !/^[A-Z]+ \//.test(key)) return [];
  const grant = {
    who: 'anyone',
    action: key === '$connect' ? 'connect' : 'call',
    on: `${key} of ${textOf(route.api_id) || 'a new API'}`,
  };
  const type = authorizationOf(route);
  if (type === 'NONE') return [{ ...grant, isPublic: true }];
  // As a condition, so that opening a route takes nothing from those who could call it before.
  const admitted = `${type === 'AWS_IAM' ? 'IAM' : textOf(route.authorizer_id) || 'its authorizer'} admits them`;
  const scoped = itemsIn(route.authorization_scopes).map((scope) => `${admitted} with the scope ${textOf(scope)}`);
  return (scoped.length > 0 ? scoped : [admitted]).map((condition) => ({ ...grant, condition }));
}

const requiredOf = (route: JsonObject): string[] =>
  blocksOf(route.request_parameter)
    .filter(({ required }) => required === true)
    .map((parameter) => textOf(parameter.request_parameter_key).replace(/^route\.request\./, ''));

function assessRoute(before: JsonObject, after: JsonObject): Finding[] {
  const added = requiredOf(after).filter((key) => !requiredOf(before).includes(key));
  const [had, has] = [itemsIn(before.authorization_scopes), itemsIn(after.authorization_scopes)];
  const isNarrower = has.length > 0 && (had.length === 0 || had.some((scope) => !has.includes(scope)));
  const isGuardedAnew = authorizationOf(after) !== 'NONE' && authorizationOf(before) !== authorizationOf(after);
  const hasOtherAuthorizer =
    !isGuardedAnew && ['JWT', 'CUSTOM'].includes(authorizationOf(after)) && differs(before, after, 'authorizer_id');
  return [
    ...when(isGuardedAnew, 'delivery', 'callers need other credentials from now on'),
    ...when(hasOtherAuthorizer, 'delivery', 'another authorizer decides, and may refuse those who were admitted'),
    ...when(
      !isGuardedAnew && isNarrower,
      'delivery',
      `tokens without the scope ${listed(has.map(textOf))} are refused from now on`,
    ),
    ...when(added.length > 0, 'delivery', `clients must give ${listed(added, 'and')} from now on`),
  ];
}

function assessStage(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [before, after].map((stage) =>
    Number(blockOf(stage.default_route_settings)?.throttling_rate_limit ?? 0),
  ) as [number, number];
  // The provider cannot take a limit away: it writes 0 in its place.
  if (was > 0 && is === 0)
    return when(true, 'delivery', 'a throttle that is removed can become 0, which refuses every request');
  return when(
    is > 0 && (was === 0 || is < was),
    'delivery',
    `more than ${is} requests a second are refused from now on`,
  );
}

function assessIntegration(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [before, after].map(({ request_parameters }) => objectOf(request_parameters)) as [
    JsonObject,
    JsonObject,
  ];
  const names = (parameters: JsonObject): string[] =>
    Array.from(textOf(parameters.MessageAttributes).matchAll(/"([^"]+)":\{/g), ([, name = '']) => name);
  const lost = names(is).length > 0 ? names(was).filter((name) => !names(is).includes(name)) : [];
  const added = names(was).length > 0 ? names(is).filter((name) => !names(was).includes(name)) : [];
  return [
    ...when(lost.length > 0, 'schema', `messages arrive without ${listed(lost, 'and')} from now on`),
    ...when(added.length > 0, 'delivery', `requests without ${listed(added)} are refused from now on`),
  ];
}

/** Configuring another authorizer makes a new one, which shows on its routes. This is for one that was changed by hand. */
function assessAuthorizer(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [before, after].map(({ authorizer_uri, jwt_configuration }) => {
    const { issuer, audience } = blockOf(jwt_configuration) ?? {};
    return [authorizer_uri, issuer, ...itemsIn(audience)].map(textOf).filter(Boolean).sort().join(', ');
  });
  return when(was !== is, 'access', `callers are admitted by ${is}, where it was ${was}`);
}

function assessTarget(before: JsonObject, after: JsonObject): Finding[] {
  const fieldsOf = (target: JsonObject): string[] => {
    const { path_parameter_values, header_parameters, query_string_parameters } = blockOf(target.http_target) ?? {};
    const named = [header_parameters, query_string_parameters].flatMap((map) =>
      sortedEntries(objectOf(map)).map(([, value]) => value),
    );
    return [...itemsIn(path_parameter_values), ...named].map(textOf).filter((value) => value.startsWith('$.'));
  };
  const added = fieldsOf(after).filter((field) => !fieldsOf(before).includes(field));
  const [was, is] = [before, after].map(({ retry_policy }) => blockOf(retry_policy) ?? {}) as [JsonObject, JsonObject];
  const givesUpSooner = ['maximum_retry_attempts', 'maximum_event_age_in_seconds'].some(
    (key) => Number(is[key]) < Number(was[key]),
  );
  return [
    ...when(
      differs(before, after, 'input_path'),
      'schema',
      `the body is taken from ${textOf(after.input_path)} of each event from now on`,
    ),
    ...when(added.length > 0, 'schema', `events must have ${listed(added, 'and')} from now on`),
    ...when(givesUpSooner, 'delivery', 'webhooks are dead-lettered sooner'),
  ];
}

const assessLogin =
  (argument: string) =>
  (before: JsonObject, after: JsonObject): Finding[] =>
    when(differs(before, after, argument), 'delivery', 'webhooks log in in another way, which the receiver may refuse');

const ofApi = ['api_id', 'region'];

export const gatewayRisks: Record<string, ResourceRisks> = {
  aws_apigatewayv2_api: {
    noun: 'gateway API',
    replacedBy: ['protocol_type', 'region'],
    carriesMessages: true,
    assess: (before, after) =>
      when(
        after.protocol_type === 'WEBSOCKET' && differs(before, after, 'route_selection_expression'),
        'delivery',
        `messages are routed by ${quote(textOf(after.route_selection_expression))} from now on`,
      ),
  },
  aws_apigatewayv2_stage: {
    noun: 'gateway stage',
    replacedBy: [...ofApi, 'name'],
    carriesMessages: true,
    assess: assessStage,
  },
  aws_apigatewayv2_route: {
    noun: 'gateway route',
    replacedBy: ofApi,
    carriesMessages: true,
    grants: routeGrants,
    assess: assessRoute,
  },
  aws_apigatewayv2_route_response: {
    noun: 'route response',
    replacedBy: [...ofApi, 'route_id'],
    carriesMessages: true,
  },
  aws_apigatewayv2_integration: {
    noun: 'gateway integration',
    replacedBy: [...ofApi, 'integration_type', 'integration_subtype'],
    carriesMessages: true,
    grants: ({ integration_type, integration_uri }) =>
      integration_type === 'HTTP_PROXY'
        ? [{ who: textOf(integration_uri), action: 'receive', on: 'requests to the gateway' }]
        : [],
    assess: assessIntegration,
  },
  aws_apigatewayv2_integration_response: { noun: 'integration response', replacedBy: [...ofApi, 'integration_id'] },
  aws_apigatewayv2_authorizer: { noun: 'gateway authorizer', replacedBy: ofApi, assess: assessAuthorizer },
  aws_cloudwatch_event_bus: { noun: 'event bus', replacedBy: ['name', 'region'], carriesMessages: true },
  aws_cloudwatch_event_connection: {
    noun: 'webhook connection',
    replacedBy: ['name', 'region'],
    assess: assessLogin('authorization_type'),
  },
  aws_cloudwatch_event_api_destination: {
    noun: 'webhook destination',
    replacedBy: ['name', 'region'],
    carriesMessages: true,
    assess: assessLogin('connection_arn'),
    grants: ({ name, invocation_endpoint }) => [
      {
        who: textOf(invocation_endpoint) || 'a secret URL',
        action: 'receive',
        on: `webhook ${textOf(name)}, with its credentials`,
      },
    ],
  },
  aws_cloudwatch_event_rule: {
    noun: 'webhook rule',
    replacedBy: ['name', 'event_bus_name', 'region'],
    carriesMessages: true,
  },
  aws_cloudwatch_event_target: {
    noun: 'webhook target',
    replacedBy: ['rule', 'target_id', 'event_bus_name', 'region'],
    carriesMessages: true,
    assess: assessTarget,
  },
};
