import { CreateTopicCommand, SetTopicAttributesCommand, SNSClient, SubscribeCommand } from '@aws-sdk/client-sns';
import { CreateQueueCommand, GetQueueUrlCommand, SetQueueAttributesCommand, SQSClient } from '@aws-sdk/client-sqs';
import type { EvaluatedResource } from './aws-evaluation';
import type { Moto } from './moto';

/** The API's attribute for each of the provider's arguments. */
const attributeNames: Record<string, string> = {
  content_based_deduplication: 'ContentBasedDeduplication',
  deduplication_scope: 'DeduplicationScope',
  delay_seconds: 'DelaySeconds',
  delivery_policy: 'DeliveryPolicy',
  display_name: 'DisplayName',
  fifo_queue: 'FifoQueue',
  fifo_throughput_limit: 'FifoThroughputLimit',
  fifo_topic: 'FifoTopic',
  filter_policy: 'FilterPolicy',
  filter_policy_scope: 'FilterPolicyScope',
  kms_master_key_id: 'KmsMasterKeyId',
  max_message_size: 'MaximumMessageSize',
  message_retention_seconds: 'MessageRetentionPeriod',
  policy: 'Policy',
  raw_message_delivery: 'RawMessageDelivery',
  receive_wait_time_seconds: 'ReceiveMessageWaitTimeSeconds',
  redrive_allow_policy: 'RedriveAllowPolicy',
  redrive_policy: 'RedrivePolicy',
  sqs_managed_sse_enabled: 'SqsManagedSseEnabled',
  visibility_timeout_seconds: 'VisibilityTimeout',
};
const identifying = ['name', 'arn', 'url', 'tags', 'queue_url', 'topic_arn', 'protocol', 'endpoint'];

function attributesOf({ address, values }: EvaluatedResource) {
  const settings = Object.entries(values).filter(([name]) => !identifying.includes(name));
  for (const [name] of settings)
    if (!attributeNames[name]) throw new Error(`${address}: this helper does not know ${name}.`);
  return Object.fromEntries(settings.map(([name, value]) => [attributeNames[name]!, String(value)]));
}

/** Makes the calls that the provider would for SNS and SQS, in Terraform's order. IAM is left out: moto enforces none of it. */
export async function applyToMoto(resources: EvaluatedResource[], moto: Moto) {
  const sns = new SNSClient(moto.clientConfig);
  const sqs = new SQSClient({ ...moto.clientConfig, useQueueUrlAsEndpoint: false });
  const setSoFar = new Map<string, Record<string, string>>();
  for (const resource of resources.filter(({ type }) => /^aws_(sns|sqs)_/.test(type))) {
    const { type, mode, values } = resource;
    const Attributes = attributesOf(resource);
    if (mode === 'data') {
      if (type === 'aws_sqs_queue') await sqs.send(new GetQueueUrlCommand({ QueueName: values.name }));
    } else if (type === 'aws_sns_topic') {
      const Tags = Object.entries<string>(values.tags ?? {}).map(([Key, Value]) => ({ Key, Value }));
      await sns.send(new CreateTopicCommand({ Name: values.name, Attributes, Tags }));
    } else if (type === 'aws_sns_topic_policy') {
      await sns.send(
        new SetTopicAttributesCommand({ TopicArn: values.arn, AttributeName: 'Policy', AttributeValue: values.policy }),
      );
    } else if (type === 'aws_sns_topic_subscription') {
      await sns.send(
        new SubscribeCommand({
          TopicArn: values.topic_arn,
          Protocol: values.protocol,
          Endpoint: values.endpoint,
          Attributes,
        }),
      );
    } else if (type === 'aws_sqs_queue') {
      await sqs.send(new CreateQueueCommand({ QueueName: values.name, Attributes, tags: values.tags }));
    } else {
      // Unlike SQS, moto forgets a queue's policy whenever another attribute is set.
      const all = { ...setSoFar.get(values.queue_url), ...Attributes };
      setSoFar.set(values.queue_url, all);
      await sqs.send(new SetQueueAttributesCommand({ QueueUrl: values.queue_url, Attributes: all }));
    }
  }
  return { sns, sqs };
}
