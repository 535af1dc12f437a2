import { when, type Finding, type ResourceRisks } from '../../../model/risks';
import { doubtful, harmless, judged } from '../../../model/verdicts';
import { itemsIn, type JsonObject } from '../../../support/json';
import { listed, quote } from '../../../support/text';
import { blockOf, textOf } from '../../../terraform/arguments';
import { policyRisks } from '../../aws-common/risks';
import { differs, ofApi, ofLabels, tryIt } from './common';

function assessStage(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [before, after].map((stage) =>
    Number(blockOf(stage.default_route_settings)?.throttling_rate_limit ?? 0),
  ) as [number, number];
  // The provider cannot take a limit away: it writes 0 in its place.
  if (was > 0 && is === 0)
    return when(true, 'delivery', 'removing a throttle can set it to 0, which refuses every request');
  return when(
    is > 0 && (was === 0 || is < was),
    'delivery',
    `more than ${is} requests a second are refused from now on`,
  );
}

/** Configuring another authorizer makes a new one, which shows on its routes. This is for one that was changed by hand. */
function assessAuthorizer(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [before, after].map(({ authorizer_uri, jwt_configuration }) => {
    const { issuer, audience } = blockOf(jwt_configuration) ?? {};
    return [authorizer_uri, issuer, ...itemsIn(audience)].map(textOf).filter(Boolean).sort().join(', ');
  });
  return when(was !== is, 'access', `callers are admitted by ${is}, where it was ${was}`);
}

function assessCors(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [blockOf(before.cors_configuration) ?? {}, blockOf(after.cors_configuration) ?? {}];
  const beyond = (one: JsonObject, other: JsonObject, key: string): string[] =>
    itemsIn(other[key]).includes('*')
      ? []
      : itemsIn(one[key])
          .filter((item) => !itemsIn(other[key]).includes(item))
          .map(textOf);
  const [lost, gained] = [beyond(was, is, 'allow_origins'), beyond(is, was, 'allow_origins')];
  const headers = lost.length > 0 ? [] : beyond(was, is, 'allow_headers');
  return [
    ...when(headers.length > 0, 'delivery', `web pages that still send ${listed(headers)} are refused`),
    ...when(lost.length > 0, 'delivery', `web pages at ${listed(lost, 'and')} may no longer call it`),
    ...when(gained.length > 0, 'access', `web pages at ${listed(gained, 'and')} may call it from now on`),
    ...when(was.allow_credentials && !is.allow_credentials, 'delivery', 'web pages may no longer send cookies'),
    ...when(!was.allow_credentials && is.allow_credentials, 'access', 'web pages may send cookies from now on'),
  ];
}

function assessBurst(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [before, after].map((stage) => blockOf(stage.default_route_settings) ?? {}) as [
    JsonObject,
    JsonObject,
  ];
  // If the rate changes too, `assessStage` has already reported it.
  const isLower =
    was.throttling_rate_limit === is.throttling_rate_limit &&
    Number(is.throttling_burst_limit ?? 0) < Number(was.throttling_burst_limit);
  return [
    ...when(
      isLower,
      'delivery',
      `bursts of more than ${Number(is.throttling_burst_limit ?? 0)} requests are refused from now on`,
    ),
    ...when(!was.data_trace_enabled && is.data_trace_enabled, 'access', 'whole messages are written to the log'),
  ];
}

export const apiRisks: Record<string, ResourceRisks> = {
  aws_apigatewayv2_api: {
    noun: 'gateway API',
    replacedBy: ['protocol_type', 'region'],
    carriesMessages: true,
    verdicts: [
      ofLabels,
      // The methods that pages may use follow from the routes, which have their own verdicts.
      harmless(
        'name version fail_on_warnings cors_configuration.allow_methods cors_configuration.expose_headers cors_configuration.max_age',
      ),
      judged('cors_configuration', policyRisks, assessCors),
      judged('route_selection_expression', 'delivery', (before, after) =>
        when(
          after.protocol_type === 'WEBSOCKET' && differs(before, after, 'route_selection_expression'),
          'delivery',
          `messages are routed by ${quote(textOf(after.route_selection_expression))} from now on`,
        ),
      ),
      judged('disable_execute_api_endpoint', policyRisks, (before, after) => [
        ...when(
          !before.disable_execute_api_endpoint && after.disable_execute_api_endpoint,
          'delivery',
          'its default execute-api URL stops answering',
        ),
        ...when(
          before.disable_execute_api_endpoint && !after.disable_execute_api_endpoint,
          'access',
          'its default execute-api URL answers from now on',
        ),
      ]),
      doubtful(
        'api_key_selection_expression ip_address_type body credentials_arn route_key target',
        'delivery',
        'the way in which clients reach its routes changes',
        tryIt,
      ),
    ],
  },
  aws_apigatewayv2_stage: {
    noun: 'gateway stage',
    replacedBy: [...ofApi, 'name'],
    carriesMessages: true,
    identifiedBy: [...ofApi, 'name'],
    keptIfUnset: ['deployment_id'],
    verdicts: [
      ofLabels,
      harmless(
        'access_log_settings deployment_id default_route_settings.detailed_metrics_enabled default_route_settings.logging_level',
      ),
      judged('default_route_settings.throttling_rate_limit', 'delivery', assessStage),
      judged(
        'default_route_settings.throttling_burst_limit default_route_settings.data_trace_enabled',
        policyRisks,
        assessBurst,
      ),
      doubtful(
        'auto_deploy client_certificate_id route_settings stage_variables',
        'delivery',
        'the settings of its stage change, which may affect requests',
        tryIt,
      ),
    ],
  },
  aws_apigatewayv2_authorizer: {
    noun: 'gateway authorizer',
    replacedBy: ofApi,
    verdicts: [
      harmless('name timeouts authorizer_result_ttl_in_seconds'),
      judged('authorizer_uri jwt_configuration', policyRisks, assessAuthorizer),
      doubtful(
        'authorizer_type authorizer_credentials_arn authorizer_payload_format_version enable_simple_responses identity_sources',
        'delivery',
        'the authorizer checks callers differently, and may refuse them',
        tryIt,
      ),
    ],
  },
};
