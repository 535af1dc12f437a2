import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { commands } from '../../cli/commands';
import { producer, queueWith } from '../aws/support';
import { cli, document, packagedCli, project } from '../support';

const faulty = `asyncapi: 3.0.0
info: { title: Worker, version: 1.0.0 }
channels:
  jobs:
    bindings:
      sqs:
        queue: { name: jobs, deliveryDelay: 901 }
`;

test('synth writes the stacks and the manifest, and says what it made', () => {
  const folder = project({ 'api.yaml': producer() });
  expect(cli(['synth', 'api.yaml'], folder)).toEqual({
    status: 0,
    stdout: 'aws: 1 IAM policy, 1 SNS topic\nWrote cdktf.out/stacks\n',
    stderr: '',
  });
  expect(readdirSync(join(folder, 'cdktf.out'), { recursive: true }).sort()).toEqual([
    'manifest.json',
    'stacks',
    'stacks/aws',
    'stacks/aws/cdk.tf.json',
    'stacks/aws/sources.json',
  ]);
});

test('a diagnostic has its place, code, line and fix, on standard error', () => {
  const folder = project({ 'api.yaml': faulty });
  expect(cli(['synth', 'api.yaml'], folder)).toEqual({
    status: 1,
    stdout: '',
    stderr: `api.yaml:7:45 error out-of-range: "deliveryDelay" is 901, outside 0 to 900 seconds.
  7 |         queue: { name: jobs, deliveryDelay: 901 }
    |                                             ^
  fix: Use 0 to 900 seconds.

1 error, 0 warnings, 0 notes
`,
  });
  expect(readdirSync(folder)).toEqual(['api.yaml']);
});

test('with --format json one object on standard output holds everything', () => {
  const folder = project({ 'bad.yaml': faulty, 'good.yaml': producer() });
  const run = (...args: string[]) => {
    const { status, stdout, stderr } = cli([...args, '--format', 'json'], folder);
    return [status, JSON.parse(stdout), stderr];
  };
  const diagnostic = {
    code: 'out-of-range',
    severity: 'error',
    message: expect.any(String),
    hint: 'Use 0 to 900 seconds.',
    file: 'bad.yaml',
    line: 7,
    column: 45,
  };
  const stacks = [
    {
      name: 'aws',
      environment: null,
      platform: 'aws',
      dependencies: [],
      resources: ['aws_iam_policy.orders__messaging', 'aws_sns_topic.orders'],
    },
  ];
  expect(run('check', 'bad.yaml')).toEqual([
    1,
    { ok: false, stacks: [], mustExist: [], diagnostics: [diagnostic] },
    '',
  ]);
  expect(run('check', 'good.yaml')).toEqual([0, { ok: true, stacks, mustExist: [], diagnostics: [] }, '']);
  expect(readdirSync(folder)).toEqual(['bad.yaml', 'good.yaml']);
  expect(run('synth', 'good.yaml', '--out', 'out')).toEqual([
    0,
    { ok: true, out: 'out', stacks, mustExist: [], removed: [], diagnostics: [] },
    '',
  ]);
});

test('--strict fails on a warning, and then writes nothing', () => {
  const folder = project({ 'api.yaml': queueWith({ delaySeconds: 1 }) });
  expect([
    cli(['check', '.'], folder).status,
    cli(['synth', '--strict', '.'], folder).status,
    readdirSync(folder),
  ]).toEqual([0, 1, ['api.yaml']]);
});

test('it honours --env, --var, --config and what cdktf passes', () => {
  const folder = project({
    'api.yaml': document('A', { '{shop}-jobs': { bindings: { sqs: {} } } }),
    'other.yaml': { documents: ['api.yaml'], environments: { dev: {}, prod: {} } },
  });
  const args = ['synth', '--config', 'other.yaml', '--var', 'shop=007'];
  const env = { ASYNCAPI_TF_ENV: 'dev', CDKTF_OUTDIR: 'elsewhere', SYNTH_HCL_OUTPUT: 'true' };
  expect(cli(args, folder, env).status).toBe(0);
  expect(readFileSync(join(folder, 'elsewhere/stacks/dev-aws/cdk.tf'), 'utf8')).toContain('"007-jobs"');
  expect(cli([...args, '--env', 'prod'], folder, env).status).toBe(0);
  // cdktf removes the folder of a stack that is gone, and fails if that has been done for it.
  expect(readdirSync(join(folder, 'elsewhere/stacks'))).toEqual(['dev-aws', 'prod-aws']);
  expect(readdirSync(join(folder, 'elsewhere/stacks/dev-aws'))).toEqual([]);
});

