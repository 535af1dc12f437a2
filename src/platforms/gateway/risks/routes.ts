import { when, type Finding, type Grant, type ResourceRisks } from '../../../model/risks';
import { always, doubtful, harmless, judged } from '../../../model/verdicts';
import { itemsIn, objectOf, type JsonObject } from '../../../support/json';
import { listed } from '../../../support/text';
import { blocksOf, textOf } from '../../../terraform/arguments';
import { policyRisks } from '../../aws-common/risks';
import { differs, ofApi, tryIt } from './common';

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
    ...when(isGuardedAnew, 'delivery', 'callers need different credentials from now on'),
    ...when(
      hasOtherAuthorizer,
      'delivery',
      'a different authorizer checks callers, and may refuse some who are admitted today',
    ),
    ...when(
      !isGuardedAnew && isNarrower,
      'delivery',
      `tokens without the scope ${listed(has.map(textOf))} are refused from now on`,
    ),
    ...when(added.length > 0, 'delivery', `clients must give ${listed(added, 'and')} from now on`),
  ];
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

/** Where both sides refer to resources of ours, the routes of the flow tell who gets the messages. */
const assessBackend =
  (argument: string) =>
  (before: JsonObject, after: JsonObject): Finding[] =>
    when(
      before[argument] && differs(before, after, argument) && !textOf(after[argument]).includes('${'),
      'delivery',
      `messages go to ${textOf(after[argument]) || 'no backend'} from now on`,
      'check that the new backend handles them',
    );

export const routeRisks: Record<string, ResourceRisks> = {
  aws_apigatewayv2_route: {
    noun: 'gateway route',
    replacedBy: ofApi,
    carriesMessages: true,
    grants: routeGrants,
    verdicts: [
      harmless('operation_name'),
      judged('target', 'delivery', assessBackend('target')),
      judged('authorization_type authorization_scopes authorizer_id', policyRisks, assessRoute),
      judged('request_parameter', 'delivery', assessRoute),
      always('route_key', 'delivery', 'requests to the old route are no longer accepted'),
      judged('route_response_selection_expression', 'delivery', (before, after) =>
        when(
          before.route_response_selection_expression && !after.route_response_selection_expression,
          'delivery',
          'clients get no more replies',
        ),
      ),
      doubtful(
        'api_key_required model_selection_expression request_models',
        'delivery',
        'requests are validated differently, and may be refused',
        tryIt,
      ),
    ],
  },
  aws_apigatewayv2_route_response: {
    noun: 'route response',
    replacedBy: [...ofApi, 'route_id'],
    verdicts: [
      doubtful(
        'route_response_key model_selection_expression response_models',
        'delivery',
        'the way in which a reply is selected changes',
        tryIt,
      ),
    ],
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
    verdicts: [
      harmless('description'),
      judged('request_parameters', ['delivery', 'schema'], assessIntegration),
      judged('integration_uri', policyRisks, assessBackend('integration_uri')),
      judged('timeout_milliseconds', 'delivery', (before, after) =>
        when(
          Number(after.timeout_milliseconds ?? 29_000) <
            Math.min(Number(before.timeout_milliseconds ?? 29_000), 29_000),
          'delivery',
          `requests fail after ${Number(after.timeout_milliseconds)} milliseconds from now on`,
        ),
      ),
      always(
        'payload_format_version content_handling_strategy',
        'schema',
        'the backend gets messages in a different format',
      ),
      doubtful(
        'request_templates template_selection_expression passthrough_behavior response_parameters',
        'schema',
        'the mapping of messages to the backend changes',
        'compare the two mappings with what the backend reads',
      ),
      doubtful(
        'connection_id connection_type credentials_arn integration_method tls_config',
        'delivery',
        'the way in which the backend is called changes',
        tryIt,
      ),
    ],
  },
  aws_apigatewayv2_integration_response: {
    noun: 'integration response',
    replacedBy: [...ofApi, 'integration_id'],
    verdicts: [
      doubtful(
        'integration_response_key content_handling_strategy response_templates template_selection_expression',
        'schema',
        'the mapping of replies changes',
        'compare the two mappings with what clients read',
      ),
    ],
  },
};
