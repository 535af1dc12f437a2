import { FlowIndex } from '../../src/flow/flow-index';
import { trace } from '../../src/review/trace';
import { document } from '../support';
import { billing, diff, environmentsOf, orders, shop } from './support';

const failOn = ['data-loss', 'delivery'] as const;
const harms = ({ changes }: ReturnType<typeof diff>) =>
  changes.flatMap(({ name, findings }) =>
    findings
      .filter(({ risk }: any) => failOn.includes(risk))
      .map(({ risk, reason, uncertain }: any) => `${risk}${uncertain ? '?' : ''} ${name}: ${reason}`),
  );
const configured = (input: any, settings: object, newSettings: object) => diff(input, input, { settings, newSettings });

const exchange = (infra: object = {}) => ({ amqp: { exchange: { name: 'ex', type: 'topic', 'x-infra': infra } } });
const rabbit = (receipt: object, infra: object = {}) => ({
  'shop.yaml': document('Shop', {
    placed: { bindings: exchange(infra), send: true },
    paid: { bindings: exchange(), send: true },
  }),
  'bill.yaml': document('Bill', {
    placed: { bindings: exchange(), receive: { amqp: { 'x-infra': { queue: 'bill', ...receipt } } } },
  }),
});
const pubsub = (infra: object = {}) =>
  document('Bill', {
    orders: {
      bindings: { googlepubsub: {} },
      send: true,
      receive: { googlepubsub: { 'x-infra': { name: 'bill', ...infra } } },
    },
  });

describe('terraformArguments decide what a route passes', () => {
  const kinds = (...values: string[]) => ({ filterPolicy: { kind: values } });
  const argued = (args: object) => ({ terraformArguments: { 'aws_sns_topic_subscription.*': args } });
  const loss = ['delivery? orders → billing: SQS queue billing no longer gets some messages from SNS topic orders'];
  const wide = argued({ filter_policy: '{"kind":["a","b","c"]}' });

  test.each([
    ['a narrower filter is set', {}, argued({ filter_policy: '{"kind":["a"]}' }), loss],
    ['the scope is set', {}, argued({ filter_policy_scope: 'MessageBody' }), loss],
    ['a wider filter is removed', wide, {}, loss],
    ['a wider filter is set', {}, wide, []],
  ])('%s', (_, before, after, expected) => {
    expect(harms(configured(shop(kinds('a', 'b')), before, after))).toEqual(expected);
  });

  test('the filter that they replace does not count', () => {
    expect(diff(shop(kinds('a', 'b')), shop(kinds('a')), { settings: wide }).lines).toEqual([]);
  });

  test('raw delivery drops a message with eleven headers', () => {
    const required = [...'abcdefghijk'];
    const headers = {
      type: 'object',
      required,
      properties: Object.fromEntries(required.map((name) => [name, { type: 'string' }])),
    };
    const input = { 'orders.yaml': orders({}, { messages: { placed: { headers } } }), 'billing.yaml': billing() };
    expect(configured(input, {}, argued({ raw_message_delivery: true })).risky).toEqual([
      'delivery update SNS subscription orders → billing > billing',
    ]);
  });
});

describe('terraformArguments that take away what the documents need', () => {
  const kafka = document('Bill', { orders: { bindings: { kafka: {} }, send: true } });
  const subscriber = { applications: { bill: { googleServiceAccount: 'biller@shop-prod.iam.gserviceaccount.com' } } };

  test.each([
    [
      'aws_iam_policy.billing*',
      { policy: '{"Statement":[{"Effect":"Allow","Action":"sqs:ListQueues","Resource":"*"}]}' },
      shop(),
      {},
      /taken from .*sqs:ReceiveMessage on billing/,
    ],
    [
      'google_pubsub_subscription_iam_member.*',
      { role: 'roles/pubsub.viewer' },
      pubsub(),
      subscriber,
      /taken from .*pubsub.subscriber on bill/,
    ],
    [
      'rabbitmq_permissions.shop',
      { permissions: { write: '^other$' } },
      rabbit({}),
      { applications: { shop: { rabbitmqUser: 'shop' } } },
      /taken from user shop: write on ex/,
    ],
    [
      'kafka_acl.bill__write*',
      { acl_host: '10.0.0.1' },
      kafka,
      { kafka: { principal: 'User:bill' } },
      /taken from User:bill: write on topic orders/,
    ],
    [
      'aws_sns_topic_subscription.*',
      { redrive_policy: null },
      shop(),
      { profile: 'production' },
      /no longer kept in SQS queue billing-dlq/,
    ],
    [
      'aws_sqs_queue_redrive_policy.*',
      { redrive_policy: '{"deadLetterTargetArn":"arn:aws:sqs:eu-west-1:111111111111:other"}' },
      shop(),
      { profile: 'production' },
      /no longer kept in SQS queue billing-dlq/,
    ],
    [
      'aws_sqs_queue.billing',
      { redrive_policy: '{"deadLetterTargetArn":"arn:aws:sqs:eu-west-1:111111111111:other"}' },
      shop(),
      { profile: 'production' },
      /overwrite each other/,
    ],
  ])('%s', (address, args, input, settings, reason) => {
    const result = configured(input, settings, { ...settings, terraformArguments: { [address]: args } });
    expect(harms(result)).toEqual([expect.stringMatching(reason)]);
  });
});

