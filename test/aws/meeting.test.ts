import { check, document, edgesOf, synthesize } from '../support';
import { account, only, producer, queueWith, statementsOf, throughQueue, topicWith } from './support';

// Whether what different documents say comes to the same topic or queue.

const arn = (name: string) => `arn:aws:sns:eu-west-1:${account}:${name}`;
const sender = (sqs: object) => document('Sender', { jobs: { bindings: { sqs }, send: true } });
const declaring = (...queues: object[]) => document('Worker', { jobs: { receive: { sqs: { queues } } } });

test('a standard topic lives on beside a FIFO one of the same stem', () => {
  const input = document('Shop', {
    a: { bindings: { sns: { name: 'orders' } }, send: true },
    b: { bindings: { sns: { name: 'orders.fifo' } }, send: true },
  });
  expect(Object.values<any>(synthesize(input).resource.aws_sns_topic).map(({ name }) => name)).toEqual([
    'orders',
    'orders.fifo',
  ]);
});

test.each([
  ['leaves out .fifo', sender({ queue: { name: 'jobs' } }), queueWith({ name: 'jobs.fifo' }), 'jobs.fifo'],
  ['has only the address', sender({}), declaring({ name: 'work' }, { name: 'work-dlq' }), 'work'],
])("a sender that %s reaches the receiver's queue", (_, a, b, name) => {
  expect(edgesOf(synthesize({ 'a.yaml': a, 'b.yaml': b }))).toEqual(
    expect.arrayContaining([`application:sender send sqs:${name}`, `sqs:${name} receive application:worker`]),
  );
});

test("a consumer's ARN leaves the producer's topic alone, with a warning if it is another one", () => {
  const consumer = (name: string) =>
    document('Billing', { orders: { bindings: { sns: { name: arn(name) } }, receive: throughQueue() } });
  expect(
    Object.keys(synthesize({ 'a.yaml': producer(), 'b.yaml': consumer('orders') }).resource.aws_sns_topic),
  ).toEqual(['orders']);
  expect(check({ 'a.yaml': producer(), 'b.yaml': consumer('legacy') }).codes).toEqual(['warning split-address']);
});

test.each([[['a', 'b']], [['b', 'a']]])(
  'the key of an existing topic counts whichever of %j names it',
  ([first, second]) => {
    const using = (title: string, infra?: object) =>
      document(title, { orders: { bindings: { sns: { name: arn('orders'), 'x-infra': infra } }, send: true } });
    const { resource } = synthesize({
      [`${first}.yaml`]: using('Plain'),
      [`${second}.yaml`]: using('Keyed', { kmsKey: 'alias/orders' }),
    });
    expect(resource.aws_iam_policy.plain__messaging.policy).toContain('kms:GenerateDataKey');
  },
);

test("a receiver may read the queue that it names and another document declares, but not others' beside its own", () => {
  const infrastructure = document('Platform', { billing: { bindings: { sqs: { queue: { name: 'billing' } } } } });
  const readBy = (receive: object) => {
    const { resource } = synthesize({ 'a.yaml': infrastructure, 'b.yaml': topicWith(receive) });
    return statementsOf(resource.aws_iam_policy.shop__messaging).at(-1).Resource;
  };
  const { sns } = throughQueue();
  expect(readBy({ sns })).toBe('${aws_sqs_queue.billing.arn}');
  expect(
    readBy({
      sns: { consumers: [...sns.consumers, { protocol: 'sqs', endpoint: { name: 'own' } }] },
      sqs: { queues: [{ name: 'own' }] },
    }),
  ).toBe('${aws_sqs_queue.own.arn}');
});

describe('with enum parameters', () => {
  const parameters = { shop: { enum: ['de', 'fr'] } };

  test('each existing topic feeds its own queue', () => {
    const receive = throughQueue({ endpoint: { name: 'q-{shop}' } }, { name: 'q-{shop}' });
    const routes = edgesOf(synthesize(document('Shop', { a: { address: arn('{shop}'), parameters, receive } }))).filter(
      (edge) => edge.includes('route'),
    );
    expect(routes).toEqual([`sns:${arn('de')} route sqs:q-de`, `sns:${arn('fr')} route sqs:q-fr`]);
  });

  test('each queue gets its own dead-letter queue', () => {
    const channel = {
      parameters,
      bindings: { sqs: { deadLetterQueue: { name: 'dead-{shop}' } } },
      receive: { sqs: { queues: [{ name: 'q-{shop}' }] } },
    };
    expect(
      edgesOf(synthesize(document('Shop', { a: channel }))).filter((edge) => edge.includes('dead-letter')),
    ).toEqual(['sqs:q-de dead-letter sqs:dead-de', 'sqs:q-fr dead-letter sqs:dead-fr']);
  });

  test('a subscription cannot have several', () => {
    const receive = throughQueue(
      { redrivePolicy: { deadLetterQueue: { name: 'dead-{shop}' } } },
      {},
      { name: 'dead-{shop}' },
    );
    expect(check(document('Shop', { orders: { parameters, send: true, receive } })).codes).toContain(
      'error unresolved-parameter',
    );
  });
});

test.each([[['a', 'b', 'a-dlq', 'b-dlq']], [['b-dlq', 'a-dlq', 'b', 'a']]])(
  'of %j, each dead-letter queue goes with the queue that it is named after',
  (names) => {
    const edges = edgesOf(synthesize(declaring(...names.map((name) => ({ name })))));
    expect(edges.filter((edge) => edge.includes('dead-letter'))).toEqual([
      'sqs:a dead-letter sqs:a-dlq',
      'sqs:b dead-letter sqs:b-dlq',
    ]);
  },
);

test("a channel's dead-letter queue can be that of a subscription alone", () => {
  const consumers = [
    { protocol: 'lambda', endpoint: { name: 'mail' }, redrivePolicy: { deadLetterQueue: { name: 'dead' } } },
  ];
  const input = document('Shop', {
    orders: { bindings: { sqs: { deadLetterQueue: { name: 'dead' } } }, send: true, receive: { sns: { consumers } } },
  });
  expect(only(synthesize(input).resource.aws_sns_topic_subscription).redrive_policy).toContain(
    'aws_sqs_queue.dead.arn',
  );
});

test('excluding SQS leaves out the subscriptions of its queues', () => {
  const { resource } = synthesize(topicWith(throughQueue()), { settings: { exclude: { platforms: ['sqs'] } } });
  expect(Object.keys(resource)).toEqual(['aws_iam_policy', 'aws_sns_topic']);
});

test('the redrive policy of a queue that is only looked up need not resolve', () => {
  expect(
    check(queueWith({ 'x-infra': { owned: false }, redrivePolicy: { deadLetterQueue: { name: 'theirs' } } })).codes,
  ).toEqual([]);
});
