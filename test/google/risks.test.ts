import { googleRisks } from '../../src/platforms/google/risks';
import { preview } from '../../src/terraform/preview';
import { diff, findingsOf } from '../review/support';
import { check } from '../support';
import { account, avro, protobuf, pubsub, receiving, record, topic } from './support';

function allOf(type: string, input: any) {
  const { compilation, codes } = check(input);
  expect(codes.filter((code) => code.startsWith('error'))).toEqual([]);
  const { resources } = compilation.environments[0]!.topology;
  return [...resources.values()].filter(({ spec }) => spec.type === type).map(({ spec }) => preview(spec.args));
}

const argumentsOf = (type: string, input: any) => allOf(type, input).at(-1)!;

const assess = (type: string, before: any, after: any) =>
  findingsOf(type, argumentsOf(type, before), argumentsOf(type, after), {
    all: (other) => allOf(other, after).map((args) => ({ name: String(args.name), after: args, isAdopted: false })),
  });
const risks = (...args: Parameters<typeof assess>) => assess(...args).map(({ risk }) => risk);
const push = { endpoint: 'https://shop.example/' };

test.each<[object, object, string[]]>([
  [{}, { ackDeadline: 60, retry: {}, deadLetter: true, messageRetentionDuration: '8d', labels: { a: 'b' } }, []],
  [{}, { messageRetentionDuration: '6d' }, ['data-loss']],
  [{ messageRetentionDuration: '8d' }, {}, ['data-loss']],
  [{ retainAckedMessages: true }, {}, ['data-loss']],
  [{ deadLetter: true }, {}, ['delivery']],
  [{ exactlyOnce: true }, {}, ['delivery']],
  [{}, { push }, ['access', 'delivery']],
  [{ push }, {}, ['delivery']],
  [{ push }, { push: { endpoint: 'https://other.example/' } }, ['access', 'delivery']],
  [{ push }, { push: { ...push, oidc: { serviceAccount: account('admin') } } }, ['access']],
  [{ deadLetter: true }, { deadLetter: { topic: 'failed' } }, ['delivery']],
  [{}, { bigquery: { table: 'a.b' } }, ['access', 'delivery']],
  [{ bigquery: { table: 'a.b' } }, {}, ['delivery']],
  [{ bigquery: { table: 'a.b' } }, { bigquery: { table: 'a.b', schema: 'table' } }, ['schema']],
  [{ cloudStorage: { bucket: 'one' } }, { cloudStorage: { bucket: 'two' } }, ['access', 'delivery']],
  [{ cloudStorage: { bucket: 'one' } }, { cloudStorage: { bucket: 'one', maxDuration: '1m' } }, []],
  [{ push }, { push: { ...push, unwrapped: true } }, ['schema']],
])('a subscription from %j to %j risks %j', (before, after, expected) => {
  expect(risks('google_pubsub_subscription', receiving(before), receiving(after))).toEqual(expected);
});

const keyed = (name: string) => ({ 'x-infra': { kmsKey: `projects/p/locations/l/keyRings/r/cryptoKeys/${name}` } });
const stored = (...allowedPersistenceRegions: string[]) => ({ messageStoragePolicy: { allowedPersistenceRegions } });
const schemaSettings = { name: 'projects/p/schemas/order', encoding: 'json' };

test.each<[object, object, string[]]>([
  [{}, { messageRetentionDuration: '1d' }, []],
  [{ messageRetentionDuration: '1d' }, {}, ['data-loss']],
  [{}, keyed('a'), ['delivery']],
  [keyed('a'), keyed('b'), ['access', 'delivery']],
  [keyed('a'), {}, ['access']],
  [{}, stored('us-east1'), []],
  [stored('us-east1', 'us-west1'), stored('us-east1'), []],
  [stored('us-east1'), stored('us-east1', 'us-west1'), ['access']],
  [stored('us-east1'), {}, ['access']],
  [{}, { schemaSettings }, ['schema']],
  [{ schemaSettings }, {}, ['schema']],
  [{ schemaSettings }, { schemaSettings: { ...schemaSettings, encoding: 'binary' } }, ['schema']],
  [{ schemaSettings }, { schemaSettings: { ...schemaSettings, firstRevisionId: 'abcd1234' } }, ['schema']],
  [{ schemaSettings: { ...schemaSettings, firstRevisionId: 'abcd1234' } }, { schemaSettings }, []],
])('a topic from %j to %j risks %j', (before, after, expected) => {
  expect(risks('google_pubsub_topic', receiving({}, topic(before)), receiving({}, topic(after)))).toEqual(expected);
});

