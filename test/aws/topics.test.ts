import { check, document, document2, synthesize } from '../support';
import { account, consumerOf, only, producer, throughQueue, topicWith } from './support';

test('an empty binding is a topic named after the address', () => {
  expect(synthesize(producer()).resource.aws_sns_topic).toEqual({ orders: { name: 'orders' } });
});

test('a FIFO topic with every setting', () => {
  const { resource, codes } = synthesize(
    producer({
      name: 'placed',
      ordering: { type: 'FIFO', contentBasedDeduplication: true },
      tags: { team: 'checkout' },
      bindingVersion: '1.0.0',
      'x-infra': { kmsKey: 'alias/orders', fifoThroughputScope: 'MessageGroup' },
    }),
  );
  expect(codes).toEqual(['note fifo-suffix']);
  expect(only(resource.aws_sns_topic)).toEqual({
    name: 'placed.fifo',
    fifo_topic: true,
    content_based_deduplication: true,
    fifo_throughput_scope: 'MessageGroup',
    kms_master_key_id: 'alias/orders',
    tags: { team: 'checkout' },
  });
});

test("an operation's topic names it, and several channels may share one", () => {
  const send = { sns: { topic: { name: 'events' } } };
  expect(
    synthesize(document('Orders', { 'order.placed': { send }, 'order.paid': { send } })).resource.aws_sns_topic,
  ).toEqual({ events: { name: 'events' } });
});

test('a topic by ARN is not created, and is subscribed to in its own region', () => {
  const arn = `arn:aws:sns:us-west-2:${account}:partner`;
  const bindings = throughQueue();
  const { resource, stack } = synthesize(
    document('Billing', { orders: { receive: { ...bindings, sns: { ...bindings.sns, topic: { arn } } } } }),
    { settings: { namePrefix: 'dev-' } },
  );
  expect([resource.aws_sns_topic, stack.data]).toEqual([undefined, undefined]);
  expect(only(resource.aws_sns_topic_subscription)).toMatchObject({ topic_arn: arn, region: 'us-west-2' });
});

test("a server's ARN without an account is looked up by its exact name", () => {
  const servers = {
    topic: {
      url: 'arn:aws:sns:{region}:{account}:orders-{env}',
      protocol: 'sns',
      variables: { region: { default: 'eu-west-1' }, account: {}, env: { default: 'dev' } },
    },
  };
  const { stack } = synthesize(document2('Orders', { 'internal/orders': { send: true } }, { servers }), {
    settings: { namePrefix: 'x-', variables: { env: 'prod' } },
  });
  expect(only(stack.data.aws_sns_topic)).toEqual({ name: 'orders-prod' });
});

