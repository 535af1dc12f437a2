import { check, synthesize } from '../support';
import { avro, protobuf, pubsub, record, topic } from './support';

const order = record('Order', { name: 'id', type: 'string' });
const orderText = '{"fields":[{"name":"id","type":"string"}],"name":"Order","type":"record"}';
const proto = 'syntax = "proto3";\nmessage Order {\n  string id = 1;\n}\n';
const channel = (message: object, schemaSettings: object | null = { name: 'order', encoding: 'json' }) => ({
  send: true as const,
  messages: { message },
  ...topic({ schemaSettings }),
});
const shop = (...args: Parameters<typeof channel>) => pubsub('Shop', { orders: channel(...args) });
const named = (name: string) => ({ bindings: { googlepubsub: { schema: { name } } } });

test('an Avro payload becomes the schema of its topic', () => {
  const { resource, codes } = synthesize(shop(avro(order)));
  expect(codes).toEqual([]);
  expect(resource).toEqual({
    google_pubsub_schema: {
      order: { name: 'order', type: 'AVRO', definition: orderText, lifecycle: { create_before_destroy: true } },
    },
    google_pubsub_topic: {
      orders: { name: 'orders', schema_settings: { schema: '${google_pubsub_schema.order.id}', encoding: 'JSON' } },
    },
  });
});

test.each([
  ['a $ref', protobuf({ $ref: 'order.proto' })],
  ['x-protobuf-payload', { payload: true, 'x-protobuf-payload': proto }],
  [
    "text that the binding's older type calls Protobuf",
    { payload: proto, bindings: { googlepubsub: { schema: { name: 'order', type: 'protobuf' } } } },
  ],
])('Protobuf from %s', (_, message) => {
  const { resource } = synthesize({ 'asyncapi.yaml': shop(message), 'order.proto': proto });
  expect(resource.google_pubsub_schema.order).toMatchObject({ type: 'PROTOCOL_BUFFER', definition: proto });
});

test('topics of several applications share one schema, which comes first across stacks', () => {
  const files = {
    'a.yaml': shop(avro({ $ref: 'order.avsc' })),
    'b.yaml': pubsub('Archive', { archived: channel({ payload: true }) }),
    'order.avsc': order,
  };
  expect(Object.keys(synthesize(files).resource.google_pubsub_schema)).toEqual(['order']);
  const { stacks, compilation } = synthesize(files, {
    settings: { stackPer: 'application', google: { project: 'p' } },
  });
  expect(stacks['google-archive'].resource.google_pubsub_topic.archived.schema_settings.schema).toBe(
    'projects/p/schemas/order',
  );
  expect(compilation.environments[0]!.stacks.find(({ name }) => name === 'google-archive')!.dependencies).toEqual([
    'google-shop',
  ]);
});

test("a receiver's own version of the payload is its business", () => {
  const reader = pubsub('Billing', {
    orders: { receive: true, messages: { message: { ...avro(record('Order')), ...named('order') } } },
  });
  expect(
    synthesize({ 'a.yaml': shop(avro(order)), 'b.yaml': reader }).resource.google_pubsub_schema.order.definition,
  ).toBe(orderText);
});

test.each([
  ['projects/central/schemas/order', 'projects/central/schemas/order'],
  ['order', 'projects/${data.google_project.asyncapi.project_id}/schemas/dev-order'],
])('%s, which no payload defines, is referred to', (name, schema) => {
  const { resource, codes } = synthesize(shop({ payload: true }, { name, encoding: 'Binary' }), {
    settings: { namePrefix: 'dev-' },
  });
  expect(codes).toEqual(['note not-owned']);
  expect(resource).toEqual({
    google_pubsub_topic: { orders: { name: 'dev-orders', schema_settings: { schema, encoding: 'BINARY' } } },
  });
});

test.each<[string, object, object | null, string, string]>([
  [
    'the message names it',
    { ...avro(order), ...named('from-message'), contentType: 'application/json' },
    null,
    'from-message',
    'JSON',
  ],
  ['nothing names it', avro(order), { encoding: 'json' }, 'orders', 'JSON'],
  ['nothing gives the encoding', avro(order), { name: 'order' }, 'order', 'BINARY'],
])('where %s', (_, message, settings, name, encoding) => {
  expect(synthesize(shop(message, settings)).resource.google_pubsub_topic.orders.schema_settings).toEqual({
    schema: `\${google_pubsub_schema.${name}.id}`,
    encoding,
  });
});

