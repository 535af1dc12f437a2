import type { TypedSpec } from '../../../terraform/resource';
import type { SubscriptionSettings } from '../bindings';
import { areAsFound } from '../labels';
import type { Subscription } from '../model/subscriptions';
import type { Topic } from '../model/topics';

type Kept<T extends 'google_pubsub_topic' | 'google_pubsub_subscription'> = NonNullable<
  TypedSpec<T>['ignoreChanges']
>[number];

/** The arguments for which nothing is given. */
const unasked = <K extends string>(given: Partial<Record<K, unknown>>): K[] =>
  (Object.keys(given) as K[]).filter((argument) => given[argument] === undefined);

/** An import leaves labels out of the state, so the provider would plan an update that writes the same ones again. */
const labelsAsFound = (of: Topic | Subscription): 'labels'[] =>
  of.labels && areAsFound(of, of.settings.asFound?.labels) ? ['labels'] : [];

/** The arguments that Terraform leaves as they are on a topic that exists. */
export function keptOfTopic(topic: Topic): Kept<'google_pubsub_topic'>[] {
  const { settings, labels, enforces, isAdopted, unsettled } = topic;
  // The provider keeps the regions by itself.
  if (!isAdopted) return [...(unsettled.includes('kmsKey') ? ['kms_key_name' as const] : []), ...labelsAsFound(topic)];
  return unasked<Kept<'google_pubsub_topic'>>({
    ingestion_data_source_settings: undefined,
    kms_key_name: topic.kmsKey,
    labels: labelsAsFound(topic)[0] ? undefined : labels,
    message_retention_duration: settings.messageRetentionDuration,
    ...(settings.allowedPersistenceRegions && { 'message_storage_policy[0].enforce_in_transit': undefined }),
    message_transforms: undefined,
    schema_settings: enforces?.schema.isLeftOut ? undefined : enforces,
    ...(enforces && {
      'schema_settings[0].encoding': enforces.statesEncoding || undefined,
      'schema_settings[0].first_revision_id': enforces.firstRevisionId,
      'schema_settings[0].last_revision_id': enforces.lastRevisionId,
    }),
  });
}

type KeptOfSubscription = Kept<'google_pubsub_subscription'>;

const unsettledArguments: Partial<Record<keyof SubscriptionSettings, KeptOfSubscription>> = {
  ordered: 'enable_message_ordering',
  filter: 'filter',
  messageRetentionDuration: 'message_retention_duration',
};

/** The three ways to deliver exclude each other, so asking for one gives up the others. */
function givenForDelivery({
  settings,
  push: modelled,
  table,
  files,
}: Subscription): Partial<Record<KeptOfSubscription, unknown>> {
  const { push, bigquery, cloudStorage } = settings;
  // The emulator is given no export, and keeps one that it has.
  if (!push && !table && !files)
    return { bigquery_config: undefined, cloud_storage_config: undefined, push_config: undefined };
  return {
    ...(push && {
      'push_config[0].attributes': undefined,
      'push_config[0].no_wrapper': push.unwrapped,
      'push_config[0].oidc_token': push.oidc,
      ...(push.oidc && { 'push_config[0].oidc_token[0].audience': modelled?.audience }),
    }),
    ...(bigquery && {
      'bigquery_config[0].drop_unknown_fields': bigquery.dropUnknownFields,
      'bigquery_config[0].service_account_email': undefined,
      'bigquery_config[0].use_table_schema': bigquery.schema,
      'bigquery_config[0].use_topic_schema': bigquery.schema,
      'bigquery_config[0].write_metadata': bigquery.writeMetadata,
    }),
    ...(cloudStorage && {
      'cloud_storage_config[0].avro_config': cloudStorage.format,
      ...(cloudStorage.format === 'avro' && {
        'cloud_storage_config[0].avro_config[0].use_topic_schema': undefined,
        'cloud_storage_config[0].avro_config[0].write_metadata': cloudStorage.writeMetadata,
      }),
      'cloud_storage_config[0].filename_datetime_format': undefined,
      'cloud_storage_config[0].filename_prefix': cloudStorage.filenamePrefix,
      'cloud_storage_config[0].filename_suffix': cloudStorage.filenameSuffix,
      'cloud_storage_config[0].max_bytes': cloudStorage.maxBytes,
      'cloud_storage_config[0].max_duration': cloudStorage.maxDuration,
      'cloud_storage_config[0].max_messages': undefined,
      'cloud_storage_config[0].service_account_email': undefined,
    }),
  };
}

/** The documents describe its successor. Only its dead letters follow them, since their topic is created from them. */
const keptOfPredecessor: KeptOfSubscription[] = [
  'ack_deadline_seconds',
  'bigquery_config',
  'cloud_storage_config',
  'enable_exactly_once_delivery',
  'enable_message_ordering',
  'expiration_policy',
  'filter',
  'labels',
  'message_retention_duration',
  'message_transforms',
  'push_config',
  'retain_acked_messages',
  'retry_policy',
  'topic',
];

/** The arguments that Terraform leaves as they are on a subscription that exists. */
export function keptOfSubscription(subscription: Subscription): KeptOfSubscription[] {
  const { settings, labels, isAdopted, unsettled, successor } = subscription;
  if (successor !== undefined)
    return [
      ...keptOfPredecessor,
      ...(isAdopted && settings.deadLetter === undefined ? ['dead_letter_policy' as const] : []),
    ];
  if (!isAdopted) return [...unsettled.flatMap((key) => unsettledArguments[key] ?? []), ...labelsAsFound(subscription)];
  const { deadLetter, retry } = settings;
  const kept = unasked<KeptOfSubscription>({
    ack_deadline_seconds: settings.ackDeadline ?? settings.cloudStorage?.maxDuration,
    dead_letter_policy: deadLetter,
    ...(deadLetter && {
      'dead_letter_policy[0].max_delivery_attempts': deadLetter === true ? undefined : deadLetter.maxDeliveryAttempts,
    }),
    enable_exactly_once_delivery: settings.exactlyOnce,
    expiration_policy: settings.expiresAfter,
    labels: labelsAsFound(subscription)[0] ? undefined : labels,
    message_retention_duration: settings.messageRetentionDuration,
    message_transforms: undefined,
    retain_acked_messages: settings.retainAckedMessages,
    retry_policy: retry,
    ...(retry && {
      'retry_policy[0].maximum_backoff': retry.maximumBackoff,
      'retry_policy[0].minimum_backoff': retry.minimumBackoff,
    }),
    ...givenForDelivery(subscription),
  });
  // Terraform would replace the subscription for a difference in any of the first three, even one that is asked for.
  return ['enable_message_ordering', 'filter', 'topic', ...kept];
}
