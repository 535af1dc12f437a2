import { codes } from '../diagnostics/codes';
import type { Report } from '../diagnostics/diagnostics';
import type { Application } from '../documents/model';
import { groupBy, sortedBy, sortedUnique } from '../support/collections';
import { quote } from '../support/text';

/** A permission that an application needs for the identity that it runs as. */
export interface NeededGrant {
  readonly application: Application;
  /** The user, principal or service account, as people know it. */
  readonly identity: string;
}

/**
 * To a broker equal grants are one, and destroying either would revoke it for both. So each is created once, by the
 * first application by name that needs it, which is the same in every team's run. Returns the needs by `idOf`, with
 * that application's first.
 */
export function shareGrants<G extends NeededGrant>(
  report: Report,
  needs: readonly G[],
  idOf: (need: G) => string,
  hint: string,
  noun = 'permissions',
): Map<string, [G, ...G[]]> {
  const byName = sortedBy(needs, ({ application }) => application.name);
  const shared = groupBy(byName, idOf) as Map<string, [G, ...G[]]>;
  for (const [{ application: owner, identity }, ...others] of shared.values()) {
    if (owner.provisioned) continue;
    for (const { application } of others.filter((other) => other.application.provisioned)) {
      const message = `${quote(owner.name)} is ${identity} too, so its own run creates the ${noun} that both applications need.`;
      report(codes['not-owned'], application.at, message, hint);
    }
  }
  return shared;
}

/** A resource's `grantees`, from each login with an application that uses it. */
export function granteesOf(logins: readonly (readonly [who: string, application: string])[]): Map<string, string[]> {
  const byLogin = groupBy(logins, ([who]) => who);
  return new Map(Array.from(byLogin, ([who, pairs]) => [who, sortedUnique(pairs.map(([, name]) => name))]));
}
