import { LimitExceeded, limits } from '../input/limits';
import type { Node } from '../input/nodes';
import type { Value } from '../input/value';
import { flag, reportInvalid } from '../shapes';
import { sortedBy, sortedUnique } from '../support/collections';
import { listed } from '../support/text';

export interface JsonSchema {
  /** Self-contained, with sorted keys and exact numbers. Equal schemas give equal bytes. */
  readonly text: string;
  readonly title?: string;
}

/** Whether a `schemaFormat` means AsyncAPI's, OpenAPI's or plain JSON Schema. Having none does. */
export function isJsonSchema(format: string | undefined): boolean {
  return format === undefined || /^\s*application\/(vnd\.aai\.asyncapi|vnd\.oai\.openapi|schema\+|json\b)/.test(format);
}

const words = (text: string): ReadonlySet<string> => new Set(text.split(' '));

const subschemas = words(
  'items additionalItems unevaluatedItems prefixItems contains additionalProperties unevaluatedProperties propertyNames allOf anyOf oneOf not if then else',
);
const schemasByName = words('properties patternProperties dependencies dependentSchemas');
const numbers = words(
  'minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength minItems maxItems minProperties maxProperties',
);
const texts = words('title description format pattern');
/** What `$ref`s needed, what only OpenAPI and AsyncAPI know, and examples, whose faults must not stop a subject. */
const dropped = words('$id id $anchor $schema definitions $defs components nullable discriminator externalDocs xml example examples bindings');
const types = ['array', 'boolean', 'integer', 'null', 'number', 'object', 'string'];
const jsonNumber = /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/i;

/** One spelling for `1.0` and `1`, which converters change into each other. What a double would round stays as typed. */
function numberText(typed: string): string {
  const digits = typed.replace(/e.*|\D/gi, '').replace(/^0+/, '');
  const isExact = digits.length <= 15 && !/e[-+]?\d{3}/i.test(typed);
  return isExact ? String(Number(typed)) : typed;
}

/** JSON text by key. */
type Members = Map<string, string>;

const objectText = (members: Iterable<readonly [string, string]>): string =>
  `{${sortedBy(members, ([key]) => key).map(([key, text]) => `${JSON.stringify(key)}:${text}`).join(',')}}`;

const inOrder = (value: Value): Value[] => sortedBy(value.entries(), ({ key }) => key);

/** A component may wrap its schema in the multi-format object of 3.x. */
const unwrapped = (value: Value): Value => (value.has('schemaFormat') && value.has('schema') ? value.get('schema') : value);

/** Writes each `$ref` out in place. Only a schema that contains itself becomes a definition, numbered as it is met. */
class Writer {
  isWhole = true;
  readonly definitions: Members = new Map();
  private readonly open = new Set<Node>();
  private readonly names = new Map<Node, string>();
  private count = 0;
  private bytes = 0;

  constructor(private readonly root?: Node) {}

  rootMembers(value: Value): Members {
    this.open.add(value.node as Node);
    return this.members(value);
  }

  schema(written: Value): string {
    const value = unwrapped(written);
    const { node } = value;
    if (node?.kind !== 'map') {
      const allows = value.exists ? flag.read(value.silent()) : true;
      return node && allows !== undefined ? String(allows) : this.invalid(value, 'a schema');
    }
    if (node === this.root) return '{"$ref":"#"}';
    if (this.open.has(node) && !this.names.has(node)) this.names.set(node, `schema${this.names.size + 1}`);
    if (!this.names.has(node)) {
      const text = this.inside(value, () => objectText(this.members(value)));
      const name = this.names.get(node);
      if (name === undefined) return text;
      this.definitions.set(name, text);
    }
    return `{"$ref":"#/definitions/${this.names.get(node)}"}`;
  }

  private members(schema: Value): Members {
    const members: Members = new Map();
    const isNullable = schema.has('nullable') && flag.read(schema.get('nullable').silent()) === true;
    for (const child of inOrder(schema)) {
      const { key } = child;
      if (dropped.has(key) || key.startsWith('x-')) continue;
      const text = this.keyword(child, isNullable);
      if (text !== undefined) members.set(key, text);
      this.spend(child, key.length + (child.text?.length ?? 0));
    }
    // In OpenAPI 3.0 and draft 4, these are flags on the plain bounds.
    for (const [exclusive, plain] of [['exclusiveMinimum', 'minimum'], ['exclusiveMaximum', 'maximum']] as const) {
      const [isExclusive, bound] = [members.get(exclusive), members.get(plain)];
      if (isExclusive !== 'true' && isExclusive !== 'false') continue;
      members.delete(exclusive);
      if (isExclusive === 'true' && bound !== undefined) members.set(exclusive, bound).delete(plain);
    }
    return members;
  }

