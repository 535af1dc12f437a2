import { only, producer, queueWith } from '../aws/support';
import { check, document, document2, edgesOf, project, synthesize } from '../support';
import { parsedFile } from '../support/parser';

const sqs = { bindings: { sqs: {} } };
const queueNames = (input: Parameters<typeof synthesize>[0], options = {}) =>
  Object.keys(synthesize(input, options).resource.aws_sqs_queue ?? {});

test.each(['2.0.0', '2.1.0', '2.2.0', '2.3.0', '2.4.0', '2.5.0', '2.6.0', '3.0.0', '3.1.0'])(
  'AsyncAPI %s is read',
  (asyncapi) => {
    const write = asyncapi.startsWith('2') ? document2 : document;
    expect(edgesOf(synthesize(write('Mailer', { jobs: { ...sqs, send: true } }, { asyncapi })))).toEqual([
      'application:mailer send sqs:jobs',
    ]);
  },
);

describe('the direction of 2.x', () => {
  const named = (operationId: string, root = {}) =>
    document2('Orders', {}, { channels: { jobs: { ...sqs, publish: { operationId } } }, ...root });
  const sends = ['application:orders send sqs:jobs'];
  const receives = ['sqs:jobs receive application:orders'];

  test('publish means that the application receives', () => {
    expect(edgesOf(synthesize(named('onJob')))).toEqual(receives);
  });

  test('names that point the other way get a warning, and change nothing', () => {
    expect(edgesOf(synthesize(named('sendJob'), { warnings: ['direction-reversed'] }))).toEqual(receives);
  });

  test('the document or the configuration flips or confirms it', () => {
    expect(edgesOf(synthesize(named('sendJob', { 'x-infra': { flipDirection: true } })))).toEqual(sends);
    expect(
      edgesOf(synthesize(named('sendJob'), { settings: { applications: { orders: { flipDirection: true } } } })),
    ).toEqual(sends);
    expect(edgesOf(synthesize(named('sendJob', { 'x-infra': { flipDirection: false } })))).toEqual(receives);
  });
});

describe('traits', () => {
  const queues = (visibilityTimeout: number) => ({ sqs: { queues: [{ name: 'jobs', visibilityTimeout }] } });
  const components = { operationTraits: { slow: { bindings: queues(99) } } };
  const operation = { traits: [{ $ref: '#/components/operationTraits/slow' }], bindings: queues(1) };
  const timeoutOf = (input: any) => synthesize(input).resource.aws_sqs_queue.jobs.visibility_timeout_seconds;

  test('win over the operation in 2.x', () => {
    expect(timeoutOf(document2('A', {}, { components, channels: { jobs: { publish: operation } } }))).toBe(99);
  });

  test.each([
    ['externalDocs', []],
    ['bindings', ['error broken-ref']],
  ])('with a broken $ref in %s, on either side, give %j', (key, expected) => {
    const sides = [{ [key]: { $ref: '#/nothing' } }, { [key]: {} }];
    for (const [trait, own] of [sides, sides.toReversed()]) {
      expect(
        check(document2('A', {}, { channels: { jobs: { ...sqs, subscribe: { ...own, traits: [trait] } } } })).codes,
      ).toEqual(expected);
    }
  });

  test('lose to it in 3.x, and fill in what it lacks', () => {
    const using = (rest: object) =>
      document(
        'A',
        { jobs: {} },
        { components, operations: { a: { action: 'receive', channel: { $ref: '#/channels/jobs' }, ...rest } } },
      );
    expect([timeoutOf(using(operation)), timeoutOf(using({ traits: operation.traits }))]).toEqual([1, 99]);
  });
});

