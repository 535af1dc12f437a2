import { getOrAdd, own } from '../support/collections';
import { isJsonObject, stableJson, type Json, type JsonObject } from '../support/json';

export interface JsonSchemaBreaks {
  /** Why the new schema may refuse what the old one allowed. */
  readonly backward?: string;
  /** Why the old schema may refuse what the new one allows. */
  readonly forward?: string;
}

const anything: JsonObject = {};
const nothing: JsonObject = { not: anything };

const lowerBounds = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];
const upperBounds = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'];
/** These keywords are compared as text: if the reader's schema has one, the writer's must have the same. */
const opaque = ['pattern', 'not', 'if', 'then', 'else', 'contains', 'propertyNames', 'patternProperties', 'dependencies', 'prefixItems', 'additionalItems'];
const annotations = new Set(['title', 'description', 'default', '$comment', 'deprecated']);

const listOf = (value: Json | undefined): readonly Json[] | undefined =>
  value === undefined ? undefined : Array.isArray(value) ? (value as Json[]) : [value];
const objectOf = (value: Json | undefined): JsonObject => (isJsonObject(value) ? value : anything);
const valuesOf = (schema: JsonObject): readonly Json[] | undefined => (schema.const === undefined ? listOf(schema.enum) : [schema.const]);

function firstReason<T>(items: Iterable<T>, reasonFor: (item: T) => string | undefined): string | undefined {
  for (const item of items) {
    const reason = reasonFor(item);
    if (reason !== undefined) return reason;
  }
  return undefined;
}

function typeOfValue(value: Json): string {
  if (typeof value === 'number') return Number.isInteger(value) ? 'integer' : 'number';
  return value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
}

const typesOf = (schema: JsonObject): readonly Json[] | undefined => listOf(schema.type) ?? valuesOf(schema)?.map(typeOfValue);

function narrowedValues(reader: JsonObject, writer: JsonObject): string | undefined {
  const [read, written] = [listOf(reader.type), typesOf(writer)];
  const lostType = written?.find((type) => !read?.includes(type) && !(type === 'integer' && read?.includes('number')));
  if (read && (!written || lostType)) return `may not be ${lostType ? `of type ${String(lostType)}` : 'of any type'}`;
  const [allowed, used] = [valuesOf(reader)?.map((value) => stableJson(value)), valuesOf(writer)];
  if (allowed && !used) return 'is limited to listed values';
  const allowedSet = new Set(allowed);
  const lost = allowed && used?.find((value) => !allowedSet.has(stableJson(value)));
  if (lost !== undefined) return `may not be ${stableJson(lost)}`;
  const tighter =
    lowerBounds.find((key) => Number(reader[key]) > Number(writer[key] ?? (key.endsWith('imum') ? -Infinity : 0))) ??
    upperBounds.find((key) => Number(reader[key]) < Number(writer[key] ?? Infinity)) ??
    opaque.find((key) => reader[key] !== undefined && stableJson(reader[key]) !== stableJson(writer[key]));
  if (tighter) return `is limited further by ${tighter}`;
  if (reader.multipleOf !== undefined && Number(writer.multipleOf) % Number(reader.multipleOf) !== 0) return 'is limited further by multipleOf';
  return reader.uniqueItems === true && writer.uniqueItems !== true ? 'is limited further by uniqueItems' : undefined;
}

/** Whether one schema allows all that another does. Where it cannot tell, it says no. */
class Comparison {
  private readonly verdicts = new Map<JsonObject, Map<JsonObject, string | undefined>>();
  private readonly remainders = new Map<JsonObject, JsonObject>();

  constructor(
    private readonly readerRoot: Json,
    private readonly writerRoot: Json,
    private readonly asRegistry: boolean,
  ) {}

  why(readerPart: Json | undefined, writerPart: Json | undefined, path: string): string | undefined {
    const [reader, writer] = [resolved(readerPart, this.readerRoot), resolved(writerPart, this.writerRoot)];
    if (writer === nothing || reader === anything) return undefined;
    if (reader === nothing) return `${path} is not allowed`;
    const known = getOrAdd(this.verdicts, reader, () => new Map<JsonObject, string | undefined>());
    // A pair that is met again inside itself is taken to hold, which ends the recursion.
    if (!known.has(writer)) known.set(writer, undefined).set(writer, this.combinations(reader, writer, path));
    return known.get(writer);
  }

