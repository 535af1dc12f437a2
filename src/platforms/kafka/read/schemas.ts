import { codes } from '../../../diagnostics/codes';
import type { Message } from '../../../documents/model';
import type { Value } from '../../../input/value';
import { avroPayloadOf, isAvro, readAvro } from '../../../schemas/avro';
import { storedForm } from '../../../schemas/avro-form';
import { isJsonSchema, readJsonSchema } from '../../../schemas/json-schema';
import { schemaOf, type Payload } from '../../../schemas/payload';
import { isProtobuf, protobufPayloadOf, readProtobuf } from '../../../schemas/protobuf';
import { quote } from '../../../support/text';
import { kafkaCodes } from '../codes';

export interface Schema {
  readonly type: 'AVRO' | 'JSON' | 'PROTOBUF';
  readonly text: string;
  /** What the strategies that go by record call it. */
  readonly recordName?: string;
  readonly source: Value;
}

export const toSkip = 'To register nothing for this message, set schemaIdLocation to none.';

function avro(source: Value): Schema | undefined {
  const schema = readAvro(source);
  return schema && { type: 'AVRO', text: storedForm(schema.text), recordName: schema.fullName, source };
}

function protobuf(source: Value, messageName?: string): Schema | undefined {
  const schema = readProtobuf(source);
  if (!schema) return undefined;
  // Registries bring Google's and Confluent's own types along.
  const missing = schema.imports.find((path) => !/^(google\/(protobuf|type)|confluent)\//.test(path));
  if (missing !== undefined) {
    const message = `This schema imports ${quote(missing)}, and a registered schema must be self-contained.`;
    source.report(
      kafkaCodes['kafka-unsupported-schema'],
      source.at,
      message,
      `Put those types in this file. ${toSkip}`,
    );
    return undefined;
  }
  const named = schema.messages.find((name) => name === messageName || name.endsWith(`.${messageName}`));
  return { type: 'PROTOBUF', text: schema.text, recordName: named ?? schema.fullName, source };
}

function other({ schema: source, format }: Payload): Schema | undefined {
  if (!isJsonSchema(format)) {
    const message = `A registry takes Avro, Protobuf and JSON Schema, and this is ${quote(format ?? '')}.`;
    source.report(kafkaCodes['kafka-unsupported-schema'], source.at, message, `Use one of those. ${toSkip}`);
    return undefined;
  }
  const schema = readJsonSchema(source);
  return schema && { type: 'JSON', text: schema.text, recordName: schema.title, source };
}

/** Nothing if the message has no payload, or after reporting what is wrong with it. */
export function valueSchemaOf({ source, name }: Message): Schema | undefined {
  const payload = schemaOf(source);
  const [asProtobuf, asAvro] = [protobufPayloadOf(source), avroPayloadOf(source)];
  if (asProtobuf) return protobuf(asProtobuf, name);
  if (!payload.schema.exists) return undefined;
  return asAvro ? avro(asAvro) : other(payload);
}

const onlyAvro = ['record', 'enum', 'fixed', 'map', 'int', 'long', 'float', 'double', 'bytes'];

/** The Avro type for a key that is a JSON Schema primitive. */
function avroPrimitive(key: Value): string | undefined {
  const [type, format] = [key.get('type').text, key.get('format').text];
  if (type === 'integer') return format === 'int32' ? 'int' : 'long';
  if (type === 'number') return format === 'float' ? 'float' : 'double';
  return type === 'string' || type === 'boolean' ? type : undefined;
}

/** A key has no `schemaFormat` to go by, so a primitive one takes the format of the value, as one serializer writes both. */
export function keySchemaOf(key: Value, valueType: Schema['type'] | undefined): Schema | undefined {
  if (!key.exists) return undefined;
  const payload: Payload = key.has('schemaFormat')
    ? { schema: key.get('schema'), format: key.get('schemaFormat').text?.toLowerCase() }
    : { schema: key };
  if (isProtobuf(payload)) return protobuf(payload.schema);
  if (isAvro(payload) || key.kind === 'list' || onlyAvro.includes(key.get('type').text ?? ''))
    return avro(payload.schema);
  const primitive = avroPrimitive(key);
  if (key.kind === 'scalar' || (primitive && valueType === 'PROTOBUF')) {
    const message = `This key is ${key.kind === 'scalar' ? 'not a schema' : 'not a Protobuf message'}, so no subject is registered for it.`;
    key.report(
      codes['no-resource'],
      key.at,
      message,
      'If its serializer uses the registry, give it a schema with a schemaFormat.',
    );
    return undefined;
  }
  if (!primitive || valueType !== 'AVRO') return other(payload);
  return { type: 'AVRO', text: JSON.stringify(primitive), source: key };
}
