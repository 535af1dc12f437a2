import type { FlowNode } from '../flow/graph';
import type { JsonObject } from '../support/json';
import type { Finding, Risk } from './risks';

/** Another resource of the same plan or comparison, whether it changes or not. A side is absent where it does not exist. */
export interface Neighbour {
  /** The second half of its address. */
  readonly name: string;
  readonly before?: JsonObject;
  readonly after?: JsonObject;
  /** It was made outside Terraform. A plan tells that only of what it imports. */
  readonly isAdopted: boolean;
  readonly application?: string;
}

/** What a rule may know beside the arguments of its own resource. */
export interface Surroundings {
  /** The values come from a real plan, so `before` is what exists, and holds the provider's defaults. */
  readonly isPlan: boolean;
  /** Anything at all is imported along with this change. */
  readonly isAdopting: boolean;
  readonly application?: string;
  /** Its provider's `location`. */
  readonly location?: string;
  /** The topic or queue that it is, or is a part of. A plan has only `after`, and only with documents. */
  readonly nodes: { readonly before?: FlowNode; readonly after?: FlowNode };
  /** The resource of that type which has the same key. */
  sibling(type: string): Neighbour | undefined;
  all(type: string): readonly Neighbour[];
}

/** It gives nothing for a harmless change, and nothing for equal sides. */
export type Rule = (before: JsonObject, after: JsonObject, around: Surroundings) => readonly Finding[];

/** What a change of some arguments does to messages. */
export interface ArgumentVerdict {
  /** Such as `tags`, `*_role_arn` or `cors_configuration.max_age`. Each covers what is nested in it, and the longest wins. */
  readonly names: readonly string[];
  /** The risks that a change gets where a value cannot be seen. None if it is harmless. */
  readonly worst: readonly Risk[];
  readonly rule?: Rule;
  /** What any change does, with the risks of `worst`. */
  readonly effect?: Omit<Finding, 'risk'>;
}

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
