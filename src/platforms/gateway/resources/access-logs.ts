import type { ResourceContext } from '../../../model/resource-context';
import type { ArgumentsOf } from '../../../terraform/types';
import { block } from '../../../terraform/values';
import { tagsFor } from '../../aws-common/tags';
import type { Api } from '../model/apis';

/** No path, query, header or body is among these, since any of them can hold a credential or personal data. */
const commonFields = [
  'requestId',
  'requestTime',
  'identity.sourceIp',
  'routeKey',
  'status',
  'error.message',
  'authorizer.error',
  'integrationErrorMessage',
];
const ownFields = { http: ['responseLatency'], ws: ['connectionId', 'eventType'] };

/** Adds the API's log group, if it has one, and gives the settings with which its stage writes there. */
export function buildAccessLog(
  context: ResourceContext,
  { protocol, name, owner, at, settings, logRetention }: Api,
): ArgumentsOf<'aws_apigatewayv2_stage'>['access_log_settings'] {
  if (logRetention === undefined) return undefined;
  const { environment } = context;
  // Groups under this path share one line of the account's log policy, whose size is limited.
  const groupName = `/aws/vendedlogs/apigateway/${protocol}/${environment.physicalName(name)}`;
  const group = context.resource({
    type: 'aws_cloudwatch_log_group',
    key: [protocol, name, 'access-log'],
    at,
    owner,
    isWiring: true,
    args: { name: groupName, retention_in_days: logRetention, tags: tagsFor(context, settings.tags) },
    // The API is never adopted, so adopting everything must not demand that its log exists.
    importId: environment.settings.adopt === true ? undefined : () => groupName,
  });
  const fields = [...commonFields, ...ownFields[protocol]].map((field) => [field, `$context.${field}`]);
  return block({ destination_arn: group.attribute('arn'), format: JSON.stringify(Object.fromEntries(fields)) });
}
