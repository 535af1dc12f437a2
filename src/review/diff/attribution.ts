import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile } from '../../compile';
import { getOrAdd, groupBy } from '../../support/collections';
import { listed } from '../../support/text';
import type { Cause, Change } from '../changes';
import { faultsOf, type Side } from './side';
import { compare } from './compare';
import {
  configOf,
  describeEdit,
  editsBetween,
  entriesIn,
  isWholeEnvironment,
  positionOf,
  withoutEdits,
  type Edit,
} from './config-edits';

/** Each trial compiles the head again. These limit how many there are, and the resources of all of them together. */
const mostTrials = 12;
const mostTriedResources = 6_000;

const identityOf = ({ environment, kind, address, noun, name }: Change): string =>
  JSON.stringify([environment, kind, address ?? [noun, name]]);

const harmOf = (change: Change): string =>
  JSON.stringify([identityOf(change), change.action, change.findings.filter(({ risk }) => risk !== 'safe')]);

const effectOf = (change: Change): string =>
  JSON.stringify([identityOf(change), change.action, change.findings, change.details]);

/** True only where that is sure without a trial: no document differs, and none reads another file. */
function hasSameDocuments(base: Side, head: Side): boolean {
  const [before, after] = [base, head].map(({ environments: [first] }) => first?.applications ?? []);
  return (
    before?.length === after?.length &&
    [base, head].every((side) => !entriesIn(configOf(side)).has('overlays')) &&
    (after ?? []).every(({ file: { text }, provisioned }, index) => {
      const old = before?.[index];
      return old?.file.text === text && old.provisioned === provisioned && !/\$ref(?!["']?\s*:\s*["']#)/.test(text);
    })
  );
}

/** The edits in at most this many bundles. Edits below one key are bundled first, and the halves of a rename always. */
function bundled(edits: readonly Edit[], most: number): Edit[][] {
  for (let depth = Math.max(...edits.map(({ path }) => path.length)); depth > 0; depth--) {
    const bundles = [
      ...groupBy(edits, (edit) => JSON.stringify(edit.path.slice(0, isWholeEnvironment(edit) ? 1 : depth))).values(),
    ];
    if (bundles.length <= most) return bundles;
  }
  return [[...edits]];
}

function causeOf(edits: readonly Edit[]): Cause {
  const first = edits[0] as Edit;
  return {
    kind: 'configuration',
    id: edits.map(({ path }) => path.join('.')).join('+'),
    summary: listed(edits.map(describeEdit), 'and'),
    at: positionOf(first),
    isInBase: !first.after,
  };
}

/**
 * Finds the lines of the configuration behind each change by trial: an edit is a cause if the change is different
 * once the edit is undone. A change that is still there with all of them undone comes from the documents. It gets no
 * cause, so that a large edit of the configuration never hides it.
 */
export function withConfiguredCauses(
  changes: readonly Change[],
  base: Side,
  head: Side,
  scratch: string,
): readonly Change[] {
  if (changes.length === 0 || base.environments.length === 0) return changes;
  const config = configOf(head);
  const compared = new Set([...base.environments, ...head.environments].map(({ environment }) => environment.name));
  const edits = editsBetween(configOf(base), config).filter(
    ({ path: [key, name] }) => key !== 'environments' || compared.has(name),
  );
  if (edits.length === 0) return changes;

  const changesWithout = (undone: readonly Edit[]): readonly Change[] | undefined => {
    const path = join(scratch, 'trial.yaml');
    writeFileSync(path, withoutEdits(config, head.root, undone));
    const { environment } = (undone.some(isWholeEnvironment) ? base : head).request;
    const trial = compile({ ...head.request, config: path, environment });
    const isUsable = trial.environments.length > 0 && faultsOf(trial).length === 0;
    return isUsable ? compare(base.environments, trial.environments).changes : undefined;
  };
  const documented = hasSameDocuments(base, head) ? [] : changesWithout(edits);
  if (!documented) return changes;
  const fromDocuments = new Set(documented.map(identityOf));

  const size = head.environments.reduce((sum, { topology }) => sum + topology.resources.size, 1);
  const bundles = bundled(edits, Math.min(mostTrials, mostTriedResources / size));
  const trials = bundles.map((bundle) => {
    const left = bundles.length === 1 ? [] : changesWithout(bundle);
    return { bundle, left: left && new Set([...left.map(harmOf), ...left.map(effectOf)]) };
  });
  const causes = new Map<string, Cause>();
  return changes.map((change) => {
    if (fromDocuments.has(identityOf(change))) return change;
    // The edit that replaces a queue goes before one that only changes its tags as well.
    const decisive = [harmOf(change), effectOf(change)].map((aspect) =>
      trials.filter(({ left }) => left && !left.has(aspect)),
    );
    // Some edits cannot be undone alone, and two may each be enough for the change.
    const untried = trials.filter(({ left }) => !left);
    const blamed = [...decisive, untried].find((some) => some.length > 0) ?? trials;
    const key = blamed.map((trial) => trials.indexOf(trial)).join();
    return { ...change, cause: getOrAdd(causes, key, () => causeOf(blamed.flatMap(({ bundle }) => bundle))) };
  });
}
