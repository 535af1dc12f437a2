import type { Diagnostic, Report } from '../../diagnostics/diagnostics';
import { groupBy } from '../../support/collections';
import type { Comparison } from '../changes';
import { withConfiguredCauses } from './attribution';
import { withBase } from './base';
import { compare } from './compare';
import type { Side } from './side';

/** A warning is known by what it says, since its line and its file may have moved. */
function newWarnings(base: Side, head: Side): Diagnostic[] {
  const bySaying = ({ diagnostics }: Side): Map<string, Diagnostic[]> =>
    groupBy(
      diagnostics.filter(({ severity }) => severity !== 'note'),
      ({ code, message }) => `${code.id} ${message}`,
    );
  const known = bySaying(base);
  return [...bySaying(head)].flatMap(([saying, warnings]) => {
    const old = known.get(saying) ?? [];
    const isInOldFile = ({ at }: Diagnostic): number => Number(old.some((one) => one.at.file.name === at.file.name));
    return warnings.sort((left, right) => isInOldFile(right) - isInOldFile(left)).slice(old.length);
  });
}

/** Compares the head with the base of this name. Nothing is returned after reporting a base that cannot be used. */
export function diff(head: Side, baseName: string, report: Report): Comparison | undefined {
  return withBase(head, baseName, report, (base, scratch) => {
    const comparison = compare(base.environments, head.environments);
    return {
      ...comparison,
      changes: withConfiguredCauses(comparison.changes, base, head, scratch),
      baseNotes: base.notes,
      newWarnings: newWarnings(base, head),
    };
  });
}
