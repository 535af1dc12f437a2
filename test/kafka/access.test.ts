import { check, document, document2, edgesOf, synthesize } from '../support';
import { aclsOf, byField, problems, server, topicWith } from './support';

const servers = { main: server() };
const asApplication = { kafka: { principal: '{application}' } };
const consuming = (kafka: object, channel: object = {}) =>
  topicWith({ partitions: 4 }, { receive: { kafka: { 'x-principal': 'app', ...kafka } }, ...channel });

test('a sender may write its topic and use its transactional id', () => {
  const input = topicWith({}, { send: { kafka: { 'x-principal': 'app', 'x-infra': { transactionalId: 'app-*' } } } });
  const { resource, stack } = synthesize(input, { settings: { namePrefix: 'dev-' } });
  expect(aclsOf(resource)).toEqual([
    'User:app Describe Topic dev-orders',
    'User:app Describe TransactionalID app-*',
    'User:app Write Topic dev-orders',
    'User:app Write TransactionalID app-*',
  ]);
  expect(resource.kafka_acl.app__write__topic__orders).toEqual({
    acl_principal: 'User:app',
    acl_host: '*',
    acl_operation: 'Write',
    acl_permission_type: 'Allow',
    resource_type: 'Topic',
    resource_name: 'dev-orders',
    resource_pattern_type_filter: 'Literal',
    depends_on: ['kafka_topic.orders'],
  });
  expect(stack.output.orders.value).toEqual({
    topics: { orders: { name: 'dev-orders' } },
    transactionalIds: { 'app-*': { id: 'app-*' } },
  });
});

test.each([
  [{ groupId: 'a' }, ['a']],
  [{ groupId: { type: 'string', const: 'a' } }, ['a']],
  [{ groupId: { type: 'string', enum: ['b', 'a'] } }, ['a', 'b']],
  [{ groupId: { pattern: '^app\\..*' } }, ['app.*']],
  [{ groupId: { pattern: '^app$' } }, ['app']],
  [{ groupId: 'app-{env}' }, ['app-dev']],
  [{ 'x-groupId': 'a' }, ['a']],
  [{ groupId: 'a', 'x-groupId': 'b' }, ['a']],
  [{ groupId: { type: 'string' }, 'x-groupId': 'b' }, ['b']],
])('a consumer with %j may read its topic in those groups', (kafka, groups) => {
  expect(aclsOf(synthesize(consuming(kafka), { variables: { env: 'dev' } }).resource)).toEqual([
    'User:app Describe Topic orders',
    ...groups.map((group) => `User:app Read Group ${group}`),
    'User:app Read Topic orders',
  ]);
});

test('a consumer without a group is told, unless the configuration names one', () => {
  const input = consuming({ groupId: { type: 'string', pattern: '^a|b' } });
  expect(problems(input)).toEqual(['warning kafka-no-group']);
  const { resource } = synthesize(input, { settings: { applications: { orders: { kafkaGroupId: 'g' } } } });
  expect(aclsOf(resource)).toContain('User:app Read Group g');
});

test('no document gets every group', () => {
  expect(problems(consuming({ groupId: '*' }))).toContain('error invalid-value');
  expect(problems(consuming({ groupId: '{g}' }, { parameters: { g: { enum: ['*'] } } }))).toContain(
    'error illegal-name',
  );
});

describe('principals', () => {
  const principalsOf = (kafka: object, settings: object = {}) =>
    Object.keys(
      byField(synthesize(topicWith({}, { send: { kafka } }), { settings }).resource.kafka_acl, 'acl_principal'),
    );

  test("the application's setting wins over the document's, and that over the pattern", () => {
    const own = { ...asApplication, applications: { orders: { kafkaPrincipal: 'CN=orders,O=Shop' } } };
    expect(principalsOf({ 'x-principal': 'doc' }, own)).toEqual(['User:CN=orders,O=Shop']);
    expect(principalsOf({ 'x-principal': 'User:doc' }, asApplication)).toEqual(['User:doc']);
    expect(principalsOf({}, asApplication)).toEqual(['User:orders']);
  });

  test('none is guessed, and ACLs can be turned off', () => {
    expect(principalsOf({})).toEqual([]);
    expect(check(topicWith({ replicas: 1 })).codes).toEqual(['note kafka-no-principal']);
    expect(principalsOf({ 'x-principal': 'doc' }, { kafka: { acls: false } })).toEqual([]);
  });

  test('one that an operation forgets is a warning', () => {
    expect(problems(consuming({ groupId: 'a' }, { send: true }))).toEqual(['warning kafka-no-principal']);
  });

  test('anyone is public', () => {
    const input = topicWith({}, { send: { kafka: { 'x-principal': '*' } } });
    expect(problems(input)).toEqual(['warning public-access']);
    expect(problems(input, { settings: { rules: { forbidPublic: true } } })).toEqual(['error public-access']);
  });

  test('applications that share one share its ACLs', () => {
    const sender = (title: string) => document(title, { orders: { send: true } }, { servers });
    const { stacks } = synthesize(
      { 'z.yaml': sender('A'), 'b.yaml': sender('B') },
      { settings: { stackPer: 'application', kafka: { principal: 'shared' } } },
    );
    expect(aclsOf(stacks['kafka-a--wiring'].resource)).toHaveLength(2);
    expect(stacks['kafka-b--wiring'].resource).toBeUndefined();
  });
});

