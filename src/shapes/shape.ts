import { codes } from '../diagnostics/codes';
import type { Value } from '../input/value';
import type { JsonObject } from '../support/json';
import { quote } from '../support/text';

/** Validates and normalizes a value, and describes it to editors. One definition does both. */
export interface Shape<T> {
  /** The value. Nothing if it is absent, or after reporting what is wrong with it. */
  read(value: Value): T | undefined;
  readonly schema: JsonObject;
}

export type Read<S> = S extends Shape<infer T> ? T : never;

export function shape<T>(schema: JsonObject, read: (value: Value) => T | undefined): Shape<T> {
  return { schema, read: (value) => (value.exists ? read(value) : undefined) };
}

/** Adds the text that editors show. Say the unit, the default and what a change does to messages. */
export function described<S extends Shape<unknown>>(description: string, inner: S): S {
  return { ...inner, schema: { description, ...inner.schema } };
}

/** Checks or converts further what `inner` has read. */
export function refined<T, U>(inner: Shape<T>, refine: (read: T, value: Value) => U | undefined): Shape<U> {
  return shape(inner.schema, (value) => {
    const read = inner.read(value);
    return read === undefined ? undefined : refine(read, value);
  });
}

/** Chooses a shape by what kind of value stands there. */
export function byKind<S = never, L = never, M = never>(choices: {
  scalar?: Shape<S>;
  list?: Shape<L>;
  map?: Shape<M>;
}): Shape<NoInfer<S | L | M>> {
  const all = Object.values<Shape<S | L | M>>(choices);
  return shape({ anyOf: all.map((choice) => choice.schema) }, (value) =>
    ((value.kind && choices[value.kind]) ?? all[0])?.read(value),
  );
}

export function reportInvalid(value: Value, expected: string, hint = `Write ${expected}.`): undefined {
  const found = value.kind === 'map' ? 'a mapping' : value.kind === 'list' ? 'a list' : quote(value.text ?? '');
  value.report(codes['invalid-value'], value.at, `${quote(value.key)} must be ${expected}, but is ${found}.`, hint);
  return undefined;
}
