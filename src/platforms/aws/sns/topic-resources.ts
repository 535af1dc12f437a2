import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { BuildContext } from '../../../model/legacy';
import { checkedName } from '../../../model/names';
import { placeOf } from '../../../shapes';
import { quote } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import type { Text } from '../../../terraform/values';
import { awsCodes } from '../../aws-common/codes';
import { checkedPolicy, documentedStatements } from '../../aws-common/iam/resource-policy';
import { checkServiceKey } from '../../aws-common/keys';
import { tagsFor } from '../../aws-common/tags';
import type { Existing } from '../existing';
import { isFifoName, topicNames, withoutFifo } from '../fifo';
import { snsTopic } from './bindings';
import { topicDeliveryPolicy } from './delivery-policy';
import type { Topic, TopicSettings } from './topics';

const kind = { type: 'sns', kind: 'topic', noun: 'SNS topic' } as const;

function lookUpArn(context: BuildContext, key: string, name: string): Text {
  return context.data('aws_sns_topic', [key], { name }).attribute('arn');
}

export function existingTopic(context: BuildContext, existing: Existing, kmsKey: string | undefined): Topic {
  const { name, arn, at } = existing;
  const id = arn?.text ?? `existing ${name}`;
  const node = context.node({ ...kind, name: arn?.text ?? name, at });
  return {
    id,
    name,
    physicalName: name,
    isFifo: isFifoName(name),
    at,
    existing,
    node,
    kmsKey,
    arn: arn?.text ?? lookUpArn(context, id, name),
  };
}

function checkSettings(
  context: BuildContext,
  name: string,
  documented: TopicSettings,
  { kmsKey }: TopicSettings,
): void {
  const { report } = context;
  for (const key of ['contentBasedDeduplication', 'fifoThroughputScope'] as const) {
    if (!documented[key] || isFifoName(name)) continue;
    const message = `SNS topic ${quote(name)} is standard, and ${quote(key)} is for FIFO topics.`;
    report(awsCodes['fifo-only'], placeOf(documented, key), message, 'Set ordering.type to FIFO, or remove it.');
  }
  if ([...(documented.displayName ?? '')].length > 100) {
    report(
      codes['out-of-range'],
      placeOf(documented, 'displayName'),
      'AWS may refuse a displayName of more than 100 characters.',
      'Shorten it.',
      { severity: 'warning' },
    );
  }
  checkServiceKey(context, `SNS topic ${quote(name)}`, documented.policy ?? [], kmsKey);
}

/** A resource of its own, because the policy holds the topic's ARN. */
function buildPolicy(context: BuildContext, name: string, topic: Resource, settings: TopicSettings): void {
  const { policy: written = [] } = settings;
  if (written.length === 0) return;
  const at = placeOf(settings, 'policy');
  const target = { service: 'sns', subject: `SNS topic ${quote(name)}`, name, resource: topic } as const;
  const policy = checkedPolicy(context, target, written, documentedStatements(context, target, written), at);
  const { owner, node } = topic.spec;
  context.resource({
    type: 'aws_sns_topic_policy',
    key: [name],
    args: { arn: topic.attribute('arn'), policy },
    at,
    owner,
    node,
  });
}

export function buildTopic(
  context: BuildContext,
  name: string,
  owner: string | undefined,
  at: Position,
  documented: TopicSettings,
): Topic {
  const isFifo = isFifoName(name);
  const settings = context.environment.tune(snsTopic, [name, withoutFifo(name)], at, documented);
  checkSettings(context, name, documented, settings);
  const physicalName = checkedName(context, topicNames, name, at);
  const tags = owner === undefined ? undefined : tagsFor(context, settings.tags);
  const node = context.node({ ...kind, name, at, owner, tags: tags ?? new Map() });
  const resource = context.resource({
    type: 'aws_sns_topic',
    key: [name],
    at,
    owner,
    node,
    args: {
      name: physicalName,
      ...(isFifo && {
        fifo_topic: true,
        content_based_deduplication: settings.contentBasedDeduplication,
        fifo_throughput_scope: settings.fifoThroughputScope,
      }),
      display_name: settings.displayName,
      delivery_policy: settings.deliveryPolicy && topicDeliveryPolicy(settings.deliveryPolicy),
      kms_master_key_id: settings.kmsKey,
      tags,
    },
    elsewhere: (attribute) => (attribute === 'name' ? physicalName : lookUpArn(context, name, physicalName)),
    importId: () => lookUpArn(context, name, physicalName),
  });
  if (owner !== undefined) buildPolicy(context, name, resource, settings);
  return {
    id: name,
    name,
    physicalName,
    isFifo,
    at,
    owner,
    node,
    arn: resource.attribute('arn'),
    kmsKey: settings.kmsKey,
  };
}
