import { getOrAdd } from '../support/collections';
import { anyLevels, type Level } from './topic-filter';

const isLiteral = (level: Level): level is string => typeof level === 'string';

/** The levels whose position is certain. */
function fixedLevels(levels: readonly Level[]): readonly Level[] {
  const end = levels.indexOf(anyLevels);
  return end < 0 ? levels : levels.slice(0, end);
}

/**
 * Narrows thousands of patterns down to the few that are worth comparing with another, by its rarest literal level.
 * What it returns is a superset, to be checked with a `TopicFilter`.
 */
export class TopicIndex<T extends { readonly levels: readonly Level[] }> {
  private readonly byLiteral = new Map<string, T[]>();
  private readonly byPlacedLiteral = new Map<string, T[]>();
  private readonly wildAt = new Map<number, T[]>();
  private readonly openFrom = new Map<number, T[]>();

  constructor(private readonly all: readonly T[]) {
    for (const item of all) {
      const fixed = fixedLevels(item.levels);
      fixed.forEach((level, position) => {
        if (isLiteral(level)) getOrAdd(this.byPlacedLiteral, `${position}/${level}`, () => []).push(item);
        else getOrAdd(this.wildAt, position, () => []).push(item);
      });
      if (fixed.length < item.levels.length) getOrAdd(this.openFrom, fixed.length, () => []).push(item);
      for (const literal of new Set(item.levels.filter(isLiteral)))
        getOrAdd(this.byLiteral, literal, () => []).push(item);
    }
  }

  /** Those that may match a topic which this pattern matches too. */
  mayOverlap(levels: readonly Level[]): readonly T[] {
    let best = { lists: [this.all], size: this.all.length };
    const open: (readonly T[])[] = [];
    fixedLevels(levels).forEach((level, position) => {
      const opening = this.openFrom.get(position);
      if (opening) open.push(opening);
      if (!isLiteral(level)) return;
      const lists = [this.byPlacedLiteral.get(`${position}/${level}`) ?? [], this.wildAt.get(position) ?? [], ...open];
      const size = lists.reduce((sum, list) => sum + list.length, 0);
      if (size < best.size) best = { lists, size };
    });
    return best.lists.flat();
  }

  /** Those of which this pattern may match every topic. */
  mayBeCovered(levels: readonly Level[]): readonly T[] {
    return levels
      .filter(isLiteral)
      .map((literal) => this.byLiteral.get(literal) ?? [])
      .reduce<readonly T[]>((best, list) => (list.length < best.length ? list : best), this.all);
  }
}
