import { withoutBlocks } from '../../src/terraform/render';
import { prebuilt, type ElementClass, type Maker, type Makers } from '../makers';

function fromModule(module: string, name: string): Maker {
  return prebuilt(
    () => (require(`@cdktf/provider-google/lib/${module}`) as Record<string, ElementClass>)[name] as ElementClass,
  );
}

const prebuiltTopic = fromModule('pubsub-topic', 'PubsubTopic');

/** The prebuilt class is from provider 6.50, and would drop the revision bounds that came with 7.37. */
const topic: Maker = (scope, id, args) => {
  const element = prebuiltTopic(scope, id, args);
  const settings = withoutBlocks(args.schema_settings) as Record<string, unknown> | undefined;
  for (const bound of ['first_revision_id', 'last_revision_id'])
    if (settings?.[bound] !== undefined) element.addOverride(`schema_settings.${bound}`, settings[bound]);
  return element;
};

export const makers: Makers = {
  google: fromModule('provider', 'GoogleProvider'),
  google_pubsub_topic: topic,
  google_pubsub_schema: fromModule('pubsub-schema', 'PubsubSchema'),
  google_pubsub_subscription: fromModule('pubsub-subscription', 'PubsubSubscription'),
  google_pubsub_topic_iam_member: fromModule('pubsub-topic-iam-member', 'PubsubTopicIamMember'),
  google_pubsub_subscription_iam_member: fromModule('pubsub-subscription-iam-member', 'PubsubSubscriptionIamMember'),
  google_service_account_iam_member: fromModule('service-account-iam-member', 'ServiceAccountIamMember'),
  google_monitoring_alert_policy: fromModule('monitoring-alert-policy', 'MonitoringAlertPolicy'),
  google_bigquery_table_iam_member: fromModule('bigquery-table-iam-member', 'BigqueryTableIamMember'),
  google_storage_bucket_iam_member: fromModule('storage-bucket-iam-member', 'StorageBucketIamMember'),
  google_cloud_run_v2_service_iam_member: fromModule('cloud-run-v2-service-iam-member', 'CloudRunV2ServiceIamMember'),
  'data.google_project': fromModule('data-google-project', 'DataGoogleProject'),
  'data.google_pubsub_topic': fromModule('data-google-pubsub-topic', 'DataGooglePubsubTopic'),
  'data.google_pubsub_subscription': fromModule('data-google-pubsub-subscription', 'DataGooglePubsubSubscription'),
};
