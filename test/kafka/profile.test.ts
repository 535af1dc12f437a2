import { check, document, edgesOf, synthesize } from '../support';
import { aclsOf, byField, confluentCloud, topicWith } from './support';

const reading = (kafka: object = {}) => ({ send: true as const, receive: { kafka: { groupId: 'g', ...kafka } } });

function inProduction(input: any, settings: object = {}) {
  const result = synthesize(input, { settings: { profile: 'production', ...settings } });
  return { ...result, topics: byField(result.resource.kafka_topic, 'name') };
}

test('the profile gives a consumer a protected dead-letter topic, and every topic two of three replicas in sync', () => {
  const input = topicWith({}, { ...reading({ 'x-principal': 'app' }), send: { kafka: { 'x-principal': 'app' } } });
  const result = inProduction(input);
  const common = { partitions: 1, replication_factor: 3, lifecycle: { prevent_destroy: true } };
  expect(result.topics).toMatchObject({
    orders: { ...common, config: { 'min.insync.replicas': '2' } },
    'orders.g.dlq': { ...common, config: { 'min.insync.replicas': '2', 'retention.ms': '-1' } },
  });
  expect(aclsOf(result.resource)).toContain('User:app Write Topic orders.g.dlq');
  expect(edgesOf(result)).toContain('kafka-group:orders:g dead-letter kafka:orders.g.dlq');
  expect(result.codes).toContain('note kafka-invented-topic');

  const production = { deadLetters: false, kafkaReplication: false };
  expect(inProduction(input, { production, protect: false }).resource).toEqual(synthesize(input).resource);
});

test.each([
  [{ replicas: 1 }, {}, 1, undefined],
  [{ replicas: 2 }, {}, 2, undefined],
  [{ replicas: 5 }, {}, 5, '2'],
  [{ topicConfiguration: { 'min.insync.replicas': 1 } }, {}, 3, '1'],
  [{}, { defaults: { kafkaTopic: { replicas: 1 } } }, 1, undefined],
  [{}, { production: { kafkaReplication: { replicas: 5, inSync: 3 } } }, 5, '3'],
  [{}, { production: { kafkaReplication: { replicas: 2, inSync: 2 } } }, 2, '2'],
  [{ replicas: 3 }, { production: { kafkaReplication: { replicas: 5, inSync: 4 } } }, 3, '2'],
  [{}, { kafka: { bootstrapServers: ['boot-a.c1.kafka-serverless.eu-west-1.amazonaws.com:9098'] } }, 3, undefined],
])('a topic with %j under %j has %d replicas and %s in sync', (binding, settings, replicas, inSync) => {
  const { orders } = inProduction(topicWith(binding), settings).topics;
  expect([orders.replication_factor, orders.config?.['min.insync.replicas']]).toEqual([replicas, inSync]);
});

test('Confluent Cloud has three replicas, whatever the defaults say', () => {
  const { resource } = inProduction(topicWith({}), {
    kafka: confluentCloud,
    defaults: { kafkaTopic: { replicas: 1 } },
  });
  expect(resource.confluent_kafka_topic.orders.config).toEqual({ 'min.insync.replicas': '2' });
});

test.each([
  [{ 'x-infra': { deadLetterTopic: false } }, {}, [], false],
  [{ 'x-infra': { deadLetterTopic: 'parked' } }, {}, ['parked'], false],
  [{ 'x-infra': { retryTopics: 1 } }, {}, ['orders.g.dlq', 'orders.g.retry-0'], false],
  [{ 'x-error-topics': { addressTemplate: 'x.${suffix}', retryTopics: 1, retry: {} } }, {}, ['x.retry-0'], false],
  [{ groupId: { enum: ['a', 'b'] } }, {}, ['orders.a.dlq', 'orders.b.dlq'], false],
  [{ groupId: { pattern: '^g-' } }, {}, [], true],
  [{ groupId: undefined }, {}, [], true],
  [{}, { adopt: true }, [], true],
  [{}, { adopt: ['orders'] }, ['orders.g.dlq'], false],
  [{}, { adopt: ['orders.g.dlq'] }, ['orders.g.dlq'], false],
])('a consumer with %j under %j has the error topics %j', (kafka, settings, names, isTold) => {
  const { topics, codes } = inProduction(topicWith({}, reading(kafka)), settings);
  expect(
    Object.keys(topics)
      .filter((name) => name !== 'orders')
      .sort(),
  ).toEqual(names);
  expect(codes.includes('note kafka-no-dead-letters')).toBe(isTold);
});

test('a reader of dead letters gets no dead-letter topic itself', () => {
  const receive = { kafka: { groupId: 'desk' } };
  const { topics } = inProduction({
    'orders.yaml': document('Orders', {
      orders: reading(),
      refunds: reading({ 'x-infra': { deadLetterTopic: 'parked' } }),
      parked: { receive },
    }),
    'desk.yaml': document('Desk', { 'orders.g.dlq': { receive } }),
  });
  expect(Object.keys(topics).sort()).toEqual(['orders', 'orders.g.dlq', 'parked', 'refunds']);
});

test('a topic that has the name already keeps its stack and its settings', () => {
  const input = {
    'orders.yaml': topicWith({}, reading()),
    'relay.yaml': document('Relay', { 'orders.g.dlq': { bindings: { kafka: {} }, send: true } }),
  };
  const { stacks } = inProduction(input, { stackPer: 'application' });
  expect(Object.values<any>(stacks['kafka-relay'].resource.kafka_topic).map(({ config }) => config)).toEqual([
    { 'min.insync.replicas': '2' },
  ]);
});

test('the profile meets the house rule for dead letters', () => {
  const settings = { profile: 'production', rules: { requireDeadLetterQueue: true } };
  expect(check(topicWith({}, reading()), { settings }).codes).toEqual([
    'note kafka-no-principal',
    'note kafka-invented-topic',
  ]);
});
