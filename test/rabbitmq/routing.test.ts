import { check, document, document2, edgesOf, synthesize } from '../support';
import { app, bindingsOf, channel, infra, namesOf, on, queue, withoutGuesses } from './support';

const server = (more: object = {}) => ({ servers: { broker: { host: 'broker.example', protocol: 'amqp', ...more } } });

describe('exchanges', () => {
  test.each(['topic', 'direct', 'fanout', 'headers'])('a %s exchange is durable unless it says otherwise', (type) => {
    const { resource } = synthesize(app({ a: on('events', type, { send: true }) }));
    expect(resource.rabbitmq_exchange.events).toMatchObject({
      name: 'events',
      vhost: '/',
      settings: { type, durable: true, auto_delete: false },
    });
  });

  test('one without a name is called after the address', () => {
    const { resource, codes } = synthesize(app({ 'pastry/orders': channel({ exchange: { type: 'topic' } }) }));
    expect(namesOf(resource, 'exchange')).toEqual(['pastry-orders']);
    expect(withoutGuesses(codes)).toEqual(['note derived-name']);
  });

  test.each([{ type: 'default' }, { name: '', type: 'direct' }, { name: 'amq.default' }])(
    'the default exchange as %j is neither created nor bound',
    (exchange) => {
      const { resource, codes } = synthesize(
        app({
          'jobs:_:Handler': channel({ exchange, queue: { name: 'jobs' } }, { receive: { amqp: { cc: 'jobs' } } }),
        }),
      );
      expect(Object.keys(resource)).toEqual(['rabbitmq_queue', 'terraform_data']);
      expect(namesOf(resource, 'queue')).toEqual(['jobs']);
      expect(codes).toEqual(['note no-resource']);
    },
  );

  test("on the default exchange the key names a queue, which is its receiver's", () => {
    const sketch = (action: string) =>
      channel({ exchange: { type: 'default' } }, { [action]: { amqp: { cc: ['out'] } } });
    expect(check(app({ made_up: sketch('send') })).codes).toEqual(['note no-resource', 'note not-owned']);
    expect(namesOf(synthesize(app({ made_up: sketch('receive') })).resource, 'queue')).toEqual(['out']);
  });

  test('a built-in one is bound by its name, without the prefix', () => {
    const { resource, codes } = synthesize(app({ 'a.{id}': on('amq.topic', 'topic', { receive: true }) }), {
      settings: { namePrefix: 'dev-' },
    });
    expect(resource.rabbitmq_exchange).toBeUndefined();
    expect(bindingsOf(resource)).toEqual(['amq.topic > dev-app.a.any: a.*']);
    expect(withoutGuesses(codes)).toEqual(['note no-resource']);
  });

  test('one is bound to another', () => {
    const audit = { name: 'audit', type: 'fanout', 'x-infra': { bindings: [{ exchange: 'orders' }] } };
    const result = synthesize(
      app({ 'a.b': on('orders', 'topic', { send: true }), all: channel({ exchange: audit }, { receive: true }) }),
    );
    expect(Object.values(result.resource.rabbitmq_binding)).toMatchObject([
      { destination_type: 'queue' },
      { destination_type: 'exchange', routing_key: '#' },
    ]);
    expect(edgesOf(result)).toEqual([
      'amqp-exchange:audit route amqp-queue:app.all',
      'amqp-exchange:orders route amqp-exchange:audit if #',
      'amqp-queue:app.all receive application:app',
      'application:app send amqp-exchange:orders',
    ]);
  });
});

