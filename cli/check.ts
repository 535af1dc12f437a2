import { compile, withSpecification } from '../src/compile';
import { fails, type Diagnostic } from '../src/diagnostics/diagnostics';
import { realPath } from '../src/input/boundary';
import { repositoryRoot, unlessGitFails } from '../src/review/diff/git';
import { githubAnnotations } from '../src/review/reports/annotations';
import { sarifLog } from '../src/review/reports/sarif';
import type { Invocation } from './invocation';
import { summaryJson, summaryLines } from './summary';
import { finish } from './terminal';

/** For a code host, which takes paths from the root of the repository. */
function forCodeHost(format: string, diagnostics: readonly Diagnostic[]): string {
  const here = realPath(process.cwd());
  const root = unlessGitFails(() => repositoryRoot(here)) ?? realPath(process.env.GITHUB_WORKSPACE || here);
  if (format === 'github') return githubAnnotations(diagnostics, root);
  const { version } = require('../../package.json') as { version: string };
  return JSON.stringify(sarifLog(diagnostics, root, version), null, 2);
}

export async function run(invocation: Invocation): Promise<number> {
  const compilation = compile({ ...invocation.request, notesDelivery: true });
  const diagnostics = invocation.flag('spec') ? await withSpecification(compilation) : compilation.diagnostics;
  const { format } = invocation;
  if (format === 'github' || format === 'sarif')
    return finish(invocation, { diagnostics, text: forCodeHost(format, diagnostics) });
  const environments = fails(diagnostics) ? [] : compilation.environments;
  return finish(invocation, {
    diagnostics,
    json: summaryJson(environments),
    text: summaryLines(environments).join('\n'),
  });
}
