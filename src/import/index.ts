import { existsSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { codes } from '../diagnostics/codes';
import { Diagnostics, fails, type Diagnostic, type Report } from '../diagnostics/diagnostics';
import { importCodes } from '../diagnostics/import-codes';
import { suggest } from '../diagnostics/nearest';
import { SourceFile, startOf, type Position } from '../diagnostics/position';
import { findDocuments } from '../documents/find';
import type { FlowNode } from '../flow/graph';
import { groupBy } from '../support/collections';
import { counted, matchesWildcard, quote, withoutUrlSecrets } from '../support/text';
import type { Disagreement, Draft, Unexpressed } from './draft';
import { flowOf, overlaysFor, type ExistingDocuments } from './existing-documents';
import { newDocuments, partsOf, unadopted, type Layout } from './layout';
import { inTheWay, writeAll, type OutputFiles } from './output';
import { checkAgreement, readSources } from './reading';
import { selects, withNeeds, type DraftItem, type Selection } from './selection';
import { removedBlocks } from './state-release';

export interface ImportRequest extends Selection, ExistingDocuments {
  readonly sources: readonly string[];
  readonly vhost?: string;
  /** Whatever is listed is also a warning. */
  readonly isStrict?: boolean;
  readonly progress: (step: string) => void;
}

export interface Imported {
  /** As the user would type them. */
  readonly written: readonly string[];
  readonly items: readonly DraftItem[];
  readonly unexpressed: readonly Unexpressed[];
  readonly disagreements: readonly Disagreement[];
  /** For each Terraform state, the blocks that make its configuration let go of the items. */
  readonly removed: readonly { readonly state: string; readonly terraform: string }[];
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
    const name = files.has(file.name)
      ? join(out, file.name)
      : relative(workingDirectory, resolve(workingDirectory, file.path));
    return { file: new SourceFile(resolve(workingDirectory, name), name, file.text), offset };
  };
  const related = diagnostic.related.map((each) => ({ ...each, at: moved(each.at) }));
  return { ...diagnostic, at: moved(diagnostic.at), related };
}

function unexpressedIn({ items, refused }: Layout, drafts: readonly Draft[], selection: Selection): Unexpressed[] {
  return [
    ...refused,
    ...[...partsOf(items).values()].flat().flatMap(({ unexpressed = [] }) => unexpressed),
    ...drafts
      .flatMap((draft) => draft.unexpressed)
      .filter(({ name }) => name === undefined || selects(selection, name)),
  ].map(({ subject, reason }) => ({ subject: withoutUrlSecrets(subject), reason: withoutUrlSecrets(reason) }));
}

function checkPatterns({ only, out }: ImportRequest, drafts: readonly Draft[], report: Report): void {
  const names = drafts.flatMap(({ items, unexpressed }) => [
    ...items.flatMap(({ name, id }) => [name, id]),
    ...unexpressed.flatMap(({ name }) => name ?? []),
  ]);
  for (const pattern of only.filter((each) => !names.some((name) => matchesWildcard(each, name))))
    report(
      importCodes['unused-pattern'],
      startOf(out),
      `--only ${quote(pattern)} fits nothing.`,
      suggest(pattern, names),
    );
}

function checkTag({ splitByTag: tag, out }: ImportRequest, items: readonly DraftItem[], report: Report): void {
  const known = items.flatMap(({ tags = {} }) => Object.keys(tags));
  if (tag === undefined || known.includes(tag)) return;
  const hint = suggest(tag, known, 'Split by a prefix instead. RabbitMQ and Kafka have no tags.');
  report(importCodes['unused-pattern'], startOf(out), `Nothing has the tag ${quote(tag)} of --split-by-tag.`, hint);
}

/** Checked here, because the compiler would name them from a folder that the user never sees. */
function checkDocuments({ documents, workingDirectory }: ImportRequest, report: Report): void {
  for (const pattern of documents.filter((each) => !findDocuments(each, workingDirectory).paths.some(existsSync))) {
    const message = `--documents ${quote(pattern)} names no AsyncAPI document.`;
    report(codes['no-documents'], startOf(pattern), message, 'Correct the path.');
  }
}

