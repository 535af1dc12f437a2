import { check, synthesize } from '../support';
import { all, billingWith, onSolace, queuesOf } from './support';

const queuesWith = (settings: object, queue?: object) =>
  queuesOf(synthesize(billingWith(queue), { settings }).resource);

describe('adoption', () => {
  const kept = ({ lifecycle }: any) => lifecycle.ignore_changes;

  test('keeps all that no document or override gives, and a zero is given too', () => {
    const settings = { adopt: ['billing'], overrides: { solaceQueue: { billing: { owner: 'old' } } } };
    const { billing } = queuesWith(settings, { accessType: 'nonexclusive', maxTtl: 0 });
    expect(kept(billing)).toEqual(
      expect.arrayContaining([
        'permission',
        'dead_msg_queue',
        'max_msg_spool_usage',
        'max_bind_count',
        'egress_enabled',
      ]),
    );
    expect(kept(billing).filter((name: string) => ['owner', 'access_type', 'max_ttl'].includes(name))).toEqual([]);
  });

  test('takes nothing from defaults or the profile, and deletes no dead message queue that defaults made', () => {
    const defaults = { solaceQueue: { maxRedeliveryCount: 3, maxTtl: 60 } };
    const queues = queuesWith({
      adopt: ['billing'],
      defaults,
      profile: 'production',
      rules: { requireDeadLetterQueue: true },
    });
    expect(Object.keys(queues.billing).filter((name) => /ttl|redelivery|dead|dmq/.test(name))).toEqual([]);
    expect(queues['billing-dmq']).toEqual(queuesWith({ defaults, profile: 'production' })['billing-dmq']);
    expect(Object.keys(queuesWith({ adopt: true, profile: 'production' }))).toEqual(['billing']);
  });

  test('neither moves dead messages, drops partitions nor starts expiry where defaults completed the document', () => {
    const defaults = { solaceQueue: { deadMsgQueue: 'dead', accessType: 'nonexclusive', respectTtl: false } };
    const input = billingWith({ 'x-infra': { maxRedeliveryCount: 3, partitionCount: 4 } }, { timeToLive: 5 });
    const { billing, ...others } = queuesOf(synthesize(input, { settings: { adopt: true, defaults } }).resource);
    expect([billing.dead_msg_queue, billing.partition_count, billing.respect_ttl_enabled]).toEqual([
      'dead',
      4,
      undefined,
    ]);
    expect(Object.keys(others)).toEqual(['dead']);
  });

  test("tells that the reader may be locked out, and keeps a client's profiles", () => {
    const { resource, codes } = synthesize(billingWith(), { settings: { adopt: true } });
    expect(codes).toContain('note not-adopted');
    expect(kept(all(resource, 'username')[0])).toEqual(
      expect.arrayContaining(['acl_profile_name', 'client_profile_name', 'enabled']),
    );
  });

  test('never adds a permission to a profile that would take it for a ban', () => {
    const sender = onSolace('Orders', { placed: { send: true } });
    const { resource } = synthesize(sender, { settings: { adopt: ['shop/orders'] } });
    expect(kept(all(resource, 'profile')[0])).toContain('publish_topic_default_action');
    expect(JSON.stringify(all(resource, 'publish')[0].lifecycle.precondition)).toContain(
      'shop__orders.publish_topic_default_action',
    );
    const split = synthesize(sender, { settings: { adopt: ['shop/orders'], stackPer: 'application' } });
    expect(kept(all(split.stacks['solace-orders'].resource, 'profile')[0])).not.toContain(
      'publish_topic_default_action',
    );
  });
});

describe('the production profile', () => {
  const profile = 'production';

  test('gives a queue a dead message queue, which has none itself', () => {
    const queues = queuesWith({ profile, production: { deadLetters: { maxAttempts: 8 } } });
    expect(queues.billing).toMatchObject({
      dead_msg_queue: 'billing-dmq',
      max_redelivery_count: 7,
      respect_dmq_eligible_enabled: false,
    });
    expect(Object.keys(queues['billing-dmq']).filter((name) => /redelivery|dead|dmq/.test(name))).toEqual([]);
  });

  test("sets no limit where there is no dead message queue, and leaves a document's own", () => {
    expect(queuesWith({ profile, protect: false }, { 'x-infra': { deadMsgQueue: false } })).toEqual(queuesWith({}));
    expect(queuesWith({ profile, protect: false, production: { deadLetters: false } })).toEqual(queuesWith({}));
    const own = { 'x-infra': { maxRedeliveryCount: 20 } };
    expect(queuesWith({ profile, protect: false }, own)).toEqual(queuesWith({}, own));
  });
});

test('what is assumed is told until it is settled', () => {
  expect(check(billingWith({}, { dmqEligible: true })).codes).toEqual(Array(4).fill('note assumed-default'));
  const settings = {
    solace: { clientProfile: 'guaranteed' },
    applications: { billing: { solaceUsername: 'billing' } },
  };
  const settled = billingWith({ accessType: 'exclusive', 'x-infra': { deadMsgQueue: 'billing-dmq' } });
  expect(check(settled, { settings }).codes).toEqual([]);
});

test('two environments may not share a queue on one broker', () => {
  const codesWith = (url: string) =>
    check(billingWith(), {
      settings: { environments: { dev: { solace: { url: 'https://one.example' } }, prod: { solace: { url } } } },
    }).codes;
  expect(codesWith('https://one.example/')).toContain('error shared-resource');
  expect(codesWith('https://other.example')).not.toContain('error shared-resource');
});
