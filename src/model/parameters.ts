import type { Environment } from '../config/environment';
import { codes } from '../diagnostics/codes';
import type { Report } from '../diagnostics/diagnostics';
import type { Position } from '../diagnostics/position';
import type { Channel } from '../documents/model';
import { enumOf, parameterPattern } from '../documents/parameters';
import type { WrittenName } from '../documents/written';
import { LimitExceeded, limits } from '../input/limits';
import { quote } from '../support/text';

export { enumOf, parameterPattern };

const readsPerName = 15;

export interface Expansion {
  readonly text: string;
  /** The `enum` values that were chosen. Pass them on, so that a queue's name follows its topic's. */
  readonly chosen: ReadonlyMap<string, string>;
}

export interface ExpandOptions {
  /** Where routing has a wildcard: what to put for a parameter that has no variable. */
  readonly wildcard?: (parameter: string) => string;
  readonly chosen?: ReadonlyMap<string, string>;
}

/** Fills the `{parameters}` of names: a configured variable, else the wildcard, else each `enum` value. */
export class Parameters {
  private added = 0;

  constructor(
    private readonly environment: Environment,
    private readonly report: Report,
  ) {}

  /** Empty after reporting a parameter that nothing fills. */
  expand(
    channel: Channel,
    template: string,
    at: Position,
    { wildcard, chosen = new Map() }: ExpandOptions = {},
  ): Expansion[] {
    const { variables } = this.environment;
    const names = new Set(Array.from(template.matchAll(parameterPattern), ([, name = '']) => name));
    let choices = [chosen];
    for (const name of names) {
      if (variables.has(name) || chosen.has(name) || wildcard) continue;
      const values = enumOf(channel, name);
      if (values.length === 0) {
        this.report(
          codes['unresolved-parameter'],
          at,
          `${quote(template)} cannot name a resource while {${name}} has no value.`,
          `Pass --var ${name}=VALUE, set variables.${name} in asyncapi-tf.yaml, or give the parameter an enum.`,
        );
      }
      if (choices.length * values.length > limits.namesPerAddress)
        this.refuse(at, `${limits.namesPerAddress} names from one address`);
      choices = choices.flatMap((earlier) => values.map((value) => new Map(earlier).set(name, value)));
    }
    this.added += Math.max(0, choices.length - 1);
    if (this.added > limits.namesFromEnums) this.refuse(at, `${limits.namesFromEnums} names in this run`);
    // Each further name is worked on again for every operation and consumer of its channel.
    const copies = choices.length - (chosen.size > 0 ? 0 : 1);
    const cost =
      readsPerName +
      template.length / limits.charactersPerValue +
      (chosen.size > 0 ? 0 : readsPerName * channel.operations.length);
    if (copies > 0) channel.source.reader.budget.spend(at, copies * cost);
    return choices.map((choice) => ({
      chosen: choice,
      text: template.replace(
        parameterPattern,
        (whole, name: string) => variables.get(name) ?? choice.get(name) ?? wildcard?.(name) ?? whole,
      ),
    }));
  }

  private refuse(at: Position, amount: string): never {
    throw new LimitExceeded(
      at,
      `The enums of the parameters expand to more than ${amount}.`,
      'Give some of the parameters a single value, under "variables" in asyncapi-tf.yaml or with --var.',
    );
  }
}

export const parametersIn = (text: string): string[] =>
  Array.from(text.matchAll(parameterPattern), ([, name = '']) => name);

/** The text with each `{parameter}` that has a variable filled in, and the others as they are. */
export const withVariables = (text: string, variables: ReadonlyMap<string, string>): string =>
  text.replace(parameterPattern, (whole, name: string) => variables.get(name) ?? whole);

/** Whether each parameter has a variable or an `enum`. */
export function canFill(
  { environment }: { readonly environment: Environment },
  channel: Channel,
  text: string,
): boolean {
  return parametersIn(text).every((name) => environment.variables.has(name) || enumOf(channel, name).length > 0);
}

/**
 * For a name that belongs to no one channel, so that only variables can fill it. Reports those that have no value.
 * `otherwise` is a clause with the other way out.
 */
export function requireVariables(
  { environment: { variables }, report }: { readonly environment: Environment; readonly report: Report },
  { text, at }: WrittenName,
  otherwise: string,
): string {
  for (const name of parametersIn(text).filter((each) => !variables.has(each))) {
    const message = `${quote(text)} cannot name a resource while {${name}} has no value.`;
    report(codes['unresolved-parameter'], at, message, `Pass --var ${name}=VALUE, or ${otherwise}.`);
  }
  return withVariables(text, variables);
}
