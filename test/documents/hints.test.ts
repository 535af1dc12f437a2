import { formatDiagnostics } from '../../src/diagnostics/print';
import { check, document, document2, edgesOf, synthesize } from '../support';

const sqs = { bindings: { sqs: {} } };
const server = (protocol: string, rest: object = {}) => ({
  servers: { live: { host: 'broker.example', protocol, ...rest } },
});
const told = (...args: Parameters<typeof check>) =>
  check(...args).diagnostics.map(({ severity, code, hint }) => `${severity} ${code}: ${hint}`);
const faults = (...args: Parameters<typeof check>) => told(...args).filter((text) => !text.startsWith('note'));

describe('fields directly under "bindings"', () => {
  const bindings = { partitions: 8, replicas: 2, bindingVersion: '0.5.0' };
  const expected = ['warning misplaced-key: Move them one level down, under "kafka:".'];

  test("get one warning, and do not hide the server's protocol", () => {
    const input = document('A', { firings: { bindings, send: true } }, server('kafka'));
    expect([faults(input), edgesOf(check(input))]).toEqual([expected, ['application:a send kafka:firings']]);
  });

  test('tell their protocol without a server', () => {
    expect(told(document('A', { firings: { bindings } }))).toEqual(expected);
  });

  test('are found in operations and servers too', () => {
    const input = document(
      'A',
      { a: { receive: { groupId: 'a' } } },
      server('kafka', { bindings: { schemaRegistryUrl: 'a' } }),
    );
    expect(told(input).filter((text) => text.includes('misplaced'))).toEqual([
      'warning misplaced-key: Move it one level down, under "kafka:".',
      'note misplaced-key: Move it one level down, under "kafka:".',
    ]);
  });
});

describe("the other version's operations", () => {
  const mixed = (channel: object, root = {}) =>
    document('A', {}, { channels: { jobs: { subscribe: { message: {} }, ...channel } }, ...root });

  test('are an error where a channel on a platform loses them', () => {
    const error = [expect.stringMatching(/^error mixed-versions: Set "asyncapi" to 2.6.0/)];
    expect(told(mixed(sqs))).toEqual(error);
    expect(told(mixed({ subscribe: sqs }))).toEqual(expect.arrayContaining(error));
    expect(told(document('A', { jobs: { ...sqs, address: undefined, send: true } }, { asyncapi: '2.6.0' }))).toEqual([
      expect.stringMatching(/^error mixed-versions: Set "asyncapi" to 3.0.0/),
    ]);
  });

  test('are a warning where no resource depends on them', () => {
    const operations = { send: { action: 'send', channel: { $ref: '#/channels/jobs' } } };
    expect(check(mixed(sqs, { operations })).codes).toEqual(['warning unknown-key']);
    expect(check(mixed({}, server('nats'))).codes).toEqual(['warning unsupported-protocol', 'warning unknown-key']);
    expect(check(mixed(sqs), { settings: { exclude: { platforms: ['aws'] } } }).codes).not.toContain(
      'error mixed-versions',
    );
  });
});

describe("a cloud service's host or address", () => {
  test.each([
    ['sqs.eu-west-1.amazonaws.com', 'sqs'],
    ['https://sns.cn-north-1.amazonaws.com.cn', 'sns'],
    ['pubsub.googleapis.com', 'googlepubsub'],
  ])('%s under https is told to be %s', (host, protocol) => {
    expect(told(document('A', { jobs: { send: true } }, server('https', { host })))).toEqual([
      `note no-resource: Set "protocol: ${protocol}" on the server "live", or add "bindings: { ${protocol}: {} }" to the channel.`,
    ]);
  });

  test.each([[{}], [server('https')], [server('cloud')]])('is an ARN, with %j', (root) => {
    const input = document('A', { jobs: { address: 'arn:aws:sns:eu-west-1:111122223333:jobs', send: true } }, root);
    expect(check(input).diagnostics).toMatchObject([{ hint: 'Add "bindings: { sns: {} }" to the channel.' }]);
  });

  test('leaves a gateway that the configuration asks for', () => {
    const input = document(
      'A',
      { '/jobs': { receive: true } },
      server('https', { host: 'sqs.eu-west-1.amazonaws.com' }),
    );
    const { stacks } = synthesize(input, { settings: { applications: { a: { httpApi: true } } }, warnings: 'any' });
    expect(Object.keys(stacks.gateway.resource)).toContain('aws_apigatewayv2_api');
  });
});

