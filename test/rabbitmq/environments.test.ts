import { check, document, synthesize } from '../support';
import { app, bindingsOf, channel, infra, namesOf, on, queue, withoutGuesses } from './support';

const inShop = (rest: object) => channel({ exchange: { name: 'x', type: 'topic', vhost: 'shop' } }, { ...rest });

describe('the provider', () => {
  test("takes nothing from a document's server", () => {
    const servers = { broker: { host: 'guest:hunter2@broker.example:5672', protocol: 'amqps' } };
    const { stack, files } = synthesize(app({ q: queue() }, { servers }), { warnings: 'any' });
    expect(stack.provider.rabbitmq).toEqual([
      {
        endpoint: '${var.rabbitmq_endpoint}',
        username: '${var.rabbitmq_username}',
        password: '${var.rabbitmq_password}',
      },
    ]);
    expect(stack.variable.rabbitmq_password).toMatchObject({ sensitive: true, default: null });
    expect(stack.terraform.required_providers).toEqual({
      rabbitmq: { source: 'cyrilgdn/rabbitmq', version: '>= 1.10.1, < 2.0.0' },
    });
    expect([...files.values()].join()).not.toMatch(/hunter2|broker\.example/);
  });

  test('takes endpoint, user and version from the configuration, but no password', () => {
    const rabbitmq = { endpoint: 'http://127.0.0.1:15672/', username: 'deployer', providerVersion: '~> 1.10' };
    const { stack } = synthesize(app({ q: queue() }), { settings: { rabbitmq } });
    expect(stack.provider.rabbitmq[0]).toMatchObject({ endpoint: 'http://127.0.0.1:15672', username: 'deployer' });
    expect(stack.terraform.required_providers.rabbitmq.version).toBe('~> 1.10');
    const { diagnostics } = check(app({ q: queue() }), { settings: { rabbitmq: { password: 'hunter2' } } });
    expect(diagnostics).toMatchObject([{ code: 'invalid-config', hint: expect.stringContaining('RABBITMQ_PASSWORD') }]);
    expect(JSON.stringify(diagnostics)).not.toContain('hunter2');
  });
});

describe('virtual hosts', () => {
  test('are created with the prefix, which stays out of addresses', () => {
    const { resource } = synthesize(app({ k: inShop({}) }), { settings: { namePrefix: 'dev-' } });
    expect(resource.rabbitmq_vhost.shop.name).toBe('dev-shop');
    expect(resource.rabbitmq_exchange.shop__x).toMatchObject({ name: 'dev-x', vhost: '${rabbitmq_vhost.shop.name}' });
  });

  test.each([
    ['/shop', ['shop']],
    ['/a%20b/', ['a b']],
    ['/%2F', []],
    ['/', []],
  ])("come from a server's path %s", (pathname, expected) => {
    const servers = { broker: { host: 'broker.example', pathname, protocol: 'amqp' } };
    expect(namesOf(synthesize(app({ q: queue() }, { servers })).resource, 'vhost')).toEqual(expected);
  });

  test('that the configuration lists exist, under the name that it gives', () => {
    const { resource } = synthesize(app({ k: inShop({}), q: queue() }), {
      settings: { namePrefix: 'dev-', rabbitmq: { vhosts: { shop: 'live', '/': 'hosted' } } },
    });
    expect(resource.rabbitmq_vhost).toBeUndefined();
    expect([resource.rabbitmq_exchange.shop__x.vhost, resource.rabbitmq_queue.q.vhost]).toEqual(['live', 'hosted']);
  });

  test('hold the same name twice', () => {
    const { resource, stack } = synthesize(
      app({ a: queue({}, { name: 'q' }), b: queue({}, { name: 'q', vhost: 'v' }) }),
    );
    expect(Object.keys(resource.rabbitmq_queue)).toEqual(['q', 'v__q']);
    expect(Object.keys(stack.output.app.value.queues)).toEqual(['q', 'q@v']);
  });

  const foreign = channel({ exchange: { name: 'x', vhost: 'shop' } }, { receive: true });
  test.each<[string, Parameters<typeof app>[0], object, string[]]>([
    ["one that also holds someone else's", { k: foreign }, {}, ['note not-owned', 'warning amqp-shared-vhost']],
    ['the same, if it exists', { k: foreign }, { shop: 'shop' }, ['note not-owned']],
    ['one that holds only what is ours', { k: inShop({}) }, {}, ['note amqp-shared-vhost']],
    [
      'a slip in the configuration',
      { k: inShop({}) },
      { shpo: 'shop' },
      ['error unknown-name', 'note amqp-shared-vhost'],
    ],
    ['two that are one', { k: inShop({}), q: queue() }, { shop: '/' }, ['error name-collision']],
    ['@ in the name', { q: queue({}, { vhost: 'a@b' }) }, {}, ['error illegal-name', 'note amqp-shared-vhost']],
    [
      'a binding across two',
      { k: channel({ exchange: { name: 'x', vhost: 'a' }, queue: { name: 'q', vhost: 'b' } }) },
      {},
      ['note amqp-shared-vhost', 'error amqp-vhost-mismatch'],
    ],
    [
      'a receiver that forgets it',
      { a: inShop({}), b: on('x', undefined, { receive: true }) },
      {},
      ['note amqp-shared-vhost', 'warning amqp-vhost-mismatch', 'note not-owned'],
    ],
  ])('%s', (_title, sketches, vhosts, expected) => {
    expect(withoutGuesses(check(app(sketches), { settings: { rabbitmq: { vhosts } } }).codes)).toEqual(expected);
  });
});

