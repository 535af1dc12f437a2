import { resourceRisks } from '../../platforms';
import { sortedUnique } from '../../support/collections';
import { describeArguments, risksOf } from '../assess';
import type { Comparison, Listed } from '../changes';
import { differences, placeholders } from '../differences';
import type { Plan, PlanEntry } from './read';

export function isOurs({ type, name }: PlanEntry): boolean {
  const risks = resourceRisks.get(type);
  return risks !== undefined && (risks.ourNames?.test(name) ?? true);
}

/** Names only, where values could be anything. */
const changedNames = ({ before, after, unknown, changedSecrets }: PlanEntry): string[] =>
  before && after
    ? sortedUnique([...differences(before, after).map(({ path }) => path[0] ?? ''), ...unknown, ...changedSecrets])
    : [];

/** On the first refresh, providers turn what was not set into `false` and `0`. */
export function driftOf(entry: PlanEntry): string[] {
  const { type, before = {}, after = {}, changedSecrets } = entry;
  if (!isOurs(entry)) return changedNames(entry);
  const settled = Object.fromEntries(
    Object.entries(before).map(([name, value]) => [name, value === null && !after[name] ? after[name] : value]),
  );
  const risks = { ...risksOf(type), grants: undefined };
  return [
    ...describeArguments({ risks, before: settled, after }, (text) => text),
    ...changedSecrets.map((name) => `${name}: ${placeholders.sensitive} changes`),
  ];
}

/** What a plan shows beside the changes that get a risk. */
export function unassessed(plan: Plan): Pick<Comparison, 'drift' | 'foreign'> {
  const drift = plan.drift.flatMap((entry): Listed[] => {
    const details = entry.action === 'update' ? driftOf(entry) : [];
    const isReal = entry.action === 'delete' || details.length > 0;
    return entry.action && isReal ? [{ address: entry.address, action: entry.action, details }] : [];
  });
  const foreign = plan.entries.flatMap((entry): Listed[] =>
    entry.action && !isOurs(entry)
      ? [{ address: entry.address, action: entry.action, details: changedNames(entry) }]
      : [],
  );
  return { drift, foreign };
}
