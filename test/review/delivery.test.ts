import { infra, on, queue } from '../rabbitmq/support';
import { check, cli, document, project, type Input } from '../support';
import { billing, diff, orders } from './support';

const closed = { settings: { allConsumersListed: true } };

/** The `delivery` findings, with `?` before one that is uncertain. */
const lossesOf = (...args: Parameters<typeof diff>) =>
  diff(...args)
    .verdict.changes.flatMap(({ findings }) => findings)
    .filter(({ risk }) => risk === 'delivery')
    .map(({ reason, affects, uncertain }: any) => `${uncertain ? '? ' : ''}${reason} > ${affects}`)
    .sort();

const outcomeOf = (...args: Parameters<typeof diff>) => {
  const losses = lossesOf(...args);
  return losses.length === 0 ? 'safe' : losses.every((loss) => loss.startsWith('?')) ? 'uncertain' : 'lost';
};

const fields = (properties: object, required = Object.keys(properties)) => ({ type: 'object', required, properties });
const oneOf = (...values: unknown[]) => ({ enum: values });
const text = { type: 'string' };

describe('filters on fields', () => {
  const shop = (headers: object | undefined, filterPolicy?: object, consumer: object = {}) => ({
    'orders.yaml': orders({}, { messages: { placed: { headers } } }),
    'billing.yaml': billing({ filterPolicy, ...consumer }),
  });
  const kinds = (...values: unknown[]) => fields({ kind: oneOf(...values) });
  const above = (bound: number) => ({ n: [{ numeric: ['>', bound] }] });

  test.each([
    ['a value that is sent', kinds('a', 'b'), { kind: ['a', 'b'] }, { kind: ['a'] }, 'lost'],
    ['a value that is not sent', kinds('a', 'c'), { kind: ['a', 'b'] }, { kind: ['a'] }, 'safe'],
    ['a first filter that passes all', kinds('a', 'b'), undefined, { kind: ['a', 'b'] }, 'safe'],
    ['a first filter on an optional header', fields({ kind: oneOf('a') }, []), undefined, { kind: ['a'] }, 'lost'],
    ['a value of any text', fields({ kind: text }), { kind: ['a', 'b'] }, { kind: ['a'] }, 'lost'],
    ['a header that an open schema omits', fields({}), { kind: ['a', 'b'] }, { kind: ['a'] }, 'uncertain'],
    ['a message without a schema', undefined, { kind: ['a', 'b'] }, { kind: ['a'] }, 'uncertain'],
    ['a header that cannot be', { ...fields({}), additionalProperties: false }, { k: [1, 2] }, { k: [1] }, 'safe'],
    ['a longer prefix', fields({ kind: text }), { kind: [{ prefix: 'a' }] }, { kind: [{ prefix: 'ab' }] }, 'lost'],
    ['a prefix for its values', kinds('ab', 'ac', 'b'), { kind: [{ prefix: 'a' }] }, { kind: ['ab', 'ac'] }, 'safe'],
    ['one more exception', kinds('a', 'b'), { kind: [{ exists: true }] }, { kind: [{ 'anything-but': 'b' }] }, 'lost'],
    ['numbers below the minimum', fields({ n: { type: 'integer', minimum: 6 } }), above(1), above(5), 'safe'],
    ['numbers above the minimum', fields({ n: { type: 'integer', minimum: 5 } }), above(1), above(5), 'lost'],
    ['no whole number', fields({ n: { type: 'integer' } }), above(1), above(1.5), 'safe'],
    ['a number that becomes text', kinds(1, 2), { kind: [1] }, { kind: ['1'] }, 'lost'],
    [
      'patterns that no sample tells apart',
      fields({ kind: text }),
      { kind: [{ 'equals-ignore-case': 'ab' }] },
      { kind: ['ab', 'AB'] },
      'uncertain',
    ],
  ])('a filter that gives up %s', (_, headers, before, after, outcome) => {
    expect(outcomeOf(shop(headers, before), shop(headers, after))).toBe(outcome);
  });

  const either = { $or: [{ kind: ['a'] }, { sort: ['a'] }] };
  test.each([
    ['renames a wanted value', { kind: ['a', 'b'] }, kinds('a', 'b', 'c'), kinds('a', 'x', 'c'), 'lost'],
    ['renames another value', { kind: ['a'] }, kinds('a', 'b'), kinds('a', 'x'), 'safe'],
    ['renames a value to one that passes', { kind: ['a', 'x'] }, kinds('a', 'b'), kinds('x', 'b'), 'safe'],
    ['renames a value out of a prefix', { kind: [{ prefix: 'a' }] }, kinds('a1', 'a2'), kinds('a1', 'b2'), 'lost'],
    ['renames a value, with no filter on it', undefined, kinds('a'), kinds('x'), 'safe'],
    ['adds a value', { kind: ['a'] }, kinds('a'), kinds('a', 'b'), 'safe'],
    ['drops a wanted value', { kind: ['a', 'b'] }, kinds('a', 'b'), kinds('a'), 'lost'],
    ['drops another value', { kind: ['a'] }, kinds('a', 'b'), kinds('a'), 'safe'],
    ['renames the header', { kind: ['a'] }, fields({ kind: text }), fields({ sort: text }), 'lost'],
    ['renames the header to one that passes', either, kinds('a', 'b'), fields({ sort: oneOf('a', 'b') }), 'safe'],
    ['drops an optional header', { kind: ['a'] }, fields({ kind: text }, []), fields({}), 'lost'],
    ['drops its headers', { kind: ['a'] }, kinds('a'), undefined, 'lost'],
    ['makes the header optional', { kind: ['a'] }, kinds('a'), fields({ kind: oneOf('a') }, []), 'lost'],
    ['makes the header required', { kind: ['a'] }, fields({ kind: oneOf('a') }, []), kinds('a'), 'safe'],
    ['adds a header that must lack', { kind: [{ exists: false }] }, fields({ id: text }), kinds('a'), 'lost'],
    ['changes its type', { kind: ['a'] }, fields({ kind: text }), fields({ kind: { type: 'integer' } }), 'lost'],
    ['lists the values', { kind: ['a'] }, fields({ kind: text }), kinds('a', 'b'), 'safe'],
    ['lists other values', { kind: [{ prefix: 'a' }] }, fields({ kind: text }), kinds('b'), 'lost'],
    ['first declares the header', { kind: ['a'] }, undefined, kinds('a', 'b'), 'safe'],
    ['first declares other values', { kind: ['a'] }, undefined, kinds('b'), 'uncertain'],
  ])('a sender that %s', (_, filter, before, after, outcome) => {
    expect(outcomeOf(shop(before, filter), shop(after, filter))).toBe(outcome);
  });

  test('a field of the body, within a list', () => {
    const system = (name: string) => ({
      'orders.yaml': orders(
        {},
        { messages: { placed: { payload: fields({ lines: { type: 'array', items: fields({ [name]: text }) } }) } } },
      ),
      'billing.yaml': billing({ filterPolicy: { lines: { sku: ['a'] } }, filterPolicyScope: 'MessageBody' }),
    });
    expect(lossesOf(system('sku'), system('article'))).toEqual([
      'orders now sends "placed" with no field "lines.sku" where it sent it with field "lines.sku" = "a", and that does not arrive > billing',
    ]);
  });

  test('a value that both sides rename at once is lost until the sender is deployed', () => {
    const { risky, changes } = diff(shop(kinds('a'), { kind: ['a'] }), shop(kinds('x'), { kind: ['x'] }));
    expect(risky[0]).toBe('delivery update SNS subscription orders → billing > billing');
    expect(changes[0].details).toContain('lost: "placed" from orders with header "kind" = "a"');
  });

  test('an unused value may be sent by whoever else may publish', () => {
    const statements = [{ effect: 'Allow', principal: 'arn:aws:iam::111111111111:root', action: 'sns:Publish' }];
    const open = (...kind: string[]) => ({
      'orders.yaml': orders({ policy: { statements } }, { messages: { placed: { headers: kinds('a') } } }),
      'billing.yaml': billing({ filterPolicy: { kind } }),
    });
    expect(outcomeOf(open('a', 'b'), open('a'))).toBe('uncertain');
  });

  test('raw delivery drops a message with more than ten attributes', () => {
    const many = (count: number) =>
      fields(Object.fromEntries([...'abcdefghijk'].slice(0, count).map((n) => [n, text])));
    const raw = { rawMessageDelivery: true };
    expect(outcomeOf(shop(many(10), undefined, raw), shop(many(11), undefined, raw))).toBe('lost');
    expect(outcomeOf(shop(many(9), undefined, raw), shop(many(10), undefined, raw))).toBe('safe');
    expect(outcomeOf(shop(many(11)), shop(many(11), undefined, raw))).toBe('lost');
    const attributes = [...'abcdefghijk'].flatMap((name) => ['--attribute', `${name}=1`]);
    expect(cli(['trace', 'orders', '.', ...attributes], project(shop(undefined, undefined, raw))).stdout).toContain(
      'the message has 11 attributes, and any with more than 10 is dropped',
    );
  });

  test('a filter with too many combinations to try is uncertain, never safe', () => {
    const names = [...Array(40).keys()].map((index) => `h${index}`);
    const headers = fields(Object.fromEntries(names.map((name) => [name, oneOf('a', 'b')])));
    const system = (wanted: string[]) => ({
      'a.yaml': document('Orders', { o: on('orders', 'headers', { send: true, messages: { placed: { headers } } }) }),
      'b.yaml': document('Billing', {
        o: on('orders', undefined, {
          receive: infra({ queue: 'billing', headers: Object.fromEntries(wanted.map((name) => [name, 'a'])) }),
        }),
      }),
    });
    expect(outcomeOf(system(names.slice(1)), system(names))).not.toBe('safe');
  });
});

