import { resolve } from 'node:path';
import type { Config } from '../config/load';
import { codes } from '../diagnostics/codes';
import { reportAgain, type Report } from '../diagnostics/diagnostics';
import { startOf, type Position } from '../diagnostics/position';
import { Boundary, realPath } from '../input/boundary';
import { isInside, type Files } from '../input/files';
import type { Node } from '../input/nodes';
import { Refs } from '../input/refs';
import { placeOf, type PlacedList } from '../shapes';
import { sortedBy } from '../support/collections';
import { quote } from '../support/text';
import { findDocuments } from './find';
import { Overlays } from './overlays';
import { ParsedDocuments, type NamedDocument } from './parsed';

export interface Document {
  readonly root: Node;
  readonly provisioned: boolean;
  /** The configuration provisions it, but the command line names others. */
  readonly isLeftOut?: boolean;
}

export interface OpenedDocuments {
  readonly documents: readonly Document[];
  readonly refs: Refs;
  readonly overlays: Overlays;
  /** Documents are named by their paths, so the run may leave out some that the configuration knows. */
  readonly isPartial: boolean;
}

interface Source {
  readonly pattern: string;
  readonly base: string;
  readonly at: Position;
  readonly provisioned: boolean;
  /** It may match nothing. */
  readonly isOptional?: boolean;
}

/** Documents named on the command line are provisioned. The configured ones are then references, so names still resolve. */
function sourcesOf(named: readonly NamedDocument[], { root, project }: Config, workingDirectory: string): Source[] {
  const configured = (
    patterns: PlacedList<string> | undefined,
    rest: Pick<Source, 'provisioned' | 'isOptional'>,
  ): Source[] =>
    patterns?.map((pattern, index) => ({ pattern, base: root, at: placeOf(patterns, index), ...rest })) ?? [];
  return [
    ...named
      .filter((document) => typeof document === 'string')
      .map((pattern) => ({ pattern, base: workingDirectory, at: startOf(pattern), provisioned: true })),
    ...configured(project.documents, { provisioned: named.length === 0, isOptional: named.length > 0 }),
    ...configured(project.references, { provisioned: false }),
  ];
}

/** Finds, parses and patches the documents of a run, and draws the boundary for their `$ref`s. */
export function openDocuments(
  named: readonly NamedDocument[],
  config: Config,
  workingDirectory: string,
  files: Files,
  report: Report,
): OpenedDocuments {
  const sources = sourcesOf(named, config, workingDirectory);
  if (named.length === 0 && !sources.some(({ provisioned }) => provisioned)) {
    const hint =
      'Name files, folders or globs on the command line, or list them under "documents" in asyncapi-tf.yaml.';
    report(codes['no-documents'], startOf('asyncapi-tf.yaml'), 'No documents were given.', hint);
  }
  const overlays = new Overlays(config);
  const found = sources.map((source) => {
    const { paths, folder } = findDocuments(source.pattern, source.base);
    return { ...source, folder, paths: paths.filter((path) => !overlays.paths.has(path)) };
  });
  const parsed = new ParsedDocuments(named, workingDirectory, report);
  // Whoever runs the command may point it outside the root. A symbolic link, which a pull request can add, may not.
  const pointedAt = [...found.map(({ folder }) => folder), ...parsed.folders].filter(
    (folder) => !isInside(config.root, folder),
  );
  const { folders = [], hosts = [] } = config.project.allowRefs ?? {};
  const boundary = new Boundary(
    [config.root, ...pointedAt, ...folders.map((folder) => resolve(config.root, folder))],
    hosts,
  );

  const foundPaths = [...new Set(found.flatMap(({ paths }) => paths))];
  files.checkSizes(foundPaths);
  const documents = new Map<string, Document | undefined>();
  const parsedPaths = parsed.addTo(files, boundary, [...foundPaths, ...overlays.targets]);
  for (const path of parsedPaths.keys()) {
    const { root, problems } = files.load(path);
    for (const problem of problems) reportAgain(report, problem);
    documents.set(path, root && { root, provisioned: true });
  }
  for (const { pattern, paths, at, provisioned, isOptional } of found) {
    if (paths.length === 0 && !isOptional) {
      const hint =
        'Check the path. A document is a .yaml, .yml or .json file that has an "asyncapi" version and is not listed as an overlay.';
      report(codes['no-documents'], at, `${quote(pattern)} holds no AsyncAPI document.`, hint);
    }
    for (const path of paths.filter((candidate) => !documents.has(candidate))) {
      const refusal = boundary.refuses(realPath(path));
      if (refusal)
        report(codes['forbidden-ref'], at, `${quote(pattern)} leads to a file that ${refusal.reason}.`, refusal.hint);
      const { root, failure, problems = [] } = refusal ? {} : files.load(path);
      if (failure && !isOptional) {
        report(
          codes['unreadable-file'],
          at,
          `${quote(files.displayName(path))} cannot be read: ${failure}.`,
          'Correct the path.',
        );
      }
      for (const problem of problems) if (provisioned || !root) reportAgain(report, problem);
      documents.set(path, root && { root, provisioned, isLeftOut: isOptional });
    }
  }
  const knownAs = new Map(Array.from(documents.keys(), (path) => [path, parsedPaths.get(path) ?? path]));
  overlays.apply({ files, boundary, documents: knownAs, report });
  return {
    documents: sortedBy(documents, ([path]) => path).flatMap(([path, document]) =>
      document ? { ...document, root: files.load(path).root ?? document.root } : [],
    ),
    refs: new Refs(files, boundary),
    overlays,
    isPartial: named.length > 0 && !parsed.lackSource,
  };
}
