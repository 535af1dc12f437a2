import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigResourceTypes, Kafka as Client, logLevel, Partitioners, type Admin } from 'kafkajs';
import { changeOf } from '../kafka/support';
import { cli, document, project, writeFiles, type Files } from '../support';
import { describeWithProviders, eventually, startKafka, Terraform, type Kafka } from './support';

describeWithProviders(['Mongey/kafka'], 'a Kafka broker with an authorizer', () => {
  const users = { orders: 'orders-password', billing: 'billing-password', stranger: 'stranger-password' };
  let broker: Kafka;
  let admin: Admin;
  /** The client throws an error of its own where the broker refuses a group or a transactional id. */
  const brokerErrors: string[] = [];

  const client = (username: string, password: string = users[username as keyof typeof users]) =>
    new Client({
      brokers: [broker.bootstrapServer],
      sasl: { mechanism: 'plain', username, password },
      logLevel: logLevel.ERROR,
      logCreator:
        () =>
        ({ log }) =>
          brokerErrors.push(String(log.error)),
      retry: { retries: 8, initialRetryTime: 100 },
    });

  async function send(user: string, topic: string, value: string, transactionalId?: string) {
    const producer = client(user, user === broker.username ? broker.password : undefined).producer({
      createPartitioner: Partitioners.DefaultPartitioner,
      allowAutoTopicCreation: false,
      ...(transactionalId && { transactionalId, idempotent: true, maxInFlightRequests: 1, retry: { retries: 6 } }),
    });
    try {
      await producer.connect();
      const transaction = transactionalId ? await producer.transaction() : undefined;
      await (transaction ?? producer).send({ topic, messages: [{ key: 'key', value }] });
      await transaction?.commit();
    } finally {
      await producer.disconnect();
    }
  }

  /** The first message of the topic. */
  async function receive(user: string, groupId: string, topic: string) {
    const consumer = client(user).consumer({
      groupId,
      maxWaitTimeInMs: 200,
      allowAutoTopicCreation: false,
      retry: { retries: 8, restartOnFailure: async () => false },
    });
    try {
      await consumer.connect();
      await consumer.subscribe({ topic, fromBeginning: true });
      return await new Promise<string>((resolve, reject) => {
        consumer.on(consumer.events.CRASH, ({ payload }) => reject(payload.error));
        consumer
          .run({ autoCommit: false, eachMessage: async ({ message }) => resolve(String(message.value)) })
          .catch(reject);
      });
    } finally {
      await consumer.disconnect();
    }
  }

  async function settingOf(name: string, key: string) {
    const { resources } = await admin.describeConfigs({
      resources: [{ type: ConfigResourceTypes.TOPIC, name, configNames: [key] }],
      includeSynonyms: false,
    });
    return resources[0]!.configEntries[0]!.configValue;
  }

  const messagesIn = async (topic: string) =>
    (await admin.fetchTopicOffsets(topic)).reduce((sum, { high, low }) => sum + Number(high) - Number(low), 0);

  function synth(folder: string, files: Files, settings: object = {}, ...flags: string[]) {
    const kafka = { bootstrapServers: [broker.bootstrapServer], principal: '{application}' };
    const config = { documents: ['*.json'], kafka, defaults: { kafkaTopic: { replicas: 1 } }, ...settings };
    writeFiles(folder, { ...files, 'asyncapi-tf.yaml': config });
    expect(cli(['synth', '--strict', ...flags], folder)).toMatchObject({ status: 0 });
  }

  async function terraformIn(folder: string, stack = 'kafka', env?: Record<string, string>) {
    const login = { TF_VAR_kafka_sasl_username: broker.username, TF_VAR_kafka_sasl_password: broker.password };
    const terraform = new Terraform(join(folder, 'cdktf.out/stacks', stack), env ?? login);
    await terraform.init();
    return terraform;
  }

  const servers = { main: { host: 'unused.invalid:9092', protocol: 'kafka', security: [{ type: 'plain' }] } };
  const onTopic = (name: string, kafka: object) => ({
    'app.json': document('Orders', { [name]: { bindings: { kafka } } }, { servers }),
  });

  beforeAll(async () => {
    broker = await startKafka({
      users,
      settings: { 'log.retention.check.interval.ms': 500, 'log.initial.task.delay.ms': 0 },
    });
    admin = client(broker.username, broker.password).admin();
    await admin.connect();
  });
  afterAll(async () => {
    await admin?.disconnect();
    await broker?.stop();
  });

  describe('two services', () => {
    let terraform: Terraform;
    beforeAll(async () => {
      const topicConfiguration = {
        'cleanup.policy': ['delete', 'compact'],
        'max.compaction.lag.ms': '9223372036854775807',
        'retention.ms': '6.048e8',
        'min.cleanable.dirty.ratio': 1,
        'compression.type': 'GZIP',
        preallocate: 'no',
      };
      const transactional = { kafka: { 'x-infra': { transactionalId: 'orders-*' } } };
      const consuming = {
        kafka: { groupId: { enum: ['billing'] }, 'x-infra': { retryTopics: 1, deadLetterTopic: true } },
      };
      const folder = project();
      synth(folder, {
        'orders.json': document(
          'Orders',
          { orders: { bindings: { kafka: { partitions: 2, topicConfiguration } }, send: transactional } },
          { servers },
        ),
        'billing.json': document('Billing', { orders: { receive: consuming }, invoices: { send: true } }, { servers }),
      });
      terraform = await terraformIn(folder);
      await terraform.apply();
    });

    test('apply, and plan nothing the second time', async () => {
      expect((await terraform.plan()).changes).toEqual([]);
      expect(await settingOf('orders', 'max.compaction.lag.ms')).toBe('9223372036854775807');
      expect(await settingOf('orders.billing.dlq', 'retention.ms')).toBe('-1');
      expect((await terraform.outputs()).billing).toMatchObject({
        consumerGroups: { billing: { id: 'billing' } },
        topics: { 'orders.billing.dlq': { name: 'orders.billing.dlq' } },
      });
    });

    test('send, receive, retry and dead-letter as their principals', async () => {
      await send('orders', 'orders', 'placed');
      // The broker creates the topic for offsets on first use.
      expect(await eventually(() => receive('billing', 'billing', 'orders'))).toBe('placed');
      await send('billing', 'orders.billing.retry-0', 'again');
      expect(await receive('billing', 'billing', 'orders.billing.retry-0')).toBe('again');
      await send('billing', 'orders.billing.dlq', 'dead');
      expect(await messagesIn('orders.billing.dlq')).toBe(1);
    });

    test('use the transactional ids that they declare, and no other', async () => {
      await eventually(() => send('orders', 'orders', 'in a transaction', 'orders-1'));
      await expect(send('orders', 'orders', 'refused', 'other-1')).rejects.toThrow();
      expect(brokerErrors).toContainEqual(expect.stringMatching(/transactional id authorization failed/i));
    });

    test('are refused all else', async () => {
      await expect(send('stranger', 'orders', 'x')).rejects.toThrow(/not authorized/i);
      await expect(send('billing', 'orders', 'x')).rejects.toThrow(/not authorized/i);
      await expect(send('orders', 'invoices', 'x')).rejects.toThrow(/not authorized/i);
      await expect(receive('stranger', 'billing', 'orders')).rejects.toThrow(/not authorized/i);
      await expect(receive('billing', 'another', 'orders')).rejects.toThrow();
      expect(brokerErrors).toContainEqual(expect.stringMatching(/not authorized to access group/i));
      await expect(receive('billing', 'billing', 'invoices')).rejects.toThrow(/not authorized.*topic/i);
    });
  });

  test('the risks predict which edits replace a topic', async () => {
    const folder = project();
    const base = onTopic('edited', { partitions: 2, topicConfiguration: { 'retention.ms': 1e7 } });
    synth(folder, base);
    const terraform = await terraformIn(folder);
    await terraform.apply();
    const address = 'kafka_topic.edited';
    const edits: [object, string[]][] = [
      [{ partitions: 1 }, ['delete', 'create']],
      [{ partitions: 3, topicConfiguration: { 'min.cleanable.dirty.ratio': 0.0005 } }, ['update']],
    ];
    for (const [kafka, actions] of edits) {
      synth(folder, onTopic('edited', kafka));
      expect((await terraform.plan()).changes).toEqual([{ address, actions }]);
      expect(changeOf(address, base, onTopic('edited', kafka)).replacedBy).toHaveLength(actions.length - 1);
    }
    await terraform.apply();
    expect((await terraform.plan()).changes).toEqual([]);

    synth(folder, onTopic('edited', { partitions: 1 }), { protect: true });
    await expect(terraform.plan()).rejects.toThrow(/prevent_destroy/);
  });

  test('a topic made by hand is adopted with its old messages, partitions, settings and ACLs, whatever the defaults', async () => {
    const create = (topic: string, numPartitions: number, value: string) => ({
      topic,
      numPartitions,
      configEntries: [{ name: 'retention.ms', value }],
    });
    const month = 30 * 86_400_000;
    await admin.createTopics({
      waitForLeaders: false,
      topics: [create('legacy', 4, '-1'), create('control', 1, '-1')],
    });
    // One batch arrives whole or not at all, so a retry adds none twice.
    const old = Array.from({ length: 100 }, () => ({
      partition: 0,
      value: 'kept',
      timestamp: String(Date.now() - 3 * month),
    }));
    const producer = client(broker.username, broker.password).producer({
      createPartitioner: Partitioners.DefaultPartitioner,
    });
    await producer.connect();
    for (const topic of ['legacy', 'control']) await eventually(() => producer.send({ topic, messages: old }));
    await producer.disconnect();
    const writing = { resourceType: 2, resourcePatternType: 3, operation: 4, permissionType: 3 };
    await admin.createAcls({ acl: [{ ...writing, resourceName: 'legacy', principal: 'User:orders', host: '*' }] });

    const folder = project();
    const app = (kafka: object) => ({
      'app.json': document(
        'Orders',
        { legacy: { bindings: { kafka }, send: true }, control: {}, fresh: {} },
        { servers },
      ),
    });
    const monthly = { topicConfiguration: { 'retention.ms': month } };
    const settings = {
      profile: 'production',
      defaults: { kafkaTopic: { replicas: 1, partitions: 6, ...monthly } },
      // This one asks for the shorter retention, and so shows when the broker has enforced it.
      overrides: { kafkaTopic: { control: { partitions: 1, ...monthly } } },
    };
    synth(folder, app({ partitions: 2 }), { ...settings, adopt: ['kafka:legacy', 'control'] });
    const terraform = await terraformIn(folder);
    expect((await terraform.plan()).changes.filter(({ address }) => address.startsWith('kafka_topic'))).toEqual([
      { address: 'kafka_topic.control', actions: ['update'] },
      { address: 'kafka_topic.fresh', actions: ['create'] },
    ]);
    await terraform.apply();
    expect((await terraform.plan()).changes).toEqual([]);
    await eventually(async () => expect(await messagesIn('control')).toBe(0));
    expect(await admin.fetchTopicOffsets('legacy')).toHaveLength(4);
    expect([await messagesIn('legacy'), await settingOf('legacy', 'retention.ms')]).toEqual([100, '-1']);

    synth(folder, app({ partitions: 4, topicConfiguration: { 'retention.ms': -1 } }), settings);
    expect((await terraform.plan()).changes).toEqual([]);
  });

  test('switching the production profile on replaces nothing, and a consumer can park a message', async () => {
    const folder = project();
    const channel = { send: true as const, receive: { kafka: { groupId: 'clerk' } } };
    const files = { 'app.json': document('Billing', { payments: channel }, { servers }) };
    synth(folder, files);
    const terraform = await terraformIn(folder);
    await terraform.apply();
    await send('billing', 'payments', 'poison');

    // One broker holds one replica.
    synth(folder, files, {
      profile: 'production',
      production: { kafkaReplication: { replicas: 1, inSync: 1 } },
      defaults: {},
    });
    expect((await terraform.plan()).changes.filter(({ actions }) => actions[0] !== 'create')).toEqual([
      { address: 'kafka_topic.payments', actions: ['update'] },
    ]);
    await terraform.apply();
    expect((await terraform.plan()).changes).toEqual([]);
    await send('billing', 'payments.clerk.dlq', await eventually(() => receive('billing', 'clerk', 'payments')));
    expect(await receive('billing', 'clerk', 'payments.clerk.dlq')).toBe('poison');
    expect(await settingOf('payments.clerk.dlq', 'retention.ms')).toBe('-1');
  });

  test('services that consume each other apply from their own stacks, as HCL, with the login in the environment', async () => {
    const service = (title: string, own: string, other: string) =>
      document(
        title,
        { [own]: { send: true }, [other]: { receive: { kafka: { groupId: `${own}-readers` } } } },
        { servers },
      );
    const folder = project();
    const files = {
      'orders.json': service('Orders', 'ping', 'pong'),
      'billing.json': service('Billing', 'pong', 'ping'),
    };
    synth(folder, files, { stackPer: 'application', namePrefix: 'dev.' }, '--hcl');
    const stacks = ['kafka-billing', 'kafka-orders', 'kafka-billing--wiring', 'kafka-orders--wiring'];
    expect(readdirSync(join(folder, 'cdktf.out/stacks')).sort()).toEqual([...stacks].sort());
    for (const stack of stacks) {
      const terraform = await terraformIn(folder, stack, {
        KAFKA_SASL_USERNAME: broker.username,
        KAFKA_SASL_PASSWORD: broker.password,
      });
      await terraform.apply();
      expect((await terraform.plan()).changes).toEqual([]);
    }
    await send('orders', 'dev.ping', 'ping');
    await send('billing', 'dev.pong', 'pong');
    expect([
      await receive('billing', 'pong-readers', 'dev.ping'),
      await receive('orders', 'ping-readers', 'dev.pong'),
    ]).toEqual(['ping', 'pong']);
  });
});
