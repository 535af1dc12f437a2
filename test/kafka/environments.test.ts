import { synthesize } from '../support';
import { aclsOf, avro, byField, carrying, changeOf, confluentCloud, problems, record, topicWith } from './support';

describe('defaults', () => {
  test('do not make an error topic compact, cap or refuse what fails into it', () => {
    const receive = { kafka: { groupId: 'g', 'x-infra': { retryTopics: 1, deadLetterTopic: true } } };
    const input = topicWith({ topicConfiguration: { 'max.message.bytes': 9000 } }, { receive });
    const topicConfiguration = { 'cleanup.policy': 'compact', 'retention.bytes': 1000, 'max.message.bytes': 500 };
    const { resource } = synthesize(input, { settings: { defaults: { kafkaTopic: { topicConfiguration } } } });
    const topics = byField(resource.kafka_topic, 'name');
    const common = { 'cleanup.policy': 'delete', 'max.message.bytes': '9000' };
    expect(topics['orders.g.retry-0'].config).toEqual({ ...common, 'retention.bytes': '1000' });
    expect(topics['orders.g.dlq'].config).toEqual({ ...common, 'retention.bytes': '-1', 'retention.ms': '-1' });
  });

  test('may give replicas on Confluent Cloud', () => {
    const settings = { kafka: confluentCloud, defaults: { kafkaTopic: { replicas: 1 } } };
    expect(problems(topicWith({}), { settings })).toEqual([]);
  });
});

test.each([
  [true, { kafka: { principal: '{env}-{application}' } }],
  [true, { applications: { orders: { kafkaPrincipal: '{env}-orders' } } }],
  [{ kafka: { 'x-principal': '{env}-orders' } }, {}],
])('a principal takes variables: %j %j', (send, settings) => {
  const input = topicWith({}, { send: send as true | object });
  const { resource } = synthesize(input, { settings: { ...settings, variables: { env: 'dev' } } });
  expect(aclsOf(resource)).toEqual(['User:dev-orders Describe Topic orders', 'User:dev-orders Write Topic orders']);
  expect(problems(input, { settings })).toEqual(['error unresolved-parameter']);
  expect(problems(input, { settings: { ...settings, variables: { env: 'a|b' } } })).toEqual(['error illegal-name']);
});

test('an empty topic or groupId, as generators write them, is not set', () => {
  const { resource } = synthesize(topicWith({ topic: '' }, { send: true, receive: { kafka: { groupId: '' } } }));
  expect(Object.keys(byField(resource.kafka_topic, 'name'))).toEqual(['orders']);
});

describe('two environments', () => {
  const brokers = (...bootstrapServers: string[]) => ({ kafka: { bootstrapServers } });
  const registry = (host: string) => ({
    kafka: { bootstrapServers: [host], schemaRegistry: { url: 'https://r.example.com' } },
  });
  const cloud = (clusterId: string, id?: string) => ({
    kafka: { confluent: { ...confluentCloud.confluent, clusterId }, schemaRegistry: { id } },
  });

  test.each([
    [brokers('a:1', 'b:1'), brokers('b:1', 'a:1'), 1],
    [brokers('a:1'), { ...brokers('a:1'), namePrefix: 'prod.' }, 0],
    [brokers('a:1'), brokers('b:1'), 0],
    [{}, {}, 0],
    [registry('a:1'), registry('b:1'), 1],
    [cloud('lkc-1'), cloud('lkc-1'), 1],
    [cloud('lkc-1', 'lsrc-1'), cloud('lkc-2', 'lsrc-2'), 0],
    [cloud('lkc-1', 'lsrc-1'), cloud('lkc-2', 'lsrc-1'), 1],
  ])('%j and %j would share %d resources', (dev, prod, count) => {
    expect(problems(carrying(avro(record('Order'))), { settings: { environments: { dev, prod } } })).toEqual(
      Array(count).fill('error shared-resource'),
    );
  });
});

const compact = { 'cleanup.policy': 'compact' };

test.each([
  [compact, { ...compact, 'delete.retention.ms': 1000 }, ['data-loss']],
  [{ ...compact, 'min.compaction.lag.ms': 60_000 }, compact, ['data-loss']],
  [{}, { 'delete.retention.ms': 1000 }, []],
  [{ 'remote.storage.enable': true }, { 'remote.log.delete.on.disable': true }, ['data-loss']],
  [{}, { 'message.timestamp.before.max.ms': 1000 }, ['delivery']],
  [{}, { 'message.timestamp.before.max.ms': 1000, 'message.timestamp.type': 'LogAppendTime' }, []],
])('from %j to %j the risks are %j', (before, after, risks) => {
  const [was, is] = [before, after].map((topicConfiguration) => topicWith({ topicConfiguration }));
  expect(changeOf('kafka_topic.orders', was!, is!).findings.map((finding) => finding.split(':')[0])).toEqual(risks);
});
