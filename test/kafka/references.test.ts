import { check, document, synthesize } from '../support';
import { avro, byField, record, topicWith, withRegistry } from './support';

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
