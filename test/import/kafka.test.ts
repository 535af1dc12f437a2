import { check, document, synthesize } from '../support';
import { importing, stateOf } from './kafka-google-support';

const topic = (name: string, configs = '', partitions = 1) =>
  `Topic: ${name}\tTopicId: q1Zx-4AbQ9u_0123456789\tPartitionCount: ${partitions}\tReplicationFactor: 2\tConfigs: ${configs}\n` +
  Array.from(
    { length: partitions },
    (_, index) => `\tTopic: ${name}\tPartition: ${index}\tLeader: 1\tReplicas: 1,2\tIsr: 1,2\tElr: \tLastKnownElr: \n`,
  ).join('');

const described = topic('orders', 'cleanup.policy=compact,delete,retention.ms=86400000', 2) + topic('plain');
const importText = (text: string | Buffer) => importing({ 'topics.txt': text });

test.each([
  ['Kafka 4', described],
  ['Kafka 2.4 to 2.7', described.replace(/\tTopicId: \S+|\tElr.*/g, '')],
  [
    'Kafka before 2.4',
    described.replace(/\tTopicId: \S+/g, '').replace(/^Topic.*/gm, (line) => line.replaceAll(': ', ':')),
  ],
  ['spaces for tabs', described.replaceAll('\t', '    ')],
  ['--topics-with-overrides', described.replace(/^\t.*\n/gm, '')],
  ['PowerShell', Buffer.from(`\ufeff${described.replaceAll('\n', '\r\n')}`, 'utf16le')],
  [
    'log lines',
    `[2025-01-01 10:00:00,123] WARN Connection to node -1 failed\nSLF4J: No providers\n$ kafka-topics --describe\n${described}\n$ `,
  ],
  ['a prefix and colours', described.replace(/^(?=.)/gm, '\u001b[36mkafka-1  |\u001b[0m ')],
])('a description is read in the form of %s', async (_, text) => {
  const { read } = await importText(text);
  expect(read('kafka.asyncapi.yaml').channels).toEqual({
    orders: {
      address: 'orders',
      bindings: {
        kafka: {
          partitions: 2,
          replicas: 2,
          topicConfiguration: { 'cleanup.policy': ['compact', 'delete'], 'retention.ms': 86400000 },
        },
      },
    },
    plain: { address: 'plain', bindings: { kafka: { partitions: 1, replicas: 2 } } },
  });
});

test.each([
  ['a wrapped value', described.replace('86400000', '864\n00000'), 'Line 2 looks like the rest of the line before it.'],
  [
    'a wrapped column',
    described.replace('\tConfigs', '\nConfigs'),
    'Line 1 is only a part of what kafka-topics prints.',
  ],
  ['a cut setting', described.replace('retention.ms=86400000', ''), 'Line 1 has settings that cannot be read.'],
  [
    'a cut end',
    described.split('\n').slice(0, 2).join('\n'),
    'The topic "orders" has 2 partitions, and 1 of them are described.',
  ],
  [
    'only partitions',
    described.replace(/^Topic.*\n/gm, ''),
    'Line 1 has a partition of "orders", but the line of that topic is missing.',
  ],
  [
    'a failure',
    `${described}Error while executing topic command : Timed out`,
    'Line 6 says that kafka-topics failed, so topics may be missing.',
  ],
  ['two clusters', described + topic('orders'), 'The topic "orders" is described twice, in different ways.'],
])('a description with %s is refused', async (_, text, error) => {
  expect((await importText(text)).errors).toEqual([error]);
});

test('64-bit numbers stay exact, and no sender, receiver or ACL is invented', async () => {
  const configs =
    'retention.ms=9223372036854775807,flush.ms=9007199254740993,leader.replication.throttled.replicas=0:1,1:2';
  const { synthesized, read } = await importText(topic('a', configs) + topic('b'));
  expect(read('kafka.asyncapi.yaml').operations).toBeUndefined();
  const { resource } = synthesized();
  expect(Object.keys(resource)).toEqual(['kafka_topic']);
  for (const value of ['9223372036854775807', '9007199254740993', '0:1,1:2'])
    expect(resource.kafka_topic.a.config).toContain(`"${value}"`);
});