describe('what is bound', () => {
  const bound = (sketches: Parameters<typeof app>[0], options?: Parameters<typeof synthesize>[1]) =>
    bindingsOf(synthesize(app(sketches), options).resource);
  const both = { exchange: { name: 'x', type: 'topic' }, queue: { name: 'q' } };
  const regions = { parameters: { region: { enum: ['eu', 'us'] } }, receive: true as const };

  test.each([
    ['the address', channel(both, { receive: true }), ['x > q: a.b']],
    ['the address, with no operation', channel(both), ['x > q: a.b']],
    ['the address, if the channel is the queue', channel({ is: 'queue', ...both }, { send: true }), ['x > q: a.b']],
    ['cc', channel(both, { receive: { amqp: { cc: ['c', 'd'] } } }), ['x > q: c', 'x > q: d']],
    ['cc as a plain string', channel(both, { receive: { amqp: { cc: 'c' } } }), ['x > q: c']],
    ['the address, if cc is empty', channel(both, { receive: { amqp: { cc: [] } } }), ['x > q: a.b']],
    [
      'x-infra before cc',
      channel(both, { receive: { amqp: { cc: 'c', 'x-infra': { routingKeys: '#' } } } }),
      ['x > q: #'],
    ],
    ['an empty key', on('x', 'direct', { receive: infra({ queue: 'q', routingKeys: '' }) }), ['x > q']],
    ['no key on a fanout exchange', on('x', 'fanout', { receive: true }), ['x > app.a.b']],
    ["a receiver's own queue", on('x', 'topic', { receive: true }), ['x > app.a.b: a.b']],
    ['is: routingKey alone', channel({ is: 'routingKey' }, { send: true, receive: true }), ['a.b > app.a.b: a.b']],
    ['a queue that a sender declares', on('x', 'topic', { send: infra({ queue: 'q' }) }), ['x > q: a.b']],
  ])('%s', (_title, sketch, expected) => {
    expect(bound({ 'a.b': sketch })).toEqual(expected);
  });

  test('a parameter is a variable, else * on a topic exchange, else each value of its enum', () => {
    expect(bound({ 'a.{region}': on('x', 'topic', regions) })).toEqual(['x > app.a.any: a.*']);
    expect(bound({ 'a.{region}': on('x', 'topic', regions) }, { variables: { region: 'eu' } })).toEqual([
      'x > app.a.eu: a.eu',
    ]);
    expect(bound({ 'a.{region}': on('x', 'direct', regions) })).toEqual(['x > app.a.any: a.eu', 'x > app.a.any: a.us']);
    expect(withoutGuesses(check(app({ 'a.{id}': on('x', 'direct', { receive: true }) })).codes)).toEqual([
      'error unresolved-parameter',
    ]);
  });

  test('a parameter that only a sender fills is no error', () => {
    expect(check(app({ 'a.{id}': on('x', 'direct', { send: true }) })).codes).toEqual(['note amqp-unroutable']);
  });

  test('a parameter inside a word takes its enum, else the whole word with a warning', () => {
    expect(bound({ 'in-{region}.{id}': on('x', 'topic', regions) })).toEqual([
      'x > app.in-any.any: in-eu.*',
      'x > app.in-any.any: in-us.*',
    ]);
    expect(bound({ 'a.v{n}': on('x', 'topic', { receive: true }) }, { warnings: ['amqp-wildcard'] })).toEqual([
      'x > app.a.vany: a.*',
    ]);
  });

  test('an enum in the names keeps exchange, queue and key together', () => {
    const binding = { exchange: { name: 'x-{region}', type: 'topic' }, queue: { name: 'q-{region}' } };
    expect(bound({ 'a.{region}': channel(binding, regions) })).toEqual(['x-eu > q-eu: a.eu', 'x-us > q-us: a.us']);
  });

  test('headers keep their types, and those that start with x- count', () => {
    const receive = (settings: object) => on('x', 'headers', { receive: infra({ queue: 'q', ...settings }) });
    expect(
      bound({ a: receive({ headers: { n: 1, s: '1' } }), b: receive({ headers: { 'x-a': true }, match: 'ANY' }) }),
    ).toEqual(['x > q: {"n":1,"s":"1","x-match":"all"}', 'x > q: {"x-a":true,"x-match":"any-with-x"}']);
  });

  test('a binding is made again with either of its ends', () => {
    const { resource } = synthesize(app({ k: channel(both) }));
    expect(resource.rabbitmq_binding.x__to__q__k.lifecycle.replace_triggered_by).toEqual([
      'rabbitmq_exchange.x',
      'rabbitmq_queue.q',
    ]);
  });

  test('each entry has its routing key', () => {
    const { flow } = check(app({ 'a.{id}': on('x', 'topic', { send: { amqp: { cc: ['c'] } } }) }));
    expect(flow!.find('amqp-exchange', 'x')!.entries.map(({ routingKey }) => routingKey)).toEqual(['a.{id}', 'c']);
  });
});

