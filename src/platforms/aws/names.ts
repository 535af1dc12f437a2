import type { NameRule } from '../../model/names';
import { quote } from '../../support/text';

export const isFifoName = (name: string): boolean => name.endsWith('.fifo');
export const withoutFifo = (name: string): string => name.replace(/\.fifo$/, '');

const rule = { illegal: /[^\w-]/u, alphabet: 'letters, digits, _ and -', suffix: '.fifo' };
export const topicNames: NameRule = {
  ...rule,
  noun: 'SNS topic',
  maxLength: 256,
  bindingFor: (name) => `{ sns: { name: ${name} } }`,
};
export const queueNames: NameRule = {
  ...rule,
  noun: 'SQS queue',
  maxLength: 80,
  bindingFor: (name) => `{ sqs: { queue: { name: ${name} } } }`,
};

export const topicSubject = ({ name }: { readonly name: string }): string => `SNS topic ${quote(name)}`;
export const queueSubject = ({ name }: { readonly name: string }): string => `SQS queue ${quote(name)}`;

/** The names by which the configuration and policies may call a topic or queue. */
export const spellingsOf = (name: string): string[] => [name, withoutFifo(name)];

/** The ending by which a queue is taken for a dead-letter queue, with any `.fifo` after it. */
export const deadLetterEnding = /(?:^|[-_])(?:dlq|dead[-_]?letters?(?:[-_]?queue)?)(?=(\.fifo)?$)/i;
