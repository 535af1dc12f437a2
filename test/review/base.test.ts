import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Diagnostics } from '../../src/diagnostics/diagnostics';
import { withBase } from '../../src/review/diff/base';
import { cli, document, project, writeFiles, type Files } from '../support';

const git = (folder: string, ...args: string[]) =>
  execFileSync(
    'git',
    ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false', ...args],
    { cwd: folder, encoding: 'utf8', stdio: 'pipe' },
  );

function commit(folder: string) {
  git(folder, 'init', '-q', '-b', 'main');
  git(folder, 'add', '-A');
  git(folder, 'commit', '-q', '-m', 'base');
  return folder;
}

const repository = (files: Files) => commit(project(files));
const worker = (queue: object) => document('Worker', { jobs: { bindings: { sqs: { queue } }, receive: true } });
const jobs = (messageRetentionPeriod: number) => ({ name: 'jobs', messageRetentionPeriod });
const config = { documents: ['asyncapi.yaml'] };

/** The retention of each queue in the base. */
function retentionIn(workingDirectory: string, base: string, request: object = {}) {
  const found = new Diagnostics();
  const retention = withBase({ workingDirectory, ...request }, base, found.report, (environments) =>
    environments.flatMap(({ stacks }) =>
      stacks.flatMap(({ resources }) => resources.flatMap(({ args }) => args.message_retention_seconds ?? [])),
    ),
  );
  return { retention, codes: found.sorted().map(({ code }) => code.id), diagnostics: found.sorted() };
}

test('a ref is read from a subfolder, with its own configuration and $refs, and nothing is touched', () => {
  const folder = repository({
    'my app/asyncapi-tf.yaml': { documents: ['old.yaml'], allowRefs: { folders: ['../shared'] } },
    'my app/old.yaml': worker({ $ref: '../shared/été queue.fragment' }),
    'shared/été queue.fragment': jobs(600),
  });
  rmSync(join(folder, 'my app/old.yaml'));
  writeFiles(folder, {
    'my app/asyncapi-tf.yaml': config,
    'my app/asyncapi.yaml': worker(jobs(60)),
    'shared/été queue.fragment': 'broken: [',
  });
  git(folder, 'add', 'shared');
  const state = () => [
    git(folder, '--no-optional-locks', 'status', '--porcelain'),
    readFileSync(join(folder, '.git/index'), 'hex'),
  ];
  const [before, temporary] = [state(), project()];

  const { status, stdout } = cli(['diff', '--base', 'main', '--fail-on', 'data-loss'], join(folder, 'my app'), {
    TMPDIR: temporary,
  });
  expect(stdout).toContain('retention shrinks from 600 seconds to 60 seconds; hits worker');
  expect(stdout).toMatch(/update SQS queue jobs {2}asyncapi\.yaml:\d+\n/);
  expect(status).toBe(3);
  expect(state()).toEqual(before);
  expect(readdirSync(temporary)).toEqual([]);
});

test('named documents and --config are those of the base, also by absolute paths', () => {
  const folder = repository({
    'api/a.yaml': worker(jobs(600)),
    'deploy/c.yaml': { overrides: { sqsQueue: { jobs: { messageRetentionPeriod: 900 } } } },
  });
  writeFiles(folder, { 'api/a.yaml': worker(jobs(60)), 'deploy/c.yaml': {}, 'api/new.yaml': document('New', {}) });
  expect(retentionIn(folder, 'HEAD', { documents: [join(folder, 'api/a.yaml'), 'api/new.yaml'] }).retention).toEqual([
    600,
  ]);
  expect(
    retentionIn(join(folder, 'api'), 'HEAD', { documents: ['*.yaml'], config: join(folder, 'deploy/c.yaml') })
      .retention,
  ).toEqual([900]);
});

test('links and submodules are followed as they were', () => {
  const folder = project({
    'asyncapi-tf.yaml': config,
    'asyncapi.yaml': worker({ $ref: 'link/queue.yaml' }),
    'module/queue.yaml': jobs(600),
  });
  commit(join(folder, 'module'));
  symlinkSync('module', join(folder, 'link'));
  commit(folder);
  commit(writeFiles(join(folder, 'module'), { 'queue.yaml': jobs(60) }));
  expect(retentionIn(folder, 'main').retention).toEqual([600]);
});

