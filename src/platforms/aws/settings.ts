import { tunable } from '../../config/settings';
import { formerly } from '../../model/renames';
import { anyJson, byKind, described, flag, integer, listOf, matching, object, oneOf, refined } from '../../shapes';
import { reportInvalid, type Placed, type Read, type Shape } from '../../shapes';
import { isJsonObject, type JsonObject } from '../../support/json';
import { statementsShape, type Statement } from '../aws-common/iam/statements';
import { kmsKeyShape } from '../aws-common/keys';
import { tagsShape } from '../aws-common/tags';
import type { DeliveryPolicy } from './delivery-policy';
import type { FilterScope } from './filter/read';
import { queueSwitches, topicSwitches } from './profile';

export const topicExtras = {
  kmsKey: kmsKeyShape,
  fifoThroughputScope: described(
    'On a FIFO topic: where throughput is limited and duplicates are told. Default: Topic.',
    oneOf('Topic', 'MessageGroup'),
  ),
  archiveDays: described(
    'On a FIFO topic: the days for which messages are kept for replay. 0 switches an archive off and deletes it.',
    integer({ min: 0, max: 365 }),
  ),
  ...topicSwitches,
};

const addedStatements = "Statements for its policy, beside the document's.";

const keepForeignStatements = described(
  'Whether its policy keeps the statements that neither a document nor the configuration gives. Default: true while it is adopted.',
  flag,
);

const policyDocument = described(
  "Its policy in IAM's own form, which is written as it is. {accountId} and {region} stand for its own.",
  refined(anyJson, (policy, value) =>
    isJsonObject(policy) && [policy.Statement ?? null].flat().every(isJsonObject)
      ? policy
      : reportInvalid(value, 'a policy with a "Statement"'),
  ),
);

export const snsTopic = tunable(
  'snsTopic',
  object({
    ...topicExtras,
    tags: tagsShape,
    policyStatements: described(addedStatements, statementsShape('sns')),
    keepForeignStatements,
    policyDocument,
    subscriptionDeadLetters: described(
      'Whether its subscriptions get a dead-letter queue if they name none. Default: as the production profile says.',
      flag,
    ),
  }),
);

const seconds = (min: number, max: number): ReturnType<typeof integer> => integer({ min, max, unit: 'seconds' });

export const defaultRetention = 345_600;
export const longestRetention = 1_209_600;
export const maxReceiveCount = described(
  'Receives before a message is dead-lettered. Default: 10.',
  integer({ min: 1, max: 1000 }),
);

export const timing = {
  deliveryDelay: described('Seconds before a new message can be received. Default: 0.', seconds(0, 900)),
  visibilityTimeout: described('Seconds for which a received message is hidden. Default: 30.', seconds(0, 43_200)),
  receiveMessageWaitTime: described('Seconds for which a receive waits for messages. Default: 0.', seconds(0, 20)),
  messageRetentionPeriod: described(
    'Seconds for which a message is kept. Default: 4 days, or 14 for dead letters. Lowering it drops older messages.',
    seconds(60, longestRetention),
  ),
};

const [bytes, keep] = [integer({ min: 1024, max: 1_048_576, unit: 'bytes' }), oneOf('keep')];
const messageSize: Shape<number | 'keep'> = {
  schema: { anyOf: [bytes.schema, keep.schema] },
  read: (value) => keep.read(value.silent()) ?? bytes.read(value),
};

const sourceQueue = matching(
  /^(arn:aws[a-z-]*:sqs:[a-z0-9-]+:\d{12}:)?[\w-]{1,80}(\.fifo)?$/,
  'the name or ARN of a queue',
);
const sourceQueues = refined(listOf(sourceQueue), (names, value) =>
  names.length > 0 && names.length <= 10 ? names : reportInvalid(value, '1 to 10 queues'),
);

export const queueExtras = {
  formerly,
  kmsKey: kmsKeyShape,
  formerKmsKeys: described(
    'Keys that waiting messages may still be encrypted with. Receivers keep kms:Decrypt on them.',
    listOf(kmsKeyShape),
  ),
  kmsDataKeyReusePeriod: described('Seconds for which SQS reuses a data key. Default: 300.', seconds(60, 86_400)),
  contentBasedDeduplication: described('On a FIFO queue: tell duplicates by their body. Default: false.', flag),
  maxMessageSize: described(
    'In bytes. Above 262144 it needs provider 6.8. With keep, a queue that exists keeps its own.',
    messageSize,
  ),
  redriveAllowPolicy: described(
    'The queues that may send it dead letters. With none, no such policy is written. Default: its sources.',
    byKind<'none' | 'allowAll' | 'denyAll', readonly string[]>({
      scalar: oneOf('none', 'allowAll', 'denyAll'),
      list: sourceQueues,
    }),
  ),
  ...queueSwitches,
};

export const sqsQueue = tunable(
  'sqsQueue',
  object({
    ...timing,
    ...queueExtras,
    maxReceiveCount,
    tags: tagsShape,
    policyStatements: described(addedStatements, statementsShape('sqs')),
    keepForeignStatements,
    policyDocument,
  }),
);

export interface TopicSettings extends Read<typeof snsTopic.shape> {
  readonly type?: 'standard' | 'FIFO';
  readonly contentBasedDeduplication?: boolean;
  readonly policy?: readonly Statement[];
  readonly deliveryPolicy?: DeliveryPolicy;
  readonly displayName?: string;
}

export interface QueueSettings extends Read<typeof sqsQueue.shape> {
  readonly fifoQueue?: boolean;
  readonly deduplicationScope?: 'queue' | 'messageGroup';
  readonly fifoThroughputLimit?: 'perQueue' | 'perMessageGroupId';
  readonly policy?: readonly Statement[];
  /** A name, ARN or URL. */
  readonly deadLetterQueue?: string;
}

export interface SubscriptionSettings extends Placed {
  readonly rawMessageDelivery?: boolean;
  readonly filterPolicy?: JsonObject;
  readonly filterPolicyScope?: FilterScope;
  readonly deliveryPolicy?: DeliveryPolicy;
  readonly autoConfirms?: boolean;
  readonly grant?: boolean;
  readonly role?: string;
  /** The same as `filterPolicy`, with its lists in the document's order. */
  readonly writtenFilter?: JsonObject;
  /** The id of a queue. */
  readonly deadLetterQueue?: string;
}

/** With raw delivery to a queue, SNS discards a message that has more. */
export const mostRawAttributes = 10;
