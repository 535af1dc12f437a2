import fc from 'fast-check';
import { alternativesOf, anyOf, keyExpression } from '../../src/platforms/rabbitmq/expressions';
import { HeadersFilter, directFilter, topicFilter } from '../../src/platforms/rabbitmq/filters';
import { rabbitmqRisks } from '../../src/platforms/rabbitmq/risks';
import { escapeRegExp } from '../../src/support/text';
import { findingsOf } from '../review/support';
import { check } from '../support';
import { app, channel, infra } from './support';

const options = { seed: 4, numRuns: 2000 };
const withKey = (routingKey: string) => ({ attributes: new Map(), routingKey });
const withHeaders = (headers: object) => ({ attributes: new Map(Object.entries(headers)) });
const keyOf = (...words: string[]) => fc.array(fc.constantFrom(...words), { maxLength: 5 }).map((all) => all.join('.'));

test.each([
  ['a.*', 'a.b', true],
  ['a.*', 'a', false],
  ['a.*', 'a.b.c', false],
  ['a.#', 'a', true],
  ['#', '', true],
  ['*', '', false],
  ['a*', 'ab', false],
])('on a topic exchange, %s and %j: %s', (pattern, key, passes) => {
  expect(topicFilter(pattern).stops(withKey(key)) === undefined).toBe(passes);
});

test('on a direct exchange * is a letter', () => {
  expect(directFilter('a.*').stops(withKey('a.b'))).toBe('"a.b" does not match "a.*"');
  expect(directFilter('a.*').stops(withKey('a.*'))).toBeUndefined();
});

test('a header that stops a message is named', () => {
  const all = HeadersFilter.of({ a: 1, b: 'x', 'x-passed-over': 1 })!;
  expect(all.text).toBe('a = 1 and b = "x"');
  expect(all.stops(withHeaders({ a: '1', b: 'x' }))).toBe('header "a" is "1", and must be 1');
  expect(all.stops(withHeaders({ a: 1 }))).toBe('header "b" is missing, and must be "x"');
  const any = HeadersFilter.of({ a: 1, b: 'x', 'x-match': 'any' })!;
  expect(any.stops(withHeaders({ b: 'x' }))).toBeUndefined();
  expect(any.stops(withHeaders({}))).toBe('no header matches a = 1 or b = "x"');
  expect([all.tests().length, any.tests().length]).toEqual([2, 2]);
});

test('one headers filter covers another exactly if it passes all that the other does', () => {
  const values = [undefined, 1, 2];
  const messages = values.flatMap((a) =>
    values.flatMap((b) => values.map((c) => JSON.parse(JSON.stringify({ a, b, c })))),
  );
  const filters = messages.flatMap((headers) =>
    ['all', 'any'].flatMap((match) => HeadersFilter.of({ ...headers, 'x-match': match }) ?? []),
  );
  for (const wide of filters) {
    for (const narrow of filters) {
      const truth = messages.map(withHeaders).every((message) => narrow.stops(message) || !wide.stops(message));
      expect([wide.text, narrow.text, wide.covers(narrow)]).toEqual([wide.text, narrow.text, truth]);
    }
  }
});

test('a topic permission admits the keys that its pattern matches, and no others', () => {
  const key = keyOf('a', 'b', 'ab', 'a+').filter((text) => text !== '');
  fc.assert(
    fc.property(keyOf('a', 'b', 'a+', '*', '#'), key, (pattern, sent) => {
      const admits = new RegExp(anyOf([keyExpression(pattern, 'write')])).test(sent);
      expect(admits).toBe(topicFilter(pattern).stops(withKey(sent)) === undefined);
    }),
    options,
  );
});

test('a client may bind with the very pattern that its document has', () => {
  fc.assert(
    fc.property(keyOf('a', '(', '*', '#'), (pattern) => {
      expect(pattern).toMatch(new RegExp(anyOf([keyExpression(pattern, 'read')])));
    }),
    options,
  );
});

test('an expression comes apart into what it was made of', () => {
  const name = fc.string({ unit: fc.constantFrom(...'ab()|\\.^$'), minLength: 1 }).map(escapeRegExp);
  const key = keyOf('a', '#', '*')
    .map((pattern) => keyExpression(pattern, 'write'))
    .filter(Boolean);
  fc.assert(
    fc.property(fc.uniqueArray(fc.oneof(name, key), { maxLength: 4 }), (alternatives) => {
      expect(alternativesOf(anyOf(alternatives))).toEqual([...alternatives].sort());
    }),
    options,
  );
});

