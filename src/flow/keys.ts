import { parameterPattern } from '../documents/parameters';
import { getOrAdd } from '../support/collections';
import { matchesWildcard } from '../support/text';
import { anyLevels, type KeyPattern, type Level } from './graph';

const mostKeys = 1000;
const mostShapes = 64;
const mostLevels = 64;

/** What stands in a sample for a level that may be anything. No filter can name it. */
const anything = '{any}';

type Single = Exclude<Level, typeof anyLevels>;

const isOpen = (level: string): boolean => /\{[^{}]+\}/.test(level);

/** The ways to spread the pattern over that many levels. It gives up after `mostShapes`. */
function shapesOf<T>(levels: readonly (T | typeof anyLevels)[], length: number, filler: T): T[][] {
  const spare = length - levels.filter((level) => level !== anyLevels).length;
  const last = levels.lastIndexOf(anyLevels);
  if (spare < 0 || (spare > 0 && last < 0)) return [];
  let shapes = [{ shape: [] as T[], left: spare }];
  for (const [index, level] of levels.entries()) {
    if (level !== anyLevels) for (const { shape } of shapes) shape.push(level);
    else {
      shapes = shapes
        .flatMap(({ shape, left }) =>
          (index === last ? [left] : [...Array(left + 1).keys()]).map((taken) => ({
            shape: [...shape, ...Array<T>(taken).fill(filler)],
            left: left - taken,
          })),
        )
        .slice(0, mostShapes);
    }
  }
  return shapes.map(({ shape }) => shape);
}

const fitsLevel = (written: string, level: string): boolean =>
  written === level || (isOpen(written) && matchesWildcard(written.replace(parameterPattern, '*'), level));

/** The most general level that is both the written one, with its `{parameters}`, and the wanted one. */
function narrowed(written: string, wanted: Single): string | undefined {
  if (typeof wanted === 'string') return fitsLevel(written, wanted) ? wanted : undefined;
  if (written.startsWith(wanted.prefix)) return written;
  const start = written.search(parameterPattern);
  return start >= 0 && wanted.prefix.startsWith(written.slice(0, start))
    ? wanted.prefix + written.slice(start)
    : undefined;
}

/** The routing keys or topics that a sender can use: a text whose `{parameters}` may have an `enum`. */
export class Keys {
  /** The text with each choice of the values in its enums. */
  readonly texts: readonly string[];
  /** Its enums have too many combinations, so that their parameters are taken to be open. */
  private readonly isWidened: boolean;
  private readonly bySeparator = new Map<string, (string | typeof anyLevels)[][]>();

  /** Without a text, any key can be used. */
  constructor(
    readonly text?: string,
    enumOf: (name: string) => readonly string[] = () => [],
  ) {
    const names = new Set(Array.from(text?.matchAll(parameterPattern) ?? [], ([, name = '']) => name));
    const enums = [...names].map((name) => [name, enumOf(name)] as const).filter(([, { length }]) => length > 0);
    this.isWidened = enums.reduce((product, [, { length }]) => product * length, 1) > mostKeys;
    this.texts = (this.isWidened ? [] : enums).reduce(
      (texts, [name, values]) => texts.flatMap((one) => values.map((value) => one.split(`{${name}}`).join(value))),
      text === undefined ? [] : [text],
    );
  }

  /** It is no more than a list of keys. */
  get isListed(): boolean {
    return this.text !== undefined && !this.texts.some(isOpen);
  }

  /** It may allow more keys than are sent. */
  get isGuessed(): boolean {
    return this.text === undefined || this.isWidened;
  }

  /** A wildcard in a sender's address counts as a parameter. So does a template expression that takes in slashes. */
  private templates(separator: string): (string | typeof anyLevels)[][] {
    if (this.text === undefined) return [[anyLevels]];
    return getOrAdd(this.bySeparator, separator, () =>
      this.texts.map((text) =>
        (text === ''
          ? []
          : text.replace(parameterPattern, (whole) => whole.replaceAll(separator, '_')).split(separator)
        ).flatMap((level): (string | typeof anyLevels)[] => {
          if (level === '#') return [anyLevels];
          if (level === '>' && separator === '/') return [anything, anyLevels];
          return level === '*' ? [anything] : /\{[+#]/.test(level) ? [level, anyLevels] : [level];
        }),
      ),
    );
  }

  /** One pattern that takes them all. */
  outline(separator: string): Level[] {
    const [first = [], ...rest] = this.templates(separator);
    if (rest.some(({ length }) => length !== first.length)) return [anyLevels];
    return first.map((level, index) => {
      if (level === anyLevels || rest.some((other) => other[index] === anyLevels)) return anyLevels;
      return isOpen(level) || rest.some((other) => other[index] !== level) ? { prefix: '' } : level;
    });
  }

  allows(key: string, separator: string): boolean {
    if (this.text === undefined || this.texts.includes(key)) return true;
    const levels = key === '' ? [] : key.split(separator);
    return this.templates(separator).some((template) =>
      shapesOf(template, levels.length, anything).some((shape) =>
        shape.every((written, index) => fitsLevel(written, levels[index] ?? '')),
      ),
    );
  }

  /**
   * For each chain of patterns, the most general keys that pass it. If another pattern takes those, it takes all that
   * pass the chain, provided that it has no more than `depth` levels.
   */
  samples(chains: readonly (readonly KeyPattern[])[], separator: string, depth: number): Samples {
    const keys = new Set<string>();
    let isWhole = depth < mostLevels;
    const bounded = <T>(shapes: T[]): T[] => {
      isWhole &&= shapes.length < mostShapes;
      return shapes.slice(0, mostShapes);
    };
    for (const template of this.templates(separator)) {
      if (template.every((level) => level !== anyLevels && !isOpen(level))) {
        keys.add(template.join(separator));
        continue;
      }
      const longest = Math.min(Math.max(depth, template.length) + 1, mostLevels);
      const lengths = template.includes(anyLevels) ? [...Array(longest + 1).keys()] : [template.length];
      for (const chain of chains) {
        if (keys.size > 2 * mostKeys) return { keys: [...keys], isWhole: false };
        for (const length of lengths) {
          let shapes = bounded(shapesOf(template, length, anything));
          for (const { levels } of chain) {
            const wanted = bounded(shapesOf<Single>(levels, length, { prefix: '' }));
            const met = shapes.flatMap((shape) =>
              wanted.map((other) => shape.map((level, index) => narrowed(level, other[index] ?? ''))),
            );
            shapes = bounded(met.filter((shape): shape is string[] => !shape.includes(undefined)));
          }
          for (const shape of shapes) keys.add(shape.join(separator));
        }
        // A URI template says more than its levels do, and is a sample of itself.
        for (const { text } of chain) if (isOpen(text) && this.allows(text, separator)) keys.add(text);
      }
    }
    return { keys: [...keys], isWhole };
  }
}

interface Samples {
  readonly keys: readonly string[];
  /** False if there were too many to give them all. */
  readonly isWhole: boolean;
}
