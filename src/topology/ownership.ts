import { codes } from '../diagnostics/codes';
import type { Position } from '../diagnostics/position';
import type { Application, Channel } from '../documents/model';
import { layered, placeOf } from '../shapes';
import { compareText } from '../support/collections';
import { stableJson } from '../support/json';
import { quote } from '../support/text';
import type { BuildContext } from './context';

/** One place that mentions a resource. */
export interface Claim<Settings extends object> {
  readonly application: Application;
  readonly at: Position;
  /** The channel whose own resource it is. Leave it out for what an operation declares, which is its document's. */
  readonly channel?: Channel;
  /** `x-infra.owned` in the binding. */
  readonly owned?: boolean;
  /** Read by a shape, or made with `picked` or `layered`. A name is not a setting. Values must be plain data or Maps. */
  readonly settings?: Settings;
  /** The binding declares the resource, which makes it an owner even without settings. */
  readonly declares?: boolean;
  /** The address that the name was derived from. */
  readonly derivedFrom?: string;
}

export interface Ownership<Settings extends object> {
  /** The application that creates it. Absent if it is someone else's. */
  readonly owner?: string;
  /** What all claims say together. */
  readonly settings: Settings;
  readonly at: Position;
}

enum Strength {
  None,
  Sends,
  Configures,
  Lends,
  Says,
}

const saysOwned = (claim: Claim<object>): boolean | undefined => claim.owned ?? claim.channel?.owned;
const sends = ({ channel }: Claim<object>): boolean =>
  channel !== undefined &&
  (channel.operations.length === 0 || channel.operations.some(({ action }) => action === 'send'));

function strengthOf(claim: Claim<object>, lenders: ReadonlySet<unknown>): Strength {
  const said = saysOwned(claim);
  // A borrowed channel brings its owner's `owned: true` along with the rest of its text.
  const isLendersWord = claim.channel?.borrowedFrom !== undefined && !claim.channel.claimsBorrowed;
  if (said === false || isLendersWord) return Strength.None;
  if (said) return Strength.Says;
  if (lenders.has(claim.application.file)) return Strength.Lends;
  if (claim.declares || Object.keys(claim.settings ?? {}).length > 0) return Strength.Configures;
  return sends(claim) ? Strength.Sends : Strength.None;
}

/** Whether the claim alone would make its application an owner. */
export function claimsOwnership(claim: Claim<object>): boolean {
  return strengthOf(claim, new Set()) !== Strength.None;
}

/** Each setting with where it was written. A map, such as tags, counts key by key. */
function* statements(settings: object): Generator<[key: string, value: string, at: Position]> {
  for (const [key, value] of Object.entries(settings) as [string, unknown][]) {
    if (!(value instanceof Map)) yield [key, stableJson(value), placeOf(settings, key)];
    else
      for (const [name, item] of value as Map<string, unknown>)
        yield [`${key}.${name}`, stableJson(item), placeOf(value, name)];
  }
}

/** The settings of several places together. A conflict is an error that shows both. */
export function agree<S extends object>(
  context: BuildContext,
  subject: string,
  at: Position,
  all: readonly (S | undefined)[],
): S {
  const given = all.filter((settings) => settings !== undefined);
  const seen = new Map<string, { value: string; at: Position }>();
  for (const [key, value, place] of given.length > 1 ? given.flatMap((settings) => [...statements(settings)]) : []) {
    const first = seen.get(key);
    if (!first) seen.set(key, { value, at: place });
    else if (first.value !== value) {
      const values = value.length + first.value.length < 80 ? `: ${value} here and ${first.value} elsewhere` : '';
      const message = `${subject} is given two values for ${quote(key)}${values}.`;
      const related = [{ at: first.at, message: 'The other is here.' }];
      context.report(
        codes['conflicting-settings'],
        place,
        message,
        'Make them equal, or keep the setting in one place.',
        { related },
      );
    }
  }
  return layered(at, ...given.reverse());
}

