import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';

/** Every file that is ours in a stack's folder. Terraform keeps its own there too, which are never touched. */
export const stackFiles = {
  json: 'cdk.tf.json',
  hcl: 'cdk.tf',
  metadata: 'metadata.json',
  sources: 'sources.json',
} as const;

const stagingPrefix = '.asyncapi-tf-staging-';
const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function isRunning(processId: number): boolean {
  try {
    return process.kill(processId, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** What a killed run left behind. */
function removeAbandonedStaging(folder: string): void {
  for (const name of readdirSync(folder).filter((entry) => /^\.asyncapi-tf-staging-[1-9]\d*$/.test(entry))) {
    const processId = Number(name.slice(stagingPrefix.length));
    if (processId === process.pid || !isRunning(processId))
      rmSync(join(folder, name), { recursive: true, force: true });
  }
}

function isOurs(stackFolder: string): boolean {
  try {
    return readFileSync(join(stackFolder, stackFiles.sources), 'utf8').includes('"generator": "asyncapi-tf"');
  } catch {
    return false;
  }
}

/** Returns the stacks that are gone. A stack that is still there may have changed between JSON and HCL. */
function removeOutdated(folder: string, files: ReadonlyMap<string, string>, keepsFolders: boolean): string[] {
  const stacks = join(folder, 'stacks');
  const ours = existsSync(stacks) ? readdirSync(stacks).filter((name) => isOurs(join(stacks, name))) : [];
  for (const name of ours) {
    for (const file of Object.values(stackFiles)) {
      if (!files.has(`stacks/${name}/${file}`)) rmSync(join(stacks, name, file), { force: true });
    }
    if (!keepsFolders && readdirSync(join(stacks, name)).length === 0) rmdirSync(join(stacks, name));
  }
  return ours.filter((name) => !files.has(`stacks/${name}/${stackFiles.sources}`));
}

/**
 * Writes all files aside and only then renames them into place, so that a full disk or a killed process leaves the
 * previous output whole. Returns the names of the stacks that are no longer produced.
 */
export function writeOutput(folder: string, files: ReadonlyMap<string, string>, keepsFolders: boolean): string[] {
  const created = mkdirSync(folder, { recursive: true });
  removeAbandonedStaging(folder);
  const staging = join(folder, `${stagingPrefix}${process.pid}`);
  const paths = [...files.keys()];
  // While a handler is set, a signal waits for the renames to finish.
  const defer = (): void => undefined;
  try {
    mkdirSync(staging);
    paths.forEach((path, index) => writeFileSync(join(staging, String(index)), files.get(path) ?? ''));
    for (const path of paths) mkdirSync(dirname(join(folder, path)), { recursive: true });
    for (const signal of signals) process.on(signal, defer);
    paths.forEach((path, index) => renameSync(join(staging, String(index)), join(folder, path)));
    return removeOutdated(folder, files, keepsFolders);
  } finally {
    rmSync(staging, { recursive: true, force: true });
    if (created !== undefined && readdirSync(folder).length === 0) rmdirSync(folder);
    for (const signal of signals) process.off(signal, defer);
  }
}
