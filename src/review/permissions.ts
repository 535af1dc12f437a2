import { groupBy, sortedUnique } from '../support/collections';
import type { JsonObject } from '../support/json';
import { listed } from '../support/text';
import type { Grant } from '../model/risks';
import type { Consequence, Transition } from './changes';

export const publicLead = 'PUBLIC, ';

export const keyOf = ({ who, action, on, condition, isDeny = false }: Grant): string =>
  JSON.stringify([who, action, on, condition, isDeny]);

/** The permissions of many resources together, since one may pass from a policy to the next. */
class Permissions {
  private readonly keys: ReadonlySet<string>;
  readonly holders: ReadonlySet<string>;

  constructor(grants: readonly Grant[]) {
    this.keys = new Set(grants.map(keyOf));
    this.holders = new Set(grants.map(({ who }) => who));
  }

  /** Also by a grant that has no condition, or is for every action of the service. */
  include(grant: Grant): boolean {
    return [grant.action, grant.action.replace(/:.*/s, ':*')].some((action) =>
      [grant.condition, undefined].some((condition) => this.keys.has(keyOf({ ...grant, action, condition }))),
    );
  }
}

/** One clause for each holder and condition, with the resources that have the same actions together. */
function clauses(grants: readonly Grant[], verb: string, readable: (text: string) => string): string[] {
  const onEach = Array.from(
    groupBy(grants, ({ who, on, condition }) => JSON.stringify([who, on, condition])).values(),
    (group) => ({ ...(group[0] as Grant), action: listed(sortedUnique(group.map(({ action }) => action)), 'and') }),
  );
  const alike = groupBy(onEach, ({ who, action, condition }) => JSON.stringify([who, action, condition]));
  return Array.from(alike.values(), (group) => {
    const { who, action, condition } = group[0] as Grant;
    const targets = listed(sortedUnique(group.map(({ on }) => readable(on))), 'and');
    return `${verb} ${readable(who)}: ${action} on ${targets}${condition ? ` if ${readable(condition)}` : ''}`;
  });
}

/** As with the right to assume a role, when that role is deleted. */
const goesWithItsSubject = ({ before, after }: Transition, { on }: Grant): boolean =>
  after === undefined && typeof before?.name === 'string' && on.endsWith(` ${before.name}`);

export interface PermissionContext {
  readable(text: string): string;
  /** Whether losing the grant can stop messages. `holderRemains`: whoever had it still has others. */
  isMissed(transition: Transition, grant: Grant, holderRemains: boolean): boolean;
  /** Whether what the grant is on is itself created or deleted, so that a denial changes nothing for anyone. */
  isOnPassingSubject(grant: Grant): boolean;
  affected(transition: Transition, who: string): readonly string[];
}

/** Adds a finding for each permission that someone gains or loses. */
export function assessPermissions(transitions: readonly Transition[], context: PermissionContext): void {
  const sides = transitions.flatMap((transition) => {
    const grantsOf = (args?: JsonObject): readonly Grant[] => (args && transition.risks.grants?.(args)) ?? [];
    return transition.risks.grants
      ? { transition, had: grantsOf(transition.before), has: grantsOf(transition.after) }
      : [];
  });
  const before = new Permissions(sides.flatMap(({ had }) => had));
  const after = new Permissions(sides.flatMap(({ has }) => has));
  for (const { transition, had, has } of sides) {
    const gained = groupBy(
      has.filter((grant) => !before.include(grant)),
      ({ isDeny, isPublic }) => (isDeny ? 'denial' : isPublic ? 'public' : 'grant'),
    );
    const lost = groupBy(
      had.filter((grant) => !after.include(grant)),
      (grant) =>
        grant.isDeny
          ? 'denial'
          : !goesWithItsSubject(transition, grant) && context.isMissed(transition, grant, after.holders.has(grant.who))
            ? 'missed'
            : 'spare',
    );
    const add = (grants: Grant[] | undefined, risk: Consequence['risk'], verb: string, lead = ''): void => {
      for (const [who, own] of groupBy(grants ?? [], (grant) => grant.who)) {
        const affects = risk === 'delivery' ? context.affected(transition, who) : undefined;
        for (const clause of clauses(own, verb, context.readable))
          transition.change.findings.push({ risk, reason: lead + clause, affects });
      }
    };
    add(gained.get('public'), 'access', 'granted to', publicLead);
    add(gained.get('grant'), 'access', 'granted to');
    for (const [excuse, alike] of groupBy(gained.get('denial') ?? [], ({ harmlessBecause }) => harmlessBecause))
      for (const [isIdle, denials] of groupBy(alike, context.isOnPassingSubject))
        add(denials, isIdle || excuse ? 'safe' : 'delivery', 'denied to', excuse && `harmless, as ${excuse}: `);
    for (const [isIdle, denials] of groupBy(lost.get('denial') ?? [], context.isOnPassingSubject))
      add(denials, isIdle ? 'safe' : 'access', 'no longer denied to');
    add(lost.get('missed'), 'delivery', 'taken from');
    add(lost.get('spare'), 'safe', 'taken from');
  }
}
