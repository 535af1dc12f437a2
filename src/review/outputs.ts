import { own, sortedUnique } from '../support/collections';
import { isJsonObject, stableJson, type JsonObject } from '../support/json';
import { risksOf } from './assess';
import type { Change, Transition } from './changes';

/** Whether this group of an application's output gives access by itself, as a Mercure claim does. */
export const grantsAccess = (group: string): boolean => risksOf(`output.${group}`).grants !== undefined;

/** The groups of one application's output whose permissions change. */
export function compareOutput(
  application: string,
  outputs: { readonly before?: JsonObject; readonly after?: JsonObject },
  place: Pick<Change, 'environment' | 'at' | 'isInBase'>,
): Transition[] {
  const groups = sortedUnique(Object.keys({ ...outputs.before, ...outputs.after })).filter(grantsAccess);
  return groups.flatMap((group): Transition[] => {
    const risks = risksOf(`output.${group}`);
    const [before, after] = [outputs.before, outputs.after].map((output) => {
      const values = own(output, group);
      return isJsonObject(values) ? { ...values, application } : undefined;
    });
    const grantsOf = (args?: JsonObject): string => stableJson((args && risks.grants?.(args)) ?? []);
    if (grantsOf(before) === grantsOf(after)) return [];
    const change: Change = {
      kind: 'output',
      action: before ? (after ? 'update' : 'delete') : 'create',
      noun: risks.noun,
      name: application,
      application,
      aliases: [application],
      findings: [],
      details: [],
      ...place,
    };
    return [{ change, risks, before, after }];
  });
}