  private combinations(reader: JsonObject, writer: JsonObject, path: string): string | undefined {
    const [allOfReader, allOfWriter] = [listOf(reader.allOf), listOf(writer.allOf)];
    const [choicesOfReader, choicesOfWriter] = [reader, writer].map((schema) => listOf(schema.anyOf ?? schema.oneOf));
    const [restOfReader, restOfWriter] = [this.remainder(reader), this.remainder(writer)];
    if (allOfReader) return firstReason([...allOfReader, restOfReader], (part) => this.why(part, writer, path));
    if (allOfWriter) return this.underAny([...allOfWriter, restOfWriter], (part) => this.why(reader, part, path));
    if (choicesOfReader) {
      const matched = (written: Json): string | undefined => this.underAny(choicesOfReader, (choice) => this.why(choice, written, path));
      return firstReason(choicesOfWriter ?? [writer], matched) ?? this.why(restOfReader, writer, path);
    }
    if (choicesOfWriter) return this.why(reader, restOfWriter, path) && firstReason(choicesOfWriter, (choice) => this.why(reader, choice, path));
    const narrowed = narrowedValues(reader, writer);
    if (narrowed !== undefined) return `${path} ${narrowed}`;
    const canBe = (type: string): boolean => typesOf(writer)?.includes(type) ?? true;
    return (canBe('object') ? this.properties(reader, writer, path) : undefined) ?? (canBe('array') ? this.items(reader, writer, path) : undefined);
  }

  /**
   * Gives nothing if any part is compatible. Otherwise gives the most specific reason, which is likely that of
   * the matching part.
   */
  private underAny(parts: readonly Json[], reasonFor: (part: Json) => string | undefined): string | undefined {
    let best = '';
    for (const part of parts) {
      const reason = reasonFor(part);
      if (reason === undefined) return undefined;
      if (reason.indexOf(' ') > best.indexOf(' ')) best = reason;
    }
    return best;
  }

  /** The schema without its first combination. */
  private remainder(schema: JsonObject): JsonObject {
    const key = ['allOf', 'anyOf', 'oneOf'].find((name) => schema[name] !== undefined);
    return key ? getOrAdd(this.remainders, schema, () => ({ ...schema, [key]: undefined })) : schema;
  }

  private properties(reader: JsonObject, writer: JsonObject, path: string): string | undefined {
    const [read, written] = [objectOf(reader.properties), objectOf(writer.properties)];
    const promised = new Set(listOf(writer.required));
    const missing = listOf(reader.required)?.find(
      (name) => !promised.has(name) && !(this.asRegistry && objectOf(own(read, String(name))).default !== undefined),
    );
    if (missing !== undefined) return `${path}.${String(missing)} is required and may be absent`;
    const isOpen = resolved(writer.additionalProperties, this.writerRoot) === anything;
    const reason = firstReason(new Set([...Object.keys(read), ...Object.keys(written)]), (name) => {
      const [readAs, writtenAs] = [own(read, name), own(written, name)];
      const found = this.why(readAs ?? reader.additionalProperties, writtenAs ?? writer.additionalProperties, `${path}.${name}`);
      if (found === undefined || writtenAs !== undefined || !isOpen) return found;
      // In practice nobody sends a property that their schema does not name, but registries count on it.
      return this.asRegistry ? `${path}.${name} is described in one version only, and the other allows any value there` : undefined;
    });
    return reason ?? this.why(reader.additionalProperties, writer.additionalProperties, `${path}.*`);
  }

  private items(reader: JsonObject, writer: JsonObject, path: string): string | undefined {
    if (!Array.isArray(reader.items) && !Array.isArray(writer.items)) return this.why(reader.items, writer.items, `${path}[]`);
    const itemAt = ({ items, additionalItems }: JsonObject, index: number): Json | undefined =>
      Array.isArray(items) ? ((items as Json[])[index] ?? additionalItems) : items;
    const length = Math.max(...[reader, writer].map(({ items }) => listOf(items)?.length ?? 0));
    return firstReason(Array(length + 1).keys(), (index) => this.why(itemAt(reader, index), itemAt(writer, index), `${path}[${index}]`));
  }
}

/** Follows `$ref`s within the document. */
function resolved(part: Json | undefined, root: Json): JsonObject {
  let schema = part;
  for (let hops = 0; isJsonObject(schema) && typeof schema.$ref === 'string' && hops < 100; hops++) {
    const keys = schema.$ref.split('/').slice(1).map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
    schema = keys.reduce<Json | undefined>((parent, key) => own(objectOf(parent), key), root);
  }
  if (schema === false || schema === nothing) return nothing;
  return isJsonObject(schema) && Object.keys(schema).some((key) => !annotations.has(key)) ? schema : anything;
}

/**
 * Compares two self-contained schemas, given as JSON text. `asRegistry` applies the rules of Confluent's registry,
 * which refuses a property that is added to an open object and accepts a required one that has a default.
 */
export function jsonSchemaBreaks(before: string, after: string, { asRegistry = false } = {}): JsonSchemaBreaks {
  if (before === after) return {};
  let was: Json, is: Json;
  try {
    [was, is] = [JSON.parse(before) as Json, JSON.parse(after) as Json];
  } catch {
    return { backward: 'a version is not JSON', forward: 'a version is not JSON' };
  }
  return {
    backward: new Comparison(is, was, asRegistry).why(is, was, '$'),
    forward: new Comparison(was, is, asRegistry).why(was, is, '$'),
  };
}
