import type { Node } from '../input/nodes';
import { getOrAdd } from '../support/collections';
import { stableJson } from '../support/json';
import { avroBreaks, isAvro, readAvro } from './avro';
import { isInJsonSchema } from './branches';
import { readJsonSchema } from './json-schema';
import { jsonSchemaBreaks } from './json-schema-breaks';
import type { Payload } from './payload';
import { isProtobuf, readProtobuf } from './protobuf';
import { protobufMisreading } from './protobuf-breaks';

interface Schema {
  readonly format: string;
  /** Absent if it is broken, or of a format that cannot be compared. */
  readonly text?: string;
}

function read(payload: Payload): Schema {
  if (isAvro(payload)) return { format: 'Avro', text: readAvro(payload.schema)?.text };
  if (isProtobuf(payload)) return { format: 'Protobuf', text: readProtobuf(payload.schema)?.text };
  if (!isInJsonSchema(payload)) return { format: 'another format' };
  return { format: 'JSON Schema', text: readJsonSchema(payload.schema)?.text };
}

export interface Rejection {
  readonly reason: string;
  /** What would settle it, if the schemas could not be compared. */
  readonly uncertain?: string;
}

function whyMisread(format: string, before: string, after: string): string | undefined {
  if (format === 'Protobuf') return protobufMisreading(before, after);
  return (format === 'Avro' ? avroBreaks : jsonSchemaBreaks)(before, after).forward;
}

/** Reads each schema once, however many channels share it. */
export class Compatibility {
  private readonly schemas = new Map<Node | undefined, Schema>();

  /** Why a consumer that was written for the old schema may reject what the new one allows. */
  whyRejected(old: Payload, current: Payload, part: string): Rejection | undefined {
    if (!old.schema.exists || !current.schema.exists) return undefined;
    const schemaOf = (payload: Payload): Schema => getOrAdd(this.schemas, payload.schema.node, () => read(payload));
    const [was, is] = [schemaOf(old), schemaOf(current)];
    if (was.format !== is.format) return { reason: `the ${part} changes from ${was.format} to ${is.format}` };
    if (was.text === undefined || is.text === undefined) {
      const [before, after] = [old, current].map(({ format, schema }) => stableJson([format, schema.toJson()]));
      if (before === after) return undefined;
      const reason = `the ${part} changes, and schemas of ${current.format ?? 'this kind'} cannot be compared`;
      return { reason, uncertain: "compare the two with the format's own tools" };
    }
    const reason = was.text === is.text ? undefined : whyMisread(is.format, was.text, is.text);
    if (reason === undefined) return undefined;
    return { reason: `for consumers of the old schema, ${reason.startsWith('$') ? part + reason.slice(1) : reason}` };
  }
}
