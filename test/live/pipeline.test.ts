import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { cliPath, document, packagedCli, project, repository, writeFiles } from '../support';
import { describeWithProviders, runIsolated, startRabbitMq } from './support';

const [pullRequest, plan, applyPlan, deployAll] = Array.from(
  readFileSync(join(repository, 'docs/pipelines.md'), 'utf8')
    .split('## Writing your own pipeline')[1]!
    .matchAll(/^```sh\n(.*?)^```/gms),
  ([, script]) => script!,
);

const worker = (...queues: string[]) =>
  document(
    'Worker',
    Object.fromEntries(
      queues.map((name) => [name, { bindings: { amqp: { is: 'queue', queue: { name } } }, receive: true }]),
    ),
  );

describeWithProviders(['cyrilgdn/rabbitmq'], 'the steps in docs/pipelines.md', () => {
  let broker: Awaited<ReturnType<typeof startRabbitMq>>;
  const folder = project({ 'package.json': { private: true }, 'asyncapi.yaml': worker('jobs') });
  const git = (...args: string[]) =>
    execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], {
      cwd: folder,
      stdio: 'pipe',
    });
  const queues = async () => (await broker.api<{ name: string }[]>('GET', 'queues')).map(({ name }) => name).sort();

  async function run(script: string | undefined) {
    const { managementUrl, username, password } = broker;
    const env = {
      BASE: 'HEAD',
      STACK: 'prod-rabbitmq',
      ASYNCAPI_TF_ENV: 'prod',
      RABBITMQ_ENDPOINT: managementUrl,
      RABBITMQ_USERNAME: username,
      RABBITMQ_PASSWORD: password,
    };
    const { exitCode, output } = await runIsolated('bash', ['-ec', script!], folder, env);
    return exitCode === 0 || exitCode === 3 ? exitCode : output;
  }

  beforeAll(async () => {
    broker = await startRabbitMq();
    mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
    symlinkSync(cliPath, join(folder, 'node_modules/.bin/asyncapi-tf'));
    symlinkSync(join(repository, 'node_modules/.bin/cdktf'), join(folder, 'node_modules/.bin/cdktf'));
    packagedCli(['init'], folder);
    writeFiles(folder, {
      'asyncapi-tf.yaml': { documents: ['asyncapi.yaml'], environments: { dev: { namePrefix: 'dev-' }, prod: {} } },
    });
    git('init');
    git('add', 'asyncapi.yaml', 'asyncapi-tf.yaml');
    git('commit', '-m', 'Add a queue');
  });
  afterAll(() => broker?.stop());

  test('a first plan is reviewed and applied', async () => {
    expect([await run(pullRequest), await run(plan), await run(applyPlan), await queues()]).toEqual([
      0,
      0,
      0,
      ['jobs'],
    ]);
  });

  test('a rename trips both gates', async () => {
    writeFiles(folder, { 'asyncapi.yaml': worker('tasks') });
    expect([await run(pullRequest), await run(plan)]).toEqual([3, 3]);
    expect(readFileSync(join(folder, 'comment.md'), 'utf8')).toContain('data-loss');
  });

  test('cdktf deploys the one environment', async () => {
    writeFiles(folder, { 'asyncapi.yaml': worker('jobs', 'tasks') });
    expect([await run(deployAll), await queues()]).toEqual([0, ['jobs', 'tasks']]);
  });
});
