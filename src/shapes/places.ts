import type { Position } from '../diagnostics/position';

const places = Symbol('places');

interface Places {
  readonly self: Position;
  readonly keys: ReadonlyMap<string | number, Position>;
}

/** Remembers where an object, map or list and each of its parts was written, without showing in its data. */
export function withPlaces<T extends object>(read: T, self: Position, keys: Places['keys']): T {
  return Object.defineProperty(read, places, { value: { self, keys } });
}

/** Where something that a shape has read was written: the given key or index of it, else the whole. */
export function placeOf<T extends object>(read: T, key?: (keyof T & string) | (string & {}) | number): Position {
  const found = (read as { [places]?: Places })[places];
  if (!found) throw new Error('This object was not read by a shape, or was copied since.');
  return (key === undefined ? undefined : found.keys.get(key)) ?? found.self;
}

/**
 * Settings from several layers, of which the last wins key by key. Maps such as tags are merged the same way.
 * `at` is the place of the whole.
 */
export function layered<T extends object>(at: Position, ...layers: (T | undefined)[]): T {
  const result: Record<string, unknown> = {};
  const keys = new Map<string, Position>();
  for (const layer of layers) {
    if (!layer) continue;
    for (const [key, value] of Object.entries(layer) as [string, unknown][]) {
      if (value === undefined) continue;
      const earlier = result[key];
      result[key] = earlier instanceof Map && value instanceof Map ? mergedMaps(earlier, value) : value;
      keys.set(key, places in layer ? placeOf(layer, key) : at);
    }
  }
  return withPlaces(result as T, at, keys);
}

/** Both maps must have been read by a shape. The second wins. */
export function mergedMaps<V>(first: ReadonlyMap<string, V>, second: ReadonlyMap<string, V>): Map<string, V> {
  const merged = new Map([...first, ...second]);
  const keys = Array.from(merged.keys(), (key) => [key, placeOf(second.has(key) ? second : first, key)] as const);
  return withPlaces(merged, placeOf(second), new Map(keys));
}

/** Some keys of an object, with their places. */
export function picked<T extends object, K extends keyof T & string>(read: T, ...keys: K[]): Pick<T, K> {
  const present = keys.filter((key) => read[key] !== undefined);
  const result = Object.fromEntries(present.map((key) => [key, read[key]])) as Pick<T, K>;
  return withPlaces(result, placeOf(read), new Map(present.map((key) => [key, placeOf(read, key)])));
}
