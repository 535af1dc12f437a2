import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { document, packagedCli, project, repository, writeFiles, type Files } from '../support';
import { startComments } from './pipeline/comments';
import { git, runGithub, runGitlab, type Request } from './pipeline/runners';
import { cachePath } from './support/cache';

const marker = '<!-- asyncapi-tf -->';

const worker = (queues: string[], title = 'Worker') =>
  document(
    title,
    Object.fromEntries(
      queues.map((name, index) => [
        `c${index}`,
        { bindings: { amqp: { is: 'queue', queue: { name } } }, receive: true },
      ]),
    ),
  );

/** Puts the light package into a project as the manual says, but for node_modules, which no pipeline has. */
function addTarball(folder: string) {
  mkdirSync(join(folder, 'vendor'));
  const script = join(repository, 'scripts/pack-cli.js');
  const name = execFileSync(process.execPath, [script, join(folder, 'vendor')], { encoding: 'utf8' }).trim();
  writeFiles(folder, { 'package.json': { devDependencies: { 'asyncapi-tf-cli': `file:vendor/${name}` } } });
}

function lint(program: string, args: string[], cwd: string, input?: string) {
  const options = { cwd, input, encoding: 'utf8' } as const;
  const { status, stdout, stderr, error } = spawnSync(cachePath('pipeline-linters/bin', program), args, options);
  return status === 0 ? '' : `${error?.message ?? ''}${stdout}${stderr}`;
}

