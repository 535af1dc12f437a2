import type { Environment } from '../config/environment';
import { codes } from '../diagnostics/codes';
import { silently, type Report } from '../diagnostics/diagnostics';
import type { Position } from '../diagnostics/position';
import type { Application, Channel } from '../documents/model';
import { isSentOn } from '../documents/operations';
import { documentOf } from '../input/patch';
import { layered, placeOf, type Placed, type PlacedMap } from '../shapes';
import { compareText } from '../support/collections';
import { stableJson } from '../support/json';
import { quote } from '../support/text';

declare const contents: unique symbol;

/**
 * Settings that only this module can read. That keeps a platform from applying a setting that comes from a
 * reference.
 */
export interface Sealed<Settings> {
  readonly [contents]: Settings;
}

/** The values of the settings are plain data or Maps. */
export const sealed = <S extends Placed>(settings: S | undefined): Sealed<S> | undefined =>
  settings as Sealed<S> | undefined;

type SettingsOf<D extends Declaration> = NonNullable<D['settings']>[typeof contents];

const opened = <D extends Declaration>({ settings }: D): SettingsOf<D> | undefined =>
  settings as SettingsOf<D> | undefined;

/** One place where a document names a resource, with what it asks of it. */
export interface Declaration<Settings extends Placed = Placed> {
  readonly application: Application;
  readonly at: Position;
  /**
   * The channel that this is the resource of. Leave it out if an operation declares the resource, which then
   * belongs to the operation's document.
   */
  readonly channel?: Channel;
  /** `x-infra.owned` in the binding. */
  readonly owned?: boolean;
  /** A name is not a setting. */
  readonly settings?: Sealed<Settings>;
  /** The binding declares the resource, which makes it an owner even without settings. */
  readonly declares?: boolean;
  /** The address that the name was derived from. */
  readonly derivedFrom?: string;
}

export interface Ownership<D extends Declaration> {
  /** The application that creates it. Absent if it is someone else's. */
  readonly owner?: Application;
  /** What the declarations in `counting` say together. */
  readonly settings: SettingsOf<D>;
  readonly at: Position;
  /**
   * The declarations whose settings apply, the owner's first. If this run creates the resource, references are
   * left out.
   */
  readonly counting: readonly D[];
}

export type Owned<D extends Declaration> = Ownership<D> & { readonly owner: Application };

interface Reporting {
  readonly environment?: Environment;
  readonly report: Report;
}

enum Strength {
  None,
  Sends,
  Configures,
  Lends,
  Says,
}

/**
 * A channel that is `$ref`ed from another document includes that document's `owned: true`, which is no claim
 * by this one.
 */
const isBorrowed = (channel: Channel | undefined): boolean =>
  channel?.borrowedFrom !== undefined && !channel.claimsBorrowed;

/**
 * Whether the channel is `$ref`ed from another document or has `owned: false`. `owned` is `x-infra.owned` in
 * its binding.
 */
export const isSomeoneElses = (channel: Channel, owned?: boolean): boolean =>
  isBorrowed(channel) || (owned ?? channel.owned) === false;

export const hasSettings = (declaration: Declaration): boolean => Object.keys(opened(declaration) ?? {}).length > 0;

const saysOwned = ({ owned, channel }: Declaration): boolean | undefined => owned ?? channel?.owned;

const sends = ({ channel }: Declaration): boolean =>
  channel !== undefined && (channel.operations.length === 0 || isSentOn(channel));

function strengthOf(declaration: Declaration, lenders?: ReadonlySet<unknown>): Strength {
  const said = saysOwned(declaration);
  if (said === false || isBorrowed(declaration.channel)) return Strength.None;
  if (said) return Strength.Says;
  if (lenders?.has(declaration.application.file)) return Strength.Lends;
  if (declaration.declares || hasSettings(declaration)) return Strength.Configures;
  return sends(declaration) ? Strength.Sends : Strength.None;
}

/** Whether the declaration alone would make its application an owner. */
export function wouldOwn(declaration: Declaration): boolean {
  return strengthOf(declaration) !== Strength.None;
}

/** Each setting with where it was written. A map, such as tags, counts key by key. */
function* statements(settings: Placed): Generator<[key: string, value: string, at: Position]> {
  for (const [key, value] of Object.entries(settings) as [string, unknown][]) {
    if (!(value instanceof Map)) yield [key, stableJson(value), placeOf(settings, key)];
    else
      for (const [name, item] of value as PlacedMap<unknown> & typeof value)
        yield [`${key}.${name}`, stableJson(item), placeOf(value as Placed & typeof value, name)];
  }
}

/** The settings of several places together. A conflict is an error that shows both. */
export function mergeSettings<S extends Placed>(
  { report }: Reporting,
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
      report(codes['conflicting-settings'], place, message, 'Make them equal, or keep the setting in one place.', {
        related,
      });
    }
  }
  return layered(at, ...given.reverse());
}

/** A reference is checked against, and must not be able to configure or open what is created here. */
function warnOfReferenceSettings(
  { report }: Reporting,
  subject: string,
  at: Position,
  ours: Placed,
  all: Placed,
): void {
  const known = new Set(Array.from(statements(ours), ([key]) => key));
  for (const [key, value, place] of statements(all)) {
    if (known.has(key)) continue;
    const message = `${subject} is created here, so ${quote(key)} from a reference has no effect on it.`;
    const related = [{ at: place, message: 'The reference sets it here.' }];
    // Other values may be long, or hold a secret.
    const hint = `If it is wanted, set it here too${/^"?[\w.-]{1,60}"?$/.test(value) ? `, to ${value}` : ''}.`;
    report(codes['ignored-setting'], at, message, hint, { related });
  }
}