describe("an application's own AWS account", () => {
  const aws = { region: 'eu-west-1', accountId: '111111111111' };
  const movedTo = (account: string) =>
    configured(
      shop(),
      { aws },
      { aws, applications: { billing: { aws: { assumeRole: `arn:aws:iam::${account}:role/deploy` } } } },
    );

  test('another role in the same account moves nothing', () => {
    expect(movedTo('111111111111').risky).toEqual([]);
  });

  test('another account is named with the one that keeps the messages', () => {
    expect(harms(movedTo('222222222222'))).toContain(
      'data-loss billing: it is created anew in the account 222222222222 in eu-west-1, and Terraform leaves the old one and its messages behind in the account 111111111111 in eu-west-1',
    );
  });
});

describe("a topic's first policy", () => {
  const policy = { statements: [{ effect: 'Allow', principal: '222222222222', action: 'sns:Subscribe' }] };
  const reason = 'it replaces the default policy, so an AWS service that it does not name can no longer publish';

  test('may shut out the sender that no document shows', () => {
    const unsent = { send: undefined };
    expect(harms(diff(orders({}, unsent), orders({ policy }, unsent)))).toEqual([`delivery? orders: ${reason}`]);
  });

  test('gets a remark where a document sends', () => {
    const result = diff(orders(), orders({ policy }));
    expect([harms(result), result.reasons]).toEqual([[], expect.arrayContaining([reason])]);
  });
});

test.each([
  ['sqs:PurgeQueue', []],
  ['sqs:DeleteMessage', ['delivery update queue policy billing > billing']],
])('a denial of %s', (action, expected) => {
  const policyStatements = [{ effect: 'Deny', principal: '222222222222', action }];
  expect(configured(shop(), {}, { defaults: { sqsQueue: { policyStatements } } }).risky).toEqual(expected);
});

describe('RabbitMQ', () => {
  test('formerly orders only a binding that stays the same', () => {
    const queue = { name: 'bill-2', formerly: 'bill' };
    expect(harms(diff(rabbit({}), rabbit({ queue })))).toEqual([]);
    expect(harms(diff(rabbit({}), rabbit({ queue, routingKeys: ['#'] })))).toEqual([
      'delivery ex → bill: a new one passes as much, but Terraform may delete this one first, and no message passes in between',
    ]);
  });

  test('a new binding takes from the reader of an alternate exchange what is sent with its key', () => {
    const bindings = { amqp: { exchange: { name: 'rest', type: 'fanout' }, queue: { name: 'rest' } } };
    const system = (...routingKeys: string[]) => ({
      ...rabbit({ routingKeys }, { alternateExchange: 'rest' }),
      'rest.yaml': document('Rest', { rest: { bindings, receive: true } }),
    });
    expect(diff(system('placed'), system('placed', 'paid')).risky).toEqual([
      'delivery create binding ex → bill (paid) > rest',
    ]);
    expect(diff(system('placed'), system('placed', 'unsent')).risky).toEqual([]);
  });

  test('trace follows an alternate exchange with what no binding matches', () => {
    const flow = new FlowIndex(environmentsOf(rabbit({}, { alternateExchange: true }))[0]!.topology.flow);
    const queuesFor = (routingKey: string) =>
      trace(
        flow,
        flow.nodes.find(({ name }) => name === 'ex')!,
        { attributes: new Map(), routingKey },
      ).reached.flatMap(({ kind, name }) => (kind === 'queue' ? name : []));
    expect([queuesFor('placed'), queuesFor('paid')]).toEqual([['bill'], ['ex.unroutable']]);
  });

  test('a queue that moves to another stack does not get its new type', () => {
    const newSettings = { stackPer: 'application', movedFrom: { rabbitmq: ['*'] } };
    expect(harms(diff(rabbit({}), rabbit({}), { newSettings }))).toEqual([]);
    expect(harms(diff(rabbit({}), rabbit({ queue: { name: 'bill', type: 'quorum' } }), { newSettings }))).toEqual([
      'delivery bill: it moves as it is, so the change of settings is never applied; make that in another apply',
    ]);
  });

  test('a client may still declare when it loses the right to', () => {
    const declaring = (rabbitmqDeclares: boolean) => ({
      applications: { bill: { rabbitmqUser: 'bill', rabbitmqDeclares } },
    });
    expect(harms(configured(rabbit({}), declaring(true), declaring(false)))).toEqual([
      'delivery? bill: user bill may no longer declare bill and ex, and a client that still does is refused',
    ]);
  });
});

