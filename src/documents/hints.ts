import { isJsonObject, type Json } from '../support/json';
import { quote } from '../support/text';
import type { Channel, Operation } from './model';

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
