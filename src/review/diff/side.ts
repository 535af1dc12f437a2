import { existsSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { compile, type Compilation, type CompileRequest } from '../../compile';
import { findConfigFile } from '../../config/load';
import { codes } from '../../diagnostics/codes';
import type { Diagnostic } from '../../diagnostics/diagnostics';
import { realPath } from '../../input/boundary';
import { sortedUnique } from '../../support/collections';
import { listed, quote } from '../../support/text';

/** The base or the head: a request, and what came of it. */
export interface Side extends Compilation {
  readonly request: CompileRequest;
}

export function configPathOf({ workingDirectory, config }: CompileRequest): string | undefined {
  const path = config === undefined ? findConfigFile(workingDirectory) : resolve(workingDirectory, config);
  return path !== undefined && existsSync(path) ? path : undefined;
}

export const compiled = (request: CompileRequest): Side => ({ ...compile(request), request });

export const isAbsence = ({ code, message }: Diagnostic): boolean =>
  code === codes['no-documents'] ||
  code === codes['unknown-environment'] ||
  (code === codes['unreadable-file'] && message.includes('no such file'));

/** House rules and warnings leave nothing out. Other errors do, and would hide that it is deleted. */
export const faultsOf = ({ diagnostics }: Compilation): Diagnostic[] =>
  diagnostics.filter((found) => found.severity === 'error' && found.code.fixed && !isAbsence(found));

export const documentsOf = ({ environments }: Compilation, provisioned = true): string[] =>
  sortedUnique(
    environments.flatMap(({ applications }) =>
      applications.filter((application) => application.provisioned === provisioned).map(({ file }) => file.path),
    ),
  );

export const nameIn = ({ workingDirectory }: CompileRequest, path: string): string =>
  quote(relative(realPath(workingDirectory), path).split(sep).join('/'));

export const namesIn = (request: CompileRequest, paths: readonly string[]): string =>
  listed(
    paths.map((path) => nameIn(request, path)),
    'and',
  );
