import { check, cli, document, project, synthesize, textOf } from '../support';

const queue = document('Kiln', {
  jobs: { bindings: { sqs: { queue: { name: 'jobs', deliveryDelay: 5, tags: { team: 'a' } } } } },
});
const topic = document('Kiln', { fired: { bindings: { googlepubsub: {} }, send: true, receive: true } });
const withArguments = (terraformArguments: object, rest: object = {}) => ({
  settings: { terraformArguments, ...rest },
});

test('an argument is set with its type, a map is merged, and null unsets', () => {
  const { resource } = synthesize(
    queue,
    withArguments({
      'aws_sqs_queue.jobs': {
        max_message_size: '2048',
        tags: { cost: 12 },
        delay_seconds: null,
        timeouts: { create: '5m' },
      },
    }),
  );
  expect(resource.aws_sqs_queue.jobs).toEqual({
    name: 'jobs',
    sqs_managed_sse_enabled: true,
    max_message_size: 2048,
    tags: { cost: '12', team: 'a' },
    timeouts: { create: '5m' },
  });
});

test('an exact address wins over a pattern', () => {
  const settings = withArguments({
    'aws_sqs_queue.jobs': { delay_seconds: 1 },
    'aws_sqs_queue.*': { delay_seconds: 2 },
  });
  expect(synthesize(queue, settings).resource.aws_sqs_queue.jobs.delay_seconds).toBe(1);
});

test('nested blocks are blocks in HCL too', () => {
  const transforms = [{ javascript_udf: { function_name: 'redact', code: 'x' } }];
  const folder = project({
    'a.yaml': topic,
    'asyncapi-tf.yaml': {
      documents: ['a.yaml'],
      terraformArguments: { 'google_pubsub_topic.*': { message_transforms: transforms } },
    },
  });
  const files = require('../../stacks/synthesize').synthesize(check(folder).compilation, { hcl: true });
  expect(files.get('stacks/google/cdk.tf')).toMatch(/message_transforms \{\n\s+javascript_udf \{\n\s+code += "x"/);
});

test('text stays text', () => {
  const text = '${file("/etc/hostname")} %{ if x }';
  const { tags } = synthesize(queue, withArguments({ '*.jobs': { tags: { [text]: text } } })).resource.aws_sqs_queue
    .jobs;
  expect(Object.entries<string>(tags).flat().map(textOf)).toEqual([text, text, 'team', 'a']);
});

test.each([
  [{ 'aws_sqs_queue.job': { delay_seconds: 1 } }, 'error unknown-name', 'Did you mean "aws_sqs_queue.jobs"?'],
  [{ '*.jobs': { delay_secnds: 1 } }, 'error unknown-argument', 'Did you mean "delay_seconds"?'],
  [{ '*.jobs': { timeouts: { creat: '1m' } } }, 'error unknown-argument', 'Did you mean "create"?'],
  [{ '*.jobs': { delaySeconds: 1 } }, 'error invalid-config', 'Did you mean "delay_seconds"?'],
  [{ '*.jobs': { provisioner: { 'local-exec': {} } } }, 'error invalid-config', 'Use '],
  [{ '*.jobs': { delay_seconds: 'soon' } }, 'error invalid-value', 'Write a number.'],
  [{ '*.jobs': 'soon' }, 'error invalid-value', 'Write a mapping.'],
])('%j is refused', (terraformArguments, code, hint) => {
  const { codes, diagnostics } = check(queue, withArguments(terraformArguments));
  expect(codes).toEqual([code]);
  expect(diagnostics[0]).toMatchObject({ file: 'asyncapi-tf.yaml', hint: expect.stringContaining(hint) });
});

test('an argument of a newer provider is written once a house rule lets it pass', () => {
  const settings = withArguments(
    { 'google_pubsub_topic.fired': { deletion_policy: 'PREVENT' } },
    { rules: { diagnostics: { 'unknown-argument': 'note' } } },
  );
  expect(synthesize(topic, settings).resource.google_pubsub_topic.fired.deletion_policy).toBe('PREVENT');
});

test('a document cannot set arguments', () => {
  const { codes } = check({ ...queue, 'x-infra': { terraformArguments: { '*': { delay_seconds: 1 } } } } as any);
  expect(codes).toEqual(['warning unknown-key']);
});

test('diff sees the change', () => {
  const config = { documents: ['a.yaml'] };
  const folder = project({
    'base/a.yaml': queue,
    'base/asyncapi-tf.yaml': config,
    'head/a.yaml': queue,
    'head/asyncapi-tf.yaml': { ...config, terraformArguments: { '*.jobs': { message_retention_seconds: 60 } } },
  });
  const { status, stdout } = cli(['diff', '--base', '../base', '--fail-on', 'data-loss'], `${folder}/head`);
  expect([status, stdout]).toEqual([3, expect.stringContaining('message_retention_seconds: (not set) → 60')]);
});
