import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { ConfigResourceTypes, Kafka as Client, logLevel, Partitioners, type Admin } from 'kafkajs';
import { parse } from 'yaml';
import { cli, project, writeFiles } from '../support';
import { describeWithProviders, eventually, runIsolated, startKafka, Terraform, type Kafka } from './support';
import { cachePath } from './support/cache';
import { SMALL_JVM } from './support/process';

const settings = fc.record(
  {
    'cleanup.policy': fc.constantFrom('compact', 'delete', 'compact,delete', 'delete,compact'),
    'retention.ms': fc.constantFrom('-1', '86400000', '9223372036854775807', '9007199254740993'),
    'retention.bytes': fc.constantFrom('-1', '1073741824'),
    'max.compaction.lag.ms': fc.constantFrom('9223372036854775807', '600000'),
    'min.cleanable.dirty.ratio': fc.constantFrom('0.25', '1', '0.0001'),
    'compression.type': fc.constantFrom('zstd', 'producer'),
    'message.timestamp.type': fc.constant('LogAppendTime'),
    'leader.replication.throttled.replicas': fc.constantFrom('*', '0:1,1:1'),
    preallocate: fc.constant('false'),
    // The broker sets these two, to the first value.
    'segment.bytes': fc.constantFrom('536870912', '10485760'),
    'min.insync.replicas': fc.constant('1'),
  },
  { requiredKeys: [] },
);
const names = ['orders', 'Billing.Invoices_v2', '2024-archive', '_private', 'true', '1e3', 'a-b.c', 'Topic'];
const topics = fc
  .sample(fc.record({ numPartitions: fc.integer({ min: 1, max: 5 }), settings }), { seed: 16, numRuns: 24 })
  .map(({ numPartitions, settings }, index) => ({
    topic: names[index] ?? `events.${index}`,
    numPartitions,
    replicationFactor: 1,
    configEntries: index === 0 ? [] : Object.entries(settings).map(([name, value]) => ({ name, value })),
  }));

describeWithProviders(['Mongey/kafka'], 'importing a Kafka cluster', () => {
  let broker: Kafka;
  let admin: Admin;
  let terraform: Terraform;
  let folder: string;
  let original: Awaited<ReturnType<typeof system>>;

  const client = () =>
    new Client({
      brokers: [broker.bootstrapServer],
      sasl: { mechanism: 'plain', username: broker.username, password: broker.password },
      logLevel: logLevel.NOTHING,
    });

  /** For each topic, its partitions, its number of records, and each setting with whether it is the topic's own. */
  async function system() {
    const { resources } = await admin.describeConfigs({
      resources: topics.map(({ topic }) => ({ type: ConfigResourceTypes.TOPIC, name: topic })),
      includeSynonyms: false,
    });
    return Promise.all(
      topics.map(async ({ topic }) => {
        const offsets = await admin.fetchTopicOffsets(topic);
        const entries = resources.find(({ resourceName }) => resourceName === topic)!.configEntries;
        return {
          topic,
          partitions: offsets.length,
          records: offsets.reduce((sum, { low, high }) => sum + Number(high) - Number(low), 0),
          settings: Object.fromEntries(entries.map(({ configName, configValue }) => [configName, configValue])),
          own: entries.flatMap(({ configName, configSource }) => (configSource === 1 ? configName : [])).sort(),
        };
      }),
    );
  }

  async function synthesized(from: string, change: object = {}) {
    const config = parse(readFileSync(join(from, 'asyncapi-tf.yaml'), 'utf8'), { intAsBigInt: true });
    const kafka = { bootstrapServers: [broker.bootstrapServer], tls: false, sasl: 'plain' };
    writeFiles(from, { 'asyncapi-tf.yaml': { ...config, kafka, ...change } });
    expect(cli(['synth', '--strict'], from)).toMatchObject({ status: 0 });
    const login = { KAFKA_SASL_USERNAME: broker.username, KAFKA_SASL_PASSWORD: broker.password };
    const stack = new Terraform(join(from, 'cdktf.out/stacks/kafka'), login);
    await stack.init();
    return stack;
  }

  async function expectOnlyImports(stack: Terraform) {
    const { changes, json } = await stack.plan();
    expect(changes).toEqual([]);
    expect(json.resource_changes!.filter(({ change }) => change.importing)).toHaveLength(topics.length);
  }

  beforeAll(async () => {
    broker = await startKafka({ settings: { 'log.segment.bytes': 536870912, 'message.max.bytes': 2000000 } });
    admin = client().admin();
    await admin.connect();
    await admin.createTopics({ topics, waitForLeaders: false });
    const producer = client().producer({ createPartitioner: Partitioners.DefaultPartitioner });
    await producer.connect();
    const messages = ['a', 'b', 'c'].map((key) => ({ key, value: key }));
    await producer.sendBatch({ topicMessages: topics.map(({ topic }) => ({ topic, messages })) });
    await producer.disconnect();
    // This makes the broker create __consumer_offsets.
    await eventually(() => admin.fetchOffsets({ groupId: 'readers', topics: ['orders'] }));
    original = await system();
  });
  afterAll(async () => {
    await admin?.disconnect();
    await broker?.stop();
  });

  test('what kafka-topics describes is adopted with no change, and keeps its records', async () => {
    const login = `org.apache.kafka.common.security.plain.PlainLoginModule required username="${broker.username}" password="${broker.password}";`;
    const work = project({
      'client.properties': `security.protocol=SASL_PLAINTEXT\nsasl.mechanism=PLAIN\nsasl.jaas.config=${login}\n`,
    });
    const tool = [...SMALL_JVM, '-cp', cachePath('kafka', '*'), 'org.apache.kafka.tools.TopicCommand', '--describe'];
    const target = ['--bootstrap-server', broker.bootstrapServer, '--command-config', 'client.properties'];
    const { output } = await runIsolated('java', [...tool, ...target], work);
    writeFiles(work, { 'topics.txt': output });

    const { status, stdout } = cli(['import', 'topics.txt', '--out', 'imported'], work);
    expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringContaining('"__consumer_offsets"') });
    folder = join(work, 'imported');
    terraform = await synthesized(folder);
    await expectOnlyImports(terraform);
    await terraform.apply();
    // A producer that retries may write a record twice.
    expect(Math.min(...original.map(({ records }) => records))).toBeGreaterThanOrEqual(3);
    expect(await system()).toEqual(original);
    expect((await terraform.plan()).changes).toEqual([]);
  });

  test('the plan stays empty without "adopt"', async () => {
    terraform = await synthesized(folder, { adopt: false });
    expect((await terraform.plan()).changes).toEqual([]);
  });

  test('its Terraform state is adopted with no change too', async () => {
    const work = project({ 'state.json': await terraform.run('show', '-json') });
    const { status, stdout } = cli(['import', 'state.json', '--out', 'imported'], work);
    expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringContaining('from = kafka_topic.orders\n') });
    await expectOnlyImports(await synthesized(join(work, 'imported')));
  });

  test('the same documents give an empty cluster the same topics', async () => {
    await admin.deleteTopics({ topics: topics.map(({ topic }) => topic) });
    await eventually(async () => expect(await admin.listTopics()).toEqual(['__consumer_offsets']));
    await terraform.apply('-parallelism=24');
    const inEffect = (all: typeof original) =>
      all.map(({ topic, partitions, settings }) => ({
        topic,
        partitions,
        settings: { ...settings, 'cleanup.policy': settings['cleanup.policy']!.split(',').sort() },
      }));
    expect(inEffect(await system())).toEqual(inEffect(original));
    expect((await terraform.plan()).changes).toEqual([]);
  });
});
