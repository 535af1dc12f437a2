import { isJsonObject, type Json, type JsonObject } from '../support/json';

// Reads the arguments of a plan or a preview, where what is unset may be absent, `null` or empty.

export const textOf = (value: Json | undefined): string => (typeof value === 'string' ? value : '');

export const numberOf = (value: Json | undefined, fallback: number): number =>
  typeof value === 'number' ? value : fallback;

export const blocksOf = (value: Json | undefined): JsonObject[] =>
  Array.isArray(value) ? (value as Json[]).filter(isJsonObject) : [];

/** A block that a resource has at most once. */
export const blockOf = (value: Json | undefined): JsonObject | undefined => blocksOf(value)[0];

/** Nothing unless the argument is JSON text. */
export function jsonIn(value: Json | undefined): Json | undefined {
  try {
    return JSON.parse(textOf(value)) as Json;
  } catch {
    return undefined;
  }
}
