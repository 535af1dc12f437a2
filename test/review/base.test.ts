import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { compile } from '../../src/compile';
import { Diagnostics } from '../../src/diagnostics/diagnostics';
import { withBase } from '../../src/review/diff/base';
import { cli, document, project, writeFiles, type Files } from '../support';
import { compared } from './support';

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
  const whole = { workingDirectory, ...request };
  const retention = withBase({ ...compile(whole), request: whole }, base, found.report, ({ environments }) =>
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
  expect(stdout).toContain('retention shrinks from 600 seconds to 60 seconds; this affects worker');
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
  expect([status, stderr]).toEqual([3, expect.stringContaining('note empty-base')]);
  expect(stdout).toMatch(/Nothing was compared, because the base is empty.*\n {2}--waive empty-base\n$/s);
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
    stdout: expect.stringContaining('The gate --fail-on data-loss passes, with 1 change waived.'),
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

describe('a base that would come out empty or partial', () => {
  const service = (name: string, queue = name) =>
    document(name, { [queue]: { bindings: { sqs: { queue: { name: queue } } }, receive: true } });
  const gate = (folder: string, base: string, request: object = {}, waive: string[] = []) =>
    compared(folder, base, request, { failOn: ['data-loss'], waive });
  const lost = ({ changes }: any) =>
    changes.filter(({ risk, noun }: any) => risk === 'data-loss' && noun === 'SQS queue').map(({ name }: any) => name);
  const gaps = ({ json }: any) => json.base.flatMap(({ gap }: any) => gap ?? []);

  test.each([
    ['*.yaml', ['a.yaml'], 'b.yaml'],
    ['services/*/api.yaml', ['services/a/api.yaml'], 'services/b/api.yaml'],
    ['services/*/*.yaml', ['services/a/a.yaml', 'services/c/c.yaml'], 'services/b/b.yaml'],
    ['api/**/*.yaml', ['api/a.yaml', 'api/c/c.yaml'], 'api/x/y/b.yaml'],
  ])("the shell's %s would have matched a deleted document", (_, documents, deleted) => {
    const kept = Object.fromEntries(documents.map((path, index) => [path, service(`kept${index}`)]));
    const files = { ...kept, [deleted]: service('b'), 'test/some/deep/fixture/f.yaml': service('fixture') };
    const folder = repository(files);
    for (const path of [deleted, 'test']) rmSync(join(folder, path), { recursive: true });
    for (const base of ['main', project(files)]) {
      const result = gate(folder, base, { documents });
      expect([lost(result), gaps(result)]).toEqual([['b'], []]);
      expect(result.json.base[0].message).toContain('test/some/deep/fixture/f.yaml');
    }
  });

  test('a glob of folders counts too, and a reference or a document of another project does not', () => {
    const folder = repository({
      'asyncapi-tf.yaml': { references: ['services/r'] },
      ...Object.fromEntries(['a', 'b', 'r', 'other'].map((name) => [`services/${name}/api.yaml`, service(name)])),
      'services/other/asyncapi-tf.yaml': {},
    });
    for (const name of ['b', 'r', 'other']) rmSync(join(folder, 'services', name), { recursive: true });
    writeFiles(folder, { 'asyncapi-tf.yaml': {} });
    expect(lost(gate(folder, 'main', { documents: ['services/a'] }))).toEqual(['b']);
  });

  test('a deleted document that is configured, and far from the named ones, fails the gate', () => {
    const folder = repository({
      'asyncapi-tf.yaml': { documents: ['.'] },
      'a.yaml': service('a'),
      'x/y/b.yaml': service('b'),
    });
    rmSync(join(folder, 'x'), { recursive: true });
    expect(gate(folder, 'main', { documents: ['a.yaml'] }).json).toMatchObject({
      gate: { fails: true },
      waivers: ['partial-base'],
    });
  });

  test('a renamed document is followed, by its likeness or by its title', () => {
    const alike = { ...service('a'), info: { title: 'Other', version: '1', description: 'x'.repeat(900) } };
    for (const [before, after] of [
      [alike, { ...service('a', 'b'), info: { ...alike.info, title: 'New' } }],
      [service('a'), { ...service('a', 'b'), info: { ...alike.info, title: 'a' } }],
    ]) {
      const folder = repository({ 'old/deep/one.yaml': before! });
      rmSync(join(folder, 'old'), { recursive: true });
      const result = gate(writeFiles(folder, { 'two.yaml': after! }), 'main', { documents: ['two.yaml'] });
      expect(lost(result)).toEqual(['a']);
      expect(result.json.base).toMatchObject([
        { message: '"two.yaml" is compared with "old/deep/one.yaml" of the base.' },
      ]);
    }
  });

  test('a moved project is followed, with its configuration', () => {
    const files = {
      'old/asyncapi-tf.yaml': { documents: ['*.yaml'], namePrefix: 'p-' },
      'old/a.yaml': service('a'),
      'old/b.yaml': service('b'),
    };
    const folder = repository(files);
    mkdirSync(join(folder, 'apps'));
    const moved = join(folder, 'apps/new');
    renameSync(join(folder, 'old'), moved);
    expect(gate(moved, 'main').lines).toEqual([]);
    rmSync(join(moved, 'b.yaml'));
    for (const result of [
      gate(moved, 'main'),
      gate(moved, project(files)),
      gate(moved, 'main', { documents: ['a.yaml'] }),
      gate(folder, 'main', { config: 'apps/new/asyncapi-tf.yaml' }),
    ])
      expect([lost(result), gaps(result)]).toEqual([['b'], []]);
  });

  test('a renamed environment is followed, and a new one is an empty base', () => {
    const having = (...names: string[]) => ({
      'asyncapi-tf.yaml': {
        ...config,
        environments: Object.fromEntries(names.map((name) => [name, { namePrefix: name }])),
      },
      'asyncapi.yaml': service('a'),
    });
    const [base, request] = [project(having('dev', 'prod')), { environment: 'live' }];
    const renamed = gate(
      project({ ...having('dev', 'live'), 'asyncapi.yaml': { ...service('a'), id: 'urn:a' } }),
      base,
      request,
    );
    expect([lost(renamed), renamed.json.waivers]).toEqual([
      ['a'],
      ['data-loss:config:environments.live+environments.prod'],
    ]);
    const added = gate(project(having('dev', 'prod', 'live')), base, request);
    expect([added.verdict.fails, added.json.base[0].message]).toEqual([
      true,
      expect.stringContaining('no environment "live"'),
    ]);
  });

  test('a document that becomes a reference loses its resources', () => {
    const files = { 'a.yaml': service('a'), 'b.yaml': service('b') };
    const base = project({ ...files, 'asyncapi-tf.yaml': { documents: ['a.yaml', 'b.yaml'] } });
    const head = project({ ...files, 'asyncapi-tf.yaml': { documents: ['a.yaml'], references: ['b.yaml'] } });
    expect(lost(gate(head, base))).toEqual(['b']);
  });

  test('documents that have no older version make the base partial', () => {
    const generated = (documents: string[]) =>
      repository({
        'asyncapi-tf.yaml': { documents },
        '.gitignore': 'built',
        'a.yaml': service('a'),
        'built/b.yaml': service('b'),
      });
    const folder = generated(['.']);
    const shared = { 'asyncapi-tf.yaml': { documents: ['a.yaml', '../b.yaml'] }, 'a.yaml': service('a') };
    const copies = project({ 'b.yaml': service('b') });
    for (const name of ['old', 'new'])
      writeFiles(copies, Object.fromEntries(Object.entries(shared).map(([path, file]) => [`${name}/${path}`, file])));
    for (const result of [
      gate(folder, 'main'),
      gate(generated(['a.yaml', 'built/b.yaml']), 'main'),
      gate(folder, join(project({ 'z.yaml': service('z') }), 'z.yaml')),
      gate(join(copies, 'new'), '../old'),
      gate(folder, '.'),
    ])
      expect(result.json.waivers[0]).toBe('partial-base');
    expect(gate(folder, 'main', {}, ['partial-base']).verdict.fails).toBe(false);
  });

  test('a submodule that lacks the commit makes the base partial', () => {
    const folder = project({
      'asyncapi-tf.yaml': { documents: ['.'] },
      'a.yaml': service('a'),
      'module/b.yaml': service('b'),
    });
    commit(join(folder, 'module'));
    commit(folder);
    rmSync(join(folder, 'module/.git'), { recursive: true });
    expect(gaps(gate(folder, 'main'))).toEqual(['partial-base']);
  });

  test('a first commit says so by name, and a pattern does not', () => {
    const folder = repository({ 'asyncapi-tf.yaml': config, 'asyncapi.yaml': service('a') });
    const fails = (waive: string[]) => gate(folder, '0'.repeat(40), {}, waive).verdict.fails;
    expect([[], ['*'], ['empty-base']].map(fails)).toEqual([true, true, false]);
    expect(compared(folder, '0'.repeat(40)).verdict.fails).toBe(false);
    expect(gate(folder, 'main', {}, ['empty-base']).diagnostics.map(({ code }) => code.id)).toEqual(['unused-waiver']);
  });
});
