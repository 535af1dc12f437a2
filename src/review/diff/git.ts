import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { realPath } from '../../input/boundary';
import { decode } from '../../input/decode';
import { isInside } from '../../input/files';
import { limits } from '../../input/limits';

export class GitFailure extends Error {}

/** No command that is run writes to the work tree or the index, or runs a hook or a filter. */
function git(folder: string, args: readonly string[], input?: string, worstStatus = 0): Buffer {
  const { status, stdout, stderr, error } = spawnSync('git', args, { cwd: folder, input, maxBuffer: 2 ** 31 - 1 });
  if (error) throw new GitFailure(`git cannot be run (${(error as NodeJS.ErrnoException).code})`);
  if (status === null || status > worstStatus)
    throw new GitFailure(
      stderr
        .toString()
        .trim()
        .split('\n')[0]
        ?.replace(/^fatal: /, ''),
    );
  return stdout;
}

const lineOf = (output: Buffer): string => output.toString().replace(/\r?\n$/, '');

export function repositoryRoot(folder: string): string {
  return realPath(lineOf(git(folder, ['rev-parse', '--show-toplevel'])));
}

/** The id of the tree that a branch, tag or commit has. */
export function treeOf(folder: string, ref: string): string {
  return lineOf(git(folder, ['rev-parse', '--verify', '--end-of-options', `${ref}^{tree}`]));
}

export function unlessGitFails<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof GitFailure) return undefined;
    throw error;
  }
}

/** Whether git ignores the file, as it does a generated one. No commit has such a file. */
export function isIgnored(path: string): boolean {
  return unlessGitFails(() => git(dirname(path), ['check-ignore', '-q', '--', `./${basename(path)}`])) !== undefined;
}

/**
 * For each of the `added` files that git takes for a renamed one, which of the `removed` it was. Git is shown copies,
 * so this also works for a rename that is not committed yet, and outside a repository.
 */
export function renamesAmong(
  removed: readonly string[],
  added: readonly string[],
  scratch: string,
): Map<string, string> {
  if (removed.length === 0 || added.length === 0) return new Map();
  const folder = mkdtempSync(join(scratch, 'renames-'));
  const originals = new Map<string, string>();
  for (const [side, paths] of Object.entries({ removed, added })) {
    for (const [index, path] of paths.entries()) {
      const copy = `${side}/${side}-${index}/${basename(path)}`;
      mkdirSync(dirname(join(folder, copy)), { recursive: true });
      copyFileSync(path, join(folder, copy));
      originals.set(copy, path);
    }
  }
  const args = ['diff', '--no-index', '--find-renames', '--diff-filter=R', '--name-status', '-z', 'removed', 'added'];
  const output = unlessGitFails(() => git(folder, args, undefined, 1))?.toString() ?? '';
  return new Map(
    Array.from(output.matchAll(/R\d+\0([^\0]+)\0([^\0]+)\0/g)).flatMap(([, from = '', to = '']) => {
      const [was, is] = [originals.get(from), originals.get(to)];
      return was && is ? [[is, was] as const] : [];
    }),
  );
}

interface Blob {
  /** The repository or submodule that has it. */
  readonly repository: string;
  readonly id: string;
  readonly size: number;
  readonly path: string;
  readonly isLink: boolean;
}

/** Those of submodules too. One that is not checked out, or lacks the commit, is added to `unread`. */
function blobsOf(repository: string, tree: string, unread: string[], prefix = ''): Blob[] {
  const lines = git(repository, ['ls-tree', '-r', '-z', '--long', '--full-tree', tree]).toString().split('\0');
  return lines.flatMap((line) => {
    const [, mode, id = '', size, name = ''] = /^(\d+) \w+ (\w+) +(\S+)\t(.*)$/s.exec(line) ?? [];
    if (mode === undefined || name.split(/[\\/]/).some((part) => /^(\.\.|\.git)$/i.test(part))) return [];
    const path = join(prefix, name);
    if (mode !== '160000') return { repository, id, size: Number(size), path, isLink: mode === '120000' };
    const submodule = join(repository, name);
    const blobs = existsSync(join(submodule, '.git')) && unlessGitFails(() => blobsOf(submodule, id, unread, path));
    if (!blobs) unread.push(submodule);
    return blobs || [];
  });
}

const batchBytes = 64 * 2 ** 20;

function* contentsOf(blobs: readonly Blob[]): Generator<[Blob, Buffer]> {
  for (let start = 0, end = 0; start < blobs.length; start = end) {
    const { repository } = blobs[start] as Blob;
    for (let bytes = 0; blobs[end]?.repository === repository && bytes < batchBytes; end++)
      bytes += blobs[end]?.size ?? 0;
    const batch = blobs.slice(start, end);
    const output = git(repository, ['cat-file', '--batch'], batch.map(({ id }) => `${id}\n`).join(''));
    let offset = 0;
    for (const blob of batch) {
      const from = output.indexOf('\n', offset) + 1;
      if (output.toString('latin1', offset, from) !== `${blob.id} blob ${blob.size}\n`)
        throw new GitFailure(`the clone lacks the contents of ${blob.path}`);
      yield [blob, output.subarray(from, from + blob.size)];
      offset = from + blob.size + 1;
    }
  }
}

const extensionOf = (path: string): string => extname(path.trim()).toLowerCase();
const refPattern = /\$ref["']?\s{0,200}:[\s>|-]{0,200}["']?([^"'#\n,}]+)/g;

/**
 * Writes a tree's YAML and JSON files into an empty folder, with the files of every other extension that a `$ref`
 * or one of `named` has. The rest of a large repository is never read. Returns the submodules that could not be read.
 */
export function extractTree(repository: string, tree: string, target: string, named: readonly string[]): string[] {
  const unread: string[] = [];
  const all = blobsOf(repository, tree, unread).filter(({ size }) => size <= limits.fileBytes);
  const place = ({ path }: Blob): string | undefined => {
    const destination = join(target, path);
    if (!isInside(target, realPath(dirname(destination)))) return undefined;
    mkdirSync(dirname(destination), { recursive: true });
    return destination;
  };
  const wanted = new Set(['.yaml', '.yml', '.json', ...named.map(extensionOf).filter(Boolean)]);
  const done = new Set<string>();
  while (done.size < wanted.size) {
    const round = new Set([...wanted].filter((extension) => !done.has(extension)));
    for (const extension of round) done.add(extension);
    for (const [blob, bytes] of contentsOf(all.filter(({ path, isLink }) => !isLink && round.has(extensionOf(path))))) {
      const destination = place(blob);
      if (destination) writeFileSync(destination, bytes);
      for (const [, location = ''] of decode(bytes).text.matchAll(refPattern))
        if (location.trim() !== '') wanted.add(extensionOf(location));
    }
  }
  // Last, so that nothing is written through one.
  for (const [blob, bytes] of contentsOf(all.filter(({ isLink }) => isLink))) {
    const destination = place(blob);
    if (destination && !existsSync(destination)) symlinkSync(bytes.toString(), destination);
  }
  return unread;
}
