import { silently } from '../diagnostics/diagnostics';
import { SourceFile } from '../diagnostics/position';
import type { Action, Application, Channel } from '../documents/model';
import { Budget } from '../input/limits';
import type { Node } from '../input/nodes';
import { parse } from '../input/parse';
import type { Value } from '../input/value';
import { isJsonObject, itemsIn, objectOf, stableJson, type Json, type JsonObject } from '../support/json';
import type { Item, Patch } from './draft';
import { Keys, merged, operationsOf, OutputFile, yaml } from './files';

const added = { 'x-infra': { add: true } };

const nested = (path: readonly string[], value: JsonObject): JsonObject =>
  path.reduceRight((inner, key) => ({ [key]: inner }), value);

function withEntries(entries: readonly (readonly [string, Json | undefined])[]): JsonObject | undefined {
  const given = entries.filter(([, value]) => value !== undefined);
  return given.length > 0 ? Object.fromEntries(given) : undefined;
}

/** The part of `wanted` that is not written. Where both have a value the document's stays, and a list of mappings grows. */
export function lacking(wanted: Json | undefined, written: Value): Json | undefined {
  if (!written.exists || wanted === undefined) return wanted ?? undefined;
  if (isJsonObject(wanted)) {
    if (written.kind !== 'map') return wanted;
    return withEntries(Object.entries(wanted).map(([key, value]) => [key, lacking(value, written.get(key))]));
  }
  const there = itemsIn(written.toJson());
  const known = new Set(there.map((item) => stableJson(item)));
  const further = itemsIn(wanted).filter((item) => isJsonObject(item) && !known.has(stableJson(item)));
  return further.length > 0 ? [...there, ...further] : undefined;
}

function without(data: JsonObject, [first, ...rest]: readonly string[]): JsonObject | undefined {
  const inner = (value: Json | undefined): Json | undefined =>
    rest.length > 0 ? without(objectOf(value), rest) : undefined;
  return withEntries(Object.entries(data).map(([key, value]) => [key, key === first ? inner(value) : value]));
}

function pathAt(node: Node | undefined, offset: number): string[] {
  const entries = node?.kind === 'map' ? [...node.entries] : [];
  const entry = entries.filter(([, child]) => (child.keyOffset ?? child.offset) <= offset).at(-1);
  return entry ? [entry[0], ...pathAt(entry[1], offset)] : [];
}

/** The overlay of one document, as it grows. */
export class Overlay {
  private parts: JsonObject[] = [];
  private readonly keys: Keys;

  constructor(private readonly application: Application) {
    const source = application.source.silent();
    const written = ['channels', 'operations'].flatMap((section) => source.get(section).entries());
    // An overlay cannot write a null address, so a key may become one.
    this.keys = new Keys([...written.map(({ key }) => key), ...application.channels.map(({ address }) => address)]);
  }

  private get data(): JsonObject {
    return objectOf(merged(this.parts));
  }

  get isEmpty(): boolean {
    return this.parts.length === 0;
  }

  get file(): OutputFile {
    return new OutputFile()
      .add('# yaml-language-server: $schema=node_modules/asyncapi-tf/schemas/overlay.schema.json\n')
      .add(yaml(this.data));
  }

  private add(path: readonly string[], value: Json | undefined): void {
    if (isJsonObject(value)) this.parts.push(nested(path, value));
  }

  private verbOf(action: Action): string {
    return (action === 'send') === (this.application.isFlipped ?? false) ? 'publish' : 'subscribe';
  }

  patch({ target, patch }: Patch): void {
    if (!('action' in target)) this.add(['channels', target.key], patch);
    else if (this.application.major === 3) this.add(['operations', target.id], patch);
    else this.add(['channels', target.channel.key, this.verbOf(target.action)], patch);
  }

  /** In the channel of the document that stands for the item, if there is one, and else in a new channel. */
  describe(item: Item, { address, ...fields }: JsonObject, own: Channel | undefined): void {
    const { major, source } = this.application;
    const written = source.silent().get('channels');
    const isFree = major === 2 && typeof address === 'string' && !written.has(address);
    const key = own?.key ?? (isFree ? address : this.keys.for(item.name, item.noun));
    const fresh = merged([added, { address: major === 3 ? (address ?? undefined) : undefined }, fields]);
    this.add(['channels', key], own ? lacking(fields, written.get(key)) : fresh);
    for (const { key: id, value } of operationsOf(item, key, this.keys)) {
      const verb = this.verbOf(value.action as Action);
      const there = written.get(key).get(verb);
      const bindings = { bindings: value.bindings };
      if (major === 3) this.add(['operations', id], merged([added, value]));
      else this.add(['channels', key, verb], there.exists ? lacking(bindings, there) : merged([added, bindings]));
    }
  }

  /** Takes out the values that stand at these places of its file, and returns their keys. */
  withdraw(offsets: readonly number[]): string[][] {
    const root = parse(new SourceFile('', '', this.file.text), new Budget(), silently);
    const paths = offsets.map((offset) => pathAt(root, offset));
    const rest = paths.reduce<JsonObject | undefined>((data, path) => data && without(data, path), this.data);
    this.parts = rest ? [rest] : [];
    return paths;
  }
}
