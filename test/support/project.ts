import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { stringify } from 'yaml';
import { findDocuments } from '../../src/documents/find';

export const repository = resolve(__dirname, '../..');
export const cliPath = join(repository, 'dist/cli/main.js');
export const singleFilePath = join(repository, 'dist/asyncapi-tf.cjs');

/** By path. An object is written as YAML, or as JSON if the path ends so. */
export type Files = Record<string, string | Buffer | object>;

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'asyncapi-tf-test-')));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

export function writeFiles(folder: string, files: Files) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    if (typeof content === 'string' || Buffer.isBuffer(content)) writeFileSync(path, content);
    else if (name.endsWith('.json')) writeFileSync(path, JSON.stringify(content, null, 2));
    else writeFileSync(path, stringify(content, { aliasDuplicateObjects: false, lineWidth: 0 }));
  }
  return folder;
}

/** A new folder with these files, removed when the test file ends. */
export function project(files: Files = {}) {
  return writeFiles(mkdtempSync(join(scratch, 'project-')), files);
}

/** Runs the built command, by default as the single file, which starts in less time. */
export function cli(args: string[], cwd: string, env: Record<string, string> = {}, program = singleFilePath) {
  const options = { cwd, env: { ...process.env, ...env }, encoding: 'utf8', maxBuffer: 2 ** 28 } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, [program, ...args], options);
  return { status, stdout, stderr };
}

/** Runs the command of the full package, for what depends on how it is installed or loaded. */
export const packagedCli = (args: string[], cwd: string, env = {}) => cli(args, cwd, env, cliPath);

/** The folders under examples/ that hold documents. */
export const examples = readdirSync(join(repository, 'examples'))
  .filter((name) => name !== 'library')
  .map((name) => ({ name, folder: join(repository, 'examples', name) }));

/** What to run for each example, and for each document under the folder that ASYNCAPI_TF_DOCUMENTS names. */
export function sampleProjects(): { name: string; folder: string; documents?: string[] }[] {
  const extra = process.env.ASYNCAPI_TF_DOCUMENTS && resolve(process.env.ASYNCAPI_TF_DOCUMENTS);
  if (!extra) return examples;
  return [
    ...examples,
    ...findDocuments(extra, extra).paths.map((path) => ({
      name: relative(extra, path),
      folder: extra,
      documents: [path],
    })),
  ];
}
