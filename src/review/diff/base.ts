import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { CompiledEnvironment } from '../../compile';
import { codes } from '../../diagnostics/codes';
import type { Report } from '../../diagnostics/diagnostics';
import { startOf } from '../../diagnostics/position';
import { reviewCodes } from '../../diagnostics/review-codes';
import { realPath } from '../../input/boundary';
import { isInside } from '../../input/files';
import { LimitExceeded } from '../../input/limits';
import { counted, quote } from '../../support/text';
import type { BaseNote } from '../changes';
import { UnusableBase, checkOut, type Checkout } from './checkout';
import { followEnvironment, followRenames, withDeleted } from './follow';
import { GitFailure, isIgnored } from './git';
import { compiled, configPathOf, documentsOf, faultsOf, isAbsence, namesIn, type Side } from './side';
import { Vanished } from './vanished';

export interface Base extends Side {
  readonly notes: readonly BaseNote[];
}

/** What the base should have and does not. Without it, a deletion there would look like no change. */
function missingParts(
  base: Side,
  head: Side,
  { kind, mirror, unreadSubmodules = [] }: Checkout,
  vanished?: Vanished,
): string[] {
  const ours = documentsOf(head);
  const configPath = configPathOf(base.request);
  const unlisted = base.diagnostics.filter((found) => isAbsence(found) && found.at.file.path === configPath);
  const added = ours.filter((path) => vanished && !vanished.had(path));
  const [provisioned, referenced] = [documentsOf(base), documentsOf(base, false)];
  const unversioned = ours.filter((path) =>
    mirror
      ? provisioned.includes(path) && (mirror.copy === mirror.original || !isInside(mirror.copy, path))
      : kind === 'file' && referenced.includes(path) && ours.length > 1,
  );
  const reasons: [string[], string][] = [
    [kind === 'ref' ? added.filter(isIgnored) : [], 'Git ignores it, so give a folder in which it has been generated.'],
    [
      added.filter((path) => unreadSubmodules.some((folder) => isInside(folder, path))),
      "Fetch the base's commit of its submodule.",
    ],
    [unversioned, 'Give a git ref, or a folder that holds an older copy of all the documents.'],
  ];
  return [
    ...unlisted.map(({ message }) => `The base lacks something that its own configuration lists: ${message}`),
    ...reasons
      .filter(([paths]) => paths.length > 0)
      .map(([paths, fix]) => `The base has no older version of ${namesIn(head.request, paths)}. ${fix}`),
  ];
}

const provisions = ({ applications }: CompiledEnvironment): boolean =>
  applications.some(({ provisioned }) => provisioned);

function readBase(head: Side, name: string, scratch: string, report: Report): Base | undefined {
  const checkout = checkOut(head.request, name, scratch);
  const notes: BaseNote[] = [];
  const vanished = checkout.mirror && new Vanished(checkout.mirror, scratch);
  const renamed = vanished ? followRenames(checkout.request, head, vanished, notes) : checkout.request;
  const narrow = compiled(configPathOf(renamed) ? followEnvironment(renamed, head, notes) : renamed);
  const faults = faultsOf(narrow);
  if (faults.length > 0) {
    report(
      reviewCodes['unusable-base'],
      startOf('--base'),
      `The base ${quote(name)} has ${counted(faults.length, 'error')}, so what it deployed cannot be told.`,
      'Compare with the last version that was deployed. If it needs files that git lacks, give a folder that has them.',
      { related: faults.slice(0, 10).map(({ at, message }) => ({ at, message })) },
    );
    return undefined;
  }
  const base = vanished ? withDeleted(narrow, head, vanished, notes) : narrow;
  const environments = base.environments.filter(provisions);
  if (environments.length > 0) {
    for (const message of missingParts(base, head, checkout, vanished)) notes.push({ gap: 'partial-base', message });
  } else {
    const lacksEnvironment =
      base.diagnostics.some(({ code }) => code === codes['unknown-environment']) && configPathOf(base.request);
    const lacking = lacksEnvironment
      ? `environment ${quote(base.request.environment ?? '')}`
      : 'documents to provision';
    notes.unshift({ gap: 'empty-base', message: `The base ${quote(name)} has no ${lacking}, so everything is new.` });
  }
  for (const { gap, message } of notes) {
    const hint = `Check --base and where the command runs. If nothing there was ever deployed, --waive ${gap} passes a gate.`;
    if (gap) report(reviewCodes[gap], startOf('--base'), message, hint);
  }
  return { ...base, environments, notes };
}

/**
 * Compiles the base, which is a git ref, a folder or one document, as the head's request would be compiled there. Its
 * files and the scratch folder last as long as `use` runs. Nothing is returned after reporting a base that cannot be used.
 */
export function withBase<T>(
  head: Side,
  name: string,
  report: Report,
  use: (base: Base, scratch: string) => T,
): T | undefined {
  const scratch = realPath(mkdtempSync(join(tmpdir(), 'asyncapi-tf-base-')));
  try {
    head.request.progress?.(`Reading ${name}`);
    const base = readBase(head, name, scratch, report);
    return base && use(base, scratch);
  } catch (error) {
    if (error instanceof UnusableBase)
      report(reviewCodes['unusable-base'], startOf('--base'), error.message, error.hint);
    else if (error instanceof LimitExceeded) report(codes['limit-exceeded'], error.at, error.message, error.hint);
    else if (error instanceof GitFailure) {
      const message = `${quote(name)} is not a folder, and cannot be read as a git ref: ${error.message}.`;
      report(reviewCodes['unusable-base'], startOf('--base'), message, 'Give a folder that holds the old version.');
    } else throw error;
    return undefined;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
