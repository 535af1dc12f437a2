import fc from 'fast-check';
import { document } from '../support';
import { testProperties, type System } from '../support/properties';
import { avro, confluentCloud, record, withRegistry } from './support';

const titles = ['mill', 'bakery', 'shop'];
const topics = ['flour', 'loaves', 'failed'];
const clusterArn = 'arn:aws:kafka:eu-west-1:111111111111:cluster/main/ab-1';
const maybe = <T>(...values: T[]) => fc.constantFrom<T | undefined>(undefined, ...values);

const message = fc
  .tuple(
    fc.constantFrom('Loaf', 'Sack'),
    maybe('RecordNameStrategy', 'TopicRecordNameStrategy'),
    maybe('FULL'),
    maybe({ type: 'string' }),
  )
  .map(([name, schemaLookupStrategy, compatibility, key]) =>
    avro(record(name), { schemaLookupStrategy, key, 'x-infra': { compatibility } }),
  );

const consumer = (deadLetterTopics: string[]) =>
  fc.record({
    groupId: fc.constantFrom<unknown>('bakers', 'sellers', { enum: ['bakers', 'night'] }),
    'x-principal': maybe('shared'),
    'x-infra': fc.record({ retryTopics: maybe(1), deadLetterTopic: maybe<unknown>(true, ...deadLetterTopics) }),
  });

const channel = (binding: fc.Arbitrary<object>, deadLetterTopics: string[]) =>
  fc.record({
    bindings: fc.record({ kafka: binding }),
    messages: fc.dictionary(fc.constantFrom('first', 'second'), message, { maxKeys: 2, noNullPrototype: true }),
    send: maybe<object | true>(true, { kafka: { 'x-principal': 'shared', 'x-infra': { transactionalId: 'tx-*' } } }),
    receive: fc.option(fc.record({ kafka: consumer(deadLetterTopics) }), { nil: undefined, freq: 3 }),
  });

const settings = fc.record({
  kafka: fc
    .constantFrom<object>({}, confluentCloud, { clusterArn })
    .map((cluster) => ({ ...cluster, principal: '{application}' })),
  defaults: maybe({
    kafkaTopic: { topicConfiguration: { 'cleanup.policy': 'compact', 'retention.bytes': 1000 } },
    kafkaSubject: { compatibility: 'FORWARD' },
  }),
  namePrefix: maybe('dev.'),
  adopt: maybe(true),
  profile: maybe('production'),
});

function systems(channelOf: (application: number, topic: number) => fc.Arbitrary<object>): fc.Arbitrary<System> {
  const documents = titles.map((title, application) =>
    fc
      .record(Object.fromEntries(topics.map((name, topic) => [name, channelOf(application, topic)])), {
        requiredKeys: [topics[application]!],
      })
      .map((channels) => document(title, channels as any, withRegistry)),
  );
  // The round trip leaves out what is undefined.
  return fc.record({ documents: fc.tuple(...documents), settings }).map((system) => JSON.parse(JSON.stringify(system)));
}

const anyBinding = fc.record({
  partitions: maybe(3),
  topicConfiguration: maybe<object>({ 'max.message.bytes': 5_000_000 }, { 'retention.ms': 60_000 }),
  'x-infra': fc.record({ owned: maybe(undefined, true, false) }),
});
const ownersBinding = fc.record({ partitions: fc.constant(3), topicConfiguration: maybe({ 'retention.ms': 60_000 }) });

testProperties(
  systems((_, topic) => channel(anyBinding, ['parked', ...topics.slice(topic + 1)])),
  {
    teams: systems((application, topic) =>
      channel(application === topic ? ownersBinding : fc.constant({}), ['parked']),
    ),
    runs: 25,
  },
);
