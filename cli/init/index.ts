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
import { appAdvice, nextSteps, singleFileAdvice } from './advice';
import { github } from './github';
import { gitlab } from './gitlab';
import { findInstallation, pathFrom } from './installation';
import { projectFiles, singleFileCopy, writeStarter } from './starter';
import { stepsFor, type CodeHost } from './steps';

const hosts: Readonly<Record<string, CodeHost>> = { github, gitlab };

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
        'Run init in a folder that has AsyncAPI documents in or below it, or name the documents. To start from infrastructure that exists, run import.',
      );
    }
    return matches;
  });
  const diagnostics = found.sorted();
  if (diagnostics.length > 0) return finish(invocation, { diagnostics });

  const files = new Files(folder);
  const documents = named.length > 0 ? named : paths.map((path) => files.displayName(path));
  const installation = findInstallation(folder);
  const { root, schema, listed } = installation;
  const host = hosts[invocation.text('ci') ?? ''];
  const steps = stepsFor(folder, installation);
  const needsSingleFile = !schema || (host !== undefined && !listed?.tarball);
  const { written, kept } = writeStarter(folder, [
    ...projectFiles(folder, documents, installation),
    ...(needsSingleFile ? [singleFileCopy(installation)] : []),
    ...(host?.files(root, steps) ?? []),
  ]);
  const text = [
    ...written.map((name) => `Wrote ${name}`),
    ...kept.map((name) => `Kept ${name} as it is`),
    '',
    ...(needsSingleFile ? [singleFileAdvice(folder, installation)] : []),
    ...(host && listed?.tarball
      ? [`Commit ${pathFrom(folder, listed.tarball)}, because the pipeline runs the command in it.`]
      : []),
    ...(host?.advice?.(root, steps) ?? []),
    ...appAdvice(folder, installation),
    nextSteps(folder, installation, invocation.text('cdk')),
  ];
  return finish(invocation, { diagnostics, json: { documents, written, kept }, text: text.join('\n') });
}
