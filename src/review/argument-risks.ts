import type { Finding, ResourceRisks, Risk } from '../model/risks';
import { compared, type ArgumentVerdict, type Surroundings } from '../model/verdicts';
import { groupBy, isDefined, sortedUnique } from '../support/collections';
import { stableJson, type Json, type JsonObject } from '../support/json';
import { listed, matchesWildcard } from '../support/text';
import { differences, isEmpty, withValueAt } from './differences';

/** Arguments of which one side cannot be seen. */
export interface BlindSpot {
  /** With dots, and without the index of a block. */
  readonly paths: readonly string[];
  /** Says why, for a list of the arguments. */
  reason(names: string): string;
  /** What would settle it. */
  readonly uncertain: string;
}

export const isWithin = (path: string, outer: string): boolean =>
  matchesWildcard(outer, path) || matchesWildcard(`${outer}.*`, path);

/** What it would cost to delete it and create it again. */
function replacementRisks({ holdsMessages, carriesMessages, grants }: ResourceRisks, args: JsonObject): Risk[] {
  if (holdsMessages?.(args)) return ['data-loss'];
  return grants ? ['delivery', 'access'] : carriesMessages ? ['delivery'] : [];
}

/** The verdicts on an argument and on what is nested in it. None if it has no verdict. */
export function verdictsOn(risks: ResourceRisks, path: string, args: JsonObject = {}): ArgumentVerdict[] {
  const { verdicts = [], replacedBy } = risks;
  const fit = ({ names }: ArgumentVerdict): number =>
    Math.max(0, ...names.filter((name) => isWithin(path, name)).map(({ length }) => length));
  const best = Math.max(1, ...verdicts.map(fit));
  const isReplaced =
    replacedBy === 'any' || (typeof replacedBy !== 'function' && replacedBy.some((name) => isWithin(path, name)));
  return [
    ...verdicts.filter((verdict) => fit(verdict) === best || verdict.names.some((name) => name.startsWith(`${path}.`))),
    ...(isReplaced ? [compared(path, replacementRisks(risks, args))] : []),
  ];
}

function worstOf(risks: ResourceRisks, path: string, args: JsonObject): Risk[] {
  const verdicts = verdictsOn(risks, path, args);
  if (verdicts.length > 0) return [...new Set(verdicts.flatMap(({ worst }) => worst))];
  const possible = [...replacementRisks(risks, args), ...(risks.verdicts ?? []).flatMap(({ worst }) => worst)];
  return possible.length > 0 ? [...new Set(possible)] : ['delivery'];
}

const outlooks: Record<Risk, string> = {
  'data-loss': 'messages may be lost',
  delivery: 'messages may stop arriving',
  schema: 'messages may be rejected',
  access: 'anyone may gain a permission',
  safe: 'it may change',
};

/** One finding for each risk that the arguments could have. */
export function uncertainFindings(risks: ResourceRisks, spot: BlindSpot, args: JsonObject): Finding[] {
  const pairs = sortedUnique(spot.paths).flatMap((path) => worstOf(risks, path, args).map((risk) => ({ path, risk })));
  return Array.from(
    groupBy(pairs, ({ risk }) => risk),
    ([risk, own]) => {
      const names = own.map(({ path }) => path);
      return { risk, reason: `${spot.reason(listed(names, 'and'))}, so ${outlooks[risk]}`, uncertain: spot.uncertain };
    },
  );
}

const variablesIn = (value: Json | undefined): string =>
  sortedUnique(stableJson(value ?? null).match(/\$\{var\.[\w-]+\}/g) ?? []).join();

/** The findings for a change of a resource's arguments. No rule sees a value that is in a blind spot. */
export function argumentRisks(
  risks: ResourceRisks,
  { before: old, after, blindSpots = [] }: { before: JsonObject; after: JsonObject; blindSpots?: readonly BlindSpot[] },
  around: Surroundings,
): Finding[] {
  const unseen = blindSpots.flatMap(({ paths }) => paths);
  const before = unseen.reduce((args, path) => withValueAt(args, after, path.split('.')), old);
  const changes = differences(before, after)
    // A provider reads what is not set as `false` or `0`.
    .filter((change) => !around.isPlan || change.before || change.after)
    .map((change) => ({ ...change, path: change.path.join('.') }))
    .map((change) => ({ ...change, verdicts: verdictsOn(risks, change.path) }));
  const pathsOf = (test: (change: (typeof changes)[number]) => boolean): string[] =>
    changes.filter(test).map(({ path }) => path);

  const differs = (name: string): boolean =>
    Object.keys({ ...before, ...after }).some(
      (key) => matchesWildcard(name.split('.')[0] ?? '', key) && stableJson(before[key]) !== stableJson(after[key]),
    );
  const rules = new Set(
    (risks.verdicts ?? []).filter(({ names, rule }) => rule && names.some(differs)).map(({ rule }) => rule),
  );
  const certain = [
    ...[...rules].filter(isDefined).flatMap((rule) => rule(before, after, around)),
    ...[...new Set(changes.flatMap(({ verdicts }) => verdicts))].flatMap(({ effect, worst }) =>
      effect ? worst.map((risk) => ({ risk, ...effect })) : [],
    ),
  ];

  const withoutVerdict: BlindSpot = {
    paths: pathsOf(({ verdicts }) => verdicts.length === 0),
    reason: (names) => `this version of asyncapi-tf does not know what a change of ${names} does`,
    uncertain: "the provider's documentation tells what it does",
  };
  const ofVariables: BlindSpot = {
    paths: pathsOf(
      ({ verdicts, before: was, after: is }) =>
        !isEmpty(is) &&
        variablesIn(was) !== variablesIn(is) &&
        verdicts.some(({ rule }) => rule?.(before, after, around).length === 0),
    ),
    reason: (names) => `a Terraform variable decides how ${names} changes`,
    uncertain: 'run "asyncapi-tf review" on the plan, which has the value',
  };
  const possible = [...blindSpots, withoutVerdict, ofVariables].flatMap((spot) => uncertainFindings(risks, spot, old));
  return [...certain, ...possible.filter(({ risk }) => !certain.some((finding) => finding.risk === risk))];
}