describe('a channel that says nothing but its address', () => {
  test('is a queue', () => {
    const { resource } = synthesize(app({ jobs: { send: true } }, server()));
    expect(namesOf(resource, 'queue')).toEqual(['jobs']);
  });

  test("is someone else's if it is only received from", () => {
    expect(withoutGuesses(check(app({ jobs: channel({}, { receive: true }) })).codes)).toEqual(['note not-owned']);
  });

  test('is what another document says of that address', () => {
    const exchange = { name: 'orders', type: 'topic', vhost: 'shop' };
    const { resource } = synthesize({
      'a.yaml': document('Audit', { 'order.{id}': { receive: true } }, server()),
      'b.yaml': document('Orders', { 'order.{id}': channel({ exchange }, { send: true }) }),
    });
    expect(bindingsOf(resource)).toEqual(['orders > audit.order.any: order.*']);
    expect(namesOf(resource, 'vhost')).toEqual(['shop']);
  });

  test('is the exchange that has that name', () => {
    const result = synthesize(app({ events: { send: true }, k: on('events', 'fanout', { receive: true }) }, server()));
    expect(edgesOf(result)).toContain('application:app send amqp-exchange:events');
    expect(namesOf(result.resource, 'queue')).toEqual(['app.k']);
  });

  test('with a parameter is told to name an exchange', () => {
    const { diagnostics } = check(app({ 'a.{id}': { send: true } }, server()));
    expect(diagnostics).toMatchObject([
      { code: 'unresolved-parameter', hint: expect.stringContaining('topic exchange') },
    ]);
  });

  test('on AMQP 1.0 is left alone', () => {
    expect(check(app({ jobs: { send: true } }, server({ protocolVersion: '1.0' }))).codes).toEqual([
      'warning unsupported-protocol',
    ]);
  });
});

describe('what clients make at run time', () => {
  test.each([
    ['an exclusive queue', { '{queue}': channel({ is: 'queue', queue: { exclusive: true } }, { receive: true }) }],
    ['a server-named queue', { a: channel({ queue: { name: '' } }, { receive: true }) }],
    ['direct reply-to', { 'amq.rabbitmq.reply-to': channel({ is: 'queue' }, { receive: true }) }],
    ['a channel without an address', { reply: channel({}, { address: null, receive: true }) }],
  ])('%s creates nothing, with a note', (_title, sketches) => {
    const { resource, codes } = synthesize(app(sketches));
    expect(resource).toEqual({});
    expect(codes).toEqual(['note no-resource']);
  });

  test("an exclusive queue's exchange is created, and its filter is in the flow", () => {
    const binding = {
      exchange: { name: 'x', type: 'topic' },
      queue: { name: 'mine', exclusive: true, autoDelete: true },
    };
    const result = synthesize(app({ 'a.{id}': channel(binding, { receive: true }) }));
    expect(Object.keys(result.resource)).toEqual(['rabbitmq_exchange']);
    expect(edgesOf(result)).toEqual(['amqp-exchange:x receive application:app if a.*']);
  });
});

