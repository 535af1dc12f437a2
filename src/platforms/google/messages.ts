import { contentTypeOf } from '../../documents/messages';
import type { Channel, Message } from '../../documents/model';
import { writtenAt, type WrittenName } from '../../documents/written';
import type { Value } from '../../input/value';
import { avroPayloadOf } from '../../schemas/avro';
import { schemaOf } from '../../schemas/payload';
import { protobufPayloadOf } from '../../schemas/protobuf';
import type { Read } from '../../shapes';
import { messageBinding } from './bindings';

const bindings = new WeakMap<Message, Read<typeof messageBinding> | undefined>();

function bindingOf(message: Message): Read<typeof messageBinding> | undefined {
  const written = message.bindings.get('googlepubsub');
  if (written && !bindings.has(message)) bindings.set(message, messageBinding.read(written.lenient()));
  return bindings.get(message);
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

export interface Definition {
  /** As the API names it. Absent for a format that Pub/Sub lacks. */
  readonly type?: 'AVRO' | 'PROTOCOL_BUFFER';
  readonly value: Value;
}

/** What a message says of its payload, not yet checked. Nothing if it says only that there is one. */
export function definitionOf(message: Message, source: Value = message.source): Definition | undefined {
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
  return definitionOf(message, message.source.silent())?.type !== undefined;
}
