import * as sns from '@aws-sdk/client-sns';
import * as sqs from '@aws-sdk/client-sqs';
import type { ConfirmChannel } from 'amqplib';
import type { AwsCaller } from '../support/aws-caller';
import type { Sent } from './systems';

/** A synthesized resource, whose references to arguments are filled in. */
export interface Planned {
  address: string;
  type: string;
  args: any;
}

/** Makes the calls that the provider would, and those of the applications. */
export interface Broker {
  /** The types that it knows, each after those that it depends on. The others give permissions, or keep records. */
  types: string[];
  create(resource: Planned): Promise<unknown>;
  remove(resource: Planned): Promise<unknown>;
  /** Absent if a change replaces the resource. */
  update?(resource: Planned): Promise<unknown>;
  /** A message to a topic that does not exist is refused, and so lost. */
  publish(topic: string, messages: (Sent & { id: string })[]): Promise<unknown>;
  enqueue(queue: string, id: string): Promise<unknown>;
  /** The ids of all that waits. */
  drain(queue: string): Promise<string[]>;
}

export function rabbitMq(channel: ConfirmChannel): Broker {
  const exchanges = new Set<string>();
  const binding = ({ destination, source, routing_key = '', arguments_json = '{}' }: any) =>
    [destination, source, routing_key, JSON.parse(arguments_json)] as [string, string, string, object];
  return {
    types: ['rabbitmq_exchange', 'rabbitmq_queue', 'rabbitmq_binding'],
    create({ type, args }) {
      if (type === 'rabbitmq_binding') return channel.bindQueue(...binding(args));
      const [settings] = args.settings;
      if (type === 'rabbitmq_queue') return channel.assertQueue(args.name, { arguments: settings.arguments });
      exchanges.add(args.name);
      return channel.assertExchange(args.name, settings.type);
    },
    remove({ type, args }) {
      if (type === 'rabbitmq_binding') return channel.unbindQueue(...binding(args));
      if (type === 'rabbitmq_queue') return channel.deleteQueue(args.name);
      exchanges.delete(args.name);
      return channel.deleteExchange(args.name);
    },
    publish(exchange, messages) {
      for (const { id, key, fields } of exchanges.has(exchange) ? messages : [])
        channel.publish(exchange, key, Buffer.from(id), { headers: fields });
      return channel.waitForConfirms();
    },
    enqueue(queue, id) {
      channel.sendToQueue(queue, Buffer.from(id));
      return channel.waitForConfirms();
    },
    async drain(queue) {
      const ids: string[] = [];
      for (let message; (message = await channel.get(queue, { noAck: true }));) ids.push(String(message.content));
      return ids;
    },
  };
}

export function snsAndSqs(caller: AwsCaller): Broker {
  /** ARNs by the reference to them, and topics' ARNs and queues' URLs by name. */
  const known = new Map<string, string>();
  const arnOf = (address: string) => known.get(`\${${address}.arn}`)!;
  const filterOf = ({ filter_policy, filter_policy_scope }: any) => ({
    ...(filter_policy && { FilterPolicyScope: filter_policy_scope }),
    FilterPolicy: filter_policy ?? '{}',
  });
  async function create({ type, args }: Planned) {
    if (type === 'aws_sns_topic') {
      const { TopicArn } = await caller.sns.send(new sns.CreateTopicCommand({ Name: args.name }));
      known.set(args.name, TopicArn!);
      return TopicArn;
    }
    if (type === 'aws_sqs_queue') {
      const { QueueUrl } = await caller.sqs.send(new sqs.CreateQueueCommand({ QueueName: args.name }));
      known.set(args.name, QueueUrl!);
      return `arn:aws:sqs:${caller.region}:${caller.credentials.accessKeyId}:${args.name}`;
    }
    const Attributes = {
      RawMessageDelivery: String(args.raw_message_delivery),
      ...(args.filter_policy && filterOf(args)),
    };
    const request = {
      TopicArn: known.get(args.topic_arn),
      Protocol: 'sqs',
      Endpoint: known.get(args.endpoint),
      Attributes,
    };
    return (await caller.sns.send(new sns.SubscribeCommand({ ...request, ReturnSubscriptionArn: true })))
      .SubscriptionArn;
  }
  return {
    types: ['aws_sns_topic', 'aws_sqs_queue', 'aws_sns_topic_subscription'],
    create: async (resource) => known.set(`\${${resource.address}.arn}`, (await create(resource))!),
    remove({ address, type, args }) {
      const found = known.get(args.name);
      known.delete(args.name);
      if (type === 'aws_sns_topic') return caller.sns.send(new sns.DeleteTopicCommand({ TopicArn: found }));
      if (type === 'aws_sqs_queue') return caller.sqs.send(new sqs.DeleteQueueCommand({ QueueUrl: found }));
      return caller.sns.send(new sns.UnsubscribeCommand({ SubscriptionArn: arnOf(address) }));
    },
    async update({ address, type, args }) {
      // Only tags change on the others.
      if (type !== 'aws_sns_topic_subscription') return;
      for (const [AttributeName, AttributeValue] of Object.entries<string>(filterOf(args))) {
        const request = { SubscriptionArn: arnOf(address), AttributeName, AttributeValue };
        await caller.sns.send(new sns.SetSubscriptionAttributesCommand(request));
      }
    },
    async publish(topic, messages) {
      const entries = messages.map(({ id, type, fields }, index) => {
        const [body, attributes] = type.source.kind === 'body' ? [fields, {}] : [{}, { id, ...fields }];
        const typed = Object.entries(attributes).map(([name, StringValue]) => [
          name,
          { DataType: 'String', StringValue },
        ]);
        return {
          Id: `m${index}`,
          Message: JSON.stringify({ id, ...body }),
          MessageAttributes: Object.fromEntries(typed),
        };
      });
      while (known.has(topic) && entries.length > 0) {
        const request = { TopicArn: known.get(topic), PublishBatchRequestEntries: entries.splice(0, 10) };
        expect((await caller.sns.send(new sns.PublishBatchCommand(request))).Failed ?? []).toEqual([]);
      }
    },
    enqueue: (queue, id) => caller.send({ url: known.get(queue)! }, JSON.stringify({ id })),
    async drain(queue) {
      const request = { QueueUrl: known.get(queue), MaxNumberOfMessages: 10, VisibilityTimeout: 3600 };
      const ids: string[] = [];
      for (let batch; (batch = (await caller.sqs.send(new sqs.ReceiveMessageCommand(request))).Messages)?.length;)
        ids.push(...batch.map(({ Body }) => JSON.parse(Body!).id));
      return ids;
    },
  };
}
