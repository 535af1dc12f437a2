import { codes } from '../diagnostics/codes';
import type { WrittenName } from '../documents/written';
import { described, placeOf, text, type Placed } from '../shapes';
import { quote } from '../support/text';
import type { ResourceSpec } from '../terraform/resource';
import type { ModelContext } from './context';
import { requireVariables } from './parameters';

/** The key `formerly`, for the x-infra and the overrides of a queue or subscription. */
export const formerly = described(
  'Its earlier name, without the prefix. That one stays, with its readers, and is fed until this one is. Remove the key once it is empty.',
  text,
);

/** A queue or subscription that may have `formerly`. */
export interface Renamable {
  readonly name: string;
  /** Where its name is unique, such as a virtual host, if that is not everywhere. */
  readonly scope?: string;
  /** What the documents and the overrides say. `defaults` cannot name one queue, so tune with `isAdopted`. */
  readonly settings: Placed & { readonly formerly?: string };
}

function refuseInDefaults({ environment, report }: ModelContext): void {
  for (const defaults of Object.values(environment.settings.defaults ?? {}) as Renamable['settings'][]) {
    if (defaults.formerly === undefined) continue;
    const message = '"formerly" names one queue, so it has no effect in "defaults".';
    report(
      codes['invalid-config'],
      placeOf(defaults, 'formerly'),
      message,
      'Move it to "overrides", under the new name.',
    );
  }
}

/** The earlier name of each that has a usable one. The platform keeps a queue of that name beside its successor. */
export function formerNames<R extends Renamable>(
  context: ModelContext,
  noun: string,
  all: readonly R[],
): Map<R, WrittenName> {
  refuseInDefaults(context);
  const renamed = all.filter(({ settings }) => settings.formerly !== undefined);
  const idOf = (scope: string | undefined, name: string): string => JSON.stringify([scope, name]);
  const successors = new Set(renamed.map(({ scope, name }) => idOf(scope, name)));
  const taken = new Set<string>();
  const names = new Map<R, WrittenName>();
  for (const each of renamed) {
    const at = placeOf(each.settings, 'formerly');
    const name = requireVariables(context, { text: each.settings.formerly ?? '', at }, 'write the name in full');
    const id = idOf(each.scope, name);
    const refuse = (problem: string, hint: string): void =>
      context.report(
        codes['invalid-value'],
        at,
        `${noun} ${quote(each.name)} cannot succeed ${quote(name)}, ${problem}.`,
        hint,
      );
    if (name === each.name)
      refuse(
        'which is its own name',
        'Give it a new name, and write the earlier one here. A new type needs a new name too.',
      );
    else if (taken.has(id)) refuse('which has a successor already', 'Keep "formerly" on only one of them.');
    else if (successors.has(id))
      refuse('which is being renamed itself', 'Finish that rename first, by removing its "formerly".');
    else names.set(each, { text: name, at });
    taken.add(id);
  }
  return names;
}

/**
 * For the binding or subscription that feeds a successor. It takes over the state of the one that feeds the old queue,
 * so Terraform replaces that one, and creates before it deletes.
 */
export const takingOver = (formerKey: readonly string[]): Pick<ResourceSpec, 'formerKey' | 'createBeforeDestroy'> => ({
  formerKey,
  createBeforeDestroy: true,
});
