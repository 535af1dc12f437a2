import type { Position } from '../../../diagnostics/position';
import { contentTypeOf } from '../../../documents/messages';
import type { Channel, Message } from '../../../documents/model';
import { writtenAt, type WrittenName } from '../../../documents/written';
import type { Value } from '../../../input/value';
import { avroPayloadOf, readAvro } from '../../../schemas/avro';
import { schemaOf } from '../../../schemas/payload';
import { protobufPayloadOf, readProtobuf } from '../../../schemas/protobuf';
import type { Read } from '../../../shapes';
import { listed, quote } from '../../../support/text';
import { messageBinding } from '../bindings';
import { googleCodes } from '../codes';

function bindingOf(message: Message): Read<typeof messageBinding> | undefined {
  const written = message.bindings.get('googlepubsub');
  return written && messageBinding.read(written.lenient());
}

export function hasOrderingKey(message: Message): boolean {
  const key = bindingOf(message)?.orderingKey;
  return key !== undefined && !['', 'false'].includes(key.text?.trim() ?? 'a schema');
}

export function schemaNameOf(message: Message): WrittenName | undefined {
  return writtenAt(bindingOf(message)?.schema, 'name');
}

export function isJson(message: Message, channel: Channel): boolean {
  return /json/i.test(contentTypeOf(message, channel.application) ?? '');
}

export interface Payload {
  /** As the API names it. Absent for a format that Pub/Sub lacks. */
  readonly type?: 'AVRO' | 'PROTOCOL_BUFFER';
  readonly value: Value;
}

/** What a message says of its payload, not yet checked. Nothing if it says only that there is one. */
export function payloadOf(message: Message, source: Value = message.source): Payload | undefined {
  const protobuf = protobufPayloadOf(source);
  if (protobuf) return { type: 'PROTOCOL_BUFFER', value: protobuf };
  const avro = avroPayloadOf(source);
  if (avro) return { type: 'AVRO', value: avro };
  const { schema, format } = schemaOf(source);
  const isProtobufText =
    format === undefined && /^proto/i.test(bindingOf(message)?.schema?.type ?? '') && schema.text?.includes('{');
  if (isProtobufText) return { type: 'PROTOCOL_BUFFER', value: schema };
  return schema.entries().length > 0 || (format !== undefined && schema.text?.includes(' '))
    ? { value: schema }
    : undefined;
}

/** Whether its payload is Avro or Protobuf. Reports nothing. */
export function isEnforceable(message: Message): boolean {
  return payloadOf(message, message.source.silent())?.type !== undefined;
}

const mostBytes = 300_000;

function refuse(schema: Value, problem: string, hint: string): undefined {
  schema.report(googleCodes['pubsub-invalid-schema'], schema.at, `Pub/Sub refuses this schema: ${problem}.`, hint);
  return undefined;
}

function avroText(schema: Value): string | undefined {
  const avro = readAvro(schema);
  if (avro?.kind !== 'union') return avro?.text;
  return refuse(schema, 'it is a union, and one top-level type is allowed', 'Make the union the field of a record.');
}

function protobufText(schema: Value): string | undefined {
  const protobuf = readProtobuf(schema);
  if (!protobuf) return undefined;
  const { text, imports, messages, enums } = protobuf;
  if (imports.length > 0)
    return refuse(
      schema,
      `it imports ${listed(imports.map(quote), 'and')}`,
      'Define the types that it needs inside the message.',
    );
  const types = [...messages, ...enums];
  if (types.length === 1) return text;
  return refuse(
    schema,
    `it has the top-level types ${listed(types, 'and')}, and one is allowed`,
    'Move the others inside the message that is sent.',
  );
}

export interface Definition {
  readonly type: string;
  readonly text: string;
  readonly at: Position;
}

/** Nothing if it is neither Avro nor Protobuf, or after reporting why Pub/Sub would refuse it. */
export function readDefinition({ type, value }: Payload): Definition[] {
  if (!type) return [];
  const text = type === 'AVRO' ? avroText(value) : protobufText(value);
  const size = Buffer.byteLength(text ?? '');
  const hint = 'Shorten its documentation, or split the message.';
  if (size > mostBytes) refuse(value, `it is ${size} bytes long, and ${mostBytes} are allowed`, hint);
  return text === undefined ? [] : [{ type, text, at: value.at }];
}
