import type { Channel } from '../../documents/model';
import type { WrittenName } from '../../documents/written';
import type { TopicFilter } from '../../flow/topic-filter';
import type { ModelContext } from '../../model/context';
import { enumOf, parametersIn } from '../../model/parameters';
import type { ExchangeType } from './bindings';
import { directFilter, topicFilter, wordsOf } from './filters';

/** A routing key as a document has it. Without a channel it is plain text, with no `{parameters}`. */
export interface WrittenKey extends WrittenName {
  readonly channel?: Channel;
  /** The `enum` values in the name of its exchange. */
  readonly chosen?: ReadonlyMap<string, string>;
}

/** The name of a parameter may hold a dot, which must not end its word. */
const kept = (name: string): string => `{${name.replaceAll('.', '_')}}`;

export const isOneParameter = (word: string): boolean => /^\{[^{}]+\}$/.test(word);
export const isWildcard = (word: string): boolean => word === '*' || word === '#';

/** The text with its variables filled in, and its other parameters left. */
export function filledKey(context: ModelContext, { text, at, channel, chosen }: WrittenKey): string {
  return (channel && context.parameters.expand(channel, text, at, { chosen, wildcard: kept })[0]?.text) ?? text;
}

/**
 * The keys that a written one stands for. A parameter is left in them where a wildcard can match it, or where it has
 * no `enum`.
 */
export function expandKey(context: ModelContext, key: WrittenKey, type: ExchangeType): string[] {
  const { channel, text, at, chosen } = key;
  if (!channel || !text.includes('{')) return [text];
  const words = type === 'topic' ? wordsOf(text).filter((word) => !isOneParameter(word)) : [text];
  const listed = words.flatMap(parametersIn).filter((name) => enumOf(channel, name).length > 0);
  return context.parameters
    .expand(channel, listed.map((name) => `{${name}}`).join(''), at, { chosen })
    .map((choice) => filledKey(context, { ...key, chosen: choice.chosen }));
}

/** With `*` for each word that holds a parameter. */
export function patternOf(key: string): string {
  return wordsOf(key)
    .map((word) => (parametersIn(word).length > 0 ? '*' : word))
    .join('.');
}

/** What a key with parameters, or a pattern, stands for on a topic or direct exchange. */
export function keyFilter(type: ExchangeType, key: string): TopicFilter {
  return type === 'direct' && parametersIn(key).length === 0 ? directFilter(key) : topicFilter(patternOf(key));
}
