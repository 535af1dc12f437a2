import { nodeFrom, refOf, type Node, type ScalarNode } from '../../input/nodes';
import type { Value } from '../../input/value';
import { getOrAdd } from '../../support/collections';
import { isJsonObject, type Json, type JsonObject } from '../../support/json';
import { withTraits } from '../reading';
import { isParserKey, withRefs, writtenEntries } from './data';

/** The parser's YAML library folds long lines in its own way, and its data has been through JSON. */
function isSameScalar({ text, value }: ScalarNode, data: Json): boolean {
  if (JSON.stringify(value) === JSON.stringify(data) || text === data) return true;
  const isWrapped = typeof data === 'string' && (text.includes('\n') || data.includes('\n'));
  return isWrapped && text.replace(/\s/g, '') === data.replace(/\s/g, '');
}

/** The keys beside a `$ref`, which the parser drops and we keep. */
function siblingsOf({ written, hops }: Value): [string, Node][] {
  return [written, ...hops.map(({ node }) => node)]
    .flatMap((node) => (node?.kind === 'map' && refOf(node) ? [...node.entries] : []))
    .filter(([key]) => key !== '$ref');
}

/** The parser leaves some `$ref`s, such as circular ones, as they are or as marks of its own. */
function isLeftUnresolved({ written, hops }: Value, data: Json | undefined): boolean {
  if (typeof data === 'string') return data.startsWith('$ref:$');
  if (!isJsonObject(data) || typeof data.$ref !== 'string') return false;
  const pointer = data.$ref.split('#')[1];
  return [written, ...hops.map(({ node }) => node)].some((node) => {
    const ref = node && refOf(node);
    return ref !== undefined && ref.text.split('#')[1] === pointer;
  });
}

/** Tells whether the parser's data is still what the parser made of a place in the text. */
class Comparison {
  private readonly results = new Map<Json, Map<Node, boolean>>();

  constructor(private readonly major: 2 | 3) {}

  agrees(value: Value, data: Json | undefined): boolean {
    const { written, node } = value;
    const ref = written && refOf(written);
    if (ref && isLeftUnresolved(value, data)) return true;
    // A borrowed channel stays a $ref even if we cannot follow it: written out, it would become this document's own.
    if (value.isBroken) return /^[^#]+#\/channels\/[^/]+$/.test(ref?.text ?? '');
    if (!written || !node || data === undefined) return !value.exists && (data ?? null) === null;
    if (node.kind === 'scalar') return isSameScalar(node, data);
    const known = getOrAdd(this.results, data, () => new Map<Node, boolean>());
    return getOrAdd(known, written, () => {
      // A circular schema comes back here, and agrees unless another of its parts does not.
      known.set(written, true);
      if (node.kind === 'list') {
        const items = value.items();
        return (
          Array.isArray(data) &&
          data.length === items.length &&
          items.every((item, index) => this.agrees(item, data[index] as Json))
        );
      }
      if (!isJsonObject(data)) return false;
      const target = value.holding(value.hops.at(-1)?.node ?? node);
      // The parser applies traits in most places, unless it is told not to.
      const hasTraits = target.get('traits').kind === 'list';
      return (hasTraits && this.entriesAgree(withTraits(target, this.major), data)) || this.entriesAgree(target, data);
    });
  }

  private entriesAgree(value: Value, data: JsonObject): boolean {
    // A file that the parser wrote holds a converted schema beside the original, and the data holds both too.
    const entries = value.has('x-parser-original-payload') ? new Map(Object.entries(data)) : writtenEntries(data);
    const keys = new Set([...value.entries().map(({ key }) => key), ...entries.keys()]);
    return [...keys].every((key) => isParserKey(key) || this.agrees(value.get(key), entries.get(key)));
  }
}

/**
 * The document as it was written, with the parser's data wherever that differs: where a program changed it after
 * parsing, and where the parser followed a `$ref` that we cannot. A change is placed at what it replaces.
 */
export function withChanges(document: Value, root: JsonObject): Node {
  const comparison = new Comparison(String(root.asyncapi).startsWith('2') ? 2 : 3);
  /** `tree` is `data` with its `$ref`s put back. */
  const merge = (value: Value, data: Json | undefined, tree: Json): Node => {
    if (value.written && comparison.agrees(value, data)) return value.written;
    const place = { file: value.at.file, offset: value.at.offset, keyOffset: value.node?.keyOffset };
    if (Array.isArray(tree) && Array.isArray(data)) {
      const items = value.items();
      const itemAt = (index: number): Value => items[index] ?? value.holding(undefined);
      return {
        kind: 'list',
        ...place,
        items: (tree as Json[]).map((item, index) => merge(itemAt(index), data[index] as Json, item)),
      };
    }
    if (!isJsonObject(tree) || !isJsonObject(data)) return nodeFrom(tree, place);
    const children = writtenEntries(data);
    const entries = new Map(siblingsOf(value));
    for (const [key, child = null] of Object.entries(tree)) {
      // The pointer is into this document, even where it replaces something in another file.
      if (key === '$ref') entries.set(key, nodeFrom(child, place.file === document.at.file ? place : document.at));
      else if (!entries.has(key)) entries.set(key, merge(value.get(key), children.get(key), child));
    }
    return { kind: 'map', ...place, entries };
  };
  return merge(document, root, withRefs(root));
}
