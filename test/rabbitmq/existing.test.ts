import { check, synthesize } from '../support';
import { app, bindingsOf, channel, namesOf, policiesOf, queue, withoutGuesses } from './support';

const exchange = (infra: object, fields: object = {}) =>
  channel({ exchange: { name: 'x', ...fields, 'x-infra': infra } });
const codesOf = (sketches: Parameters<typeof app>[0], settings = {}) =>
  withoutGuesses(check(app(sketches), { settings }).codes);

describe('arguments', () => {
  test('are part of the queue, with their types, and the names in them have the prefix', () => {
    const args = { 'x-message-ttl': 5, 'x-dead-letter-exchange': '', 'x-dead-letter-routing-key': 'dead' };
    const { resource } = synthesize(app({ q: queue({ arguments: args }), dead: queue() }), {
      settings: { namePrefix: 'p-' },
    });
    expect(JSON.parse(resource.rabbitmq_queue.q.settings.arguments_json)).toEqual({
      ...args,
      'x-dead-letter-routing-key': 'p-dead',
      'x-queue-type': 'classic',
    });
    expect(resource.rabbitmq_policy).toBeUndefined();
  });

  test('keep defaults and the profile from deciding the same, or the type', () => {
    const { resource } = synthesize(app({ q: queue({ arguments: { 'x-dead-letter-exchange': 'amq.fanout' } }) }), {
      settings: { profile: 'production', defaults: { amqpQueue: { type: 'quorum', deadLetter: true } } },
    });
    expect(namesOf(resource, 'queue')).toEqual(['q']);
    expect(resource.rabbitmq_queue.q.settings.arguments['x-queue-type']).toBe('classic');
  });

  test('with a length keep the overflow that they have', () => {
    const { resource } = synthesize(app({ q: queue({ arguments: { 'x-max-length': 10 }, deadLetter: true }) }));
    expect(policiesOf(resource)).toEqual({ '^q$': { 'dead-letter-exchange': 'q.dlx' } });
  });

  test.each<[string, Parameters<typeof app>[0], string[]]>([
    ['the type', { q: queue({ arguments: { 'x-queue-type': 'quorum' } }) }, ['error invalid-value']],
    ['a limit as a further key', { q: queue({ policy: { 'max-length': 1 } }) }, ['error invalid-value']],
    [
      'a key of another type',
      { q: queue({ type: 'stream', policy: { 'ha-mode': 'all' } }) },
      ['error amqp-queue-type'],
    ],
    [
      'two dead-letter routes',
      { q: queue({ arguments: { 'x-dead-letter-exchange': 'amq.topic' }, deadLetter: true }) },
      ['error conflicting-settings'],
    ],
    [
      'an exchange that nobody has',
      { q: queue({ arguments: { 'x-dead-letter-exchange': 'gone' } }) },
      ['note not-owned'],
    ],
    ['an alternate exchange that nobody has', { x: exchange({ alternateExchange: 'gone' }) }, ['note not-owned']],
    ['a number for one', { x: exchange({ alternateExchange: '7' }) }, ['error illegal-name', 'note not-owned']],
  ])('%s is reported', (_title, sketches, expected) => expect(codesOf(sketches).sort()).toEqual(expected));
});

describe('exchanges', () => {
  test('have arguments, a policy and the type of a plugin', () => {
    const infra = { plugin: 'x-delayed-message', arguments: { 'x-delayed-type': 'topic' }, policy: { a: 'b' } };
    const { resource } = synthesize(app({ x: exchange({ ...infra, alternateExchange: 'amq.fanout' }) }));
    expect(resource.rabbitmq_exchange.x.settings).toMatchObject({ type: infra.plugin, arguments: infra.arguments });
    expect(resource.rabbitmq_policy.x__exchange).toMatchObject({
      name: 'asyncapi.exchange-x',
      policy: { pattern: '^x$', apply_to: 'exchanges', definition: { a: 'b', 'alternate-exchange': 'amq.fanout' } },
    });
  });

  test('are replaced only for what is stated', () => {
    const { resource } = synthesize(
      app({ x: exchange({}, { type: 'direct', durable: true }), q: queue({ deadLetter: true }) }),
    );
    expect(Object.values<any>(resource.rabbitmq_exchange).map(({ lifecycle }) => lifecycle.ignore_changes)).toEqual([
      ['arguments', 'auto_delete', 'durable', 'type'].map((name) => `settings[0].${name}`),
      ['settings[0].arguments', 'settings[0].auto_delete'],
    ]);
  });

  test('are bound exactly as written, whatever their type', () => {
    const bindings = [
      { exchange: 'x', bindingKey: '{not-a-parameter}' },
      { exchange: 'x', bindingKey: 'k', arguments: { n: 1 } },
      { exchange: 'x', bindingKey: 'k', arguments: { n: '1' } },
      { exchange: 'amq.direct', bindingKey: '' },
    ];
    const { resource } = synthesize(app({ x: exchange({}, { type: 'fanout' }), q: queue({ bindings }, {}, {}) }));
    expect(bindingsOf(resource)).toEqual(['amq.direct > q', 'x > q: k', 'x > q: k', 'x > q: {not-a-parameter}']);
    const written = Object.values<any>(resource.rabbitmq_binding).flatMap((each) => each.arguments_json ?? []);
    expect(written.sort()).toEqual(['{"n":"1"}', '{"n":1}']);
  });
});