describe('replies', () => {
  const asking = (reply: object) => ({
    ...document('App', { ask: {}, answer: {}, anywhere: { address: null } }, { servers }),
    operations: {
      ask: {
        action: 'send',
        channel: { $ref: '#/channels/ask' },
        reply,
        bindings: { kafka: { 'x-principal': 'app', groupId: 'g' } },
      },
    },
  });

  test('are granted to the principal and group of the request', () => {
    expect(aclsOf(synthesize(asking({ channel: { $ref: '#/channels/answer' } })).resource)).toEqual([
      'User:app Describe Topic answer',
      'User:app Describe Topic ask',
      'User:app Read Group g',
      'User:app Read Topic answer',
      'User:app Write Topic ask',
    ]);
  });

  test('to a topic that is known only at run time are a warning', () => {
    expect(problems(asking({ channel: { $ref: '#/channels/anywhere' } }))).toEqual(['warning kafka-run-time-reply']);
  });
});

test('a group on a 2.x operation that sends suggests flipping the document', () => {
  const { diagnostics } = check(document2('App', { orders: { send: { kafka: { groupId: 'g' } } } }));
  expect(diagnostics.find(({ code }) => code === 'ignored-setting')?.hint).toContain('flipDirection');
});

test('two applications in one group on one topic are a warning', () => {
  const reader = (title: string) => document(title, { orders: { receive: { kafka: { groupId: 'g' } } } });
  expect(problems({ 'a.yaml': reader('A'), 'b.yaml': reader('B') })).toEqual(['warning kafka-shared-group']);
});

describe('error topics', () => {
  const topicsOf = (input: ReturnType<typeof consuming>, settings: object = {}) =>
    byField(synthesize(input, { settings }).resource.kafka_topic, 'name');
  const addressTemplate = '${groupId}.__.${channel.address}.${suffix}';

  test('each group gets its own, in the flow too', () => {
    const input = consuming({ groupId: { enum: ['a', 'b c'] }, 'x-infra': { retryTopics: 1, deadLetterTopic: true } });
    const topics = topicsOf(input);
    expect(Object.keys(topics).sort()).toEqual([
      'orders',
      'orders.a.dlq',
      'orders.a.retry-0',
      'orders.b-c.dlq',
      'orders.b-c.retry-0',
    ]);
    expect([topics['orders.a.dlq'].config, topics['orders.a.retry-0'].config]).toEqual([
      { 'retention.ms': '-1' },
      undefined,
    ]);
    expect(edgesOf(check(input)).filter((edge) => !/b[ -]c/.test(edge))).toEqual([
      'kafka-group:orders:a dead-letter kafka:orders.a.retry-0',
      'kafka-group:orders:a receive application:orders',
      'kafka:orders route kafka-group:orders:a',
      'kafka:orders.a.retry-0 dead-letter kafka:orders.a.dlq',
      'kafka:orders.a.retry-0 receive application:orders',
    ]);
  });

  test('take messages as large as their source does', () => {
    const input = topicWith(
      { topicConfiguration: { 'max.message.bytes': 5e6 } },
      { receive: { kafka: { 'x-infra': { deadLetterTopic: 'failed' } } } },
    );
    expect(topicsOf(input).failed.config).toEqual({ 'max.message.bytes': '5000000', 'retention.ms': '-1' });
  });

  test("ZenWave's are named by the template, with their settings, overrides and grants", () => {
    const errorTopics = {
      addressTemplate,
      retryTopics: 2,
      retry: { partitions: 2, replicas: 2, 'env-server-overrides': { main: { replicas: 1 } } },
      dlq: { topicConfiguration: { 'retention.ms': 7 } },
    };
    const input = { ...consuming({ 'x-groupId': 'g', 'x-error-topics': errorTopics }), servers };
    const { resource } = synthesize(input, { settings: { servers: ['main'] } });
    expect(Object.values(resource.kafka_topic)).toEqual([
      { name: 'g.__.orders.dlq', partitions: 1, replication_factor: 3, config: { 'retention.ms': '7' } },
      { name: 'g.__.orders.retry-0', partitions: 2, replication_factor: 1 },
      { name: 'g.__.orders.retry-1', partitions: 2, replication_factor: 1 },
      { name: 'orders', partitions: 4, replication_factor: 3 },
    ]);
    expect(aclsOf(resource).filter((acl) => acl.includes('g.__'))).toEqual(
      ['Describe', 'Read', 'Write'].flatMap((operation) =>
        ['dlq', 'retry-0', 'retry-1'].map((suffix) => `User:app ${operation} Topic g.__.orders.${suffix}`),
      ),
    );
  });

  test.each([
    [{}, ['dlq', 'retry-0']],
    [{ retry: {} }, ['retry-0']],
    [{ dlq: {}, retryTopics: 0 }, ['dlq']],
  ])("ZenWave's with %j have the suffixes %j", (rest, suffixes) => {
    const input = consuming({
      groupId: 'g',
      'error-topics': { addressTemplate: '${suffix}', retryTopics: 1, ...rest },
    });
    expect(Object.keys(topicsOf(input)).filter((name) => name !== 'orders')).toEqual(suffixes);
  });

  test.each([
    [{ 'x-infra': { deadLetterTopic: true }, groupId: 'g-*' }, 'missing-field'],
    [{ 'x-infra': { deadLetterTopic: 'orders' } }, 'name-collision'],
    [{ 'x-error-topics': { addressTemplate: 'failed', retryTopics: 1 } }, 'name-collision'],
    [{ 'x-error-topics': { addressTemplate: '${group}.${suffix}' } }, 'invalid-value'],
    [{ 'x-error-topics': { addressTemplate: '${groupId}/${suffix}' } }, 'illegal-name'],
    [{ 'x-error-topics': { retryTopics: 1 } }, 'missing-field'],
    [{ 'x-error-topics': { addressTemplate, retryTopics: 1e6 } }, 'out-of-range'],
    [{ 'x-error-topics': { addressTemplate }, 'x-infra': { retryTopics: 1 } }, 'conflicting-settings'],
  ])('%j is refused', (kafka, code) => {
    expect(problems(consuming({ groupId: 'g', ...kafka }))).toEqual([`error ${code}`]);
  });

  test('enums cannot multiply without end', () => {
    const groupId = { enum: Array.from({ length: 600 }, (_, index) => `g${index}`) };
    expect(check(consuming({ groupId, 'x-infra': { retryTopics: 20 } })).codes).toEqual(['error limit-exceeded']);
  });

  test('house rules can require one of each group', () => {
    const settings = { rules: { requireDeadLetterQueue: true, requireTags: ['team'], namePattern: 'orders.*' } };
    expect(problems(consuming({ groupId: 'g' }), { settings })).toEqual(['error rule-dead-letter']);
    expect(
      problems(consuming({ groupId: 'g', 'x-infra': { retryTopics: 1, deadLetterTopic: true } }), { settings }),
    ).toEqual([]);
  });
});

