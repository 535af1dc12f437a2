import type { Node } from '../input/nodes';
import { getOrAdd } from '../support/collections';
import { avroBreaks, isAvro, readAvro } from './avro';
import { isInJsonSchema } from './branches';
import { readJsonSchema } from './json-schema';
import { jsonSchemaBreaks } from './json-schema-breaks';
import type { Payload } from './payload';
import { isProtobuf } from './protobuf';

interface Schema {
  readonly format: string;
  /** Absent if it is broken, or of a format that only the platform which takes it compares. */
  readonly text?: string;
}

function read(payload: Payload): Schema {
  if (isAvro(payload)) return { format: 'Avro', text: readAvro(payload.schema)?.text };
  if (isProtobuf(payload)) return { format: 'Protobuf' };
  if (!isInJsonSchema(payload)) return { format: 'another format' };
  return { format: 'JSON Schema', text: readJsonSchema(payload.schema)?.text };
}

/** Reads each schema once, however many channels share it. */
export class Compatibility {
  private readonly schemas = new Map<Node | undefined, Schema>();

  /** Why a consumer that was written for the old schema may reject what the new one allows. */
  whyRejected(old: Payload, current: Payload, part: string): string | undefined {
    if (!old.schema.exists || !current.schema.exists) return undefined;
    const schemaOf = (payload: Payload): Schema => getOrAdd(this.schemas, payload.schema.node, () => read(payload));
    const [was, is] = [schemaOf(old), schemaOf(current)];
    if (was.format !== is.format) return `the ${part} changes from ${was.format} to ${is.format}`;
    if (was.text === undefined || is.text === undefined) return undefined;
    const reason = (is.format === 'Avro' ? avroBreaks : jsonSchemaBreaks)(was.text, is.text).forward;
    return reason && `for consumers of the old schema, ${reason.startsWith('$') ? part + reason.slice(1) : reason}`;
  }
}
