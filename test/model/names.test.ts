import fc from 'fast-check';
import { logicalName } from '../../src/terraform/resource';
import { only } from '../aws/support';
import { check, document, document2, synthesize } from '../support';

const queueAt = (address: string, channel: object = {}) =>
  document('A', { key: { address, bindings: { sqs: {} }, ...channel } });
const namesOf = (input: any, options = {}) =>
  Object.values<any>(synthesize(input, options).resource.aws_sqs_queue).map(({ name }) => name);

test.each([
  ['/user/signed.up/', 'user-signed-up'],
  ['a::b', 'a-b'],
  ['orders.placed.fifo', 'orders-placed.fifo'],
  ['bestellung/größe', 'bestellung-gr-e'],
  ['a'.repeat(81), expect.stringMatching(/^a{71}-[0-9a-f]{8}$/)],
])('the address %s becomes a legal name, with a note', (address, name) => {
  const { resource, codes } = synthesize(queueAt(address));
  expect([only(resource.aws_sqs_queue).name, codes]).toEqual([name, ['note derived-name']]);
});

test('a name in the binding wins over the address', () => {
  expect(synthesize(queueAt('user/signedup', { bindings: { sqs: { queue: { name: 'signups' } } } })).codes).toEqual([]);
});

test('two addresses that become one name are an error', () => {
  const { diagnostics } = check({ 'a.yaml': queueAt('a/b'), 'b.yaml': queueAt('a.b') });
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toMatchObject([
    { code: 'name-collision', file: 'b.yaml', related: [{ file: 'a.yaml' }] },
  ]);
});

test('the prefix is in the name and counts towards its length, but is not in the address', () => {
  expect(synthesize(queueAt('jobs'), { settings: { namePrefix: 'prod-' } }).resource.aws_sqs_queue).toMatchObject({
    jobs: { name: 'prod-jobs' },
  });
  expect(check(queueAt('a'.repeat(76)), { settings: { namePrefix: 'prod-' } }).codes).toEqual(['error illegal-name']);
});

describe('a {parameter}', () => {
  const parameters = { env: { enum: ['dev', 'prod'] }, shop: { enum: ['de', 'fr'] } };

  test('takes a variable, of which the command line has the last word', () => {
    const input = queueAt('{env}-jobs', { parameters });
    expect(namesOf(input, { settings: { variables: { env: 'test' } } })).toEqual(['test-jobs']);
    expect(namesOf(input, { settings: { variables: { env: 'test' } }, variables: { env: 'qa' } })).toEqual(['qa-jobs']);
  });

  test('else each value of its enum, in either version', () => {
    expect(namesOf(queueAt('{env}-{shop}', { parameters }))).toEqual(['dev-de', 'dev-fr', 'prod-de', 'prod-fr']);
    expect(
      namesOf(document2('A', { '{env}': { bindings: { sqs: {} }, parameters: { env: { schema: parameters.env } } } })),
    ).toEqual(['dev', 'prod']);
  });

  test('else it is an error that says what to set', () => {
    expect(check(queueAt('{env}-jobs')).diagnostics).toMatchObject([
      { code: 'unresolved-parameter', hint: expect.stringContaining('--var env=') },
    ]);
  });

  test('needs no value where the binding has the name', () => {
    expect(namesOf(queueAt('users/{id}', { bindings: { sqs: { queue: { name: 'users' } } } }))).toEqual(['users']);
  });
});

test('different keys have different, legal Terraform names', () => {
  const key = fc.array(fc.string({ unit: fc.constantFrom('a', 'A', '1', '_', '-', '.', '/', 'é'), maxLength: 3 }), {
    minLength: 1,
    maxLength: 3,
  });
  const keys = new Map(fc.sample(key, { seed: 1, numRuns: 5000 }).map((parts) => [JSON.stringify(parts), parts]));
  const names = Array.from(keys.values(), logicalName);
  expect(new Set(names).size).toBe(keys.size);
  expect(names.filter((name) => !/^[A-Za-z_][\w-]*$/.test(name))).toEqual([]);
});
