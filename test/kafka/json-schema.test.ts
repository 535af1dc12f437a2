import Ajv from 'ajv';
import fc from 'fast-check';
import { jsonSchemaBreaks } from '../../src/schemas/json-schema-breaks';
import { anyText, check, synthesize, textOf } from '../support';
import { carrying, message } from './support';

const $schema = 'http://json-schema.org/draft-07/schema#';
const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
const project = (schemas: object, ...payloads: unknown[]) => ({
  ...carrying(...payloads.map((payload) => ({ payload }))),
  components: { schemas },
});
const textFor = (input: Parameters<typeof synthesize>[0]) =>
  textOf(synthesize(input).resource.schemaregistry_schema['orders-value'].schema);
const schemaFor = (input: Parameters<typeof synthesize>[0]) => JSON.parse(textFor(input));

describe('a payload as JSON Schema', () => {
  test('has $refs written out, from other files too, and loses what only AsyncAPI knows', () => {
    const payload = {
      type: 'object',
      discriminator: 'kind',
      'x-parser-schema-id': 'a',
      examples: [{ $ref: '#/nowhere' }],
      properties: { price: { $ref: 'money.yaml' }, id: ref('Id'), example: true },
    };
    const money = { $id: 'money', $ref: '#/definitions/cents', definitions: { cents: { type: 'integer' } } };
    expect(schemaFor({ 'asyncapi.yaml': project({ Id: { type: 'string' } }, payload), 'money.yaml': money })).toEqual({
      $schema,
      type: 'object',
      properties: { price: { type: 'integer' }, id: { type: 'string' }, example: true },
    });
  });

  test("has OpenAPI's keywords translated", () => {
    const properties = {
      a: { type: 'string', enum: ['x'], nullable: true },
      b: { type: 'number', minimum: '0', exclusiveMinimum: true, maximum: 9, exclusiveMaximum: false },
    };
    expect(
      schemaFor(carrying(message('application/vnd.oai.openapi;version=3.0.0', { properties }))).properties,
    ).toEqual({
      a: { type: ['null', 'string'], enum: ['x', null] },
      b: { type: 'number', exclusiveMinimum: 0, maximum: 9 },
    });
  });

  test('keeps 64-bit numbers', () => {
    const text = JSON.stringify(project({}, { maximum: 'LONG', default: 'LONG' })).replaceAll(
      '"LONG"',
      '9223372036854775807',
    );
    expect(textFor({ 'asyncapi.json': text })).toContain('"default":9223372036854775807,"maximum":9223372036854775807');
  });

  describe('that is recursive', () => {
    const family = (person: string, pet: string) => ({
      [person]: {
        type: 'object',
        required: ['name'],
        properties: { name: { type: 'string' }, pets: { items: ref(pet) } },
      },
      [pet]: { type: 'object', properties: { owner: ref(person), mother: ref(pet) }, additionalProperties: false },
    });

    test.each([
      ['alone', [ref('Person')]],
      ['in a union', [ref('Person'), { type: 'null' }]],
    ])('validates at any depth %s', (_, payloads) => {
      const isValid = new Ajv({ strict: false }).compile(schemaFor(project(family('Person', 'Pet'), ...payloads)));
      const withOwner = (owner: object) => ({ name: 'a', pets: [{ mother: { mother: { owner } } }] });
      expect([isValid(withOwner({ name: 'b' })), isValid(withOwner({}))]).toEqual([true, false]);
    });

    test('does not depend on the names of components', () => {
      expect(textFor(project(family('Z', 'A'), ref('Z')))).toBe(
        textFor(project(family('Person', 'Pet'), ref('Person'))),
      );
    });
  });

  test.each([
    { type: 'text' },
    { required: true },
    { properties: [] },
    { items: 'string' },
    { minimum: 'low' },
    { oneOf: {} },
    { enum: 'a' },
  ])('%j is refused', (payload) => {
    expect(check(project({}, payload)).codes).toContain('error invalid-value');
  });

  test('that expands without measure is refused', () => {
    const levels = Array.from({ length: 40 }, (_, level) => [
      `L${level}`,
      { allOf: [ref(`L${level + 1}`), ref(`L${level + 1}`)] },
    ]);
    expect(check(project({ ...Object.fromEntries(levels), L40: {} }, ref('L0'))).codes).toContain(
      'error limit-exceeded',
    );
  });

  test('keeps any text as text', () => {
    fc.assert(
      fc.property(anyText, (text) => {
        const payload = { description: text, properties: Object.fromEntries([[text, { const: text }]]) };
        expect(textFor({ 'asyncapi.json': project({}, payload) })).toBe(JSON.stringify({ $schema, ...payload }));
      }),
      { seed: 7, numRuns: 40 },
    );
  });

  test('is JSON or a diagnostic, whatever is written', () => {
    const keyword = fc.constantFrom(
      'type',
      'items',
      'properties',
      'allOf',
      'enum',
      'required',
      'nullable',
      'minimum',
      'default',
      '$ref',
      'dependencies',
    );
    const values = [fc.constantFrom('string', '#/components/schemas/S', null, true, 1.5)];
    const written = fc.object({ key: keyword, values, maxDepth: 3, maxKeys: 3 });
    fc.assert(
      fc.property(written, (S) => {
        const { codes, compilation } = check({ 'asyncapi.json': project({ S }, ref('S')) });
        const subject = compilation.environments[0]?.topology.resources.get('schemaregistry_schema.orders-value');
        if (subject) expect(JSON.parse(subject.spec.args.schema as string).$schema).toBe($schema);
        else expect(codes.some((code) => code.startsWith('error'))).toBe(true);
      }),
      { seed: 7, numRuns: 150 },
    );
  });
});

