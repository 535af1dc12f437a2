import { check, synthesize } from '../support';
import { following, linesIn, merged } from '../support/hints';
import { app, bindingsOf, channel, on, queue } from './support';

const found = (document: any, code: string, options = {}) =>
  check(document, options).diagnostics.filter((each) => each.code === code);

test.each([
  ['an invented queue', { 'firing.done': on('pottery', 'topic', { receive: true }) }, '"app.firing.done"'],
  ['an assumed type', { done: on('pottery', undefined, { send: true }) }, 'taken for a topic exchange'],
  ['an address as an exchange', { done: channel({ is: 'routingKey' }, { send: true }) }, 'topic exchange "done"'],
  ['an address as a queue', { jobs: channel({}, { send: true }) }, 'the queue "jobs"'],
])('%s is told, and the lines of the hint settle it without changing a resource', (_, sketches, text) => {
  const document = app(sketches);
  const [note, ...others] = found(document, 'amqp-assumed');
  expect([note?.severity, note?.message, others]).toEqual(['note', expect.stringContaining(text), []]);
  const settled = synthesize(following(document, note!.hint));
  expect(settled.codes).not.toContain('note amqp-assumed');
  // A type that is stated is no longer among the settings that Terraform ignores.
  const written = (resource: object) => JSON.stringify(resource).replaceAll(',"settings[0].type"', '');
  expect(JSON.parse(written(settled.resource))).toEqual(JSON.parse(written(synthesize(document).resource)));
});

test('the type of an exchange that is on no channel is settled in the configuration', () => {
  const document = app({ q: queue({ bindings: [{ exchange: 'orders' }] }) });
  const [note] = found(document, 'amqp-assumed');
  expect(found(document, 'amqp-assumed', { settings: linesIn(note!.hint) })).toEqual([]);
});

describe('a queue that nothing reaches, beside an exchange that leads nowhere', () => {
  const document = app({ fired: on('firings', 'direct', { send: true }), glaze: queue() });

  test('is a warning that names both, and its hint binds them', () => {
    const [warning] = found(document, 'no-consumer');
    expect(warning?.message).toBe(
      'Nothing is bound or sent to queue "glaze", and exchange "firings" leads to no queue.',
    );
    expect(bindingsOf(synthesize(following(document, warning!.hint)).resource)).toEqual(['firings > glaze: fired']);
  });

  test('is none if the queue is said to be on the default exchange', () => {
    const patch = { channels: { glaze: { bindings: { amqp: { exchange: { type: 'default' } } } } } };
    expect(found(merged(document, patch), 'no-consumer')).toEqual([]);
  });

  test("is none if the exchange is someone else's", () => {
    const patch = { channels: { fired: { 'x-infra': { owned: false } } } };
    expect(found(merged(document, patch), 'no-consumer')).toEqual([]);
  });
});

test('two environments cannot create one queue on one broker', () => {
  const codesWith = (prod: object) =>
    check(app({ q: queue() }), {
      settings: { rabbitmq: { endpoint: 'http://127.0.0.1:15672' }, environments: { dev: {}, prod } },
    }).codes;
  expect(codesWith({})).toEqual(['error shared-resource']);
  expect(codesWith({ namePrefix: 'prod.' })).toEqual([]);
  expect(codesWith({ rabbitmq: { endpoint: 'http://127.0.0.1:15673' } })).toEqual([]);
});
