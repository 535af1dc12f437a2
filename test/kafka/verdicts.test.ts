import { apacheSettingNames } from '../../src/platforms/kafka/topic-rules';
import { compare } from '../../src/review/diff/compare';
import { diff, environmentsOf, findingsOf } from '../review/support';
import { document } from '../support';
import { avro, carrying, confluentCloud, record, topicWith } from './support';

function comparisonOf(...[before, after, { settings, newSettings = settings } = {}]: Parameters<typeof diff>) {
  return compare(environmentsOf(before, settings), environmentsOf(after, newSettings));
}

/** The risks other than safe, each with `?` if it is uncertain. */
function risksOf(...input: Parameters<typeof diff>) {
  const findings = comparisonOf(...input).changes.flatMap((change) => change.findings);
  const risks = findings.flatMap(({ risk, uncertain }) => (risk === 'safe' ? [] : `${risk}${uncertain ? '?' : ''}`));
  return [...new Set(risks)].sort();
}

const config = (topicConfiguration: object) => ({ topicConfiguration });
const compact = config({ 'cleanup.policy': 'compact' });
const inSync = (count: number) => config({ 'min.insync.replicas': count });
const keyed = (kafka: object, key?: object) =>
  topicWith(kafka, { send: true, messages: { order: { payload: { type: 'object' }, bindings: { kafka: { key } } } } });
const text = { type: 'string' };

test.each([
  [{ replicas: 3 }, { replicas: 2 }, ['data-loss']],
  [{ replicas: 2 }, { replicas: 3 }, []],
  [inSync(2), inSync(1), ['data-loss']],
  [inSync(2), {}, ['data-loss']],
  [{}, inSync(2), []],
  [inSync(2), inSync(3), ['delivery']],
  [{ partitions: 3 }, { partitions: 12 }, []],
  [{ partitions: 3, ...compact }, { partitions: 12, ...compact }, ['delivery']],
  [config({ 'retention.ms': 1000 }), config({ 'retention.ms': 2000 }), []],
  [{}, config({ 'retention.ms': 2_592_000_000 }), ['data-loss?']],
  [config({ 'retention.ms': 1000 }), {}, ['data-loss?']],
  [config({ 'message.timestamp.type': 'LogAppendTime' }), {}, ['data-loss?']],
  [{}, config({ 'message.downconversion.enable': false }), ['delivery?']],
  [{}, config({ 'vendor.expiry': 1 }), ['data-loss?']],
  [{}, config({ 'compression.type': 'lz4', 'segment.bytes': 1_000_000 }), []],
])('a topic that goes from %j to %j risks %j', (before, after, risks) => {
  expect(risksOf(topicWith(before), topicWith(after))).toEqual(risks);
});

test("each of Apache Kafka's settings has a verdict of its own", () => {
  const topic = { name: 'a', partitions: 1, replication_factor: 3 };
  const unrated = [...apacheSettingNames].filter((name) =>
    findingsOf('kafka_topic', topic, { ...topic, config: { [name]: '1' } }).some(
      ({ risk, reason }) => risk === 'data-loss' && reason.includes('depends on the brokers'),
    ),
  );
  expect(unrated).toEqual([]);
});

test('more partitions move the keys of a keyed topic, and may move those of a topic without documents', () => {
  expect(risksOf(keyed({ partitions: 3 }, text), keyed({ partitions: 4 }, text))).toEqual(['delivery']);
  expect(findingsOf('kafka_topic', { partitions: 3 }, { partitions: 4 }, { isPlan: true })).toMatchObject([
    { risk: 'delivery', uncertain: expect.stringContaining('documents') },
  ]);
});

test.each([
  [compact, text, undefined, ['delivery']],
  [compact, text, { type: 'integer' }, ['delivery', 'schema']],
  [compact, text, { ...text, maxLength: 8 }, ['delivery?']],
  [compact, text, { ...text, description: 'The "id".' }, []],
  [compact, record('Key'), record('Key', [{ name: 'id', type: 'long' }]), ['delivery', 'schema']],
  [compact, undefined, text, []],
  [{}, text, undefined, ['schema']],
  [{}, text, { type: 'integer' }, ['schema']],
  [{}, text, { ...text, maxLength: 8 }, []],
])('on a topic with %j, a key that goes from %j to %j risks %j', (kafka, before, after, risks) => {
  expect(risksOf(keyed(kafka, before), keyed(kafka, after))).toEqual(risks);
});