test('a setting that every topic shows may be inherited, so Terraform leaves it as it is', async () => {
  const { synthesized } = await importText(
    topic('a', 'min.insync.replicas=3,retention.ms=5,cleanup.policy=delete,compact') +
      topic('__consumer_offsets', 'min.insync.replicas=1'),
  );
  expect(synthesized(['kafka-unusable-topic']).resource.kafka_topic.a.lifecycle.ignore_changes).toEqual([
    'config["cleanup.policy"]',
    'config["min.insync.replicas"]',
  ]);
});

test('a setting that is changed from its value in asFound is managed, with a warning', () => {
  const orders = document('Shop', { orders: { bindings: { kafka: { topicConfiguration: { 'retention.ms': 6 } } } } });
  const found = (asFound: object) => ({ overrides: { kafkaTopic: { orders: { asFound } } } });
  const { resource } = synthesize(orders, { settings: found({ 'retention.ms': 5 }), warnings: ['ignored-setting'] });
  expect(resource.kafka_topic.orders.lifecycle).toBeUndefined();
  expect(check(orders, { settings: found({ '${x}': 5 }) }).codes).toContain('error invalid-value');
});

test('what cannot be adopted is listed, and no secret is copied', async () => {
  const { ids, unexpressed, allText } = await importText(
    topic('__transaction_state') +
      topic('doomed', '\tMarkedForDeletion: true') +
      topic('moving').replace('\tElr', '\tAdding Replicas: 3\tRemoving Replicas: 1\tElr') +
      topic('uneven', '', 2).replace('Replicas: 1,2', 'Replicas: 1') +
      topic('tiered', 'remote.password=hunter2'),
  );
  expect(ids).toEqual(['kafka:tiered']);
  expect(unexpressed!.map((line) => line.split(':')[0])).toEqual([
    'remote.password of Kafka topic "tiered"',
    ...['doomed', 'moving', 'uneven', '__transaction_state'].map((name) => `Kafka topic "${name}"`),
  ]);
  expect(allText).not.toContain('hunter2');
});

test("a state of Confluent's provider gives the cluster, and neither its key nor its ACLs", async () => {
  const values = (topic_name: string, id: string) => ({
    topic_name,
    partitions_count: 6,
    config: { 'retention.ms': '-1' },
    kafka_cluster: [{ id }],
    rest_endpoint: 'https://pkc-1.example.com:443',
    credentials: [{ key: 'key', secret: 'hunter2' }],
  });
  const { synthesized, unexpressed, removed, allText } = await importing(
    stateOf(
      ['confluent_kafka_topic.a', values('orders', 'lkc-1')],
      ['confluent_kafka_topic.b', values('other', 'lkc-2')],
      ['confluent_kafka_acl.read', {}],
    ),
  );
  expect(synthesized().stack.import).toMatchObject([{ id: 'lkc-1/orders', to: 'confluent_kafka_topic.orders' }]);
  expect(unexpressed!.map((line) => line.split(':')[0])).toEqual(['Kafka topic "other"', 'confluent_kafka_acl.read']);
  expect(removed.match(/from = [\w.]+/g)).toEqual(['from = confluent_kafka_topic.a']);
  expect(allText).not.toContain('hunter2');
});

test('a document that exists gets an overlay with what it lacks, and is told where it disagrees', async () => {
  const shop = document('Shop', { orders: { send: true, bindings: { kafka: { partitions: 3 } } } });
  const { read, disagreements } = await importing({ 'topics.txt': described }, { 'shop.yaml': shop });
  expect(read('shop.overlay.yaml').channels.orders.bindings.kafka).toEqual({
    replicas: 2,
    topicConfiguration: { 'cleanup.policy': ['compact', 'delete'], 'retention.ms': 86400000 },
  });
  expect(disagreements).toEqual([
    'Kafka topic "plain": It runs, and no document has it. It stays as it is.',
    'Kafka topic "orders": partitions is 3 in the documents, and 2 in what runs.',
  ]);
});

test.each([
  [{}, []],
  [
    { 'retention.ms': 1000 },
    [expect.stringMatching(/is "1000" in the documents, and "9223372036854775807".* overrules/)],
  ],
])('the configuration overrules no document in silence: %j', async (topicConfiguration, expected) => {
  const { disagreements } = await importing(
    { 'topics.txt': topic('orders', 'retention.ms=9223372036854775807') },
    { 'shop.yaml': document('Shop', { orders: { bindings: { kafka: { topicConfiguration } }, send: true } }) },
  );
  expect(disagreements).toEqual(expected);
});
