import { compareText } from './collections';

export type Json = string | number | boolean | null | readonly Json[] | JsonObject;
export interface JsonObject {
  readonly [key: string]: Json | undefined;
}

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function sortedEntries<V>(object: Readonly<Record<string, V | undefined>>): [string, V][] {
  return Object.entries(object)
    .filter((entry): entry is [string, V] => entry[1] !== undefined)
    .sort(([left], [right]) => compareText(left, right));
}

/** JSON with sorted keys: equal values give equal text. Maps are written as objects. */
export function stableJson(value: unknown, indent?: number): string {
  return JSON.stringify(
    value,
    (_key, item: unknown) => {
      const plain: unknown = item instanceof Map ? Object.fromEntries(item) : item;
      return isJsonObject(plain) ? Object.fromEntries(sortedEntries(plain)) : plain;
    },
    indent,
  );
}

// For JSON of which any part may be absent, null or of another type, such as the arguments in a plan.

export const itemsIn = (value: Json | undefined): readonly Json[] => (Array.isArray(value) ? (value as Json[]) : []);

export const objectOf = (value: Json | undefined): JsonObject => (isJsonObject(value) ? value : {});