describe('teams', () => {
  const service = (own: string, other: string) =>
    document(own, {
      [`${own}.done`]: channel({ exchange: { name: own, type: 'topic', vhost: 'shop' } }, { send: true }),
      [`${other}.done`]: channel(
        { exchange: { name: other, vhost: 'shop' } },
        { receive: infra({ queue: { name: `${own}-in`, deadLetter: true } }) },
      ),
    });
  const files = { 'a.yaml': service('a', 'b'), 'b.yaml': service('b', 'a') };

  test('that consume each other make no cycle, and each virtual host has a stack', () => {
    const { compilation, stacks } = synthesize(files, { settings: { stackPer: 'application' } });
    const plans = compilation.environments[0]!.stacks;
    expect(Object.fromEntries(plans.map(({ name, dependencies }) => [name, dependencies]))).toEqual({
      'rabbitmq--vhost-shop': [],
      'rabbitmq-a': ['rabbitmq--vhost-shop'],
      'rabbitmq-a--wiring': ['rabbitmq--vhost-shop', 'rabbitmq-a', 'rabbitmq-b'],
      'rabbitmq-b': ['rabbitmq--vhost-shop'],
      'rabbitmq-b--wiring': ['rabbitmq--vhost-shop', 'rabbitmq-a', 'rabbitmq-b'],
    });
    expect(bindingsOf(stacks['rabbitmq-a--wiring'].resource)).toEqual(['a-in.dlx > a-in.dlq', 'b > a-in: b.done']);
  });

  test('get the same stacks alone, with the others as references', () => {
    const settings = { stackPer: 'application', rabbitmq: { vhosts: { shop: 'shop' } } };
    const together = synthesize(files, { settings }).stacks;
    const alone = synthesize(files, {
      settings: { ...settings, documents: ['a.yaml'], references: ['b.yaml'] },
    }).stacks;
    expect(alone).toEqual({
      'rabbitmq-a': together['rabbitmq-a'],
      'rabbitmq-a--wiring': together['rabbitmq-a--wiring'],
    });
  });

  test('bind again by a record in their own wiring, since no trigger reaches across stacks', () => {
    const { resource } = synthesize(files, { settings: { stackPer: 'application' } }).stacks['rabbitmq-a--wiring'];
    const binding = Object.values<any>(resource.rabbitmq_binding).find(({ source }) => source === 'b');
    const records = binding.lifecycle.replace_triggered_by.map((address: string) =>
      JSON.parse(resource.terraform_data[address.split('.')[1]!].input),
    );
    expect(records).toEqual([
      { type: 'topic', durable: true, auto_delete: false },
      { arguments: { 'x-queue-type': 'classic' }, durable: true, auto_delete: false },
    ]);
  });

  test.each<[string, object, boolean | undefined, string]>([
    ['the run of all', {}, undefined, 'note'],
    ['a run with references', { documents: ['a.yaml'], references: ['b.yaml'] }, true, 'warning'],
    ['a run of one application', { documents: ['a.yaml'] }, true, 'warning'],
    ['a run that says so', { documents: ['a.yaml'], protect: false }, undefined, 'warning'],
  ])('guard the virtual host, or not, in %s', (_title, more, isGuarded, severity) => {
    const { stacks, codes } = synthesize(files, { settings: { stackPer: 'application', ...more }, warnings: 'any' });
    expect(stacks['rabbitmq--vhost-shop'].resource.rabbitmq_vhost.shop.lifecycle.prevent_destroy).toBe(isGuarded);
    expect(codes).toContain(`${severity} amqp-shared-vhost`);
  });

  test("do not create a borrowed channel's exchange, queue or binding", () => {
    const binding = { exchange: { name: 'x', type: 'topic' }, queue: { name: 'q', 'x-infra': { deadLetter: true } } };
    const { resource } = synthesize(
      {
        'a.yaml': document('A', { k: { $ref: 'z.yaml#/channels/k', send: true } }),
        'z.yaml': document('Z', { k: channel(binding, { receive: true }) }),
      },
      { settings: { documents: ['a.yaml'] } },
    );
    expect(resource).toEqual({});
  });

  test('bind a queue that they disown, but make nothing of a channel that they disown', () => {
    const exchange = { name: 'x', type: 'topic' };
    const made = (binding: object) =>
      synthesize(app({ k: channel({ exchange, ...binding }, { receive: true }) })).resource;
    expect(Object.keys(made({ queue: { name: 'q', 'x-infra': { owned: false } } }))).toEqual([
      'rabbitmq_binding',
      'rabbitmq_exchange',
    ]);
    expect(made({ queue: { name: 'q' }, 'x-infra': { owned: false } })).toEqual({});
  });
});

