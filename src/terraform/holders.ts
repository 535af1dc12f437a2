import { groupBy, sortedUnique } from '../support/collections';

/** A resource's `holders`, from each login with an application that uses it. */
export function holdersOf(logins: readonly (readonly [who: string, application: string])[]): Map<string, string[]> {
  const byLogin = groupBy(logins, ([who]) => who);
  return new Map(Array.from(byLogin, ([who, pairs]) => [who, sortedUnique(pairs.map(([, name]) => name))]));
}