describe('routing keys', () => {
  const port = { port: oneOf('north', 'south') };
  const cars = (sent: string, bound: string, parameters: object = port) => ({
    'gate.yaml': document(
      'Gate',
      Object.fromEntries(
        sent
          .split(' ')
          .map((key) => [key, on('cars', 'topic', { send: true, ...(key.includes('{port}') && { parameters }) })]),
      ),
    ),
    'deck.yaml': document('Deck', {
      all: on('cars', undefined, { receive: infra({ queue: 'deck', routingKeys: bound.split(' ') }) }),
    }),
  });

  test.each([
    ['car.came', 'car.came car.old', 'car.came', 'safe'],
    ['car.came car.old', 'car.came car.old', 'car.came', 'lost'],
    ['car.{port}', 'car.north car.south car.*', 'car.north car.south', 'safe'],
    ['car.{any}', 'car.north car.south car.*', 'car.north car.south', 'lost'],
    ['car.v{n}', 'car.v1 car.w1', 'car.v1', 'safe'],
    ['car.v{n}', 'car.v1 car.w1', 'car.w1', 'lost'],
    ['car.#', 'car car.* car.*.* car.#', 'car car.* car.*.*', 'lost'],
    ['car.came', 'car.came car.old', 'car.came car.new', 'safe'],
  ])('with %s sent, bindings from %s to %s are %s', (sent, before, after, outcome) => {
    expect(outcomeOf(cars(sent, before), cars(sent, after))).toBe(outcome);
  });

  test.each([
    ['car.*', 'car.came car.left', 'car.came car.left.v2', 'lost'],
    ['car.*', 'car.came car.left', 'car.came2 car.left.v2', 'lost'],
    ['car.*', 'car.came car.left', 'car.came2 car.left2', 'safe'],
    ['car.*', 'car.came car.left', 'car.came', 'lost'],
    ['car.came', 'car.came car.left', 'car.came', 'safe'],
    ['car.left car.gone', 'car.left', 'car.gone', 'safe'],
    ['car.north ship.north', 'car.{port}', 'ship.{port}', 'safe'],
    ['car.north ship.south', 'car.{port}', 'ship.{port}', 'lost'],
    ['car.*', 'car.{x}', 'car.{y}', 'safe'],
    ['car.*', 'car.{x}', 'car.{x}.{y}', 'lost'],
  ])('with %s bound, keys from %s to %s are %s', (bound, before, after, outcome) => {
    expect(outcomeOf(cars(before, bound), cars(after, bound))).toBe(outcome);
  });

  test("a parameter's value that is renamed", () => {
    const renamed = { port: oneOf('north', 'sud') };
    expect(outcomeOf(cars('car.{port}', 'car.south'), cars('car.{port}', 'car.south', renamed))).toBe('lost');
    expect(outcomeOf(cars('car.{port}', 'car.*'), cars('car.{port}', 'car.*', renamed))).toBe('safe');
  });

  test('a binding that no sender uses goes with a remark, unless the senders are unknown', () => {
    const [before, after] = [cars('car.came', 'car.came car.old'), cars('car.came', 'car.came')];
    expect(diff(before, after).reasons).toEqual([
      'no sender of topic exchange cars in the documents sends what no longer passes',
    ]);
    expect(outcomeOf(before['deck.yaml'], after['deck.yaml'])).toBe('uncertain');
  });

  test('a sender with no listed consumer cannot know whom a new key misses', () => {
    const [before, after] = ['car.came', 'car.arrived'].map((key) => cars(key, '#')['gate.yaml']) as [Input, Input];
    expect(outcomeOf(before, after)).toBe('uncertain');
    expect(outcomeOf(before, after, closed)).toBe('safe');
  });

  test('trace tries each value of a parameter', () => {
    const run = (...args: Parameters<typeof cars>) => cli(['trace', args[0], '.'], project(cars(...args))).stdout;
    expect(run('car.{port}', 'car.south')).toContain('Reaches deck (only with the key "car.south").');
    expect(run('car.{port}', 'car.south car.north')).toContain('Reaches deck.');
    expect(run('car.{port}', 'car.west')).toContain('Misses deck.');
    expect(run('car.{x}.{y}', 'car.west.*')).toContain('Reaches deck (only with the key "car.west.{y}").');
  });
});

