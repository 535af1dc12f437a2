import { check, document, synthesize } from '../support/without-assumptions';
import { all, billingWith, grantsOf, onSolace, queuesOf, serverIn, types, viaQueue } from './support';

test('an application connects with a password from a variable, and may use only its topics', () => {
  const { resource, stack } = synthesize(
    onSolace('Order Desk', { 'orders/{id}': { send: true }, 'stock/low': { receive: true } }),
  );
  expect(all(resource, 'profile')).toEqual([
    {
      msg_vpn_name: 'shop',
      acl_profile_name: 'order-desk',
      client_connect_default_action: 'allow',
      publish_topic_default_action: 'disallow',
      subscribe_topic_default_action: 'disallow',
    },
  ]);
  expect(all(resource, 'username')).toEqual([
    {
      msg_vpn_name: 'shop',
      client_username: 'order-desk',
      enabled: true,
      password: '${var.solace_password_order_desk}',
      acl_profile_name: 'order-desk',
      depends_on: [`${types.profile}.shop__order-desk`],
    },
  ]);
  expect(stack.variable.solace_password_order_desk.sensitive).toBe(true);
  expect(grantsOf(resource)).toEqual(['order-desk publish orders/*', 'order-desk subscribe stock/low']);
  expect(stack.output['order-desk'].value).toEqual({
    clients: { shop: { username: 'order-desk', aclProfile: 'order-desk' } },
  });
});

test("the broker's address is the configuration's or a variable, never the document's", () => {
  const bare = synthesize(billingWith());
  expect(bare.stack.provider.solacebroker).toEqual([{ url: '${var.solace_url}' }]);
  expect(JSON.stringify(bare.stack)).not.toContain('example.com"');
  const solace = { url: 'https://127.0.0.1:1943', insecureSkipVerify: true, providerVersion: '1.3.0' };
  const { stack } = synthesize(billingWith(), { settings: { solace } });
  expect(stack.provider.solacebroker).toEqual([{ url: solace.url, insecure_skip_verify: true }]);
  expect(stack.terraform.required_providers.solacebroker).toEqual({
    source: 'solaceproducts/solacebroker',
    version: '1.3.0',
  });
});

test('replies are allowed on their channel, or to inboxes but not to durable queues', () => {
  const replying = (reply: object) => {
    const input: any = onSolace('Prices', {
      ask: { receive: true },
      answer: { address: 'answer' },
      inbox: { address: null },
    });
    input.operations['receive ask'].reply = reply;
    return grantsOf(synthesize(input).resource);
  };
  expect(replying({ channel: { $ref: '#/channels/answer' } })).toEqual([
    'prices publish answer',
    'prices subscribe ask',
  ]);
  const address = { location: '$message.header#/replyTo' };
  for (const reply of [{ address }, { address, channel: { $ref: '#/channels/inbox' } }])
    expect(replying(reply)).toEqual([
      'prices publish #P2P/QTMP/>',
      'prices publish #P2P/v:*/>',
      'prices subscribe ask',
    ]);
});

test('a queue with two readers is opened to the VPN, with a warning until that is confirmed', () => {
  const files = {
    'a.yaml': billingWith(),
    'b.yaml': onSolace('Audit', { 'orders/placed': { receive: viaQueue({ name: 'billing' }) } }),
  };
  expect(queuesOf(synthesize(files, { warnings: ['solace-shared-queue'] }).resource).billing.permission).toBe(
    'consume',
  );
  const settings = { overrides: { solaceQueue: { billing: { permission: 'consume' } } } };
  expect(check(files, { settings }).codes).toEqual([]);
});

test('the prefix goes on queues and clients, and not on topics or addresses', () => {
  const { resource } = synthesize(billingWith({}, { dmqEligible: true }), { settings: { namePrefix: 'dev-' } });
  expect(resource[types.queue].shop__billing).toMatchObject({
    queue_name: 'dev-billing',
    owner: 'dev-billing',
    dead_msg_queue: 'dev-billing-dmq',
  });
  expect(all(resource, 'subscription')).toMatchObject([
    { queue_name: 'dev-billing', subscription_topic: 'orders/placed' },
  ]);
});

test('long names give ACL profiles that fit, and differ', () => {
  const long = (end: string) => onSolace(`International Warehouse Management ${end}`, { a: { send: true } });
  const names = all(synthesize({ 'a.yaml': long('East'), 'b.yaml': long('West') }).resource, 'profile').map(
    (profile) => profile.acl_profile_name,
  );
  expect([new Set(names).size, ...names.map((name) => name.length)]).toEqual([2, 32, 32]);
});

test('usernames, passwords and the client profile can be configured', () => {
  const applications = { billing: { solaceUsername: 'svc/billing' } };
  const { resource, stack } = synthesize(billingWith(), {
    settings: { applications, solace: { passwords: false, clientProfile: 'guaranteed' } },
  });
  expect(all(resource, 'username')).toMatchObject([
    { client_username: 'svc/billing', client_profile_name: 'guaranteed' },
  ]);
  expect(Object.keys(stack.variable)).toEqual(['solace_url']);
  const without = synthesize(billingWith(), { settings: { applications, solace: { clients: false } } }).resource;
  expect([Object.keys(without), queuesOf(without).billing.owner]).toEqual([
    [types.queue, types.subscription],
    'svc/billing',
  ]);
});

test("no application takes over another's username, or the default one", () => {
  expect(check(onSolace('Default', { a: { send: true } })).codes).toEqual(['error illegal-name']);
  const files = { 'a.yaml': billingWith(), 'b.yaml': onSolace('Orders', { a: { send: true } }) };
  expect(check(files, { settings: { applications: { orders: { solaceUsername: 'billing' } } } }).codes).toEqual([
    'error name-collision',
  ]);
});

test('a channel that needs nothing says so', () => {
  const input = document('App', { a: {}, b: { address: null, send: true } }, { servers: { broker: serverIn('shop') } });
  expect(check(input).codes).toEqual(['note no-resource', 'note no-resource']);
});