  private keyword(value: Value, isNullable: boolean): string | undefined {
    const { key } = value;
    if (key === 'type' && value.node?.kind === 'scalar' && value.node.text === 'null') return '"null"';
    if (!value.exists && !value.isBroken && key !== 'const' && key !== 'default') return undefined;
    if (key === 'type') return this.type(value, isNullable);
    if (key.endsWith('Of') && subschemas.has(key) && value.kind !== 'list') return this.invalid(value, 'a list of schemas');
    if (subschemas.has(key)) return value.kind === 'list' ? this.list(value, (item) => this.schema(item)) : this.schema(value);
    if (schemasByName.has(key)) {
      if (value.kind !== 'map') return this.invalid(value, 'a mapping of names to schemas');
      const isNames = (child: Value): boolean => key === 'dependencies' && child.kind === 'list';
      return objectText(inOrder(value).map((child) => [child.key, isNames(child) ? this.data(child) : this.schema(child)]));
    }
    if (numbers.has(key)) return this.number(value);
    if (texts.has(key) && value.text !== undefined) return JSON.stringify(value.text);
    if (key === 'uniqueItems') return String(flag.read(value.silent()) ?? this.invalid(value, 'true or false'));
    if (key !== 'required' && key !== 'enum') return this.data(value);
    if (value.kind !== 'list') return this.invalid(value, key === 'enum' ? 'a list of values' : "a list of the object's required properties");
    if (key === 'required') return JSON.stringify(sortedUnique(value.items().flatMap(({ text }) => text ?? [])));
    return `[${[...new Set([...value.items().map((item) => this.data(item)), ...(isNullable ? ['null'] : [])])].join(',')}]`;
  }

  private type(value: Value, isNullable: boolean): string {
    const written = (value.kind === 'list' ? value.items() : [value]).map((item) => {
      const name = item.node && !item.exists ? 'null' : (item.text?.toLowerCase() ?? '');
      if (!types.includes(name)) this.invalid(item, listed(types));
      return name;
    });
    const all = sortedUnique([...written, ...(isNullable ? ['null'] : [])]);
    return JSON.stringify(all.length === 1 ? all[0] : all);
  }

  private number(value: Value): string {
    const text = value.text?.trim().toLowerCase() ?? '';
    if (jsonNumber.test(text)) return numberText(text);
 if (value.key.startsWith('exclusive') && /^(true|false)$/.test(text)) return text;
    return text !== '' && Number.isFinite(Number(text)) ? String(Number(text)) : this.invalid(value, 'a number');
  }

  private data(value: Value): string {
    const { node } = value;
    this.spend(value, value.key.length + (value.text?.length ?? 0));
    if (!node || this.open.has(node)) return this.invalid(value, 'a value that does not contain itself');
    if (node.kind === 'scalar') return typeof node.value === 'number' && jsonNumber.test(node.text) ? numberText(node.text) : JSON.stringify(node.value);
    return this.inside(value, () =>
      node.kind === 'list' ? this.list(value, (item) => this.data(item)) : objectText(value.entries().map((child) => [child.key, this.data(child)])),
    );
  }

  private list(value: Value, write: (item: Value) => string): string {
    return `[${value.items().map(write).join(',')}]`;
  }

  private inside(value: Value, write: () => string): string {
    this.open.add(value.node as Node);
    this.spend(value, value.key.length);
    const text = write();
    this.open.delete(value.node as Node);
    return text;
  }

  private spend(value: Value, bytes: number): void {
    this.bytes += bytes;
    if (++this.count <= limits.valueNodes && this.open.size <= limits.depth && this.bytes <= limits.fileBytes) return;
    const message = `This schema expands to more than ${limits.valueNodes} values, ${limits.depth} levels or ${limits.fileBytes / 2 ** 20} MiB.`;
    throw new LimitExceeded(value.at, message, 'Nest fewer aliases and $refs in one another.');
  }

  private invalid(value: Value, expected: string): string {
    this.isWhole = false;
    if (!value.isBroken) reportInvalid(value, expected);
    return 'null';
  }
}

/** Draft 7, on which AsyncAPI's schemas build, unless the schema asks for a later one. */
function dialectOf(schemas: readonly Value[]): string {
  const later = schemas.map((schema) => schema.get('$schema').text ?? '').find((uri) => /\/draft\/20\d\d-\d\d\//.test(uri));
  return later ?? 'http://json-schema.org/draft-07/schema#';
}

/**
 * An AsyncAPI, OpenAPI or JSON schema as plain JSON Schema, or of several, one that allows what any of them does.
 * Gives nothing after reporting what is wrong.
 */
export function readJsonSchema(...written: Value[]): JsonSchema | undefined {
  const schemas = written.map(unwrapped);
  const [first] = schemas;
  const only = schemas.length === 1 && first?.kind === 'map' ? first : undefined;
  const writer = new Writer(only?.node);
  const members: Members = only ? writer.rootMembers(only) : new Map([['anyOf', `[${schemas.map((schema) => writer.schema(schema)).join(',')}]`]]);
  members.set('$schema', JSON.stringify(dialectOf(schemas)));
  if (writer.definitions.size > 0) members.set('definitions', objectText(writer.definitions));
  return writer.isWhole ? { text: objectText(members), title: only?.get('title').text } : undefined;
}