describe('revisions of a schema', () => {
  const withPayload = (message: object) => receiving({}, { messages: { message }, ...topic({ schemaSettings }) });
  const reasons = (before: object, after: object) =>
    assess('google_pubsub_schema', withPayload(before), withPayload(after)).map(({ reason }) => reason);
  const proto = (body: string, name = 'A') => protobuf(`syntax = "proto3"; message ${name} { ${body} }`);
  const id = { name: 'id', type: 'int' };

  test.each<[string, object, object, string?]>([
    ['an Avro field with a default', avro(record('A')), avro(record('A', { ...id, default: 0 })), undefined],
    ['an Avro field without one', avro(record('A')), avro(record('A', id)), 'cannot read old messages'],
    ['its removal', avro(record('A', id)), avro(record('A')), 'cannot read new messages'],
    ['Protobuf for Avro', avro(record('A')), proto(''), 'the type changes from AVRO to PROTOCOL_BUFFER'],
    ['optional fields that come and go', proto('int32 a = 1;'), proto('optional string b = 2; /* new */'), undefined],
    ['a repeated field', proto(''), proto('repeated int32 a = 1;'), 'field A.a is added, and is not optional'],
    [
      'a retyped nested field',
      proto('message B { int32 a = 1; }'),
      proto('message B { string a = 1; }'),
      'field B.a changes',
    ],
    ['a new enum value', proto('enum E { X = 0; }'), proto('enum E { X = 0; Y = 1; }'), 'the values of enum E change'],
    ['another message', proto(''), proto('', 'B'), 'the top-level message is renamed'],
  ])('%s', (_, before, after, reason) => {
    expect(reasons(before, after)).toEqual(reason ? [expect.stringContaining(reason)] : []);
  });
});

test("a plan's empty values and defaults are no change", () => {
  const planned = {
    filter: '',
    message_retention_duration: '604800s',
    push_config: [],
    dead_letter_policy: [],
    expiration_policy: [{ ttl: '' }],
    retain_acked_messages: false,
  };
  const inPlan = (before: object, after: object) =>
    findingsOf('google_pubsub_subscription', before, after, { isPlan: true });
  expect([inPlan(planned, {}), inPlan({}, planned), googleRisks.google_pubsub_subscription!.filter!(planned)]).toEqual([
    [],
    [],
    undefined,
  ]);
  expect(inPlan(planned, { expiration_policy: [{ ttl: '86400s' }] })).toMatchObject([{ risk: 'data-loss' }]);
});

test.each([
  ['ingestion_data_source_settings', [{ cloud_storage: [{ bucket: 'logs' }] }], 'delivery'],
  ['message_transforms', [{ javascript_udf: [{ function_name: 'redact' }] }], 'schema'],
])("a plan that strips a topic's %s is flagged", (argument, value, risk) => {
  expect(findingsOf('google_pubsub_topic', { [argument]: value }, { [argument]: [] }, { isPlan: true })).toMatchObject([
    { risk },
  ]);
});

describe('diff', () => {
  const shop = receiving({ name: 'work' });
  const sending = pubsub('Shop', { orders: { send: true } });
  const findings = (...args: Parameters<typeof diff>) =>
    diff(...args)
      .changes.flatMap(({ findings: all }) => all)
      .filter(({ risk }) => risk !== 'safe');

  test('shows the endpoint of a new push', () => {
    expect(findings(sending, receiving({ push }))).toMatchObject([
      { risk: 'access', reason: 'every message is pushed to https://shop.example/' },
    ]);
  });

  test('calls neither an adoption nor its end safe', () => {
    const settings = { adopt: ['work'] };
    expect(findings(sending, shop, { newSettings: settings })).toMatchObject([
      { risk: 'delivery', reason: expect.stringContaining('keeps its own topic') },
    ]);
    expect(findings(shop, shop, { settings, newSettings: {} })).toContainEqual(
      expect.objectContaining({ risk: 'data-loss' }),
    );
  });

  test('finds that the profile replaces and deletes nothing', () => {
    const { changes } = diff(shop, shop, { newSettings: { profile: 'production' } });
    expect(
      changes
        .filter(({ kind, action }) => kind === 'resource' && action !== 'create')
        .map(({ action, name }) => `${action} ${name}`),
    ).toEqual(['update work']);
  });
});

test('a member that is everyone is public', () => {
  expect(
    googleRisks.google_pubsub_topic_iam_member!.grants!({ topic: 't', role: 'r', member: 'allUsers', condition: [] }),
  ).toEqual([{ who: 'allUsers', action: 'r', on: 't', isPublic: true }]);
});