test.each([
  [[], 'Name a command first'],
  [['snyth'], 'Did you mean "synth"?'],
  [['constructor'], 'There is no command'],
  [['synth', '--otu', 'a'], 'Did you mean --out?'],
  [['synth', '--out'], '--out needs a value'],
  [['synth', '--env', 'a', '--env', 'b'], '--env is given twice'],
  [['synth', '--format', 'xml'], '--format takes text or json'],
  [['check', '--strict=yes'], '--strict takes no value'],
  [['check', '--var', 'a'], '--var takes NAME=VALUE'],
])('%j is wrong usage', (args, message) => {
  expect(cli(args, project())).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test.each(Object.keys(commands))('the help of %s has its options and examples', (name) => {
  const { status, stdout } = cli([name, '--help'], project());
  expect([status, stdout]).toEqual([0, expect.stringContaining(`Examples:\n  asyncapi-tf ${name}`)]);
  for (const option of Object.keys(commands[name]!.options)) expect(stdout).toContain(`--${option}`);
});

test('synth and check load neither CDKTF nor the parser, and --help no package at all', () => {
  const spy = "process.on('exit', () => console.log(JSON.stringify(Object.keys(require.cache))));";
  const folder = project({ 'api.yaml': producer(), 'spy.js': spy });
  const loaded = (...args: string[]): string[] =>
    JSON.parse(packagedCli(args, folder, { NODE_OPTIONS: '--require ./spy.js' }).stdout.trim().split('\n').at(-1)!);
  for (const command of ['synth', 'check']) {
    const paths = loaded(command, 'api.yaml');
    expect(paths.filter((path) => path.includes('/js-yaml/'))).not.toEqual([]);
    expect(paths.filter((path) => /node_modules\/(@?cdktf|constructs|@asyncapi|@aws-sdk)\//.test(path))).toEqual([]);
  }
  expect(loaded('--help').filter((path) => path.includes('node_modules'))).toEqual([]);
});

test("a document's text cannot steer the terminal, and a secret on the line is masked", () => {
  const text =
    'asyncapi: 3.0.0\ninfo: {title: A}\nchannels:\n  a: { x-url: "amqp://me:hunter2@host", password: hunter2, "\\e[2J\\n::error::": 1, bindings: { sqs: {} } }';
  const { stderr } = cli(['check', 'api.yaml'], project({ 'api.yaml': text }));
  expect(stderr).toContain('unknown-key');
  for (const unwanted of ['hunter2', '\x1b', '\n::']) expect(stderr).not.toContain(unwanted);
});

test("check --spec adds the official parser's findings as warnings, at their lines, and accepts current bindings", () => {
  const input = document('A', {
    jobs: { bindings: { sqs: { bindingVersion: '0.3.0' } }, messages: { a: { $ref: 'message.yaml' } } },
  });
  const folder = project({ 'api.yaml': input, 'message.yaml': 'name: a\ncontentType: 5\n' });
  const { status, stdout } = cli(['check', 'api.yaml', '--spec', '--format', 'json'], folder);
  expect([status, JSON.parse(stdout).diagnostics]).toMatchObject([
    0,
    [{ code: 'spec-violation', severity: 'warning', file: 'message.yaml', line: 2 }],
  ]);
});

test.each(['user:hunter2@host', 'me:hunter2 x@host', 'amqp://me:a@hunter2@host'])(
  'the login in the host %s is masked on its line',
  (host) => {
    const { stderr } = cli(
      ['check', '.'],
      project({ 'api.yaml': document('A', {}, { servers: { a: { host, protocol: 'sqs' } } }) }),
    );
    expect([stderr.includes('server-login'), stderr.includes('hunter2')]).toEqual([true, false]);
  },
);
