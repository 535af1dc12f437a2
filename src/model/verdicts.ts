import type { ArgumentVerdict, Risk, Rule } from './risks';

export type { ArgumentVerdict, Neighbour, Rule, Surroundings } from './risks';

function verdictOn(names: string, worst: Risk | readonly Risk[]): ArgumentVerdict {
  return { names: names.trim().split(/\s+/), worst: typeof worst === 'string' ? [worst] : worst };
}

/** No value of these arguments, which are separated by white space, can matter to messages or access. */
export const harmless = (names: string): ArgumentVerdict => verdictOn(names, []);

/** The rule rates a change. Several verdicts may share one, which then runs once. */
export const judged = (names: string, worst: Risk | readonly Risk[], rule: Rule): ArgumentVerdict => ({
  ...verdictOn(names, worst),
  rule,
});

/** The type's `grants`, `filter` or `replacedBy` function rates a change. */
export const compared = verdictOn;

/** Every change has the risk. */
export const always = (names: string, risk: Risk, reason: string): ArgumentVerdict => ({
  ...verdictOn(names, risk),
  effect: { reason },
});

/** A change may have the risk, depending on something that neither documents nor plans show. */
export const doubtful = (names: string, risk: Risk, reason: string, uncertain: string): ArgumentVerdict => ({
  ...verdictOn(names, risk),
  effect: { reason, uncertain },
});