describe('two services that consume each other', () => {
  const service = (title: string, own: string, other: string) =>
    document(
      title,
      {
        [own]: { send: true },
        [other]: { receive: { kafka: { groupId: own, 'x-infra': { deadLetterTopic: true } } } },
      },
      { servers },
    );
  const files = { 'a.yaml': service('A', 'ping', 'pong'), 'b.yaml': service('B', 'pong', 'ping') };
  const settings = { ...asApplication, stackPer: 'application' };

  test('make no cycle', () => {
    const plans = synthesize(files, { settings }).compilation.environments[0]!.stacks;
    expect(Object.fromEntries(plans.map(({ name, dependencies }) => [name, dependencies]))).toEqual({
      'kafka-a': [],
      'kafka-a--wiring': ['kafka-a', 'kafka-b'],
      'kafka-b': [],
      'kafka-b--wiring': ['kafka-a', 'kafka-b'],
    });
  });

  test('get the same stacks when the other is only a reference', () => {
    const { stacks } = synthesize(files, { settings });
    const alone = synthesize(files, { settings: { ...settings, documents: ['a.yaml'], references: ['b.yaml'] } });
    expect(alone.stacks).toEqual({ 'kafka-a': stacks['kafka-a'], 'kafka-a--wiring': stacks['kafka-a--wiring'] });
  });

  test('give the same bytes in 2.x, in JSON and under other names', () => {
    const reversed = (title: string, own: string, other: string) =>
      document2(
        title,
        {
          [other]: { receive: { kafka: { groupId: { enum: [own] }, 'x-infra': { deadLetterTopic: true } } } },
          [own]: { send: true },
        },
        { servers: { main: { url: 'kafka.example.com:9092', protocol: 'kafka' } } },
      );
    const other = { 'z.json': reversed('A', 'ping', 'pong'), 'y.json': reversed('B', 'pong', 'ping') };
    const bytesOf = (input: typeof files | typeof other) =>
      synthesize(input, { settings: asApplication }).files.get('stacks/kafka/cdk.tf.json');
    expect(bytesOf(other)).toBe(bytesOf(files));
  });

  test('say which grants each edge needs', () => {
    const { flow } = check(files, { settings });
    const edge = flow!.edges.find(({ kind, to }) => kind === 'receive' && to.name === 'a');
    expect(edge!.needs!.map(({ name }) => name)).toEqual([
      'a__read__topic__pong',
      'a__describe__topic__pong',
      'a__read__group__ping',
    ]);
  });
});
