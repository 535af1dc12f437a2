import type { FlowGraph } from '../../flow/graph';
import { parseArn, type Arn } from '../../platforms/aws-common/arn';
import { isFifoName } from '../../platforms/aws/names';
import { groupBy, isDefined, sortedBy } from '../../support/collections';
import { itemsIn, sortedEntries, type Json, type JsonObject } from '../../support/json';
import { counted, listed, quote } from '../../support/text';
import { logicalName } from '../../terraform/resource';
import type { Draft, Item, Unexpressed } from '../draft';
import { merged } from '../files';
import { deadLetterArnIn, numberIn, objectIn, textIn, unboundTopicArguments, unlessEmpty } from './attributes';
import { isTogether, type Inventory, type Subscription, type TopicOrQueue } from './inventory';
import { matchDocuments } from './match';
import { policyDocumentOf, remoteTopicsOf } from './policies';
import { draftSubscription, leftOut, obstacleTo, queueIdentifier } from './subscriptions';
import type { DraftedSubscription, Surroundings } from './subscriptions';

/** What topics and queues are drafted to in their own ways. */
interface Parts {
  readonly binding: JsonObject;
  readonly terraformArguments: JsonObject;
  readonly needs?: readonly string[];
  readonly unexpressed?: readonly Unexpressed[];
}

const kinds = {
  sns: { noun: 'SNS topic', tunable: 'snsTopic', type: 'aws_sns_topic' },
  sqs: { noun: 'SQS queue', tunable: 'sqsQueue', type: 'aws_sqs_queue' },
};

/** AWS sets those that start with `aws:`, and nobody else can. */
const ownTags = ({ tags }: TopicOrQueue): Record<string, string> | undefined =>
  unlessEmpty(Object.fromEntries(sortedEntries(tags).filter(([key]) => !/^aws:/i.test(key))));

const unlessNone = <T>(list: readonly T[]): readonly T[] | undefined => (list.length > 0 ? list : undefined);

function topicParts(topic: TopicOrQueue, subscriptions: readonly DraftedSubscription[]): Parts {
  const { arn, attributes } = topic;
  const isFifo = isFifoName(arn.resource);
  const fifo = {
    fifoThroughputScope: attributes.FifoThroughputScope,
    archiveDays: numberIn(objectIn(attributes.ArchivePolicy)?.MessageRetentionPeriod),
  };
  const unbound = Object.entries(unboundTopicArguments).map(([attribute, name]) => [name, attributes[attribute]]);
  return {
    binding: {
      name: arn.resource,
      ordering: isFifo
        ? { type: 'FIFO', contentBasedDeduplication: attributes.ContentBasedDeduplication === 'true' }
        : undefined,
      tags: ownTags(topic),
      'x-infra': unlessEmpty({
        kmsKey: attributes.KmsMasterKeyId,
        ...(isFifo && fifo),
        consumers: unlessNone(
          subscriptions.map(({ protocol, endpoint, fields }) => ({ protocol, endpoint, ...fields })),
        ),
      }),
    },
    terraformArguments: Object.fromEntries(unbound) as JsonObject,
  };
}

/** Without one, SQS admits every source, and we would write one that admits only today's. */
function allowPolicyOf({ attributes }: TopicOrQueue, isTarget: boolean, { home }: Surroundings): Json | undefined {
  const { redrivePermission, sourceQueueArns } = objectIn(attributes.RedriveAllowPolicy) ?? {};
  if (redrivePermission !== 'byQueue') return redrivePermission ?? (isTarget ? 'none' : undefined);
  return itemsIn(sourceQueueArns).map((source) => {
    const arn = parseArn(textIn(source) ?? '');
    return arn && isTogether(arn, home) ? arn.resource : source;
  });
}

/** What SQS gives a queue, and what the provider gives one. */
const messageSizes = { service: 1_048_576, provider: 262_144 };

