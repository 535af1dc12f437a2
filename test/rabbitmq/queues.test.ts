import { check, document, edgesOf, synthesize } from '../support';
import { app, bindingsOf, channel, namesOf, on, policiesOf, queue, withoutGuesses } from './support';

const policyOf = (infra: object, options?: Parameters<typeof synthesize>[1]) =>
  policiesOf(synthesize(app({ q: queue(infra) }), options).resource)['^q$'];

describe('a queue', () => {
  test('is durable and classic, and is replaced only when the record of its declaration changes', () => {
    const { resource } = synthesize(app({ q: queue() }));
    expect(resource).toEqual({
      rabbitmq_queue: {
        q: {
          name: 'q',
          vhost: '/',
          settings: { durable: true, auto_delete: false, arguments: { 'x-queue-type': 'classic' } },
          lifecycle: { ignore_changes: ['settings'], replace_triggered_by: ['terraform_data.queue__q'] },
        },
      },
      // Another text here would replace every user's queues.
      terraform_data: {
        queue__q: { input: '{"arguments":{"x-queue-type":"classic"},"auto_delete":false,"durable":true}' },
      },
    });
  });

  test('has its arguments as JSON if one is not text', () => {
    const { resource } = synthesize(app({ q: queue({ maxPriority: '5', singleActiveConsumer: true }) }));
    expect(resource.rabbitmq_queue.q.settings).toEqual({
      durable: true,
      auto_delete: false,
      arguments_json: '{"x-max-priority":5,"x-queue-type":"classic","x-single-active-consumer":true}',
    });
  });

  test('is the same whatever its limits', () => {
    const limited = synthesize(app({ q: queue({ messageTtl: 1, maxLength: 2, deadLetter: true }) })).resource;
    const plain = synthesize(app({ q: queue() })).resource;
    expect(limited.rabbitmq_queue.q).toEqual(plain.rabbitmq_queue.q);
    expect(limited.terraform_data.queue__q).toEqual(plain.terraform_data.queue__q);
  });

  test.each([{ durable: false }, { autoDelete: true }])('with %j is created so, with a warning', (fields) => {
    const { resource } = synthesize(app({ q: queue({}, fields) }), { warnings: ['amqp-transient'] });
    expect(resource.rabbitmq_queue.q.settings).toMatchObject({
      durable: fields.durable ?? true,
      auto_delete: fields.autoDelete ?? false,
    });
  });

  test("without a name on an exchange describes the receiver's own", () => {
    const binding = { exchange: { name: 'x', type: 'topic' }, queue: { 'x-infra': { maxLength: 5 } } };
    const { resource } = synthesize(app({ k: channel(binding, { receive: true }) }));
    expect(Object.keys(policiesOf(resource))).toEqual(['^app\\.k$']);
  });
});