test.each<[object, object, string]>([
  [
    {},
    server('amqp', { bindings: { amqp: { virtualHost: 'a' } } }),
    `Write it as "exchange.vhost" or "queue.vhost" in the channel's binding.`,
  ],
  [{}, server('sqs', { bindings: { sqs: { region: 'a' } } }), 'Set aws.region in asyncapi-tf.yaml.'],
  [
    {},
    server('googlepubsub', { bindings: { googlepubsub: { projectId: 'a' } } }),
    'Set google.project in asyncapi-tf.yaml.',
  ],
  [{ messages: { a: { bindings: { mqtt: { qos: 1 } } } } }, server('mqtt'), "Move it to the operation's binding."],
  [{ bindings: { sqs: { visibilityTimeout: 1, queue: {} } } }, {}, 'visibilityTimeout'],
  [{ kafka: {} }, server('kafka'), 'Move it under "bindings".'],
  [{ partitions: 3 }, server('kafka'), 'Write it as bindings.kafka.partitions.'],
  [{ 'x-infra': { partitions: 3 } }, server('kafka'), 'Write it as bindings.kafka.partitions.'],
  [{ ...sqs, owned: true }, {}, "Move it under the channel's x-infra."],
  [{ ...sqs, action: 'send' }, {}, 'Move it to the operation.'],
  [{ ...sqs, payload: {} }, {}, 'Move it into a message.'],
  [{ ...sqs, message: {} }, {}, 'Did you mean "messages"?'],
  [sqs, { schemas: {} }, 'Move it under "components".'],
  [{ ...sqs, wiki: 'a' }, {}, 'start its name with x-'],
])('a key on the wrong level, in %j %j, is told its place', (channel, root, hint) => {
  const found = told(document('A', { jobs: { ...channel, send: true } }, root));
  expect(found.filter((text) => /-key:/.test(text))).toEqual([expect.stringContaining(hint)]);
});

test("a bare channel is told the platform of the document's others", () => {
  const input = document('A', { bare: { send: true }, bound: { bindings: { sns: {} } } });
  expect(told(input)).toEqual([expect.stringContaining('Add "bindings: { sns: {} }" here')]);
});

describe('direction', () => {
  const channels = { out: { bindings: { sns: {} } }, jobs: { bindings: { sqs: { queue: { name: 'jobs' } } } } };
  const on = (key: string, action: string) => ({ action, channel: { $ref: `#/channels/${key}` } });
  const named = (operations: object, root = {}) => document('A', {}, { channels, operations, ...root });
  const reversed = named({ publishOut: on('out', 'receive'), consumeJob: on('jobs', 'send') });
  const severities = (...args: Parameters<typeof check>) =>
    check(...args).diagnostics.flatMap(({ code, severity }) => (code === 'direction-reversed' ? severity : []));
  const flipping = (settings: object) => ({ settings: { applications: { a: settings } } });

  test.each<[string, object, string[]]>([
    ['a name', { ...sqs, publish: { operationId: 'sendJob' } }, ['warning']],
    ['a summary alone', { ...sqs, subscribe: { operationId: 'done', summary: 'Subscribe to hear of it.' } }, []],
    ['both operations', { ...sqs, publish: { operationId: 'sendJob' }, subscribe: { operationId: 'onJob' } }, []],
    ['the same Terraform', { bindings: { kafka: { partitions: 2 } }, publish: { operationId: 'sendJob' } }, []],
  ])('in 2.x, %s gives %j', (_, jobs, expected) => {
    expect(severities(document2('A', {}, { channels: { jobs } }))).toEqual(expected);
  });

  test('in 3.x only names that are reversed both ways are a warning', () => {
    expect(severities(reversed)).toEqual(['warning']);
    expect(severities(named({ sendMail: on('jobs', 'receive') }))).toEqual(['note']);
    expect(severities(named({ onPlaced: on('out', 'send') }))).toEqual([]);
    expect(severities(named({ sendMail: on('jobs', 'receive'), publishOut: on('out', 'send') }))).toEqual([]);
  });

  test('the configuration flips or confirms a 3.x document', () => {
    expect(edgesOf(synthesize(reversed, flipping({ flipActions: true })))).toEqual([
      'application:a send sns:out',
      'sqs:jobs receive application:a',
    ]);
    expect(severities(reversed, flipping({ flipActions: false }))).toEqual([]);
  });

  test('a flipDirection from before a conversion flips nothing', () => {
    const result = synthesize(named({ out: on('out', 'send') }), {
      ...flipping({ flipDirection: true }),
      warnings: ['ignored-setting'],
    });
    expect(edgesOf(result)).toEqual(['application:a send sns:out']);
  });
});

