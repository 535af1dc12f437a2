import type { Field, Type } from 'protobufjs';
import { isDefined, own } from '../support/collections';
import { definitionsIn, parseProtobuf, protobufjs } from './protobuf';

/** Types in one list have the same encoding. */
const interchangeable = [
  ['int32', 'uint32', 'int64', 'uint64', 'bool', 'enum'],
  ['sint32', 'sint64'],
  ['fixed32', 'sfixed32'],
  ['fixed64', 'sfixed64'],
  ['string', 'bytes'],
];

function messagesOf(text: string): Map<string, Type> {
  const types = definitionsIn(parseProtobuf(text).root).filter((definition) => definition instanceof protobufjs().Type);
  return new Map(types.map((type) => [type.fullName.slice(1), type]));
}

function encodingOf(field: Field): string {
  const resolved = field.parent?.lookup(field.type);
  const type =
    resolved instanceof protobufjs().Enum
      ? 'enum'
      : resolved instanceof protobufjs().Type
        ? resolved.fullName
        : field.type;
  const encoding = interchangeable.find((types) => types.includes(type))?.[0] ?? type;
  return field instanceof protobufjs().MapField ? `map<${field.keyType},${encoding}>` : encoding;
}

function whyUnreadable(reader: Type, writer: Type): string | undefined {
  for (const field of reader.fieldsArray) {
    const written = writer.fieldsById[field.id];
    const subject = `field ${field.id} of ${reader.name}`;
    if (field.required && !written?.required) return `${subject} is required in only one version`;
    if (written && encodingOf(field) !== encodingOf(written))
      return `${subject} is ${written.type} and is read as ${field.type}`;
  }
  for (const { name, fieldsArray } of reader.oneofsArray) {
    const homes = fieldsArray.flatMap(({ id }) => (writer.fieldsById[id] ? [writer.fieldsById[id].partOf ?? id] : []));
    if (new Set(homes).size > 1) return `oneof ${name} of ${reader.name} joins fields that can be set together`;
  }
  return undefined;
}

function firstBreak(readers: ReadonlyMap<string, Type>, writers: ReadonlyMap<string, Type>): string | undefined {
  for (const [name, writer] of writers) {
    const reader = readers.get(name);
    const reason = reader && whyUnreadable(reader, writer);
    if (reason) return reason;
  }
  return undefined;
}

/** A field that keeps its name under another number is valid on the wire, and its readers no longer find it. */
function whyMissed(reader: Type, writer: Type): string | undefined {
  const moved = reader.fieldsArray.find(({ name, id }) => (own(writer.fields, name)?.id ?? id) !== id);
  return moved && `field ${moved.name} of ${reader.name} moves from number ${moved.id} to ${writer.fields[moved.name]?.id}`;
}

/** Why consumers of the old text misread messages of the new one. The first message of each is the payload, whatever its name. */
export function protobufMisreading(before: string, after: string): string | undefined {
  const [was, is] = [messagesOf(before), messagesOf(after)];
  const [payload] = is.values();
  const pairs = Array.from(was, ([name, reader], index) => [reader, is.get(name) ?? (index === 0 ? payload : undefined)]);
  return pairs
    .map(([reader, writer]) => reader && writer && (whyUnreadable(reader, writer) ?? whyMissed(reader, writer)))
    .find(isDefined);
}

/** Compares two .proto texts by what they put on the wire. */
export function protobufBreaks(before: string, after: string): { backward?: string; forward?: string } {
  try {
    const [was, is] = [messagesOf(before), messagesOf(after)];
    const removed = [...was.keys()].find((name) => !is.has(name));
    return {
      backward: removed === undefined ? firstBreak(is, was) : `message ${removed} is gone`,
      forward: firstBreak(was, is),
    };
  } catch (error) {
    const reason = `a version is not valid Protobuf (${(error as Error).message.slice(0, 200)})`;
    return { backward: reason, forward: reason };
  }
}