test('a link out of the base is not followed', () => {
  const folder = project({ 'asyncapi-tf.yaml': config, 'asyncapi.yaml': worker({ $ref: 'link/queue.yaml' }) });
  symlinkSync(project({ 'queue.yaml': jobs(600) }), join(folder, 'link'));
  const { retention, diagnostics } = retentionIn(commit(folder), 'main');
  expect(retention).toBeUndefined();
  expect(diagnostics[0]?.related[0]?.message).toContain("outside the project's root");
});

test('a base without the folder, the documents or the environment is empty', () => {
  const folder = writeFiles(repository({ 'README.md': 'Hello' }), {
    'app/asyncapi-tf.yaml': config,
    'app/asyncapi.yaml': worker(jobs(60)),
  });
  const { status, stdout, stderr } = cli(['diff', '--base', 'main', '--fail-on', 'data-loss'], join(folder, 'app'));
  expect([status, stderr]).toEqual([0, expect.stringContaining('note empty-base')]);
  expect(stdout).toContain('create SQS queue jobs');
  expect(retentionIn(join(commit(folder), 'app'), 'main', { environment: 'prod' })).toMatchObject({
    retention: [],
    codes: ['empty-base'],
  });
});

test('a base that is partly unreadable is refused, and one that only breaks house rules is not', () => {
  const broken = repository({ 'asyncapi-tf.yaml': config, 'asyncapi.yaml': 'asyncapi: [' });
  expect(retentionIn(broken, 'main')).toMatchObject({ retention: undefined, codes: ['unusable-base'] });
  const unruly = repository({
    'asyncapi-tf.yaml': { ...config, rules: { requireDeadLetterQueue: true } },
    'asyncapi.yaml': worker(jobs(600)),
  });
  expect(retentionIn(unruly, 'main')).toMatchObject({ retention: [600], codes: [] });
});

test.each([
  ['origin/main', /neither a folder nor a ref/],
  ['--all', /neither a folder nor a ref/],
  ['main', /both a path and a git ref/],
])('the base %s is refused', (base, message) => {
  const folder = repository({ 'main/asyncapi.yaml': worker(jobs(600)) });
  expect(retentionIn(folder, base).diagnostics.map((found) => found.message)).toEqual([expect.stringMatching(message)]);
});

test('outside a repository, a ref is refused', () => {
  expect(retentionIn(project(), 'main').diagnostics[0]?.message).toMatch(
    /not a folder, and cannot be read as a git ref/,
  );
});

test('a folder is a copy of this one, of the repository, or of what is named', () => {
  const files = (retention: number, prefix = '') => ({
    [`${prefix}asyncapi-tf.yaml`]: config,
    [`${prefix}asyncapi.yaml`]: worker(jobs(retention)),
  });
  expect(retentionIn(project(files(60)), project(files(600))).retention).toEqual([600]);
  expect(retentionIn(join(repository(files(60, 'app/')), 'app'), project(files(600, 'app/'))).retention).toEqual([600]);
  const versions = project({ 'v1/api.yaml': worker(jobs(600)), 'v2/api.yaml': worker(jobs(60)) });
  expect(retentionIn(versions, 'v1', { documents: ['v2'] }).retention).toEqual([600]);
  expect(retentionIn(versions, 'v1/api.yaml', { documents: ['v2/api.yaml'] }).retention).toEqual([600]);
});

test('exit status and formats', () => {
  const folder = project({ 'v1.yaml': worker(jobs(600)), 'v2.yaml': worker(jobs(60)), 'bad.yaml': worker(jobs(1)) });
  const run = (...args: string[]) => cli(['diff', '--base', 'v1.yaml', ...args], folder);
  expect(run('v1.yaml', '--fail-on', 'safe')).toEqual({ status: 0, stdout: 'No changes.\n', stderr: '' });
  expect(run('v2.yaml', '--fail-on', 'data-loss', '--waive', 'jobs')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Passes --fail-on data-loss, with 1 waived.'),
  });
  expect(run('v2.yaml', '--fail-on', 'dataloss')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Did you mean "data-loss"?'),
  });
  expect(run('bad.yaml', '--format', 'markdown')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('No review'),
  });
  const { status, stdout } = run('v2.yaml', '--fail-on', 'delivery, data-loss', '--format', 'json');
  expect([status, JSON.parse(stdout)]).toMatchObject([
    3,
    { ok: false, risk: 'data-loss', gate: { fails: true }, diagnostics: [] },
  ]);
});