describe('delivery policies', () => {
  const deliveryPolicy = {
    minDelayTarget: 1,
    maxDelayTarget: 60,
    numRetries: 50,
    numNoDelayRetries: 3,
    numMinDelayRetries: 2,
    numMaxDelayRetries: 35,
    backoffFunction: 'exponential',
  };
  const web = (policy: object) => consumerOf('https', { url: 'https://example.com/hook' }, { deliveryPolicy: policy });

  test('on a topic, in the shape that AWS echoes', () => {
    const { resource } = synthesize(producer({}, { deliveryPolicy: { ...deliveryPolicy, maxReceivesPerSecond: 10 } }));
    expect(JSON.parse(resource.aws_sns_topic.orders.delivery_policy)).toEqual({
      http: {
        defaultHealthyRetryPolicy: deliveryPolicy,
        defaultThrottlePolicy: { maxReceivesPerSecond: 10 },
        disableSubscriptionOverrides: false,
      },
    });
  });

  test.each([
    [deliveryPolicy, { healthyRetryPolicy: deliveryPolicy }],
    [{ maxReceivesPerSecond: 5 }, { throttlePolicy: { maxReceivesPerSecond: 5 } }],
    [
      { minDelayTarget: 30 },
      {
        healthyRetryPolicy: {
          minDelayTarget: 30,
          maxDelayTarget: 30,
          numRetries: 3,
          numNoDelayRetries: 0,
          numMinDelayRetries: 0,
          numMaxDelayRetries: 0,
          backoffFunction: 'linear',
        },
      },
    ],
  ])('on a subscription, %j has all the fields that AWS needs', (policy, expected) => {
    expect(JSON.parse(only(synthesize(web(policy)).resource.aws_sns_topic_subscription).delivery_policy)).toEqual(
      expected,
    );
  });

  test("a receiver's policy on someone else's topic is its own subscription's", () => {
    const receive = {
      sns: {
        deliveryPolicy: { maxReceivesPerSecond: 5 },
        consumers: [{ protocol: 'https', endpoint: { url: 'https://example.com' } }],
      },
    };
    const { resource } = synthesize({ 'a.yaml': producer(), 'b.yaml': document('Mailer', { orders: { receive } }) });
    expect(resource.aws_sns_topic.orders).toEqual({ name: 'orders' });
    expect(only(resource.aws_sns_topic_subscription).delivery_policy).toBe(
      '{"throttlePolicy":{"maxReceivesPerSecond":5}}',
    );
  });

  test.each([
    [{ minDelayTarget: 30, maxDelayTarget: 10 }, 'error invalid-delivery-policy'],
    [{ numRetries: 2, numNoDelayRetries: 3 }, 'error invalid-delivery-policy'],
    [{ numRetries: 100, minDelayTarget: 37 }, 'error invalid-delivery-policy'],
    [{ numRetries: 100, minDelayTarget: 1, maxDelayTarget: 100 }, 'warning invalid-delivery-policy'],
    [{ numRetries: 101 }, 'error out-of-range'],
    [{ backoffFunction: 'quadratic' }, 'error invalid-value'],
  ])('%j gives %s', (policy, expected) => {
    expect(check(web(policy)).codes).toEqual(['note needs-confirmation', expected]);
  });
});

describe("a consumer's displayName", () => {
  const sms = (phone: string, displayName: string) => ({ protocol: 'sms', endpoint: { phone }, displayName });

  test('goes to the topic', () => {
    expect(
      synthesize(topicWith({ sns: { consumers: [sms('+15555550100', 'Shop')] } })).resource.aws_sns_topic.orders
        .display_name,
    ).toBe('Shop');
  });

  test('must agree with the others', () => {
    expect(
      check(topicWith({ sns: { consumers: [sms('+15555550100', 'Shop'), sms('+15555550101', 'Store')] } })).codes,
    ).toEqual(['error conflicting-settings']);
  });

  test('claims no topic, and is reported where it has no effect', () => {
    const input = document('Alerts', { orders: { receive: { sns: { consumers: [sms('+15555550100', 'Shop')] } } } });
    expect(check(input).codes).toEqual(['note not-owned', 'warning ignored-setting']);
  });
});

test.each<[string, object, object, string[]]>([
  [
    'deduplication on a standard topic',
    { ordering: { type: 'standard', contentBasedDeduplication: true } },
    {},
    ['error fifo-only'],
  ],
  ['256 characters', { name: 'a'.repeat(256) }, {}, []],
  ['257 characters', { name: 'a'.repeat(257) }, {}, ['error illegal-name']],
  ['a slash in a written name', { name: 'a/b' }, {}, ['error illegal-name']],
  ['two names', { name: 'a' }, { topic: { name: 'b' } }, ['error conflicting-settings']],
  ["a queue's ARN", {}, { topic: { arn: `arn:aws:sqs:eu-west-1:${account}:a` } }, ['error invalid-arn']],
  ['a version that was never published', { bindingVersion: '9.9.9' }, {}, ['warning unknown-binding-version']],
  ['the latest version', { bindingVersion: 'latest' }, {}, []],
  ['consumers on the channel', { consumers: [] }, {}, ['warning misplaced-key']],
  [
    'a service that publishes under the AWS-managed key',
    {
      'x-infra': { kmsKey: 'alias/aws/sns' },
      policy: { statements: [{ effect: 'Allow', principal: { Service: 's3.amazonaws.com' }, action: 'Publish' }] },
    },
    {},
    ['error aws-managed-key', 'warning public-access'],
  ],
])('check judges %s', (_, channel, operation, expected) => {
  expect(check(producer(channel, operation)).codes).toEqual(expected);
});