describe('Pub/Sub', () => {
  test('an adopted subscription does not get a wider filter, but its successor does', () => {
    const settings = { adopt: ['pubsub-subscription:bill'] };
    const narrow = pubsub({ filter: 'attributes.kind = "a"' });
    const filter = 'attributes:kind';
    expect(harms(diff(narrow, pubsub({ filter }), { settings }))).toEqual([
      'delivery? bill: it is adopted and keeps the filter that it has, so what only the new filter passes does not arrive',
    ]);
    expect(harms(diff(narrow, pubsub({ filter, name: 'bill-2', formerly: 'bill' }), { settings }))).toEqual([]);
  });

  test('dead letters may be lost on a topic that no subscription here keeps', () => {
    expect(harms(diff(pubsub(), pubsub({ deadLetter: true })))).toEqual([]);
    expect(harms(diff(pubsub(), pubsub({ deadLetter: { topic: 'failed', owned: false } })))).toEqual([
      'delivery? bill: failing messages are forwarded to failed, and no subscription that is created here keeps them',
    ]);
  });

  test('a new transform may drop messages, and a removed one cannot', () => {
    const message_transforms = [
      { javascript_udf: { function_name: 'drop', code: 'function drop() { return null; }' } },
    ];
    const settings = { terraformArguments: { 'google_pubsub_subscription.bill': { message_transforms } } };
    expect(harms(configured(pubsub(), {}, settings))).toEqual([
      'delivery? bill: a transform drops each message for which it returns null',
    ]);
    expect(configured(pubsub(), settings, {}).risky).toEqual(['schema update Pub/Sub subscription bill > bill']);
  });
});

describe('Kafka', () => {
  const settings = { kafka: { principal: 'User:{application}' } };
  const topic = (operations: object) => ({ bindings: { kafka: {} }, ...operations });

  test('a consumer that gives up a topic does not miss its ACLs', () => {
    const sender = { 'shop.yaml': document('Shop', { orders: topic({ send: true }) }) };
    const reader = (receive?: object) => ({ ...sender, 'bill.yaml': document('Bill', { orders: topic({ receive }) }) });
    const { lines } = diff(reader({ kafka: { groupId: { const: 'bill' } } }), reader(), { settings });
    expect(lines).toEqual([
      'safe delete Kafka ACL bill / describe / topic / orders',
      'safe delete Kafka ACL bill / read / group / bill',
      'safe delete Kafka ACL bill / read / topic / orders',
    ]);
  });

  test.each([[['orders']], [[]]])('a setting that is left as found is no change, with adopt: %j', (adopt) => {
    const config = { 'retention.ms': -1 };
    const input = document('Shop', { orders: { bindings: { kafka: { topicConfiguration: config } }, send: true } });
    const found = { adopt, overrides: { kafkaTopic: { orders: { asFound: config } } } };
    expect(configured(input, found, { ...found, protect: true }).lines).toEqual(['safe update stack kafka']);
  });

  test('an import overwrites no setting that is left as found', () => {
    const config = { 'retention.ms': 1000 };
    const input = document('Shop', { orders: { bindings: { kafka: { topicConfiguration: config } }, send: true } });
    const imported = (overrides: object) =>
      diff(document('Shop', {}), input, { newSettings: { adopt: true, overrides } });
    expect(imported({}).risky).toEqual(['data-loss import Kafka topic orders']);
    expect(imported({ kafkaTopic: { orders: { asFound: config } } }).reasons).toEqual([
      'it must exist already, and keeps each setting that matters to messages',
    ]);
  });

  test('the running producer is refused when its transactional id changes', () => {
    const sender = (transactionalId: string) =>
      document('Shop', { orders: topic({ send: { kafka: { 'x-infra': { transactionalId } } } }) });
    expect(harms(diff(sender('old'), sender('new'), { settings }))).toEqual([
      'delivery shop / write / transactionalid / new: User:shop loses the transactional id old at once, so a producer that still uses it is refused',
    ]);
    expect(harms(diff(sender('shop-1'), sender('shop-*'), { settings }))).toEqual([]);
  });
});