describe('shared policies', () => {
  const policies = [
    {
      name: 'all',
      pattern: '.*',
      applyTo: 'queues',
      priority: 200,
      definition: { 'ha-params': ['a', 'b'], 'max-length': 9 },
    },
    { name: 'less', pattern: '^q', definition: { 'message-ttl': 1 }, owned: false },
  ];

  test("are created or adopted, and their keys stay in a queue's own policy", () => {
    const sketches = { plain: queue(), q: queue({ messageTtl: 5 }), quorum: queue({ type: 'quorum', maxLength: 3 }) };
    const { resource, stack } = synthesize(app(sketches), {
      settings: { rabbitmq: { policies }, adopt: ['policies/*'] },
    });
    expect(stack.import).toEqual([{ to: 'rabbitmq_policy.policies__all', id: 'all@/' }]);
    expect(policiesOf(resource)).toEqual({
      '.*': { 'ha-params': 'a,b', 'max-length': '9' },
      '^q$': { 'ha-params': 'a,b', 'max-length': '9', 'message-ttl': '5' },
      '^quorum$': { 'max-length': '3', 'message-ttl': '1', overflow: 'reject-publish' },
    });
    expect(resource.rabbitmq_policy.q.policy.priority).toBe(202);
    expect(resource.rabbitmq_policy.policies__all.depends_on).toEqual(
      Object.keys(sketches).map((name) => `rabbitmq_queue.${name}`),
    );
  });
});

describe('adoption', () => {
  const general = {
    profile: 'production',
    defaults: { amqpQueue: { type: 'quorum', messageTtl: 5, deadLetter: true } },
  };

  test('gives neither defaults nor the profile, and taking it out replaces no queue', () => {
    const sketches = { q: queue(), x: exchange({}, { type: 'topic' }) };
    const adopted = synthesize(app(sketches), { settings: { ...general, adopt: true }, warnings: 'any' }).resource;
    expect(Object.keys(adopted)).toEqual(['rabbitmq_exchange', 'rabbitmq_queue', 'terraform_data']);
    expect([namesOf(adopted, 'queue'), namesOf(adopted, 'exchange')]).toEqual([['q'], ['x']]);
    const later = synthesize(app(sketches), { settings: general }).resource;
    expect(later.terraform_data.queue__q).toEqual(adopted.terraform_data.queue__q);
    expect(codesOf(sketches, { ...general, adopt: true })).toEqual(['warning amqp-adoption', 'warning amqp-adoption']);
  });

  test.each([
    [true, true, ['rabbitmq_queue.q_dlq_c3ffe1f8']],
    [true, { queue: { name: 'parked' } }, ['rabbitmq_queue.parked']],
    [true, { queue: { name: 'q' } }, undefined],
    [['q'], true, undefined],
  ])(
    'of %j lets go of the queue that the default %j may have made, and deletes none',
    (adopt, deadLetter, forgotten) => {
      const settings = { adopt, defaults: { amqpQueue: { deadLetter } } };
      const { stacks } = synthesize(app({ q: queue() }), { settings, warnings: 'any' });
      expect(stacks.rabbitmq.removed).toEqual(forgotten?.map((from) => ({ from, lifecycle: { destroy: false } })));
    },
  );

  test('keeps the dead-letter queue that a default may have made, and warns that nothing leads to it', () => {
    const settings = { adopt: ['q'], defaults: { amqpQueue: { deadLetter: true } } };
    const { resource, codes } = synthesize(app({ q: queue() }), { settings, warnings: 'any' });
    expect([bindingsOf(resource), policiesOf(resource), codes]).toEqual([
      ['q.dlx > q.dlq'],
      {},
      ['warning amqp-adoption'],
    ]);
  });

  test.each(['classic', 'quorum'])('of a %s queue writes no overflow, and tells of the policy', (type) => {
    const sketches = { q: queue({ type, deadLetter: { queue: { type } } }) };
    const { resource } = synthesize(app(sketches), { settings: { adopt: true } });
    expect(policiesOf(resource)).toEqual({ '^q$': { 'dead-letter-exchange': 'q.dlx' } });
    expect(codesOf(sketches, { adopt: true })).toEqual(['note amqp-adoption']);
    expect(codesOf(sketches, { adopt: true, rabbitmq: { policies: [] } })).toEqual([]);
  });

  test('leaves a client the right to declare what is adopted, unless told otherwise', () => {
    const configure = (more: object) =>
      synthesize(app({ old: queue(), fresh: queue() }), {
        settings: { adopt: ['old'], applications: { app: { rabbitmqUser: 'u', ...more } } },
      }).resource.rabbitmq_permissions.u.permissions.configure;
    expect([configure({}), configure({ rabbitmqDeclares: false })]).toEqual(['^old$', '^$']);
  });
});
