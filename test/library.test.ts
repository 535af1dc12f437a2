import { execFileSync, execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SnsTopic } from '@cdktf/provider-aws/lib/sns-topic';
import { SqsQueue } from '@cdktf/provider-aws/lib/sqs-queue';
import { App, TerraformStack } from 'cdktf';
import { AsyncApiError, AsyncApiMessaging, type AsyncApiMessagingProps } from '../stacks';
import { populate } from '../stacks/populate';
import { producer, queueWith, throughQueue, topicWith } from './aws/support';
import { examples, project, repository, synthesize } from './support';
import { parsed } from './support/parser';

function construct(
  input: object,
  props: AsyncApiMessagingProps = {},
  settings: object = {},
  app = new App({ outdir: project() }),
) {
  const config = join(
    project({ 'api.yaml': input, 'config.yaml': { documents: ['api.yaml'], ...settings } }),
    'config.yaml',
  );
  const stack = new TerraformStack(app, 'mine');
  return { stack, messaging: new AsyncApiMessaging(stack, 'messaging', { config, ...props }) };
}

test('the example type-checks, wires a function to a queue, adjusts a topic and keeps its own provider', () => {
  const [cwd, out] = [join(repository, 'examples/library'), project()];
  execSync(JSON.parse(readFileSync(join(cwd, 'cdktf.json'), 'utf8')).app, {
    cwd,
    env: { ...process.env, CDKTF_OUTDIR: out },
  });
  const { resource, provider } = JSON.parse(readFileSync(join(out, 'stacks/accounts/cdk.tf.json'), 'utf8'));
  expect(resource.aws_lambda_event_source_mapping.welcome.event_source_arn).toBe('${aws_sqs_queue.welcome.arn}');
  expect(resource.aws_sns_topic.signups.tracing_config).toBe('Active');
  expect(provider).toEqual({ aws: [{ region: 'eu-west-1' }] });
});

test('it gives the resources, imports and provider of the command, whatever stackPer says', () => {
  const input = topicWith(throughQueue());
  const own = construct(input, {}, { adopt: true, stackPer: 'application' }).stack.toTerraform();
  const {
    resource,
    data,
    provider,
    terraform,
    import: imports,
  } = synthesize(input, { settings: { adopt: true } }).stack;
  expect(own).toMatchObject({
    resource,
    data,
    provider,
    import: imports,
    terraform: { required_providers: terraform.required_providers },
  });
});

test.each(examples)('for the example $name, CDKTF itself resolves to what the command writes', ({ folder }) => {
  const { compilation, stacks } = synthesize(folder);
  for (const plan of compilation.environments.flatMap((environment) => environment.stacks)) {
    const stack = new TerraformStack(new App({ outdir: project() }), plan.name);
    populate(stack, plan, () => undefined);
    const resolved = JSON.parse(
      JSON.stringify(stack.toTerraform(), (key, value) => (key === '//' ? undefined : value)),
    );
    const written = stacks[plan.name];
    // The library leaves the backend to the user's stack.
    expect({ ...resolved, terraform: resolved.terraform.required_providers }).toEqual({
      ...written,
      terraform: written.terraform.required_providers,
    });
  }
});

test('documents may be parsed ones, beside paths', async () => {
  const folder = project({ 'orders.yaml': producer(), 'jobs.yaml': queueWith({}) });
  const [orders, jobs] = [join(folder, 'orders.yaml'), join(folder, 'jobs.yaml')];
  const terraformOf = (documents: AsyncApiMessagingProps['documents']) => {
    const stack = new TerraformStack(new App({ outdir: project() }), 'mine');
    new AsyncApiMessaging(stack, 'messaging', { documents });
    return stack.toTerraform();
  };
  const mixed = terraformOf([orders, await parsed(queueWith({}))]);
  expect(Object.keys(mixed.resource)).toEqual(expect.arrayContaining(['aws_sns_topic', 'aws_sqs_queue']));
  expect(mixed).toEqual(terraformOf([orders, jobs]));
});

test('it does not load the parser', () => {
  const script = `const { App, TerraformStack } = require('cdktf');
    const stack = new TerraformStack(new App({ outdir: process.argv[1] }), 'mine');
    new (require('./dist/stacks').AsyncApiMessaging)(stack, 'messaging', { documents: [process.argv[1]] });
    console.log(Object.keys(require.cache).join());`;
  const loaded = execFileSync(process.execPath, ['-e', script, project({ 'api.yaml': producer() })], {
    cwd: repository,
    encoding: 'utf8',
  });
  expect([loaded.includes('sns-topic'), loaded.includes('@asyncapi')]).toEqual([true, false]);
});

test('get finds by the name in the documents, and says what is there', () => {
  const { messaging } = construct(
    queueWith({ name: 'jobs.fifo' }),
    { environment: 'prod' },
    { environments: { dev: {}, prod: { namePrefix: 'p-' } } },
  );
  expect([messaging.get(SqsQueue, 'jobs').nameInput, messaging.get(SqsQueue, 'jobs.fifo').nameInput]).toEqual([
    'p-jobs.fifo',
    'p-jobs.fifo',
  ]);
  expect(() => messaging.get(SqsQueue, 'jbos.fifo')).toThrow('Did you mean "jobs.fifo"?');
  expect(() => messaging.get(SnsTopic, 'jobs')).toThrow('There is none of that type.');
});

test('transform sees each resource once, with its origin', () => {
  const seen: unknown[] = [];
  construct(producer(), { transform: (resource, origin) => seen.push([resource.terraformResourceType, origin]) });
  expect(seen).toEqual([
    ['aws_iam_policy', { name: 'orders/messaging', application: 'orders' }],
    ['aws_sns_topic', { name: 'orders', application: 'orders' }],
  ]);
});

test('errors throw with their diagnostics, and warnings are kept', () => {
  expect(() => construct(queueWith({ deliveryDelay: 901 }))).toThrow(
    expect.objectContaining({
      name: 'AsyncApiError',
      diagnostics: [expect.objectContaining({ code: 'out-of-range' })],
    }),
  );
  expect(construct(queueWith({ delaySeconds: 1 })).messaging.diagnostics).toMatchObject([{ code: 'other-spelling' }]);
  expect(() => construct(queueWith({ delaySeconds: 1 }), { strict: true })).toThrow(AsyncApiError);
  expect(() => construct(producer(), {}, { environments: { dev: {}, prod: {} } })).toThrow(
    'Set "environment" to "dev" or "prod".',
  );
});

test("it refuses CDKTF's own HCL, which does not escape text", () => {
  expect(() => construct(producer(), {}, {}, new App({ outdir: project(), hclOutput: true }))).toThrow(
    'cannot write this construct as HCL',
  );
});
