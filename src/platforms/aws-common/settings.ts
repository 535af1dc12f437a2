import { endpointUrl, providerVersion } from '../../config/common';
import { setting } from '../../config/settings';
import { described, flag, mapOf, matching, object, text } from '../../shapes';

/** Every service that any platform on this provider calls. One that is missing would reach AWS from an emulator's stack. */
export const awsServices = [
  'apigatewayv2',
  'cloudwatch',
  'events',
  'firehose',
  'iam',
  'iot',
  'kms',
  'lambda',
  'logs',
  'mq',
  'sns',
  'sqs',
  'sts',
] as const;

type AwsService = (typeof awsServices)[number];

export const byService = <T>(valueOf: (service: AwsService) => T): Record<AwsService, T> =>
  Object.fromEntries(awsServices.map((service) => [service, valueOf(service)])) as Record<AwsService, T>;

export const roleArn = matching(/^arn:aws[a-z-]*:iam::\d{12}:role\/\S+$/, 'the ARN of a role');

const region = matching(/^[a-z]{2,4}(-[a-z]+)+-\d+$/, 'a region such as eu-west-1');
const accountId = matching(/^\d{12}$/, '12 digits');

export const awsSetting = setting(
  'aws',
  object({
    region: described("Default: the one in the servers' hosts, else the provider's own (AWS_REGION).", region),
    accountId: described('The only account that Terraform may apply to.', accountId),
    profile: text,
    assumeRole: described('The role that Terraform assumes.', roleArn),
    externalId: described('For assumeRole.', text),
    providerVersion,
    endpoints: described('By service.', object(byService(() => endpointUrl))),
    emulator: described('The URL of a local emulator. Sends every service there, with dummy credentials.', endpointUrl),
    iamPolicies: described('Whether each application gets an IAM policy. Default: true.', flag),
    receiversOwnQueues: described(
      'Whether a queue that no document owns is created for an application that receives from it. Default: false.',
      flag,
    ),
    subscriptionArns: described(
      'For adopt and movedFrom: the ARN of each SNS subscription that exists, by topic/protocol/endpoint, such as orders/sqs/billing.',
      mapOf(
        matching(
          /^arn:aws[a-z-]*:sns:[a-z0-9-]+:\d{12}:[\w.-]+:[\w-]+$/,
          "a subscription's ARN, which is its topic's with an id at the end",
        ),
      ),
    ),
    permissionsBoundary: described('The ARN of a policy, for every role that is created.', text),
  }),
);

export const awsAccount = setting(
  'aws',
  object({
    accountId: described(
      "The account of its topics, queues and policies. Default: that of assumeRole, else the environment's.",
      accountId,
    ),
    region: described("Default: the environment's.", region),
    profile: text,
    assumeRole: described('The role that Terraform assumes in that account.', roleArn),
    externalId: described('For assumeRole.', text),
  }),
);

export const awsRole = setting(
  'awsRole',
  described(
    "The name or ARN of an existing role, to which the application's policies are attached.",
    matching(/^(arn:aws[a-z-]*:iam::\d{12}:role\/(\S+\/)?)?[\w+=,.@-]{1,64}$/, 'the name or ARN of a role'),
  ),
);
