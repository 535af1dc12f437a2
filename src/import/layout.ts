import type { Compilation } from '../compile';
import { groupBy } from '../support/collections';
import type { JsonObject } from '../support/json';
import type { Disagreement, Draft, Shared, Unexpressed } from './draft';
import { expressible } from './expressible';
import { configName, configOf, documentOf } from './files';
import type { OutputFiles } from './output';
import { split, type DraftItem, type Selection } from './selection';

/** The files to write, compiled. */
export interface Layout {
  readonly files: OutputFiles;
  readonly compilation: Compilation;
  /** Those that the files adopt. */
  readonly items: readonly DraftItem[];
  /** What the compiler refused. */
  readonly refused: readonly Unexpressed[];
  readonly disagreements: readonly Disagreement[];
}

/** The items themselves, and what they have in common, by their drafts. */
export function partsOf(items: readonly DraftItem[]): Map<Draft, Shared[]> {
  const byDraft = groupBy(items, ({ draft }) => draft);
  return new Map(Array.from(byDraft, ([draft, own]) => [draft, [draft.shared?.(own) ?? {}, ...own]]));
}

export function settingsOf(items: readonly DraftItem[]): (JsonObject | undefined)[] {
  return [...partsOf(items)].flatMap(([draft, parts]) => [draft, ...parts].map(({ settings }) => settings));
}

/** For comparing: the arguments of an adopted resource may be worked out from what it has, where others are plain. */
export const unadopted = { adopt: false };

/** The documents among the files, and a configuration for them. */
export function withSettings({ files, items }: Pick<Layout, 'files' | 'items'>, settings?: JsonObject): OutputFiles {
  const documents = [...files.keys()].filter((name) => name !== configName);
  return new Map([...files, [configName, configOf([{ documents }, ...settingsOf(items), settings])]]);
}

/** One document for each application. `settings` win over those of the items. */
export function newDocuments(selected: readonly DraftItem[], selection: Selection, settings?: JsonObject): Layout {
  const filesOf = (items: readonly DraftItem[]): OutputFiles => {
    const documents = new Map(
      Array.from(split(items, selection), ([name, own]) => [`${name}.asyncapi.yaml`, documentOf(name, own)]),
    );
    return withSettings({ files: documents, items }, settings);
  };
  return { ...expressible(selected, filesOf), disagreements: [] };
}