test('any names and keys give a result or a diagnostic', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a.*#{}/@ \n', 'amq.', '{p}'), maxLength: 5 });
  const maybe = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined });
  const type = maybe(fc.constantFrom('topic', 'direct', 'fanout', 'headers', 'default'));
  const queueInfra = fc.record({
    deadLetter: maybe(fc.record({ exchange: maybe(text), queue: maybe(text), routingKey: maybe(text) })),
    bindings: maybe(fc.record({ exchange: text, routingKeys: maybe(text) })),
  });
  const binding = fc.record({
    is: maybe(fc.constantFrom('queue', 'routingKey')),
    exchange: maybe(fc.record({ name: maybe(text), type, vhost: maybe(text) })),
    queue: maybe(fc.record({ name: maybe(text), exclusive: fc.boolean(), 'x-infra': queueInfra })),
  });
  const settings = { applications: { app: { rabbitmqUser: 'u', rabbitmqDeclares: true } } };
  fc.assert(
    fc.property(binding, fc.option(text), maybe(text), (amqp, address, name) => {
      const parameters = { p: { enum: ['a', 'b.c'] } };
      const sketch = channel(amqp, { address, parameters, send: true, receive: infra({ queue: name }) });
      const { diagnostics, flow } = check(app({ a: sketch, b: channel({}, { address, receive: true }) }), { settings });
      expect(diagnostics.length + flow!.edges.length).toBeGreaterThan(0);
    }),
    { ...options, numRuns: 300 },
  );
});

describe('risks', () => {
  const policy = (definition?: object) => (definition ? { policy: [{ definition: { ...definition } }] } : {});

  test.each([
    [undefined, { 'message-ttl': '5' }, ['data-loss']],
    [{ 'message-ttl': '5' }, { 'message-ttl': '9' }, []],
    [{ 'message-ttl': '5' }, undefined, []],
    [{ 'max-age': '1D' }, { 'max-age': '23h' }, ['data-loss']],
    [{ 'max-length': '9' }, { 'max-length': '5', overflow: 'reject-publish' }, ['delivery']],
    [{ 'max-length': '9' }, { 'max-length': '5', overflow: 'drop-head' }, ['data-loss']],
    [{ 'max-length': '9', overflow: 'reject-publish' }, { 'max-length': '9', overflow: 'drop-head' }, ['data-loss']],
    [{ 'max-length': '9', overflow: 'drop-head' }, { 'max-length': '5', overflow: 'reject-publish' }, ['data-loss']],
    [{ 'max-length': '9', overflow: 'drop-head' }, { 'max-length': '9', overflow: 'reject-publish' }, []],
    [{ 'delivery-limit': '9' }, { 'delivery-limit': '5' }, ['data-loss']],
    [{ 'delivery-limit': '9' }, { 'delivery-limit': '5', 'dead-letter-exchange': '' }, []],
    [{ 'dead-letter-exchange': 'x' }, undefined, ['data-loss']],
  ])('limits from %j to %j are %j', (before, after, risks) => {
    expect(findingsOf('rabbitmq_policy', policy(before), policy(after)).map(({ risk }) => risk)).toEqual(risks);
  });

  test("a plan's empty values replace nothing", () => {
    const replacedBy = rabbitmqRisks.rabbitmq_exchange!.replacedBy as (before: object, after: object) => string[];
    const exchange = (settings: object) => ({ name: 'x', vhost: '/', settings: [{ type: 'topic', ...settings }] });
    expect(replacedBy(exchange({ arguments: {} }), exchange({ arguments: null }))).toEqual([]);
    expect(replacedBy(exchange({}), exchange({ type: 'direct' }))).toEqual(['settings']);
  });

  test('a binding has the filter of its key or its headers', () => {
    const filterOf = rabbitmqRisks.rabbitmq_binding!.filter!;
    expect(filterOf({ routing_key: 'a.#', arguments: {} })!.covers(filterOf({ routing_key: 'a.b' })!)).toBe(true);
    expect(filterOf({ routing_key: '', arguments_json: '{"a":1}' })!.text).toBe('a = 1');
    expect(filterOf({ routing_key: null, arguments_json: null })).toBeUndefined();
  });

  test('permissions are one grant for each name', () => {
    const permissions = [{ configure: '^$', write: '.*', read: '^(a\\.b|c)$' }];
    const grants = rabbitmqRisks.rabbitmq_permissions!.grants!({ user: 'u', permissions });
    expect(grants.map(({ who, action, on }) => `${who} ${action} ${on}`)).toEqual([
      'user u write .*',
      'user u read a.b',
      'user u read c',
    ]);
  });
});
