import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { producer, queueWith } from '../aws/support';
import { cli, cliPath, document, project, repository, writeFiles } from '../support';

function contentsOf(folder: string) {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((path) =>
    statSync(join(folder, path)).isFile(),
  );
  return Object.fromEntries(paths.sort().map((path) => [path, readFileSync(join(folder, path), 'utf8')]));
}

function synthesized() {
  const folder = project({
    'api.yaml': producer(),
    'asyncapi-tf.yaml': { documents: ['api.yaml'], environments: { dev: {}, prod: {} } },
  });
  expect(cli(['synth'], folder).status).toBe(0);
  const out = join(folder, 'cdktf.out');
  return { folder, out, before: contentsOf(out) };
}

/** Makes the third file that the command writes go wrong. */
function interrupted(folder: string, mishap: string) {
  writeFiles(folder, {
    'api.yaml': queueWith({}),
    'mishap.js': `const fs = require('node:fs'); const write = fs.writeFileSync; let count = 0;
      fs.writeFileSync = (path, text) => { if (++count < 3) return write(path, text); write(path, text.slice(0, 9)); ${mishap} };`,
  });
  return cli(['synth'], folder, { NODE_OPTIONS: '--require ./mishap.js' });
}

test('an error leaves the previous output whole', () => {
  const { folder, out, before } = synthesized();
  writeFiles(folder, { 'api.yaml': queueWith({ name: 'a b' }) });
  expect([cli(['synth'], folder).status, contentsOf(out)]).toEqual([1, before]);
});

test('so does a full disk, with a diagnostic', () => {
  const { folder, out, before } = synthesized();
  const { status, stderr } = interrupted(
    folder,
    "throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC', syscall: 'write' });",
  );
  expect([status, contentsOf(out)]).toEqual([1, before]);
  expect(stderr).toContain('error unwritable-output: The output cannot be written: no space left on device.');
});

test('so does being killed, and the next run clears up', () => {
  const { folder, out, before } = synthesized();
  expect(interrupted(folder, "process.kill(process.pid, 'SIGKILL');").status).toBeNull();
  expect(contentsOf(out)).toMatchObject(before);
  cli(['synth'], folder);
  expect(Object.keys(contentsOf(out))).toEqual(Object.keys(before));
});

test('a stack that is no longer produced goes, and nothing that is not ours', () => {
  const { folder, out } = synthesized();
  const foreign = {
    'notes.txt': 'a',
    'stacks/dev-aws/terraform.tfstate': 'b',
    'stacks/dev-aws/.terraform/a': 'c',
    'stacks/mine/cdk.tf.json': 'd',
  };
  writeFiles(out, foreign);
  expect(cli(['synth', '--env', 'prod', '--hcl'], folder).stdout).toContain(
    'The stack dev-aws is no longer in the output',
  );
  const after = contentsOf(out);
  expect(after).toMatchObject(foreign);
  expect(Object.keys(after).filter((path) => !(path in foreign))).toEqual([
    'manifest.json',
    'stacks/prod-aws/cdk.tf',
    'stacks/prod-aws/metadata.json',
    'stacks/prod-aws/sources.json',
  ]);
});

test('the same input gives the same bytes in any folder and locale', () => {
  const { folder, before } = synthesized();
  const elsewhere = project();
  cli(['synth', '--config', join(folder, 'asyncapi-tf.yaml'), '--out', 'deep/er'], elsewhere, {
    LC_ALL: 'tr_TR.UTF-8',
    TZ: 'Asia/Tokyo',
  });
  expect(contentsOf(join(elsewhere, 'deep/er'))).toEqual(before);
});

describe.each([
  ['the command', ['synth'], cliPath],
  ["this repository's app", [], join(repository, 'dist/stacks/main.js')],
])('under cdktf, which shows standard error in red, %s', (_, args, program) => {
  const run = (queue: object) => {
    const channels = { a: { bindings: { sqs: { queue: { name: 'a', ...queue } } } } };
    const folder = project({
      'a.yaml': document('A', channels),
      'b.yaml': document('B', { b: { bindings: { sqs: { queue: { name: 'b', ...queue } } } } }),
      'asyncapi-tf.yaml': { documents: ['a.yaml', 'b.yaml'] },
    });
    return cli(args, folder, { CDKTF_OUTDIR: 'out' }, program);
  };

  test('prints what is no error to standard output, and equal messages in one block', () => {
    expect(run({ delaySeconds: 1 })).toEqual({
      status: 0,
      stdout: expect.stringMatching(/^a\.yaml\S+ warning [^]*also in 1 other place: b\.yaml/),
      stderr: '',
    });
  });

  test('prints errors to standard error', () => {
    expect(run({ deliveryDelay: 901 })).toEqual({ status: 1, stdout: '', stderr: expect.stringContaining('error') });
  });
});