function queueParts(
  queue: TopicOrQueue,
  subscriptions: readonly DraftedSubscription[],
  isTarget: boolean,
  surroundings: Surroundings,
): Parts {
  const { arn, attributes } = queue;
  const name = arn.resource;
  const isFifo = isFifoName(name);
  const kmsKey = attributes.KmsMasterKeyId;
  const size = numberIn(attributes.MaximumMessageSize);
  const target = deadLetterArnIn(attributes);
  const isDangling = surroundings.isGone(target);
  const redrivePolicy =
    target === undefined || isDangling
      ? undefined
      : {
          deadLetterQueue: queueIdentifier(target, surroundings),
          maxReceiveCount: numberIn(objectIn(attributes.RedrivePolicy)?.maxReceiveCount),
        };
  const definition = {
    name,
    fifoQueue: isFifo,
    ...(isFifo && {
      deduplicationScope: attributes.DeduplicationScope,
      fifoThroughputLimit: attributes.FifoThroughputLimit,
    }),
    deliveryDelay: numberIn(attributes.DelaySeconds),
    visibilityTimeout: numberIn(attributes.VisibilityTimeout),
    receiveMessageWaitTime: numberIn(attributes.ReceiveMessageWaitTimeSeconds),
    messageRetentionPeriod: numberIn(attributes.MessageRetentionPeriod),
    redrivePolicy,
    tags: ownTags(queue),
    'x-infra': unlessEmpty({
      contentBasedDeduplication: isFifo ? attributes.ContentBasedDeduplication === 'true' : undefined,
      kmsKey,
      kmsDataKeyReusePeriod: kmsKey === undefined ? undefined : numberIn(attributes.KmsDataKeyReusePeriodSeconds),
      maxMessageSize: size === messageSizes.service ? 'keep' : size === messageSizes.provider ? undefined : size,
      redriveAllowPolicy: allowPolicyOf(queue, isTarget, surroundings),
      subscriptions: unlessNone(subscriptions.map(({ topic, fields }) => ({ topic, ...fields }))),
    }),
  };
  const isPlain = kmsKey === undefined && attributes.SqsManagedSseEnabled !== 'true';
  const dangling = {
    subject: `The redrive policy of SQS queue ${quote(name)}`,
    reason: `Its dead-letter queue ${target} does not exist. The policy stays as it is.`,
  };
  return {
    binding: { queue: definition },
    terraformArguments: { sqs_managed_sse_enabled: isPlain ? false : undefined },
    needs: [surroundings.queueAt(target)].filter(isDefined).map((each) => `sqs:${each.arn.resource}`),
    unexpressed: isDangling ? [dangling] : [],
  };
}

/** What only its tags and its policy tell of. */
function remarksOn(one: TopicOrQueue, subject: string, isWhole?: boolean): Unexpressed[] {
  const stack = one.tags['aws:cloudformation:stack-name'];
  const remote = isWhole && one.arn.service === 'sqs' ? remoteTopicsOf(one) : [];
  const remarks = [
    stack && {
      subject: `The CloudFormation stack ${quote(stack)}`,
      reason: `It manages ${subject} too. Set its DeletionPolicy to Retain, and then take it out of the stack.`,
    },
    remote.length > 0 && {
      subject: `Any subscription of ${subject} to ${listed(remote)}`,
      reason: 'It can be read only in the region of its topic, and stays as it is.',
    },
  ];
  return remarks.filter((remark) => typeof remark === 'object');
}

/** What stays as it is here, and would not be the same in an empty account. */
function differencesElsewhere(items: readonly Item[], { queues, subscriptions }: Inventory): Unexpressed[] {
  const ids = new Set(items.map(({ id }) => id));
  const large = queues.filter(
    ({ arn, attributes }) =>
      ids.has(`sqs:${arn.resource}`) && numberIn(attributes.MaximumMessageSize) === messageSizes.service,
  );
  const called = subscriptions.filter(
    ({ topic, protocol }) => ids.has(`sns:${topic.resource}`) && protocol === 'lambda',
  );
  const remarks = [
    large.length > 0 && {
      subject: `The limit of 1 MiB for a message, on ${counted(large.length, 'SQS queue')}`,
      reason:
        'It stays as it is. A queue that is created anew gets 256 KiB, unless you set its maxMessageSize to 1048576, which needs provider 6.8.',
    },
    called.length > 0 && {
      subject: `The permissions of ${counted(called.length, 'subscribed Lambda function')}`,
      reason: 'They stay as they are. In an empty account, remove "grant: false" from their consumers.',
    },
  ];
  return remarks.filter((remark) => typeof remark === 'object');
}

