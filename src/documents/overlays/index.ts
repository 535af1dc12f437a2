import { resolve } from 'node:path';
import type { Config } from '../../config/load';
import { codes } from '../../diagnostics/codes';
import { Diagnostics, reportAgain, silently, type Report } from '../../diagnostics/diagnostics';
import { suggest } from '../../diagnostics/nearest';
import type { Position, SourceFile } from '../../diagnostics/position';
import { realPath, type Boundary } from '../../input/boundary';
import type { Files } from '../../input/files';
import type { Node } from '../../input/nodes';
import { mergePatch, type OverlayFile } from '../../input/patch';
import { Refs } from '../../input/refs';
import { Value } from '../../input/value';
import { placeOf } from '../../shapes';
import { groupBy } from '../../support/collections';
import { listed, quote } from '../../support/text';
import { findDocuments, wouldFind } from '../find';
import { matchEntries, type Unmatched } from './entries';
import { checkOverlay } from './read';

/** One key of `overlays` in the configuration. */
interface Assignment {
  readonly pattern: string;
  readonly at: Position;
  readonly overlays: readonly { path: string; at: Position }[];
  /** The files on disk that the pattern names. */
  readonly found: readonly string[];
}

export interface OverlayInputs {
  readonly files: Files;
  readonly boundary: Boundary;
  /** The paths of the run's documents, each with the path by which the configuration knows it. */
  readonly documents: ReadonlyMap<string, string>;
  readonly report: Report;
}

/** The configuration's overlays. Each replaces the values of a document's file, so all that reads it gets the result. */
export class Overlays {
  /** They are no documents, whatever a folder or a glob finds. */
  readonly paths: ReadonlySet<string>;
  private readonly assignments: readonly Assignment[];
  private readonly patched = new Map<Assignment, SourceFile[]>();
  private readonly laid: OverlayFile[] = [];
  /** They are reported late, because how much they matter depends on whose documents they are about. */
  private readonly mismatches = new Diagnostics();

  constructor(private readonly config: Config) {
    const { root, project } = config;
    const { overlays } = project;
    this.assignments = !overlays
      ? []
      : Array.from(overlays, ([pattern, names]) => ({
          pattern,
          at: placeOf(overlays, pattern),
          overlays: names.map((name, index) => ({ path: realPath(resolve(root, name)), at: placeOf(names, index) })),
          found: findDocuments(pattern, root).paths,
        }));
    this.paths = new Set(this.assignments.flatMap(({ overlays }) => overlays.map(({ path }) => path)));
  }

  /** The files on disk that have an overlay. */
  get targets(): string[] {
    return this.assignments.flatMap(({ found }) => found).filter((path) => !this.paths.has(path));
  }

  /** In the order of the configuration, so that a later overlay wins. */
  apply(inputs: OverlayInputs): void {
    const { files, boundary, report } = inputs;
    for (const assignment of this.assignments) {
      const targets = this.documentsFitting(assignment, inputs);
      this.patched.set(assignment, targets);
      for (const { path, at } of assignment.overlays)
        if (checkOverlay(path, at, files, boundary, report)) this.lay(path, targets, inputs);
    }
  }

  /** Call this once the documents have been read. `isPartial` says that the run may leave out some on purpose. */
  check(isRead: (file: SourceFile) => boolean, isPartial: boolean, report: Report): void {
    for (const mismatch of this.mismatches.sorted()) reportAgain(report, mismatch);
    for (const [{ pattern, at }, targets] of this.patched) {
      if (isPartial || targets.length === 0 || targets.some(isRead)) continue;
      const message = `${quote(pattern)} names no document that this run reads, so its overlay has no effect.`;
      const hint =
        'List the document under "documents" or "references". If your program parses the document itself, give the parser its path as "source".';
      report(codes['ignored-setting'], at, message, hint);
    }
  }

  /** The overlays that patch only such documents. */
  patchingOnly(isSuch: (document: SourceFile) => boolean): SourceFile[] {
    const byPath = groupBy(this.laid, ({ path }) => path);
    return [...byPath.values()].filter((copies) => copies.every(({ document }) => isSuch(document))).flat();
  }

  private documentsFitting({ pattern, at, found }: Assignment, inputs: OverlayInputs): SourceFile[] {
    const { files, boundary, documents, report } = inputs;
    const { root } = this.config;
    // A parsed document need not be on disk, and a document that is only borrowed from need not be in the run.
    const isParsedFit = (path: string, known: string): boolean =>
      found.includes(known) || (files.isAdded(path) && wouldFind(pattern, root, known));
    const paths = new Set([
      ...found.filter((path) => !this.paths.has(path) && !boundary.refuses(path)),
      ...[...documents].filter(([path, known]) => isParsedFit(path, known)).map(([path]) => path),
    ]);
    const loaded = Array.from(paths, (path) => ({ path, ...files.load(path) }));
    const fitting = loaded.flatMap(({ root: node }) =>
      node?.kind === 'map' && node.entries.has('asyncapi') ? node.file : [],
    );
    // A document of the run that cannot be read has its own error.
    if (fitting.length === 0 && !loaded.some(({ path, file }) => file && documents.has(path))) {
      const names = Array.from(documents.values(), (path) => files.displayName(path, root));
      const hint = suggest(pattern, names, "Write the document's path as the key, and the overlay's as its value.");
      report(
        codes['no-documents'],
        at,
        `${quote(pattern)} matches no AsyncAPI document, so its overlay cannot be applied.`,
        hint,
      );
    }
    return fitting;
  }

  private lay(path: string, targets: readonly SourceFile[], { files, boundary }: OverlayInputs): void {
    const { budget } = files;
    const reader = { refs: new Refs(files, boundary), budget, report: silently };
    const matches = targets.map((target) => {
      const [root, overlay] = [files.load(target.path).root as Node, files.loadOverlay(path, target)];
      this.laid.push(overlay.file);
      const patch = new Value(overlay.root, overlay.file.name, { budget, report: this.mismatches.report }, root);
      return { target, root, ...matchEntries(patch, new Value(root, target.name, reader, root)) };
    });
    const missing = matches.flatMap(({ target, unmatched }) => unmatched.map((entry) => ({ ...entry, target })));
    for (const lacking of groupBy(missing, ({ at, subject }) => `${at.offset} ${subject}`).values())
      this.reportUnmatched(lacking, targets.length);
    for (const { target, root, patch } of matches) files.replaceRoot(target.path, mergePatch(root, patch, budget));
  }

  /** One overlay may serve several documents, and an entry then goes to those that have what it names. */
  private reportUnmatched(lacking: readonly (Unmatched & { target: SourceFile })[], targetCount: number): void {
    const names = [...new Set(lacking.map(({ target }) => target.name))];
    const hints = lacking.map(({ hint }) => hint());
    const { at, subject } = lacking[0] as Unmatched;
    const lack = `${listed(names, 'and')} ${names.length > 1 ? 'have' : 'has'} no ${subject}`;
    const hint = hints.find((text) => text.startsWith('Did you mean')) ?? hints[0] ?? '';
    if (names.length === targetCount) this.mismatches.report(codes['unmatched-overlay'], at, `${lack}.`, hint);
    else {
      const message = `${lack}, so this entry patches only the other documents to which the overlay applies.`;
      const fix =
        'None is needed, unless it was renamed there. To make this an error, give that document its own overlay.';
      this.mismatches.report(codes['unmatched-overlay'], at, message, fix, { severity: 'note' });
    }
  }
}
