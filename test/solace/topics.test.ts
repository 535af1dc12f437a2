import fc from 'fast-check';
import { overlapWith, SubscriptionFilter, topicFilter } from '../../src/platforms/solace/matching';
import { check, edgesOf, synthesize } from '../support/without-assumptions';
import { billingWith, grantsOf, onSolace, subscriptionsOf, viaQueue } from './support';

const message = (routingKey: string) => ({ attributes: new Map(), routingKey });
const receiving = (address: string, parameters = {}) =>
  onSolace('App', { c: { address, parameters, receive: viaQueue({ name: 'q' }) } });

test.each<[string, string[], string[]]>([
  ['a/{id}/b', ['a/*/b'], []],
  ['a/{kind}', ['a/*'], []],
  ['a/v{id}', ['a/v*'], []],
  ['{env}/a/>', ['dev/a/>'], []],
  ['a/{kind}-x/{id}', ['a/big-x/*', 'a/small-x/*'], []],
  ['a/{kind}.{id}', ['a/big.*', 'a/small.*'], []],
  ['a.{id}.b', ['a.*'], ['warning solace-topic-widened']],
])('%s subscribes to %j', (address, topics, expected) => {
  const input = receiving(address, { kind: { enum: ['small', 'big'] } });
  const { resource, codes } = synthesize(input, { settings: { variables: { env: 'dev' } }, warnings: 'any' });
  expect([subscriptionsOf(resource), codes]).toEqual([topics.map((topic) => `q ${topic}`), expected]);
});

test.each(['x'.repeat(251), 'é'.repeat(126), '/'.repeat(128), '', 'a\nb', '#share/group/a'])(
  '%j is refused',
  (address) => expect(check(receiving(address)).codes).toEqual(['error solace-invalid-topic']),
);

test.each(['a/>/b', 'a>', 'a/*b', 'a/+/b', 'a/#', '/a', 'a//b', '_a', '#LOG/>'])('%j is suspect', (address) =>
  expect(check(receiving(address)).codes).toEqual(['warning solace-suspect-topic']),
);

test.each(['!a', 'a/$client-username'])('%j is suspect in an ACL', (address) =>
  expect(check(onSolace('App', { c: { address, send: true } })).codes).toEqual(['warning solace-suspect-topic']),
);

test.each([
  { topic: { topicSubscriptions: ['a/*', '#share/g/b/>'] } },
  { topicSubscriptions: ['a/*', '#share/g/b/>'] },
])('a topic destination with %j may subscribe, and gets no queue', (spelling) => {
  const receive = { solace: { destinations: [{ destinationType: 'topic', ...spelling }] } };
  const { resource } = synthesize(onSolace('App', { 'a/x': { receive } }));
  expect([grantsOf(resource), subscriptionsOf(resource)]).toEqual([['app subscribe a/*', 'app subscribe b/>'], []]);
});

test('exceptions are subscriptions too, and narrow the routes that they touch', () => {
  const result = synthesize(billingWith({ topicSubscriptions: ['orders/>', 'stock/*', '!orders/test/>'] }));
  expect(subscriptionsOf(result.resource)).toEqual(['billing !orders/test/>', 'billing orders/>', 'billing stock/*']);
  expect(edgesOf(result).slice(0, 2)).toEqual([
    'solace-vpn:shop route solace@shop:billing if orders/> except orders/test/>',
    'solace-vpn:shop route solace@shop:billing if stock/*',
  ]);
  const { filter } = result.flow!.edges.find((edge) => edge.filter?.text.startsWith('orders'))!;
  expect(['orders/a', 'orders/test/a', 'x'].map((topic) => filter!.stops(message(topic)))).toEqual([
    undefined,
    '"orders/test/a" matches the exception "!orders/test/>"',
    '"x" does not match "orders/>"',
  ]);
  const whole = new SubscriptionFilter(topicFilter('orders/>'));
  expect([whole.covers(filter!), filter!.covers(whole), filter!.covers(topicFilter('orders/a'))]).toEqual([
    true,
    false,
    true,
  ]);
});

test('exceptions alone are exceptions to the address', () => {
  const input = onSolace('App', { 'a/{id}': { receive: viaQueue({ name: 'q', topicSubscriptions: ['!a/test'] }) } });
  expect(subscriptionsOf(synthesize(input).resource)).toEqual(['q !a/test', 'q a/*']);
});

test.each<[string, string, boolean]>([
  ['a/*', 'a/b', true],
  ['a/*', 'a/b/c', false],
  ['a/*', 'a', false],
  ['a/re*/c', 'a/re/c', true],
  ['a/re*/c', 'a/red/c', true],
  ['a/*ed', 'a/red', false],
  ['a/*ed', 'a/*ed', true],
  ['a/>', 'a/b/c', true],
  ['a/>', 'a', false],
  ['a/>/c', 'a/b/c', false],
  ['a>', 'ab', false],
  ['#noexport/a', 'a', true],
])('%s on %s is %s', (subscription, topic, matches) =>
  expect(topicFilter(subscription).stops(message(topic)) === undefined).toBe(matches),
);

test('the index of topics agrees with comparing each', () => {
  const topic = fc
    .array(fc.constantFrom('a', 'ab', 'b', '*', 'a*', 'ab*', '>', ''), { minLength: 1, maxLength: 3 })
    .map((levels) => levels.join('/'));
  const property = fc.property(fc.array(topic, { maxLength: 4 }), topic, (topics, asked) => {
    expect(overlapWith(topics)(asked)).toBe(topics.some((each) => topicFilter(each).overlaps(topicFilter(asked))));
  });
  fc.assert(property, { seed: 7, numRuns: 3000 });
});

test('any text as address, name and subscription gives a stack or an error', () => {
  const text = fc
    .array(fc.constantFrom(...'a/*>!#{}_ é\ud800'.split(''), '{id}', '#share/', '#noexport/'), { maxLength: 8 })
    .map((parts) => parts.join(''));
  const property = fc.property(text, text, text, (address, name, subscription) => {
    const channel = {
      address,
      send: true as const,
      receive: viaQueue({ name, topicSubscriptions: [subscription] }, { dmqEligible: true }),
    };
    const { codes, compilation } = check({ 'a.json': onSolace('App', { c: channel }) }, { settings: { adopt: true } });
    expect(
      codes.some((code) => code.startsWith('error')) || compilation.environments[0]!.stacks[0]!.resources.length > 4,
    ).toBe(true);
  });
  fc.assert(property, { seed: 7, numRuns: 200 });
});

test('subscriptions and exceptions that multiply past the limit are refused', () => {
  const topicSubscriptions = Array.from({ length: 700 }, (_, index) => `${index % 2 ? '!' : ''}orders/${index}`);
  expect(check(billingWith({ topicSubscriptions })).codes).toEqual(['error limit-exceeded']);
});
