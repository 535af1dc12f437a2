import { diff } from '../review/support';
import { check, document, document2, edgesOf, synthesize } from '../support/without-assumptions';
import { all, billingWith, grantsOf, onSolace, queuesOf, serverIn, subscriptionsOf, types, viaQueue } from './support';

test('a queue is open, owned by its reader, and subscribed to the address', () => {
  const result = synthesize(billingWith());
  expect(result.resource[types.queue]).toEqual({
    shop__billing: {
      msg_vpn_name: 'shop',
      queue_name: 'billing',
      ingress_enabled: true,
      egress_enabled: true,
      owner: 'billing',
      permission: 'no-access',
      depends_on: [`${types.username}.shop__billing`],
    },
  });
  expect(all(result.resource, 'subscription')).toEqual([
    {
      msg_vpn_name: 'shop',
      queue_name: 'billing',
      subscription_topic: 'orders/placed',
      depends_on: [`${types.queue}.shop__billing`],
    },
  ]);
  expect(result.codes).toEqual([]);
  expect(edgesOf(result)).toEqual([
    'solace-vpn:shop route solace@shop:billing if orders/placed',
    'solace@shop:billing receive application:billing',
  ]);
});

test.each(['maxMsgSpoolSize', 'maxMsgSpoolUsage'])('every field becomes its argument, with %s', (spool) => {
  const infra = {
    maxMsgSize: 1000,
    partitionCount: 4,
    respectMsgPriority: true,
    maxRedeliveryCount: 3,
    deadMsgQueue: 'dead',
  };
  const { resource } = synthesize(
    billingWith({ accessType: 'nonexclusive', [spool]: '250', maxTtl: '60', 'x-infra': infra }),
  );
  expect(queuesOf(resource).billing).toMatchObject({
    access_type: 'non-exclusive',
    max_msg_spool_usage: 250,
    max_ttl: 60,
    respect_ttl_enabled: true,
    max_msg_size: 1000,
    partition_count: 4,
    respect_msg_priority_enabled: true,
    max_redelivery_count: 3,
    dead_msg_queue: 'dead',
  });
});

test.each<[object, string]>([
  [{ maxMsgSpoolSize: 1, maxMsgSpoolUsage: 2 }, 'error conflicting-settings'],
  [{ maxMsgSpoolUsage: 6_000_001 }, 'error out-of-range'],
  [{ maxMsgSpoolSize: '0' }, 'warning solace-last-value-queue'],
  [{ maxTtl: '1h' }, 'error invalid-value'],
  [{ maxTtl: 5, 'x-infra': { respectTtl: false } }, 'warning ignored-setting'],
  [{ accessType: 'shared' }, 'error invalid-value'],
  [{ 'x-infra': { partitionCount: 2 } }, 'warning ignored-setting'],
  [{ 'x-infra': { permission: 'delete' } }, 'warning unknown-key'],
  [{ 'x-infra': { deadMsgQueue: 'billing' } }, 'error dead-letter-loop'],
  [{ 'x-infra': { deadMsgQueue: '{env}-dead' } }, 'error unresolved-parameter'],
  [{ maxRedeliveryCount: 2 }, 'warning misplaced-key'],
  [{ name: 'a;b' }, 'error illegal-name'],
  [{ name: '#P2P/x' }, 'error illegal-name'],
  [{ name: 'x'.repeat(201) }, 'error illegal-name'],
  [{ name: '{env}' }, 'error unresolved-parameter'],
  [{ topicSubscriptions: ['order/placed'] }, 'warning no-consumer'],
])('%j gives %s', (queue, code) => expect(check(billingWith(queue)).codes).toEqual([code]));

test('a fault in what only clients read is no error', () => {
  const destinations = [{ deliveryMode: 'fast', queue: { name: 'billing' } }];
  const input = onSolace('Billing', { a: { receive: { solace: { destinations, priority: { $ref: '#/none' } } } } });
  expect(check(input).codes).toEqual(['warning invalid-value']);
});

test('channels that share a queue and a subscription give one of each', () => {
  const receive = viaQueue({ name: 'accounts', topicSubscriptions: ['account/*/v1/*'] });
  const { resource } = synthesize(
    onSolace('Core', { 'account/opened/v1/{id}': { receive }, 'account/closed/v1/{id}': { receive } }),
  );
  expect(subscriptionsOf(resource)).toEqual(['accounts account/*/v1/*']);
});

