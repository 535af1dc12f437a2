import type { Effort } from '../../../flow/effort';
import { absentField, attributeCounts, fieldOf, isDeclared, sentFieldOf, type Field } from '../../../flow/fields';
import { arrives, aspectsOf, combinations, costOf, costOfRange, distinct } from '../../../flow/samples';
import { fieldRange, formsOf, rangeOf, type Aspect, type Choice, type Range, type Sample } from '../../../flow/samples';
import type { Sending } from '../../../flow/sendings';
import type { Way } from '../../../flow/ways';
import { stableJson } from '../../../support/json';

/** A kind of message in one version, with its ways to one consumer. */
export interface Cell {
  readonly sending: Sending;
  readonly ways: readonly Way[];
}

/** What a consumer got, and does not get once the sender sends what it now says. */
export interface SenderLoss {
  readonly aspects: readonly Aspect[];
  /** Absent if it was too much work to tell. */
  readonly before?: Sample;
  /** What is sent in its place and does not arrive. Absent if nothing is. */
  readonly after?: Sample;
  /** The aspects in which `before` is no longer sent. */
  readonly changed: readonly number[];
  /** The loss rests on what a schema leaves open. */
  readonly isGuess: boolean;
}

/** An open schema allows any field, but one that is declared in only one of two versions is sent in only that one. */
function declaredPart(field: Field): Field {
  const branches = field.branches.filter(isDeclared);
  return { ...field, branches, isOptional: field.isOptional || branches.length < field.branches.length };
}

function rangesOf(aspect: Aspect, was: Sending, is: Sending): [Range, Range] {
  if (aspect.kind !== 'field') return [rangeOf(was, aspect), rangeOf(is, aspect)];
  let [old, current] = [fieldOf(was.message, aspect), fieldOf(is.message, aspect)];
  if ([old, current].some((field) => field?.branches.some(isDeclared)))
    [old, current] = [old && declaredPart(old), current ? declaredPart(current) : absentField];
  else if (sentFieldOf(was.message, was.allMessages, aspect) === absentField) old = current = absentField;
  return [fieldRange(aspect, old, current), fieldRange(aspect, current, old)];
}

const fieldTexts = new WeakMap<Field, string>();

function textOf(field: Field | undefined): string | undefined {
  if (field && !fieldTexts.has(field)) {
    const branches = field.branches.map((branch) => {
      const { values, types, bounds } = branch;
      return [isDeclared(branch), values, types, bounds.map(({ limit, holds }) => [limit, holds.name])];
    });
    fieldTexts.set(field, stableJson([field.isOptional, branches]));
  }
  return field && fieldTexts.get(field);
}

/** Whether two rows enter at one place and agree in these aspects. Most do, and need no closer look. */
export function isSameKind(was: Sending, is: Sending, aspects: readonly Aspect[]): boolean {
  const agree = (read: (sending: Sending) => unknown): boolean => String(read(was)) === String(read(is));
  return (
    agree(({ node, keys }) => JSON.stringify([node.id, keys.texts])) &&
    aspects.every((aspect) => {
      if (aspect.kind === 'field') return agree(({ message }) => textOf(fieldOf(message, aspect)));
      return aspect.kind === 'key' || agree(({ message }) => attributeCounts(message));
    })
  );
}

const isNeverThere = ({ choices }: Range): boolean => choices.length === 1 && choices[0] === undefined;

/** Of keys, those that have the most levels in common with the old one. */
function nearest(aspect: Aspect, old: Choice, choices: readonly Choice[]): readonly Choice[] {
  if (aspect.kind !== 'key') return choices;
  const levels = new Set(String(old).split(aspect.separator));
  const scores = choices.map(
    (key) =>
      String(key)
        .split(aspect.separator)
        .filter((level) => levels.has(level)).length,
  );
  const best = Math.max(...scores);
  return choices.filter((_, index) => scores[index] === best);
}

/** How one aspect of a message changes from one version to the next. */
class Shift {
  readonly before: readonly Choice[];
  readonly after: readonly Choice[];
  /** What is sent only now. */
  private readonly added: readonly Choice[];
  readonly changes: boolean;