test.each([
  [['b:1', 'a:1'], []],
  [['a:1', 'b:1', 'c:1'], []],
  [['c:1'], ['data-loss']],
])('the brokers a and b become %j, which risks %j', (bootstrapServers, risks) => {
  const settings = { kafka: { bootstrapServers: ['a:1', 'b:1'] } };
  const found = risksOf(topicWith({}), topicWith({}), { settings, newSettings: { kafka: { bootstrapServers } } });
  expect(found.map((risk) => risk.replace('?', ''))).toEqual(risks);
});

describe.each([{}, confluentCloud])('adoption with %j', (kafka) => {
  const adopting = { kafka, adopt: true, defaults: { kafkaTopic: config({ 'retention.ms': 1000 }) } };
  const imported = (binding: object, settings = {}) =>
    risksOf(document('Orders', {}), topicWith(binding), {
      settings: { kafka },
      newSettings: { ...adopting, ...settings },
    });

  test.each([
    [{}, []],
    [config({ 'retention.ms': -1, 'segment.ms': 3_600_000 }), []],
    [config({ 'retention.ms': 2_592_000_000 }), ['data-loss?']],
    [config({ 'cleanup.policy': 'delete' }), ['data-loss?']],
    [config({ 'max.message.bytes': 2_000_000 }), ['delivery?']],
    [{ partitions: 6 }, ['delivery?']],
  ])('of a topic with %j risks %j, at once or later', (binding, risks) => {
    expect(imported(binding)).toEqual(risks);
    expect(risksOf(topicWith({}), topicWith(binding), { settings: adopting })).toEqual(risks);
  });

  test('sees what terraformArguments add', () => {
    const terraformArguments = { '*kafka_topic.orders': { config: { 'retention.ms': '5' } } };
    expect(imported({}, { terraformArguments })).toEqual(['data-loss?']);
  });

  test('ends with a risk that only a plan settles', () => {
    expect(risksOf(topicWith({}), topicWith({}), { settings: adopting, newSettings: { kafka } })).toEqual([
      'data-loss?',
    ]);
  });
});

test('adoption may lower replicas, and the first ACL may shut clients out', () => {
  const adopted = (binding: object, kafka = {}) =>
    risksOf(document('Orders', {}), topicWith(binding), { newSettings: { adopt: true, kafka } });
  expect(adopted({ replicas: 3 })).toEqual(['data-loss?']);
  expect(adopted({}, { principal: 'app' })).toEqual(['access', 'delivery?']);
});

test('switching the profile on is safe for messages', () => {
  const input = topicWith({}, { send: true, receive: { kafka: { groupId: 'g' } } });
  expect(risksOf(input, input, { newSettings: { profile: 'production' } })).toEqual([]);
});

describe.each([{}, confluentCloud])('a subject with %j', (kafka) => {
  const id = { name: 'id', type: 'string' };
  const version = (compatibility?: string, ...fields: object[]) =>
    carrying(avro(record('Order', [id, ...fields]), { 'x-infra': { compatibility } }));
  const total = { name: 'total', type: 'long' };
  const settings = { kafka };

  test('takes two applies to loosen its level and use that', () => {
    expect(diff(version('BACKWARD'), version('NONE', total), { settings }).reasons).toContainEqual(
      expect.stringContaining('two applies, of which the first only sets NONE'),
    );
  });

  test.each([
    [version('FORWARD'), version('FORWARD', total), []],
    [version(), version('NONE'), ['schema?']],
    [version(), version('FULL'), []],
    [version('FULL_TRANSITIVE'), version('FULL'), ['schema']],
  ])('is judged by its level, case %#', (before, after, risks) => {
    expect(risksOf(before, after, { settings })).toEqual(risks);
  });
});
