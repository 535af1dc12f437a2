import type { Json } from '../../support/json';

export const queueTypes = ['classic', 'quorum', 'stream'] as const;
export type QueueType = (typeof queueTypes)[number];

/** The policy key behind each queue setting. With `x-` before it, it is the argument that does the same. */
export const policyKeys = {
  messageTtl: 'message-ttl',
  maxLength: 'max-length',
  maxLengthBytes: 'max-length-bytes',
  maxAge: 'max-age',
  deliveryLimit: 'delivery-limit',
  overflow: 'overflow',
  deadLetter: 'dead-letter-exchange',
} as const;

/** RabbitMQ 4 takes -1 for no limit, but 3 refuses it. No message is ever returned this often. */
export const endlessDeliveries = 1_000_000_000;

/** A policy of this priority hides no other. */
export const lowestPriority = -(2 ** 31);

/** The keys that only some types of queue take. */
const typesByKey: readonly (readonly [RegExp, ...QueueType[]])[] = [
  [/^(ha-.*|queue-mode|queue-version|queue-master-locator|max-priority)$/, 'classic'],
  [/^(delivery-limit|dead-letter-strategy|max-in-memory-.*|target-group-size)$/, 'quorum'],
  [/^(max-age|stream-.*)$/, 'stream'],
  [/^(message-ttl|max-length|overflow|expires|dead-letter-.*)$/, 'classic', 'quorum'],
];

/** One key in a policy that the queue's type lacks makes RabbitMQ ignore the whole policy, and say nothing. */
export const takesKey = (type: QueueType, key: string): boolean =>
  typesByKey.find(([pattern]) => pattern.test(key))?.includes(type) ?? true;

/** By policy key. */
export type Definition = ReadonlyMap<string, Json>;

/** What holds for a queue or exchange apart from our policy. An argument wins over a policy. */
export function definedElsewhere(args: Definition | undefined, inherited: Definition | undefined): Definition {
  const ofArguments = Array.from(args ?? [], ([name, value]) => [name.replace(/^x-/, ''), value] as const);
  return new Map([...(inherited ?? []), ...ofArguments]);
}
