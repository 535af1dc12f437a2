import { codes } from '../../../diagnostics/codes';
import type { FlowNode } from '../../../flow/graph';
import type { BuildContext } from '../../../model/legacy';
import { checkedName } from '../../../model/names';
import { layered, placeOf } from '../../../shapes';
import { quote } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import type { Text } from '../../../terraform/values';
import { queueUrlOf } from '../../aws-common/arn';
import { awsCodes } from '../../aws-common/codes';
import { tagsFor } from '../../aws-common/tags';
import { queueNames, withoutFifo } from '../fifo';
import { longestRetention, sqsQueue } from './bindings';
import type { QueueSettings } from './mentions';
import { subjectOf, type Queue } from './queues';

export const defaultRetention = 345_600;

export interface BuiltQueue {
  readonly queue: Queue;
  readonly node: FlowNode;
  /** Absent for one that a document names by ARN or URL. */
  readonly resource?: Resource;
  readonly physicalName: string;
  readonly arn: Text;
  readonly url: Text;
  /** With the environment's defaults and overrides. */
  readonly settings: QueueSettings;
  readonly retention: number;
}

function checkSettings({ report }: BuildContext, queue: Queue): void {
  const { settings, isFifo } = queue;
  const fifoSettings = {
    contentBasedDeduplication: settings.contentBasedDeduplication,
    deduplicationScope: settings.deduplicationScope === 'messageGroup',
    fifoThroughputLimit: settings.fifoThroughputLimit === 'perMessageGroupId',
  };
  for (const [key, isSet] of Object.entries(fifoSettings)) {
    if (!isSet || isFifo) continue;
    report(
      awsCodes['fifo-only'],
      placeOf(settings, key),
      `${subjectOf(queue)} is standard, and ${quote(key)} is for FIFO queues.`,
      'Set fifoQueue to true, or remove it.',
    );
  }
  if (isFifo && fifoSettings.fifoThroughputLimit && !fifoSettings.deduplicationScope) {
    const message = `${subjectOf(queue)} limits throughput for each message group, which needs deduplication for each too.`;
    report(
      awsCodes['fifo-only'],
      placeOf(settings, 'fifoThroughputLimit'),
      message,
      'Set deduplicationScope to messageGroup.',
    );
  }
  if (
    settings.maxReceiveCount !== undefined &&
    !queue.redrive &&
    !queue.holdsDeadLetters &&
    settings.deadLetterQueue === undefined
  ) {
    const message = `${subjectOf(queue)} has no dead-letter queue, so "maxReceiveCount" has no effect.`;
    report(codes['ignored-setting'], placeOf(settings, 'maxReceiveCount'), message, 'Add a redrivePolicy.');
  }
}

export function lookUpQueue(context: BuildContext, key: string, name: string): Resource {
  return context.data('aws_sqs_queue', [key], { name });
}

function existingQueue(context: BuildContext, queue: Queue): BuiltQueue {
  const { name, at, settings, existing } = queue;
  const node = context.node({ type: 'sqs', kind: 'queue', noun: 'SQS queue', name: existing?.arn?.text ?? name, at });
  const common = { queue, node, physicalName: name, settings, retention: defaultRetention };
  if (existing?.arn) return { ...common, arn: existing.arn.text, url: queueUrlOf(existing.arn) };
  const found = lookUpQueue(context, queue.id, name);
  return { ...common, arn: found.attribute('arn'), url: found.attribute('url') };
}

export function buildQueue(context: BuildContext, queue: Queue): BuiltQueue {
  if (queue.existing) return existingQueue(context, queue);
  const { name, isFifo, at, owner, holdsDeadLetters } = queue;
  checkSettings(context, queue);
  const implied = {
    messageRetentionPeriod: holdsDeadLetters ? longestRetention : undefined,
    maxReceiveCount: queue.redrive?.maxReceiveCount,
  };
  const settings = context.environment.tune(
    sqsQueue,
    [name, withoutFifo(name)],
    at,
    layered<QueueSettings>(at, implied, queue.settings),
  );
  if (settings.kmsKey === undefined && queue.settings.kmsDataKeyReusePeriod !== undefined) {
    context.report(
      codes['ignored-setting'],
      placeOf(settings, 'kmsDataKeyReusePeriod'),
      '"kmsDataKeyReusePeriod" has no effect without a key.',
      'Set kmsKey.',
    );
  }
  const physicalName = checkedName(context, queueNames, name, at);
  const tags = owner === undefined ? undefined : tagsFor(context, settings.tags);
  const node = context.node({
    type: 'sqs',
    kind: 'queue',
    noun: 'SQS queue',
    name,
    at,
    owner,
    tags: tags ?? new Map(),
    canDeadLetter: !holdsDeadLetters && !queue.isTransient,
  });
  const resource = context.resource({
    type: 'aws_sqs_queue',
    key: [name],
    at,
    owner,
    node,
    args: {
      name: physicalName,
      // AWS refuses these on a standard queue, even at their defaults. On a FIFO one the provider keeps what is left out.
      ...(isFifo && {
        fifo_queue: true,
        content_based_deduplication: settings.contentBasedDeduplication,
        deduplication_scope: settings.deduplicationScope ?? 'queue',
        fifo_throughput_limit: settings.fifoThroughputLimit ?? 'perQueue',
      }),
      delay_seconds: settings.deliveryDelay,
      visibility_timeout_seconds: settings.visibilityTimeout,
      receive_wait_time_seconds: settings.receiveMessageWaitTime,
      message_retention_seconds: settings.messageRetentionPeriod,
      max_message_size: settings.maxMessageSize,
      ...(settings.kmsKey === undefined
        ? { sqs_managed_sse_enabled: true }
        : { kms_master_key_id: settings.kmsKey, kms_data_key_reuse_period_seconds: settings.kmsDataKeyReusePeriod }),
      tags,
    },
    minimumProviderVersion: (settings.maxMessageSize ?? 0) > 262_144 ? '6.8.0' : undefined,
    elsewhere: (attribute) =>
      attribute === 'name' ? physicalName : lookUpQueue(context, name, physicalName).attribute(attribute),
    importId: () => lookUpQueue(context, name, physicalName).attribute('url'),
  });
  const retention = settings.messageRetentionPeriod ?? defaultRetention;
  return {
    queue,
    node,
    resource,
    physicalName,
    arn: resource.attribute('arn'),
    url: resource.attribute('url'),
    settings,
    retention,
  };
}
