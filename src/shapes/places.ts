import type { Position } from '../diagnostics/position';

/** A symbol, so that it is never taken for a setting. */
export const places = Symbol('places');

interface Places {
  readonly self: Position;
  readonly keys: ReadonlyMap<string | number, Position>;
}

/**
 * An object, map or list that knows where it and each of its parts was written. A spread object keeps its places. A
 * copied list or map does not, and has another type, so that asking it for a place does not compile.
 */
export interface Placed {
  readonly [places]: Places;
}

export type PlacedMap<V> = ReadonlyMap<string, V> & Placed;
export type PlacedList<T> = readonly T[] & Placed;

export function withPlaces<T extends object>(read: T, self: Position, keys: Places['keys'] = new Map()): T & Placed {
  (read as { [places]?: Places })[places] = { self, keys };
  return read as T & Placed;
}

/** Where something that a shape has read was written: the given key or index of it, else the whole. */
export function placeOf<T extends Placed>(read: T, key?: (keyof T & string) | (string & {}) | number): Position {
  const found = read[places];
  return (key === undefined ? undefined : found.keys.get(key)) ?? found.self;
}

/**
 * Settings from several layers, of which the last wins key by key. Maps such as tags are merged the same way.
 * `at` is the place of the whole.
 */
export function layered<T extends object>(
  at: Position,
  ...layers: (Omit<T, typeof places> | T | undefined)[]
): T & Placed {
  const result: Record<string, unknown> = {};
  const keys = new Map<string, Position>();
  for (const layer of layers) {
    if (!layer) continue;
    for (const [key, value] of Object.entries(layer) as [string, unknown][]) {
      if (value === undefined) continue;
      const earlier = result[key];
      result[key] =
        earlier instanceof Map && value instanceof Map
          ? mergedMaps(earlier as PlacedMap<unknown> & typeof earlier, value as PlacedMap<unknown> & typeof value)
          : value;
      keys.set(key, places in layer ? placeOf(layer as Placed, key) : at);
    }
  }
  return withPlaces(result as T, at, keys);
}

/** The second wins. */
export function mergedMaps<V>(first: PlacedMap<V>, second: PlacedMap<V>): PlacedMap<V> {
  const merged = new Map([...first, ...second]);
  const keys = Array.from(merged.keys(), (key) => [key, placeOf(second.has(key) ? second : first, key)] as const);
  return withPlaces(merged, placeOf(second), new Map(keys));
}

/** Some keys of an object, with their places. */
export function picked<T extends Placed, K extends keyof T & string>(read: T, ...keys: K[]): Pick<T, K> & Placed {
  const present = keys.filter((key) => read[key] !== undefined);
  const result = Object.fromEntries(present.map((key) => [key, read[key]])) as Pick<T, K>;
  return withPlaces(result, placeOf(read), new Map(present.map((key) => [key, placeOf(read, key)])));
}
