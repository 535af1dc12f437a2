import type { BuildContext } from '../../../model/legacy';
import { shortHash } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import { serviceRole } from '../../aws-common/iam/identities';
import { useAws } from '../../aws-common/provider';
import type { Endpoint } from './endpoints';
import type { Subscription } from './subscriptions';

/** The regions that need no opting in. From any other, SNS calls into another region under a regional name. */
const defaultRegions =
  /^(us-(east|west)-[12]|ca-central-1|sa-east-1|eu-(west-[123]|central-1|north-1)|ap-(south-1|northeast-[123]|southeast-[12])|us-gov-.*|cn-.*)$/;

export function lambdaPermission(
  context: BuildContext,
  { topic, key, owner, at }: Subscription,
  endpoint: Endpoint,
): Resource {
  const [name = '', qualifier] = (endpoint.arn?.resource.replace('function:', '') ?? endpoint.name).split(':');
  const region = endpoint.arn?.region;
  const from = topic.existing?.arn?.region ?? useAws(context);
  const to = region ?? useAws(context);
  const isRegional = from !== undefined && to !== undefined && from !== to && !defaultRegions.test(from);
  return context.resource({
    type: 'aws_lambda_permission',
    key,
    args: {
      statement_id: `sns-${topic.physicalName.slice(0, 80)}-${shortHash(JSON.stringify(key))}`,
      action: 'lambda:InvokeFunction',
      function_name: endpoint.arn ? endpoint.arn.text.split(':').slice(0, 7).join(':') : name,
      qualifier,
      principal: isRegional ? `sns.${from}.amazonaws.com` : 'sns.amazonaws.com',
      source_arn: topic.arn,
      region,
    },
    at,
    owner,
    isWiring: true,
  });
}

const firehoseActions = [
  'DescribeDeliveryStream',
  'ListDeliveryStreams',
  'ListTagsForDeliveryStream',
  'PutRecord',
  'PutRecordBatch',
];

export function firehoseRole(
  context: BuildContext,
  { key, owner, at }: Subscription,
  endpoint: Endpoint,
): { role: Resource; policy: Resource } {
  const permissions = [{ actions: firehoseActions.map((action) => `firehose:${action}`), resource: endpoint.address }];
  return serviceRole(context, { key, service: 'sns.amazonaws.com', permissions, owner, at });
}
