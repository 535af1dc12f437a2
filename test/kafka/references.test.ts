import { check, document, synthesize } from '../support';
import { avro, byField, record, server, topicWith, withRegistry } from './support';

const asReference = { documents: ['ours.yaml'], references: ['partner.yaml'] };

function beside(ours: object, partner: object, settings: object = {}) {
  const { resource, diagnostics, flow } = synthesize(
    { 'ours.yaml': ours, 'partner.yaml': partner },
    { settings: { ...asReference, ...settings }, warnings: 'any' },
  );
  const warnings = diagnostics.filter(({ severity }) => severity === 'warning');
  expect(warnings.filter(({ code }) => code !== 'ignored-setting')).toEqual([]);
  return { resource, flow, topics: byField(resource.kafka_topic, 'name'), warnings: warnings.map((w) => w.message) };
}

const failingInto = (deadLetterTopic: string) => ({ kafka: { groupId: 'g', 'x-infra': { deadLetterTopic } } });
const large = { kafka: { topicConfiguration: { 'max.message.bytes': 5_000_000 } } };

describe('a reference that sends its failed messages to our topic', () => {
  const partner = document('Partner', { parcels: { bindings: large, receive: failingInto('orders') } });
  const defaults = { kafkaTopic: { topicConfiguration: { 'cleanup.policy': 'compact' } } };

  test('sets neither its retention, nor its cleanup, nor its size of messages', () => {
    const { topics, warnings, flow } = beside(topicWith({ partitions: 2 }), partner, { defaults });
    expect(topics.orders.config).toEqual({ 'cleanup.policy': 'compact' });
    expect(flow!.find('kafka', 'orders')!.kind).toBe('topic');
    expect(warnings).toEqual(
      ['cleanup.policy: delete', 'max.message.bytes: 5000000', 'retention.ms: -1'].map((line) =>
        expect.stringContaining(line),
      ),
    );
  });

  test('is no longer reported once the lines are added', () => {
    const ours = topicWith({ topicConfiguration: { 'retention.ms': -1, 'max.message.bytes': 5_000_000 } });
    expect(beside(ours, partner).warnings).toEqual([]);
  });
});

describe('our dead-letter topic', () => {
  const ours = document('Billing', { parcels: { receive: failingInto('failed') } });
  const owner = document('Partner', { parcels: { bindings: large, send: true } });

  test("does not follow the size of messages in a reference's topic, and says so", () => {
    const { topics, warnings } = beside(ours, owner);
    expect(topics.failed.config).toEqual({ 'retention.ms': '-1' });
    expect(warnings).toEqual([expect.stringContaining('max.message.bytes: 5000000')]);
  });

  test('takes that size from an override', () => {
    const { topics, warnings } = beside(ours, owner, { overrides: { kafkaTopic: { failed: large.kafka } } });
    expect([topics.failed.config['max.message.bytes'], warnings]).toEqual(['5000000', []]);
  });

  test("takes no settings from a reference's x-error-topics", () => {
    const errorTopics = { addressTemplate: 'failed', dlq: { topicConfiguration: { 'retention.ms': 1000 } } };
    const partner = document('Partner', { other: { receive: { kafka: { 'x-error-topics': errorTopics } } } });
    const { topics, warnings } = beside(ours, partner);
    expect(topics.failed.config).toEqual({ 'retention.ms': '-1' });
    expect(warnings).toEqual([expect.stringContaining('from a reference has no effect')]);
  });
});

describe("a reference's server", () => {
  const open = server({ security: [{ type: 'plain' }], bindings: { kafka: { schemaRegistryVendor: 'ibm' } } });
  const partner = document('Partner', { parcels: { send: true } }, { servers: { main: open } });
  const ours = (root = {}) => topicWith({}, { send: true, messages: { order: avro(record('Order')) } }, root);
  const kafka = { schemaRegistry: { url: 'https://registry.example.com' } };

  function providersOf(input: object, settings: object = { kafka }) {
    const { stack, diagnostics } = synthesize(
      { 'ours.yaml': input, 'partner.yaml': partner },
      { settings: { ...asReference, ...settings }, warnings: 'any' },
    );
    return { ...stack.provider, hints: diagnostics.flatMap(({ severity, hint }) => (severity === 'note' ? [] : hint)) };
  }

  test('chooses neither TLS, nor the login, nor the vendor, and the lines that would are told', () => {
    expect(providersOf(ours())).toEqual({
      ...synthesize(ours(), { settings: { kafka } }).stack.provider,
      hints: [
        expect.stringContaining('kafka.schemaRegistry.vendor to ibm'),
        expect.stringContaining('kafka.tls to false and kafka.sasl to plain'),
      ],
    });
    const settled = { tls: false, sasl: 'plain', schemaRegistry: { ...kafka.schemaRegistry, vendor: 'ibm' } };
    expect(providersOf(ours(), { kafka: settled }).hints).toEqual([]);
  });

  test('does not unsettle what our own server says', () => {
    const servers = { main: server({ protocol: 'kafka-secure', security: [{ type: 'scramSha512' }] }) };
    expect(providersOf(ours({ servers }), {})).toMatchObject({
      kafka: [{ tls_enabled: true, sasl_mechanism: 'scram-sha512' }],
      hints: [],
    });
  });

  test('is not ours, nor trusted, because we borrow a channel on it', () => {
    const borrowing = {
      ...ours(),
      channels: { ...ours().channels, parcels: { $ref: 'partner.yaml#/channels/parcels' } },
    };
    const { kafka: providers } = providersOf(borrowing, { servers: ['main'], kafka: { trustServers: true } });
    expect(providers).toEqual([{ bootstrap_servers: '${var.kafka_bootstrap_servers}' }]);
  });
});

describe('our subject', () => {
  const sending = (title: string, kafka: object, message: object) =>
    document(title, { orders: { bindings: { kafka }, send: true, messages: { order: message } } }, withRegistry);
  const ours = sending('Orders', { partitions: 2 }, avro(record('Order')));
  const loosening = sending('A partner', {}, avro(record('Order'), { 'x-infra': { compatibility: 'NONE' } }));

  test("takes no compatibility from a reference's message, and says so", () => {
    const { resource, warnings } = beside(ours, loosening);
    expect(resource.schemaregistry_schema['orders-value'].compatibility_level).toBeUndefined();
    expect(warnings).toEqual([expect.stringContaining('the compatibility that "a-partner" gives has no effect')]);
  });

  test("notes the compatibility of another provisioned sender's message", () => {
    expect(check({ 'ours.yaml': ours, 'partner.yaml': loosening }).codes).toContain('note ignored-setting');
  });

  test("keeps its schema beside a reference's", () => {
    const partner = sending('A partner', {}, avro(record('Other')));
    const { resource } = synthesize(
      { 'ours.yaml': ours, 'partner.yaml': partner },
      { settings: asReference, warnings: ['kafka-schema-differs'] },
    );
    expect(JSON.parse(resource.schemaregistry_schema['orders-value'].schema).name).toBe('Order');
  });
});
