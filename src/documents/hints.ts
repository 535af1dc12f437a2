import type { Diagnostic } from '../diagnostics/diagnostics';
import type { Node } from '../input/nodes';
import { getOrAdd, own } from '../support/collections';
import { isJsonObject, type Json } from '../support/json';
import { quote } from '../support/text';
import type { Application, Channel, Operation } from './model';

const isPlain = (text: string): boolean =>
  /^[A-Za-z_][\w./-]*$/.test(text) && !/^(true|false|null|yes|no|on|off|y|n)$/i.test(text);

const scalar = (text: string): string => (isPlain(text) ? text : JSON.stringify(text));

const pairs = (data: Readonly<Record<string, Json | undefined>>): string =>
  Object.entries(data)
    .flatMap(([key, item]) => (item === undefined ? [] : `${scalar(key)}: ${flow(item)}`))
    .join(', ');

/** YAML on one line, which is all that a hint has. */
function flow(data: Json): string {
  if (isJsonObject(data)) return `{ ${pairs(data)} }`;
  if (typeof data === 'string') return scalar(data);
  return typeof data === 'object' && data !== null ? `[${data.map(flow).join(', ')}]` : String(data);
}

/** The keys that lead to it from the root of its document. */
function pathOf(subject: Channel | Operation): string[] {
  if (!('action' in subject)) return ['channels', subject.key];
  const { channel, action, id } = subject;
  const { major, isFlipped = false } = channel.application;
  if (major === 3) return ['operations', id];
  return ['channels', channel.key, (action === 'send') === isFlipped ? 'publish' : 'subscribe'];
}

/**
 * The clause of a hint that gives the lines for a binding. A generated document is overwritten, so for one they are
 * the lines of its overlay.
 */
export function addToBinding(subject: Channel | Operation, protocol: string, fields: Json): string {
  const isOperation = 'action' in subject;
  const { generator } = (isOperation ? subject.channel : subject).application;
  const bindings = { bindings: { [protocol]: fields } };
  if (generator === undefined) {
    const place = isOperation ? `operation ${quote(subject.id)}` : `channel ${quote(subject.key)}`;
    return `add \`${pairs(bindings)}\` to ${place}`;
  }
  const patch = pathOf(subject).reduceRight<Record<string, Json>>((inner, key) => ({ [key]: inner }), bindings);
  return `add \`${pairs(patch)}\` to the document's overlay`;
}

/** A generated document gets no invented queue, and whoever has deployed one must hear that before applying. */
export const losesInvented = (name: string): string =>
  `If ${quote(name)} is deployed, the next apply deletes it with its messages.`;

/** By the offset of each key and value, the keys of the innermost mapping there that an overlay can merge into. */
function mappingsByOffset(root: Node): Map<number, readonly string[]> {
  const found = new Map<number, readonly string[]>();
  // A map is visited in the order of its additions, so what is deeper comes later and wins.
  const paths = new Map([[root, { keys: [] as readonly string[], isInList: false }]]);
  for (const [node, { keys, isInList }] of paths) {
    if (node.file === root.file)
      for (const offset of [node.keyOffset ?? node.offset, node.offset]) found.set(offset, keys);
    if (node.kind === 'list')
      for (const item of node.items) if (!paths.has(item)) paths.set(item, { keys, isInList: true });
    for (const [key, child] of node.kind === 'map' ? node.entries : [])
      if (!paths.has(child))
        paths.set(child, { keys: child.kind === 'map' && !isInList ? [...keys, key] : keys, isInList });
  }
  return found;
}

/** Hints that ask for no edit of the document, or that already speak of its overlay. */
const needsNoOverlay = (hint: string): boolean =>
  /overlay|^(None|It)\b/.test(hint) || (/asyncapi-tf\.yaml|"references"|--var/.test(hint) && !hint.includes('x-infra'));

/** By code, what an overlay would only hide, and the sentence that says where the change goes instead. */
const beyondOverlays: Readonly<Record<string, string>> = {
  'amqp-transient':
    "The document is generated, so make the change in the application's code. RabbitMQ refuses a client that declares other settings than those that are deployed.",
  'server-login': 'The document is generated, so give the generator a URL without the login.',
};

/** An edit of a generated document is lost at the next build, so each hint for one says where it goes in an overlay. */
export function withOverlayHints(
  diagnostics: readonly Diagnostic[],
  applications: readonly Application[],
): Diagnostic[] {
  const generated = new Map(applications.filter(({ generator }) => generator).map((each) => [each.file, each]));
  const mappings = new Map<Node, Map<number, readonly string[]>>();
  return diagnostics.map((diagnostic) => {
    const { at, hint } = diagnostic;
    const root = generated.get(at.file)?.source.written;
    if (!root || needsNoOverlay(hint)) return diagnostic;
    const instead = own(beyondOverlays, diagnostic.code.id);
    if (instead) return { ...diagnostic, hint: `${hint} ${instead}` };
    const keys = getOrAdd(mappings, root, () => mappingsByOffset(root)).get(at.offset) ?? [];
    const lines = keys.reduceRight((inner, key) => `${scalar(key)}: { ${inner} }`, '...');
    const place = keys.length > 0 ? `, under \`${lines}\`` : '';
    const removal = /\b(remove|move)\b/i.test(hint) ? ' In an overlay, the value null removes a key.' : '';
    return {
      ...diagnostic,
      hint: `${hint} The document is generated, so a change to it goes in its overlay${place}.${removal}`,
    };
  });
}
