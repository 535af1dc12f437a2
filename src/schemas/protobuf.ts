import type { IParserResult, Namespace, ReflectionObject } from 'protobufjs';
import { codes } from '../diagnostics/codes';
import type { Position } from '../diagnostics/position';
import type { Value } from '../input/value';
import { schemaOf, type Payload } from './payload';

export interface ProtobufSchema {
  /** The source with `\n` line ends, no white space at the end of a line, and one line end at its own. */
  readonly text: string;
  /** Of the first top-level message, with its package. */
  readonly fullName: string;
  /** The full names of the top-level messages and enums, in the order written. */
  readonly messages: readonly string[];
  readonly enums: readonly string[];
  /** The files that it imports. They are never read, so with any, `text` is not self-contained. */
  readonly imports: readonly string[];
}

export const protobufjs = (): typeof import('protobufjs') => require('protobufjs') as typeof import('protobufjs');

/** By its `schemaFormat`. Without one, by a `$ref` to a .proto file. */
export function isProtobuf({ schema, format }: Payload): boolean {
  if (format !== undefined) return /^\s*application\/(vnd\.google\.|x-)?protobuf/.test(format);
  return /\.proto$/i.test(schema.silent().at.file.path);
}

/** Where a message's Protobuf source stands, if it has any. Takes the message's `source`. */
export function protobufPayloadOf(message: Value): Value | undefined {
  if (message.has('x-protobuf-payload')) return message.get('x-protobuf-payload');
  const payload = schemaOf(message);
  if (!payload.schema.written || !isProtobuf(payload)) return undefined;
  return message.has('x-parser-original-payload') ? message.get('x-parser-original-payload') : payload.schema;
}

/** Every message, enum and service in a namespace, at any depth. */
export function definitionsIn(namespace: Namespace): ReflectionObject[] {
  const { Namespace: AnyNamespace } = protobufjs();
  return namespace.nestedArray.flatMap((child) => [
    child,
    ...(child instanceof AnyNamespace ? definitionsIn(child) : []),
  ]);
}

/** What protoc refuses and protobufjs lets through. */
function checkNumbers({ root }: IParserResult, isProto3: boolean): void {
  const { Enum, Type } = protobufjs();
  for (const definition of definitionsIn(root)) {
    if (definition instanceof Enum && isProto3 && Object.values(definition.values)[0] !== 0)
      throw new Error(`the first value of enum ${definition.name} must be 0`);
    for (const { id, name } of definition instanceof Type ? definition.fieldsArray : []) {
      if (id < 1 || id >= 2 ** 29 || (id >= 19_000 && id <= 19_999))
        throw new Error(`field ${name} cannot have the number ${id}`);
    }
  }
}

/** Throws what is wrong with the source. */
export function parseProtobuf(text: string): IParserResult {
  const parsed = protobufjs().parse(text, { keepCase: true });
  checkNumbers(parsed, /^[ \t]*syntax\s*=\s*["']proto3/m.test(text));
  if (!parsed.imports && !parsed.weakImports) parsed.root.resolveAll();
  return parsed;
}

/** In a .proto file, the line that the parser names. */
function placeOfFault(schema: Value, reason: string): Position {
  const { file } = schema.at;
  const line = Number(/line (\d+)\)$/.exec(reason)?.[1]);
  if (file.text !== schema.text || !line) return schema.at;
  return { file, offset: file.text.split('\n', line - 1).reduce((sum, text) => sum + text.length + 1, 0) };
}

/** Gives nothing after reporting what is wrong. */
export function readProtobuf(schema: Value): ProtobufSchema | undefined {
  if (schema.isBroken) return undefined;
  try {
    if (schema.text === undefined) throw new Error('it is not text');
    const lines = schema.text.split(/\r\n?|\n/).map((line) => line.trimEnd());
    const parsed = parseProtobuf(lines.join('\n'));
    const { Enum, Type } = protobufjs();
    const top = definitionsIn(parsed.root).filter(({ parent }) => !(parent instanceof Type));
    const namesOf = (kind: typeof Enum | typeof Type): string[] =>
      top.filter((definition) => definition instanceof kind).map(({ fullName }) => fullName.slice(1));
    const messages = namesOf(Type);
    if (messages[0] === undefined) throw new Error('it defines no message');
    return {
      text: `${lines.join('\n').trim()}\n`,
      fullName: messages[0],
      messages,
      enums: namesOf(Enum),
      imports: [...(parsed.imports ?? []), ...(parsed.weakImports ?? [])],
    };
  } catch (error) {
    const reason = (error as Error).message.slice(0, 240);
    schema.report(
      codes['invalid-value'],
      placeOfFault(schema, reason),
      `This is not a valid Protobuf schema: ${reason}.`,
      'Give the text of a .proto file, or a $ref to one.',
    );
    return undefined;
  }
}
