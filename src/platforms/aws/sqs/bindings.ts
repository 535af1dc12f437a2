import { tunable } from '../../../config/settings';
import { codes } from '../../../diagnostics/codes';
import { owned } from '../../../documents/infra';
import { bindingVersion } from '../../../model/protocol';
import {
  byKind,
  described,
  flag,
  integer,
  listOf,
  object,
  oneOf,
  refined,
  text,
  type ObjectOf,
  type Read,
} from '../../../shapes';
import { policyShape } from '../../aws-common/iam/statements';
import { kmsKeyShape } from '../../aws-common/keys';
import { tagsShape } from '../../aws-common/tags';

const seconds = (min: number, max: number): ReturnType<typeof integer> => integer({ min, max, unit: 'seconds' });

export const longestRetention = 1_209_600;
export const maxReceiveCount = described(
  'Receives before a message is dead-lettered. Default: 10.',
  integer({ min: 1, max: 1000 }),
);

const timing = {
  deliveryDelay: described('Seconds before a new message can be received. Default: 0.', seconds(0, 900)),
  visibilityTimeout: described('Seconds for which a received message is hidden. Default: 30.', seconds(0, 43_200)),
  receiveMessageWaitTime: described('Seconds for which a receive waits for messages. Default: 0.', seconds(0, 20)),
  messageRetentionPeriod: described(
    'Seconds for which a message is kept. Default: 4 days, or 14 for dead letters. Lowering it drops older messages.',
    seconds(60, longestRetention),
  ),
};

const extras = {
  kmsKey: kmsKeyShape,
  kmsDataKeyReusePeriod: described('Seconds for which SQS reuses a data key. Default: 300.', seconds(60, 86_400)),
  contentBasedDeduplication: described('On a FIFO queue: tell duplicates by their body. Default: false.', flag),
  maxMessageSize: described(
    'In bytes. Above 262144 it needs provider 6.8.',
    integer({ min: 1024, max: 1_048_576, unit: 'bytes' }),
  ),
};

export const sqsQueue = tunable('sqsQueue', object({ ...timing, ...extras, maxReceiveCount, tags: tagsShape }));

const queueInfra = object({ owned, ...extras });

/** A queue by name or ARN. A bare text is taken for whichever it is. */
export const queueIdentifier = byKind({
  map: object({ name: text, arn: text, url: text, maxReceiveCount }),
  scalar: refined(text, (name, value) =>
    object({ name: text, arn: text, url: text, maxReceiveCount }).read(value.implying({ name })),
  ),
});

const inInfra = refined(flag, (isSet, value) => {
  const message = '"contentBasedDeduplication" is not a field of the SQS binding. It was read as the one in x-infra.';
  value.report(codes['other-spelling'], value.keyAt, message, 'Move it under x-infra.');
  return isSet;
});

export const queueFields = {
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
  'x-infra': queueInfra,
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

export const queueSpellings: readonly string[] = Object.keys(spellings);

const queueObject = object(queueFields, { spellings });
const queue = byKind({
  map: queueObject,
  scalar: refined(text, (name, value) => queueObject.read(value.implying({ name }))),
});
const version = bindingVersion('0.1.0', '0.2.0', '0.3.0');

export const sqsChannel = object(
  { queue, deadLetterQueue: queue, bindingVersion: version, 'x-infra': queueInfra },
  { misplaced: { queues: 'A channel has one "queue". Move the list to an operation\'s binding.' } },
);

export const sqsOperation = object(
  { queues: listOf(queue), bindingVersion: version, 'x-infra': queueInfra },
  {
    spellings: { queue: 'queues' },
    misplaced: { deadLetterQueue: 'Add it to "queues", and name it in a redrivePolicy.' },
  },
);

export type QueueDefinition = ObjectOf<typeof queueFields>;
export type QueueInfra = Read<typeof queueInfra>;
export type QueueIdentifier = Read<typeof queueIdentifier>;
