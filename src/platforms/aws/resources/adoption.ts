import { keptIfAdopted, keyIdentity, unasked } from '../../../model/adoption';
import type { ResourceContext } from '../../../model/resource-context';
import type { FlowNode } from '../../../flow/graph';
import type { TypedSpec } from '../../../terraform/resource';
import { call, type Expression, type JsonText, type Text } from '../../../terraform/values';
import { policyKeeping } from '../../aws-common/iam/foreign';
import { policyDocument } from '../../aws-common/iam/resource-policy';
import { providerFor } from '../../aws-common/provider';
import { tagsFor, type Tags } from '../../aws-common/tags';
import { serviceOf, wantsForeignStatements } from '../model/profile';
import type { Queue } from '../model/queues';
import type { Subscription } from '../model/subscriptions';
import type { Topic } from '../model/topics';
import { extendedPolicy } from './policy-document';

const askedTags = ({ settings }: Topic | Queue): Tags | undefined => (settings.tags?.size ? settings.tags : undefined);

/** An adopted topic or queue keeps its tags, under those that are asked for. */
export function tagsOf(context: ResourceContext, target: Topic | Queue): Tags | Expression | undefined {
  const { id, physicalName, owner, adoption, location, settings } = target;
  if (owner === undefined) return undefined;
  const [all, asked] = [tagsFor(context, settings.tags), askedTags(target)];
  if (!adoption || !asked) return all;
  const type = serviceOf(target) === 'sqs' ? 'aws_sqs_queue' : 'aws_sns_topic';
  const existing = context.data(type, [id], { name: physicalName }, providerFor(context, location));
  return call('merge', existing.attribute('tags'), new Map([...(all ?? [])].filter(([key]) => asked.has(key))));
}

/** `existing` is the policy that the topic or queue has, where that can be read. */
export function policyFor(
  context: ResourceContext,
  target: Topic | Queue,
  statements: readonly JsonText[],
  existing: Text | undefined,
): Text {
  const { policyDocument: given } = target.settings;
  if (given) return extendedPolicy(context, target.location, given, statements);
  return existing && wantsForeignStatements(target) ? policyKeeping(existing, statements) : policyDocument(statements);
}

/** The provider itself keeps the policies, which other resources write. */
export function keptOfQueue(
  { environment }: ResourceContext,
  queue: Queue,
  node: FlowNode,
): TypedSpec<'aws_sqs_queue'>['ignoreChanges'] {
  const { asked } = queue.adoption ?? {};
  const keepsSize = queue.settings.maxMessageSize === 'keep';
  if (keepsSize && !asked) return ['max_message_size'];
  return keptIfAdopted(environment, node, {
    content_based_deduplication: asked?.contentBasedDeduplication,
    deduplication_scope: asked?.deduplicationScope,
    delay_seconds: asked?.deliveryDelay,
    fifo_throughput_limit: asked?.fifoThroughputLimit,
    kms_data_key_reuse_period_seconds: asked?.kmsDataKeyReusePeriod,
    kms_master_key_id: asked?.kmsKey,
    max_message_size: keepsSize ? undefined : asked?.maxMessageSize,
    message_retention_seconds: asked?.messageRetentionPeriod,
    receive_wait_time_seconds: asked?.receiveMessageWaitTime,
    sqs_managed_sse_enabled: asked?.kmsKey,
    tags: askedTags(queue),
    visibility_timeout_seconds: asked?.visibilityTimeout,
  });
}

const protocols = ['application', 'firehose', 'http', 'lambda', 'sqs'] as const;

export function keptOfTopic(
  { environment }: ResourceContext,
  topic: Topic,
  node: FlowNode,
): TypedSpec<'aws_sns_topic'>['ignoreChanges'] {
  const { settings } = topic;
  return keptIfAdopted(environment, node, {
    archive_policy: settings.archiveDays,
    content_based_deduplication: settings.contentBasedDeduplication,
    delivery_policy: settings.deliveryPolicy,
    display_name: settings.displayName,
    fifo_throughput_scope: settings.fifoThroughputScope,
    kms_master_key_id: settings.kmsKey ?? settings.createKey,
    tags: askedTags(topic),
    ...unasked('tracing_config'),
    ...unasked(
      ...(settings.failureLogs === undefined ? protocols : []).map(
        (each) => `${each}_failure_feedback_role_arn` as const,
      ),
    ),
    ...unasked(
      ...protocols.flatMap(
        (each) => [`${each}_success_feedback_role_arn`, `${each}_success_feedback_sample_rate`] as const,
      ),
    ),
  });
}

export function keptOfSubscription(
  { environment }: ResourceContext,
  { key, protocol, settings, deadLetterQueue, arn }: Subscription,
): TypedSpec<'aws_sns_topic_subscription'>['ignoreChanges'] {
  const kept = keptIfAdopted(environment, keyIdentity('aws_sns_topic_subscription', key), {
    delivery_policy: settings.deliveryPolicy,
    // Not its scope: the provider takes an ignored one for a given one, and refuses that where there is no filter.
    filter_policy: settings.filterPolicy,
    raw_message_delivery: settings.rawMessageDelivery,
    redrive_policy: deadLetterQueue,
    ...unasked(
      'replay_policy',
      ...(protocol === 'firehose' && !settings.role ? ['subscription_role_arn' as const] : []),
    ),
  });
  if (!kept && arn === undefined) return undefined;
  // These are the provider's own. An import leaves them unset, so they would be a change once `adopt` is taken out.
  const confirming = settings.autoConfirms === undefined ? ['endpoint_auto_confirms' as const] : [];
  return [...(kept ?? []), ...confirming, 'confirmation_timeout_in_minutes'];
}
