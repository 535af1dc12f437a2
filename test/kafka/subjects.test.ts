import { check, document, synthesize } from '../support';
import { avro, byField, carrying, message, problems, protobuf, record, topicWith, withRegistry } from './support';

const subjectsOf = (...input: Parameters<typeof synthesize>) =>
  byField(synthesize(...input).resource.schemaregistry_schema, 'subject');
const schemaIn = (subject: string, ...input: Parameters<typeof synthesize>) =>
  JSON.parse(subjectsOf(...input)[subject].schema);
const byConfluent = { settings: { kafka: { schemaRegistry: { provider: 'confluent' } } } };
const order = record('Order');

test('a key and a value get a subject each', () => {
  const input = carrying(avro(order, { key: { type: 'string' }, 'x-schemaCompatibility': 'full-transitive' }));
  const { resource, stack } = synthesize(input, { settings: { namePrefix: 'dev.' } });
  expect(resource.schemaregistry_schema).toEqual({
    'orders-key': {
      subject: 'dev.orders-key',
      schema_type: 'AVRO',
      schema: '"string"',
      compatibility_level: 'FULL_TRANSITIVE',
    },
    'orders-value': {
      subject: 'dev.orders-value',
      schema_type: 'AVRO',
      schema: '{"fields":[{"name":"id","type":"string"}],"name":"Order","namespace":"shop","type":"record"}',
      compatibility_level: 'FULL_TRANSITIVE',
    },
  });
  expect(stack.output.orders.value.subjects['orders-value']).toEqual({ name: 'dev.orders-value' });
});

test.each([
  ['TopicNameStrategy', ['p-orders-key', 'p-orders-value']],
  ['TopicIdStrategy', ['p-orders-key', 'p-orders-value']],
  ['io.confluent.kafka.serializers.subject.RecordNameStrategy', ['shop.Id', 'shop.Order']],
  ['QualifiedRecordIdStrategy', ['shop.Id', 'shop.Order']],
  ['topicRecordNameStrategy', ['p-orders-shop.Id', 'p-orders-shop.Order']],
])('%s names them %j', (schemaLookupStrategy, expected) => {
  const input = carrying(avro(order, { key: record('Id'), schemaLookupStrategy }));
  expect(Object.keys(subjectsOf(input, { settings: { namePrefix: 'p-' } }))).toEqual(expected);
});

test('a record strategy goes by the title of a JSON schema and the name of a Protobuf message', () => {
  const kafka = { schemaLookupStrategy: 'RecordNameStrategy', key: { type: 'string' } };
  const input = carrying(
    { payload: { title: 'Refund', type: 'object' }, bindings: { kafka } },
    { ...protobuf('message A {} message B {}', kafka), name: 'B' },
  );
  expect(Object.keys(byField(synthesize(input, byConfluent).resource.confluent_schema, 'subject_name'))).toEqual([
    'Refund',
    'shop.B',
  ]);
});

test("the topic's own strategy counts, and must not contradict the message's", () => {
  const settings = { rules: { diagnostics: { 'kafka-unknown-setting': 'off' } } };
  const input = (kafka?: object) =>
    topicWith(
      { topicConfiguration: { 'confluent.value.subject.name.strategy': 'RecordNameStrategy' } },
      { messages: { m: avro(order, kafka) } },
      withRegistry,
    );
  expect(Object.keys(subjectsOf(input(), { settings }))).toEqual(['shop.Order']);
  expect(problems(input({ schemaLookupStrategy: 'TopicNameStrategy' }), { settings })).toEqual([
    'error conflicting-settings',
  ]);
});

test.each([
  [{ type: 'integer', format: 'int32' }, 'AVRO', 'int'],
  [{ type: 'long' }, 'AVRO', 'long'],
  [{ schemaFormat: 'application/vnd.apache.avro;version=1.9.0', schema: order }, 'AVRO', order],
  [{ type: 'object' }, 'JSON', { $schema: 'http://json-schema.org/draft-07/schema#', type: 'object' }],
])('the key %j beside an Avro value is %s', (key, type, expected) => {
  const { schema, schema_type } = subjectsOf(carrying(avro(order, { key })))['orders-key'];
  expect([schema_type, JSON.parse(schema)]).toEqual([type, expected]);
});

