import { tunable } from '../../config/settings';
import { formerly } from '../../model/renames';
import { described, flag, integer, listOf, object, oneOf, type Placed, type Read } from '../../shapes';
import type { JsonObject } from '../../support/json';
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

export const snsTopic = tunable(
  'snsTopic',
  object({
    ...topicExtras,
    tags: tagsShape,
    policyStatements: described(addedStatements, statementsShape('sns')),
    keepForeignStatements,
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
    'In bytes. Above 262144 it needs provider 6.8.',
    integer({ min: 1024, max: 1_048_576, unit: 'bytes' }),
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
  /** The id of a queue. */
  readonly deadLetterQueue?: string;
}
