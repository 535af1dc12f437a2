import { resourceRisks } from '../../platforms';
import type { JsonObject } from '../../support/json';
import { risksOf } from '../assess';
import { isEmpty } from '../differences';
import type { PlanEntry } from './read';
import type { Relations } from './relations';

/** For a companion that is created: its arguments as if it held what its queue or topic has today. */
export function overwrittenBy({ type, after }: PlanEntry, relations: Relations): JsonObject | undefined {
  const { companionOf } = risksOf(type);
  if (!companionOf || !after) return undefined;
  const { argument, link, isDefault } = companionOf;
  const host = relations.named(String(after[link])).find((entry) => entry.type === companionOf.type);
  const value = host?.before?.[argument];
  const isGone = host?.action === 'replace' || host?.action === 'delete';
  return isGone || isEmpty(value) || (isDefault?.(value) && !host?.isImported)
    ? undefined
    : { ...after, [argument]: value };
}

/** A companion's arguments from the documents, with what it keeps of its queue's or topic's present value. */
export function withKept({ type }: PlanEntry, after: JsonObject, existing: JsonObject | undefined): JsonObject {
  const { argument, merged } = risksOf(type).companionOf ?? {};
  return argument && merged ? { ...after, [argument]: merged(after[argument], existing?.[argument]) } : after;
}

/**
 * A queue or topic catches up with what its companion wrote only at the next refresh, which Terraform reports as drift.
 * This takes that out. Tampering still shows, as drift of the companion.
 */
export function withoutCompanionDrift(entry: PlanEntry, exists: (address: string) => boolean): PlanEntry {
  const { before, after, address, type, name } = entry;
  if (!before || !after) return entry;
  const module = address.slice(0, address.lastIndexOf(`${type}.${name}`));
  const caughtUp = [...resourceRisks].flatMap(([companion, { companionOf }]) => {
    if (companionOf?.type !== type) return [];
    const value = after[companionOf.argument];
    // A companion that was deleted leaves nothing behind, or the platform's default.
    const isOurs = exists(`${module}${companion}.${name}`) || isEmpty(value) || companionOf.isDefault?.(value);
    return isOurs ? [[companionOf.argument, value] as const] : [];
  });
  return { ...entry, before: { ...before, ...Object.fromEntries(caughtUp) } };
}
