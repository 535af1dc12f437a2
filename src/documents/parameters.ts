import { sortedUnique } from '../support/collections';
import type { Channel } from './model';

export const parameterPattern = /\{([^{}]+)\}/g;

/** The values that a channel allows for a parameter. 2.x has them in a schema. */
export function enumOf(channel: Channel, name: string): string[] {
  const parameter = channel.source.get('parameters').get(name);
  const definition = parameter.has('schema') ? parameter.get('schema') : parameter;
  const values = definition.has('const') ? [definition.get('const')] : definition.get('enum').items();
  return sortedUnique(values.flatMap((value) => value.text ?? []));
}
