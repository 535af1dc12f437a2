import type { Position } from '../../diagnostics/position';
import type { Channel } from '../../documents/model';
import type { WrittenName } from '../../documents/written';
import type { BuildContext } from '../../model/legacy';
import { enumOf, parametersIn } from '../../model/parameters';
import { quote } from '../../support/text';
import type { ExchangeType } from './bindings';
import { amqpCodes } from './codes';
import { wordsOf } from './filters';

/** A routing key as a document has it. Without a channel it is plain text, with no `{parameters}`. */
export interface WrittenKey extends WrittenName {
  readonly channel?: Channel;
  /** The `enum` values in the name of its exchange. */
  readonly chosen?: ReadonlyMap<string, string>;
}

/** The name of a parameter may hold a dot, which must not end its word. */
const kept = (name: string): string => `{${name.replaceAll('.', '_')}}`;

const isOneParameter = (word: string): boolean => /^\{[^{}]+\}$/.test(word);
export const isWildcard = (word: string): boolean => word === '*' || word === '#';

/** The text with its variables filled in, and its other parameters left. */
export function filledKey(context: BuildContext, { text, at, channel, chosen }: WrittenKey): string {
  return (channel && context.parameters.expand(channel, text, at, { chosen, wildcard: kept })[0]?.text) ?? text;
}

/**
 * The keys that a written one stands for. A parameter is left in them where a wildcard can match it, or where it has
 * no `enum`.
 */
export function expandKey(context: BuildContext, key: WrittenKey, type: ExchangeType): string[] {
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

function checkTopicKey({ report }: BuildContext, key: string, at: Position): void {
  const words = wordsOf(key);
  const widened = words.find((word) => parametersIn(word).length > 0 && !isOneParameter(word));
  if (widened !== undefined) {
    const message = `A wildcard stands for a whole word between dots, so ${quote(key)} is bound as ${quote(patternOf(key))}, which matches more.`;
    report(amqpCodes['amqp-wildcard'], at, message, 'Put dots round the parameter, or give it an enum.');
  }
  const literal = words.find((word) => /[*#]/.test(word) && !isWildcard(word));
  if (literal !== undefined) {
    const message = `${quote(literal)} is not a wildcard, and matches only itself.`;
    report(amqpCodes['amqp-wildcard'], at, message, 'Write * or # as a word of its own, between dots.');
  }
  if (words.filter((word) => word === '#').length > 2) {
    const message = `${quote(key)} has more than two #, which RabbitMQ 4.3 refuses.`;
    report(amqpCodes['amqp-wildcard'], at, message, 'Use at most two.');
  }
}

export function checkKeyLength({ report }: BuildContext, key: string, at: Position): void {
  const length = Buffer.byteLength(key);
  const message = `The routing key ${quote(key)} is ${length} bytes long.`;
  if (length > 255) report(amqpCodes['amqp-routing-key'], at, message, 'Use at most 255.');
}

/** What to bind with on a topic or direct exchange. */
export function bindingKeys(context: BuildContext, key: WrittenKey, type: ExchangeType): string[] {
  const { channel, text, at, chosen } = key;
  let keys = [text];
  if (channel && type === 'topic') {
    const expanded = expandKey(context, key, type);
    for (const each of expanded) checkTopicKey(context, each, at);
    keys = expanded.map(patternOf);
  } else if (channel) {
    keys = context.parameters.expand(channel, text, at, { chosen }).map((expansion) => expansion.text);
    if (wordsOf(text).some(isWildcard)) {
      const message = `A direct exchange has no wildcards, so ${quote(text)} matches only itself.`;
      context.report(amqpCodes['amqp-wildcard'], at, message, 'Make it a topic exchange, or list the keys.');
    }
  }
  for (const each of keys) checkKeyLength(context, each, at);
  return keys;
}
