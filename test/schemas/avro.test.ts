import { avroBreaks, avroPayloadOf, readAvro } from '../../src/schemas/avro';
import type { Files } from '../support';
import { readMessage } from './first-message';

const schemaFormat = 'application/vnd.apache.avro;version=1.9.0';
const record = (name: string, ...fields: object[]) => ({ type: 'record', name, fields });
const order = { ...record('Order', { name: 'id', type: 'string' }), namespace: 'shop' };
const orderText = '{"fields":[{"name":"id","type":"string"}],"name":"Order","namespace":"shop","type":"record"}';

function read(message: object | string, files?: Files, version?: string) {
  return readMessage(message, (source) => { const payload = avroPayloadOf(source); return payload && readAvro(payload); }, files, version);
}
const inline = (schema: unknown, files?: Files) => read({ payload: { schemaFormat, schema } }, files);

test.each<[string, object, string?]>([
  ['the multi-format form', { payload: { schemaFormat, schema: order } }],
  ['the 2.x form', { schemaFormat: 'application/vnd.apache.avro+yaml;version=1.9.0', payload: order }, '2.6.0'],
  ['a file', { payload: { schemaFormat, schema: { $ref: 'order.avsc' } } }],
  ['a file with no format', { payload: { $ref: 'order.avsc' } }],
  ['a record with no format', { payload: order }],
  ['JSON in a string', { payload: { schemaFormat, schema: JSON.stringify(order, null, 2) } }],
  ["the parser's output", { schemaFormat, payload: { type: 'object' }, 'x-parser-original-payload': { ...order, 'x-parser-schema-id': 'a' } }, '2.6.0'],
])('%s gives the same text', (...[, message, version]) => {
  expect(read(message, { 'order.avsc': JSON.stringify(order, null, 4) }, version)).toEqual({
    result: { text: orderText, fullName: 'shop.Order', kind: 'record' },
    diagnostics: [],
  });
});

test('JSON Schema is not Avro', () => {
  expect(read({ payload: { type: 'object' } })).toEqual({ result: undefined, diagnostics: [] });
});

test('a type that $refs bring in twice is defined once', () => {
  const money = { $ref: 'money.avsc' };
  const { result } = inline({ ...record('Order', { name: 'net', type: money }, { name: 'tax', type: ['null', money] }), namespace: 'shop' }, { 'money.avsc': record('Money') });
  expect(JSON.parse(result!.text).fields.map(({ type }: any) => type)).toEqual([record('Money'), ['null', 'shop.Money']]);
});

test('a record may contain itself through a $ref', () => {
  const { result } = inline({ $ref: 'node.avsc' }, { 'node.avsc': record('Node', { name: 'next', type: ['null', { $ref: 'node.avsc' }] }) });
  expect(JSON.parse(result!.text).fields[0].type).toEqual(['null', 'Node']);
});

test('what YAML would change stays as typed', () => {
  const { result } = read(`{ payload: { type: record, name: A, fields: [{ name: a, type: [null, string], default: null }, { name: b, type: long, default: 9223372036854775807 }, { name: c, type: string, default: 1.10 }, { name: d, type: { type: enum, name: E, symbols: [TRUE, NULL] } }] } }`);
  expect(result!.text).toBe('{"fields":[{"default":null,"name":"a","type":["null","string"]},{"default":9223372036854775807,"name":"b","type":"long"},{"default":"1.10","name":"c","type":"string"},{"name":"d","type":{"name":"E","symbols":["TRUE","NULL"],"type":"enum"}}],"name":"A","type":"record"}');
});

test.each(['constructor', '__proto__', 'toString'])('%s is an ordinary name', (name) => {
  expect(inline(record(name, { name, type: 'int' })).result?.fullName).toBe(name);
});

test.each<[unknown, string]>([
  [record('A', { name: 'a', type: 'text' }), 'undefined type name: text'],
  [record('A', { name: 'a', type: 'constructor' }), 'undefined type name: constructor'],
  [record('A', { name: 'a', type: ['null', 'int'], default: 1 }), 'incompatible field default'],
  [record('a-b'), 'invalid name'],
  [{ type: 'record', fields: [] }, 'missing name'],
  [record('A', { name: 'a', type: record('B') }, { name: 'b', type: record('B', { name: 'c', type: 'int' }) }), 'defines "B" twice'],
  ['{ broken', 'not a valid Avro schema'],
  [{ $ref: 'missing.avsc' }, 'cannot be read'],
])('refuses %j', (schema, reason) => {
  expect(inline(schema)).toEqual({ result: undefined, diagnostics: [expect.objectContaining({ severity: 'error', message: expect.stringContaining(reason) })] });
});

test.each<[string, object[], string[]]>([
  ['a new field with a default', [{ name: 'id', type: 'int' }, { name: 'n', type: 'int', default: 0 }], []],
  ['a new field without one', [{ name: 'id', type: 'int' }, { name: 'n', type: 'int' }], ['backward']],
  ['a removed field', [], ['forward']],
  ['a wider number', [{ name: 'id', type: 'long' }], ['forward']],
  ['a field made nullable', [{ name: 'id', type: ['null', 'int'] }], ['forward']],
  ['another type', [{ name: 'id', type: 'string' }], ['backward', 'forward']],
])('%s breaks the directions that Avro says', (_, fields, broken) => {
  const breaks = avroBreaks(JSON.stringify(record('A', { name: 'id', type: 'int' })), JSON.stringify(record('A', ...fields)));
  expect(Object.entries(breaks).flatMap(([direction, why]) => (why ? direction : []))).toEqual(broken);
});

test('defaults that multiply are refused before they are expanded', () => {
  let type: object = record('R0');
  for (let level = 1; level <= 40; level++)
    type = record(`R${level}`, { name: 'a', type, default: {} }, { name: 'b', type: `R${level - 1}`, default: {} });
  expect(inline(type).diagnostics).toMatchObject([{ message: expect.stringContaining('defaults expand to more than') }]);
});
