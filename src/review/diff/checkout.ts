import { existsSync, mkdirSync, statSync } from 'node:fs';
import { isAbsolute, join, relative, resolve } from 'node:path';
import type { CompileRequest } from '../../compile';
import { findConfigFile } from '../../config/load';
import { realPath } from '../../input/boundary';
import { isInside } from '../../input/files';
import { quote } from '../../support/text';
import { extractTree, repositoryRoot, treeOf, unlessGitFails } from './git';

/** The files of the base, and the request that reads them. */
export interface Checkout {
  readonly kind: 'ref' | 'folder' | 'file';
  readonly request: CompileRequest;
  /** Set if the base is an older copy of a whole folder, in which the same paths mean the same files. */
  readonly mirror?: Mirror;
  readonly unreadSubmodules?: readonly string[];
}

export interface Mirror {
  readonly original: string;
  readonly copy: string;
}

export class UnusableBase extends Error {
  constructor(
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}

/** The same request, in a copy of the folder `root`. What it names outside that folder is the same for both sides. */
function transplanted(request: CompileRequest, root: string, copy: string): CompileRequest {
  const here = realPath(request.workingDirectory);
  const workingDirectory = join(copy, relative(root, here));
  const move = (path: string): string => {
    const absolute = isAbsolute(path) ? realPath(path) : resolve(here, path);
    if (!isInside(root, absolute)) return absolute;
    return relative(here, absolute) || '.';
  };
  return {
    ...request,
    workingDirectory,
    documents: request.documents?.map(move),
    config: request.config && move(request.config),
  };
}

function inFolder(request: CompileRequest, folder: string): Checkout {
  const mirroring = (original: string): Checkout => ({
    kind: 'folder',
    request: transplanted(request, original, folder),
    mirror: { original, copy: folder },
  });
  const { workingDirectory, documents = [] } = request;
  const here = realPath(workingDirectory);
  const root = unlessGitFails(() => repositoryRoot(here));
  if (root !== undefined && root !== here && existsSync(join(folder, relative(root, here)))) return mirroring(root);
  const copy = transplanted(request, here, folder);
  const mirrors = (path: string): boolean => {
    const [first = ''] = path.split(/[\\/]/);
    return !isAbsolute(path) && (/[*?{[]/.test(first) || existsSync(join(folder, first)));
  };
  if (documents.length === 0 || copy.documents?.some(mirrors)) return mirroring(here);
  // As in `--base v1 v2`: the folder is no copy of this one, but the old version of what is named.
  const whole = findConfigFile(folder) ? { ...copy, documents: ['.'] } : { ...request, documents: [folder] };
  return { kind: 'folder', request: whole };
}

/** What git and the code hosts give as the commit before the first one. */
const noCommit = /^(0{40}|0{64})$/;

function inRepository(request: CompileRequest, ref: string, scratch: string): Checkout {
  const here = realPath(request.workingDirectory);
  const root = repositoryRoot(here);
  const tree = unlessGitFails(() => treeOf(root, ref));
  if (tree === undefined && !noCommit.test(ref)) {
    const hint = 'Check the name. A pipeline often clones one commit only: fetch the base first.';
    throw new UnusableBase(`${quote(ref)} is neither a folder nor a ref of this repository.`, hint);
  }
  const copy = join(scratch, 'base');
  const moved = transplanted(request, root, copy);
  const outside = moved.documents?.find((path) => isAbsolute(path));
  if (outside !== undefined)
    throw new UnusableBase(`${quote(outside)} is outside this repository.`, 'Run the command in the one that has it.');
  mkdirSync(copy);
  const named = [...(moved.documents ?? []), moved.config ?? ''];
  const unreadSubmodules = tree === undefined ? [] : extractTree(root, tree, copy, named);
  mkdirSync(moved.workingDirectory, { recursive: true });
  return { kind: 'ref', request: moved, mirror: { original: root, copy }, unreadSubmodules };
}

/** Finds the base, which is a git ref, a folder or one document. The files of a ref are written to `scratch`. */
export function checkOut(request: CompileRequest, base: string, scratch: string): Checkout {
  const path = resolve(request.workingDirectory, base);
  if (!existsSync(path)) return inRepository(request, base, scratch);
  if (!/^[./\\]/.test(base) && unlessGitFails(() => treeOf(request.workingDirectory, base))) {
    const hint = `Write ./${base} for the path, or ${base}~0 for the ref.`;
    throw new UnusableBase(`${quote(base)} is both a path and a git ref.`, hint);
  }
  if (statSync(path).isDirectory()) return inFolder(request, realPath(path));
  return { kind: 'file', request: { ...request, documents: [path] } };
}