function removedFor(items: readonly DraftItem[]): Imported['removed'] {
  return [...groupBy(partsOf(items), ([draft]) => draft.state)].flatMap(([state, drafts]) => {
    const addresses = drafts.flatMap(([, parts]) => parts.flatMap(({ formerAddresses = [] }) => formerAddresses));
    const terraform = state && removedBlocks(state.rows, new Set(addresses));
    return state && terraform ? { state: state.name, terraform } : [];
  });
}

function write(request: ImportRequest, files: OutputFiles, report: Report): void {
  const { workingDirectory, out } = request;
  try {
    writeAll(resolve(workingDirectory, out), files);
  } catch (error) {
    const message = `${quote(out)} cannot be written: ${(error as NodeJS.ErrnoException).code}.`;
    report(codes['unwritable-output'], startOf(out), message, 'Name another folder with --out.');
  }
}

async function importInto(request: ImportRequest, found: Diagnostics): Promise<Imported | undefined> {
  const { report } = found;
  const { sources, workingDirectory, progress, vhost, out } = request;
  const hasFailed = (): boolean => fails(found.sorted());
  refuseToOverwrite(request, [], report);
  checkDocuments(request, report);
  if (hasFailed()) return undefined;
  const hasDocuments = request.documents.length > 0;
  const documented = hasDocuments ? flowOf(request) : undefined;
  const context = { report, progress, vhost, documented, selects: (...names: string[]) => selects(request, ...names) };
  const drafts = await readSources(sources, workingDirectory, context);
  checkAgreement(drafts, startOf(out), report);
  if (hasFailed()) return undefined;

  const all = drafts.flatMap((draft) => draft.items.map((item) => ({ ...item, draft })));
  const selected = withNeeds(
    all.filter(({ name, id }) => selects(request, name, id)),
    all,
  );
  progress(`Checking ${counted(selected.length, 'topic or queue', 'topics and queues')}`);
  const running = newDocuments(selected, request, hasDocuments ? unadopted : undefined);
  if (running.items.length === 0) {
    const hint = 'Check the sources, and any --only, --exclude or --vhost.';
    report(importCodes['nothing-to-import'], startOf(out), 'There is no topic, exchange or queue to import.', hint);
    const unexpressed = unexpressedIn(running, drafts, request);
    return { written: [], items: [], unexpressed, disagreements: [], removed: [] };
  }
  checkPatterns(request, drafts, report);
  checkTag(request, running.items, report);
  const covers = ({ platform, name, id }: FlowNode): boolean =>
    drafts.some((draft) => draft.platform === platform) && selects(request, name, id);
  const layout = hasDocuments ? overlaysFor(request, running, covers) : running;
  const { files, compilation, items, disagreements } = layout;
  for (const diagnostic of compilation.diagnostics.filter(({ severity }) => severity !== 'note'))
    found.add(relocated(diagnostic, request, files));
  refuseToOverwrite(request, files.keys(), report);
  if (!hasFailed()) write(request, files, report);
  if (hasFailed()) return undefined;

  const unexpressed = unexpressedIn(layout, drafts, request);
  if (request.isStrict && unexpressed.length + disagreements.length > 0) {
    const message = `The files were written, with ${counted(unexpressed.length, 'thing')} not expressed and ${counted(disagreements.length, 'disagreement')}.`;
    report(importCodes['incomplete-import'], startOf(out), message, 'Read the lists before you apply.');
  }
  const written = Array.from(files.keys(), (name) => join(out, name));
  return { written, items, unexpressed, disagreements, removed: removedFor(items) };
}

/** Reads what exists, and writes documents and a configuration that adopt it. After an error, nothing is written. */
export async function importSources(
  request: ImportRequest,
): Promise<{ imported?: Imported; diagnostics: Diagnostic[] }> {
  const found = new Diagnostics();
  return { imported: await importInto(request, found), diagnostics: found.sorted() };
}
