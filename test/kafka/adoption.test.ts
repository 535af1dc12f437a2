import { synthesize } from '../support';
import { avro, byField, carrying, confluentCloud, record, topicWith } from './support';

const general = {
  profile: 'production',
  defaults: {
    kafkaTopic: {
      partitions: 6,
      replicas: 2,
      topicConfiguration: { 'retention.ms': 1000, 'cleanup.policy': 'delete' },
    },
    kafkaSubject: { compatibility: 'NONE' },
  },
};

test.each([
  ['kafka_topic', {}],
  ['confluent_kafka_topic', confluentCloud],
])('neither defaults nor the profile reach an adopted %s', (type, kafka) => {
  const input = topicWith({ topicConfiguration: { 'segment.ms': 3_600_000 } });
  const topicUnder = (settings: object) =>
    synthesize(input, { settings: { kafka, adopt: ['orders'], protect: true, ...settings } }).resource[type].orders;
  expect(topicUnder(general)).toEqual(topicUnder({}));
  expect(topicUnder({}).config).toContain('segment.ms');
  expect(topicUnder({ overrides: { kafkaTopic: { orders: { partitions: 9 } } } })).toMatchObject({
    [type === 'kafka_topic' ? 'partitions' : 'partitions_count']: expect.stringMatching(/^\$\{max\(data.*, 9\)\}$/),
  });
});

test('an adopted dead-letter topic keeps its own retention', () => {
  const input = topicWith(
    {},
    { send: true, receive: { kafka: { groupId: 'g', 'x-infra': { deadLetterTopic: 'failed' } } } },
  );
  const { resource } = synthesize(input, { settings: { ...general, adopt: ['failed'] } });
  const { failed, orders } = byField(resource.kafka_topic, 'name');
  expect(failed.config).not.toContain('retention');
  expect(orders.config['retention.ms']).toBe('1000');
});

test.each([
  [{}, ['orders-value'], undefined],
  [{}, ['schemaregistry_schema.orders-value'], undefined],
  [{}, ['orders'], 'NONE'],
  [confluentCloud, ['orders'], undefined],
  [confluentCloud, false, 'NONE'],
])('with %j and adopt %j, the default level of a subject is %s', (kafka, adopt, level) => {
  const { resource } = synthesize(carrying(avro(record('Order'))), { settings: { ...general, kafka, adopt } });
  const holder = resource.schemaregistry_schema ?? resource.confluent_subject_config;
  expect(holder?.['orders-value'].compatibility_level).toBe(level);
});