  constructor(
    private readonly aspect: Aspect,
    readonly old: Range,
    readonly current: Range,
  ) {
    const mark = (other: Range) => (choice: Choice) =>
      stableJson([other.allows(choice), this.isAskedFor(choice) && choice]);
    this.before = distinct(aspect, old.choices, mark(current));
    this.after = distinct(aspect, current.choices, mark(old));
    this.added = this.after.filter((choice) => !old.allows(choice));
    this.changes = this.added.length > 0 || this.before.some((choice) => !current.allows(choice));
  }

  /** A filter names this very value. */
  private isAskedFor(choice: Choice): boolean {
    const { aspect } = this;
    if (aspect.kind === 'key') return aspect.chains.some(([pattern]) => pattern?.text === choice);
    if (aspect.kind === 'count' || choice === undefined) return false;
    return formsOf(choice, aspect.part).some((form) =>
      aspect.tests.some((test) => test.samples.includes(form) && test.accepts(form)),
    );
  }

  /** The consumer asks for it by name, and nothing is sent in its place. */
  drops(choice: Choice): boolean {
    return !this.current.allows(choice) && this.added.length === 0 && this.isAskedFor(choice);
  }

  /** What may be sent where this was. `moved` are the values of fields that are gone, which may have been renamed. */
  successorsOf(choice: Choice, moved: readonly Choice[]): readonly Choice[] {
    const { aspect, old, current, added } = this;
    if (isNeverThere(old)) {
      const carried = moved.filter((value) => current.allows(value));
      return carried.length > 0 ? carried : this.after;
    }
    // A new value beside the old ones is a new kind of message. A field that becomes optional may lack from any.
    if (current.allows(choice)) return [choice, ...added.filter((one) => one === undefined)];
    if (added.length > 0) return nearest(aspect, choice, added);
    // A schema that comes to list the values of a field only says what was sent all along.
    return old.isListed || choice === undefined ? nearest(aspect, choice, this.after) : [];
  }
}

/** Looks for a message that the consumer got, and whose counterpart among the sender's new messages it does not. */
export function senderLoss(was: Cell, is: Cell, effort: Effort): SenderLoss | undefined {
  const ways = [...was.ways, ...is.ways];
  const cost = costOf(ways);
  const unknown = { aspects: [], changed: [], isGuess: false };
  if (!effort.spend(cost)) return unknown;
  const aspects = aspectsOf(ways);
  const shifts: Shift[] = [];
  for (const aspect of aspects) {
    const [old, current] = rangesOf(aspect, was.sending, is.sending);
    if (!effort.spend(costOfRange(aspect, old) + costOfRange(aspect, current))) return unknown;
    shifts.push(new Shift(aspect, old, current));
  }
  const isSamePlace = was.sending.node.id === is.sending.node.id && was.sending.keys.text === is.sending.keys.text;
  if (isSamePlace && !shifts.some(({ changes }) => changes)) return undefined;

  let unmatched: SenderLoss | undefined;
  for (const before of combinations(shifts.map((shift) => shift.before))) {
    if (!effort.spend(cost)) return unknown;
    if (!arrives(was.ways, aspects, before)) continue;
    const changed = [...shifts.keys()].filter((index) => !shifts[index]?.current.allows(before[index]));
    const isGuess = shifts.some((shift, index) => shift.old.isGuess(before[index]));
    const loss = { aspects, before, changed, isGuess };
    if (shifts.some((shift, index) => shift.drops(before[index]))) return loss;
    const moved = before.filter(
      (choice, index) => choice !== undefined && isNeverThere((shifts[index] as Shift).current),
    );
    const options = shifts.map((shift, index) => shift.successorsOf(before[index], moved));
    if (options.some(({ length }) => length === 0)) unmatched ??= loss;
    for (const after of combinations(options)) {
      if (!effort.spend(cost)) return unknown;
      if (arrives(is.ways, aspects, after)) continue;
      const isNew = !isSamePlace || shifts.some((shift, index) => !shift.old.allows(after[index]));
      return isNew ? { ...loss, after } : loss;
    }
  }
  if (!unmatched) return undefined;
  for (const after of combinations(shifts.map((shift) => shift.after))) {
    if (!effort.spend(cost)) return unknown;
    if (arrives(is.ways, aspects, after)) return undefined;
  }
  return unmatched;
}