/** A reference is checked against, and must not be able to configure or open what is created here. */
function warnOfReferenceSettings(
  context: BuildContext,
  subject: string,
  at: Position,
  ours: object,
  all: object,
): void {
  const known = new Set(Array.from(statements(ours), ([key]) => key));
  for (const [key, , place] of statements(all)) {
    if (known.has(key)) continue;
    const message = `${subject} is created here, so ${quote(key)} from a reference has no effect on it.`;
    const related = [{ at: place, message: 'The reference sets it here.' }];
    context.report(codes['ignored-setting'], at, message, 'If it is wanted, set it here too.', { related });
  }
}

function checkDerivations(context: BuildContext, subject: string, claims: readonly Claim<object>[]): void {
  const [first, ...rest] = claims.filter((claim) => claim.derivedFrom !== undefined);
  for (const other of rest.filter((claim) => claim.derivedFrom !== first?.derivedFrom)) {
    const message = `The addresses ${quote(other.derivedFrom ?? '')} and ${quote(first?.derivedFrom ?? '')} both become ${subject}.`;
    const related = first ? [{ at: first.at, message: 'The other is here.' }] : [];
    context.report(codes['name-collision'], other.at, message, 'Name one of them in its binding.', { related });
  }
}

/**
 * Decides who creates a resource and with which settings, from every place that mentions it. Of several owners the
 * first by name that sends is chosen, whether or not it is a reference, so that each team's run comes to the same one.
 */
export function resolveOwnership<S extends object>(
  context: BuildContext,
  noun: string,
  name: string,
  claims: readonly Claim<S>[],
): Ownership<S> {
  const subject = `${noun} ${quote(name)}`;
  checkDerivations(context, subject, claims);
  const lenders = new Set(claims.map((claim) => claim.channel?.borrowedFrom));
  const documents = new Set(claims.map(({ application }) => application.file));
  // What a $ref brings along from another document, such as the operation of a 2.x channel, is that one's word.
  const isQuoted = ({ at, application, channel }: Claim<S>): boolean =>
    !channel && at.file !== application.file && documents.has(at.file);
  const ranked = claims
    .map((claim) => ({ claim, strength: isQuoted(claim) ? Strength.None : strengthOf(claim, lenders) }))
    .sort(
      (left, right) =>
        right.strength - left.strength ||
        Number(sends(right.claim)) - Number(sends(left.claim)) ||
        compareText(left.claim.application.name, right.claim.application.name),
    );
  const [best] = ranked;
  if (!best) throw new Error(`Nothing mentions ${subject}.`);
  const owner = best.strength === Strength.None ? undefined : best.claim.application;
  // One who disowns a resource only describes it, which counts where no owner does.
  const counting = ranked.map(({ claim }) => claim).filter((claim) => !owner || saysOwned(claim) !== false);
  const given = (from: readonly Claim<S>[]): S =>
    agree(
      context,
      subject,
      best.claim.at,
      from.map((claim) => claim.settings),
    );
  const all = given(counting);
  const ours = counting.filter(({ application }) => application.provisioned);
  const settings = owner?.provisioned && ours.length < counting.length ? given(ours) : all;
  if (settings !== all) warnOfReferenceSettings(context, subject, best.claim.at, settings, all);

  const local = ranked.find(({ claim }) => claim.application.provisioned && saysOwned(claim) !== false);
  if (local && (!owner || (!owner.provisioned && local.strength !== Strength.None))) {
    const whose = owner
      ? `belongs to ${quote(owner.name)}`
      : local.claim.channel?.borrowedFrom
        ? `belongs to ${local.claim.channel.borrowedFrom.name}`
        : 'has no owner among the documents';
    const hint =
      'To create it here, set x-infra.owned to true. To check against its owner, list that document in "references".';
    context.report(codes['not-owned'], local.claim.at, `${subject} ${whose}, so it must exist already.`, hint);
  }
  return { owner: owner?.name, settings, at: best.claim.at };
}
