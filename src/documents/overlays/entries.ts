import { codes } from '../../diagnostics/codes';
import { suggest } from '../../diagnostics/nearest';
import type { Position } from '../../diagnostics/position';
import { refOf, type MapNode, type Node } from '../../input/nodes';
import { isNull } from '../../input/patch';
import type { Value } from '../../input/value';
import { flag } from '../../shapes';
import { own } from '../../support/collections';
import { quote } from '../../support/text';

/** Where a document has things with names, which a generator may rename or drop. `*` stands for any key. */
interface Layout {
  readonly noun?: string;
  readonly inside?: Readonly<Record<string, Layout>>;
}

const each = (noun: string, inside?: Layout['inside']): Layout => ({ inside: { '*': { noun, inside } } });
const channels = each('channel', {
  publish: { noun: 'operation' },
  subscribe: { noun: 'operation' },
  messages: each('message'),
});
const documentLayout: Layout = {
  inside: {
    servers: each('server'),
    channels,
    operations: each('operation'),
    components: { inside: { channels, '*': each('component') } },
  },
};

/** An entry of an overlay that patches or deletes what the document lacks. */
export interface Unmatched {
  readonly at: Position;
  /** Such as `channel "orders"`. */
  readonly subject: string;
  readonly hint: () => string;
}

function hintFor(entry: Value, parent: Value, noun: string): string {
  const isDeletion = entry.written !== undefined && isNull(entry.written);
  const siblings = parent.entries();
  const addressed = siblings.find((sibling) => noun === 'channel' && sibling.get('address').text === entry.key);
  if (addressed)
    return `That is the channel's address, but an overlay must use the channel's key. Write ${quote(addressed.key)}.`;
  const isVerb = (key: string): boolean => key === 'publish' || key === 'subscribe';
  const keys = siblings.map(({ key }) => key).filter((key) => isVerb(key) || !isVerb(entry.key));
  const otherwise = isDeletion
    ? 'If the document is not meant to have it any more, remove this entry.'
    : `To add a new ${noun}, give it "x-infra: { add: true }".`;
  return `${suggest(entry.key, keys, '')} ${otherwise}`.trim();
}

function without(node: MapNode, key: string): MapNode {
  return { ...node, entries: new Map([...node.entries].filter(([other]) => other !== key)) };
}

/** `x-infra.add` speaks of the overlay, so the document never sees it. */
function withoutMark(node: MapNode): MapNode {
  const infra = node.entries.get('x-infra');
  if (infra?.kind !== 'map' || !infra.entries.has('add')) return node;
  if (infra.entries.size === 1) return without(node, 'x-infra');
  return { ...node, entries: new Map(node.entries).set('x-infra', without(infra, 'add')) };
}

/** The channel of an operation is the very one under `channels`, so a patch on the way there would be lost. */
function checkOperation(operation: Value, written: Value): void {
  const patch = operation.get('channel');
  const pointer = written.get('channel').hops[0]?.pointer;
  if (patch.kind !== 'map' || patch.has('$ref') || !pointer) return;
  const message = 'An overlay cannot patch a channel from inside an operation.';
  const hint = `Move these keys to the entry ${quote(pointer.at(-1) ?? '')} under "channels".`;
  patch.report(codes['invalid-overlay'], patch.keyAt, message, hint);
}

/** Parts an overlay into the patch for one document and the entries that fit nothing in it. */
export function matchEntries(overlay: Value, document: Value): { patch: Node; unmatched: Unmatched[] } {
  const unmatched: Unmatched[] = [];
  /** Without `written`, all is new, or behind a broken `$ref` that has its own diagnostic. */
  const match = (patch: Value, written: Value | undefined, { inside }: Layout): Node => {
    const node = patch.written as Node;
    if (node.kind !== 'map' || !inside) return node;
    const parent = written?.isBroken || refOf(node) ? undefined : written;
    const entries = new Map(node.entries);
    for (const entry of patch.entries()) {
      const layout = own(inside, entry.key) ?? own(inside, '*');
      if (!layout || entry.key === '$ref' || (entry.key.startsWith('x-') && !layout.noun)) continue;
      const { noun } = layout;
      const isAdded = noun !== undefined && flag.read(entry.get('x-infra').get('add')) === true;
      const isThere = parent?.has(entry.key) ?? false;
      const subject = `${noun} ${quote(entry.key)}`;
      if (parent && noun && !isThere && !isAdded) {
        unmatched.push({ at: entry.keyAt, subject, hint: () => hintFor(entry, parent, noun) });
        entries.delete(entry.key);
        continue;
      }
      if (isThere && isAdded) {
        const message = `${document.key} has the ${subject} already, so this entry is merged over it.`;
        const hint =
          'If the two are the same thing, remove "add" from this entry. Otherwise give this entry another key.';
        entry.report(codes['unmatched-overlay'], entry.keyAt, message, hint, { severity: 'note' });
      }
      const counterpart = isAdded && !isThere ? undefined : parent?.get(entry.key);
      if (noun === 'operation' && counterpart) checkOperation(entry, counterpart);
      const matched = match(entry, counterpart, layout);
      // A section with nothing left in it must not appear in a document that lacks it.
      if (!noun && !isThere && matched.kind === 'map' && matched.entries.size === 0) entries.delete(entry.key);
      else entries.set(entry.key, noun && matched.kind === 'map' ? withoutMark(matched) : matched);
    }
    return { ...node, entries };
  };
  return { patch: match(overlay, document, documentLayout), unmatched };
}