test('a payload alone is not enforced, and a note says how to', () => {
  const { resource, codes } = synthesize(shop(avro(order), null));
  expect([Object.keys(resource), codes]).toEqual([['google_pubsub_topic'], ['note no-resource']]);
});

test('JSON Schema cannot be enforced', () => {
  const warnings = ['pubsub-unenforceable-schema'];
  const payload = { type: 'object' };
  expect(synthesize(shop({ payload }, { encoding: 'json' }), { warnings }).resource).toEqual({
    google_pubsub_topic: { orders: { name: 'orders' } },
  });
  const { resource, diagnostics } = synthesize(shop({ payload }, { name: 'projects/p/schemas/order' }), { warnings });
  expect(resource.google_pubsub_topic.orders.schema_settings.schema).toBe('projects/p/schemas/order');
  expect(diagnostics.map(({ message }) => message).join()).toMatch(/cannot enforce JSON Schema.*must exist already/);
});

test('revision bounds survive the prebuilt class, and raise the floor of the provider', () => {
  const bounds = { name: 'order', encoding: 'json', firstRevisionId: '01234567', lastRevisionId: '{last}' };
  const options = { variables: { last: '89abcdef' }, warnings: ['pubsub-revision-unknown'] };
  const { stack } = synthesize(shop(avro(order), bounds), options);
  expect(stack.resource.google_pubsub_topic.orders.schema_settings).toMatchObject({
    first_revision_id: '01234567',
    last_revision_id: '89abcdef',
  });
  expect(stack.terraform.required_providers.google.version).toBe('>= 7.37.0, < 8.0.0');
});

test.each<[string, object, string]>([
  [
    'an import',
    protobuf('syntax = "proto3"; import "google/protobuf/timestamp.proto"; message A {}'),
    'pubsub-invalid-schema',
  ],
  ['two messages', protobuf('syntax = "proto3"; message A {} message B {}'), 'pubsub-invalid-schema'],
  [
    'an enum beside the message',
    protobuf('syntax = "proto3"; message A {} enum B { C = 0; }'),
    'pubsub-invalid-schema',
  ],
  ['a union', avro([record('A'), record('B')]), 'pubsub-invalid-schema'],
  ['more than 300 KB', avro({ ...order, doc: 'x'.repeat(300_000) }), 'pubsub-invalid-schema'],
  ['invalid Avro', avro(record('A', { name: 'a', type: 'text' })), 'invalid-value'],
  ['a missing file', avro({ $ref: 'missing.avsc' }), 'broken-ref'],
  ['a missing file with no format', { payload: { $ref: 'missing.avsc' } }, 'broken-ref'],
  ['a URL', avro({ $ref: 'https://schemas.invalid/order.avsc' }), 'forbidden-ref'],
  ['a missing message', { $ref: '#/nowhere' }, 'broken-ref'],
])('refuses %s', (_, message, code) => {
  expect(check(shop(message)).codes.filter((found) => found.startsWith('error'))).toEqual([`error ${code}`]);
});

test('one name with two definitions is an error that shows both', () => {
  const { compilation, codes } = check(
    pubsub('Shop', { orders: channel(avro(order)), carts: channel(avro(record('Cart'))) }),
  );
  expect(codes).toEqual(['error pubsub-schema-mismatch']);
  expect(compilation.diagnostics[0]!.related).toHaveLength(1);
});

test("a message that names another schema than its topic's gets a warning", () => {
  expect(check(shop({ ...avro(order), ...named('other') })).codes).toEqual(['warning pubsub-schema-mismatch']);
});

test('senders that name different schemas for one topic are an error', () => {
  const other = pubsub('Other', { orders: channel({ ...avro(record('B')), ...named('other') }, null) });
  expect(check({ 'a.yaml': shop(avro(order)), 'b.yaml': other }).codes).toEqual(['error pubsub-schema-mismatch']);
});
