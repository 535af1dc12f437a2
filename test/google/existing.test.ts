import { diff } from '../review/support';
import { edgesOf } from '../support';
import { check, pubsub, receiving, runningAs, subscription, synthesize, topic } from './support';

describe('a subscription that a channel lists', () => {
  const listing = (infra: object) =>
    pubsub('Shop', { orders: topic({ 'x-infra': { subscriptions: { audit: infra } } }) });

  test('is created, and has no reader and no grant', () => {
    const result = synthesize(listing({ ackDeadline: 30, expiresAfter: '31d' }), {
      settings: { applications: runningAs('shop') },
    });
    expect(Object.keys(result.resource).sort()).toEqual(['google_pubsub_subscription', 'google_pubsub_topic']);
    expect(result.resource.google_pubsub_subscription.audit).toMatchObject({
      ack_deadline_seconds: 30,
      expiration_policy: { ttl: '2678400s' },
    });
    expect(edgesOf(result)).toEqual(['pubsub-topic:orders route pubsub-subscription:audit']);
  });

  test('keeps its settings when an application names it, which may then pull', () => {
    const files = {
      'shop.yaml': listing({ filter: 'attributes:a' }),
      'audit.yaml': pubsub('Audit', { orders: { receive: subscription({ name: 'audit' }) } }),
    };
    const { resource } = synthesize(files, { settings: { applications: runningAs('audit') } });
    expect(resource.google_pubsub_subscription).toEqual({ audit: expect.objectContaining({ filter: 'attributes:a' }) });
    expect(Object.keys(resource.google_pubsub_subscription_iam_member)).toHaveLength(1);
  });

  test('is warned of if it would expire before its messages do', () => {
    expect(check(listing({ expiresAfter: '1d' })).codes).toEqual(['warning pubsub-invalid-subscription']);
  });
});

test('grantServiceAgent: false leaves its grants out, and names them', () => {
  const { resource, codes } = synthesize(receiving({ deadLetter: true }), {
    settings: { google: { grantServiceAgent: false } },
  });
  expect(Object.keys(resource).sort()).toEqual(['google_pubsub_subscription', 'google_pubsub_topic']);
  expect(codes).toEqual(['note pubsub-grant-needed', 'note pubsub-grant-needed']);
});

test('labels are left alone only while they are as they were found', () => {
  const settings = { overrides: { pubsubTopic: { orders: { asFound: { labels: { team: 'web' } } } } } };
  const lifecycle = (team: string, warnings: string[]) =>
    synthesize(pubsub('Shop', { orders: topic({ labels: { team } }) }), { settings, warnings }).resource
      .google_pubsub_topic.orders.lifecycle;
  expect(lifecycle('web', [])).toEqual({ ignore_changes: ['labels'] });
  expect(lifecycle('data', ['ignored-setting'])).toBeUndefined();
});

describe('formerly', () => {
  const settings = { applications: runningAs('shop') };
  const before = receiving({ name: 'old', filter: 'attributes:a', deadLetter: true });
  const successor = { name: 'new', filter: 'attributes:b', ordered: true, deadLetter: true };
  const during = receiving({ ...successor, formerly: 'old' });

  test('keeps every resource of the old subscription, and its filter and ordering', () => {
    const [was, is] = [before, during].map((input) => synthesize(input, { settings }));
    for (const [type, resources] of Object.entries<object>(was!.resource))
      expect(Object.keys(is!.resource[type])).toEqual(expect.arrayContaining(Object.keys(resources)));
    const { old, new: fresh } = is!.resource.google_pubsub_subscription;
    expect(old.lifecycle.ignore_changes).toEqual(
      expect.arrayContaining(['filter', 'enable_message_ordering', 'topic']),
    );
    expect(fresh).toMatchObject({ filter: 'attributes:b', enable_message_ordering: true });
    expect(is!.codes).toEqual(['note pubsub-renamed-subscription']);
  });

  test('makes the first step lose nothing, and the second the one that is flagged', () => {
    const losses = (from: object, to: object) =>
      diff(from as any, to as any)
        .changes.filter(({ risk }: any) => risk === 'data-loss')
        .map(({ address }: any) => address);
    expect(losses(before, during)).toEqual([]);
    expect(losses(during, receiving(successor))).toContain('google_pubsub_subscription.old');
  });

  test('can be given by an override, and cannot be the own name', () => {
    const named = (formerly: string) => ({ settings: { overrides: { pubsubSubscription: { new: { formerly } } } } });
    const { resource } = synthesize(receiving({ name: 'new' }), named('old'));
    expect(Object.keys(resource.google_pubsub_subscription).sort()).toEqual(['new', 'old']);
    expect(check(receiving({ name: 'new' }), named('new')).codes).toEqual(['error invalid-value']);
  });
});
