import { check, synthesize } from '../support';
import { app, bindingsOf, channel, namesOf, on, policiesOf, queue } from './support';

const made = (sketches: Parameters<typeof app>[0], more: object = {}) =>
  synthesize(app(sketches), { settings: { profile: 'production', ...more } }).resource;
const typesOf = (resource: any) =>
  Object.fromEntries(
    Object.values<any>(resource.rabbitmq_queue).map(({ name, settings }) => [
      name,
      (settings.arguments ?? JSON.parse(settings.arguments_json))['x-queue-type'],
    ]),
  );
const system = { k: on('x', 'topic', { send: true }), q: queue({ bindings: { exchange: 'x' } }) };
const endless = { 'delivery-limit': '1000000000' };

test('the profile gives quorum queues, dead letters and a place for what is unroutable', () => {
  const resource = made(system);
  expect(typesOf(resource)).toEqual({ q: 'quorum', 'q.dlq': 'quorum', 'x.unroutable': 'quorum' });
  expect(bindingsOf(resource)).toEqual(['q.dlx > q.dlq', 'x > q: #', 'x.ae > x.unroutable']);
  expect(policiesOf(resource)).toEqual({
    '^q$': {
      'dead-letter-exchange': 'q.dlx',
      'dead-letter-strategy': 'at-least-once',
      'delivery-limit': '4',
      overflow: 'reject-publish',
    },
    '^q\\.dlq$': endless,
    '^x$': { 'alternate-exchange': 'x.ae' },
    '^x\\.unroutable$': { ...endless, 'max-length': '100000', overflow: 'drop-head' },
  });
});

test('with every part off, it gives what there is without it', () => {
  const production = { deadLetters: false, rabbitmqQuorum: false, rabbitmqUnroutable: false };
  expect(made(system, { production, protect: false })).toEqual(synthesize(app(system)).resource);
});

test('its parts are tuned, and defaults and overrides win', () => {
  const production = { deadLetters: { maxAttempts: 10 }, rabbitmqUnroutable: { maxLength: 7 } };
  const policies = policiesOf(made(system, { production }));
  expect([policies['^q$']['delivery-limit'], policies['^x\\.unroutable$']['max-length']]).toEqual(['9', '7']);
  const overrides = { amqpExchange: { x: { alternateExchange: false } } };
  const resource = made(system, { defaults: { amqpQueue: { type: 'classic' } }, overrides });
  expect(typesOf(resource)).toEqual({ q: 'classic', 'q.dlq': 'classic' });
});

test("a document's own setting wins, and what does not suit it is passed over", () => {
  const resource = made({
    urgent: queue({ maxPriority: 3 }),
    log: queue({ type: 'stream' }),
    bare: queue({ deadLetter: false }),
    k: channel({
      exchange: { name: 'x', type: 'topic', 'x-infra': { arguments: { 'alternate-exchange': 'amq.fanout' } } },
    }),
  });
  expect(typesOf(resource)).toEqual({ bare: 'quorum', log: 'stream', urgent: 'classic', 'urgent.dlq': 'quorum' });
  expect(Object.keys(policiesOf(resource)).sort()).toEqual(['^urgent$', '^urgent\\.dlq$']);
  expect(namesOf(resource, 'exchange')).toEqual(['urgent.dlx', 'x']);
});

test('an application may read what is unroutable, and that queue gets no dead letters of its own', () => {
  expect(namesOf(made({ ...system, 'x.unroutable': queue() }), 'queue')).toEqual(['q', 'q.dlq', 'x.unroutable']);
});

test('a delivery limit of -1 is written as one that both versions of RabbitMQ take', () => {
  const { resource, codes } = synthesize(app({ q: queue({ type: 'quorum', deliveryLimit: -1 }) }));
  expect([policiesOf(resource), codes]).toEqual([{ '^q$': endless }, []]);
});

test('a classic dead-letter queue of a quorum queue is told, and stays as it is', () => {
  const sketches = { q: queue({ type: 'quorum', deadLetter: true }) };
  expect(check(app(sketches)).diagnostics).toMatchObject([
    { code: 'amqp-unreplicated', severity: 'note', message: expect.stringContaining('"q.dlq"') },
  ]);
  expect(typesOf(synthesize(app(sketches)).resource)['q.dlq']).toBe('classic');
});
