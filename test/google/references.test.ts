import { check, synthesize } from '../support';
import { account, avro, pubsub, receiving, record, subscription, topic } from './support';

/** Only the first document is ours. */
const beside = (ours: object, partner: object, settings: object = {}) =>
  synthesize(
    { 'ours.yaml': ours, 'partner.yaml': partner },
    { warnings: 'any', settings: { documents: ['ours.yaml'], references: ['partner.yaml'], ...settings } },
  );
const ignored = ({ diagnostics }: ReturnType<typeof beside>) =>
  diagnostics.filter(({ code }) => code === 'ignored-setting').map(({ message }) => message);

const ourTopic = pubsub('Shop', { orders: { send: true, ...topic({ 'x-infra': { owned: true } }) } });
const partner = (channel: object) => pubsub('Partner', { orders: { send: true, ...channel } });
const key = 'projects/p/locations/l/keyRings/r/cryptoKeys/k';

describe('a reference cannot set', () => {
  test.each([
    ['retention', topic({ messageRetentionDuration: '1d' }), '"messageRetentionDuration"'],
    [
      'schema',
      { messages: { m: avro(record('A')) }, ...topic({ schemaSettings: { name: 'abc' } }) },
      '"schemaSettings"',
    ],
    [
      'schema, through a message',
      { messages: { m: { ...avro(record('A')), ...topic({ schema: { name: 'abc' } }) } } },
      'the schema "abc"',
    ],
  ])("our topic's %s", (_, channel, what) => {
    const result = beside(ourTopic, partner(channel));
    expect(result.resource).toEqual(synthesize(ourTopic).resource);
    expect(ignored(result)).toEqual([
      `Pub/Sub topic "orders" is created here, so ${what} from a reference has no effect on it.`,
    ]);
  });

  test('the dead letters of a subscription that it shares with us', () => {
    const ours = receiving({ name: 'work', owned: true });
    const theirs = pubsub('Partner', { orders: { receive: subscription({ name: 'work', deadLetter: true }) } });
    const result = beside(ours, theirs);
    expect(result.resource).toEqual(synthesize(ours).resource);
    expect(ignored(result)).toEqual([expect.stringContaining('"deadLetter" from a reference')]);
  });

  test.each([
    [{}, undefined, 1],
    [{ ordered: true }, true, 0],
    [{ ordered: false }, undefined, 0],
  ])('the ordering of our subscription with %j', (infra, ordering, warnings) => {
    const ours = pubsub('Shop', { orders: { receive: subscription(infra) } });
    const result = beside(ours, partner({ messages: { m: topic({ orderingKey: 'id' }) } }));
    expect(result.resource.google_pubsub_subscription['shop-orders'].enable_message_ordering).toBe(ordering);
    expect(ignored(result)).toHaveLength(warnings);
    // One that was deployed with the reference's ordering must not be replaced.
    expect(result.resource.google_pubsub_subscription['shop-orders'].lifecycle).toEqual(
      warnings ? { ignore_changes: ['enable_message_ordering'] } : undefined,
    );
  });

  test('the retention or dead letters of our subscription, by sending its own dead letters to the topic', () => {
    const ours = pubsub('Shop', { failed: { receive: subscription({ name: 'failed' }) } });
    const theirs = partner({ receive: subscription({ deadLetter: { topic: 'failed' } }) });
    const result = beside(ours, theirs, {
      defaults: { pubsubSubscription: { deadLetter: true, filter: 'attributes:a' } },
    });
    const { failed } = result.resource.google_pubsub_subscription;
    expect(failed.message_retention_duration).toBeUndefined();
    expect(failed.dead_letter_policy).toBeDefined();
    expect(failed.lifecycle).toEqual({ ignore_changes: ['filter', 'message_retention_duration'] });
    expect(ignored(result)).toEqual([expect.stringContaining('the use of its topic for dead letters')]);
  });

  test('the key or regions of our dead-letter topic, which an override can', () => {
    const ours = pubsub('Shop', { orders: { receive: subscription({ deadLetter: { topic: 'failed' } }) } });
    const regions = { allowedPersistenceRegions: ['us-east1'] };
    const theirs = partner(topic({ messageStoragePolicy: regions, 'x-infra': { kmsKey: key } }));
    const result = beside(ours, theirs);
    expect(result.resource.google_pubsub_topic.failed).toEqual({
      ...synthesize(ours).resource.google_pubsub_topic.failed,
      lifecycle: { ignore_changes: ['kms_key_name'] },
    });
    expect(ignored(result)).toHaveLength(2);

    const settled = beside(ours, theirs, { overrides: { pubsubTopic: { failed: { ...regions, kmsKey: key } } } });
    expect(settled.resource.google_pubsub_topic.failed.kms_key_name).toBe(key);
    expect(ignored(settled)).toEqual([]);
  });
});

