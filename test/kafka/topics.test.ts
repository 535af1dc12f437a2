import { check, document, document2, synthesize } from '../support';
import { byField, confluentCloud, problems, server, topicWith } from './support';

const configOf = (topicConfiguration: object, options = {}) =>
  synthesize(topicWith({ topicConfiguration }), options).resource.kafka_topic.orders.config;

test('every field of the binding becomes its argument', () => {
  const topicConfiguration = {
    'cleanup.policy': ['delete', 'compact'],
    'retention.ms': 1000,
    'retention.bytes': -1,
    'delete.retention.ms': 0,
    'max.message.bytes': 2048,
  };
  const { resource } = synthesize(topicWith({ topic: 'placed', partitions: 20, replicas: 2, topicConfiguration }));
  expect(resource).toEqual({
    kafka_topic: {
      placed: {
        name: 'placed',
        partitions: 20,
        replication_factor: 2,
        config: {
          'cleanup.policy': 'compact,delete',
          'retention.ms': '1000',
          'retention.bytes': '-1',
          'delete.retention.ms': '0',
          'max.message.bytes': '2048',
        },
      },
    },
  });
});

test.each([
  ['an empty binding and no server', topicWith({})],
  ['only a bindingVersion', topicWith({ bindingVersion: '0.4.0' })],
  ['only a server', document('Orders', { orders: {} }, { servers: { main: server() } })],
  [
    'another spelling of the protocol',
    document('Orders', { orders: {} }, { servers: { main: server({ protocol: 'Kafka-Secure' }) } }),
  ],
  ['a server of another protocol', topicWith({}, {}, { servers: { main: server({ protocol: 'mqtt' }) } })],
  ['a channel without an address', topicWith({}, { address: undefined })],
  ['2.x', document2('Orders', { orders: { bindings: { kafka: {} }, send: true } })],
])('%s is enough for a topic', (_, input) => {
  expect(synthesize(input).resource).toEqual({
    kafka_topic: { orders: { name: 'orders', partitions: 1, replication_factor: 3 } },
  });
});

test.each(['yaml', 'json'])('64-bit values keep their digits in %s', (extension) => {
  const text = JSON.stringify(topicWith({ topicConfiguration: { 'retention.ms': 'A', 'retention.bytes': 'B' } }))
    .replace('"A"', '9223372036854775807')
    .replace('"B"', '9007199254740993');
  expect(synthesize({ [`asyncapi.${extension}`]: text }).resource.kafka_topic.orders.config).toEqual({
    'retention.ms': '9223372036854775807',
    'retention.bytes': '9007199254740993',
  });
});

test.each([
  ['retention.ms', '6.048e8', '604800000'],
  ['retention.ms', '+007', '7'],
  ['cleanup.policy', 'Delete, compact', 'compact,delete'],
  ['min.cleanable.dirty.ratio', 1, '1.0'],
  ['min.cleanable.dirty.ratio', '0.50', '0.5'],
  ['min.cleanable.dirty.ratio', 0.0005, '5.0E-4'],
  ['message.timestamp.type', 'logappendtime', 'LogAppendTime'],
  ['preallocate', 'Yes', 'true'],
])('%s of %j is written as the broker reports it', (key, written, expected) => {
  expect(configOf({ [key]: written })).toEqual({ [key]: expected });
});

test.each([
  [{ partitions: 0 }, 'out-of-range'],
  [{ replicas: -1 }, 'out-of-range'],
  [{ topic: 'a/b' }, 'illegal-name'],
  [{ topic: '..' }, 'illegal-name'],
  [{ topic: 'a'.repeat(250) }, 'illegal-name'],
  [{ topicConfiguration: { 'retention.ms': '9223372036854775808' } }, 'out-of-range'],
  [{ topicConfiguration: { 'retention.ms': -2 } }, 'out-of-range'],
  [{ topicConfiguration: { 'retention.ms': '7d' } }, 'invalid-value'],
  [{ topicConfiguration: { 'retention.ms': 1.5 } }, 'invalid-value'],
  [{ topicConfiguration: { 'max.message.bytes': 2 ** 31 } }, 'out-of-range'],
  [{ topicConfiguration: { 'cleanup.policy': ['purge'] } }, 'invalid-value'],
  [{ topicConfiguration: { 'cleanup.policy': [] } }, 'invalid-value'],
  [{ replicas: 1, topicConfiguration: { 'min.insync.replicas': 2 } }, 'kafka-unusable-topic'],
  [{ topicConfiguration: { 'min.compaction.lag.ms': 2, 'max.compaction.lag.ms': 1 } }, 'kafka-unusable-topic'],
  [{ topicConfiguration: { 'remote.storage.enable': true, 'cleanup.policy': 'compact' } }, 'kafka-unusable-topic'],
  [
    { topicConfiguration: { 'remote.storage.enable': true, 'local.retention.ms': 2, 'retention.ms': 1 } },
    'kafka-unusable-topic',
  ],
])('%j is refused', (kafka, code) => {
  expect(problems(topicWith(kafka))).toEqual([`error ${code}`]);
});

