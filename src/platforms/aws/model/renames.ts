import type { Queue } from './queues';
import type { Subscription } from './subscriptions';
import type { Use } from './uses';

/** By its successor. */
export type FormerQueues = ReadonlyMap<Queue | undefined, Queue>;

/**
 * Adds the subscription that each former queue had, as retired, unless a document still has it. The successor's takes
 * its place, and the grants and the dead-letter queue that it needs until then stay.
 */
export function withRetiredSubscriptions(all: readonly Subscription[], formerOf: FormerQueues): Subscription[] {
  const keys = new Set(all.map(({ key }) => JSON.stringify(key)));
  return all.flatMap((subscription) => {
    const former = formerOf.get(subscription.queue);
    const key = former && [...subscription.key.slice(0, -1), former.id];
    if (!key || keys.has(JSON.stringify(key)) || (former.isFifo && !subscription.topic.isFifo)) return [subscription];
    const deadLetterQueue = formerOf.get(subscription.deadLetterQueue) ?? subscription.deadLetterQueue;
    return [
      { ...subscription, succeeds: key },
      { ...subscription, key, queue: former, name: former.name, deadLetterQueue, isRetired: true },
    ];
  });
}

/** Readers must drain the former queue, and senders reach it until they are deployed with the new name. */
export const withFormerUses = (uses: readonly Use[], formerOf: FormerQueues): Use[] =>
  uses.flatMap((use) => (formerOf.has(use.queue) ? [use, { ...use, queue: formerOf.get(use.queue) }] : [use]));
