import { picked, placeOf, type Placed } from '../shapes';
import type { Environment } from './environment';
import type { Tunable } from './settings';

/** Whether a setting that `environment.tune` gave comes from `defaults`, rather than from a document or an override. */
export function isDefault<S extends Placed>(
  environment: Environment,
  kind: Tunable,
  tuned: S,
  key: keyof S & string,
): boolean {
  const defaults = environment.settings.defaults?.[kind.key] as S | undefined;
  return defaults !== undefined && key in defaults && placeOf(tuned, key) === placeOf(defaults, key);
}

/**
 * Drops the defaults that do not suit this resource. They are written for every resource of a kind, so that is
 * no error.
 */
export function withSuitableDefaults<S extends Placed>(
  environment: Environment,
  kind: Tunable,
  tuned: S,
  suits: (key: keyof S & string) => boolean,
): S {
  if (!environment.settings.defaults?.[kind.key]) return tuned;
  const keys = Object.keys(tuned) as (keyof S & string)[];
  return picked(tuned, ...keys.filter((key) => !isDefault(environment, kind, tuned, key) || suits(key))) as S;
}
