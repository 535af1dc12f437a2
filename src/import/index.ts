import { join, resolve } from 'node:path';
import { codes } from '../diagnostics/codes';
import { Diagnostics, fails, type Diagnostic, type Report } from '../diagnostics/diagnostics';
import { importCodes } from '../diagnostics/import-codes';
import { SourceFile, startOf, type Position } from '../diagnostics/position';
import { getOrAdd, groupBy, sortedUnique } from '../support/collections';
import { counted, listed, quote, withoutUrlSecrets } from '../support/text';
import type { Disagreement, Draft, Item, Unexpressed } from './draft';
import { expressible, subjectOf } from './expressible';
import { configName, configOf, documentOf } from './files';
import { inTheWay, writeAll, type OutputFiles } from './output';
import { readers } from './readers';
import { selects, split, withNeeds, type PlatformItem, type Selection } from './selection';
import { openSource, UnusableSource, type ReadContext, type Source, type SourceReader } from './source';

export interface ImportRequest extends Selection {
  readonly workingDirectory: string;
  readonly sources: readonly string[];
  readonly out: string;
  readonly progress: (step: string) => void;
}

export interface Imported {
  /** As the user would type them. */
  readonly written: readonly string[];
  readonly items: readonly PlatformItem[];
  readonly unexpressed: readonly Unexpressed[];
  readonly disagreements: readonly Disagreement[];
  /** The addresses to take out of the Terraform configuration that had the items. */
  readonly removed: readonly string[];
}

function readerOf(source: Source): SourceReader {
  const reader = readers.find((each) => each.recognises(source));
  if (reader) return reader;
  const problem = source.text === undefined ? 'There is no such file.' : 'This is nothing that can be imported.';
  throw new UnusableSource(source, problem, `A source is ${listed(readers.map(({ description }) => description))}.`);
}

async function readSources({ sources, workingDirectory }: ImportRequest, context: ReadContext): Promise<Draft[]> {
  const attempt = async (step: () => unknown): Promise<void> => {
    try {
      await step();
    } catch (error) {
      if (!(error instanceof UnusableSource)) throw error;
      context.report(importCodes['unusable-source'], error.source.at, error.message, error.hint);
    }
  };
  const byReader = new Map<SourceReader, Source[]>();
  for (const word of new Set(sources)) {
    await attempt(() => {
      const source = openSource(word, workingDirectory, context.report);
      getOrAdd(byReader, readerOf(source), () => []).push(source);
    });
  }
  const drafts: Draft[] = [];
  for (const [reader, own] of byReader) await attempt(async () => drafts.push(...(await reader.read(own, context))));
  return drafts;
}

function itemsOf(drafts: readonly Draft[], at: Position, report: Report): PlatformItem[] {
  const all = drafts.flatMap(({ platform, items }) => items.map((item) => ({ ...item, platform })));
  const twice = [...groupBy(all, ({ id }) => id).values()].flatMap((group) => group.slice(1, 2)).map(subjectOf);
  if (twice.length > 0) {
    const message = `More than one source has ${listed(twice, 'and')}.`;
    report(importCodes['unusable-source'], at, message, 'Import each into a folder of its own.');
  }
  return all;
}

function refuseToOverwrite({ workingDirectory, out }: ImportRequest, names: Iterable<string>, report: Report): void {
  for (const name of inTheWay(resolve(workingDirectory, out), names)) {
    const hint = 'Name another folder with --out, or move the file away.';
    report(importCodes['output-exists'], startOf(join(out, name)), 'This file exists, so nothing was written.', hint);
  }
}

/** A diagnostic of the files that were compiled aside, with the names that they have in the output folder. */
function relocated(diagnostic: Diagnostic, { workingDirectory, out }: ImportRequest, files: OutputFiles): Diagnostic {
  const moved = ({ file, offset }: Position): Position => {
    if (!files.has(file.name)) return { file, offset };
    const name = join(out, file.name);
    return { file: new SourceFile(resolve(workingDirectory, name), name, file.text), offset };
  };
  const related = diagnostic.related.map((each) => ({ ...each, at: moved(each.at) }));
  return { ...diagnostic, at: moved(diagnostic.at), related };
}

async function importInto(request: ImportRequest, found: Diagnostics): Promise<Imported | undefined> {
  const { report } = found;
  const { progress, out } = request;
  const hasFailed = (): boolean => fails(found.sorted());
  refuseToOverwrite(request, [], report);
  if (hasFailed()) return undefined;
  const drafts = await readSources(request, { report, progress, selects: (name) => selects(request, name) });
  const all = itemsOf(drafts, startOf(out), report);
  if (hasFailed()) return undefined;

  const selected = withNeeds(
    all.filter(({ name, id }) => selects(request, name, id)),
    all,
  );
  const filesOf = (items: readonly PlatformItem[]): OutputFiles => {
    const documents = new Map(
      Array.from(split(items, request), ([name, own]) => [`${name}.asyncapi.yaml`, documentOf(name, own)]),
    );
    const inUse = drafts.filter((draft) => items.some(({ platform }) => platform === draft.platform));
    const settings = [...inUse, ...items].map((each: Draft | Item) => each.settings);
    return new Map([...documents, [configName, configOf([{ documents: [...documents.keys()] }, ...settings])]]);
  };
  progress(`Checking ${counted(selected.length, 'topic or queue', 'topics and queues')}`);
  const { items, refused, compilation } = expressible(selected, filesOf);
  const unexpressed = [
    ...refused,
    ...items.flatMap((item) => item.unexpressed ?? []),
    ...drafts.flatMap((draft) => draft.unexpressed).filter(({ name }) => name === undefined || selects(request, name)),
  ].map(({ subject, reason }) => ({ subject: withoutUrlSecrets(subject), reason: withoutUrlSecrets(reason) }));
  const result = { written: [], items, unexpressed, disagreements: [], removed: [] };
  if (items.length === 0) {
    const hint = all.length > selected.length ? 'Check the patterns of --only and --exclude.' : 'Check the sources.';
    report(importCodes['nothing-to-import'], startOf(out), 'There is no topic, exchange or queue to import.', hint);
    return result;
  }

  const files = filesOf(items);
  for (const diagnostic of compilation.diagnostics.filter(({ severity }) => severity !== 'note'))
    found.add(relocated(diagnostic, request, files));
  refuseToOverwrite(request, files.keys(), report);
  if (hasFailed()) return undefined;
  try {
    writeAll(resolve(request.workingDirectory, out), files);
  } catch (error) {
    const message = `${quote(out)} cannot be written: ${(error as NodeJS.ErrnoException).code}.`;
    report(codes['unwritable-output'], startOf(out), message, 'Name another folder with --out.');
    return undefined;
  }
  return {
    ...result,
    written: Array.from(files.keys(), (name) => join(out, name)),
    removed: sortedUnique(items.flatMap(({ formerAddresses = [] }) => formerAddresses)),
  };
}

/** Reads what exists, and writes documents and a configuration that adopt it. After an error, nothing is written. */
export async function importSources(
  request: ImportRequest,
): Promise<{ imported?: Imported; diagnostics: Diagnostic[] }> {
  const found = new Diagnostics();
  return { imported: await importInto(request, found), diagnostics: found.sorted() };
}