export function draftAws(inventory: Inventory, documented?: FlowGraph): Draft {
  const { emulator, isWhole } = inventory;
  const isDocumentedByArn = (type: string, { text, resource }: Arn): boolean =>
    documented?.find(type, text) !== undefined && documented.find(type, resource)?.owner === undefined;
  // To the documents, such a topic is someone else's.
  const topics = inventory.topics.filter(({ arn }) => !isDocumentedByArn('sns', arn));
  const all = sortedBy([...topics, ...inventory.queues], ({ arn }) => arn.text);
  const byArn = new Map(all.map((each) => [each.arn.text, each]));
  const subscriptions = sortedBy(
    inventory.subscriptions,
    (each) => `${each.topic.text} ${each.protocol} ${each.endpoint}`,
  );
  // A queue carries its own subscriptions, so that they are selected and split with it. A topic carries the rest.
  const byCarrier = groupBy(subscriptions, ({ endpoint, topic }) => byArn.get(endpoint) ?? byArn.get(topic.text));
  const strays = (byCarrier.get(undefined) ?? []).map((each) => ({
    ...leftOut(each, 'Neither its topic nor a queue that it feeds is among what was read.'),
    name: each.topic.resource,
  }));
  const unexpressed = [...inventory.leftOut, ...strays];
  const home = (inventory.topics[0] ?? inventory.queues[0])?.arn;
  if (!home) return { platform: 'aws', items: [], unexpressed };
  const queueAt = (arn = ''): TopicOrQueue | undefined =>
    parseArn(arn)?.service === 'sqs' ? byArn.get(arn) : undefined;
  const isGone = (text = ''): boolean => {
    const arn = parseArn(text);
    return isWhole === true && arn?.service === 'sqs' && isTogether(arn, home) && !byArn.has(text);
  };
  const surroundings = { home, queueAt, isGone, isDocumentedByArn };
  const targets = new Set(inventory.queues.map(({ attributes }) => deadLetterArnIn(attributes)));
  const topicNames = new Set(topics.map(({ arn }) => arn.resource));

  const itemOf = (one: TopicOrQueue): Item => {
    const [service, name] = [one.arn.service as keyof typeof kinds, one.arn.resource];
    const { noun, tunable, type } = kinds[service];
    const carried = (byCarrier.get(one) ?? []).map((each): [Subscription, string | undefined] => [
      each,
      obstacleTo(each, surroundings),
    ]);
    const drafted = carried.flatMap(([each, obstacle]) => (obstacle ? [] : draftSubscription(each, surroundings)));
    const parts =
      service === 'sns' ? topicParts(one, drafted) : queueParts(one, drafted, targets.has(one.arn.text), surroundings);
    const isUnfedNamesake = service === 'sqs' && drafted.length === 0 && topicNames.has(name);
    const policyDocument = policyDocumentOf(one);
    const terraformArguments = unlessEmpty(parts.terraformArguments);
    const settings = {
      adopt: [`${service}:${name}`],
      overrides: policyDocument && { [tunable]: { [name]: { policyDocument } } },
      terraformArguments: terraformArguments && { [`${type}.${logicalName([name])}`]: terraformArguments },
    };
    return {
      id: `${service}:${name}`,
      noun,
      name,
      tags: one.tags,
      // A queue at a topic's address is expected to subscribe to it.
      channel: { address: isUnfedNamesake ? null : name, bindings: { [service]: parts.binding } },
      needs: [...(parts.needs ?? []), ...drafted.flatMap(({ needs }) => needs)],
      settings: merged([settings, ...drafted.map((each) => each.settings)]) as JsonObject,
      formerAddresses: [...(one.addresses ?? []), ...drafted.map(({ address }) => address).filter(isDefined)],
      unexpressed: [
        ...(parts.unexpressed ?? []),
        ...carried.flatMap(([each, obstacle]) => (obstacle ? leftOut(each, obstacle) : [])),
        ...remarksOn(one, `${noun} ${quote(name)}`, isWhole),
      ],
    };
  };
  const settings = { aws: { region: home.region, accountId: home.account, emulator } };
  return {
    platform: 'aws',
    items: all.map(itemOf),
    settings,
    unexpressed,
    shared: (items) => ({ unexpressed: differencesElsewhere(items, inventory) }),
    match: (existing) => matchDocuments(existing, inventory),
  };
}
