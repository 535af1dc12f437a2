import { groupBy } from '../../../support/collections';
import type { Condition, Expression } from './syntax';

/** An attribute's value, `null` if the message lacks it, or nothing while that is open. */
type Lookup = (key: string) => string | null | undefined;

export function meets(condition: Condition, value: string | null): boolean {
  if (value === null) return false;
  if (condition.kind === 'has') return true;
  return condition.kind === 'equals' ? value === condition.value : value.startsWith(condition.value);
}

/** Nothing if it depends on an attribute that is open. */
export function evaluate(expression: Expression, lookup: Lookup): boolean | undefined {
  if ('key' in expression) {
    const value = lookup(expression.key);
    return value === undefined ? undefined : meets(expression, value);
  }
  if (expression.kind === 'not') {
    const result = evaluate(expression.operand, lookup);
    return result === undefined ? undefined : !result;
  }
  const decisive = expression.kind === 'OR';
  const results = expression.operands.map((operand) => evaluate(operand, lookup));
  return results.includes(decisive) ? decisive : results.includes(undefined) ? undefined : !decisive;
}

export function conditionsIn(expression: Expression): Condition[] {
  if ('key' in expression) return [expression];
  return expression.kind === 'not' ? conditionsIn(expression.operand) : expression.operands.flatMap(conditionsIn);
}

/** One value from each class of values that the conditions on a key can tell apart. */
function samplesFor(conditions: readonly Condition[]): (string | null)[] {
  const written = conditions.flatMap((condition) => ('value' in condition ? condition.value : []));
  const used = written.join('');
  let unused = 0xe000;
  while (used.includes(String.fromCharCode(unused))) unused++;
  return [null, ...new Set([...written, ...['', ...written].map((value) => value + String.fromCharCode(unused))])];
}

/** The search is exponential at worst. Filters that people write take some dozens of steps. */
const mostSteps = 5_000;

/** True only if surely no message passes. */
export function isContradiction(expression: Expression): boolean {
  const choices = Array.from(
    groupBy(conditionsIn(expression), ({ key }) => key),
    ([key, conditions]) => ({ key, samples: samplesFor(conditions) }),
  );
  const chosen = new Map<string, string | null>();
  let steps = 0;
  const mayPass = (depth: number): boolean => {
    const result = evaluate(expression, (key) => chosen.get(key));
    const choice = choices[depth];
    if (result !== undefined || !choice || ++steps > mostSteps) return result ?? true;
    const found = choice.samples.some((sample) => {
      chosen.set(choice.key, sample);
      return mayPass(depth + 1);
    });
    chosen.delete(choice.key);
    return found;
  };
  return !mayPass(0);
}

export interface Literal {
  readonly condition: Condition;
  readonly holds: boolean;
}

/** Each condition, and whether it must hold or fail to help a message pass. */
export function literalsIn(expression: Expression, holds = true): Literal[] {
  if ('key' in expression) return [{ condition: expression, holds }];
  if (expression.kind === 'not') return literalsIn(expression.operand, !holds);
  return expression.operands.flatMap((operand) => literalsIn(operand, holds));
}