describe('$ref', () => {
  test('leads through files, each relative to its own, and a fault is reported where it was written', () => {
    const files = {
      'api/asyncapi.yaml': document('A', { jobs: { bindings: { $ref: '../shared parts/bindings.yaml#/a~1b' } } }),
      'shared parts/bindings.yaml': { 'a/b': { sqs: { queue: { $ref: 'queue.json' } } } },
      'shared parts/queue.json': { name: 'work', visibilityTimeout: 5 },
    };
    expect(synthesize(files).resource.aws_sqs_queue.work.visibility_timeout_seconds).toBe(5);
    files['shared parts/queue.json'].visibilityTimeout = -1;
    expect(check(files).diagnostics).toMatchObject([
      { code: 'out-of-range', file: 'shared parts/queue.json', line: 3, column: 24 },
    ]);
  });

  test('keeps the keys beside it', () => {
    const input = queueWith({ $ref: '#/x-queue', deliveryDelay: 1 });
    expect(
      synthesize({ ...input, 'x-queue': { name: 'other', visibilityTimeout: 5 } }).resource.aws_sqs_queue.jobs,
    ).toMatchObject({ delay_seconds: 1, visibility_timeout_seconds: 5 });
  });

  test.each(['#/components/nothing', 'missing.yaml', 'https://example.invalid/a.yaml'])(
    'to %s is an error only where a resource depends on it',
    ($ref) => {
      const severities = (channel: object) =>
        check(document('A', { jobs: { ...sqs, ...channel } })).diagnostics.map(({ severity }) => severity);
      expect(severities({ messages: { a: { payload: { $ref } } } })).toEqual([]);
      expect(severities({ messages: { a: { $ref } } })).toEqual([$ref.startsWith('https') ? 'note' : 'warning']);
      expect(severities({ bindings: { sqs: { $ref } } })).toEqual(['error']);
    },
  );

  test('with a slip gets the nearest key', () => {
    const input: any = producer();
    input.operations['send orders'].channel.$ref = '#/channels/ordres';
    expect(check(input).diagnostics).toMatchObject([{ code: 'broken-ref', hint: 'Did you mean "orders"?' }]);
  });

  test('from two channels to one component keeps them apart', () => {
    const shared = { $ref: '#/components/channels/queue' };
    const input = document(
      'A',
      { b: { send: true } },
      { channels: { a: shared, b: shared }, components: { channels: { queue: sqs } } },
    );
    expect(edgesOf(synthesize(input))).toEqual(['application:a send sqs:b']);
  });
});

describe('the platform of a channel', () => {
  const servers = (...protocols: string[]) => ({
    servers: Object.fromEntries(
      protocols.map((protocol) => [protocol, { host: 'http://localhost:4566/000000000000', protocol }]),
    ),
  });
  const typesOf = (input: any) => Object.keys(synthesize(input).resource);

  test.each([['sqs'], ['aws-sqs'], ['SQS']])("is its server's protocol, %s, without any binding", (protocol) => {
    expect(typesOf(document('A', { jobs: { bindings: {} } }, servers(protocol)))).toEqual(['aws_sqs_queue']);
  });

  test.each([[{}], [null], [{ bindingVersion: '0.1.0' }]])(
    'is what the empty binding %j marks, whatever the server says',
    (sns) => {
      const text = `asyncapi: 3.0.0\ninfo: {title: A}\nservers: {a: {host: a, protocol: sqs}}\nchannels:\n  jobs:\n    bindings:\n      sns: ${sns ? JSON.stringify(sns) : ''}\n`;
      expect(typesOf({ 'asyncapi.yaml': text })).toEqual(['aws_sns_topic']);
    },
  );

  test('is that of the servers that it lists', () => {
    expect(typesOf(document('A', { jobs: { servers: [{ $ref: '#/servers/sns' }] } }, servers('sns', 'sqs')))).toEqual([
      'aws_sns_topic',
    ]);
    expect(typesOf(document2('A', { jobs: { servers: ['sns'] } }, servers('sns', 'sqs')))).toEqual(['aws_sns_topic']);
  });

  test.each<[object, object, string, string]>([
    [{}, {}, 'warning no-platform', 'Add a server'],
    [{ bindings: { nats: {} } }, {}, 'warning unsupported-protocol', 'Provision it another way'],
    [{ bindings: { sqss: {} } }, {}, 'warning unsupported-protocol', 'Did you mean "sqs"?'],
    [{ ...sqs, address: null }, {}, 'note no-resource', 'Give it an address'],
    [{ ...sqs, 'x-sqs': { delay: 1 } }, {}, 'warning ignored-setting', 'Write these settings in the sqs binding'],
    [{ bindings: { sqs: {}, 'x-sqs': {} } }, {}, 'warning ignored-setting', 'Write these settings in the sqs binding'],
    [sqs, { 'x-sqs': {} }, 'warning ignored-setting', 'Write these settings in the sqs binding'],
    [{ ...sqs, adress: 'a' }, {}, 'warning unknown-key', 'Did you mean "address"?'],
    [
      {},
      { servers: { a: { host: 'a', protocol: 'sqs', bindings: { sqs: { queue: { name: 'a' } } } } } },
      'warning misplaced-key',
      "Move it to the channel's binding.",
    ],
  ])('%j %j is not passed over in silence', (channel, root, code, hint) => {
    const { codes, diagnostics } = check(document('A', { jobs: { ...channel } }, root));
    expect([codes, diagnostics[0]!.hint]).toEqual([[code], expect.stringContaining(hint)]);
  });
});

test('a 3.x channel without an address is named by its key, and a generated key is made legal', () => {
  expect(
    queueNames(
      document('A', { jobs: { ...sqs, address: undefined }, 'queue:_:Handler': { ...sqs, address: undefined } }),
    ),
  ).toEqual(['jobs', 'queue-_-Handler']);
});