describe('check', () => {
  const receiving = (type: string, settings: object) => ({ a: on('x', type, { receive: infra(settings) }) });
  const named = (name: string) => ({ a: channel({ exchange: { name: 'x', type: 'fanout' }, queue: { name } }) });

  test.each<[string, Parameters<typeof app>[0], string[]]>([
    ['@ in a name', named('a@b'), ['error illegal-name']],
    ['/ in a bound name', named('a/b'), ['error illegal-name']],
    ['/ in a name that is not bound', { a: queue({}, { name: 'a/b' }) }, []],
    ['a name of 255 bytes', named(`${'é'.repeat(127)}a`), []],
    ['a name of 256 bytes', named('é'.repeat(128)), ['error illegal-name']],
    ['a name that a URL loses', named('..'), ['error illegal-name']],
    ['a new exchange in amq.', { a: on('amq.mine', 'topic') }, ['error illegal-name']],
    [
      'another type for a built-in exchange',
      { a: on('amq.topic', 'direct') },
      ['note no-resource', 'warning ignored-setting'],
    ],
    ['a key of 256 bytes', receiving('topic', { routingKeys: 'k'.repeat(256) }), ['error amqp-routing-key']],
    ['a wildcard on a direct exchange', receiving('direct', { routingKeys: 'a.*' }), ['warning amqp-wildcard']],
    ['a wildcard inside a word', receiving('topic', { routingKeys: 'a*' }), ['warning amqp-wildcard']],
    ['three #', receiving('topic', { routingKeys: '#.a.#.b.#' }), ['warning amqp-wildcard']],
    ['headers on a topic exchange', receiving('topic', { headers: { a: 1 } }), ['warning ignored-setting']],
    ['keys on a fanout exchange', receiving('fanout', { routingKeys: 'a' }), ['warning ignored-setting']],
    ['a header without a value', receiving('headers', { headers: { a: null } }), ['error invalid-value']],
    ['x-match as a header', receiving('headers', { headers: { 'x-match': 'any' } }), ['error invalid-value']],
    ['cc without an exchange', { a: queue({}, {}, { receive: { amqp: { cc: 'k' } } }) }, ['warning ignored-setting']],
    [
      'an own queue without an exchange',
      { a: queue({}, {}, { receive: infra({ queue: 'q' }) }) },
      ['warning ignored-setting'],
    ],
    ['a binding to the default exchange', { a: queue({ bindings: { exchange: '' } }) }, ['error invalid-value']],
    [
      'a direct binding without a key',
      { a: queue({ bindings: { exchange: 'x' } }), b: on('x', 'direct') },
      ['error missing-field'],
    ],
    ['two types for one exchange', { a: on('x', 'topic'), b: on('x', 'direct') }, ['error conflicting-settings']],
    ['a limit outside x-infra', { a: queue({}, { maxLength: 1 }) }, ['warning misplaced-key']],
    ['other spellings', { a: channel({ queue: { name: 'q', virtualHost: '/' } }) }, ['warning other-spelling']],
    ['a queue given as its name', { a: channel({ queue: 'q' }) }, ['warning other-spelling']],
    [
      "odd values that are the client's business",
      { a: queue({}, {}, { send: { amqp: { deliveryMode: 0, ack: 'x' } } }) },
      [],
    ],
    [
      'a binding that no sender matches',
      { 'order.placed': on('x', 'topic', { send: true }), 'orders.*': on('x', 'topic', { receive: true }) },
      ['note amqp-unroutable', 'warning amqp-unmatched-binding'],
    ],
    [
      'a binding that a parameter may match',
      { 'order.{event}': on('x', 'topic', { send: true }), '#.placed': on('x', 'topic', { receive: true }) },
      [],
    ],
    [
      'one own queue for two exchanges',
      { a: on('x', 'topic', { receive: true }), b: on('y', 'topic', { address: 'a', receive: true }) },
      ['error name-collision'],
    ],
  ])('%s', (_title, sketches, expected) => {
    expect(withoutGuesses(check(app(sketches)).codes)).toEqual(expected);
  });
});

