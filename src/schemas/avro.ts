import type { Schema, Type } from 'avsc';
import { codes } from '../diagnostics/codes';
import { limits } from '../input/limits';
import type { Value } from '../input/value';
import { isJsonObject, type Json } from '../support/json';
import { AvroWriter } from './avro-text';
import { schemaOf, type Payload } from './payload';

export interface AvroSchema {
  /** Self-contained JSON. Equal schemas give equal bytes. */
  readonly text: string;
  /** With its namespace. Absent for a union, array, map or primitive. */
  readonly fullName?: string;
  /** Of the outermost type: `record`, `enum`, `union`, `string` and so on. */
  readonly kind: string;
}

/** By its `schemaFormat`. Without one, by a `$ref` to an .avsc file or by `type: record`, which JSON Schema lacks. */
export function isAvro({ schema, format }: Payload): boolean {
  if (format !== undefined) return format.trim().startsWith('application/vnd.apache.avro');
  const quiet = schema.silent();
  return /\.avsc$/i.test(quiet.at.file.path) || (quiet.get('type').text === 'record' && quiet.has('fields'));
}

/** Where a message's Avro schema stands, if it has one. Takes the message's `source`. */
export function avroPayloadOf(message: Value): Value | undefined {
  const payload = schemaOf(message);
  if (!payload.schema.written || !isAvro(payload)) return undefined;
  // The AsyncAPI parser writes documents in which the payload has become JSON Schema.
  return message.has('x-parser-original-payload') ? message.get('x-parser-original-payload') : payload.schema;
}

function objectsIn(value: Json | undefined): number {
  if (typeof value !== 'object' || value === null) return 0;
  return Object.values(value).reduce((sum: number, item) => sum + objectsIn(item), isJsonObject(value) ? 1 : 0);
}

/** avsc fills each record's default with those of its fields, which a few lines can make exponential. */
function checkDefaults(schema: Json): void {
  const sizes = new Map<string, number>();
  const shortName = (name: Json | undefined): string => String(name).slice(String(name).lastIndexOf('.') + 1);
  let total = 0;
  const sizeOf = (type: Json | undefined): number => {
    if (typeof type === 'string') return sizes.get(shortName(type)) ?? 0;
    if (Array.isArray(type)) return (type as Json[]).reduce((most: number, branch) => Math.max(most, sizeOf(branch)), 0);
    if (!isJsonObject(type)) return 0;
    if (!Array.isArray(type.fields)) return sizeOf(type.items ?? type.values);
    let size = 1;
    for (const field of (type.fields as Json[]).filter(isJsonObject)) {
      const [inner, objects] = [sizeOf(field.type), objectsIn(field.default)];
      size += 1 + objects * inner;
      total += objects * inner;
      if (total > limits.valueNodes) throw new Error(`its defaults expand to more than ${limits.valueNodes} values`);
    }
    sizes.set(shortName(type.name), Math.max(size, sizes.get(shortName(type.name)) ?? 0));
    return size;
  };
  sizeOf(schema);
}

/** Throws what is wrong with the schema. */
function typeOf(text: string): Type {
  const avsc = require('avsc') as typeof import('avsc');
  // avsc refuses a long that JavaScript cannot hold exactly.
  const schema = JSON.parse(text, (_key, value: unknown) =>
    typeof value === 'number' && Math.abs(value) >= Number.MAX_SAFE_INTEGER ? 2 ** 52 : value,
  ) as Schema;
  const registry = Object.create(null) as Record<string, Type>;
  checkDefaults(schema as Json);
  return avsc.Type.forSchema(schema, { registry, wrapUnions: true, noAnonymousTypes: true });
}

const reasonOf = (error: unknown): string => (error as Error).message.replace(/\s+/g, ' ').slice(0, 240);

function reportInvalid(schema: Value, error: unknown): undefined {
  const message = `This is not a valid Avro schema: ${reasonOf(error)}.`;
  schema.report(codes['invalid-value'], schema.at, message, 'Correct it, or correct the schemaFormat.');
  return undefined;
}

/** Takes a schema written as YAML or JSON, or as JSON in a string. Gives nothing after reporting what is wrong. */
export function readAvro(schema: Value): AvroSchema | undefined {
  let source = schema;
  try {
    if (/^\s*[[{"]/.test(schema.text ?? '')) source = schema.implying(JSON.parse(schema.text ?? '') as Json);
  } catch (error) {
    return reportInvalid(schema, error);
  }
  const writer = new AvroWriter();
  const text = writer.type(source);
  if (!writer.isWhole) return undefined;
  try {
    const { name, typeName } = typeOf(text);
    return { text, fullName: name, kind: typeName.replace(/:.*/, '') };
  } catch (error) {
    return reportInvalid(schema, error);
  }
}

function whyUnreadable(reader: string, writer: string): string | undefined {
  try {
    typeOf(reader).createResolver(typeOf(writer));
    return undefined;
  } catch (error) {
    return reasonOf(error);
  }
}

export interface AvroBreaks {
  /** Why a consumer with the new schema cannot read what was written with the old one. */
  readonly backward?: string;
  /** Why a consumer with the old schema cannot read what is written with the new one. */
  readonly forward?: string;
}

/** Compares two schemas, given as JSON text, by Avro's rules of resolution. Text that is no schema breaks both ways. */
export function avroBreaks(before: string, after: string): AvroBreaks {
  return before === after ? {} : { backward: whyUnreadable(after, before), forward: whyUnreadable(before, after) };
}
