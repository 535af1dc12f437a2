import { objectOf, type Json, type JsonObject } from '../../support/json';
import type { Attributes } from './inventory';

/** The provider's argument for each attribute of the service. */
export type ArgumentNames = Readonly<Record<string, string>>;

const feedback = ['Application', 'Firehose', 'HTTP', 'Lambda', 'SQS'].flatMap((protocol): [string, string][] => [
  [`${protocol}FailureFeedbackRoleArn`, `${protocol.toLowerCase()}_failure_feedback_role_arn`],
  [`${protocol}SuccessFeedbackRoleArn`, `${protocol.toLowerCase()}_success_feedback_role_arn`],
  [`${protocol}SuccessFeedbackSampleRate`, `${protocol.toLowerCase()}_success_feedback_sample_rate`],
]);

/** Those of a topic that a channel cannot say. */
export const unboundTopicArguments: ArgumentNames = {
  DisplayName: 'display_name',
  DeliveryPolicy: 'delivery_policy',
  SignatureVersion: 'signature_version',
  TracingConfig: 'tracing_config',
  ...Object.fromEntries(feedback),
};

export const topicArguments: ArgumentNames = {
  ...unboundTopicArguments,
  ArchivePolicy: 'archive_policy',
  ContentBasedDeduplication: 'content_based_deduplication',
  FifoThroughputScope: 'fifo_throughput_scope',
  KmsMasterKeyId: 'kms_master_key_id',
  Policy: 'policy',
};

export const queueArguments: ArgumentNames = {
  ContentBasedDeduplication: 'content_based_deduplication',
  DeduplicationScope: 'deduplication_scope',
  DelaySeconds: 'delay_seconds',
  FifoThroughputLimit: 'fifo_throughput_limit',
  KmsDataKeyReusePeriodSeconds: 'kms_data_key_reuse_period_seconds',
  KmsMasterKeyId: 'kms_master_key_id',
  MaximumMessageSize: 'max_message_size',
  MessageRetentionPeriod: 'message_retention_seconds',
  Policy: 'policy',
  ReceiveMessageWaitTimeSeconds: 'receive_wait_time_seconds',
  RedriveAllowPolicy: 'redrive_allow_policy',
  RedrivePolicy: 'redrive_policy',
  SqsManagedSseEnabled: 'sqs_managed_sse_enabled',
  VisibilityTimeout: 'visibility_timeout_seconds',
};

export const subscriptionArguments: ArgumentNames = {
  DeliveryPolicy: 'delivery_policy',
  FilterPolicy: 'filter_policy',
  FilterPolicyScope: 'filter_policy_scope',
  RawMessageDelivery: 'raw_message_delivery',
  RedrivePolicy: 'redrive_policy',
  ReplayPolicy: 'replay_policy',
  SubscriptionRoleArn: 'subscription_role_arn',
};

/** The object in an attribute that holds JSON. Nothing if it is empty, which is how AWS unsets one. */
export function objectIn(text: string | undefined): JsonObject | undefined {
  try {
    return unlessEmpty(objectOf(JSON.parse(text ?? '{}') as Json));
  } catch {
    return undefined;
  }
}

export const unlessEmpty = <T extends JsonObject>(object: T): T | undefined =>
  Object.values(object).some((value) => value !== undefined) ? object : undefined;

export const numberIn = (text: Json | undefined): number | undefined => (text === undefined ? undefined : Number(text));

export const textIn = (value: Json | undefined): string | undefined => (typeof value === 'string' ? value : undefined);

/** The ARN to which a queue's or a subscription's dead letters go. */
export const deadLetterArnIn = ({ RedrivePolicy }: Attributes): string | undefined =>
  textIn(objectIn(RedrivePolicy)?.deadLetterTargetArn);
