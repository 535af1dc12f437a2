import { codes } from '../../diagnostics/codes';
import { owned } from '../../documents/infra';
import { bindingVersion } from '../../model/protocol';
import { byKind, described, flag, integer, listOf, object, oneOf, refined, text, unread } from '../../shapes';
import type { ObjectOf, Read, Shape } from '../../shapes';
import { policyShape } from '../aws-common/iam/statements';
import { roleArn } from '../aws-common/settings';
import { tagsShape } from '../aws-common/tags';
import { deliveryPolicyShape } from './delivery-policy';
import { maxReceiveCount, queueExtras, timing, topicExtras } from './settings';

/** The mapping, or a bare text that stands for its `name`. That may be an ARN or URL too. */
const orName = <T>(map: Shape<T>): Shape<T> =>
  byKind<T, never, T>({ map, scalar: refined(text, (name, value) => map.read(value.implying({ name }))) });

const queueInfra = object({ owned, ...queueExtras });

const queueIdentifier = orName(object({ name: text, arn: text, url: text, maxReceiveCount }));

const identifier = orName(object({ name: text, arn: text, url: text, email: text, phone: text }));
const protocol = oneOf('http', 'https', 'email', 'email-json', 'sms', 'sqs', 'application', 'lambda', 'firehose');

const subscriptionFields = {
  filterPolicy: unread,
  filterPolicyScope: oneOf('MessageAttributes', 'MessageBody'),
  rawMessageDelivery: flag,
  redrivePolicy: object(
    { deadLetterQueue: queueIdentifier, maxReceiveCount: integer() },
    { required: ['deadLetterQueue'], spellings: { name: 'deadLetterQueue', deadLetterTargetArn: 'deadLetterQueue' } },
  ),
  'x-infra': object({
    autoConfirms: described(
      'The HTTP endpoint confirms its subscription by itself, so Terraform waits for that.',
      flag,
    ),
    grant: described('Whether SNS is given access to its queue, dead-letter queue or function. Default: true.', flag),
    role: described('For firehose: the role that SNS assumes. Default: one that is created.', roleArn),
    filterAsWritten: described("Whether the filter's lists keep their order. Default: false, which sorts them.", flag),
  }),
};

const consumer = object(
  { protocol, endpoint: identifier, ...subscriptionFields, deliveryPolicy: deliveryPolicyShape, displayName: text },
  { required: ['protocol', 'endpoint'], spellings: { name: 'endpoint' } },
);

const subscriptions = described(
  'The SNS topics that feed the queue, each with the fields of a consumer. They need no operation.',
  listOf(object({ topic: orName(object({ name: text, arn: text })), ...subscriptionFields }, { required: ['topic'] })),
);

const inInfra = refined(flag, (isSet, value) => {
  const message = '"contentBasedDeduplication" is not a field of the SQS binding. It was read as the one in x-infra.';
  value.report(codes['other-spelling'], value.keyAt, message, 'Move it under x-infra.');
  return isSet;
});

const queueFields = {
  name: text,
  fifoQueue: flag,
  deduplicationScope: oneOf('queue', 'messageGroup'),
  fifoThroughputLimit: oneOf('perQueue', 'perMessageGroupId'),
  ...timing,
  redrivePolicy: object(
    { deadLetterQueue: queueIdentifier, maxReceiveCount },
    { spellings: { deadLetterTargetArn: 'deadLetterQueue' } },
  ),
  policy: policyShape('sqs'),
  tags: tagsShape,
  contentBasedDeduplication: inInfra,
  maxReceiveCount,
  'x-infra': object({ owned, ...queueExtras, subscriptions }),
};

const spellings = {
  queueName: 'name',
  arn: 'name',
  url: 'name',
  fifo: 'fifoQueue',
  delaySeconds: 'deliveryDelay',
  visibilityTimeoutSeconds: 'visibilityTimeout',
  receiveMessageWaitTimeSeconds: 'receiveMessageWaitTime',
  receiveWaitTimeSeconds: 'receiveMessageWaitTime',
  messageRetentionSeconds: 'messageRetentionPeriod',
} as const;

/** The keys of a queue, in every spelling. */
export const queueKeys: readonly string[] = Object.keys({ ...queueFields, ...spellings });

const queue = orName(object(queueFields, { spellings }));
const sqsVersion = bindingVersion('0.1.0', '0.2.0', '0.3.0');

export const sqsChannel = object(
  { queue, deadLetterQueue: queue, bindingVersion: sqsVersion, 'x-infra': queueInfra },
  { misplaced: { queues: 'A channel has one "queue". Move the list to an operation\'s binding.' } },
);

export const sqsOperation = object(
  { queues: listOf(queue), bindingVersion: sqsVersion, 'x-infra': queueInfra },
  {
    spellings: { queue: 'queues' },
    misplaced: { deadLetterQueue: 'Add it to "queues", and name it in a redrivePolicy.' },
  },
);

export type QueueDefinition = ObjectOf<typeof queueFields>;
export type QueueInfra = Read<typeof queueInfra>;

const snsVersion = bindingVersion('0.1.0', '0.2.0', '1.0.0');
const orderingType = oneOf('standard', 'FIFO');
const ordering = object({ type: orderingType, contentBasedDeduplication: flag });
const onOperation = 'Move it to the sns binding of an operation.';
const onChannel = 'Move it to the sns binding of the channel.';

export const snsChannel = object(
  {
    name: text,
    ordering: byKind({
      map: ordering,
      scalar: refined(orderingType, (type, value) => ordering.read(value.implying({ type }))),
    }),
    policy: policyShape('sns'),
    tags: tagsShape,
    bindingVersion: snsVersion,
    'x-infra': object({
      owned,
      ...topicExtras,
      consumers: described('Subscriptions that need no operation.', listOf(consumer)),
    }),
  },
  {
    spellings: { topicName: 'name', topicArn: 'name', arn: 'name' },
    misplaced: {
      consumers: onOperation,
      topic: onOperation,
      deliveryPolicy: onOperation,
      contentBasedDeduplication: 'Move it under "ordering".',
    },
  },
);

const policyOnOperation = refined(policyShape('sns'), (policy, value) => {
  value.report(
    codes['other-spelling'],
    value.keyAt,
    '"policy" is not a field of an operation. It was read as the topic\'s.',
    onChannel,
  );
  return policy;
});

export const snsOperation = object(
  {
    topic: identifier,
    consumers: listOf(consumer),
    deliveryPolicy: deliveryPolicyShape,
    policy: policyOnOperation,
    bindingVersion: snsVersion,
  },
  {
    spellings: { consumer: 'consumers' },
    misplaced: { name: 'Write topic: { name: ... }.', ordering: onChannel, tags: onChannel, 'x-infra': onChannel },
  },
);

export type Consumer = Read<typeof consumer>;
export type Identifier = Read<typeof identifier>;
export type SubscriptionProtocol = Read<typeof protocol>;
