import { sortedBy, sortedUnique } from './collections';
import { matchesWildcard } from './text';

const hasWildcard = (pattern: string): boolean => pattern.includes('*');

/** Names with `*` for any text. An imported project lists thousands of exact ones, so those are looked up. */
export class Patterns {
  private readonly exact: ReadonlySet<string>;
  private readonly wild: readonly string[];

  constructor(patterns: Iterable<string>) {
    const all = [...patterns];
    this.exact = new Set(all.filter((pattern) => !hasWildcard(pattern)));
    this.wild = all.filter(hasWildcard);
  }

  /** Those that fit one of the names, the weakest first. A longer pattern wins, and one without `*` above all. */
  fitting(names: readonly string[]): string[] {
    const byLength = (patterns: readonly string[]): string[] =>
      sortedBy(patterns, (pattern) => String(pattern.length).padStart(4) + pattern);
    return [
      ...byLength(this.wild.filter((pattern) => names.some((name) => matchesWildcard(pattern, name)))),
      ...byLength(sortedUnique(names.filter((name) => this.exact.has(name)))),
    ];
  }
}

export const fitsAny = (pattern: string, names: ReadonlySet<string>): boolean =>
  hasWildcard(pattern) ? [...names].some((name) => matchesWildcard(pattern, name)) : names.has(pattern);
