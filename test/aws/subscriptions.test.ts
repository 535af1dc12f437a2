import { check, document, document2, edgesOf, synthesize } from '../support';
import { account, consumerOf, only, producer, statementsOf, throughQueue, topicWith } from './support';

const topicArn = '${aws_sns_topic.orders.arn}';
const subscriptionOf = (input: Parameters<typeof synthesize>[0], warnings?: string[]) =>
  only(synthesize(input, { warnings }).resource.aws_sns_topic_subscription);

test("the producer's document defines the topic, and the consumer's the queue", () => {
  const result = synthesize({
    'orders.yaml': document('Orders', {
      a: { address: 'order/placed', bindings: { sns: { name: 'orders' } }, send: true },
    }),
    'billing.yaml': document2('Billing', { 'order/placed': { receive: throughQueue({ rawMessageDelivery: true }) } }),
  });
  expect(result.diagnostics).toEqual([]);
  expect(result.resource.aws_sns_topic_subscription).toEqual({
    orders__sqs__billing: {
      topic_arn: topicArn,
      protocol: 'sqs',
      endpoint: '${aws_sqs_queue.billing.arn}',
      raw_message_delivery: true,
      depends_on: ['aws_sqs_queue_policy.billing'],
    },
  });
  expect(edgesOf(result)).toEqual([
    'application:orders send sns:orders',
    'sns:orders route sqs:billing',
    'sqs:billing receive application:billing',
  ]);
});

test("a consumer's document alone makes its queue and subscription, and looks the topic up", () => {
  const { resource, stack, diagnostics } = synthesize(document('Billing', { orders: { receive: throughQueue() } }));
  expect(Object.keys(resource)).toEqual([
    'aws_iam_policy',
    'aws_sns_topic_subscription',
    'aws_sqs_queue',
    'aws_sqs_queue_policy',
  ]);
  expect(stack.data).toEqual({ aws_sns_topic: { orders: { name: 'orders' } } });
  expect(only(resource.aws_sns_topic_subscription).topic_arn).toBe('${data.aws_sns_topic.orders.arn}');
  expect(diagnostics).toMatchObject([
    { code: 'not-owned', severity: 'note', hint: expect.stringContaining('x-infra.owned') },
  ]);
});

test('a subscription that both sides declare is one', () => {
  const { sns } = throughQueue({ rawMessageDelivery: true });
  const files = {
    'a.yaml': producer({}, sns),
    'b.yaml': document('Billing', { orders: { receive: throughQueue({ filterPolicy: { a: ['b'] } }) } }),
  };
  expect(subscriptionOf(files)).toMatchObject({ raw_message_delivery: true, filter_policy: '{"a":["b"]}' });
  files['b.yaml'] = document('Billing', { orders: { receive: throughQueue({ rawMessageDelivery: false }) } });
  expect(check(files).codes).toEqual(['error conflicting-settings']);
});

test.each([
  ['http', { url: 'http://example.com/hook' }, 'http://example.com/hook'],
  ['https', { url: 'https://example.com/hook?a=b' }, 'https://example.com/hook?a=b'],
  ['email', { email: 'ops@example.com' }, 'ops@example.com'],
  ['email-json', { email: 'ops@example.com' }, 'ops@example.com'],
  ['sms', { phone: '+1 (555) 555-0100' }, '+15555550100'],
  [
    'application',
    { arn: `arn:aws:sns:eu-west-1:${account}:endpoint/GCM/shop/1` },
    `arn:aws:sns:eu-west-1:${account}:endpoint/GCM/shop/1`,
  ],
])('a consumer by %s', (protocol, identifier, endpoint) => {
  expect(subscriptionOf(consumerOf(protocol, identifier))).toEqual({ topic_arn: topicArn, protocol, endpoint });
});

