import fc from 'fast-check';
import { TopicFilter, anyLevels, oneLevel } from '../src/flow/topic-filter';

const levelOf = (word: string) =>
  word === '#' ? anyLevels : word === '*' ? oneLevel : word.endsWith('*') ? { prefix: word.slice(0, -1) } : word;
const filter = (text: string) => new TopicFilter(text, '.', text.split('.').map(levelOf));
const passes = (text: string, routingKey: string) =>
  filter(text).stops({ attributes: new Map(), routingKey }) === undefined;

test.each([
  ['a.*', 'a.b', true],
  ['a.*', 'a', false],
  ['a.*', 'a.b.c', false],
  ['a.#', 'a', true],
  ['#', '', true],
  ['*', '', false],
  ['#.b.#', 'a.b.c.d', true],
  ['a*', 'ab', true],
  ['a*', 'ba', false],
])('%s on %j: %s', (text, key, expected) => {
  expect(passes(text, key)).toBe(expected);
});

test('covering and overlapping agree with matching every short key', () => {
  const words = ['a', 'ab', 'b'];
  let keys = [''];
  for (let length = 0; length < 5; length++)
    keys = [...new Set([...keys, ...keys.flatMap((key) => words.map((word) => (key ? `${key}.${word}` : word)))])];
  const pattern = fc
    .array(fc.constantFrom(...words, '*', 'a*', '#'), { minLength: 1, maxLength: 3 })
    .map((levels) => levels.join('.'));
  fc.assert(
    fc.property(pattern, pattern, (wide, narrow) => {
      const passing = keys.filter((key) => passes(narrow, key));
      expect(filter(wide).overlaps(filter(narrow))).toBe(passing.some((key) => passes(wide, key)));
      expect(filter(wide).covers(filter(narrow)) && !passing.every((key) => passes(wide, key))).toBe(false);
    }),
    { seed: 1, numRuns: 200 },
  );
});
