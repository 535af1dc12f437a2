import { codes } from '../diagnostics/codes';
import type { Channel } from '../documents/model';
import { quote } from '../support/text';
import type { BuildContext } from './context';
import type { WrittenName } from './names';
import { enumOf, parameterPattern } from './parameters';

export const parametersIn = (text: string): string[] =>
  Array.from(text.matchAll(parameterPattern), ([, name = '']) => name);

/** The text with each `{parameter}` that has a variable filled in, and the others as they are. */
export const withVariables = (text: string, variables: ReadonlyMap<string, string>): string =>
  text.replace(parameterPattern, (whole, name: string) => variables.get(name) ?? whole);

/** Whether each parameter has a variable or an `enum`. */
export function canFill({ environment }: BuildContext, channel: Channel, text: string): boolean {
  return parametersIn(text).every((name) => environment.variables.has(name) || enumOf(channel, name).length > 0);
}

/**
 * For a name that belongs to no one channel, so that only variables can fill it. Reports those that have no value.
 * `otherwise` is a clause with the other way out.
 */
export function requireVariables(
  { environment: { variables }, report }: BuildContext,
  { text, at }: WrittenName,
  otherwise: string,
): string {
  for (const name of parametersIn(text).filter((each) => !variables.has(each))) {
    const message = `${quote(text)} cannot name a resource while {${name}} has no value.`;
    report(codes['unresolved-parameter'], at, message, `Pass --var ${name}=VALUE, or ${otherwise}.`);
  }
  return withVariables(text, variables);
}
