import type { ModelContext } from '../../../model/context';
import { formerNames } from '../../../model/renames';
import { picked } from '../../../shapes';
import { isFifoName, queueNames, spellingsOf } from '../names';
import type { QueueDeclaration } from '../read/queues';
import { sqsQueue, type QueueSettings } from '../settings';
import { identityOf, type Declared } from './targets';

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
  queues: readonly Declared<QueueDeclaration>[],
): Map<Declared<QueueDeclaration>, Declared<QueueDeclaration>> {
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