describe('limits', () => {
  test('are a policy for that one queue', () => {
    const { resource } = synthesize(app({ 'a.b': queue({ messageTtl: 1000 }) }), {
      settings: { namePrefix: 'dev.', rabbitmq: { policyPriority: 7 } },
    });
    expect(Object.values(resource.rabbitmq_policy)).toMatchObject([
      {
        name: 'asyncapi-dev.a.b',
        policy: { pattern: '^dev\\.a\\.b$', priority: 7, apply_to: 'queues', definition: { 'message-ttl': '1000' } },
      },
    ]);
  });

  test.each([
    [{ maxLength: 0 }, { 'max-length': '0', overflow: 'reject-publish' }],
    [
      { maxLengthBytes: 9, overflow: 'drop-head' },
      { 'max-length-bytes': '9', overflow: 'drop-head' },
    ],
    [
      { type: 'stream', maxAge: '7D', maxLengthBytes: 9 },
      { 'max-age': '7D', 'max-length-bytes': '9' },
    ],
    [
      { type: 'quorum', deliveryLimit: 3, deadLetter: true },
      {
        'delivery-limit': '3',
        'dead-letter-exchange': 'q.dlx',
        'dead-letter-strategy': 'at-least-once',
        overflow: 'reject-publish',
      },
    ],
    [
      { type: 'quorum', maxLength: 3, overflow: 'drop-head', deadLetter: true },
      { 'max-length': '3', 'dead-letter-exchange': 'q.dlx', overflow: 'drop-head' },
    ],
  ])('%j', (infra, definition) => {
    expect(policyOf(infra)).toEqual(definition);
  });

  test('on the length of a classic queue come after its overflow', () => {
    const policies = (infra: object) =>
      synthesize(app({ q: queue({ maxLength: 5, ...infra }) })).resource.rabbitmq_policy;
    expect(policies({})).toMatchObject({
      q: { policy: { priority: 100 }, depends_on: ['rabbitmq_policy.q__overflow', 'rabbitmq_queue.q'] },
      q__overflow: { policy: { priority: 99, pattern: '^q$', definition: { overflow: 'reject-publish' } } },
    });
    for (const infra of [{ type: 'quorum' }, { overflow: 'drop-head' }])
      expect(Object.keys(policies(infra))).toEqual(['q']);
  });

  test.each([
    ['classic', { deliveryLimit: 1 }],
    ['classic', { maxAge: '1D' }],
    ['quorum', { maxPriority: 1 }],
    ['quorum', { maxLength: 1, overflow: 'reject-publish-dlx' }],
    ['stream', { maxLength: 1 }],
    ['stream', { messageTtl: 1 }],
    ['stream', { deadLetter: true }],
    ['stream', { singleActiveConsumer: true }],
  ])('a %s queue cannot have %j', (type, infra) => {
    expect(check(app({ q: queue({ type, ...infra }) })).codes).toContain('error amqp-queue-type');
  });

  test.each([{ durable: false }, { autoDelete: true }])('a quorum queue cannot have %j', (fields) => {
    expect(check(app({ q: queue({ type: 'quorum', deliveryLimit: -1 }, fields) })).codes).toEqual([
      'error amqp-queue-type',
    ]);
  });

  test.each([
    [{ type: 'quorum', deliveryLimit: 1 }, 'warning amqp-dropped-messages'],
    [{ type: 'quorum' }, 'note amqp-dropped-messages'],
    [{ overflow: 'drop-head' }, 'warning ignored-setting'],
    [{ messageTtl: -1 }, 'error out-of-range'],
    [{ type: 'stream', maxAge: '7 days' }, 'error invalid-value'],
    [{ deadLetter: { exchange: 'dead', routingKey: 123 } }, 'error amqp-routing-key'],
    [{ deadLetter: { exchange: 123 } }, 'error illegal-name'],
    [{ deadLetter: { queue: 'q' } }, 'error dead-letter-loop'],
    [{ deadLetter: { queue: '{env}.dead' } }, 'error unresolved-parameter'],
  ])('%j gets %s', (infra, code) => {
    expect(withoutGuesses(check(app({ q: queue(infra) })).codes)).toEqual([code]);
  });
});

describe('dead letters', () => {
  test('get an exchange and a queue, which are bound before the policy applies', () => {
    const result = synthesize(app({ q: queue({ deadLetter: true }) }));
    const { resource } = result;
    expect(bindingsOf(resource)).toEqual(['q.dlx > q.dlq']);
    expect(Object.values(resource.rabbitmq_exchange)).toMatchObject([{ settings: { type: 'fanout' } }]);
    expect(resource.rabbitmq_policy.q.depends_on).toContain(
      `rabbitmq_binding.${Object.keys(resource.rabbitmq_binding)}`,
    );
    expect(edgesOf(result)).toEqual([
      'amqp-exchange:q.dlx route amqp-queue:q.dlq',
      'amqp-queue:q dead-letter amqp-exchange:q.dlx',
      'amqp-queue:q receive application:app',
    ]);
  });

  test('that share an exchange stay apart', () => {
    const shared = queue({ deadLetter: { exchange: 'dead' } });
    const { resource } = synthesize(app({ a: shared, b: shared }));
    expect(bindingsOf(resource)).toEqual(['dead > a.dlq: a.dlq', 'dead > b.dlq: b.dlq']);
    expect(policiesOf(resource)['^a$']).toEqual({
      'dead-letter-exchange': 'dead',
      'dead-letter-routing-key': 'a.dlq',
      overflow: 'reject-publish',
    });
  });

  test('go through the default exchange by the prefixed name', () => {
    const { resource } = synthesize(
      app({ q: queue({ deadLetter: { exchange: '', queue: { name: 'd', type: 'quorum' } } }) }),
      {
        settings: { namePrefix: 'dev-' },
      },
    );
    expect(policiesOf(resource)).toEqual({
      '^dev-d$': { 'delivery-limit': '1000000000' },
      '^dev-q$': { 'dead-letter-exchange': '', 'dead-letter-routing-key': 'dev-d', overflow: 'reject-publish' },
    });
    expect(resource.rabbitmq_queue.d.settings.arguments).toEqual({ 'x-queue-type': 'quorum' });
    expect(resource.rabbitmq_binding).toBeUndefined();
  });

  test('may go round through a queue that delays them, and not otherwise', () => {
    const retrying = (wait: object) =>
      check(
        app({
          work: queue({ deadLetter: { queue: 'wait' } }),
          wait: queue({ deadLetter: { queue: 'work' }, ...wait }),
        }),
      );
    expect(retrying({ messageTtl: 5000 }).codes).toEqual([]);
    expect(retrying({}).codes).toEqual(['error dead-letter-loop']);
  });

  test("belong to their queue's owner, whoever reads them", () => {
    const { stacks } = synthesize(
      {
        'a.yaml': document('Audit', { 'q.dlq': channel({ is: 'queue' }, { receive: true }) }),
        'w.yaml': document('Worker', { q: queue({ deadLetter: true }) }),
      },
      { settings: { stackPer: 'application' } },
    );
    expect(namesOf(stacks['rabbitmq-worker'].resource, 'queue')).toEqual(['q', 'q.dlq']);
  });
});

