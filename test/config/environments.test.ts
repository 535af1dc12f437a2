import { only, producer, queueWith } from '../aws/support';
import { check, document, synthesize } from '../support';

test('each environment gets its stack, merged over the settings at the top', () => {
  const settings = {
    tags: { system: 'shop', stage: 'none' },
    aws: { region: 'eu-west-1' },
    backend: { gcs: { bucket: 'b' } },
    environments: {
      dev: null,
      prod: { namePrefix: 'p-', tags: { stage: 'prod' }, aws: { profile: 'prod' }, backend: { s3: { bucket: 'b' } } },
    },
  };
  const input = producer({ tags: { team: 'a', stage: 'mine' } });
  const { stacks } = synthesize(input, { settings });
  expect(stacks['dev-aws'].resource.aws_sns_topic.orders).toEqual({
    name: 'orders',
    tags: { team: 'a', system: 'shop', stage: 'none' },
  });
  expect(stacks['prod-aws'].resource.aws_sns_topic.orders).toEqual({
    name: 'p-orders',
    tags: { team: 'a', system: 'shop', stage: 'prod' },
  });
  expect(stacks['prod-aws'].provider.aws).toEqual([{ region: 'eu-west-1', profile: 'prod' }]);
  expect(Object.values<any>(stacks).map(({ terraform }) => Object.keys(terraform.backend))).toEqual([['gcs'], ['s3']]);
  expect(Object.keys(synthesize(input, { settings, environment: 'prod' }).stacks)).toEqual(['prod-aws']);
});

test('selected servers decide which channels there are, and on which platform', () => {
  const servers = { local: { host: 'localhost', protocol: 'sqs' }, production: { host: 'aws', protocol: 'sns' } };
  const input = document('A', { orders: {}, debug: { servers: [{ $ref: '#/servers/local' }] } }, { servers });
  const { resource, codes } = synthesize(input, { settings: { servers: ['production'] } });
  expect([resource, codes]).toEqual([{ aws_sns_topic: { orders: { name: 'orders' } } }, ['note excluded']]);
});

test("a document that only borrows channels may select its lender's server", () => {
  const lender = document(
    'B',
    { jobs: { bindings: { sqs: {} } } },
    { servers: { prod: { host: 'a', protocol: 'sqs' } } },
  );
  const borrower = document('A', {}, { channels: { jobs: { $ref: 'b.yaml#/channels/jobs' } } });
  expect(
    check({ 'a.yaml': borrower, 'b.yaml': lender }, { settings: { documents: ['a.yaml'], servers: ['prod'] } }).codes,
  ).toEqual(['note not-owned']);
});

test('a document none of whose servers is selected gets a warning', () => {
  const on = (title: string, server: string) =>
    document(title, { [title]: { bindings: { sqs: {} } } }, { servers: { [server]: { host: 'a', protocol: 'sqs' } } });
  expect(
    check({ 'a.yaml': on('a', 'prod'), 'b.yaml': on('b', 'production') }, { settings: { servers: ['prod'] } }).codes,
  ).toEqual(['warning no-server-selected']);
});

test("defaults lie under a document's settings, and overrides over them, the most exact last", () => {
  const settings = {
    defaults: {
      sqsQueue: {
        deliveryDelay: 1,
        visibilityTimeout: 1,
        receiveMessageWaitTime: 1,
        messageRetentionPeriod: 60,
        maxReceiveCount: 2,
      },
    },
    overrides: {
      sqsQueue: { jobs: { receiveMessageWaitTime: 4 }, 'job*': { receiveMessageWaitTime: 3, tags: { b: 'b' } } },
    },
  };
  const { resource } = synthesize(
    queueWith(
      { visibilityTimeout: 2, receiveMessageWaitTime: 2, tags: { a: 'a' } },
      { deadLetterQueue: { name: 'failed' } },
    ),
    { settings },
  );
  expect(resource.aws_sqs_queue.jobs).toMatchObject({
    delay_seconds: 1,
    visibility_timeout_seconds: 2,
    receive_wait_time_seconds: 4,
    tags: { a: 'a', b: 'b' },
  });
  expect(resource.aws_sqs_queue.failed.message_retention_seconds).toBe(1_209_600);
  expect(JSON.parse(only(resource.aws_sqs_queue_redrive_policy).redrive_policy).maxReceiveCount).toBe(2);
});

