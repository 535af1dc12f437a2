import { groupBy, own, sortedBy } from '../support/collections';
import { matchesWildcard, shortHash } from '../support/text';
import type { Draft, Item } from './draft';

export interface Selection {
  /** Patterns of names. Default: all. */
  readonly only: readonly string[];
  readonly exclude: readonly string[];
  /** The tag whose value names an item's application. */
  readonly splitByTag?: string;
  /** The characters at the first of which a name's prefix ends. */
  readonly splitByPrefix?: string;
}

export interface DraftItem extends Item {
  readonly draft: Draft;
}

/** A pattern fits a name, or an id such as `sqs:orders`. */
export function selects({ only, exclude }: Selection, ...names: string[]): boolean {
  const fits = (pattern: string): boolean => names.some((name) => matchesWildcard(pattern, name));
  return (only.length === 0 || only.some(fits)) && !exclude.some(fits);
}

/** The chosen items and all that they need, in the order of `all`. */
export function withNeeds<I extends Item>(chosen: Iterable<I>, all: readonly I[]): I[] {
  const byId = new Map(all.map((item) => [item.id, item]));
  // A set's iterator reaches what is added on the way.
  const found = new Set(chosen);
  for (const { needs = [] } of found) for (const needed of needs.flatMap((id) => byId.get(id) ?? [])) found.add(needed);
  return all.filter((item) => found.has(item));
}

function groupOf({ name, tags }: Item, { splitByTag, splitByPrefix = '' }: Selection): string | undefined {
  const end = name.split('').findIndex((character) => splitByPrefix.includes(character));
  const tagged = splitByTag === undefined ? undefined : own(tags, splitByTag);
  return tagged || (end > 0 ? name.slice(0, end) : undefined);
}

/** It is also the name of a file, on any system. */
function applicationName(group: string): string {
  const words = group.toLowerCase().match(/[a-z0-9]+/g) ?? [];
  return words.join('-').slice(0, 55).replace(/-$/, '') || `application-${shortHash(group)}`;
}

/** By application. What has no such tag or prefix goes to one that is called after its platform. */
export function split(items: readonly DraftItem[], selection: Selection): Map<string, DraftItem[]> {
  const prefixes = new Set(items.map((item) => groupOf(item, { ...selection, splitByTag: undefined })));
  // The queue `billing` belongs with `billing-dlq`.
  const otherwise = ({ name, draft }: DraftItem): string => (prefixes.has(name) ? name : draft.platform);
  const groups = groupBy(items, (item) => applicationName(groupOf(item, selection) ?? otherwise(item)));
  return new Map(sortedBy(groups, ([name]) => name));
}
