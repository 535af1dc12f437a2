import type { ModelContext } from '../../../model/context';
import { formerNames } from '../../../model/renames';
import { picked } from '../../../shapes';
import { isFifoName, queueNames, spellingsOf } from '../names';
import { sqsQueue, type QueueSettings } from '../settings';
import type { DeclaredQueue, Queue } from './queues';
import type { Subscription } from './subscriptions';
import { identityOf } from './targets';
import type { Use } from './uses';

const fifoKeys = ['contentBasedDeduplication', 'deduplicationScope', 'fifoThroughputLimit'];

/** The name decides the type, and the dead letters are routed later. */
function inheritedBy(name: string, settings: QueueSettings): QueueSettings {
  const dropped = ['formerly', 'fifoQueue', 'deadLetterQueue', ...(isFifoName(name) ? [] : fifoKeys)];
  const keys = Object.keys(settings) as (keyof QueueSettings & string)[];
  const inherited: QueueSettings = picked(settings, ...keys.filter((key) => !dropped.includes(key)));
  // A statement's `resource` names the successor.
  const policy = settings.policy?.map((statement) => ({ ...statement, resources: [] }));
  return policy ? { ...inherited, policy } : inherited;
}

/** By its successor, each queue that `formerly` names. It is like its successor, unless a document still declares it. */
export function formerQueues(
  context: ModelContext,
  queues: readonly DeclaredQueue[],
): Map<DeclaredQueue, DeclaredQueue> {
  const owned = queues.filter(({ owner }) => owner !== undefined);
  const byName = new Map(owned.map((queue) => [queue.name, queue]));
  const candidates = owned.map((queue) => {
    const { name, at, documented } = queue;
    const settings: QueueSettings = context.environment.tune(sqsQueue, spellingsOf(name), at, documented, {
      isAdopted: true,
    });
    return { queue, name, settings };
  });
  return new Map(
    Array.from(formerNames(context, queueNames.noun, candidates), ([{ queue }, { text: name, at }]) => [
      queue,
      byName.get(name) ?? {
        ...identityOf(context, queue.location, name),
        at,
        owner: queue.owner,
        documented: inheritedBy(name, queue.documented),
        declarations: [],
        counting: [],
      },
    ]),
  );
}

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