test('an unknown setting is passed on, with the nearest known one', () => {
  const { resource, diagnostics } = synthesize(
    topicWith({ topicConfiguration: { 'retention.msec': 5, constructor: '${a}' } }),
    {
      warnings: ['kafka-unknown-setting'],
    },
  );
  expect(resource.kafka_topic.orders.config).toEqual({ 'retention.msec': '5', constructor: '$${a}' });
  expect(diagnostics.map(({ hint }) => hint)).toContain('Did you mean "retention.ms"?');
});

test("Confluent's settings are a warning except on Confluent Cloud", () => {
  const settings = {
    'confluent.value.schema.validation': true,
    'confluent.value.subject.name.strategy': 'RecordNameStrategy',
  };
  const expected = {
    'confluent.value.schema.validation': 'true',
    'confluent.value.subject.name.strategy': 'io.confluent.kafka.serializers.subject.RecordNameStrategy',
  };
  expect(configOf(settings, { warnings: ['kafka-unknown-setting'] })).toEqual(expected);
  const { resource } = synthesize(topicWith({ topicConfiguration: settings }), { settings: { kafka: confluentCloud } });
  expect(resource.confluent_kafka_topic.orders.config).toEqual(expected);
});

test('a compacted topic warns of a message whose binding has no key', () => {
  const sending = (kafka: object) =>
    topicWith(
      { topicConfiguration: { 'cleanup.policy': 'compact' } },
      { send: true, messages: { m: { bindings: { kafka } } } },
    );
  expect(problems(sending({}))).toEqual(['warning kafka-keyless-message']);
  expect(problems(sending({ key: { type: 'string' } }))).toEqual([]);
});

describe('names', () => {
  const namesOf = (...input: Parameters<typeof synthesize>) =>
    Object.keys(byField(synthesize(...input).resource.kafka_topic, 'name'));

  test('an illegal address is made legal, and parameters are filled', () => {
    const parameters = { region: { enum: ['eu', 'us'] } };
    const input = topicWith({}, { address: '/{env}/orders.{region}', parameters });
    expect(namesOf(input, { variables: { env: 'dev' } })).toEqual(['dev-orders.eu', 'dev-orders.us']);
    expect(problems(input)).toEqual(['error unresolved-parameter']);
  });

  test('two that differ only in . and _ collide', () => {
    const bindings = { kafka: {} };
    expect(problems(document('A', { 'a.b': { bindings }, a_b: { bindings } }))).toEqual(['error name-collision']);
  });

  test("the broker's own topics are never created", () => {
    expect(synthesize(topicWith({ topic: '__consumer_offsets' })).resource).toEqual({});
  });
});

describe('ownership', () => {
  const consumer = (kafka: object) => document('Billing', { orders: { bindings: { kafka }, receive: true } });

  test('a consumer creates nothing unless it says so', () => {
    const { resource, codes } = synthesize(consumer({}));
    expect([resource, codes]).toEqual([{}, expect.arrayContaining(['note not-owned'])]);
    expect(Object.keys(synthesize(consumer({ 'x-infra': { owned: true } })).resource.kafka_topic)).toEqual(['orders']);
  });

  test('documents must agree', () => {
    const both = (kafka: object) => ({
      'a.yaml': topicWith({ partitions: 2, topicConfiguration: { 'cleanup.policy': ['delete', 'compact'] } }),
      'b.yaml': consumer(kafka),
    });
    expect(problems(both({ configs: { 'cleanup.policy': 'compact,delete' } }))).toEqual([]);
    expect(problems(both({ partitions: 3 }))).toEqual(['error conflicting-settings']);
    expect(problems(both({ configs: { 'cleanup.policy': 'delete' } }))).toEqual(['error conflicting-settings']);
  });
});

