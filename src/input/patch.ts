import { SourceFile } from '../diagnostics/position';
import { LimitExceeded, limits, type Budget } from './limits';
import { refOf, type MapNode, type Node } from './nodes';

/** An overlay as it is laid over one document. Diagnostics point into it, but what it says is that document's word. */
export class OverlayFile extends SourceFile {
  constructor(
    { path, name, text }: SourceFile,
    readonly document: SourceFile,
  ) {
    super(path, name, text);
  }
}

/** The file itself or, for an overlay, the document that it patches. */
export const documentOf = (file: SourceFile): SourceFile => (file instanceof OverlayFile ? file.document : file);

export const isNull = (node: Node): boolean => node.kind === 'scalar' && node.value === null;

/**
 * JSON Merge Patch (RFC 7386), with two rules for `$ref`s. One in the patch replaces what it meets. One in the target
 * keeps the patch until it is followed, so that the patch reaches through it and changes no other user of its target.
 */
export function mergePatch(target: Node | undefined, patch: Node, budget: Budget, depth = 0): Node {
  if (patch.kind !== 'map') return patch;
  if (depth > limits.depth)
    throw new LimitExceeded(
      patch,
      `Values are nested more than ${limits.depth} levels deep.`,
      'Nest the values of the overlay less deeply.',
    );
  const base = target?.kind === 'map' && !refOf(patch) ? target : undefined;
  budget.spend(patch, 1 + patch.entries.size + (base?.entries.size ?? 0));
  const waits = base !== undefined && refOf(base) !== undefined && !patch.entries.has('$ref');
  const entries = new Map(base?.entries);
  for (const [key, change] of patch.entries) {
    if (isNull(change)) entries.delete(key);
    else if (!waits || entries.has(key)) entries.set(key, mergePatch(entries.get(key), change, budget, depth + 1));
  }
  if (!base) return { ...patch, entries };
  return { ...base, entries, patches: [...(base.patches ?? []), patch], unpatched: base.unpatched ?? base };
}

/** Lays the patches of one node over another that takes its place, such as the target of its `$ref`. */
export function withPatchesOf({ patches = [] }: MapNode, node: Node, budget: Budget): Node {
  return patches.reduce((target, patch) => mergePatch(target, patch, budget), node);
}

/** The node as it was written, before any overlay. */
export const unpatched = (node: Node | undefined): Node | undefined => (node?.kind === 'map' && node.unpatched) || node;
