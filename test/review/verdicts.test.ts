import { resourceRisks } from '../../src/platforms';
import { verdictsOn } from '../../src/review/argument-risks';
import { argumentSchemasOf, type ArgumentSchema } from '../../src/terraform/argument-schema';
import { document } from '../support';
import { diff, findingsOf, orders, shop } from './support';

function fieldsOf(schema: ArgumentSchema): [string, ArgumentSchema][] {
  if (typeof schema === 'string' || 'map' in schema) return [];
  return 'list' in schema ? fieldsOf(schema.list) : Object.entries('block' in schema ? schema.block : schema.object);
}

const leavesOf = (fields: [string, ArgumentSchema][]): string[] =>
  fields.flatMap(([name, schema]) => {
    const inner = leavesOf(fieldsOf(schema));
    return inner.length > 0 ? inner.map((leaf) => `${name}.${leaf}`) : name;
  });

const types = Object.keys(require('../../src/terraform/providers/arguments.json'));

test.each(types)('every argument of %s is harmless or has a rule', (type) => {
  const risks = resourceRisks.get(type)!;
  const leaves = leavesOf(Object.entries(argumentSchemasOf(type)));
  expect(leaves.filter((path) => verdictsOn(risks, path).length === 0)).toEqual([]);
});

const summary = (findings: readonly any[]) => findings.map(({ risk, uncertain }) => risk + (uncertain ? '?' : ''));
const risksIn = ({ verdict }: any, noun: string) =>
  summary(
    verdict.changes.filter((change: any) => change.noun === noun).flatMap(({ findings }: any) => findings),
  ).filter((risk) => risk !== 'safe');

const key = (name: string) => ({ kms_master_key_id: `alias/${name}` });
const archive = (days: number) => ({ archive_policy: `{"MessageRetentionPeriod":"${days}"}` });
const labelled = { labels: { a: 'b' }, effective_labels: { a: 'b' }, terraform_labels: { a: 'b' } };
const origins = (...allow_origins: string[]) => ({ cors_configuration: [{ allow_origins }] });

test.each([
  ['aws_sqs_queue', { tags: { a: 'b' } }, {}, []],
  ['aws_sqs_queue', {}, { of_a_later_provider: 1 }, ['data-loss?', 'delivery?', 'access?']],
  ['aws_sqs_queue', {}, key('a'), ['delivery?']],
  ['aws_sqs_queue', key('a'), key('b'), ['delivery']],
  ['aws_sqs_queue', key('a'), { sqs_managed_sse_enabled: true }, ['delivery', 'access']],
  ['aws_sqs_queue', { sqs_managed_sse_enabled: true }, { sqs_managed_sse_enabled: false }, ['access']],
  [
    'aws_sqs_queue',
    { message_retention_seconds: 60 },
    { message_retention_seconds: 60, delay_seconds: 90 },
    ['data-loss'],
  ],
  ['aws_sqs_queue', {}, { message_retention_seconds: '${var.retention}' }, ['data-loss?']],
  ['google_pubsub_topic', {}, labelled, []],
  ['google_pubsub_subscription', {}, labelled, []],
  ['aws_sns_topic', key('a'), {}, ['access']],
  ['aws_sns_topic', archive(30), archive(7), ['data-loss']],
  ['aws_sns_topic', archive(7), archive(30), []],
  ['aws_iam_role', { permissions_boundary: 'a' }, {}, ['access']],
  ['aws_apigatewayv2_api', origins('a'), origins('b'), ['delivery', 'access']],
  ['aws_cloudwatch_event_rule', {}, { state: 'DISABLED' }, ['delivery']],
  ['solacebroker_msg_vpn_queue', {}, { redelivery_enabled: false }, ['data-loss']],
  ['helm_release', { values: ['{}'] }, { values: ['{"replicaCount":0}'] }, ['delivery?']],
  ['rabbitmq_policy', {}, { policy: [{ definition: { 'federation-upstream': 'a' } }] }, ['data-loss?']],
])('%s from %j to %j is %j', (type, before, after, risks) => {
  expect(summary(findingsOf(type, before, after))).toEqual(risks);
});