describe('the environment', () => {
  const defaults = { amqpQueue: { type: 'quorum', deliveryLimit: 5, messageTtl: 9, deadLetter: true } };

  test('gives defaults only where they suit, and no limits to dead letters', () => {
    const { resource } = synthesize(
      app({ q: queue(), c: queue({ maxPriority: 2, deadLetter: false }), s: queue({ type: 'stream' }) }),
      { settings: { defaults } },
    );
    const types = Object.values<any>(resource.rabbitmq_queue).map(({ name, settings }) => [
      name,
      (settings.arguments ?? JSON.parse(settings.arguments_json))['x-queue-type'],
    ]);
    expect(Object.fromEntries(types)).toEqual({ q: 'quorum', 'q.dlq': 'quorum', c: 'classic', s: 'stream' });
    expect(policiesOf(resource)).toEqual({
      '^q\\.dlq$': { 'delivery-limit': '1000000000' },
      '^c$': { 'message-ttl': '9', overflow: 'reject-publish' },
      '^q$': expect.objectContaining({ 'delivery-limit': '5', 'dead-letter-exchange': 'q.dlx' }),
    });
  });

  test("gives no dead-letter queue to someone else's queue", () => {
    const { resource, codes } = synthesize(app({ q: channel({}, { receive: true }) }), { settings: { defaults } });
    expect([resource, withoutGuesses(codes)]).toEqual([{}, ['note not-owned']]);
  });

  test('overrides what a generated document says', () => {
    const overrides = { amqpQueue: { '*': { durable: true } }, amqpExchange: { x: { type: 'direct' } } };
    const { resource } = synthesize(app({ q: queue({}, { durable: false }), k: on('x', 'topic') }), {
      settings: { overrides },
    });
    expect(resource.rabbitmq_queue.q.settings.durable).toBe(true);
    expect(resource.rabbitmq_exchange.x.settings.type).toBe('direct');
  });

  test('is told of an override that does not suit, at its own line', () => {
    const { diagnostics } = check(app({ q: queue() }), {
      settings: { overrides: { amqpQueue: { q: { maxAge: '1D' } } } },
    });
    expect(diagnostics).toMatchObject([{ code: 'amqp-queue-type', file: 'asyncapi-tf.yaml' }]);
  });

  test('holds queues to the house rules', () => {
    const rules = { requireDeadLetterQueue: true, namePattern: '[a-z.]+', requireTags: ['team'] };
    const sketches = { a: queue({ deadLetter: true }, { vhost: 'v1' }), b: queue(), S: queue({ type: 'stream' }) };
    expect(check(app(sketches), { settings: { rules } }).codes).toEqual([
      'note amqp-shared-vhost',
      'error rule-dead-letter',
      'error rule-name',
    ]);
  });
});

describe('what is made for dead letters', () => {
  test('has names that can be bound, whatever the name of the queue', () => {
    const { resource } = synthesize(app({ jobs: queue({ deadLetter: true }, { name: 'print/jobs' }) }));
    expect(bindingsOf(resource)).toEqual(['print-jobs.dlx > print-jobs.dlq']);
  });

  test('stays a fanout exchange under a default type, which would replace it', () => {
    const settings = { defaults: { amqpExchange: { type: 'direct' } } };
    const { resource } = synthesize(app({ jobs: queue({ deadLetter: true }) }), { settings });
    expect(Object.values<any>(resource.rabbitmq_exchange).map((exchange) => exchange.settings.type)).toEqual([
      'fanout',
    ]);
  });
});
