import { DeleteTopicCommand, SetTopicAttributesCommand, SubscribeCommand } from '@aws-sdk/client-sns';
import {
  DeleteQueueCommand,
  GetQueueAttributesCommand,
  GetQueueUrlCommand,
  PurgeQueueCommand,
  SetQueueAttributesCommand,
} from '@aws-sdk/client-sqs';
import type { AwsCaller } from '../support';

interface Target {
  name: string;
  arn: string;
  url: string;
}

type Attempts = Record<string, (caller: AwsCaller, target: Target) => Promise<unknown>>;

const fifoFields = ({ name }: Target) =>
  name.endsWith('.fifo') ? { MessageGroupId: 'attempt', MessageDeduplicationId: 'attempt' } : {};

const attemptsByType: Record<string, Attempts> = {
  aws_sns_topic: {
    publish: (caller, topic) => caller.publish(topic, 'attempt', fifoFields(topic)),
    subscribe: ({ sns }, { arn }) =>
      sns.send(new SubscribeCommand({ TopicArn: arn, Protocol: 'email', Endpoint: 'nobody@example.com' })),
    configure: ({ sns }, { arn }) =>
      sns.send(new SetTopicAttributesCommand({ TopicArn: arn, AttributeName: 'DisplayName', AttributeValue: 'x' })),
    delete: ({ sns }, { arn }) => sns.send(new DeleteTopicCommand({ TopicArn: arn })),
  },
  aws_sqs_queue: {
    inspect: async ({ sqs }, { name, arn, url }) => {
      await sqs.send(new GetQueueUrlCommand({ QueueName: name, QueueOwnerAWSAccountId: arn.split(':')[4] }));
      await sqs.send(new GetQueueAttributesCommand({ QueueUrl: url, AttributeNames: ['QueueArn'] }));
    },
    send: (caller, queue) => caller.send(queue, 'attempt', fifoFields(queue)),
    receive: (caller, queue) => caller.drain(queue),
    purge: ({ sqs }, { url }) => sqs.send(new PurgeQueueCommand({ QueueUrl: url })),
    configure: ({ sqs }, { url }) =>
      sqs.send(new SetQueueAttributesCommand({ QueueUrl: url, Attributes: { DelaySeconds: '0' } })),
    delete: ({ sqs }, { url }) => sqs.send(new DeleteQueueCommand({ QueueUrl: url })),
  },
};

async function isAllowed(attempt: Promise<unknown>): Promise<boolean> {
  try {
    await attempt;
    return true;
  } catch (error) {
    if (/AccessDenied|AuthorizationError/.test((error as Error).name)) return false;
    throw error;
  }
}

/** Tries every kind of call on every topic and queue of a state, and returns those that pass, by the target's name. */
export async function allowedCalls(caller: AwsCaller, resources: Record<string, any>) {
  const allowed: Record<string, string[]> = {};
  for (const [address, target] of Object.entries(resources)) {
    for (const [call, attempt] of Object.entries(attemptsByType[address.split('.')[0]!] ?? {})) {
      if (await isAllowed(attempt(caller, target))) (allowed[target.name] ??= []).push(call);
    }
  }
  return allowed;
}