describe('nothing is registered, or read,', () => {
  const broken = { payload: { $ref: 'https://schemas.example.com/order.avsc' } };

  test.each([
    ['without a registry', topicWith({}, { messages: { broken } }), {}],
    ['with schemaIdLocation none', carrying({ ...broken, bindings: { kafka: { schemaIdLocation: 'None' } } }), {}],
    ['when the environment says so', carrying(broken), { kafka: { schemaRegistry: false } }],
    ['by a consumer', topicWith({}, { receive: true, messages: { broken } }, withRegistry), {}],
    ['for a message without a payload', carrying({ name: 'empty' }), {}],
  ])('%s', (_, input, settings) => {
    const { resource, stack } = synthesize(input, { settings });
    expect([resource.schemaregistry_schema, stack.provider?.schemaregistry]).toEqual([undefined, undefined]);
  });

  test('but a schema that is registered must be there', () => {
    expect(problems(carrying(broken))).toEqual(['error forbidden-ref']);
  });
});

test('the configuration can bring the registry, and its absence is noted', () => {
  const input = topicWith({}, { messages: { m: avro(order, { schemaIdLocation: 'payload' }) } });
  expect(check(input).codes).toEqual(['note no-resource', 'note kafka-default-replicas']);
  expect(Object.keys(subjectsOf(input, { settings: { kafka: { schemaRegistry: true } } }))).toEqual(['orders-value']);
});

test.each([
  ['RAML', message('application/raml+yaml;version=1.0', { type: 'object' }), 'kafka-unsupported-schema'],
  ['Protobuf', protobuf('message A {}'), 'kafka-unsupported-schema'],
  ['a Protobuf import', protobuf('import "other.proto"; message A {}'), 'kafka-unsupported-schema'],
  [
    'a record strategy without a title',
    { payload: { type: 'object' }, bindings: { kafka: { schemaLookupStrategy: 'RecordNameStrategy' } } },
    'kafka-unsupported-schema',
  ],
  [
    'a title that is no subject',
    { payload: { title: 'a b' }, bindings: { kafka: { schemaLookupStrategy: 'RecordNameStrategy' } } },
    'kafka-unsupported-schema',
  ],
  ["Apicurio's groups", avro(order, { schemaLookupStrategy: 'RecordIdStrategy' }), 'kafka-unsupported-schema'],
  ['an unknown strategy', avro(order, { schemaLookupStrategy: 'TopicStrategy' }), 'invalid-value'],
  ['an unknown level', avro(order, { 'x-schemaCompatibility': 'SOME' }), 'invalid-value'],
  [
    'two levels',
    avro(order, { 'x-schemaCompatibility': 'FULL', 'x-infra': { compatibility: 'NONE' } }),
    'conflicting-settings',
  ],
  ['invalid Avro', avro(record('A', [{ name: 'a', type: 'Missing' }])), 'invalid-value'],
])('%s is refused', (_, written, code) => {
  expect(problems(carrying(written))).toEqual([`error ${code}`]);
});

test('the environment sets and overrides the level', () => {
  const input = carrying(avro(order, { key: { type: 'string' } }));
  const settings = {
    defaults: { kafkaSubject: { compatibility: 'FULL' } },
    overrides: { kafkaSubject: { '*-key': { compatibility: 'NONE' } } },
  };
  expect(Object.values(subjectsOf(input, { settings })).map((subject) => subject.compatibility_level)).toEqual([
    'NONE',
    'FULL',
  ]);
});

test('Avro is written as a registry stores it, with exact longs', () => {
  const inner = { type: 'enum', name: 'shop.State', symbols: ['ON'] };
  const fields = [
    { name: 'a', type: { type: 'long' }, default: 'LONG', order: 'ascending' },
    { name: 'b', type: inner },
    { name: 'c', type: { type: 'array', items: 'shop.State' } },
    { name: 'd', type: { type: 'long', logicalType: 'timestamp-millis' } },
    { name: 'e', type: ['null', 'shop.Order'] },
  ];
  const text = JSON.stringify(carrying(avro({ type: 'record', name: 'shop.Order', fields }))).replace(
    '"LONG"',
    '9223372036854775807',
  );
  const { schema } = subjectsOf({ 'asyncapi.json': text })['orders-value'];
  expect(schema).toContain('"default":9223372036854775807');
  expect(JSON.parse(schema)).toEqual(
    record('Order', [
      { name: 'a', type: 'long', default: 2 ** 63 },
      { name: 'b', type: { ...inner, name: 'State' } },
      { name: 'c', type: { type: 'array', items: 'State' } },
      fields[3]!,
      { name: 'e', type: ['null', 'Order'] },
    ]),
  );
});