test('a Lambda function may be invoked by this topic alone, before it is subscribed', () => {
  const arn = `arn:aws:lambda:eu-west-1:${account}:function:mail`;
  const { resource } = synthesize(consumerOf('lambda', { arn: `${arn}:live` }, { rawMessageDelivery: false }));
  expect(only(resource.aws_lambda_permission)).toEqual({
    statement_id: expect.stringMatching(/^sns-orders-\w{8}$/),
    action: 'lambda:InvokeFunction',
    function_name: arn,
    qualifier: 'live',
    principal: 'sns.amazonaws.com',
    source_arn: topicArn,
    region: 'eu-west-1',
  });
  expect(only(resource.aws_sns_topic_subscription)).toMatchObject({
    endpoint: `${arn}:live`,
    depends_on: [`aws_lambda_permission.${Object.keys(resource.aws_lambda_permission)[0]}`],
  });
});

test('a function by name is in the account and region of the apply', () => {
  expect(subscriptionOf(consumerOf('lambda', { name: 'mail' })).endpoint).toBe(
    'arn:${data.aws_partition.asyncapi.partition}:lambda:${data.aws_region.asyncapi.name}:${data.aws_caller_identity.asyncapi.account_id}:function:mail',
  );
});

test('from an opt-in region, SNS calls a function elsewhere under its regional name', () => {
  const input = consumerOf('lambda', { arn: `arn:aws:lambda:eu-west-1:${account}:function:mail` });
  expect(
    only(synthesize(input, { settings: { aws: { region: 'af-south-1' } } }).resource.aws_lambda_permission).principal,
  ).toBe('sns.af-south-1.amazonaws.com');
});

test('Firehose gets a role that SNS may assume, for this stream alone', () => {
  const arn = `arn:aws:firehose:eu-west-1:${account}:deliverystream/archive`;
  const { resource } = synthesize(consumerOf('firehose', { arn }, { rawMessageDelivery: true }));
  const [name] = Object.keys(resource.aws_iam_role);
  expect(resource.aws_iam_role[name!].name).toMatch(/^[\w+=,.@-]{1,64}$/);
  expect(JSON.parse(resource.aws_iam_role[name!].assume_role_policy).Statement).toEqual([
    { Effect: 'Allow', Principal: { Service: 'sns.amazonaws.com' }, Action: 'sts:AssumeRole' },
  ]);
  expect(statementsOf(only(resource.aws_iam_role_policy))).toEqual([
    {
      Effect: 'Allow',
      Action: expect.arrayContaining(['firehose:PutRecord', 'firehose:PutRecordBatch']),
      Resource: arn,
    },
  ]);
  expect(only(resource.aws_sns_topic_subscription)).toMatchObject({
    subscription_role_arn: `\${aws_iam_role.${name}.arn}`,
    depends_on: [`aws_iam_role_policy.${name}`],
  });
});

test('a login in a URL becomes a sensitive variable, and shows nowhere', () => {
  const { stack, files, diagnostics } = synthesize(
    consumerOf('https', { url: 'https://user:hunter2@example.com/hook' }),
    { warnings: ['endpoint-login', 'endpoint-secret'] },
  );
  const [name] = Object.keys(stack.variable);
  expect(stack.variable[name!].sensitive).toBe(true);
  expect(only(stack.resource.aws_sns_topic_subscription).endpoint).toBe(`https://\${var.${name}}@example.com/hook`);
  expect(JSON.stringify([[...files], diagnostics])).not.toContain('hunter2');
});

test("a subscription's dead-letter queue admits the topic, and gets no count, which AWS refuses", () => {
  const redrivePolicy = { deadLetterQueue: { name: 'undelivered' }, maxReceiveCount: 3 };
  const { resource } = synthesize(topicWith(throughQueue({ redrivePolicy }, {}, { name: 'undelivered' })), {
    warnings: ['ignored-setting'],
  });
  expect(only(resource.aws_sns_topic_subscription)).toMatchObject({
    redrive_policy: '{"deadLetterTargetArn":"${aws_sqs_queue.undelivered.arn}"}',
    depends_on: ['aws_sqs_queue_policy.billing', 'aws_sqs_queue_policy.undelivered'],
  });
  expect(statementsOf(resource.aws_sqs_queue_policy.undelivered)[0].Condition).toEqual({
    ArnEquals: { 'aws:SourceArn': topicArn },
  });
  expect(resource.aws_sqs_queue.undelivered.message_retention_seconds).toBe(1_209_600);
});