test('adoption imports what it names, and can replace none of it', () => {
  const { stack, resource } = synthesize(app({ k: inShop({ receive: infra({ queue: 'old' }) }), fresh: queue() }), {
    settings: { namePrefix: 'p-', adopt: ['old', 'x', 'shop'] },
  });
  expect(stack.import).toEqual([
    { to: 'rabbitmq_exchange.shop__x', id: 'p-x@p-shop' },
    { to: 'rabbitmq_queue.shop__old', id: 'p-old@p-shop' },
    { to: 'rabbitmq_vhost.shop', id: 'p-shop' },
  ]);
  expect(resource.rabbitmq_queue.shop__old.lifecycle).toEqual({ ignore_changes: ['settings'] });
  expect(resource.rabbitmq_exchange.shop__x.lifecycle).toEqual({ ignore_changes: ['settings'] });
});

test('protection covers queues and virtual hosts', () => {
  const { resource } = synthesize(app({ k: inShop({ receive: true }) }), { settings: { protect: true } });
  const types = Object.keys(resource).filter((type) =>
    Object.values<any>(resource[type]).some(({ lifecycle }) => lifecycle?.prevent_destroy),
  );
  expect(types).toEqual(['rabbitmq_queue', 'rabbitmq_vhost']);
});

test('outputs give each application the names that it uses', () => {
  const { stack } = synthesize(
    {
      'a.yaml': document('A', { k: on('x', 'topic', { send: true }) }),
      'b.yaml': document('B', { k: on('x', undefined, { receive: true }) }),
    },
    { settings: { namePrefix: 'dev-' } },
  );
  expect(stack.output).toEqual({
    a: { value: { exchanges: { x: { name: 'dev-x', vhost: '/' } } } },
    b: { value: { queues: { 'b.k': { name: 'dev-b.k', vhost: '/' } } } },
  });
});

test('a channel on SNS, Pub/Sub and AMQP gets all three', () => {
  const bindings = { sns: { name: 'placed' }, googlepubsub: {}, amqp: { exchange: { name: 'orders', type: 'topic' } } };
  const { stacks } = synthesize(app({ placed: { bindings, send: true } }));
  expect(Object.keys(stacks.aws.resource.aws_sns_topic)).toEqual(['placed']);
  expect(Object.keys(stacks.google.resource.google_pubsub_topic)).toEqual(['placed']);
  expect(namesOf(stacks.rabbitmq.resource, 'exchange')).toEqual(['orders']);
});
