import { dirname, join } from 'node:path';
import { codes } from '../../diagnostics/codes';
import { silently, type Report } from '../../diagnostics/diagnostics';
import { startOf } from '../../diagnostics/position';
import type { Boundary } from '../../input/boundary';
import { decode } from '../../input/decode';
import { isUrl, type Files } from '../../input/files';
import { Refs } from '../../input/refs';
import { Value } from '../../input/value';
import { withChanges } from './changes';
import { sourceOf, type ParsedDocument, type ParsedSource } from './source';

export type { ParsedDocument } from './source';

/** A file, folder or glob, or a document that the official parser has parsed. */
export type NamedDocument = string | ParsedDocument;

/** The parsed documents among those that a run names. Each stands in for a file, whether or not that exists. */
export class ParsedDocuments {
  private readonly sources: (ParsedSource & { name: string })[] = [];

  constructor(
    named: readonly NamedDocument[],
    private readonly workingDirectory: string,
    report: Report,
  ) {
    for (const [index, document] of named.entries()) {
      if (typeof document === 'string' || named.indexOf(document) < index) continue;
      const [name, source] = [`documents[${index}]`, sourceOf(document, workingDirectory)];
      if (source) this.sources.push({ ...source, name });
      else {
        const hint = 'Pass the "document" that the parser returns. If that is undefined, its "diagnostics" say why.';
        report(codes['not-asyncapi'], startOf(name), 'This is neither a path nor a parsed AsyncAPI document.', hint);
      }
    }
  }

  /** The folders that the parser was pointed at. */
  get folders(): string[] {
    return this.sources.flatMap(({ path }) => (path === undefined || isUrl(path) ? [] : dirname(path)));
  }

  /** Whether one of them cannot be told by its path. */
  get lackSource(): boolean {
    return this.sources.some(({ path }) => path === undefined);
  }

  /**
   * Adds the documents to `files`, and gives their paths, each with that of its source. One with no `source` stands
   * in for the file among `others` that has its text, which would otherwise be read as a second document.
   */
  addTo(files: Files, boundary: Boundary, others: readonly string[]): Map<string, string> {
    const added = new Map<string, ParsedSource & { own: string }>();
    for (const source of this.sources) {
      const { text } = decode(Buffer.from(source.text));
      const hasText = (path: string): boolean => !boundary.refuses(path) && files.load(path).file?.text === text;
      const own = source.path ?? others.find(hasText) ?? join(this.workingDirectory, source.name);
      // Two documents may have one source, as when a program fills in a template twice.
      const path = added.has(own) ? `${own} (${source.name})` : own;
      files.add(path, text);
      added.set(path, { ...source, own });
    }
    // Only now that all are there, because they may refer to one another.
    const reader = { refs: new Refs(files, boundary), budget: files.budget, report: silently };
    const changed = [...added].flatMap(([path, { data, isOriginal }]) => {
      const { root } = files.load(path);
      return root && isOriginal ? [{ path, root: withChanges(new Value(root, '', reader, root), data) }] : [];
    });
    for (const { path, root } of changed) files.replaceRoot(path, root);
    return new Map(Array.from(added, ([path, { own }]) => [path, own]));
  }
}
