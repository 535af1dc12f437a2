import fc from 'fast-check';
import { PubSubFilter } from '../../src/platforms/google/filter';
import { parseFilter } from '../../src/platforms/google/filter/syntax';

const filter = (source: string) => PubSubFilter.from(source)!;
const message = (attributes: object) => ({ attributes: new Map(Object.entries(attributes)) });
const passes = (source: string, attributes: object) => filter(source).stops(message(attributes)) === undefined;

describe("Google's documented rules", () => {
  const messages = [{}, { tier: 'gold' }, { tier: 'goldfish' }, { tier: 'Gold' }, { Tier: 'gold' }, { tier: '' }];

  test.each([
    ['attributes:tier', [false, true, true, true, false, true]],
    ['NOT attributes:tier', [true, false, false, false, true, false]],
    ['-attributes:tier', [true, false, false, false, true, false]],
    ['attributes.tier = "gold"', [false, true, false, false, false, false]],
    ['attributes.tier != "gold"', [true, false, true, true, true, true]],
    ['hasPrefix(attributes.tier, "go")', [false, true, true, false, false, false]],
    ['NOT hasPrefix(attributes.tier, "go")', [true, false, false, true, true, true]],
    ['NOT attributes.tier = "gold" AND attributes:tier', [false, false, true, true, false, true]],
    ['NOT (attributes.tier = "gold" OR attributes:Tier)', [true, false, true, true, false, true]],
    [
      'attributes:tier AND (attributes.tier = "" OR attributes.tier = "Gold")',
      [false, false, false, true, false, true],
    ],
  ])('%s', (source, expected) => {
    expect(messages.map((attributes) => passes(source, attributes))).toEqual(expected);
  });

  test.each([
    ['attributes."shop.example/lang" = "de"', { 'shop.example/lang': 'de' }],
    ['attributes.event-type_2="a" AND -attributes:x', { 'event-type_2': 'a' }],
    ['attributes:"\\u00e9\\x41\\101\\U0001F600"', { 'éAA😀': '' }],
    ['attributes.a = "say \\"hi\\"\\n\\\\"', { a: 'say "hi"\n\\' }],
    ['attributes.AND = "OR" AND attributes:constructor', { AND: 'OR', constructor: '' }],
    ['attributes.n = "7" AND attributes.b = "true"', { n: 7, b: true }],
  ])('%s passes', (source, attributes) => {
    expect([passes(source, attributes), passes(source, {})]).toEqual([true, false]);
  });

  test.each([
    ['"gold" = attributes.tier', 'has "gold" where "attributes" belongs'],
    ['attributes.a = attributes.b', 'has "attributes" where a value in double quotes belongs'],
    ['attributes:\\u00e9', 'has "\\\\" where a key in double quotes belongs'],
    ['attributes:a AND attributes:b OR attributes:c', 'mixes AND and OR'],
    ['attributes.a = "x" AND ("y" OR "z")', 'has "y" where "attributes" belongs'],
    ['attributes:a and attributes:b', 'has "and" where AND or OR belongs'],
    ['attributes.a = 1', 'has "1" where a value in double quotes belongs'],
    ['attributes.a > "1"', 'has ">" where = or != belongs'],
    ['attributes.a.b = "1"', 'has "." where = or != belongs'],
    ['data.a = "1"', 'has "data" where "attributes" belongs'],
    ['hasSuffix(attributes.a, "1")', 'has "hasSuffix" where "attributes" belongs'],
    ['(attributes:a', 'ends where ")" belongs'],
    ['attributes.a = "\\q"', 'has the unknown escape \\q'],
    [`attributes.a = "${'é'.repeat(120)}"`, 'is 257 bytes long, and Pub/Sub allows 256'],
  ])('refuses %s', (source, problem) => {
    expect(parseFilter(source)).toMatchObject({ problem });
  });

  test('256 bytes are allowed', () => {
    expect(parseFilter(`attributes.a = "${'x'.repeat(239)}"`)).toHaveProperty('expression');
  });
});