describe('environments', () => {
  test('defaults, the document and overrides apply in that order, setting by setting', () => {
    const settings = {
      namePrefix: 'dev.',
      protect: true,
      defaults: {
        kafkaTopic: { partitions: 2, replicas: 1, topicConfiguration: { 'retention.ms': 1, 'segment.ms': 1 } },
      },
      overrides: { kafkaTopic: { 'ord*': { partitions: 9, topicConfiguration: { 'retention.bytes': 3 } } } },
    };
    const kafka = { partitions: 4, topicConfiguration: { 'retention.ms': 2, 'retention.bytes': 2 } };
    expect(synthesize(topicWith(kafka), { settings }).resource.kafka_topic.orders).toEqual({
      name: 'dev.orders',
      partitions: 9,
      replication_factor: 1,
      config: { 'retention.ms': '2', 'retention.bytes': '3', 'segment.ms': '1' },
      lifecycle: { prevent_destroy: true },
    });
  });

  test('an adopted topic keeps what it has beyond the document', () => {
    const input = topicWith({ partitions: 2, topicConfiguration: { 'segment.ms': 5 } });
    const { stack } = synthesize(input, { settings: { adopt: true, kafka: { principal: 'orders' } } });
    expect(stack.import).toEqual([{ to: 'kafka_topic.orders', id: 'orders' }]);
    expect(stack.data).toEqual({ kafka_topic: { orders: { name: 'orders' } } });
    expect(stack.resource.kafka_topic.orders).toEqual({
      name: 'orders',
      partitions: '${max(data.kafka_topic.orders.partitions, 2)}',
      replication_factor: '${data.kafka_topic.orders.replication_factor}',
      config: '${merge(data.kafka_topic.orders.config, {"segment.ms" = "5"})}',
    });
  });
});

describe('what other tools write', () => {
  test.each([
    ['SpecMesh', { partitions: 3, replicas: 2, configs: { 'retention.ms': 5 } }],
    ['Confluent', { 'x-partitions': 3, 'x-replicas': 2, 'x-configs': { 'retention.ms': '5' } }],
  ])('%s', (_, kafka) => {
    expect(synthesize(topicWith(kafka)).resource.kafka_topic.orders).toEqual({
      name: 'orders',
      partitions: 3,
      replication_factor: 2,
      config: { 'retention.ms': '5' },
    });
  });

  test('the official key wins, and the other is reported', () => {
    const kafka = { 'x-configs': { 'retention.ms': 1, 'segment.ms': 1 }, topicConfiguration: { 'retention.ms': 2 } };
    const { resource } = synthesize(topicWith(kafka), { warnings: ['ignored-setting'] });
    expect(resource.kafka_topic.orders.config).toEqual({ 'retention.ms': '2', 'segment.ms': '1' });
  });

  test('other spellings are read, and keys at the wrong level reported', () => {
    expect(problems(topicWith({ replicationFactor: 1, groupId: 'a' }, { send: { kafka: { partitions: 1 } } }))).toEqual(
      ['warning other-spelling', 'warning misplaced-key', 'warning misplaced-key'],
    );
  });

  describe("ZenWave's overrides", () => {
    const kafka = {
      partitions: 20,
      topicConfiguration: { 'cleanup.policy': ['compact', 'delete'], 'retention.ms': 9 },
      'x-env-server-overrides': {
        dev: { partitions: 1, topicConfiguration: { 'cleanup.policy': ['delete'] } },
        test: { replicas: 2 },
      },
    };
    const input = topicWith(kafka, {}, { servers: { dev: server(), test: server(), prod: server() } });
    const topicOn = (servers?: string[]) => synthesize(input, { settings: { servers } }).resource.kafka_topic.orders;

    test('merge deeply for the selected server', () => {
      expect(topicOn(['dev'])).toMatchObject({
        partitions: 1,
        config: { 'cleanup.policy': 'delete', 'retention.ms': '9' },
      });
      expect(topicOn(['prod'])).toMatchObject({ partitions: 20, config: { 'cleanup.policy': 'compact,delete' } });
    });

    test('need exactly one server', () => {
      expect(topicOn().partitions).toBe(20);
      expect(check(input).codes).toEqual(['note kafka-default-replicas', 'note no-resource']);
      expect(problems(input, { settings: { servers: ['dev', 'test'] } })).toEqual(['error conflicting-settings']);
    });
  });
});
