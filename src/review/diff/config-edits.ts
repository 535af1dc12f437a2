import { resolve } from 'node:path';
import { projectFields } from '../../config/shape';
import type { Position } from '../../diagnostics/position';
import { Files } from '../../input/files';
import type { Node } from '../../input/nodes';
import { shortened } from '../../support/text';
import { configPathOf, type Side } from './side';

/** A key of the configuration whose value differs between the base and the head. */
export interface Edit {
  readonly path: readonly string[];
  readonly before?: Node;
  readonly after?: Node;
}

export function configOf({ request }: Side): Node | undefined {
  const path = configPathOf(request);
  return path === undefined ? undefined : new Files(request.workingDirectory).load(path).root;
}

export const entriesIn = (node: Node | undefined): ReadonlyMap<string, Node> =>
  node?.kind === 'map' ? node.entries : new Map();

const mapping = (entries: readonly (readonly [string, string])[]): string =>
  `{${entries.map(([key, text]) => `${JSON.stringify(key)}: ${text}`).join(', ')}}`;

/** YAML on one line. A number keeps its digits as they were typed, as an account's leading zero must. */
export function yamlOf(node: Node | undefined): string {
  if (node?.kind === 'map') return mapping(Array.from(node.entries, ([key, item]) => [key, yamlOf(item)]));
  if (node?.kind === 'list') return `[${node.items.map(yamlOf).join(', ')}]`;
  if (!node || node.value === null) return 'null';
  return typeof node.value === 'string' ? JSON.stringify(node.value) : node.text;
}

export const isWholeEnvironment = ({ path, before, after }: Edit): boolean =>
  path.length === 2 && path[0] === 'environments' && !(before && after);

function editsAt(path: readonly string[], before: Node | undefined, after: Node | undefined): Edit[] {
  if (yamlOf(before) === yamlOf(after)) return [];
  const keys = new Set([...entriesIn(after).keys(), ...entriesIn(before).keys()]);
  if (
    keys.size === 0 ||
    isWholeEnvironment({ path, before, after }) ||
    [before, after].some((node) => node && node.kind !== 'map')
  )
    return [{ path, before, after }];
  return [...keys].flatMap((key) => editsAt([...path, key], entriesIn(before).get(key), entriesIn(after).get(key)));
}

/** The edited settings. The keys that say which documents are read count as edits of the documents. */
export const editsBetween = (before: Node | undefined, after: Node | undefined): Edit[] =>
  editsAt([], before, after).filter(({ path: [key] }) => key !== undefined && !Object.hasOwn(projectFields, key));

export function positionOf({ before, after }: Edit): Position {
  const { file, offset, keyOffset } = (after ?? before) as Node;
  return { file, offset: keyOffset ?? offset };
}

export function describeEdit({ path, before, after }: Edit): string {
  const key = path.join('.');
  const isShown =
    !/secret|password|token|key/i.test(key) && [before, after].every((node) => !node || node.kind === 'scalar');
  const [was, is] = [before, after].map((node) => shortened(yamlOf(node), 80));
  if (!after) return `${key} is removed`;
  if (!before) return isShown ? `${key} is set to ${is}` : `${key} is added`;
  return isShown ? `${key} changes from ${was} to ${is}` : `${key} changes`;
}

/** Nothing is returned for a mapping that was not there before the edits. */
function undone(node: Node | undefined, edits: readonly Edit[], depth: number): string | undefined {
  const here = edits.find(({ path }) => path.length === depth);
  if (here) return here.before && yamlOf(here.before);
  if (edits.length === 0) return node && yamlOf(node);
  const keys = new Set([...entriesIn(node).keys(), ...edits.map(({ path }) => path[depth] ?? '')]);
  const entries = [...keys].flatMap((key) => {
    const text = undone(
      entriesIn(node).get(key),
      edits.filter(({ path }) => path[depth] === key),
      depth + 1,
    );
    return text === undefined ? [] : [[key, text] as const];
  });
  const isEnvironment = depth === 2 && edits[0]?.path[0] === 'environments';
  return entries.length > 0 || isEnvironment ? mapping(entries) : undefined;
}

/** The head's configuration without these edits. Its paths are absolute, so that it can be written to another folder. */
export function withoutEdits(config: Node | undefined, root: string, edits: readonly Edit[]): string {
  const entries = entriesIn(config);
  const textsIn = (node: Node | undefined): string[] =>
    node?.kind === 'list' ? node.items.flatMap((item) => (item.kind === 'scalar' ? item.text : [])) : [];
  const pathsIn = (node: Node | undefined): string[] => textsIn(node).map((path) => resolve(root, path));
  const allowed = entriesIn(entries.get('allowRefs'));
  const project = {
    documents: pathsIn(entries.get('documents')),
    references: pathsIn(entries.get('references')),
    overlays: Object.fromEntries(
      Array.from(entriesIn(entries.get('overlays')), ([pattern, files]) => [resolve(root, pattern), pathsIn(files)]),
    ),
    allowRefs: { folders: [root, ...pathsIn(allowed.get('folders'))], hosts: textsIn(allowed.get('hosts')) },
  };
  const keys = new Set([...entries.keys(), ...edits.map(({ path }) => path[0] ?? '')]);
  const settings = [...keys].flatMap((key) => {
    const text = undone(
      entries.get(key),
      edits.filter(({ path }) => path[0] === key),
      1,
    );
    return text === undefined || Object.hasOwn(projectFields, key) ? [] : [[key, text] as const];
  });
  return mapping([
    ...Object.entries(project).map(([key, value]) => [key, JSON.stringify(value)] as const),
    ...settings,
  ]);
}
