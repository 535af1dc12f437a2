import { existsSync } from 'node:fs';
import { codes } from '../../src/diagnostics/codes';
import { Diagnostics } from '../../src/diagnostics/diagnostics';
import { startOf } from '../../src/diagnostics/position';
import { findDocuments } from '../../src/documents/find';
import { realPath } from '../../src/input/boundary';
import { Files } from '../../src/input/files';
import { quote } from '../../src/support/text';
import type { Invocation } from '../invocation';
import { finish } from '../terminal';
import { appAdvice, gitlabAdvice, nextSteps } from './advice';
import { githubFiles } from './github';
import { gitlabFiles } from './gitlab';
import { findInstallation } from './installation';
import { projectFiles, writeStarter } from './starter';
import { stepsFor } from './steps';

export function run(invocation: Invocation): number {
  const folder = realPath(process.cwd());
  const named = invocation.documents;
  const found = new Diagnostics();
  const paths = (named.length > 0 ? named : ['.']).flatMap((pattern) => {
    const matches = findDocuments(pattern, folder).paths.filter((path) => existsSync(path));
    if (matches.length === 0) {
      found.report(
        codes['no-documents'],
        startOf(pattern),
        `${quote(pattern)} holds no AsyncAPI document.`,
        'Run this at the root of a repository that has some, or name them.',
      );
    }
    return matches;
  });
  const diagnostics = found.sorted();
  if (diagnostics.length > 0) return finish(invocation, { diagnostics });

  const files = new Files(folder);
  const documents = named.length > 0 ? named : paths.map((path) => files.displayName(path));
  const installation = findInstallation(folder);
  const host = invocation.text('ci');
  const steps = host === undefined ? undefined : stepsFor(folder, installation);
  const { written, kept } = writeStarter(folder, [
    ...projectFiles(folder, documents, installation),
    ...(steps ? (host === 'github' ? githubFiles : gitlabFiles)(installation.root, steps) : []),
  ]);
  const text = [
    ...written.map((name) => `Wrote ${name}`),
    ...kept.map((name) => `Kept ${name} as it is`),
    ...(steps && host === 'gitlab' ? gitlabAdvice(installation.root, steps.name) : []),
    ...(kept.includes('cdktf.json') ? appAdvice(folder, installation) : []),
    nextSteps(folder, installation, invocation.text('cdk')),
  ];
  return finish(invocation, { diagnostics, json: { documents, written, kept }, text: text.join('\n') });
}
