import { shortened } from '../support/text';
import { own, sortedBy, sortedUnique } from '../support/collections';
import { isJsonObject, stableJson, type Json, type JsonObject } from '../support/json';
import { jsonIn } from '../terraform/arguments';

export interface Difference {
  /** Without the index of a lone block. */
  readonly path: readonly string[];
  readonly before?: Json;
  readonly after?: Json;
}

/** Providers write "not set" in all of these ways. */
export function isEmpty(value: Json | undefined): boolean {
  if (value === undefined || value === null || value === '') return true;
  return typeof value === 'object' && Object.keys(value).length === 0;
}

/** The document that an argument holds as JSON text, if it does. */
export function embeddedJson(value: Json | undefined): JsonObject | undefined {
  return typeof value === 'string' && /^\s*\{/.test(value) ? (jsonIn(value) as JsonObject | undefined) : undefined;
}

/** Text that is equal for documents which differ only in the order of their lists. */
export function unordered(value: Json | undefined): string {
  if (Array.isArray(value)) return `[${sortedBy((value as Json[]).map(unordered), String).join()}]`;
  if (!isJsonObject(value)) return stableJson(value ?? null);
  return stableJson(Object.fromEntries(Object.entries(value).map(([key, item]) => [key, unordered(item)])));
}

function fieldsOf(value: Json | undefined): JsonObject | undefined {
  if (isEmpty(value)) return {};
  const only = Array.isArray(value) && value.length === 1 ? (value[0] as Json) : value;
  return isJsonObject(only) ? only : embeddedJson(only);
}

const deepest = 6;

/** The innermost values that differ, looking into blocks, maps and JSON text. */
export function differences(before: Json | undefined, after: Json | undefined, path: string[] = []): Difference[] {
  if (before === after) return [];
  const [was, is] = [fieldsOf(before), fieldsOf(after)];
  if (!was || !is || path.length >= deepest)
    return stableJson(before) === stableJson(after) ? [] : [{ path, before, after }];
  return sortedUnique([...Object.keys(was), ...Object.keys(is)]).flatMap((key) =>
    differences(own(was, key), own(is, key), [...path, key]),
  );
}

/** `target` with the value that `source` has at the path, which goes through lone blocks. */
export function withValueAt(
  target: JsonObject,
  source: JsonObject,
  [key = '', ...rest]: readonly string[],
): JsonObject {
  const [kept, taken] = [own(target, key), own(source, key)];
  if (rest.length === 0) return { ...target, [key]: taken };
  const [into, from] = [fieldsOf(kept), fieldsOf(taken)];
  if (!into || !from) return { ...target, [key]: taken };
  if (isEmpty(kept)) return target;
  const merged = withValueAt(into, from, rest);
  return { ...target, [key]: Array.isArray(kept) ? [merged] : merged };
}

export const placeholders = { sensitive: '(sensitive)', unknown: '(known after apply)' } as const;

function show(value: Json | undefined): string {
  if (value === undefined || value === null) return '(not set)';
  return value === placeholders.sensitive || value === placeholders.unknown ? value : stableJson(value);
}

/** Long values are cut to the part where they begin to differ. */
export function describeDifference({ path, before, after }: Difference, readable = (text: string) => text): string {
  const [was, is] = [readable(show(before)), readable(show(after))];
  let same = 0;
  while (same < was.length && was[same] === is[same]) same++;
  const cut = (text: string): string => shortened(same > 80 ? `…${text.slice(same - 30)}` : text, 120);
  return `${path.join('.')}: ${cut(was)} → ${cut(is)}`;
}

/** `${address.attribute}`, as `preview` writes it. */
export const referencePattern = /\$\{((?:data\.)?[a-z][a-z0-9_]*\.[\w-]+)\.(\w+)\}/g;