describe('a project that only a reference names', () => {
  const theirs = partner({ address: 'projects/theirs/topics/orders' });
  const reading = (address: string) => pubsub('Shop', { in: { address, receive: subscription({ name: 'work' }) } });
  const codesOf = (ours: object, google?: object) =>
    check(
      { 'ours.yaml': ours, 'partner.yaml': theirs },
      { settings: { documents: ['ours.yaml'], references: ['partner.yaml'], google } },
    ).codes.filter((code) => !code.startsWith('note'));
  const topicOf = (ours: object, google: object) =>
    beside(ours, theirs, { google }).resource.google_pubsub_subscription.work.topic;

  test.each([
    ['topic', ourTopic],
    ['subscription', reading('orders')],
  ])('is neither given to our %s nor taken from it, until google.project decides', (_, ours) => {
    expect(codesOf(ours)).toEqual(['error pubsub-unsettled-project']);
    expect(codesOf(ours, { project: 'theirs' })).toEqual([]);
  });

  test('moves no path of ours, until google.ownProjects decides', () => {
    const ours = reading('projects/theirs/topics/prices');
    expect(codesOf(ours, { project: 'dev' })).toEqual(['error pubsub-unsettled-project']);
    expect(topicOf(ours, { project: 'dev', ownProjects: ['theirs'] })).toBe('projects/dev/topics/prices');
    expect(topicOf(ours, { project: 'dev', ownProjects: [] })).toBe('projects/theirs/topics/prices');
  });

  test("leaves the reference's own topic where its run puts it, with a warning", () => {
    const ours = reading('projects/theirs/topics/orders');
    expect(codesOf(ours)).toEqual([]);
    expect(codesOf(ours, { project: 'dev' })).toEqual(['warning pubsub-project-replaced']);
    expect(topicOf(ours, { project: 'dev' })).toBe('projects/dev/topics/orders');
    expect(codesOf(ours, { project: 'dev', ownProjects: ['theirs'] })).toEqual([]);
    expect(topicOf(ours, { project: 'dev', ownProjects: [] })).toBe('projects/theirs/topics/orders');
  });
});

test('our reader of dead letters gets no default deadLetter when a reference takes their source over', () => {
  const ours = pubsub('Shop', {
    orders: { send: true, receive: subscription({ name: 'shared', deadLetter: { topic: 'failed' } }) },
    failed: { receive: subscription({ name: 'reader' }) },
  });
  const theirs = pubsub('Alpha', { orders: { receive: subscription({ name: 'shared', ackDeadline: 20 }) } });
  const { resource } = beside(ours, theirs, { defaults: { pubsubSubscription: { deadLetter: true } } });
  expect(Object.keys(resource.google_pubsub_subscription)).toEqual(['reader']);
  expect(resource.google_pubsub_subscription.reader.dead_letter_policy).toBeUndefined();
});

describe('the subscription that keeps our dead letters', () => {
  const toFailed = { deadLetter: { topic: 'failed' } };
  const ours = receiving(toFailed);
  const reading = (infra: object) =>
    pubsub('Alpha', { failed: { receive: subscription({ name: 'failed', ...infra }) } });

  test('stays when a reference says that it exists', () => {
    const result = beside(ours, reading({ owned: false }));
    expect(result.resource).toEqual(synthesize(ours).resource);
    expect(ignored(result)).toEqual([expect.stringContaining('"owned: false" from a reference')]);
  });

  test('stays when another sender disowns the topic', () => {
    const failed = topic({ 'x-infra': { owned: false } });
    const result = beside(ours, pubsub('Alpha', { failed, other: { send: true, receive: subscription(toFailed) } }));
    expect(result.resource.google_pubsub_subscription.failed.message_retention_duration).toBe('2678400s');
  });

  test("is told to be a reference's if that one creates it", () => {
    const { resource, diagnostics } = beside(ours, reading({}));
    expect(resource.google_pubsub_subscription.failed).toBeUndefined();
    expect(diagnostics.map(({ message }) => message)).toContain(
      'Pub/Sub subscription "failed", which keeps these dead letters, belongs to "alpha", so it must exist already.',
    );
  });
});

test("a grant that a reference's run creates is told", () => {
  const shared = { googleServiceAccount: account('shared') };
  const result = beside(ourTopic, partner({}), { applications: { shop: shared, partner: shared } });
  expect(result.resource.google_pubsub_topic_iam_member).toBeUndefined();
  expect(result.diagnostics.map(({ code, message }) => `${code}: ${message}`)).toEqual([
    `not-owned: "partner" is ${account('shared')} too, so its own run creates the permissions that both applications need.`,
  ]);
});