test('a reply address that is known only at run time creates nothing', () => {
  const input: any = document('A', { jobs: { ...sqs, send: true }, answers: { ...sqs, address: null } });
  input.operations['send jobs'].reply = {
    address: { location: '$message.header#/replyTo' },
    channel: { $ref: '#/channels/answers' },
  };
  const { resource, codes } = synthesize(input);
  expect([Object.keys(resource.aws_sqs_queue), codes]).toEqual([['jobs'], ['note no-resource']]);
});

test('what the official parser refuses, but no resource depends on, is passed over', () => {
  const operation = { operationId: 'twice', message: { payload: { type: 'string' }, examples: [{ payload: 5 }] } };
  const { codes, resource } = synthesize(
    document2('A', {}, { channels: { a: { ...sqs, subscribe: operation }, b: { ...sqs, subscribe: operation } } }),
  );
  expect([codes, Object.keys(resource.aws_sqs_queue)]).toEqual([[], ['a', 'b']]);
});

test('a login in a server URL is dropped, and shows nowhere', () => {
  const { compilation, diagnostics, files } = synthesize(
    document2('A', { jobs: {} }, { servers: { a: { url: 'guest:hunter2@localhost:4566', protocol: 'sqs' } } }),
    { warnings: ['server-login'] },
  );
  expect(compilation.environments[0]!.applications[0]!.servers[0]!.url).toBe('localhost:4566');
  expect(JSON.stringify([diagnostics, [...files]])).not.toContain('hunter2');
});

test.each([
  ['Billing Service (v2)', {}, 'billing-service-v2'],
  ['Café', {}, 'cafe'],
  ['注文', {}, expect.stringMatching(/^application-\w{8}$/)],
  ['Anything', { 'x-infra': { application: 'billing' } }, 'billing'],
])('the application of %j is named', (title, root, name) => {
  expect(Object.keys(synthesize(document(title, { jobs: sqs }, root)).stack.output)).toEqual([name]);
});

test('all problems come in one run', () => {
  const files = {
    'a.yaml': queueWith({ name: 'a b', deliveryDelay: 901, visibilityTimout: 1 }),
    'b.yaml': 'asyncapi: 3.0.0\nchannels: [',
    'c.yaml': producer({ name: '' }),
  };
  expect(check(files).diagnostics.map(({ file, code }) => `${file} ${code}`)).toEqual([
    'a.yaml illegal-name',
    'a.yaml out-of-range',
    'a.yaml unknown-key',
    'b.yaml syntax-error',
    'c.yaml illegal-name',
  ]);
});

test.each([2, 3])('the official parser finds the same operations and bindings in a %i.x document', async (major) => {
  const components = {
    operationTraits: { slow: { bindings: { sqs: { bindingVersion: '0.2.0', queues: [{ name: 'trait' }] } } } },
  };
  const operation = {
    traits: [{ $ref: '#/components/operationTraits/slow' }],
    bindings: { sqs: { queues: [{ name: 'own' }] } },
  };
  const written =
    major === 2
      ? document2(
          'A',
          {},
          { components, channels: { 'a/b': { publish: operation, subscribe: { traits: operation.traits } } } },
        )
      : document(
          'A',
          { key: { address: 'a/b' } },
          {
            components,
            operations: {
              in: { action: 'receive', channel: { $ref: '#/channels/key' }, ...operation },
              out: { action: 'send', channel: { $ref: '#/channels/key' }, traits: operation.traits },
            },
          },
        );
  const folder = project({ 'asyncapi.yaml': written });
  const parsed = await parsedFile(`${folder}/asyncapi.yaml`);
  const theirs = parsed
    .operations()
    .all()
    .map((found) => [found.channels().all()[0]!.address(), found.isSend(), found.json().bindings]);
  const { operations } = only(check(folder).compilation.environments[0]!.applications[0]!.channels);
  const ours = operations.map((found: any) => [
    found.channel.address,
    found.action === 'send',
    { sqs: found.bindings.get('sqs').toJson() },
  ]);
  expect(ours).toHaveLength(2);
  expect(ours).toEqual(expect.arrayContaining(theirs));
});

test('a channel with an empty body can be referred to', () => {
  const input = { ...document('A', { jobs: { send: { sqs: {} } } }), channels: { jobs: null } };
  expect(edgesOf(synthesize(input))).toEqual(['application:a send sqs:jobs']);
});

test('an excluded channel may be broken', () => {
  const input = { ...document('A', { jobs: { send: true } }), channels: { jobs: { $ref: 'gone.yaml' } } };
  expect(check(input, { settings: { exclude: { channels: ['jobs'] } } }).codes).toEqual([
    'note excluded',
    'warning broken-ref',
  ]);
});
