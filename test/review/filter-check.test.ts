import { check } from '../support';
import { billing, orders } from './support';

const closed = (properties: object) => ({ type: 'object', additionalProperties: false, properties });
const kind = { type: 'string', enum: ['parcel', 'freight'] };

function warnings(filterPolicy: object, part: 'headers' | 'payload', ...schemas: unknown[]) {
  const messages = Object.fromEntries(schemas.map((schema, index) => [`m${index}`, { [part]: schema }]));
  const filterPolicyScope = part === 'payload' ? 'MessageBody' : 'MessageAttributes';
  const { diagnostics } = check({
    'orders.yaml': orders({}, { messages }),
    'billing.yaml': billing({ filterPolicy, filterPolicyScope }),
  });
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  return diagnostics.filter(({ code }) => code === 'filter-never-matches');
}

test('a field that the schema rules out, with both places and the nearest field', () => {
  expect(warnings({ knid: ['parcel'] }, 'headers', closed({ kind }))).toMatchObject([
    {
      severity: 'warning',
      file: 'billing.yaml',
      message: 'No message from "orders" can pass the filter for "billing": in "m0", there can be no header "knid".',
      hint: 'Did you mean "kind"?',
      related: [{ file: 'orders.yaml' }],
    },
  ]);
});

test('one misspelt value among good ones', () => {
  expect(warnings({ kind: ['parcel', 'frieght'] }, 'headers', closed({ kind }))).toMatchObject([
    {
      message: 'The filter for "billing" names "frieght", which header "kind" never is.',
      hint: 'Did you mean "freight"?',
    },
  ]);
});

test.each([
  [{ kind: ['letter'] }, closed({ kind }), 'can only be "parcel" or "freight"'],
  [{ kind: [{ prefix: 'x' }] }, { allOf: [{ properties: { kind } }, { type: 'object' }] }, 'can only be'],
  [{ kind: ['a'] }, { oneOf: [{ properties: { kind: { const: 'b' } } }, closed({})] }, 'can only be "b"'],
  [{ total: ['100'] }, { properties: { total: { type: 'integer' } } }, 'can only be of type integer'],
  [{ lines: { sku: ['a'] } }, closed({ lines: { type: 'array', items: closed({ id: {} }) } }), 'no field "lines.sku"'],
  [{ $or: [{ a: [1] }, { b: [1] }] }, closed({}), 'no field "a"'],
])('%j never passes a body of %j', (filter, schema, clause) => {
  expect(warnings(filter, 'payload', schema).map(({ message }) => message)).toEqual([expect.stringContaining(clause)]);
});

test.each([
  ['an open object', { other: ['a'] }, [{ properties: { kind } }]],
  ['patternProperties', { other: ['a'] }, [{ ...closed({}), patternProperties: { '^o': {} } }]],
  ['absence', { other: [{ exists: false }] }, [closed({ kind })]],
  ['one good alternative', { $or: [{ other: [1] }, { kind: ['parcel'] }] }, [closed({ kind })]],
  ['another message', { kind: ['letter'] }, [closed({ kind }), closed({ kind: { const: 'letter' } })]],
  ['a message without the schema', { kind: ['letter'] }, [closed({ kind }), undefined]],
  ['a number that travels as text', { size: ['1'] }, [closed({ size: { enum: [1, 2] } })]],
  ['a list', { kind: ['parcel'] }, [closed({ kind: { type: 'array', items: kind } })]],
  ['a broken $ref', { kind: ['a'] }, [closed({ kind: { $ref: '#/nowhere' } })]],
  ['a schema that contains itself', { kind: ['a'] }, [{ allOf: [{ $ref: '#/channels/orders/messages/m0/headers' }] }]],
  ['no messages', { kind: ['a'] }, []],
])('no warning for %s', (_, filter, schemas) => {
  expect(warnings(filter, 'headers', ...schemas)).toEqual([]);
});
