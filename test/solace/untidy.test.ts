import { check, document, synthesize } from '../support/without-assumptions';
import { grantsOf, onSolace, queuesOf, serverIn, subscriptionsOf, viaQueue } from './support';

test.each([{}, { bindingVersion: '0.4.0' }, { destinations: [] }])('%j marks the protocol', (solace) => {
  expect(grantsOf(synthesize(document('App', { a: { receive: { solace } } })).resource)).toEqual(['app subscribe a']);
});

test('a channel without an address goes by its key', () => {
  const input: any = onSolace('App', { placed: { receive: viaQueue({ name: 'q' }) } });
  delete input.channels.placed.address;
  expect(subscriptionsOf(synthesize(input).resource)).toEqual(['q placed']);
});

test('other spellings, letter case and a lone value for a list are read', () => {
  const queue = { queueName: 'q', subscriptions: 'a/>', accessType: 'nonExclusive' };
  const input = onSolace('App', {
    'a/b': { receive: { solace: { destinations: { destinationType: 'QUEUE', queue } } } },
  });
  const { resource } = synthesize(input, { warnings: ['other-spelling'] });
  expect([subscriptionsOf(resource), queuesOf(resource).q.access_type]).toEqual([['q a/>'], 'non-exclusive']);
});

test.each([
  { bindings: viaQueue({ name: 'q' }), receive: true as const },
  { receive: { solace: { queue: { name: 'q' } } } },
])('a queue at the wrong level is reported', (channel) => {
  expect(check(onSolace('App', { a: channel })).codes).toEqual(['warning misplaced-key']);
});

test('the binding wins over the protocol of the server, whose login is dropped', () => {
  const broker = { ...serverIn('shop'), protocol: 'mqtt', host: 'tcp://me:hunter2@broker.example.com' };
  const input = document('App', { a: { receive: viaQueue({ name: 'q' }) } }, { servers: { broker } });
  const { files, stacks, resource } = synthesize(input, { warnings: ['server-login'] });
  expect([Object.keys(stacks), queuesOf(resource).q.msg_vpn_name]).toEqual([['solace'], 'shop']);
  expect([...files.values()].join()).not.toContain('hunter2');
});
