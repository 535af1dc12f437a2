import type { Branch } from '../schemas/branches';
import { getOrAdd, groupBy } from '../support/collections';
import { isJsonObject, stableJson, type Json } from '../support/json';
import type { Effort } from './effort';
import { attributeCounts, isDeclared, sentFieldOf, type Field } from './fields';
import type { FieldPath, FieldTest, Filter, KeyPattern, TracedMessage } from './graph';
import type { Sending } from './sendings';
import type { Way } from './ways';

/** Something in which messages differ, and at which a filter looks. */
export type Aspect =
  | { readonly kind: 'key'; readonly separator: string; readonly depth: number; readonly chains: KeyPattern[][] }
  | { readonly kind: 'count' }
  | ({ readonly kind: 'field'; readonly tests: readonly FieldTest[] } & FieldPath);

/** Nothing for a field that is absent. */
export type Choice = Json | undefined;

/** A choice for each aspect. It stands for all the messages that the filters cannot tell from it. */
export type Sample = readonly Choice[];

/** What one kind of message allows for one aspect. */
export interface Range {
  /** At least one from each class that the filters tell apart, if `isWhole`. */
  readonly choices: readonly Choice[];
  readonly isWhole: boolean;
  /** The choices are all that it allows. */
  readonly isListed: boolean;
  allows(choice: Choice): boolean;
  /** No document says that it is sent. It is only not ruled out. */
  isGuess(choice: Choice): boolean;
}

const knownTests = new WeakMap<Filter, readonly FieldTest[]>();

export function testsOf(filter: Filter): readonly FieldTest[] {
  if (!knownTests.has(filter)) knownTests.set(filter, filter.tests?.() ?? []);
  return knownTests.get(filter) ?? [];
}

export const costOf = (ways: readonly Way[]): number =>
  ways.reduce((sum, { filters }) => filters.reduce((all, filter) => all + 2 + testsOf(filter).length, sum + 1), 0);

/** What the ways look at. Among the keys will be some that take each of `taken`, which are a part of them. */
export function aspectsOf(ways: readonly Way[], taken: readonly Way[] = ways): Aspect[] {
  const filters = [...new Set(ways.flatMap((way) => way.filters))];
  const aspects = Array.from(
    groupBy(filters.flatMap(testsOf), ({ part, path }) => JSON.stringify([part, path])).values(),
    (tests): Aspect => ({
      kind: 'field',
      part: (tests[0] as FieldTest).part,
      path: (tests[0] as FieldTest).path,
      tests,
    }),
  );
  const patterns = filters.flatMap(({ keys }) => keys ?? []);
  const [first] = patterns;
  if (first) {
    const exceptions = [...new Set(patterns.flatMap((pattern) => pattern.exceptions ?? []))];
    const chains = [[], ...taken.map((way) => way.filters.flatMap(({ keys }) => keys ?? []))];
    aspects.push({
      kind: 'key',
      separator: first.separator,
      depth: [...patterns, ...exceptions].reduce((most, { levels }) => Math.max(most, levels.length), 0),
      chains: chains.flatMap((chain) => [chain, ...exceptions.map((exception) => [...chain, exception])]),
    });
  }
  if (ways.some(({ mostAttributes }) => mostAttributes < Infinity)) aspects.push({ kind: 'count' });
  return aspects;
}

/** One of each type, and none that a filter names. */
const unnamed: Record<FieldPath['part'], readonly Json[]> = {
  attributes: ['\u2026', -987_654_321, 987_654_321, 0.123_45, true, false],
  body: ['\u2026', -987_654_321, 987_654_321, 0.123_45, true, false, null, {}],
};

const around = (bound: number): number[] => [
  bound,
  bound - 1e-6,
  bound + 1e-6,
  Math.ceil(bound) - 1,
  Math.floor(bound) + 1,
];

/** Attributes travel as text on most platforms, whatever type their schema gives. */
export const formsOf = (value: Json, part: FieldPath['part']): Json[] =>
  part === 'attributes' && typeof value !== 'object' && typeof value !== 'string' ? [value, String(value)] : [value];

function valuesToTry({ part, tests }: Aspect & { kind: 'field' }, branches: readonly Branch[]): Json[] {
  const named = tests.flatMap(({ samples }) => samples);
  const typed = part === 'attributes' ? named.filter((one) => /^-?\d+(\.\d+)?$/.test(String(one))).map(Number) : [];
  const bounds = [
    ...[...named, ...typed].filter((one) => typeof one === 'number'),
    ...branches.flatMap((branch) => branch.bounds.map(({ limit }) => limit)),
  ];
  return [...named, ...bounds.flatMap(around), ...unnamed[part]];
}

/** `alike` is the field in another version, whose bounds must be tried too. */
export function fieldRange(aspect: Aspect & { kind: 'field' }, field: Field | undefined, alike?: Field): Range {
  const branches = field?.branches ?? [];
  const isListed = field !== undefined && branches.every(({ values }) => values);
  const allows = (choice: Choice): boolean =>
    !field || (choice === undefined ? field.isOptional : branches.some((branch) => branch.allows(choice)));
  const tried = isListed ? [] : valuesToTry(aspect, [...branches, ...(alike?.branches ?? [])]).filter(allows);
  return {
    choices: [...new Set([...branches.flatMap(({ values }) => values ?? []), ...tried, ...[undefined].filter(allows)])],
    isWhole: isListed || !aspect.tests.some(({ isRough }) => isRough),
    isListed,
    allows,
    isGuess: (choice) =>
      !field || (choice !== undefined && !branches.some((branch) => isDeclared(branch) && branch.allows(choice))),
  };
}