describe('diff', () => {
  const queue = (binding: object) =>
    document('Kiln', {
      jobs: { bindings: { amqp: { is: 'queue', queue: { name: 'jobs', 'x-infra': binding } } }, receive: true },
    });

  test('a quorum queue that loses its delivery limit gets that of RabbitMQ 4', () => {
    const removing = (deliveryLimit: number) =>
      diff(queue({ type: 'quorum', deliveryLimit }), queue({ type: 'quorum' }));
    expect(removing(1000).reasons).toContain(
      'on RabbitMQ 4 the delivery limit shrinks from 1000 returns to 20 returns',
    );
    expect(removing(5).risky).toEqual([]);
  });

  test('a policy for an adopted queue may hide another', () => {
    const result = diff(queue({}), queue({ messageTtl: 5 }), { settings: { adopt: true } });
    expect(risksIn(result, 'RabbitMQ policy')).toEqual(['data-loss?', 'data-loss']);
  });

  test('an exchange that leaves adopt may be replaced', () => {
    const sender = document('Kiln', {
      fired: { bindings: { amqp: { exchange: { name: 'kiln', type: 'topic' } } }, send: true },
    });
    expect(risksIn(diff(sender, sender, { settings: { adopt: true }, newSettings: {} }), 'exchange')).toEqual([
      'delivery?',
    ]);
  });

  test('an external endpoint is access, and one that takes over waits for its confirmation', () => {
    const to = (url: string) => ({
      'orders.yaml': orders(),
      'hook.yaml': document('Hook', {
        orders: { receive: { sns: { consumers: [{ protocol: 'https', endpoint: { url } }] } } },
      }),
    });
    expect(risksIn(diff({ 'orders.yaml': orders() }, to('https://a.example')), 'SNS subscription')).toEqual(['access']);
    expect(diff(to('https://a.example'), to('https://b.example')).reasons).toContain(
      'it gets nothing until it is confirmed, while https://a.example stops getting messages at once',
    );
  });

  test('the denial of plain HTTP is safe, and no other', () => {
    const denying = (value: string) => {
      const statement = {
        effect: 'Deny',
        principal: '*',
        action: 'sqs:*',
        condition: { Bool: { 'aws:SecureTransport': value } },
      };
      return risksIn(diff(shop(), shop({}, { policy: { statements: [statement] } })), 'queue policy');
    };
    expect([denying('false'), denying('true')]).toEqual([[], ['delivery']]);
  });

  test('permissions that move into a policy which nothing attaches are lost', () => {
    const sending = (count: number) =>
      document('Kiln', {
        jobs: { bindings: { sqs: { queue: { name: 'jobs', fifoQueue: false } } }, receive: true },
        ...Object.fromEntries(
          Array.from({ length: count }, (_, index) => [
            `${'t'.repeat(200)}${index}`,
            { bindings: { sns: {} }, send: true },
          ]),
        ),
      });
    const attached = { settings: { applications: { kiln: { awsRole: 'kiln' } } } };
    expect(risksIn(diff(sending(1), sending(30)), 'IAM policy')).toContain('delivery?');
    expect(risksIn(diff(sending(1), sending(30), attached), 'IAM policy')).not.toContain('delivery?');
  });

  test('permissions that move to another role are lost to those who run as the old one', () => {
    const as = (awsRole: string) => ({ applications: { billing: { awsRole } } });
    expect(risksIn(diff(shop(), shop(), { settings: as('a'), newSettings: as('b') }), 'policy attachment')).toContain(
      'delivery',
    );
  });

  test.each([
    ['111111111111', []],
    ['222222222222', ['data-loss?']],
  ])('a deployer role in account %s is %j', (account, risks) => {
    const as = (accountId: string, role: string) => ({
      aws: { accountId, assumeRole: `arn:aws:iam::${accountId}:role/${role}` },
    });
    expect(
      risksIn(diff(shop(), shop(), { settings: as('111111111111', 'a'), newSettings: as(account, 'b') }), 'stack'),
    ).toEqual(risks);
  });

  const protobuf = (text: string) => [
    'application/vnd.google.protobuf;version=3',
    `syntax = "proto3"; message ${text}`,
  ];
  const raml = (text: string) => ['application/raml+yaml;version=1.0', { type: text }];

  test.each([
    [protobuf('A { string id = 1; }'), protobuf('A { string id = 1; int32 n = 2; }'), []],
    [protobuf('A { string id = 1; }'), protobuf('A { string id = 2; }'), ['schema']],
    [protobuf('A { string id = 1; }'), protobuf('B { int64 id = 1; }'), ['schema']],
    [raml('string'), raml('string'), []],
    [raml('string'), raml('number'), ['schema?']],
  ])('a payload from %j to %j is %j', (before, after, risks) => {
    const sending = ([schemaFormat, schema]: unknown[]) =>
      orders({}, { messages: { placed: { payload: { schemaFormat, schema } } } });
    expect(risksIn(diff(sending(before), sending(after)), 'message')).toEqual(risks);
  });
});