test.each([
  [{ channels: ['debug/*'] }, ['aws_sns_topic']],
  [{ platforms: ['sqs'] }, ['aws_sns_topic']],
  [{ platforms: ['aws'] }, []],
])('exclude %j leaves out even what has errors', (exclude, types) => {
  const input = document('A', {
    orders: { bindings: { sns: {} } },
    'debug/{id}': { bindings: { sqs: { queue: { deliveryDelay: -1 } } } },
  });
  const { resource, codes } = synthesize(input, { settings: { exclude } });
  expect([Object.keys(resource), [...new Set(codes)]]).toEqual([types, ['note excluded']]);
});

test.each<[string, object, string, string]>([
  ['key', { namePrefx: 'a' }, 'invalid-config', 'namePrefix'],
  ['nested key', { environments: { prod: { aws: { regoin: 'eu-west-1' } } } }, 'invalid-config', 'region'],
  ['key in other case', { nameprefix: 'a' }, 'invalid-config', 'namePrefix'],
  ['server', { servers: ['production', 'producton'] }, 'unknown-server', 'production'],
  ['application', { applications: { workr: {} } }, 'unknown-name', 'worker'],
  ['channel', { exclude: { channels: ['jbos'] } }, 'unknown-name', 'jobs'],
  ['platform', { exclude: { platforms: ['asw'] } }, 'unknown-name', 'aws'],
  ['override', { overrides: { sqsQueue: { job: {} } } }, 'unknown-name', 'jobs'],
  ['adoption', { adopt: ['job'] }, 'unknown-name', 'jobs'],
  ['code', { rules: { diagnostics: { 'not-ownd': 'off' } } }, 'invalid-config', 'not-owned'],
  ['choice', { stackPer: 'aplication' }, 'invalid-value', 'application'],
])('a mistyped %s is an error that names the nearest right one', (_, settings, code, nearest) => {
  const input = { ...queueWith({}), servers: { production: { host: 'a', protocol: 'sqs' } } };
  expect(check(input, { settings }).diagnostics).toMatchObject([
    { code, severity: 'error', file: 'asyncapi-tf.yaml', hint: `Did you mean "${nearest}"?` },
  ]);
});

test('so is a mistyped environment', () => {
  expect(check(producer(), { settings: { environments: { prod: {} } }, environment: 'prd' }).diagnostics).toMatchObject(
    [{ code: 'unknown-environment', hint: 'Did you mean "prod"?' }],
  );
});

test('a configuration that cannot be read brings no other errors', () => {
  expect(check({ 'asyncapi-tf.yaml': 'documents: [a', 'a.yaml': producer() }).codes).toEqual(['error syntax-error']);
  expect(check({ 'a.yaml': producer() }, { config: 'missing.yaml' }).codes).toEqual(['error unreadable-file']);
});

test('paths are relative to the configuration', () => {
  const files = { 'infra/config.yaml': { documents: ['../services/*.yaml'] }, 'services/a.yaml': producer() };
  expect(Object.keys(synthesize(files, { config: 'infra/config.yaml' }).resource.aws_sns_topic)).toEqual(['orders']);
});

test('two environments cannot share a stack', () => {
  const settings = { stackPer: 'application', environments: { a: {}, 'a-aws': {} } };
  const files = {
    'a.yaml': document('aws b', { x: { bindings: { sqs: {} } } }),
    'b.yaml': document('b', { y: { bindings: { sqs: {} } } }),
  };
  expect(check(files, { settings }).codes).toContain('error name-collision');
});

test.each([
  [{}, ['warning ignored-setting']],
  [{ profile: 'none' }, []],
  [{ environments: { dev: {}, prod: { profile: 'production' } } }, []],
])('tuning a profile that no environment names is reported: %j', (more, expected) => {
  const settings = { production: { alarms: false }, ...more };
  expect(check(producer(), { settings, ...('environments' in more && { environment: 'dev' }) }).codes).toEqual(
    expected,
  );
});