describe('senders and readers', () => {
  const [placed, paid] = [{ payload: fields({ id: text }) }, { payload: fields({ sum: text }) }];
  const sending = (messages: object, title = 'Orders') =>
    document(title, { orders: { bindings: { sns: {} }, send: true, messages } });
  const shop = (messages: object) => ({ 'orders.yaml': sending(messages), 'billing.yaml': billing() });

  test('a type that is no longer sent, and one that is renamed', () => {
    expect(lossesOf(shop({ placed, paid }), shop({ placed }))).toEqual([
      'orders no longer sends "paid" to SNS topic orders, and no other document does > billing',
    ]);
    expect(lossesOf(shop({ placed, paid }), shop({ placed, settled: paid }))).toEqual([]);
  });

  test('a header that only another type declares is not sent, and one that none declares may be', () => {
    const typed = { placed: { headers: fields({ kind: text }) }, paid: { headers: fields({}) } };
    const filtered = (name: string, messages: object) => ({
      ...shop(messages),
      'billing.yaml': billing({ filterPolicy: { [name]: ['a'] } }),
    });
    expect(outcomeOf(filtered('kind', typed), filtered('kind', { placed: typed.placed }))).toBe('safe');
    expect(outcomeOf(filtered('size', typed), filtered('size', { placed: typed.placed }))).toBe('uncertain');
  });

  test('one of two senders may leave if the other sends the same', () => {
    const both = (messages: object) => ({ ...shop({ placed }), 'till.yaml': sending(messages, 'Till') });
    expect(lossesOf(both({ placed }), shop({ placed }))).toEqual([]);
    expect(outcomeOf(both({ paid }), shop({ placed }))).toBe('lost');
  });

  const jobs = (settings: object, ...readers: string[]) => ({
    'boss.yaml': document('Boss', { jobs: { ...queue(settings), receive: undefined, send: true } }),
    ...Object.fromEntries(
      readers.map((name) => [
        `${name}.yaml`,
        document(name, { jobs: { bindings: { amqp: { is: 'queue' } }, receive: true } }),
      ]),
    ),
  });

  test('a second reader takes a share, except of a stream', () => {
    expect(lossesOf(jobs({}, 'ann'), jobs({}, 'ann', 'bob'))).toEqual([
      'ann shares classic queue jobs with bob, and gets only a part of its messages > ann',
    ]);
    expect(lossesOf(jobs({ type: 'stream' }, 'ann'), jobs({ type: 'stream' }, 'ann', 'bob'))).toEqual([]);
    expect(lossesOf(jobs({}, 'ann', 'bob'), jobs({}, 'ann'))).toEqual([]);
    expect(lossesOf(jobs({}, 'ann'), jobs({}, 'bob'))).toEqual([]);
    expect(outcomeOf(jobs({}, 'ann'), jobs({}, 'bob', 'cy'))).toBe('lost');
    expect(cli(['trace', 'jobs', '.'], project(jobs({}, 'ann', 'bob'))).stdout).toContain(
      'Reaches ann (in turns with bob) and bob (in turns with ann).',
    );
  });

  test('the last reader leaves a queue', () => {
    expect(lossesOf(jobs({}, 'ann'), jobs({}))).toEqual([
      'ann no longer reads classic queue jobs, and no other document does, so its messages stay unread > boss',
    ]);
  });

  test('dead letters that go elsewhere miss whoever handled them', () => {
    const system = (name: string) => ({
      'worker.yaml': document('Worker', {
        jobs: {
          bindings: { sqs: { queue: { name: 'jobs', redrivePolicy: { deadLetterQueue: { name } } } } },
          receive: true,
        },
        spare: { bindings: { sqs: { queue: { name: 'spare' } } } },
      }),
      'triage.yaml': document('Triage', {
        failed: { bindings: { sqs: { queue: { name: 'failed' } } }, receive: true },
      }),
    });
    expect(lossesOf(system('failed'), system('spare'))).toEqual([
      'dead letters of SQS queue jobs no longer go to SQS queue failed > triage',
    ]);
  });

  const onBroker = (protocol: string, sent: string, ...received: string[]) =>
    Object.fromEntries(
      [sent, ...received].map((address, index) => [
        `${'abc'[index]}.yaml`,
        document(
          'abc'[index]!,
          { [address]: index === 0 ? { send: true } : { receive: true } },
          { servers: { broker: { host: 'mosquitto', protocol } } },
        ),
      ]),
    );

  test.each(['kafka', 'mqtt', 'mercure', 'solace', 'sqs', 'googlepubsub', 'amqp'])(
    'on %s, a consumer that moves to an address which nobody sends to',
    (protocol) => {
      const [before, after] = [onBroker(protocol, 'sold', 'sold'), onBroker(protocol, 'sold', 'sales')];
      expect(lossesOf(before, after)).toContainEqual(expect.stringMatching(/^[^?].* > b$/));
      expect(lossesOf(before, onBroker(protocol, 'sales', 'sold'))).toContainEqual(
        expect.stringMatching(/^[^?].* > b$/),
      );
    },
  );

  test('a second member of a shared MQTT subscription takes a share', () => {
    const one = onBroker('mqtt', 'r/a', '$share/g/r/+');
    expect(outcomeOf(one, onBroker('mqtt', 'r/a', '$share/g/r/+', '$share/g/r/+'))).toBe('lost');
    expect(outcomeOf(one, onBroker('mqtt', 'r/a', '$share/g/r/+', '$share/h/r/+'))).toBe('safe');
  });

  test.each([[{ sns: {} }], [{ googlepubsub: {} }]])('a topic with %j may have consumers elsewhere', (bindings) => {
    const [before, after] = ['sold', 'sales'].map((name) => document('Shop', { [name]: { bindings, send: true } }));
    expect(lossesOf(before!, after!)).toEqual(['? whoever else subscribes to it gets nothing more > ']);
    expect(lossesOf(before!, after!, closed)).toEqual([]);
  });

  describe('check', () => {
    const notesOf = (input: Input, settings?: object) =>
      check(input, { settings, notesDelivery: true })
        .diagnostics.filter(({ code }) => /unreceived|idle|shared-queue/.test(code))
        .map(({ severity, message }) => `${severity}: ${message}`);

    test.each(['kafka', 'mqtt', 'mercure', 'solace', 'sqs', 'googlepubsub'])(
      'notes on %s what goes nowhere and who gets nothing',
      (protocol) => {
        expect(notesOf(onBroker(protocol, 'sold', 'sales'))).toEqual([
          expect.stringMatching(/^note: "a" sends messages .*sold/),
          expect.stringMatching(/^note: "b" receives from /),
        ]);
        expect(notesOf(onBroker(protocol, 'sold', 'sold'))).toEqual([]);
      },
    );

    test('notes a type that no filter passes, and a shared queue', () => {
      const typed = (kind: string) => ({ headers: fields({ kind: { const: kind } }) });
      const files = {
        ...shop({ placed: typed('a'), paid: typed('b') }),
        'billing.yaml': billing({ filterPolicy: { kind: ['a'] } }),
      };
      expect(notesOf(files)).toEqual([
        'note: "orders" sends "paid" to SNS topic orders, and no filter there passes it.',
      ]);
      expect(notesOf(jobs({}, 'ann', 'bob'))).toEqual([
        'note: "ann" and "bob" read classic queue jobs, and each message goes to only one of them.',
      ]);
    });

    test('says nothing of a repository that only sends, unless all consumers are listed', () => {
      expect(notesOf(sending({ placed }))).toEqual([]);
      expect(notesOf(sending({ placed }), closed.settings)).toHaveLength(1);
    });

    test('does not repeat what RabbitMQ reports', () => {
      const files = {
        'a.yaml': document('A', { 'car.came': on('cars', 'topic', { send: true }) }),
        'b.yaml': document('B', { 'car.left': on('cars', undefined, { receive: true }) }),
      };
      expect(check(files).codes).toEqual(
        expect.arrayContaining(['note amqp-unroutable', 'warning amqp-unmatched-binding']),
      );
      expect(notesOf(files)).toEqual([]);
    });
  });
});
