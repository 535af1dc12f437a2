import { protobufPayloadOf, readProtobuf } from '../../src/schemas/protobuf';
import type { Files } from '../support';
import { readMessage } from './first-message';

const schemaFormat = 'application/vnd.google.protobuf;version=3';
const text = 'syntax = "proto3";\npackage shop.v1;\nmessage Order {\n  string id = 1;\n  message Line {}\n}\n';

function read(message: object, files?: Files, version?: string) {
  return readMessage(message, (source) => { const payload = protobufPayloadOf(source); return payload && readProtobuf(payload); }, files, version);
}
const inline = (schema: unknown, files?: Files) => read({ payload: { schemaFormat, schema } }, files);

test.each<[string, object, string?]>([
  ['the multi-format form', { payload: { schemaFormat, schema: text } }],
  ['the 2.x form', { schemaFormat, payload: text.trim() }, '2.6.0'],
  ['x-protobuf-payload', { payload: true, 'x-protobuf-payload': text }, '2.6.0'],
  ['a file with CRLF and spaces at line ends', { payload: { schemaFormat, schema: { $ref: 'order.proto' } } }],
  ['a file with no format', { payload: { $ref: 'order.proto' } }],
])('%s gives the same text', (...[, message, version]) => {
  expect(read(message, { 'order.proto': text.replaceAll('\n', ' \r\n') }, version)).toEqual({
    result: { text, fullName: 'shop.v1.Order', messages: ['shop.v1.Order'], enums: [], imports: [] },
    diagnostics: [],
  });
});

test('lists imports without reading them, and every top-level type', () => {
  const { result } = inline('syntax = "proto3"; import "a.proto"; enum E { A = 0; } message B { a.X x = 1; } message A {}');
  expect(result).toMatchObject({ fullName: 'B', messages: ['B', 'A'], enums: ['E'], imports: ['a.proto'] });
});

test.each<[unknown, string]>([
  ['syntax = "proto3"; message A { Missing a = 1; }', 'Missing'],
  ['syntax = "proto3"; message A { int32 a = 1; int32 b = 1; }', 'duplicate id 1'],
  ['syntax = "proto3"; message A { int32 a = 19000; }', 'cannot have the number 19000'],
  ['syntax = "proto3"; message A { enum E { B = 1; } }', 'must be 0'],
  ['syntax = "proto3";', 'defines no message'],
  [{ type: 'object' }, 'not text'],
])('refuses %j', (schema, reason) => {
  expect(inline(schema)).toEqual({ result: undefined, diagnostics: [expect.objectContaining({ severity: 'error', message: expect.stringContaining(reason) })] });
});

test('a syntax error is at its line in the .proto file', () => {
  const { diagnostics } = inline({ $ref: 'a.proto' }, { 'a.proto': 'syntax = "proto3";\nmessage A {\n  string id 1;\n}\n' });
  expect(diagnostics).toMatchObject([{ file: 'a.proto', line: 3 }]);
});