test.each([
  ['an operation', topicWith({ sqs: { queues: [{ name: 'billing' }] } })],
  [
    'the channel',
    document('Shop', {
      orders: { bindings: { sns: {}, sqs: { queue: { name: 'billing' } } }, send: true, receive: true },
    }),
  ],
])('a queue on %s of an SNS channel with no consumers is subscribed', (_, input) => {
  const result = synthesize(input);
  expect(result.codes).toEqual(['note subscription-implied']);
  expect(edgesOf(result)).toEqual([
    'application:shop send sns:orders',
    'sns:orders route sqs:billing',
    'sqs:billing receive application:shop',
  ]);
});

test('the forms of the published examples are read, with warnings', () => {
  expect(
    subscriptionOf(topicWith({ sns: [{ protocol: 'http', endpoint: { url: 'http://example.com' } }] }), [
      'other-spelling',
    ]).protocol,
  ).toBe('http');
  const misindented = throughQueue({ endpoint: null, name: 'billing' });
  expect(subscriptionOf(topicWith(misindented), ['other-spelling']).endpoint).toBe('${aws_sqs_queue.billing.arn}');
});

test('each enum value gets its own topic, queue and subscription', () => {
  const receive = throughQueue({ endpoint: { name: 'billing-{shop}' } }, { name: 'billing-{shop}' });
  const input = document('Shop', {
    a: { address: 'orders-{shop}', parameters: { shop: { enum: ['de', 'fr'] } }, send: true, receive },
  });
  expect(Object.keys(synthesize(input).resource.aws_sns_topic_subscription)).toEqual([
    'orders-de__sqs__billing-de',
    'orders-fr__sqs__billing-fr',
  ]);
});

const fifo = { name: 'orders.fifo' };
const fifoQueue = (consumer: object = {}, ...others: object[]) =>
  throughQueue({ endpoint: { name: 'billing.fifo' }, ...consumer }, { name: 'billing.fifo' }, ...others);
const toDeadLetters = (name: string) => ({ redrivePolicy: { deadLetterQueue: { name } } });