describe('a fault that no resource depends on', () => {
  const broken = { $ref: '#/nothing' };
  const errors = (...args: Parameters<typeof check>) => check(...args).codes.filter((code) => code.startsWith('error'));
  const servers = { servers: { dev: { host: 'a', protocol: 'sqs' }, prod: { host: 'b', protocol: 'sqs' } } };
  const faulty = (name: string) =>
    document('A', { jobs: { servers: [{ $ref: `#/servers/${name}` }], address: [], send: broken } }, servers);

  test.each([[{ exclude: { channels: ['jobs'] } }], [{ servers: ['prod'] }]])('is none with %j', (settings) => {
    expect(errors(faulty('dev'))).toEqual(['error invalid-value', 'error broken-ref']);
    expect(errors(faulty('dev'), { settings })).toEqual([]);
  });

  test('is one if it may hide a selected server', () => {
    expect(errors(faulty('prd'), { settings: { servers: ['prod'] } })).toContain('error broken-ref');
  });

  test.each([
    [{ bindings: { sqs: { bindingVersion: {} } } }],
    [{ ...sqs, subscribe: { message: { oneOf: broken } } }],
    [{ ...sqs, subscribe: { 'x-infra': 'text' } }],
  ])('is a warning in %j', (jobs) => {
    expect(check(document2('A', {}, { channels: { jobs } })).codes).toEqual([expect.stringMatching(/^warning/)]);
  });

  test('is one note for each host that is not asked', () => {
    const urls = ['a.invalid/1', 'a.invalid/2', 'b.invalid/1'];
    const messages = Object.fromEntries(urls.map((url, index) => [`m${index}`, { $ref: `https://${url}.yaml` }]));
    expect(check(document('A', { jobs: { ...sqs, messages } })).diagnostics).toMatchObject([
      { severity: 'note', message: expect.stringContaining('"a.invalid"') },
      { severity: 'note', message: expect.stringContaining('"b.invalid"') },
    ]);
  });
});

test('in text, one block stands for all places with the same message', () => {
  const text =
    'asyncapi: 3.0.0\ninfo: { title: A }\nchannels:\n' +
    ['a', 'b', 'c'].map((key) => `  ${key}: { adress: a, bindings: { sqs: {} } }\n`).join('');
  const { compilation, diagnostics } = check({ 'a.yaml': text });
  expect(diagnostics).toHaveLength(3);
  expect(formatDiagnostics(compilation.diagnostics).split('\n')).toEqual([
    'a.yaml:4:8 warning unknown-key: "adress" is not an AsyncAPI key here, and has no effect.',
    '  4 |   a: { adress: a, bindings: { sqs: {} } }',
    '    |        ^',
    '  also in 2 other places: a.yaml:5:8 and a.yaml:6:8',
    '  fix: Did you mean "address"?',
  ]);
});

test('a value that holds a colon and a space is told to take quotes', () => {
  const { diagnostics } = check({ 'asyncapi.yaml': 'asyncapi: 3.0.0\ninfo:\n  title: Depot: the yard\n' });
  expect(diagnostics.map(({ hint }) => hint)).toEqual([
    'YAML reads ": " inside a value as the start of a mapping. Put the value in quotes.',
  ]);
});

test('a channel that is on servers of two protocols is noted until it lists its own', () => {
  const servers = {
    log: { host: 'log.example.com', protocol: 'kafka' },
    bus: { host: 'bus.example.com', protocol: 'amqp' },
  };
  const notes = (rest: object) =>
    check(document('Depot', { crates: { send: true, ...rest } }, { servers })).diagnostics.filter(({ message }) =>
      message.includes('each of amqp and kafka'),
    );
  expect([notes({}).length, notes({ servers: [{ $ref: '#/servers/log' }] }).length]).toEqual([1, 0]);
});

test.each([
  ['nats', {}, false],
  ['kafka', { exclude: { platforms: ['kafka'] } }, false],
  ['kafka', {}, true],
])('a fault in a channel on %s with %j is an error: %s', (protocol, settings, isError) => {
  const crates = { bindings: { [protocol]: {} }, servers: [{ $ref: '#/servers/gone' }] };
  const { codes } = check(document('Depot', { crates }), { settings });
  expect(codes.some((code) => code.startsWith('error'))).toBe(isError);
});

test('queueName is taken for queue.name', () => {
  const input = document(
    'Depot',
    { jobs: { send: true } },
    server('sqs', { bindings: { sqs: { queueName: 'jobs' } } }),
  );
  expect(faults(input)).toEqual([`warning unknown-key: Write it as "queue.name" in the channel's binding.`]);
});

test('a channel whose server is missing is not said to be excluded', () => {
  const jobs = { ...sqs, servers: [{ $ref: '#/servers/gone' }] };
  expect(check(document('Depot', { jobs })).codes).toEqual(['error broken-ref']);
});

test('a channel with no platform is offered the one in its address', () => {
  expect(told(document('Depot', { 'sns/crates': { send: true } }))).toEqual([
    'warning no-platform: Its address suggests sns. If so, add "bindings: { sns: {} }" to the channel.',
  ]);
});

test('a 2.x document that only receives, and has no subscription, is offered a flip that settles it', () => {
  const input = document2('Depot', { crates: { bindings: { sns: {} }, receive: true } });
  expect(faults(input)).toEqual([expect.stringContaining('set applications.depot.flipDirection to true')]);
  expect(faults(input, { settings: { applications: { depot: { flipDirection: true } } } })).toEqual([]);
});
