import { tunable } from '../../../config/settings';
import { codes } from '../../../diagnostics/codes';
import { owned } from '../../../documents/infra';
import type { Channel, Operation } from '../../../documents/model';
import type { Value } from '../../../input/value';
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
  unread,
  type Read,
} from '../../../shapes';
import { policyShape } from '../../aws-common/iam/statements';
import { kmsKeyShape } from '../../aws-common/keys';
import { tagsShape } from '../../aws-common/tags';
import { queueIdentifier } from '../sqs/bindings';
import { deliveryPolicyShape } from './delivery-policy';

const extras = {
  kmsKey: kmsKeyShape,
  fifoThroughputScope: described(
    'On a FIFO topic: where throughput is limited and duplicates are told. Default: Topic.',
    oneOf('Topic', 'MessageGroup'),
  ),
};

export const snsTopic = tunable('snsTopic', object({ ...extras, tags: tagsShape }));

const version = bindingVersion('0.1.0', '0.2.0', '1.0.0');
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
    bindingVersion: version,
    'x-infra': object({ owned, ...extras }),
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

const identifierObject = object({ name: text, arn: text, url: text, email: text, phone: text });
const identifier = byKind({
  map: identifierObject,
  scalar: refined(text, (name, value) => identifierObject.read(value.implying({ name }))),
});

export const protocols = [
  'http',
  'https',
  'email',
  'email-json',
  'sms',
  'sqs',
  'application',
  'lambda',
  'firehose',
] as const;

const consumer = object(
  {
    protocol: oneOf(...protocols),
    endpoint: identifier,
    filterPolicy: unread,
    filterPolicyScope: oneOf('MessageAttributes', 'MessageBody'),
    rawMessageDelivery: flag,
    redrivePolicy: object(
      { deadLetterQueue: queueIdentifier, maxReceiveCount: integer() },
      { required: ['deadLetterQueue'], spellings: { name: 'deadLetterQueue', deadLetterTargetArn: 'deadLetterQueue' } },
    ),
    deliveryPolicy: deliveryPolicyShape,
    displayName: text,
    'x-infra': object({
      autoConfirms: described(
        'The HTTP endpoint confirms its subscription by itself, so Terraform waits for that.',
        flag,
      ),
    }),
  },
  { required: ['protocol', 'endpoint'], spellings: { name: 'endpoint' } },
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
    bindingVersion: version,
  },
  {
    spellings: { consumer: 'consumers' },
    misplaced: { name: 'Write topic: { name: ... }.', ordering: onChannel, tags: onChannel, 'x-infra': onChannel },
  },
);

export type Consumer = Read<typeof consumer>;
export type Identifier = Read<typeof identifierObject>;

export interface SnsBindings {
  readonly channel: Channel;
  readonly own?: Read<typeof snsChannel>;
  readonly operations: readonly { readonly operation: Operation; readonly binding?: Read<typeof snsOperation> }[];
}

/** One published example lists the consumers straight under `sns`. */
function withConsumersLevel(binding: Value): Value {
  const { node } = binding;
  if (node?.kind !== 'list') return binding;
  binding.report(
    codes['other-spelling'],
    binding.keyAt,
    'The list under "sns" was read as its "consumers".',
    'Move it under "consumers".',
  );
  return binding.holding({
    kind: 'map',
    file: node.file,
    offset: node.offset,
    entries: new Map([['consumers', node]]),
  });
}

export function readSnsBindings(channel: Channel): SnsBindings {
  const own = channel.bindings.get('sns');
  const operations = channel.operations.map((operation) => {
    const binding = operation.bindings.get('sns');
    return { operation, binding: binding && snsOperation.read(withConsumersLevel(binding)) };
  });
  return { channel, own: own && snsChannel.read(own), operations };
}
