import type { AwsProviderConfig } from '@cdktf/provider-aws/lib/provider';
import type { SnsTopic, SnsTopicConfig } from '@cdktf/provider-aws/lib/sns-topic';
import type { SnsTopicPolicy, SnsTopicPolicyConfig } from '@cdktf/provider-aws/lib/sns-topic-policy';
import type { SnsTopicSubscription, SnsTopicSubscriptionConfig } from '@cdktf/provider-aws/lib/sns-topic-subscription';
import type { SqsQueue, SqsQueueConfig } from '@cdktf/provider-aws/lib/sqs-queue';
import type { SqsQueuePolicy, SqsQueuePolicyConfig } from '@cdktf/provider-aws/lib/sqs-queue-policy';
import type {
  SqsQueueRedrivePolicy,
  SqsQueueRedrivePolicyConfig,
} from '@cdktf/provider-aws/lib/sqs-queue-redrive-policy';
import type {
  SqsQueueRedriveAllowPolicy,
  SqsQueueRedriveAllowPolicyConfig,
} from '@cdktf/provider-aws/lib/sqs-queue-redrive-allow-policy';
import type { LambdaPermission, LambdaPermissionConfig } from '@cdktf/provider-aws/lib/lambda-permission';
import type { KmsKey, KmsKeyConfig } from '@cdktf/provider-aws/lib/kms-key';
import type { KmsAlias, KmsAliasConfig } from '@cdktf/provider-aws/lib/kms-alias';
import type {
  CloudwatchMetricAlarm,
  CloudwatchMetricAlarmConfig,
} from '@cdktf/provider-aws/lib/cloudwatch-metric-alarm';
import type {
  LambdaEventSourceMapping,
  LambdaEventSourceMappingConfig,
} from '@cdktf/provider-aws/lib/lambda-event-source-mapping';
import type { CloudwatchLogGroup, CloudwatchLogGroupConfig } from '@cdktf/provider-aws/lib/cloudwatch-log-group';
import type { IamPolicy, IamPolicyConfig } from '@cdktf/provider-aws/lib/iam-policy';
import type { IamRole, IamRoleConfig } from '@cdktf/provider-aws/lib/iam-role';
import type { IamRolePolicy, IamRolePolicyConfig } from '@cdktf/provider-aws/lib/iam-role-policy';
import type {
  IamRolePolicyAttachment,
  IamRolePolicyAttachmentConfig,
} from '@cdktf/provider-aws/lib/iam-role-policy-attachment';
import type { DataAwsSnsTopic, DataAwsSnsTopicConfig } from '@cdktf/provider-aws/lib/data-aws-sns-topic';
import type { DataAwsSqsQueue, DataAwsSqsQueueConfig } from '@cdktf/provider-aws/lib/data-aws-sqs-queue';
import type { DataAwsKmsKey, DataAwsKmsKeyConfig } from '@cdktf/provider-aws/lib/data-aws-kms-key';
import type {
  DataAwsCallerIdentity,
  DataAwsCallerIdentityConfig,
} from '@cdktf/provider-aws/lib/data-aws-caller-identity';
import type { DataAwsPartition, DataAwsPartitionConfig } from '@cdktf/provider-aws/lib/data-aws-partition';
import type { DataAwsRegion, DataAwsRegionConfig } from '@cdktf/provider-aws/lib/data-aws-region';
import type { IotPolicy, IotPolicyConfig } from '@cdktf/provider-aws/lib/iot-policy';
import type { IotPolicyAttachment, IotPolicyAttachmentConfig } from '@cdktf/provider-aws/lib/iot-policy-attachment';
import type { DataAwsIotEndpoint, DataAwsIotEndpointConfig } from '@cdktf/provider-aws/lib/data-aws-iot-endpoint';
import type { MqConfiguration, MqConfigurationConfig } from '@cdktf/provider-aws/lib/mq-configuration';
import type { Prebuilt, PrebuiltProvider } from './schema';

export interface AwsTypes {
  aws: PrebuiltProvider<AwsProviderConfig>;
  aws_sns_topic: Prebuilt<SnsTopicConfig, SnsTopic>;
  aws_sns_topic_policy: Prebuilt<SnsTopicPolicyConfig, SnsTopicPolicy>;
  aws_sns_topic_subscription: Prebuilt<SnsTopicSubscriptionConfig, SnsTopicSubscription>;
  aws_sqs_queue: Prebuilt<SqsQueueConfig, SqsQueue>;
  aws_sqs_queue_policy: Prebuilt<SqsQueuePolicyConfig, SqsQueuePolicy>;
  aws_sqs_queue_redrive_policy: Prebuilt<SqsQueueRedrivePolicyConfig, SqsQueueRedrivePolicy>;
  aws_sqs_queue_redrive_allow_policy: Prebuilt<SqsQueueRedriveAllowPolicyConfig, SqsQueueRedriveAllowPolicy>;
  aws_lambda_permission: Prebuilt<LambdaPermissionConfig, LambdaPermission>;
  aws_kms_key: Prebuilt<KmsKeyConfig, KmsKey>;
  aws_kms_alias: Prebuilt<KmsAliasConfig, KmsAlias>;
  aws_cloudwatch_metric_alarm: Prebuilt<CloudwatchMetricAlarmConfig, CloudwatchMetricAlarm>;
  aws_lambda_event_source_mapping: Prebuilt<LambdaEventSourceMappingConfig, LambdaEventSourceMapping>;
  aws_cloudwatch_log_group: Prebuilt<CloudwatchLogGroupConfig, CloudwatchLogGroup>;
  aws_iam_policy: Prebuilt<IamPolicyConfig, IamPolicy>;
  aws_iam_role: Prebuilt<IamRoleConfig, IamRole>;
  aws_iam_role_policy: Prebuilt<IamRolePolicyConfig, IamRolePolicy>;
  aws_iam_role_policy_attachment: Prebuilt<IamRolePolicyAttachmentConfig, IamRolePolicyAttachment>;
  'data.aws_sns_topic': Prebuilt<DataAwsSnsTopicConfig, DataAwsSnsTopic>;
  'data.aws_sqs_queue': Prebuilt<DataAwsSqsQueueConfig, DataAwsSqsQueue>;
  'data.aws_kms_key': Prebuilt<DataAwsKmsKeyConfig, DataAwsKmsKey>;
  'data.aws_caller_identity': Prebuilt<DataAwsCallerIdentityConfig, DataAwsCallerIdentity>;
  'data.aws_partition': Prebuilt<DataAwsPartitionConfig, DataAwsPartition>;
  'data.aws_region': Prebuilt<DataAwsRegionConfig, DataAwsRegion>;
  aws_iot_policy: Prebuilt<IotPolicyConfig, IotPolicy>;
  aws_iot_policy_attachment: Prebuilt<IotPolicyAttachmentConfig, IotPolicyAttachment>;
  'data.aws_iot_endpoint': Prebuilt<DataAwsIotEndpointConfig, DataAwsIotEndpoint>;
  aws_mq_configuration: Prebuilt<MqConfigurationConfig, MqConfiguration>;
}
