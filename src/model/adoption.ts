import type { AdoptionIdentity, Environment } from '../config/environment';
import { logicalName } from '../terraform/resource';

/** What `adopt` knows a resource by that belongs to no node of the flow. */
export const keyIdentity = (type: string, key: readonly string[]): AdoptionIdentity => ({
  id: `${type}.${logicalName(key)}`,
  name: key.join('/'),
});

/**
 * For `ignoreChanges`: the arguments that an adopted resource keeps as they are. `asked` has each argument with the
 * setting that asks for it, or with `undefined` if none does.
 */
export function keptIfAdopted<Argument extends string>(
  environment: Environment,
  identity: AdoptionIdentity,
  asked: Readonly<Record<Argument, unknown>>,
): Argument[] | undefined {
  if (!environment.adopts(identity)) return undefined;
  return (Object.keys(asked) as Argument[]).filter((argument) => asked[argument] === undefined);
}

/** For `keptIfAdopted`: arguments for which there is no setting. */
export const unasked = <Argument extends string>(...names: Argument[]): Record<Argument, undefined> =>
  Object.fromEntries(names.map((name) => [name, undefined])) as Record<Argument, undefined>;
