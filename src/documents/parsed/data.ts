import { isJsonObject, type Json, type JsonObject } from '../../support/json';

/** A key that the parser adds, such as `x-parser-schema-id`. */
export const isParserKey = (key: string): boolean => key.startsWith('x-parser-');

/**
 * The keys of an object from the parser, without its own. A schema parser turns Avro or Protobuf into JSON Schema,
 * which no broker would take in their place, so the originals are put back.
 */
export function writtenEntries(object: JsonObject): Map<string, Json> {
  const entries = new Map<string, Json>();
  for (const [key, item] of Object.entries(object)) if (item !== undefined && !isParserKey(key)) entries.set(key, item);
  const { 'x-parser-original-payload': payload, 'x-parser-original-bindings-kafka-key': key, bindings } = object;
  // In 2.x the original stands in the message, and in 3.x beside the payload's `schemaFormat`.
  if (payload !== undefined) entries.set(entries.has('payload') ? 'payload' : 'schema', payload);
  if (key !== undefined && isJsonObject(bindings) && isJsonObject(bindings.kafka))
    entries.set('bindings', { ...bindings, kafka: { ...bindings.kafka, key } });
  return entries;
}

function childrenOf(data: Json): [string, Json][] {
  if (isJsonObject(data)) return [...writtenEntries(data)];
  return Array.isArray(data) ? Object.entries(data as Json[]) : [];
}

const below = (pointer: string, key: string): string =>
  `${pointer}/${key.replaceAll('~', '~0').replaceAll('/', '~1').replaceAll('%', '%25')}`;

/** Where each object and list is to be written out: nearest to the root, and under `components` if that is as near. */
function definingPointers(root: JsonObject): Map<Json, string> {
  const pointers = new Map<Json, string>([[root, '#']]);
  if (isJsonObject(root.components)) pointers.set(root.components, '#/components');
  // A map's iterator reaches the entries that are added on the way, which makes this search breadth-first.
  for (const [data, pointer] of pointers) {
    for (const [key, child] of childrenOf(data))
      if (typeof child === 'object' && child !== null && !pointers.has(child)) pointers.set(child, below(pointer, key));
  }
  return pointers;
}

/** The parser copies the channel of an operation that has traits, so only the channel's id tells which it is. */
function channelPointer(root: JsonObject, channel: Json): string | undefined {
  const idOf = (data: Json | undefined): Json | undefined =>
    isJsonObject(data) ? data['x-parser-unique-object-id'] : undefined;
  const id = idOf(channel);
  if (typeof id !== 'string') return undefined;
  const lists = (owner: Json | undefined): boolean =>
    isJsonObject(owner) && isJsonObject(owner.channels) && idOf(owner.channels[id]) === id;
  if (lists(root)) return below('#/channels', id);
  return lists(root.components) ? below('#/components/channels', id) : undefined;
}

/** The parser's data as a tree. The parser replaces each `$ref` with its target, so what is shared gets one again. */
export function withRefs(root: JsonObject): Json {
  const pointers = definingPointers(root);
  const write = (data: Json, pointer: string, key?: string): Json => {
    if (typeof data !== 'object' || data === null) return data;
    const $ref = (key === 'channel' ? channelPointer(root, data) : undefined) ?? pointers.get(data) ?? pointer;
    if ($ref !== pointer) return { $ref };
    const children = childrenOf(data).map(([name, child]) => [name, write(child, below(pointer, name), name)] as const);
    return isJsonObject(data) ? Object.fromEntries(children) : children.map(([, child]) => child);
  };
  return write(root, '#');
}
