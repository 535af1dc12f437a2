import { codes } from '../diagnostics/codes';
import type { Report } from '../diagnostics/diagnostics';
import type { SourceFile } from '../diagnostics/position';
import type { Application } from '../documents/model';
import type { Document } from '../documents/project';
import type { Refs } from '../input/refs';
import { groupBy, sortedUnique } from '../support/collections';
import { listed, quote } from '../support/text';
import type { StackPlan } from '../terraform/stacks';
import type { Run } from './context';
import type { Topology } from './topology';

/** The references, and the fragments that only they have read. */
export function filesOfReferences(documents: readonly Document[], refs: Refs): Set<SourceFile> {
  const roots = new Set(documents.map(({ root }) => root.file));
  const readBy = (provisioned: boolean): Set<SourceFile> => {
    const reached = new Set(
      documents.filter((document) => document.provisioned === provisioned).map(({ root }) => root.file),
    );
    for (const file of reached) for (const next of refs.filesReadBy(file)) if (!roots.has(next)) reached.add(next);
    return reached;
  };
  const ours = readBy(true);
  return new Set([...readBy(false)].filter((file) => !ours.has(file)));
}

/** Documents with one name are one application, which is provisioned whole or not at all. */
export function checkSharedNames(applications: readonly Application[], report: Report): void {
  for (const [name, documents] of groupBy(applications, (application) => application.name)) {
    const ours = documents.find(({ provisioned }) => provisioned);
    const reference = documents.find(({ provisioned }) => !provisioned);
    if (!ours || !reference) continue;
    report(
      codes['name-collision'],
      ours.at,
      `${reference.file.name} describes the same application, ${quote(name)}, but is only a reference. An application cannot be provisioned in part.`,
      'Provision both documents, or give one its own x-infra.application.',
      { related: [{ at: reference.at, message: 'The other is here.' }] },
    );
  }
}

/** A platform's one stack, written for only some of the configured documents, would plan to destroy the others' resources. */
export function checkPartialStacks(
  { environment, applications, report }: Run,
  topology: Topology,
  stacks: readonly StackPlan[],
  documents: readonly Document[],
): void {
  const files = new Set(documents.filter(({ isLeftOut }) => isLeftOut).map(({ root }) => root.file));
  const leftOut = new Set<string | undefined>(
    applications.filter(({ file }) => files.has(file)).map(({ name }) => name),
  );
  const first = applications.find(({ provisioned }) => provisioned);
  if (!first || leftOut.size === 0 || environment.settings.stackPer === 'application') return;
  const missing = [...topology.resources.values()].filter(({ spec }) => leftOut.has(spec.owner));
  for (const { name, platform } of stacks) {
    const owners = sortedUnique(
      missing.filter((resource) => resource.platform === platform).map(({ spec }) => quote(spec.owner ?? '')),
    );
    if (owners.length === 0) continue;
    const message = `The stack ${quote(name)} lacks the resources of ${listed(owners, 'and')}. Applying it would destroy them.`;
    report(
      codes['partial-stack'],
      first.at,
      message,
      'Run the command without naming documents, or set stackPer: application.',
    );
  }
}