test.each<[string, any, string[]]>([
  ['a FIFO queue on a standard topic', topicWith(fifoQueue()), ['error fifo-mismatch']],
  ['a standard queue on a FIFO topic', topicWith(throughQueue(), fifo), []],
  ['a FIFO queue on a FIFO topic', topicWith(fifoQueue(toDeadLetters('x.fifo'), { name: 'x.fifo' }), fifo), []],
  [
    'a standard dead-letter queue for those',
    topicWith(fifoQueue(toDeadLetters('x'), { name: 'x' }), fifo),
    ['error fifo-mismatch'],
  ],
  [
    'a function on a FIFO topic',
    topicWith({ sns: { consumers: [{ protocol: 'lambda', endpoint: { name: 'a' } }] } }, fifo),
    ['error fifo-mismatch'],
  ],
  [
    'a queue as the dead-letter queue of its own subscription',
    topicWith(throughQueue(toDeadLetters('billing'))),
    ['error dead-letter-loop'],
  ],
  ['a dead-letter queue that nothing defines', topicWith(throughQueue(toDeadLetters('x'))), ['error unknown-queue']],
  [
    'the AWS-managed key',
    topicWith(throughQueue({}, { 'x-infra': { kmsKey: 'alias/aws/sqs' } })),
    ['error aws-managed-key'],
  ],
  [
    'that key on the dead-letter queue',
    topicWith(throughQueue(toDeadLetters('x'), {}, { name: 'x', 'x-infra': { kmsKey: 'alias/aws/sqs' } })),
    ['error aws-managed-key'],
  ],
  ['a customer key', topicWith(throughQueue({}, { 'x-infra': { kmsKey: 'alias/shop' } })), ['note key-policy-needed']],
  [
    'a queue by ARN',
    consumerOf('sqs', { arn: `arn:aws:sqs:eu-west-1:${account}:a` }),
    ['warning unmanaged-queue-policy'],
  ],
  [
    'a queue that no consumer names',
    topicWith(throughQueue({}, {}, { name: 'idle' })),
    ['warning queue-not-subscribed'],
  ],
  ['a receiver with no consumers', topicWith({ sns: {} }), ['warning no-consumer']],
  ['an empty endpoint', consumerOf('sqs', {}), ['warning empty-endpoint']],
  ['no endpoint', topicWith({ sns: { consumers: [{ protocol: 'sqs' }] } }), ['error missing-field']],
  [
    'raw delivery to a function',
    consumerOf('lambda', { name: 'a' }, { rawMessageDelivery: true }),
    ['error raw-delivery-unsupported'],
  ],
  [
    'raw delivery by text message',
    consumerOf('sms', { phone: '+15555550100' }, { rawMessageDelivery: true }),
    ['error raw-delivery-unsupported'],
  ],
  [
    'a delivery policy for a queue',
    topicWith(throughQueue({ deliveryPolicy: { numRetries: 5 } })),
    ['warning ignored-setting'],
  ],
  [
    'a scheme that differs from the protocol',
    consumerOf('https', { url: 'http://example.com' }),
    ['error invalid-endpoint'],
  ],
  ['a private host', consumerOf('http', { url: 'http://localhost:8080' }), ['error invalid-endpoint']],
  ['a phone number for email', consumerOf('email', { phone: '+15555550100' }), ['error invalid-endpoint']],
  ['a national phone number', consumerOf('sms', { phone: '(415) 555-0100' }), ['error invalid-endpoint']],
  ['one without punctuation', consumerOf('sms', { phone: '4155550100' }), ['error invalid-endpoint']],
  ['a dot in the name of a function', consumerOf('lambda', { name: 'my.function' }), ['error illegal-name']],
  ['a local phone number', consumerOf('sms', { phone: '0171 555' }), ['error invalid-endpoint']],
  [
    "a queue's ARN for a function",
    consumerOf('lambda', { arn: `arn:aws:sqs:eu-west-1:${account}:a` }),
    ['error invalid-arn'],
  ],
  ['an unknown protocol', consumerOf('smtp', { email: 'a@example.com' }), ['error invalid-value']],
])('check judges %s', (_, input, expected) => {
  expect(check(input).codes).toEqual(expected);
});

test('an endpoint that nothing defines gets the nearest name', () => {
  const { diagnostics } = check(topicWith(throughQueue({ endpoint: { name: 'biling' } })));
  expect(diagnostics[0]).toMatchObject({
    code: 'unknown-queue',
    hint: expect.stringContaining('Did you mean "billing"?'),
  });
});

test("a queue at a topic's address that is not subscribed to it gets a warning", () => {
  const files = {
    'a.yaml': producer(),
    'b.yaml': document('Billing', { orders: { receive: { sqs: { queues: [{ name: 'billing' }] } } } }),
  };
  expect(check(files).codes).toEqual(['warning queue-not-subscribed']);
});

test('a token in the query of a URL becomes a sensitive variable too', () => {
  const { stack, files, diagnostics } = synthesize(
    consumerOf('https', { url: 'https://example.com/hook?a=b&api_key=hunter2&c=d' }),
    { warnings: ['endpoint-secret'] },
  );
  expect(only(stack.resource.aws_sns_topic_subscription).endpoint).toBe(
    `https://example.com/hook?a=b&api_key=\${var.${Object.keys(stack.variable)[0]}}&c=d`,
  );
  expect(JSON.stringify([[...files], diagnostics])).not.toContain('hunter2');
});
