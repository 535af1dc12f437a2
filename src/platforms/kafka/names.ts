import type { NameRule } from '../../model/names';

export const topicNames: NameRule = {
  noun: 'Kafka topic',
  illegal: /[^A-Za-z0-9._-]/,
  maxLength: 249,
  alphabet: 'letters, digits, ., _ and -',
  problem: (name) => (name === '.' || name === '..' ? 'is reserved' : undefined),
};

/** The broker's own topics, which an application may read. */
export const internalTopics: ReadonlySet<string> = new Set([
  '__cluster_metadata',
  '__consumer_offsets',
  '__share_group_state',
  '__transaction_state',
]);

export const isAnyone = (principal: string): boolean => /^\w+:(\*|ANONYMOUS)$/.test(principal);
