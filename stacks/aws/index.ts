import { awsClasses } from './classes';

export const makers = awsClasses(
  'aws_sns_topic',
  'aws_sns_topic_policy',
  'aws_sns_topic_subscription',
  'aws_sqs_queue',
  'aws_sqs_queue_policy',
  'aws_sqs_queue_redrive_policy',
  'aws_sqs_queue_redrive_allow_policy',
  'aws_lambda_permission',
  'aws_iam_policy',
  'aws_iam_role',
  'aws_iam_role_policy',
  'aws_iam_role_policy_attachment',
  'data.aws_sns_topic',
  'data.aws_sqs_queue',
  'data.aws_kms_key',
  'data.aws_caller_identity',
  'data.aws_partition',
  'data.aws_region',
);
