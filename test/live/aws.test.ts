import { join } from 'node:path';
import { ListTagsForResourceCommand, PublishCommand } from '@aws-sdk/client-sns';
import {
  DeleteMessageCommand,
  GetQueueAttributesCommand,
  ReceiveMessageCommand,
  SendMessageCommand,
} from '@aws-sdk/client-sqs';
import { producer, throughQueue } from '../aws/support';
import { document, project, repository, synthesize } from '../support';
import { applyToMoto, evaluateAwsStack, startMoto, type Moto } from './support';

let moto: Moto;
let clients: Awaited<ReturnType<typeof applyToMoto>>;

beforeAll(async () => {
  moto = await startMoto();
});
afterAll(() => moto?.stop());

async function deploy(stack: object) {
  const evaluated = await evaluateAwsStack(stack, project(), moto);
  clients = await applyToMoto(evaluated.resources, moto);
  return evaluated;
}

/** Takes all messages off a queue. With `fail`, each comes back at once, as after a consumer's crash. */
async function receive({ url: QueueUrl }: { url: string }, { fail = false } = {}) {
  const request = { QueueUrl, MaxNumberOfMessages: 10, WaitTimeSeconds: 0, VisibilityTimeout: fail ? 0 : 30 };
  const { Messages = [] } = await clients.sqs.send(new ReceiveMessageCommand(request));
  if (!fail)
    for (const { ReceiptHandle } of Messages)
      await clients.sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
  return Messages.map(({ Body }) => Body!);
}

describe('the shop', () => {
  let shop: Awaited<ReturnType<typeof deploy>>;
  const queue = (application: string, name: string) => shop.outputs[application].queues[name];
  const placeOrder = (Message: string, fulfilment: string) =>
    clients.sns.send(
      new PublishCommand({
        TopicArn: shop.outputs.orders.topics['order-placed'].arn,
        Message,
        MessageAttributes: { fulfilment: { DataType: 'String', StringValue: fulfilment } },
      }),
    );

  beforeAll(async () => {
    shop = await deploy(synthesize(join(repository, 'examples/shop'), { environment: 'prod' }).stacks['prod-aws']);
  });

  test('Terraform creates each queue policy before the subscription that needs it, and then plans nothing', async () => {
    const order = shop.resources.map(({ address }) => address);
    for (const name of ['billing-orders', 'billing-orders-dlq']) {
      expect(order.indexOf(`aws_sqs_queue_policy.${name}`)).toBeGreaterThan(-1);
      expect(order.indexOf(`aws_sqs_queue_policy.${name}`)).toBeLessThan(
        order.indexOf('aws_sns_topic_subscription.order-placed__sqs__billing-orders'),
      );
    }
    expect((await shop.terraform.plan()).changes).toEqual([]);
  });

  test('the evaluated queue policy admits exactly its topic', async () => {
    const { url, arn } = queue('shipping', 'shipping-orders');
    const { Attributes } = await clients.sqs.send(
      new GetQueueAttributesCommand({ QueueUrl: url, AttributeNames: ['All'] }),
    );
    expect(JSON.parse(Attributes!.Policy!)).toEqual({
      Version: '2012-10-17',
      Statement: [
        {
          Sid: 'AllowSnsTopics',
          Effect: 'Allow',
          Principal: { Service: 'sns.amazonaws.com' },
          Action: 'sqs:SendMessage',
          Resource: arn,
          Condition: {
            ArnEquals: { 'aws:SourceArn': `arn:aws:sns:${moto.region}:${moto.accountId}:prod-order-placed` },
          },
        },
      ],
    });
  });

  test('an order fans out, raw to billing and in the envelope to shipping', async () => {
    await placeOrder('order 1', 'parcel');
    expect(await receive(queue('billing', 'billing-orders'))).toEqual(['order 1']);
    expect((await receive(queue('shipping', 'shipping-orders'))).map((body) => JSON.parse(body))).toMatchObject([
      { Type: 'Notification', Message: 'order 1' },
    ]);
  });

  test('the filter keeps a download from shipping', async () => {
    await placeOrder('order 2', 'download');
    expect(await receive(queue('billing', 'billing-orders'))).toEqual(['order 2']);
    expect(await receive(queue('shipping', 'shipping-orders'))).toEqual([]);
  });

  test('payments arrive in order, and a repeated one only once', async () => {
    for (const Message of ['authorized', 'captured', 'captured', 'refunded']) {
      await clients.sns.send(
        new PublishCommand({
          TopicArn: shop.outputs.billing.topics['payments.fifo'].arn,
          Message,
          MessageGroupId: 'order 1',
          // SNS would derive this from the content, which moto does not pass on to the queue.
          MessageDeduplicationId: Message,
        }),
      );
    }
    expect(await receive(queue('orders', 'orders-payments.fifo'))).toEqual(['authorized', 'captured', 'refunded']);
  });

  test('what billing fails on three times lands in its dead-letter queue', async () => {
    await placeOrder('poison', 'download');
    const attempts = [];
    for (let attempt = 0; attempt < 4; attempt++)
      attempts.push(await receive(queue('billing', 'billing-orders'), { fail: true }));
    expect(attempts).toEqual([['poison'], ['poison'], ['poison'], []]);
    expect(await receive(queue('billing', 'billing-orders-dlq'))).toEqual(['poison']);
  });

  test("a sender reaches another application's queue by the URL in its own output", async () => {
    await clients.sqs.send(
      new SendMessageCommand({ QueueUrl: queue('shipping', 'emails').url, MessageBody: 'tracking link' }),
    );
    expect(await receive(queue('notifications', 'emails'))).toEqual(['tracking link']);
  });
});

test("a consumer's document alone subscribes to a topic that another run made, with a body filter in a published form", async () => {
  const topic = await deploy(
    synthesize(producer({ tags: { note: '${file("/etc/hostname")}' } }), { warnings: ['unusual-tag'] }).stack,
  );
  const { arn } = topic.outputs.orders.topics.orders;
  expect((await clients.sns.send(new ListTagsForResourceCommand({ ResourceArn: arn }))).Tags).toEqual([
    { Key: 'note', Value: '${file("/etc/hostname")}' },
  ]);

  const consumer = {
    rawMessageDelivery: true,
    filterPolicyScope: 'MessageBody',
    filterPolicy: { order: { reason: { 'anything-but': 'test' } } },
  };
  const { outputs } = await deploy(
    synthesize(document('Billing', { orders: { receive: throughQueue(consumer) } })).stack,
  );
  const bodies = ['test', 'sale'].map((reason) => JSON.stringify({ order: { reason } }));
  for (const Message of bodies) await clients.sns.send(new PublishCommand({ TopicArn: arn, Message }));
  expect(await receive(outputs.billing.queues.billing)).toEqual([bodies[1]]);
});