test('a queue on a sending operation is created, and the one who receives from it may read', () => {
  const orders = onSolace('Orders', { 'orders/placed': { send: viaQueue({ name: 'billing' }) } });
  const alone = synthesize(orders);
  expect([alone.codes, queuesOf(alone.resource).billing.owner]).toEqual([['note solace-unread-queue'], 'orders']);
  const { resource } = synthesize({ 'a.yaml': orders, 'b.yaml': billingWith() });
  expect(queuesOf(resource).billing).toMatchObject({ owner: 'billing', permission: 'no-access' });
  expect([subscriptionsOf(resource), grantsOf(resource)]).toEqual([
    ['billing orders/placed'],
    ['orders publish orders/placed'],
  ]);
});

test('an enum in the name makes a queue for each value, with its own subscription', () => {
  const channel = { parameters: { region: { enum: ['eu', 'us'] } }, receive: viaQueue({ name: 'billing-{region}' }) };
  const { resource } = synthesize(onSolace('Billing', { 'orders/{region}/{id}': channel }));
  expect(subscriptionsOf(resource)).toEqual(['billing-eu orders/eu/*', 'billing-us orders/us/*']);
});

test('a queue without a name is called after the address, and two readers must name theirs', () => {
  const reader = (title: string) => onSolace(title, { 'orders/{id}/placed': { receive: viaQueue() } });
  const { resource, codes } = synthesize(reader('Billing'));
  expect([subscriptionsOf(resource), codes]).toEqual([['orders/-/placed orders/*/placed'], ['note derived-name']]);
  expect(check({ 'a.yaml': reader('A'), 'b.yaml': reader('B') }).codes).toContain('error name-collision');
});

test('two documents that disagree about a queue are both shown', () => {
  const other = onSolace('Orders', { 'orders/placed': { send: viaQueue({ name: 'billing', maxTtl: 1 }) } });
  const { compilation, codes } = check({ 'a.yaml': billingWith({ maxTtl: 2 }), 'b.yaml': other });
  const { at, related } = compilation.diagnostics.find(({ severity }) => severity === 'error') as any;
  expect([codes, at.file.name, related[0].at.file.name]).toEqual([['error conflicting-settings'], 'b.yaml', 'a.yaml']);
});

test('a queue that is not ours is left alone, and still subscribed', () => {
  const { resource } = synthesize(billingWith({ 'x-infra': { owned: false } }, { dmqEligible: true }));
  expect([queuesOf(resource), subscriptionsOf(resource)]).toEqual([{}, ['billing orders/placed']]);
});

describe('a channel that is a queue', () => {
  const bindings = { solace: { 'x-infra': { queue: {} } } };
  const worker = onSolace('Worker', { jobs: { bindings, receive: true } });

  test('is published to directly', () => {
    const result = synthesize({ 'a.yaml': onSolace('Api', { jobs: { bindings, send: true } }), 'b.yaml': worker });
    expect(queuesOf(result.resource).jobs.owner).toBe('worker');
    expect([subscriptionsOf(result.resource), grantsOf(result.resource)]).toEqual([[], ['api publish #P2P/QUE/jobs']]);
    expect(edgesOf(result)).toEqual([
      'application:api send solace@shop:jobs',
      'solace@shop:jobs receive application:worker',
    ]);
  });

  test("is someone else's if it is only received from", () => expect(check(worker).codes).toEqual(['note not-owned']));

  test('gets nothing from a sender that takes it for a topic', () => {
    expect(check({ 'a.yaml': onSolace('Api', { jobs: { send: true } }), 'b.yaml': worker }).codes).toContain(
      'warning no-consumer',
    );
  });
});