describe.each([
  { host: 'github' as const, runner: runGithub, schema: 'github-workflows', folder: '.github/workflows' },
  { host: 'gitlab' as const, runner: runGitlab, schema: 'gitlab-ci', folder: '.gitlab' },
])('the pipeline for $host', ({ host, runner, schema, folder }) => {
  let server: Awaited<ReturnType<typeof startComments>>;
  let origin: string;

  const commit = (files: Files, message = 'Change') => {
    writeFiles(origin, files);
    git(origin, 'add', '--all');
    git(origin, 'commit', '--allow-empty', '-m', message);
  };
  const merge = () => git(origin, 'branch', '--force', 'main', 'change');
  const init = (path = '.') => expect(packagedCli(['init', '--ci', host], join(origin, path)).status).toBe(0);
  const run = (request: Partial<Request> = {}) => runner({ origin, api: server.url, ...request });

  function deployed(queues: string[]) {
    writeFiles(origin, { 'asyncapi.yaml': worker(queues) });
    init();
    commit({});
    merge();
  }

  beforeEach(async () => {
    server = await startComments(host);
    origin = project();
    git(origin, 'init', '--initial-branch=change');
    commit({ 'README.md': 'A shop' });
    merge();
  });
  afterEach(() => server.stop());

  test("fits the host's schema, and its scripts pass ShellCheck", () => {
    writeFiles(origin, { 'asyncapi.yaml': worker(['jobs']), "bob's shop/asyncapi.yaml": worker(['jobs'], 'Bob') });
    init();
    addTarball(join(origin, "bob's shop"));
    init("bob's shop");
    git(origin, 'add', '--all');
    const files = git(origin, 'ls-files', folder).split('\n');
    expect(files).toHaveLength(2);
    const all = host === 'gitlab' ? [...files, '.gitlab-ci.yml'] : files;
    expect(lint('check-jsonschema', ['--builtin-schema', `vendor.${schema}`, ...all], origin)).toBe('');
    const scripts = files.flatMap((file) => {
      const pipeline = parse(readFileSync(join(origin, file), 'utf8'));
      return Object.values<any>(pipeline.jobs ?? pipeline).flatMap(
        (job) => job.script?.join('') ?? job.steps.flatMap((step: any) => step.run ?? []),
      );
    });
    expect(scripts).toHaveLength(host === 'github' ? 10 : 4);
    for (const script of scripts) {
      expect(script).not.toMatch(/\$\{\{|\bnp[mx]\b/);
      expect(lint('shellcheck', ['--shell=bash', '-'], origin, script)).toBe('');
    }
    if (host === 'github') {
      // GitHub's own actions are taken by their tags.
      const config = 'rules: { unpinned-uses: { config: { policies: { "actions/*": ref-pin } } } }';
      writeFiles(origin, { 'zizmor.yml': config });
      expect(lint('zizmor', ['--offline', '--persona=auditor', '--config=zizmor.yml', ...files], origin)).toBe('');
    }
  });

  test('passes a first commit, stops a loss, takes a waiver and shows errors, all in one comment', async () => {
    writeFiles(origin, { 'asyncapi.yaml': worker(['jobs', 'mails']) });
    addTarball(origin);
    init();
    const outcome = async (files: Files, message?: string) => {
      commit(files, message);
      return [(await run()).statuses, server.own()];
    };
    const comment = (text: string) => [expect.stringContaining(text)];
    expect(await outcome({})).toEqual([[0, 0], comment('the base is empty')]);
    merge();
    expect(await outcome({ 'asyncapi.yaml': worker(['jobs']) })).toEqual([[3, 0], comment('--waive data-loss:mails')]);
    expect(server.own()).toEqual(comment('`Waive: VALUE`'));
    expect(await outcome({}, "Drop mails\n\nWaive: 'data-loss:mail*'")).toEqual([[0, 0], comment('waived')]);
    expect(await outcome({ 'asyncapi.yaml': 'asyncapi: [' })).toEqual([[1, 0], comment('the input has errors')]);
    rmSync(join(origin, 'vendor'), { recursive: true });
    expect(await outcome({})).toEqual([[1, 0], comment('The log of the pipeline says why')]);
  });

  test('compares a project that is older than its pipeline', async () => {
    commit({ 'asyncapi.yaml': worker(['jobs', 'mails']), 'asyncapi-tf.yaml': { documents: ['asyncapi.yaml'] } });
    merge();
    init();
    commit({ 'asyncapi.yaml': worker(['jobs']) });
    expect((await run()).statuses).toEqual([3, 0]);
  });

  test('does not take what the target branch gained since for a deletion', async () => {
    deployed(['jobs']);
    git(origin, 'checkout', 'main');
    commit({ 'asyncapi.yaml': worker(['jobs', 'mails']) });
    git(origin, 'checkout', 'change');
    commit({ 'README.md': 'Our shop' });
    expect([(await run()).statuses, server.own()]).toEqual([[0, 0], [expect.stringContaining('No changes')]]);
  });

  test("finds its comment on the third page, and leaves someone else's with its marker alone", async () => {
    deployed(['jobs']);
    commit({ 'README.md': 'Our shop' });
    const others = () => Array.from({ length: 200 }, () => ({ author: 'reviewer', body: `Quoted\n\n${marker}` }));
    server.comments.push(...others());
    await run();
    commit({ 'asyncapi.yaml': worker(['tasks']) });
    await run();
    expect([server.comments.slice(0, 200), server.own()]).toEqual([others(), [expect.stringContaining('data-loss')]]);
  });

  test('gates a fork, which gets the report without a comment', async () => {
    deployed(['jobs']);
    commit({ 'asyncapi.yaml': worker(['tasks']) });
    const { statuses, report } = await run({ isFromFork: true });
    expect([statuses, report, server.comments]).toEqual([[3], expect.stringContaining('data-loss'), []]);
  });

  test('posts a change that is far larger than a comment, and keeps text as text', async () => {
    const odd = '$(echo ran) `echo ran` $& "ü" SCRIPT';
    deployed([odd, ...Array.from({ length: 600 }, (_, index) => `queue-${index}-${'x'.repeat(100)}`)]);
    commit({ 'asyncapi.yaml': worker(['tasks']) }, `Rename\n\nWaive: ${odd}x`);
    const { statuses, report, log } = await run();
    expect([statuses, server.own()]).toEqual([[3, 0], [expect.stringContaining(report.split(marker)[0]!)]]);
    expect(report).toContain('do not fit here');
    expect(report).toContain(odd);
    expect(log).toContain('$(echo ran) `echo ran`');
  });

  test('keeps one comment for each project in a subfolder', async () => {
    const paths = ['teams/a', "teams/bob's shop"];
    for (const path of paths) {
      writeFiles(origin, { [`${path}/asyncapi.yaml`]: worker(['jobs']) });
      init(path);
    }
    git(origin, 'add', '--all');
    if (host === 'gitlab') {
      const include = git(origin, 'ls-files', folder)
        .split('\n')
        .map((local) => ({ local }));
      writeFiles(origin, { '.gitlab-ci.yml': { include } });
    }
    commit({});
    expect((await run()).statuses).toEqual([0, 0, 0, 0]);
    merge();
    commit({ [`${paths[1]}/asyncapi.yaml`]: worker(['tasks']) });
    expect([(await run()).statuses, server.own()]).toEqual([
      [0, 0, 3, 0],
      [expect.stringContaining('No changes'), expect.stringContaining('data-loss')],
    ]);
  });

  if (host === 'gitlab') {
    test('says which token it lacks, and does not fail for it', async () => {
      deployed(['jobs']);
      const { statuses, log } = await run({ lacksToken: true });
      expect([statuses, log]).toEqual([[0, 0], expect.stringContaining('There is no ASYNCAPI_TF_GITLAB_TOKEN')]);
    });
  }
});