test('the bytes do not depend on order, keys, format or version', () => {
  const sketches = {
    'a.{id}': on('x', 'topic', { send: true, receive: infra({ queue: { name: 'q', deadLetter: true } }) }),
    b: on('x', 'topic', { send: true, receive: true }),
    jobs: queue({ type: 'quorum' }),
  };
  const reordered = Object.fromEntries(
    Object.entries(sketches)
      .reverse()
      .map(([address, sketch], index) => [`key${index}`, { ...sketch, address }]),
  );
  const settings = { applications: { app: { rabbitmqUser: 'app', rabbitmqDeclares: true } } };
  const bytes = (files: Record<string, object>) =>
    synthesize(files, { settings }).files.get('stacks/rabbitmq/cdk.tf.json');
  const expected = bytes({ 'a.yaml': app(sketches) });
  expect(expected).toContain('rabbitmq_topic_permissions');
  expect(bytes({ 'other.json': app(reordered) })).toBe(expected);
  expect(bytes({ 'a.yaml': document2('App', reordered) })).toBe(expected);
});

test('__proto__ and constructor are ordinary names', () => {
  const headers = JSON.parse('{"__proto__": "a", "constructor": "b"}');
  const { resource } = synthesize(
    app({ a: on('constructor', 'headers', { receive: infra({ queue: '__proto__', headers }) }) }),
  );
  expect(bindingsOf(resource)).toEqual([
    'constructor > __proto__: {"__proto__":"a","constructor":"b","x-match":"all"}',
  ]);
});

describe('documents that leave something out', () => {
  const sender = (sketch: object) => document('Sender', { jobs: { ...sketch, send: true } });
  const exclusive = app({ jobs: channel({ queue: { name: 'jobs', exclusive: true } }, { receive: true }) });

  test.each([
    ['fanout', true, 'events > app.events'],
    ['topic', infra({ routingKeys: 'a.*' }), 'events > app.events: a.*'],
  ] as const)('a receiver on a %s exchange needs no address to get its queue', (type, receive, binding) => {
    const { resource } = synthesize(app({ all: on('events', type, { address: null, receive }) }));
    expect(bindingsOf(resource)).toEqual([binding]);
  });

  test('one that has no key either is told that it gets none', () => {
    const { resource, codes } = synthesize(app({ all: on('events', 'topic', { address: null, receive: true }) }));
    expect(namesOf(resource, 'queue')).toEqual([]);
    expect(codes).toEqual(['note no-resource']);
  });

  test.each([{}, { is: 'queue' }])(
    "a sender with the binding %j does not create another's exclusive queue",
    (binding) => {
      expect(synthesize({ 'a.yaml': exclusive, 'b.yaml': sender(channel(binding)) }).resource).toEqual({});
    },
  );

  test('a queue that is both exclusive and created is an error', () => {
    const input = { 'a.yaml': exclusive, 'b.yaml': sender(queue({}, { name: 'jobs' })) };
    expect(check(input).codes).toContain('error conflicting-settings');
  });

  test('an exclusive queue without a name is called after the address', () => {
    const input = app({ jobs: channel({ is: 'queue', queue: { exclusive: true } }, { receive: true }) });
    const { resource } = synthesize(input, { settings: { applications: { app: { rabbitmqUser: 'app' } } } });
    expect(resource.rabbitmq_permissions.app.permissions).toMatchObject({ configure: '^jobs$', read: '^jobs$' });
  });

  test('a queue that nothing binds to the exchange of its address is a warning', () => {
    const codesWith = (binding: object) =>
      check({
        'a.yaml': app({ jobs: channel({ queue: { name: 'mine' }, ...binding }, { receive: true }) }),
        'b.yaml': sender(on('work', 'topic')),
      }).codes;
    expect(codesWith({})).toContain('warning no-consumer');
    expect(codesWith({ exchange: { name: 'work' } })).toEqual([]);
  });

  test.each([{}, { is: 'routingKey' }])('a wildcard with no exchange in the binding %j is a warning', (binding) => {
    expect(check(app({ 'jobs.*': channel(binding, { receive: true }) })).codes).toContain('warning amqp-wildcard');
  });

  test("an address that is only the exchange's name gets a note, unless something is sent with it", () => {
    expect(withoutGuesses(check(app({ work: on('work', 'topic', { receive: true }) })).codes)).toEqual([
      'note amqp-unmatched-binding',
    ]);
    expect(withoutGuesses(check(app({ work: on('work', 'topic', { receive: true, send: true }) })).codes)).toEqual([]);
  });
});
