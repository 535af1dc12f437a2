import { dump } from 'js-yaml';
import { isJsonObject, itemsIn, type Json, type JsonObject } from '../support/json';
import type { Item } from './draft';

/** A file to write. It knows which item each of its parts is for, so that a diagnostic can be traced to one. */
export class OutputFile {
  private readonly parts: { text: string; item?: Item }[] = [];

  add(text: string, item?: Item): this {
    this.parts.push({ text, item });
    return this;
  }

  /** A mapping whose entries each belong to an item. Nothing if it has none. */
  addSection(name: string, entries: readonly Entry[]): this {
    if (entries.length > 0) this.add(`${name}:\n`);
    for (const { key, value, item } of entries) this.add(yaml({ [key]: value }).replace(/^(?=.)/gm, '  '), item);
    return this;
  }

  get text(): string {
    return this.parts.map(({ text }) => text).join('');
  }

  itemAt(offset: number): Item | undefined {
    let end = 0;
    return this.parts.find(({ text }) => (end += text.length) > offset)?.item;
  }
}

export interface Entry {
  readonly key: string;
  readonly value: JsonObject;
  readonly item?: Item;
}

/** In block style. Text that any version of YAML would read as something else is quoted. */
export const yaml = (value: JsonObject): string =>
  dump(JSON.parse(JSON.stringify(value)), { lineWidth: -1, noRefs: true });

/** Mappings are merged, lists are joined without repeats, and of two plain values the later wins. */
export function merged(parts: readonly (Json | undefined)[]): Json | undefined {
  const given = parts.filter((part) => part !== undefined);
  if (given.length < 2) return given[0];
  if (given.every(Array.isArray))
    return [...new Map((given as Json[][]).flat().map((each) => [JSON.stringify(each), each])).values()];
  if (!given.every(isJsonObject)) return given.at(-1);
  const byKey = new Map<string, (Json | undefined)[]>();
  for (const [key, value] of given.flatMap((part) => Object.entries(part)))
    if (!byKey.get(key)?.push(value)) byKey.set(key, [value]);
  return Object.fromEntries(Array.from(byKey, ([key, values]) => [key, merged(values)]));
}

/** Gives out keys that need no escaping in a `$ref`, and none twice. */
export class Keys {
  private readonly taken: Set<string>;

  constructor(taken: Iterable<string> = []) {
    this.taken = new Set(taken);
  }

  for(...names: string[]): string {
    const plain = (text: string): string => text.replace(/[^\w.-]+/g, '-').replace(/^[_.-]+|-+$/g, '');
    const candidates = names.map((_, index) => plain(names.slice(0, index + 1).join('-')).slice(0, 200));
    let key = candidates.find((each) => each !== '' && !this.taken.has(each));
    for (let count = 2; key === undefined || this.taken.has(key); count++) key = `${candidates.at(-1)}-${count}`;
    this.taken.add(key);
    return key;
  }
}

/** The operations of an item whose channel has this key, by their own keys. */
export function operationsOf(item: Item, channel: string, keys: Keys): Entry[] {
  return Object.entries(item.operations ?? {}).map(([name, { action, ...rest }]) => ({
    key: keys.for(`${channel}-${name}`),
    value: { action, channel: { $ref: `#/channels/${channel.replaceAll('~', '~0').replaceAll('/', '~1')}` }, ...rest },
    item,
  }));
}

export function documentOf(application: string, items: readonly Item[]): OutputFile {
  const keys = new Keys();
  const channels = items.map((item) => ({ key: keys.for(item.name, item.noun), value: item.channel, item }));
  return new OutputFile()
    .add(yaml({ asyncapi: '3.0.0', info: { title: application, version: '1.0.0' }, 'x-infra': { application } }))
    .addSection('channels', channels)
    .addSection(
      'operations',
      channels.flatMap(({ key, item }) => operationsOf(item, key, keys)),
    );
}

export const configName = 'asyncapi-tf.yaml';

export function configOf(parts: readonly (JsonObject | undefined)[]): OutputFile {
  const { adopt, ...rest } = merged(parts) as JsonObject;
  const file = new OutputFile()
    .add('# yaml-language-server: $schema=node_modules/asyncapi-tf/schemas/config.schema.json\n')
    .add(yaml(rest));
  if (itemsIn(adopt).length === 0) return file;
  return file.add('# These exist already. After the first apply, this list can go.\n').add(yaml({ adopt }));
}