describe('dead messages', () => {
  test('dmqEligible gives a queue that exists first, keeps them, and is read by the same client', () => {
    const settings = { defaults: { solaceQueue: { maxTtl: 60, maxRedeliveryCount: 5 } } };
    const result = synthesize(billingWith({}, { dmqEligible: true }), { settings });
    const { billing, 'billing-dmq': dmq, ...others } = queuesOf(result.resource);
    expect(billing).toMatchObject({ dead_msg_queue: 'billing-dmq', max_ttl: 60, max_redelivery_count: 5 });
    expect(billing.depends_on).toContain(`${types.queue}.shop__billing-dmq`);
    expect(dmq).toEqual({
      msg_vpn_name: 'shop',
      queue_name: 'billing-dmq',
      ingress_enabled: true,
      egress_enabled: true,
      owner: 'billing',
      permission: 'no-access',
      depends_on: [`${types.username}.shop__billing`],
    });
    expect(others).toEqual({});
    expect(edgesOf(result)).toContain('solace@shop:billing dead-letter solace@shop:billing-dmq');
  });

  test("a sender's dmqEligible and timeToLive reach the queues of other documents that get its messages", () => {
    const { resource } = synthesize({
      'a.yaml': onSolace('Orders', { 'orders/{event}': { send: { solace: { dmqEligible: true, timeToLive: 5000 } } } }),
      'b.yaml': billingWith(),
      'c.yaml': onSolace('Stock', { 'stock/low': { receive: viaQueue({ name: 'stock' }) } }),
    });
    expect(
      all(resource, 'queue').map((queue) => [queue.queue_name, queue.dead_msg_queue, queue.respect_ttl_enabled]),
    ).toEqual([
      ['billing', 'billing-dmq', true],
      ['billing-dmq', undefined, undefined],
      ['stock', undefined, undefined],
    ]);
  });

  test.each<[object, string[]]>([
    [{ defaults: { solaceQueue: { deadMsgQueue: true } } }, ['billing', 'billing-dmq']],
    [{ defaults: { solaceQueue: { deadMsgQueue: '#DEAD_MSG_QUEUE' } } }, ['#DEAD_MSG_QUEUE', 'billing']],
    [{ overrides: { solaceQueue: { '*': { deadMsgQueue: true } } } }, ['billing', 'billing-dmq']],
  ])('%j satisfies the house rule', (tuning, names) => {
    const rules = { requireDeadLetterQueue: true };
    expect(check(billingWith(), { settings: { rules } }).codes).toEqual(['error rule-dead-letter']);
    expect(
      Object.keys(queuesOf(synthesize(billingWith(), { settings: { rules, ...tuning } }).resource)).sort(),
    ).toEqual(names);
  });

  test('another application can read them', () => {
    const repair = onSolace('Repair', {
      'billing-dmq': { bindings: { solace: { 'x-infra': { queue: {} } } }, receive: true },
    });
    const { resource, codes } = synthesize({ 'a.yaml': billingWith({}, { dmqEligible: true }), 'b.yaml': repair });
    expect([queuesOf(resource)['billing-dmq'].owner, codes]).toEqual(['repair', []]);
  });
});

describe('message VPNs', () => {
  const channels = { a: { receive: viaQueue({ name: 'q' }) } };
  const bare = document('Bare', channels);
  const vpnsIn = ({ resource }: any) => all(resource, 'queue').map((queue) => queue.msg_vpn_name);

  test('without any, it is the default one', () => {
    const result = synthesize(bare);
    expect([vpnsIn(result), result.codes]).toEqual([['default'], ['note solace-default-vpn']]);
  });

  test('a document without one joins the others, unless they differ', () => {
    const files = { 'a.yaml': bare, 'b.yaml': onSolace('B', { a: { send: true } }) };
    expect(vpnsIn(synthesize(files))).toEqual(['shop']);
    const third = document('C', { a: { send: true } }, { servers: { broker: serverIn('other') } });
    expect(check({ ...files, 'c.yaml': third }).codes).toEqual(['error solace-ambiguous-vpn']);
  });

  test('the configuration selects a server, or wins over all', () => {
    const input = document('A', channels, { servers: { dev: serverIn('dev'), prod: serverIn('prod') } });
    expect(vpnsIn(synthesize(input, { warnings: ['solace-several-vpns'] }))).toEqual(['dev', 'prod']);
    expect(vpnsIn(synthesize(input, { settings: { servers: ['prod'] } }))).toEqual(['prod']);
    expect(vpnsIn(synthesize(input, { settings: { solace: { msgVpn: 'mine' } } }))).toEqual(['mine']);
  });

  test('it takes variables, the misspelling of 0.2.0, and no wildcard', () => {
    const on = (solace: object) =>
      document('A', channels, { servers: { s: { host: 'h', protocol: 'smfs', bindings: { solace } } } });
    expect(vpnsIn(synthesize(on({ msgVpn: 'shop-{env}' }), { settings: { variables: { env: 'dev' } } }))).toEqual([
      'shop-dev',
    ]);
    expect(vpnsIn(synthesize(on({ msvVpn: 'old' }), { warnings: ['other-spelling'] }))).toEqual(['old']);
    expect(check(on({ msgVpn: '{env}' })).codes).toEqual(['error unresolved-parameter']);
    expect(check(on({ msgVpn: 'a*' })).codes).toEqual(['error illegal-name']);
  });
});

