import { diff } from '../review/support';
import { check, document, synthesize } from '../support';
import { app, bindingsOf, channel, infra, namesOf, on, queue } from './support';

const reading = (own: object) => ({
  'app.yaml': app({ k: on('x', 'topic', { send: true, receive: infra({ queue: own }) }) }),
});
const user = { applications: { app: { rabbitmqUser: 'u' } } };

describe('formerly', () => {
  const old = { name: 'old', maxLength: 5, deadLetter: true };
  const successor = { name: 'new', type: 'quorum', deadLetter: { queue: { type: 'quorum' } } };
  const renamed = { ...successor, formerly: 'old' };

  test('keeps the old queue, its dead letters and its readers, and moves its bindings', () => {
    const { resource, stack } = synthesize(reading(renamed), { settings: user });
    expect(namesOf(resource, 'queue')).toEqual(['new', 'new.dlq', 'old', 'old.dlq']);
    expect(bindingsOf(resource)).toEqual(['new.dlx > new.dlq', 'old.dlx > old.dlq', 'x > new: k']);
    expect(stack.moved).toEqual([{ from: 'rabbitmq_binding.x__to__old__k', to: 'rabbitmq_binding.x__to__new__k' }]);
    expect(resource.rabbitmq_binding.x__to__new__k.lifecycle.create_before_destroy).toBe(true);
    expect(resource.rabbitmq_permissions.u.permissions.read).toBe('^(new|old)$');
  });

  test.each<[string, object, object, object]>([
    ['a new type', old, renamed, {}],
    ['a queue without a policy', { name: 'old' }, { name: 'new', messageTtl: 5, formerly: 'old' }, {}],
    ['the profile', old, { ...old, name: 'new', formerly: 'old' }, { profile: 'production' }],
    ['an override', old, successor, { overrides: { amqpQueue: { new: { formerly: 'old' } } } }],
    ['split stacks', old, renamed, { stackPer: 'application' }],
  ])('is safe with %s', (title, before, after, more) => {
    const settings = { ...user, ...(title === 'split stacks' && more) };
    const { risky } = diff(reading(before), reading(after), { settings, newSettings: { ...user, ...more } });
    expect(risky.filter((line) => !line.startsWith('access'))).toEqual([]);
  });

  test('is flagged when it is taken out', () => {
    expect(diff(reading(renamed), reading(successor)).risky.filter((line) => line.startsWith('data-loss'))).toEqual([
      'data-loss delete RabbitMQ queue old > app',
      'data-loss delete RabbitMQ queue old.dlq',
    ]);
  });

  test('leaves a binding that another document still asks for', () => {
    const other = document('Other', { k: on('x', undefined, { receive: infra({ queue: 'old' }) }) });
    const { resource, stack } = synthesize({ ...reading({ name: 'new', formerly: 'old' }), 'other.yaml': other });
    expect([bindingsOf(resource), stack.moved]).toEqual([['x > new: k', 'x > old: k'], undefined]);
  });

  test.each([{ q: queue({ formerly: 'q' }) }, { a: queue({ formerly: 'q' }), b: queue({ formerly: 'q' }) }])(
    'cannot be the name itself, or that of two',
    (sketches) => expect(check(app(sketches)).codes).toEqual(['error invalid-value']),
  );
});

test('switching the profile on announces each queue that it replaces, and is otherwise safe', () => {
  const risky = (own: object) => diff(reading(own), reading(own), { newSettings: { profile: 'production' } }).risky;
  expect(risky({ name: 'q' })).toContain('data-loss replace RabbitMQ queue q > app');
  expect(risky({ name: 'q', type: 'classic' })).toEqual([]);
  expect(risky({ name: 'q', type: 'quorum' })).toEqual([]);
});

describe('a policy', () => {
  const exchange = (settings: object) =>
    app({ x: channel({ exchange: { name: 'x', type: 'topic', 'x-infra': settings } }) });
  const limited = app({ q: queue({ deadLetter: { exchange: '' } }) });

  test('that stops keeping unroutable messages, or hides that of an adopted exchange, is not safe', () => {
    const kept = exchange({ alternateExchange: 'amq.fanout' });
    expect(diff(exchange({}), kept).risky).toEqual([]);
    expect(diff(kept, exchange({})).risky).toEqual(['data-loss delete RabbitMQ policy x / exchange']);
    expect(diff(exchange({}), kept, { settings: { adopt: true } }).risky).toEqual([
      'delivery create RabbitMQ policy x / exchange',
    ]);
  });

  test('that changes when "adopt" is taken out is not safe', () => {
    const settings = { adopt: ['q'] };
    expect(diff(limited, limited, { settings, newSettings: {} }).reasons).toEqual([
      expect.stringContaining('refuses new messages'),
    ]);
    const defaults = { amqpQueue: { type: 'quorum', deliveryLimit: 3 } };
    expect(diff(limited, limited, { settings: { ...settings, defaults }, newSettings: { defaults } }).risky).toEqual([
      'data-loss update RabbitMQ policy q > app',
    ]);
  });

  test.each([true, false])('that comes or goes is compared with the one that it hides (owned: %s)', (owned) => {
    const policies = [
      { name: 'all', pattern: '.*', owned, definition: { 'message-ttl': 1000, 'consumer-timeout': 9 } },
    ];
    const options = { settings: { rabbitmq: { policies } } };
    const plain = app({ q: queue() });
    const longer = app({ q: queue({ messageTtl: 5000 }) });
    expect(diff(plain, app({ q: queue({ deadLetter: true }) }), options).risky).toEqual([]);
    expect(diff(plain, longer, options).risky).toEqual([]);
    expect(diff(longer, plain, options).reasons).toEqual([
      expect.stringContaining('shrinks from 5000 milliseconds to 1000 milliseconds'),
    ]);
  });

  test('that applies by pattern is never called safe when it comes or goes', () => {
    const shared = { rabbitmq: { policies: [{ name: 'all', pattern: '.*', definition: { 'max-length': 1 } }] } };
    const plain = app({ q: queue() });
    expect(diff(plain, plain, { newSettings: shared }).risky).toEqual([
      'data-loss create RabbitMQ policy policies / all',
    ]);
    expect(diff(plain, plain, { settings: shared, newSettings: {} }).risky).toEqual([
      'data-loss delete RabbitMQ policy policies / all',
    ]);
  });
});

test('stating the type that an exchange was taken for changes nothing', () => {
  expect(
    diff(app({ k: on('x', undefined, { send: true }) }), app({ k: on('x', 'topic', { send: true }) })).lines,
  ).toEqual([]);
});
