import fc from 'fast-check';

const word = fc.constantFrom('a', 'ab', 'abc', 'b', 'cb', 'B');
const number = fc.constantFrom(-1, 0, 1, 1.5, 2, 10);

/** The conditions that moto evaluates too. */
export const commonCondition = fc.oneof(
  word,
  number,
  word.map((prefix) => ({ prefix })),
  word.map((suffix) => ({ suffix })),
  fc
    .oneof(
      word,
      fc.uniqueArray(word, { minLength: 1, maxLength: 2 }),
      word.map((prefix) => ({ prefix })),
    )
    .map((unwanted) => ({ 'anything-but': unwanted })),
  fc.tuple(fc.constantFrom('=', '<', '<=', '>', '>='), number).map((numeric) => ({ numeric })),
  fc
    .tuple(fc.constantFrom('>', '>='), fc.constantFrom(0, 1), fc.constantFrom('<', '<='), fc.constantFrom(2, 10))
    .map((numeric) => ({ numeric })),
  fc.boolean().map((exists) => ({ exists })),
);

const field = fc.constantFrom('x', 'y');
const plain = { noNullPrototype: true };

export function policies(condition: fc.Arbitrary<unknown>) {
  const flat = fc.dictionary(field, fc.array(condition, { minLength: 1, maxLength: 2 }), {
    minKeys: 1,
    maxKeys: 2,
    ...plain,
  });
  return fc.oneof(
    { weight: 4, arbitrary: flat },
    { weight: 1, arbitrary: fc.tuple(flat, flat).map(($or) => ({ $or })) },
  );
}

export const fields = fc.dictionary(
  field,
  fc.oneof(word, word, number, fc.array(word, { minLength: 1, maxLength: 2 })),
  { maxKeys: 2, ...plain },
);
