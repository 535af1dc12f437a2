import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { split } from '../../src/import/selection';
import { check, cli, project, repository } from '../support';
import { binding, exchange, importing, queue } from './importing';

const files = {
  'definitions.json': {
    users: [{ name: 'admin' }],
    exchanges: [exchange('events')],
    queues: [queue('billing.jobs'), queue('billing-retries'), queue('Mail.out')],
    bindings: [binding('events', 'billing.jobs', '#')],
  },
};
const command = ['import', 'definitions.json', '--out', 'infra'];

test('the result goes to standard output, and progress to standard error', () => {
  expect(cli(command, project(files))).toEqual({
    status: 0,
    stdout: `Imported 1 exchange and 3 queues.
Wrote infra/rabbitmq.asyncapi.yaml
Wrote infra/asyncapi-tf.yaml

Not expressed:
  1 user: Access is never imported, and stays as it is.
`,
    stderr: expect.stringMatching(/^Reading definitions.json...\n/),
  });
});

test('with --strict what is left out fails the run, and JSON has all of the result', () => {
  const { status, stdout } = cli([...command, '--only', 'events', '--strict', '--format', 'json'], project(files));
  expect([status, JSON.parse(stdout)]).toEqual([
    1,
    {
      ok: false,
      written: ['infra/rabbitmq.asyncapi.yaml', 'infra/asyncapi-tf.yaml'],
      imported: [{ platform: 'rabbitmq', id: 'amqp-exchange:events', noun: 'exchange', name: 'events' }],
      unexpressed: [{ subject: '1 user', reason: expect.any(String) }],
      disagreements: [],
      removed: [],
      diagnostics: [expect.objectContaining({ code: 'incomplete-import', severity: 'warning' })],
    },
  ]);
});

test.each(['nope', 'services/*.yaml'])(
  '--documents %s, which names nothing, is an error that has it as typed',
  (path) => {
    const folder = project(files);
    const { status, stdout } = cli([...command, '--documents', path, '--format', 'json'], folder);
    expect([status, JSON.parse(stdout).diagnostics, readdirSync(folder)]).toMatchObject([
      1,
      [{ code: 'no-documents', message: `--documents "${path}" names no AsyncAPI document.` }],
      Object.keys(files),
    ]);
  },
);

test('the single file imports standard input', () => {
  const folder = project({ 'asyncapi-tf.cjs': readFileSync(join(repository, 'dist/asyncapi-tf.cjs')) });
  const options = { cwd: folder, input: JSON.stringify(files['definitions.json']) };
  expect(spawnSync(process.execPath, ['asyncapi-tf.cjs', 'import', '-', '--out', 'infra'], options).status).toBe(0);
  expect(readdirSync(join(folder, 'infra'))).toEqual(['asyncapi-tf.yaml', 'rabbitmq.asyncapi.yaml']);
});

test.each([[['import', '--out', 'infra']], [command.slice(0, 2)], [[...command, '--var', 'a=b']]])(
  '%j is wrong usage',
  (args) => expect(cli(args, project(files)).status).toBe(2),
);

test.each(['asyncapi-tf.yaml', 'asyncapi-tf.json', 'mail.asyncapi.yaml'])(
  'nothing is written beside %s',
  async (name) => {
    const { codes, texts } = await importing({ ...files, [`out/${name}`]: 'mine' }, { splitByPrefix: '.' });
    expect([codes, texts]).toEqual([['error output-exists'], { [name]: 'mine' }]);
  },
);

test.each([
  [{ out: 'definitions.json' }, 'unwritable-output'],
  [{ sources: ['definitions.json', 'missing.json'] }, 'unusable-source'],
  [{ sources: ['definitions.json', 'other.json'] }, 'unusable-source'],
  [{ only: ['nothing'] }, 'nothing-to-import'],
])('nothing is written for %j', async (request, code) => {
  const { codes, texts } = await importing({ ...files, 'other.json': { a: 1 } }, request);
  expect([codes, texts]).toEqual([[`error ${code}`], {}]);
});

test('patterns fit names and ids, and one that fits nothing gets a warning', async () => {
  const request = { only: ['amqp-queue:*', 'evnts'], exclude: ['*-retries'] };
  expect(await importing(files, request)).toMatchObject({
    ids: ['amqp-queue:Mail.out', 'amqp-queue:billing.jobs'],
    diagnostics: [{ code: 'unused-pattern', hint: 'Did you mean "events"?' }],
  });
});

test('a prefix names the application that owns each', async () => {
  const { out } = await importing(files, { splitByPrefix: '.-' });
  const owned = check(out).flow!.nodes.flatMap(({ name, owner }) => (owner ? `${owner} ${name}` : []));
  expect(owned.sort()).toEqual(['billing billing-retries', 'billing billing.jobs', 'mail Mail.out', 'rabbitmq events']);
});

test('a name that is the prefix of others goes with them', () => {
  const items = ['billing', 'billing-dlq', 'mail'].map((name) => ({ name, draft: { platform: 'aws' } }));
  const groups = split(items as any, { only: [], exclude: [], splitByPrefix: '-' });
  expect(Array.from(groups, ([name, own]) => `${name} ${own.length}`)).toEqual(['aws 1', 'billing 2']);
});

test('a tag that nothing has gets a warning, and a folder is no source', async () => {
  expect((await importing(files, { splitByTag: 'team' })).codes).toEqual(['warning unused-pattern']);
  const { diagnostics } = await importing({ 'services/a.yaml': 'a: 1' }, { sources: ['services'] });
  expect(diagnostics).toMatchObject([{ message: 'This is a folder.' }]);
});

test('a tag wins over a prefix, and cannot lead out of the folder', () => {
  const items = [{ team: '../Team A' }, { team: '..' }, {}].map((tags) => ({ name: 'a.b', tags }));
  const selection = { only: [], exclude: [], splitByTag: 'team', splitByPrefix: '.' };
  expect([...split(items as any, selection).keys()]).toEqual([
    'a',
    expect.stringMatching(/^application-\w{8}$/),
    'team-a',
  ]);
});
