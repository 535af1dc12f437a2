import { isJsonObject, stableJson, type Json, type JsonObject } from '../support/json';
import { shortHash } from '../support/text';

const primitives = new Set(['null', 'boolean', 'int', 'long', 'float', 'double', 'bytes', 'string']);
const namedKinds = new Set<Json | undefined>(['record', 'error', 'enum', 'fixed']);
const reserved = new Set([
  'aliases',
  'doc',
  'fields',
  'items',
  'name',
  'namespace',
  'size',
  'symbols',
  'type',
  'values',
]);

const qualified = (name: string, namespace: string): string =>
  name.includes('.') || namespace === '' ? name : `${namespace}.${name}`;

function split(fullName: string): [namespace: string, name: string] {
  const dot = fullName.lastIndexOf('.');
  return [fullName.slice(0, Math.max(0, dot)), fullName.slice(dot + 1)];
}

function reference(fullName: string, enclosing: string): string {
  const [namespace, name] = split(fullName);
  return namespace === enclosing ? name : fullName;
}

/** Empty ones are left out. */
function notesOf({ doc, aliases }: JsonObject, spell: (alias: string) => string): JsonObject {
  const names = Array.isArray(aliases) ? (aliases as Json[]).map((alias) => spell(String(alias))) : [];
  return { doc: doc ?? undefined, aliases: names.length > 0 ? names : undefined };
}

/** Rewrites valid schemas. Over several, it defines each name once. */
class Rewriter {
  /** A name that two of the schemas define differently. */
  conflict?: string;
  private readonly defined = new Map<string, string>();

  type(schema: Json | undefined, enclosing: string): Json {
    if (typeof schema === 'string')
      return primitives.has(schema) ? schema : reference(qualified(schema, enclosing), enclosing);
    if (!isJsonObject(schema)) return (schema as Json[]).map((branch) => this.type(branch, enclosing));
    if (namedKinds.has(schema.type)) return this.named(schema, enclosing);
    const custom = Object.fromEntries(Object.entries(schema).filter(([key]) => !reserved.has(key)));
    if (schema.type === 'array') return { ...custom, type: 'array', items: this.type(schema.items, enclosing) };
    if (schema.type === 'map') return { ...custom, type: 'map', values: this.type(schema.values, enclosing) };
    const isAnnotated = primitives.has(schema.type as string) && Object.keys(custom).length > 0;
    return isAnnotated ? { ...custom, type: schema.type } : this.type(schema.type, enclosing);
  }

  private named(schema: JsonObject, enclosing: string): Json {
    const fullName = qualified(
      String(schema.name),
      typeof schema.namespace === 'string' ? schema.namespace : enclosing,
    );
    const [namespace, name] = split(fullName);
    const fields = (schema.fields as JsonObject[] | undefined)?.map((field) => ({
      ...field,
      ...notesOf(field, (alias) => alias),
      type: this.type(field.type, namespace),
      order: field.order === 'ascending' ? undefined : field.order,
    }));
    // A type that one schema defines in place, another may have defined earlier: compare them by name alone.
    const outline = stableJson([
      schema.type,
      schema.symbols,
      schema.size,
      fields?.map((field) => outlineOf(field, namespace)),
    ]);
    const known = this.defined.get(fullName);
    if (known !== undefined && known !== outline) this.conflict ??= fullName;
    if (known !== undefined) return reference(fullName, enclosing);
    this.defined.set(fullName, outline);
    const notes = notesOf(schema, (alias) => reference(qualified(alias, namespace), namespace));
    return { ...schema, ...notes, name, namespace: namespace === enclosing ? undefined : namespace, fields };
  }
}

function outlineOf(part: Json | undefined, enclosing: string): Json {
  if (Array.isArray(part)) return (part as Json[]).map((item) => outlineOf(item, enclosing));
  if (!isJsonObject(part)) return part ?? null;
  if (namedKinds.has(part.type))
    return reference(qualified(String(part.name), String(part.namespace ?? enclosing)), enclosing);
  return [part.name, part.type, part.items, part.values].map((child) => outlineOf(child, enclosing));
}

/** JSON.parse would round a long, so it travels as a marked string. */
function rewrite(text: string, change: (schema: Json) => Json): string {
  const mark = `long-${shortHash(text)}:`;
  const masked = text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]*/g, (token) =>
    /^-?\d{16,}$/.test(token) ? `"${mark}${token}"` : token,
  );
  return stableJson(change(JSON.parse(masked) as Json)).replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1');
}

/**
 * The schema as Avro's Java library prints it, which is what Confluent's registry stores. The provider fails an apply
 * if the registry's copy differs from ours by more than the order of keys.
 */
export function storedForm(text: string): string {
  return rewrite(text, (schema) => new Rewriter().type(schema, ''));
}

/** The union of named types, or the name that they define in two ways. */
export function unionOf(texts: readonly string[]): { text: string; conflict?: string } {
  const rewriter = new Rewriter();
  const text = rewrite(`[${texts.join(',')}]`, (union) => rewriter.type(union, ''));
  return { text, conflict: rewriter.conflict };
}