test('white space outside strings is folded', () => {
  expect(parseFilter(' attributes:a\n  AND attributes.b = "x  y"\n')).toMatchObject({
    source: 'attributes:a AND attributes.b = "x  y"',
  });
});

test('names the clause that stops a message', () => {
  const stopped = filter('attributes:a AND (attributes.b="1" OR -attributes:c)').stops(message({ a: '', c: 'x' }));
  expect(stopped).toBe('b is missing and c is "x", and the filter wants attributes.b = "1" OR NOT attributes:c');
});

test.each([
  ['attributes:a', 'attributes.a = "x"'],
  ['hasPrefix(attributes.a, "x")', 'hasPrefix(attributes.a, "xy")'],
  ['attributes.a != "y"', 'attributes.a = "x"'],
  ['attributes:a OR attributes:b', 'attributes:b'],
  ['attributes:a', 'attributes:b AND attributes:a'],
  ['hasPrefix(attributes.a, "x")', 'attributes.a = "x" OR attributes.a = "xy"'],
])('%s is wider than %s', (wide, narrow) => {
  expect([filter(wide).covers(filter(narrow)), filter(narrow).covers(filter(wide))]).toEqual([true, false]);
});

test('demands only the attributes that must be there, and lists the values that it asks for', () => {
  const tests = filter('attributes.x != "1" AND (attributes.b = "2" OR hasPrefix(attributes.a, "g"))').tests();
  expect(tests.map(({ path, demand }) => [path, demand?.values])).toEqual([
    [['x'], undefined],
    [['b'], ['2']],
    [['a'], []],
  ]);
  expect(['gold', 'tin'].map(tests[2]!.accepts)).toEqual([true, false]);
});

describe('properties', () => {
  const [key, value] = [fc.constantFrom('a', 'b'), fc.constantFrom('', 'x', 'xy')];
  const { source } = fc.letrec<{ source: string }>((tie) => ({
    source: fc.oneof(
      { maxDepth: 2 },
      fc
        .tuple(key, value)
        .chain(([k, v]) =>
          fc.constantFrom(
            `attributes:${k}`,
            `attributes.${k}="${v}"`,
            `attributes.${k}!="${v}"`,
            `hasPrefix(attributes.${k},"${v}")`,
          ),
        ),
      tie('source').map((inner) => `NOT (${inner})`),
      fc
        .tuple(tie('source'), fc.constantFrom('AND', 'OR'), tie('source'))
        .map(([left, word, right]) => `(${left}) ${word} (${right})`),
    ),
  }));
  const values = [undefined, '', 'x', 'xy', 'xyz', 'xz', 'z'];
  const everyMessage = values.flatMap((a) => values.map((b) => ({ a, b })));
  const passing = (text: string) => everyMessage.map((attributes) => passes(text, attributes));

  test('covers is exact, and the printed form means the same', () => {
    fc.assert(
      fc.property(source, source, (wide, narrow) => {
        const passed = passing(wide);
        expect(filter(wide).covers(filter(narrow))).toBe(
          passing(narrow).every((does, index) => !does || passed[index]),
        );
        expect(passing(filter(wide).text)).toEqual(passed);
      }),
      { seed: 4, numRuns: 200 },
    );
  });

  test('any text gives a filter or a fault', () => {
    const piece = fc.oneof(
      fc.constantFrom(
        'attributes',
        '.',
        ':',
        '=',
        '!=',
        '"',
        '\\',
        '(',
        ')',
        ' ',
        '-',
        'NOT',
        'AND',
        'hasPrefix',
        ',',
        '"a"',
        '\\U99999999',
      ),
      fc.string({ unit: 'binary', maxLength: 2 }),
    );
    fc.assert(
      fc.property(fc.option(source, { nil: '' }), fc.nat(40), fc.array(piece), (valid, at, pieces) => {
        const parsed = parseFilter(valid.slice(0, at) + pieces.join('') + valid.slice(at));
        expect(Object.keys(parsed).sort()).toEqual(
          'problem' in parsed ? ['hint', 'problem'] : ['expression', 'source'],
        );
      }),
      { seed: 4, numRuns: 2000 },
    );
  });
});