function checkDerivations({ report }: Reporting, subject: string, declarations: readonly Declaration[]): void {
  const [first, ...rest] = declarations.filter((declaration) => declaration.derivedFrom !== undefined);
  for (const other of rest.filter((declaration) => declaration.derivedFrom !== first?.derivedFrom)) {
    const message = `The addresses ${quote(other.derivedFrom ?? '')} and ${quote(first?.derivedFrom ?? '')} both become ${subject}.`;
    const related = first ? [{ at: first.at, message: 'The other is here.' }] : [];
    report(codes['name-collision'], other.at, message, 'Name one of them in its binding.', { related });
  }
}

interface Ranked<D> {
  readonly declaration: D;
  readonly strength: Strength;
}

/**
 * Strongest claim first. Ties go to a sender, and then to the first name. References take part, so every
 * team's run agrees.
 */
function rank<D extends Declaration>(declarations: readonly D[]): Ranked<D>[] {
  const lenders = new Set(declarations.map(({ channel }) => channel?.borrowedFrom));
  const documents = new Set(declarations.map(({ application }) => application.file));
  // An operation that a $ref to a 2.x channel brings along belongs to the other document, so it makes no claim
  // here.
  const isQuoted = ({ at, application, channel }: D): boolean =>
    !channel && documentOf(at.file) !== application.file && documents.has(documentOf(at.file));
  return declarations
    .map((declaration) => ({
      declaration,
      strength: isQuoted(declaration) ? Strength.None : strengthOf(declaration, lenders),
    }))
    .sort(
      (left, right) =>
        right.strength - left.strength ||
        Number(sends(right.declaration)) - Number(sends(left.declaration)) ||
        compareText(left.declaration.application.name, right.declaration.application.name),
    );
}

function noteForeignOwner(
  { report }: Reporting,
  subject: string,
  owner: Application | undefined,
  ranked: readonly Ranked<Declaration>[],
): void {
  const local = ranked.find(
    ({ declaration }) => declaration.application.provisioned && saysOwned(declaration) !== false,
  );
  if (!local || owner?.provisioned || (owner && local.strength === Strength.None)) return;
  const lender = local.declaration.channel?.borrowedFrom;
  const whose = owner
    ? `belongs to ${quote(owner.name)}`
    : lender
      ? `belongs to ${lender.name}`
      : 'has no owner among the documents';
  const hint =
    'To create it here, set x-infra.owned to true. To check against its owner, list that document in "references".';
  report(codes['not-owned'], local.declaration.at, `${subject} ${whose}, so it must exist already.`, hint);
}

/** With a stack for each application, a change of owner is a change of state. */
function noteOwnerByName(
  { report, environment }: Reporting,
  subject: string,
  ranked: readonly Ranked<Declaration>[],
): void {
  const [best] = ranked;
  if (!best || best.strength === Strength.None || !environment?.splitsStacks) return;
  const { application, at } = best.declaration;
  const rival = ranked.find(
    ({ declaration, strength }) =>
      strength === best.strength &&
      sends(declaration) === sends(best.declaration) &&
      declaration.application.name !== application.name,
  )?.declaration;
  if (!rival) return;
  report(
    codes['owner-by-name'],
    at,
    `${subject} is in the stack of ${quote(application.name)} only because that name sorts before ${quote(rival.application.name)}, so a new application can move it.`,
    'Set x-infra.owned to true in the one document whose stack has it now.',
    { related: [{ at: rival.at, message: 'This application qualifies as the owner too.' }] },
  );
}

/** Decides who creates a resource and with which settings, from all its declarations. */
export function resolveOwnership<D extends Declaration>(
  context: Reporting,
  noun: string,
  name: string,
  declarations: readonly D[],
): Ownership<D> {
  const subject = `${noun} ${quote(name)}`;
  checkDerivations(context, subject, declarations);
  const ranked = rank(declarations);
  const [best] = ranked;
  if (!best) throw new Error(`Nothing declares ${subject}.`);
  const { at } = best.declaration;
  const owner = best.strength === Strength.None ? undefined : best.declaration.application;
  // Settings beside `owned: false` only describe the resource, so they apply only if no document owns it.
  const speaking = ranked.map(({ declaration }) => declaration).filter((each) => !owner || saysOwned(each) !== false);
  const counting = owner?.provisioned ? speaking.filter(({ application }) => application.provisioned) : speaking;
  const all = mergeSettings(context, subject, at, speaking.map(opened));
  const settings = counting.length < speaking.length ? mergeSettings(context, subject, at, counting.map(opened)) : all;
  if (settings !== all) warnOfReferenceSettings(context, subject, at, settings, all);
  noteForeignOwner(context, subject, owner, ranked);
  noteOwnerByName(context, subject, ranked);
  return { owner, settings, at, counting };
}

/** What `resolveOwnership` gives, with no diagnostic. It serves to find the declarations that others imply. */
export function previewOwnership<D extends Declaration>(declarations: readonly D[]): Ownership<D> {
  return resolveOwnership({ report: silently }, '', '', declarations);
}
