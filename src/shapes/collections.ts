import { codes } from '../diagnostics/codes';
import { suggestOrMove } from '../diagnostics/nearest';
import type { Position } from '../diagnostics/position';
import type { Value } from '../input/value';
import { own } from '../support/collections';
import { quote } from '../support/text';
import { withPlaces, type Placed, type PlacedList, type PlacedMap } from './places';
import { reportInvalid, shape, type Read, type Shape } from './shape';

/** A list. A lone value counts as a list of one. */
export function listOf<T>(item: Shape<T>): Shape<PlacedList<T>> {
  return shape({ anyOf: [{ type: 'array', items: item.schema }, item.schema] }, (value) => {
    const items: T[] = [];
    const places = new Map<number, Position>();
    for (const child of value.kind === 'list' ? value.items() : [value]) {
      const read = item.read(child);
      if (read !== undefined) places.set(items.push(read) - 1, child.at);
    }
    return withPlaces(items, value.at, places);
  });
}

/** A mapping whose keys the user chooses. `placeOf` gives the position of a key, not of its value. */
export function mapOf<T>(item: Shape<T>): Shape<PlacedMap<T>> {
  return shape({ type: 'object', additionalProperties: item.schema }, (value) => {
    if (value.kind !== 'map') return reportInvalid(value, 'a mapping of names to values');
    const entries = new Map<string, T>();
    const places = new Map<string, Position>();
    for (const child of value.entries()) {
      const read = item.read(child);
      if (
        child.written?.kind === 'scalar' &&
        child.written.text === '' &&
        !child.exists &&
        item.schema.type !== 'object'
      ) {
        child.report(
          codes['ignored-setting'],
          child.keyAt,
          `${quote(child.key)} has no value, and is left out.`,
          'Give it one, or remove it.',
        );
      }
      if (read === undefined) continue;
      entries.set(child.key, read);
      places.set(child.key, child.keyAt);
    }
    return withPlaces(entries, value.at, places);
  });
}

export type Fields = Readonly<Record<string, Shape<unknown>>>;

/** Every field is optional, so that one run reports all problems. `placeOf` tells where each was written. */
export type ObjectOf<F extends Fields> = { readonly [K in keyof F]?: Read<F[K]> } & Placed;

export interface ObjectShape<F extends Fields = Fields> extends Shape<ObjectOf<F>> {
  readonly fields: F;
}

export interface ObjectOptions<F extends Fields> {
  readonly required?: readonly (keyof F & string)[];
  /** Other spellings that are read, with a warning. */
  readonly spellings?: Readonly<Record<string, keyof F & string>>;
  /** Keys that have no effect here, each with the hint to give. */
  readonly misplaced?: Readonly<Record<string, string>>;
}

function reportUnknownKey(child: Value, parent: Value, known: string[], hint: string | undefined): void {
  const isConfig = !child.reader.refs;
  if (!isConfig && ((child.key.startsWith('x-') && child.key !== 'x-infra') || child.key === 'description')) return;
  const code = isConfig ? codes['invalid-config'] : hint ? codes['misplaced-key'] : codes['unknown-key'];
  const move = child.reader.homeOf?.(child.key);
  const fix = hint ?? suggestOrMove(child.key, known, move, known.length > 0 ? undefined : 'Nothing can be set here.');
  const isMisplaced = hint !== undefined || fix === move;
  const message =
    isMisplaced && !isConfig
      ? `${quote(child.key)} has no effect at this place in ${quote(parent.key)}.`
      : `${quote(child.key)} is not a setting of ${quote(parent.key)}${isConfig ? '' : ', and has no effect'}.`;
  const mayBeKept = !isConfig && !isMisplaced && !fix.startsWith('Did you mean');
  const keep = mayBeKept ? ' If it is for people or another tool, start its name with x-.' : '';
  child.report(code, child.keyAt, message, `${fix}${keep}`);
}

export function object<const F extends Fields>(fields: F, options: ObjectOptions<F> = {}): ObjectShape<F> {
  const { required = [], spellings = {}, misplaced } = options;
  const known = Object.keys(fields);
  const official = new Map<string, string>([
    ...known.map((key) => [key.toLowerCase(), key] as const),
    ...Object.entries(spellings).map(([other, key]) => [other.toLowerCase(), key] as const),
  ]);
  const schema = {
    type: 'object',
    properties: Object.fromEntries(Object.entries(fields).map(([key, field]) => [key, field.schema])),
    required: required.length > 0 ? required : undefined,
    additionalProperties: false,
  };

  function fieldOf(child: Value, parent: Value): string | undefined {
    if (Object.hasOwn(fields, child.key)) return child.key;
    const key = child.reader.refs ? official.get(child.key.toLowerCase()) : undefined;
    if (key === undefined) reportUnknownKey(child, parent, known, own(misplaced, child.key));
    else if (parent.silent().get(key).exists) {
      const message = `${quote(child.key)} is another spelling of ${quote(key)}, which is set too and wins.`;
      child.report(codes['ignored-setting'], child.keyAt, message, `Remove ${quote(child.key)}.`);
      return undefined;
    } else {
      child.report(
        codes['other-spelling'],
        child.keyAt,
        `${quote(child.key)} was read as ${quote(key)}.`,
        `Write ${quote(key)}.`,
      );
    }
    return key;
  }

  const { read } = shape(schema, (value) => {
    if (value.kind !== 'map') return reportInvalid(value, 'a mapping');
    const result: Record<string, unknown> = {};
    const places = new Map<string, Position>();
    for (const child of value.entries()) {
      const key = fieldOf(child, value);
      if (key === undefined) continue;
      const field = fields[key]?.read(child);
      if (field !== undefined) result[key] = field;
      if (child.written && !child.isBlank) places.set(key, child.written);
    }
    for (const key of required.filter((name) => !places.has(name))) {
      value.report(codes['missing-field'], value.at, `${quote(value.key)} has no ${quote(key)}.`, `Add ${quote(key)}.`);
    }
    return withPlaces(result as ObjectOf<F>, value.at, places);
  });
  return { schema, fields, read };
}

/** One hint for several keys, as `misplaced` takes them. */
export const hintFor = (keys: readonly string[], hint: string): Record<string, string> =>
  Object.fromEntries(keys.map((key) => [key, hint]));