test('2.x and 3.x, order, keys and JSON give the same bytes', () => {
  const root = { servers: { broker: serverIn('shop') } };
  const first = {
    address: 'a/{id}',
    receive: viaQueue({ name: 'q', topicSubscriptions: ['a/*', 'b/>'] }, { dmqEligible: true }),
  };
  const second = { address: 'c', send: true as const };
  expect(
    synthesize({ 'z.json': document2('App', { y: second, x: first }, root) }).files.get('stacks/solace/cdk.tf.json'),
  ).toBe(synthesize(document('App', { one: first, two: second }, root)).files.get('stacks/solace/cdk.tf.json'));
});

test('names stay text, and those of JavaScript are ordinary', () => {
  const { resource, stack } = synthesize(
    onSolace('Constructor', {
      'a/%{x/b': { receive: viaQueue({ name: '__proto__' }) },
      'a/${y': { receive: viaQueue({ name: 'constructor' }) },
    }),
  );
  expect(subscriptionsOf(resource)).toEqual(['__proto__ a/%%{x/b', 'constructor a/$${y']);
  expect(Object.values(stack.output.constructor.value.queues)).toHaveLength(2);
});

describe('settings from the configuration', () => {
  const tuned = (input: any, settings: object) => queuesOf(synthesize(input, { settings }).resource);

  test('a default that does not suit a queue is passed over in silence', () => {
    const defaults = { solaceQueue: { partitionCount: 3, maxTtl: 60 } };
    const { billing } = tuned(billingWith({ 'x-infra': { respectTtl: false } }), { defaults });
    expect([billing.partition_count, billing.max_ttl]).toEqual([undefined, undefined]);
    expect(tuned(billingWith({ accessType: 'nonexclusive' }), { defaults }).billing).toMatchObject({
      partition_count: 3,
      max_ttl: 60,
    });
  });

  test('respectTtl reaches a dead message queue as an override, and not as a default', () => {
    const expires = (settings: object) =>
      tuned(billingWith({}, { dmqEligible: true }), settings)['billing-dmq'].respect_ttl_enabled;
    expect(expires({ defaults: { solaceQueue: { respectTtl: true } } })).toBeUndefined();
    expect(expires({ overrides: { solaceQueue: { 'billing-dmq': { respectTtl: true } } } })).toBe(true);
  });

  test('the name of a dead message queue takes variables', () => {
    const queues = tuned(billingWith({ 'x-infra': { deadMsgQueue: '{env}-dead' } }), { variables: { env: 'dev' } });
    expect(Object.keys(queues).sort()).toEqual(['billing', 'dev-dead']);
    expect(queues.billing.dead_msg_queue).toBe('dev-dead');
  });

  test('diff does not call a change of passwords safe', () => {
    const [input, off] = [billingWith(), { solace: { passwords: false } }];
    const risks = (settings: object, newSettings: object) =>
      diff(input, input, { settings, newSettings }).changes.map(({ risk }) => risk);
    expect(risks({}, off)).toEqual(['access']);
    expect(risks(off, {})).toEqual(['delivery']);
  });
});

test("a sender's queue that misses what it sends is a warning", () => {
  const send = viaQueue({ name: 'billing', topicSubscriptions: ['order/placed'] });
  expect(check(onSolace('Orders', { 'orders/placed': { send } })).codes).toContain('warning no-consumer');
});
