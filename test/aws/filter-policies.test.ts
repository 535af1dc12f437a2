import { check, synthesize } from '../support';
import { only, throughQueue, topicWith } from './support';

const withFilter = (filterPolicy: unknown, filterPolicyScope?: string) =>
  topicWith(throughQueue({ filterPolicy, filterPolicyScope }));
const values = (count: number) => Array.from({ length: count }, (_, index) => `v${index}`);

test.each<[object, object, string?]>([
  [{ a: 'x' }, { a: ['x'] }],
  [
    { a: 5, b: true, c: null },
    { a: [5], b: [true], c: [null] },
  ],
  [{ a: ['y', 'x', 'y'] }, { a: ['x', 'y'] }],
  [{ a: { 'anything-but': 'x' } }, { a: [{ 'anything-but': 'x' }] }],
  [{ a: { 'anything-but': { prefix: 'x' } } }, { a: [{ 'anything-but': { prefix: 'x' } }] }],
  [{ a: { numeric: ['>', '0', '<=', 5] } }, { a: [{ numeric: ['>', 0, '<=', 5] }] }],
  [
    { a: [{ exists: 'false' }, { cidr: '10.0.0.0/24' }, { prefix: 1 }] },
    { a: [{ cidr: '10.0.0.0/24' }, { exists: false }, { prefix: '1' }] },
  ],
  [{ $or: [{ b: 'y' }, { a: 'x' }] }, { $or: [{ a: ['x'] }, { b: ['y'] }] }],
  [{ attributes: ['x'] }, { attributes: ['x'] }],
  [{ attributes: { a: 'x' } }, { attributes: { a: ['x'] } }, 'MessageBody'],
  [{ a: { prefix: ['x'] } }, { a: { prefix: ['x'] } }, 'MessageBody'],
  [{ a: { b: { suffix: 'x' } } }, { a: { b: [{ suffix: 'x' }] } }, 'MessageBody'],
])('%j becomes %j', (written, expected, scope = undefined) => {
  const subscription = only(synthesize(withFilter(written, scope)).resource.aws_sns_topic_subscription);
  expect([JSON.parse(subscription.filter_policy), subscription.filter_policy_scope]).toEqual([
    expected,
    scope ?? 'MessageAttributes',
  ]);
});

test('the older attributes level is left out, with a warning', () => {
  const { resource } = synthesize(withFilter({ attributes: { reason: { 'anything-but': 'reset' } } }), {
    warnings: ['other-spelling'],
  });
  expect(only(resource.aws_sns_topic_subscription).filter_policy).toBe('{"reason":[{"anything-but":"reset"}]}');
});

test.each([[undefined], [{}]])(
  'a scope with the policy %j is left out, since the provider refuses it alone',
  (policy) => {
    expect(
      Object.keys(only(synthesize(withFilter(policy, 'MessageBody')).resource.aws_sns_topic_subscription)),
    ).toEqual(['depends_on', 'endpoint', 'protocol', 'topic_arn']);
  },
);

test.each<[string, unknown, string[], string?]>([
  ['an empty list', { a: [] }, ['error invalid-filter-policy']],
  ['a list in a list', { a: [['x']] }, ['error invalid-filter-policy']],
  ['nested attributes', { a: { b: ['x'] } }, ['error invalid-filter-policy']],
  ['two operators in one', { a: { prefix: 'x', suffix: 'y' } }, ['error invalid-filter-policy']],
  ['a reversed range', { a: [{ numeric: ['>', 5, '<', 1] }] }, ['error invalid-filter-policy']],
  ['half a comparison', { a: [{ numeric: ['>'] }] }, ['error invalid-filter-policy']],
  ['a bad range of addresses', { a: [{ cidr: '10.0.0.0/33' }] }, ['error invalid-filter-policy']],
  ['one branch', { $or: [{ a: ['x'] }] }, ['error invalid-filter-policy']],
  ['text', 'a = 1', ['error invalid-filter-policy']],
  ['an unknown operator', { a: [{ prefx: 'x' }] }, ['warning unknown-filter-operator']],
  ['5 keys', Object.fromEntries(values(5).map((key) => [key, 'x'])), []],
  ['6 keys', Object.fromEntries(values(6).map((key) => [key, 'x'])), ['error filter-policy-limit']],
  [
    '6 nested keys',
    { a: { b: 1, c: 1, d: 1 }, e: { f: 1, g: 1, h: 1 } },
    ['warning filter-policy-limit'],
    'MessageBody',
  ],
  ['150 combinations', { a: values(10), b: values(15) }, []],
  ['151 combinations', { a: values(151) }, ['error filter-policy-limit']],
  ['76 values at depth 2', { a: { b: values(76) } }, ['error filter-policy-limit'], 'MessageBody'],
  [
    'branches that add up to 160',
    { a: values(10), $or: [{ b: values(8) }, { c: values(8) }] },
    ['error filter-policy-limit'],
  ],
  ['a number past 10^9', { a: [1_000_000_001] }, ['error filter-policy-limit']],
])('check judges %s', (_, policy, expected, scope = undefined) => {
  expect(check(withFilter(policy, scope)).codes).toEqual(expected);
});