describe('two versions', () => {
  const broken = (before: object, after: object, asRegistry = true) =>
    Object.entries(jsonSchemaBreaks(JSON.stringify(before), JSON.stringify(after), { asRegistry })).flatMap(
      ([direction, reason]) => (reason ? [direction] : []),
    );
  const [text, open] = [{ type: 'string' }, { type: 'object', properties: { a: { type: 'string' } } }];
  const closed = { ...open, additionalProperties: false };
  const withB = { properties: { a: text, b: text } };
  const tree = (leaf: object) => ({ properties: { leaf, child: { $ref: '#' } } });

  test.each([
    ['a new description', text, { ...text, description: 'x' }, []],
    ['a wider type', { type: 'integer' }, { type: 'number' }, ['forward']],
    ['another type', text, { type: 'number' }, ['backward', 'forward']],
    ['a new enum value', { enum: ['a'] }, { enum: ['a', 'b'] }, ['forward']],
    ['a tighter bound', text, { ...text, maxLength: 1 }, ['backward']],
    ['a new pattern', text, { ...text, pattern: 'a' }, ['backward']],
    ['a property added to a closed object', closed, { ...closed, ...withB }, ['forward']],
    ['a property added to an open object', open, { ...open, ...withB }, ['backward']],
    ['a property made required', open, { ...open, required: ['a'] }, ['backward']],
    ['a new alternative', text, { anyOf: [text, open] }, ['forward']],
    ['reordered alternatives', { oneOf: [text, open] }, { oneOf: [open, text] }, []],
    ['a new description beside allOf', { allOf: [open, withB] }, { allOf: [open, withB], description: 'x' }, []],
    ['narrower items', { items: { type: 'number' } }, { items: { type: 'integer' } }, ['backward']],
    ['a change inside a recursion', tree(text), tree({ ...text, minLength: 1 }), ['backward']],
  ])('with %s', (_, before, after, expected) => {
    expect(broken(before, after)).toEqual(expected);
  });

  test('differ for consumers in less than for a registry', () => {
    expect(broken(open, { ...open, ...withB }, false)).toEqual([]);
  });

  test('are called compatible only if the new one allows all that the old one does', () => {
    const { schema } = fc.letrec<{ schema: object }>((tie) => ({
      schema: fc.oneof(
        { maxDepth: 2 },
        fc.record(
          {
            type: fc.constantFrom('string', 'integer', 'number'),
            maximum: fc.nat(2),
            minLength: fc.nat(2),
            enum: fc.subarray([1, 2, 'a'], { minLength: 1 }),
          },
          { requiredKeys: [] },
        ),
        fc.record(
          {
            properties: fc.record({ a: tie('schema') }),
            required: fc.constant(['a']),
            additionalProperties: fc.boolean(),
          },
          { requiredKeys: [] },
        ),
        fc.record({ anyOf: fc.tuple(tie('schema'), tie('schema')) }),
        fc.record({ allOf: fc.tuple(tie('schema'), tie('schema')) }),
      ),
    }));
    const scalars = [0, 1, 1.5, 2, 3, '', 'a', 'abc', null, {}];
    const values = [...scalars, ...scalars.map((a) => ({ a })), { b: 1 }, { a: { a: 1 } }];
    const ajv = new Ajv({ strict: false });
    let compatible = 0;
    fc.assert(
      fc.property(schema, schema, (before, after) => {
        if (broken(before, after).includes('backward')) return;
        compatible++;
        expect(values.filter((value) => ajv.validate(before, value) && !ajv.validate(after, value))).toEqual([]);
      }),
      { seed: 7, numRuns: 600 },
    );
    expect(compatible).toBeGreaterThan(30);
  });
});
