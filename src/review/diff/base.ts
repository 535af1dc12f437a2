import { existsSync, mkdirSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { isAbsolute, join, relative, resolve } from 'node:path';
import { compile, type CompileRequest, type CompiledEnvironment } from '../../compile';
import { findConfigFile } from '../../config/load';
import { codes } from '../../diagnostics/codes';
import type { Diagnostic, Report } from '../../diagnostics/diagnostics';
import { startOf } from '../../diagnostics/position';
import { reviewCodes } from '../../diagnostics/review-codes';
import { realPath } from '../../input/boundary';
import { isInside } from '../../input/files';
import { LimitExceeded } from '../../input/limits';
import { counted, quote } from '../../support/text';
import { GitFailure, extractTree, repositoryRoot, treeOf, unlessGitFails } from './git';

class UnusableBase extends Error {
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

function inFolder(request: CompileRequest, folder: string): CompileRequest {
  const { workingDirectory, documents = [] } = request;
  const here = realPath(workingDirectory);
  const root = unlessGitFails(() => repositoryRoot(here));
  if (root !== undefined && root !== here && existsSync(join(folder, relative(root, here))))
    return transplanted(request, root, folder);
  const copy = transplanted(request, here, folder);
  const mirrors = (path: string): boolean => {
    const [first = ''] = path.split(/[\\/]/);
    return !isAbsolute(path) && (/[*?{[]/.test(first) || existsSync(join(folder, first)));
  };
  if (documents.length === 0 || copy.documents?.some(mirrors)) return copy;
  // As in `--base v1 v2`: the folder is no copy of this one, but the old version of what is named.
  return findConfigFile(folder) ? { ...copy, documents: ['.'] } : { ...request, documents: [folder] };
}

function inRepository(request: CompileRequest, ref: string, scratch: string): CompileRequest {
  const here = realPath(request.workingDirectory);
  const root = repositoryRoot(here);
  const tree = unlessGitFails(() => treeOf(root, ref));
  if (tree === undefined) {
    const hint = 'Check the name. A pipeline often clones one commit only: fetch the base first.';
    throw new UnusableBase(`${quote(ref)} is neither a folder nor a ref of this repository.`, hint);
  }
  const copy = join(scratch, 'base');
  const moved = transplanted(request, root, copy);
  const outside = moved.documents?.find((path) => isAbsolute(path));
  if (outside !== undefined)
    throw new UnusableBase(`${quote(outside)} is outside this repository.`, 'Run the command in the one that has it.');
  mkdirSync(copy);
  extractTree(root, tree, copy, [...(moved.documents ?? []), moved.config ?? '']);
  mkdirSync(moved.workingDirectory, { recursive: true });
  return moved;
}

function requestFor(request: CompileRequest, base: string, scratch: string): CompileRequest {
  const path = resolve(request.workingDirectory, base);
  if (!existsSync(path)) return inRepository(request, base, scratch);
  if (!/^[./\\]/.test(base) && unlessGitFails(() => treeOf(request.workingDirectory, base))) {
    const hint = `Write ./${base} for the path, or ${base}~0 for the ref.`;
    throw new UnusableBase(`${quote(base)} is both a path and a git ref.`, hint);
  }
  return statSync(path).isDirectory() ? inFolder(request, realPath(path)) : { ...request, documents: [path] };
}

/** A document or an environment that the base lacks is new, and no fault of the base. */
const isAbsence = ({ code, message }: Diagnostic): boolean =>
  code === codes['no-documents'] ||
  code === codes['unknown-environment'] ||
  (code === codes['unreadable-file'] && message.includes('no such file'));

function compileBase(
  request: CompileRequest,
  base: string,
  report: Report,
): readonly CompiledEnvironment[] | undefined {
  const { environments, diagnostics } = compile(request);
  // House rules and warnings leave nothing out. Other errors do, and would hide that it is deleted.
  const faults = diagnostics.filter((found) => found.severity === 'error' && found.code.fixed && !isAbsence(found));
  if (faults.length > 0) {
    report(
      reviewCodes['unusable-base'],
      startOf('--base'),
      `The base ${quote(base)} has ${counted(faults.length, 'error')}, so what it deployed cannot be told.`,
      'Compare with the last version that was deployed. If it needs files that git lacks, give a folder that has them.',
      { related: faults.slice(0, 10).map(({ at, message }) => ({ at, message })) },
    );
    return undefined;
  }
  const deployed = environments.filter(({ applications }) => applications.some(({ provisioned }) => provisioned));
  if (deployed.length === 0) {
    const lacking =
      environments.length === 0 ? `environment ${quote(request.environment ?? '')}` : 'documents to provision';
    const message = `The base ${quote(base)} has no ${lacking}, so everything is new.`;
    report(reviewCodes['empty-base'], startOf('--base'), message, 'If it should, check where the command runs.');
  }
  return deployed;
}

/**
 * Compiles the base, which is a git ref, a folder or one document, as the request would be compiled there. Its files
 * last as long as `use` runs. Nothing is returned after reporting a base that cannot be used.
 */
export function withBase<T>(
  request: CompileRequest,
  base: string,
  report: Report,
  use: (environments: readonly CompiledEnvironment[]) => T,
): T | undefined {
  const scratch = realPath(mkdtempSync(join(tmpdir(), 'asyncapi-tf-base-')));
  try {
    request.progress?.(`Reading ${base}`);
    const environments = compileBase(requestFor(request, base, scratch), base, report);
    return environments && use(environments);
  } catch (error) {
    if (error instanceof UnusableBase)
      report(reviewCodes['unusable-base'], startOf('--base'), error.message, error.hint);
    else if (error instanceof LimitExceeded) report(codes['limit-exceeded'], error.at, error.message, error.hint);
    else if (error instanceof GitFailure) {
      const message = `${quote(base)} is not a folder, and cannot be read as a git ref: ${error.message}.`;
      report(reviewCodes['unusable-base'], startOf('--base'), message, 'Give a folder that holds the old version.');
    } else throw error;
    return undefined;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
