import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import type { CompileRequest } from '../../compile';
import { configFileNames, findConfigFile } from '../../config/load';
import { findDocuments } from '../../documents/find';
import { realPath } from '../../input/boundary';
import { Files, isInside } from '../../input/files';
import type { Node } from '../../input/nodes';
import type { Mirror } from './checkout';
import { renamesAmong } from './git';

function titleOf(path: string): string | undefined {
  const child = (node: Node | undefined, key: string): Node | undefined =>
    node?.kind === 'map' ? node.entries.get(key) : undefined;
  const title = child(child(new Files(dirname(path)).load(path).root, 'info'), 'title');
  return title?.kind === 'scalar' ? title.text : undefined;
}

/** The files that an older copy of a folder has and the folder itself has no more, and what became of them. */
export class Vanished {
  private found?: readonly string[];

  constructor(
    private readonly mirror: Mirror,
    private readonly scratch: string,
  ) {}

  get documents(): readonly string[] {
    const { copy } = this.mirror;
    return (this.found ??= findDocuments(copy, copy).paths.filter((path) => this.isGone(path)));
  }

  /** Whether the base has a file at the place of this one of the head. */
  had(path: string): boolean {
    const { original, copy } = this.mirror;
    return !isInside(original, path) || existsSync(join(copy, relative(original, path)));
  }

  /** The earlier paths of documents of the head, by git's measure of likeness, or else by their titles. */
  renames(documents: readonly string[]): Map<string, string> {
    const added = documents.filter((path) => !this.had(path));
    if (added.length === 0) return new Map();
    const renames = renamesAmong(this.documents, added, this.scratch);
    const taken = new Set(renames.values());
    const titles = this.documents.filter((path) => !taken.has(path)).map((path) => ({ path, title: titleOf(path) }));
    for (const path of added.filter((one) => !renames.has(one))) {
      const title = titleOf(path);
      const [match, another] = titles.filter((old) => title !== undefined && old.title === title);
      if (match && !another) renames.set(path, match.path);
    }
    return renames;
  }

  /** The configuration that has moved with these documents, or else the one that git takes for its earlier name. */
  formerConfig(config: string, formerDocuments: Iterable<string>): string | undefined {
    const names = new Set([...configFileNames, basename(config)]);
    for (const document of formerDocuments) {
      const beside = this.foldersAbove(document).flatMap((folder) => [...names].map((name) => join(folder, name)));
      const nearest = beside.find((path) => existsSync(path));
      if (nearest !== undefined && this.isGone(nearest)) return nearest;
    }
    const candidates = this.filesIn(this.mirror.copy).filter(
      (path) => /\.(ya?ml|json)$/i.test(path) && this.isGone(path),
    );
    return renamesAmong(candidates, [realPath(config)], this.scratch).get(realPath(config));
  }

  /**
   * The documents that a shell's glob may have matched in the base. The shell expands it in the head, so we see only
   * the paths that are left, and take a document whose path differs from one of them where a `*` could stand.
   */
  besideNamed(request: CompileRequest, headDirectory: string): string[] {
    const partsOf = (path: string): string[] => relative(request.workingDirectory, path).split(sep);
    const named = (request.documents ?? []).flatMap((name) => {
      const stats = statSync(resolve(headDirectory, name), { throwIfNoEntry: false });
      return stats ? { parts: partsOf(resolve(request.workingDirectory, name)), isFolder: stats.isDirectory() } : [];
    });
    if (named.length === 0) return [];
    const fits = (parts: readonly string[]): boolean =>
      named.some((one) => {
        if (one.isFolder && named.length === 1 && one.parts.length === 1) return false;
        if (one.isFolder ? parts.length <= one.parts.length : parts.length !== one.parts.length) return false;
        const differing = one.parts.flatMap((part, index) => (part === parts[index] ? [] : index));
        if (differing.some((index) => parts[index] === '..' || one.parts[index] === '..')) return false;
        return differing.filter((index) => named.every((other) => other.parts[index] === one.parts[index])).length <= 1;
      });
    // Paths of several depths come from `**` or from find.
    const isDeep = new Set(named.map(({ parts }) => parts.length)).size > 1;
    const shared = named[0]?.parts.findIndex((part, index) => named.some(({ parts }) => parts[index] !== part)) ?? 0;
    const ancestor = resolve(request.workingDirectory, ...(named[0]?.parts.slice(0, shared) ?? []));
    const projects = new Set(
      named.map(({ parts }) => this.projectOf(resolve(request.workingDirectory, ...parts, '_'))),
    );
    projects.add(this.projectOf(join(request.workingDirectory, '_')));
    // A document below a configuration of its own is another project's, unless the run spans projects anyway.
    return this.documents.filter(
      (path) =>
        (fits(partsOf(path)) || (isDeep && isInside(ancestor, path))) &&
        (projects.size > 1 || projects.has(this.projectOf(path))),
    );
  }

  private projectOf(path: string): string | undefined {
    return this.foldersAbove(path).find((folder) => findConfigFile(folder));
  }

  private foldersAbove(path: string): string[] {
    const folder = dirname(path);
    return folder !== path && isInside(this.mirror.copy, folder) ? [folder, ...this.foldersAbove(folder)] : [];
  }

  private isGone(path: string): boolean {
    const { original, copy } = this.mirror;
    return isInside(copy, path) && !existsSync(join(original, relative(copy, path)));
  }

  private filesIn(folder: string): string[] {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = join(folder, entry.name);
      if (!entry.isDirectory()) return entry.isFile() ? path : [];
      return /^(\.git|\.terraform|node_modules|cdktf\.out)$/.test(entry.name) ? [] : this.filesIn(path);
    });
  }
}
