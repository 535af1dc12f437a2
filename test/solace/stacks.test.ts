import { parse } from '@cdktf/hcl2json';
import { resourceRisks } from '../../src/platforms';
import { synthesize as filesOf } from '../../stacks/synthesize';
import { findingsOf } from '../review/support';
import { check, synthesize } from '../support/without-assumptions';
import { all, billingWith, onSolace, queuesOf, types, viaQueue } from './support';

const files = {
  'orders.yaml': onSolace('Orders', {
    'orders/placed': { send: { solace: { dmqEligible: true } } },
    'invoices/paid': { receive: viaQueue({ name: 'orders' }) },
  }),
  'billing.yaml': onSolace('Billing', {
    'orders/placed': { receive: viaQueue({ name: 'billing' }) },
    'invoices/paid': { send: true },
  }),
};

test('services that consume each other get stacks without a cycle', () => {
  const { compilation, stacks } = synthesize(files, { settings: { stackPer: 'application' } });
  expect(compilation.environments[0]!.stacks.map(({ name, dependencies }) => [name, dependencies])).toEqual([
    ['solace-billing', []],
    ['solace-billing--wiring', ['solace-billing']],
    ['solace-orders', []],
    ['solace-orders--wiring', ['solace-orders']],
  ]);
  expect(Object.keys(stacks['solace-billing'].variable)).toEqual(['solace_password_billing', 'solace_url']);
});

test("a team's own run gives the same stacks as everyone's", () => {
  const whole = synthesize(files, { settings: { stackPer: 'application' } }).stacks;
  const own = synthesize(files, {
    settings: { stackPer: 'application', documents: ['billing.yaml'], references: ['orders.yaml'] },
  }).stacks;
  expect(own).toEqual({
    'solace-billing': whole['solace-billing'],
    'solace-billing--wiring': whole['solace-billing--wiring'],
  });
  expect(Object.keys(queuesOf(own['solace-billing'].resource))).toEqual(['billing', 'billing-dmq']);
});

test('adoption encodes each part of an id, and a name takes a queue with its subscriptions', () => {
  const input = onSolace('App', { 'a,b/{id}': { send: true, receive: viaQueue({ name: 'q/1' }) } });
  const ids = (adopt: unknown) => synthesize(input, { settings: { adopt } }).stack.import.map(({ id }: any) => id);
  expect(ids(['q/1'])).toEqual(['shop/q%2F1', 'shop/q%2F1/a%2Cb%2F*']);
  expect(ids(true)).toEqual(['shop/app', 'shop/app/smf/a%2Cb%2F*', 'shop/app', 'shop/q%2F1', 'shop/q%2F1/a%2Cb%2F*']);
});

test('protection covers the queues and nothing else', () => {
  const { resource } = synthesize(files, { settings: { protect: true } });
  const guarded = (Object.keys(types) as (keyof typeof types)[]).filter((type) =>
    all(resource, type).some(({ lifecycle }) => lifecycle),
  );
  expect([guarded, all(resource, 'queue').map(({ lifecycle }) => lifecycle.prevent_destroy)]).toEqual([
    ['queue'],
    [true, true, true],
  ]);
});

test('the house rule for names holds for queues, and that for tags does not', () => {
  expect(check(billingWith(), { settings: { rules: { namePattern: 'q\\..*', requireTags: ['team'] } } }).codes).toEqual(
    ['error rule-name'],
  );
});

test('HCL holds the same resources', async () => {
  const { compilation, resource } = synthesize(files);
  const [, hcl] = [...filesOf(compilation, { hcl: true })].find(([path]) => path.endsWith('.tf'))!;
  const parsed = (await parse('main.tf', hcl)).resource;
  for (const type of Object.keys(resource)) expect(Object.keys(parsed[type])).toEqual(Object.keys(resource[type]));
  expect(parsed[types.queue].shop__billing).toMatchObject([{ dead_msg_queue: 'billing-dmq', egress_enabled: true }]);
});

describe('risks', () => {
  const ttl = (max_ttl: number) => ({ respect_ttl_enabled: true, max_ttl });

  test.each<[any, any, string[]]>([
    [{}, ttl(60), ['data-loss']],
    [ttl(60), ttl(30), ['data-loss']],
    [ttl(30), ttl(0), []],
    [{}, { respect_ttl_enabled: true }, ['data-loss']],
    [{ max_ttl: null, max_msg_spool_usage: null }, { max_ttl: 5, max_msg_spool_usage: 5000 }, []],
    [{}, { max_msg_spool_usage: 100 }, ['data-loss']],
    [{ partition_count: 4 }, { partition_count: 2 }, ['data-loss']],
    [{ dead_msg_queue: 'a' }, {}, ['data-loss']],
    [{}, { max_redelivery_count: 3 }, ['data-loss']],
    [{}, { max_redelivery_count: 3, dead_msg_queue: 'a' }, []],
    [{}, { max_msg_size: 100 }, ['delivery']],
    [{ access_type: 'non-exclusive' }, {}, ['delivery']],
    [{ owner: 'a' }, { owner: 'b' }, ['delivery']],
    [{ owner: 'a' }, { owner: 'b', permission: 'consume' }, []],
    [{ permission: 'consume' }, { permission: 'no-access' }, ['delivery']],
  ])('from %j to %j is %j', (before, after, risks) =>
    expect(findingsOf('solacebroker_msg_vpn_queue', before, after).map(({ risk }) => risk)).toEqual(risks),
  );

  test('queues, usernames and exceptions tell their grants', () => {
    const { resource } = synthesize(onSolace('App', { a: { send: true, receive: viaQueue({ name: 'q' }) } }), {
      settings: { defaults: { solaceQueue: { permission: 'consume' } } },
    });
    const grants = Object.entries<any>(resource).flatMap(([type, byName]) =>
      Object.values<any>(byName).flatMap((args) => resourceRisks.get(type)!.grants?.(args) ?? []),
    );
    expect(grants.map(({ who, action, on }) => `${who}: ${action} ${on}`)).toEqual([
      'ACL profile app: publish topic a in shop',
      'client app: connect ACL profile app in shop',
      'client app: own queue q in shop',
      'every client of the VPN: read-only queue q in shop',
      'every client of the VPN: consume queue q in shop',
    ]);
  });
});

test('a client is adopted by its VPN and application', () => {
  const { stack } = synthesize(files, { settings: { adopt: ['shop/orders', 'shop/orders/*'] } });
  expect(stack.import.map(({ to }: any) => to.split('.')[0])).toEqual([types.profile, types.publish, types.username]);
});