export function rangeOf({ keys, message, allMessages }: Sending, aspect: Aspect): Range {
  if (aspect.kind === 'field') return fieldRange(aspect, sentFieldOf(message, allMessages, aspect));
  if (aspect.kind === 'count') {
    const choices = attributeCounts(message);
    const allows = (choice: Choice): boolean => choices.includes(choice as number);
    return { choices, isWhole: true, isListed: true, allows, isGuess: () => false };
  }
  const { keys: choices, isWhole } = keys.samples(aspect.chains, aspect.separator, aspect.depth);
  const allows = (choice: Choice): boolean => keys.allows(choice as string, aspect.separator);
  return { choices, isWhole, isListed: keys.isListed, allows, isGuess: () => keys.isGuessed };
}

/** One choice from each class that the tests and `mark` tell apart, so that a long `enum` does not multiply. */
export function distinct(
  aspect: Aspect,
  choices: readonly Choice[],
  mark: (choice: Choice) => string,
): readonly Choice[] {
  if (aspect.kind !== 'field') return choices;
  const classes = new Map<string, [Choice]>();
  for (const choice of choices) {
    const forms = choice === undefined ? [] : formsOf(choice, aspect.part);
    const answers = forms.map((form) => aspect.tests.map((test) => Number(test.accepts(form))).join(''));
    getOrAdd(classes, stableJson([answers, isJsonObject(choice), mark(choice)]), () => [choice]);
  }
  return Array.from(classes.values(), ([choice]) => choice);
}

/** Every way to take one item of each list, without holding them all at once. */
export function* combinations<T>(lists: readonly (readonly T[])[]): Generator<T[]> {
  if (lists.some(({ length }) => length === 0)) return;
  const places = lists.map(() => 0);
  const turn = (list: readonly T[], index: number): boolean =>
    (places[index] = ((places[index] ?? 0) + 1) % list.length) !== 0;
  do yield lists.map((list, index) => list[places[index] ?? 0] as T);
  while (lists.some(turn));
}

export const costOfRange = (aspect: Aspect, { choices }: Range): number =>
  choices.length * (aspect.kind === 'field' ? 1 + aspect.tests.length : 1);

const costOfSetUp = 20;

/** The samples of one kind of message, as far as the effort lasts. */
export class Samples {
  readonly ranges: readonly Range[];
  /** No class of message is left out. Read it after going through them. */
  isWhole: boolean;

  constructor(
    sending: Sending,
    readonly aspects: readonly Aspect[],
    private readonly effort: Effort,
  ) {
    this.ranges = aspects.map((aspect) => rangeOf(sending, aspect));
    this.isWhole = this.ranges.every(({ isWhole }) => isWhole) && effort.spend(costOfSetUp);
  }

  /** `cost` is that of trying one. */
  *each(cost: number): Generator<Sample> {
    const lists = this.aspects.map((aspect, index) => {
      const range = this.ranges[index] as Range;
      if (!this.afford(costOfRange(aspect, range))) return [];
      return distinct(aspect, range.choices, (choice) => String(range.isGuess(choice)));
    });
    for (const sample of combinations(lists)) {
      if (!this.afford(cost)) return;
      yield sample;
    }
  }

  private afford(units: number): boolean {
    const isAffordable = this.effort.spend(units);
    this.isWhole &&= isAffordable;
    return isAffordable;
  }
}

export interface SampleMessage extends TracedMessage {
  readonly attributeCount: number;
}

type Body = Record<string, unknown>;

/** With a field that no filter names, as real messages have: SNS treats a message without any apart. */
function emptyBody(): Body {
  return Object.assign(Object.create(null) as Body, { '\0': '' });
}

function setField(body: Body, path: readonly string[], value: Json): void {
  let parent = body;
  for (const name of path.slice(0, -1)) {
    if (!isJsonObject(parent[name])) parent[name] = emptyBody();
    parent = parent[name] as Body;
  }
  parent[path.at(-1) ?? ''] = isJsonObject(value) ? emptyBody() : value;
}

/** The sample with its attributes typed as the schema says, and with them as text if that is another message. */
export function messagesOf(aspects: readonly Aspect[], sample: Sample): SampleMessage[] {
  const message = { attributes: new Map<string, Json>([['\0', '']]), body: emptyBody(), attributeCount: 0 };
  let routingKey: string | undefined;
  for (const [index, aspect] of aspects.entries()) {
    const choice = sample[index];
    if (choice === undefined) continue;
    if (aspect.kind === 'key') routingKey = choice as string;
    else if (aspect.kind === 'count') message.attributeCount = choice as number;
    else if (aspect.part === 'body') setField(message.body, aspect.path, choice);
    else message.attributes.set(aspect.path.join('.'), choice);
  }
  const typed = { ...message, body: message.body as Json, routingKey };
  const texts = Array.from(typed.attributes, ([name, value]) => [name, formsOf(value, 'attributes')[1]] as const);
  if (texts.every(([, text]) => text === undefined)) return [typed];
  const attributes = new Map(texts.map(([name, text]) => [name, text ?? typed.attributes.get(name) ?? null]));
  return [typed, { ...typed, attributes }];
}

export const takes = ({ filters, mostAttributes }: Way, message: SampleMessage): boolean =>
  message.attributeCount <= mostAttributes && filters.every((filter) => filter.stops(message) === undefined);

/** Whether the sample takes one of the ways, in either of its forms. */
export const arrives = (ways: readonly Way[], aspects: readonly Aspect[], sample: Sample): boolean =>
  messagesOf(aspects, sample).some((message) => ways.some((way) => takes(way, message)));
