import fc from 'fast-check';

export const word = fc.constantFrom('a', 'ab', 'abc', 'b', 'cb', 'B');
export const number = fc.constantFrom(-1, 0, 1, 1.5, 2, 10);

export const someOf = <T>(item: fc.Arbitrary<T>) => fc.uniqueArray(item, { minLength: 1, maxLength: 2 });

/** Objects with any of these fields. */
export const partial = (model: Record<string, fc.Arbitrary<unknown>>) =>
  fc.record(model, { requiredKeys: [], noNullPrototype: true });

export const textCondition = fc.oneof(
  word,
  word.map((prefix) => ({ prefix })),
  word.map((suffix) => ({ suffix })),
  fc
    .oneof(
      word,
      someOf(word),
      word.map((prefix) => ({ prefix })),
    )
    .map((unwanted) => ({ 'anything-but': unwanted })),
);

export const numberCondition = fc.oneof(
  number,
  someOf(number).map((unwanted) => ({ 'anything-but': unwanted })),
  fc.tuple(fc.constantFrom('=', '<', '<=', '>', '>='), number).map((numeric) => ({ numeric })),
  fc
    .tuple(fc.constantFrom('>', '>='), fc.constantFrom(0, 1), fc.constantFrom('<', '<='), fc.constantFrom(2, 10))
    .map((numeric) => ({ numeric })),
);

export const existence = fc.boolean().map((exists) => ({ exists }));

export const policyOn = (model: Record<string, fc.Arbitrary<unknown>>) =>
  partial(model).filter((policy) => Object.keys(policy).length > 0);

export const withOr = (policy: fc.Arbitrary<object>) =>
  fc.oneof(
    { weight: 4, arbitrary: policy },
    { weight: 1, arbitrary: fc.tuple(policy, policy).map(($or) => ({ $or })) },
  );
