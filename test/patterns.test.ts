import { fitsAny, Patterns } from '../src/support/patterns';

test('the patterns that fit come weakest first, whatever their order', () => {
  const written = ['a', 'ab', '*', 'a*b*', 'a*', 'b', 'b*'];
  for (const patterns of [written, written.toReversed()])
    expect(new Patterns(patterns).fitting(['ab', 'a', 'ab'])).toEqual(['*', 'a*', 'a*b*', 'a', 'ab']);
});

test.each([
  ['a', true],
  ['b', false],
  ['*c', true],
  ['c*', false],
])('%s fits one of a and bc: %s', (pattern, fits) => expect(fitsAny(pattern, new Set(['a', 'bc']))).toBe(fits));
