import type { GoogleProviderConfig } from '@cdktf/provider-google/lib/provider';
import type {
  PubsubTopic,
  PubsubTopicConfig,
  PubsubTopicSchemaSettings,
} from '@cdktf/provider-google/lib/pubsub-topic';
import type { PubsubSchema, PubsubSchemaConfig } from '@cdktf/provider-google/lib/pubsub-schema';
import type { PubsubSubscription, PubsubSubscriptionConfig } from '@cdktf/provider-google/lib/pubsub-subscription';
import type {
  PubsubTopicIamMember,
  PubsubTopicIamMemberConfig,
} from '@cdktf/provider-google/lib/pubsub-topic-iam-member';
import type {
  PubsubSubscriptionIamMember,
  PubsubSubscriptionIamMemberConfig,
} from '@cdktf/provider-google/lib/pubsub-subscription-iam-member';
import type {
  ServiceAccountIamMember,
  ServiceAccountIamMemberConfig,
} from '@cdktf/provider-google/lib/service-account-iam-member';
import type {
  MonitoringAlertPolicy,
  MonitoringAlertPolicyConfig,
} from '@cdktf/provider-google/lib/monitoring-alert-policy';
import type {
  BigqueryTableIamMember,
  BigqueryTableIamMemberConfig,
} from '@cdktf/provider-google/lib/bigquery-table-iam-member';
import type {
  StorageBucketIamMember,
  StorageBucketIamMemberConfig,
} from '@cdktf/provider-google/lib/storage-bucket-iam-member';
import type {
  CloudRunV2ServiceIamMember,
  CloudRunV2ServiceIamMemberConfig,
} from '@cdktf/provider-google/lib/cloud-run-v2-service-iam-member';
import type { DataGoogleProject, DataGoogleProjectConfig } from '@cdktf/provider-google/lib/data-google-project';
import type {
  DataGooglePubsubTopic,
  DataGooglePubsubTopicConfig,
} from '@cdktf/provider-google/lib/data-google-pubsub-topic';
import type {
  DataGooglePubsubSubscription,
  DataGooglePubsubSubscriptionConfig,
} from '@cdktf/provider-google/lib/data-google-pubsub-subscription';
import type { Prebuilt, PrebuiltProvider } from './schema';

/** The prebuilt types are from provider 6.50, and lack the revision bounds that came with 7.37. */
interface TopicConfig extends PubsubTopicConfig {
  readonly schemaSettings?: PubsubTopicSchemaSettings & { firstRevisionId?: string; lastRevisionId?: string };
}

export interface GoogleTypes {
  google: PrebuiltProvider<GoogleProviderConfig>;
  google_pubsub_topic: Prebuilt<TopicConfig, PubsubTopic>;
  google_pubsub_schema: Prebuilt<PubsubSchemaConfig, PubsubSchema>;
  google_pubsub_subscription: Prebuilt<PubsubSubscriptionConfig, PubsubSubscription>;
  google_pubsub_topic_iam_member: Prebuilt<PubsubTopicIamMemberConfig, PubsubTopicIamMember>;
  google_pubsub_subscription_iam_member: Prebuilt<PubsubSubscriptionIamMemberConfig, PubsubSubscriptionIamMember>;
  google_service_account_iam_member: Prebuilt<ServiceAccountIamMemberConfig, ServiceAccountIamMember>;
  google_monitoring_alert_policy: Prebuilt<MonitoringAlertPolicyConfig, MonitoringAlertPolicy>;
  google_bigquery_table_iam_member: Prebuilt<BigqueryTableIamMemberConfig, BigqueryTableIamMember>;
  google_storage_bucket_iam_member: Prebuilt<StorageBucketIamMemberConfig, StorageBucketIamMember>;
  google_cloud_run_v2_service_iam_member: Prebuilt<CloudRunV2ServiceIamMemberConfig, CloudRunV2ServiceIamMember>;
  'data.google_project': Prebuilt<DataGoogleProjectConfig, DataGoogleProject>;
  'data.google_pubsub_topic': Prebuilt<DataGooglePubsubTopicConfig, DataGooglePubsubTopic>;
  'data.google_pubsub_subscription': Prebuilt<DataGooglePubsubSubscriptionConfig, DataGooglePubsubSubscription>;
}