test('Avro loses the aliases and notes that a registry would drop', () => {
  const fields = [{ name: 'a', doc: null, aliases: [], type: { type: 'array', items: 'int', doc: 'dropped' } }];
  expect(
    schemaIn('orders-value', carrying(avro({ ...record('Order', fields), aliases: ['shop.Old', 'other.Old'] }))),
  ).toEqual({
    ...record('Order', [{ name: 'a', type: { type: 'array', items: 'int' } }]),
    aliases: ['Old', 'other.Old'],
  });
});

test('a large schema on many topics is refused', () => {
  const parameters = { n: { enum: Array.from({ length: 100 }, (_, index) => `n${index}`) } };
  const messages = { large: { payload: { description: 'x'.repeat(2 ** 20) } } };
  const input = topicWith({}, { address: '{n}', parameters, messages }, withRegistry);
  expect(problems({ 'asyncapi.json': input })).toEqual(['error limit-exceeded']);
});

describe('several message types on one topic', () => {
  const priced = (name: string, unit = 'long') =>
    record(name, [{ name: 'price', type: record('Money', [{ name: 'cents', type: unit }]) }]);

  test('become an Avro union, in any order, that defines each name once', () => {
    const [paid, refunded] = [avro(priced('Paid')), avro(priced('Refunded'))];
    const union = schemaIn('orders-value', carrying(refunded, paid));
    expect(union.map((type: any) => [type.name, type.fields[0].type.name ?? type.fields[0].type])).toEqual([
      ['Paid', 'Money'],
      ['Refunded', 'Money'],
    ]);
    expect(union[1].fields[0].type).toBe('Money');
    expect(schemaIn('orders-value', carrying(paid, refunded))).toEqual(union);
    expect(check(carrying(paid, refunded)).codes).toContain('note kafka-combined-schema');
  });

  test('become anyOf in JSON Schema, and equal ones count once', () => {
    const [text, number] = [{ payload: { type: 'string' } }, { payload: { type: 'number' } }];
    expect(schemaIn('orders-value', carrying(text, number, text)).anyOf).toEqual([number.payload, text.payload]);
    expect(schemaIn('orders-value', carrying(text, text)).type).toBe('string');
  });

  test.each([
    ['different formats', [avro(order), { payload: { type: 'object' } }]],
    ['one record in two ways', [avro(order), avro(record('Order', []))]],
    ['one inner type in two ways', [avro(priced('Paid')), avro(priced('Refunded', 'int'))]],
    ['different .proto files', [protobuf('message A {}'), protobuf('message B {}')]],
  ])('are refused with %s', (_, messages) => {
    expect(problems(carrying(...messages), byConfluent)).toEqual(['error conflicting-settings']);
  });
});

describe('a second sender', () => {
  const both = (kafka: object) => ({
    'a.yaml': document('A', { orders: { send: true, messages: { m: avro(record('Other'), kafka) } } }, withRegistry),
    'b.yaml': topicWith({ partitions: 2 }, { messages: { m: avro(order, kafka) } }, withRegistry),
  });

  test("does not change the owner's subject", () => {
    expect(schemaIn('orders-value', both({}), { warnings: ['kafka-schema-differs'] })).toEqual(order);
  });

  test('registers a subject of its own in its own stack', () => {
    const { stacks } = synthesize(both({ schemaLookupStrategy: 'RecordNameStrategy' }), {
      settings: { stackPer: 'application' },
    });
    const subjects = (stack: string) => Object.keys(byField(stacks[stack].resource.schemaregistry_schema, 'subject'));
    expect([subjects('kafka-a'), subjects('kafka-orders')]).toEqual([['shop.Other'], ['shop.Order']]);
  });
});

test('a JSON schema is the same however its numbers are spelt, and loses no digit', () => {
  const schemaWith = (one: string, thousand: string) => {
    const payload = { minimum: 'ONE', maximum: 'LONG', enum: ['ONE', 'THOUSAND'] };
    const text = JSON.stringify(carrying({ payload }))
      .replaceAll('"ONE"', one)
      .replace('"THOUSAND"', thousand)
      .replace('"LONG"', '9223372036854775807');
    return synthesize({ 'asyncapi.json': text }).resource.schemaregistry_schema['orders-value'].schema;
  };
  expect(schemaWith('1.0', '1e3')).toBe(schemaWith('1', '1000'));
  expect(schemaWith('1', '1000')).toContain('"enum":[1,1000],"maximum":9223372036854775807,"minimum":1');
});
