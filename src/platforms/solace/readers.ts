import type { Application } from '../../documents/model';
import { getOrAdd, groupBy } from '../../support/collections';
import { type Queue } from './queues';
import { type ChannelTraffic } from './traffic';

type Readers = Map<string, Map<string, Application>>;

/** By queue. A dead message queue that no one reads is for whoever reads all its sources. */
export function readersOf(traffic: readonly ChannelTraffic[], queues: ReadonlyMap<string, Queue>): Readers {
  const readers: Readers = new Map();
  for (const { channel, queues: own, operations } of traffic) {
    const { application } = channel;
    for (const { declared } of operations.filter(({ operation }) => operation.action === 'receive'))
      for (const { name } of [...own, ...declared])
        getOrAdd(readers, name, () => new Map()).set(application.name, application);
  }
  const sources = [...queues.values()].filter(({ holdsDeadMessages }) => !holdsDeadMessages);
  for (const [target, group] of groupBy(sources, ({ deadMsgQueue }) => deadMsgQueue?.text)) {
    const theirs = new Map(group.flatMap(({ name }) => [...(readers.get(name) ?? [])]));
    if (target !== undefined && !readers.has(target) && theirs.size === 1) readers.set(target, theirs);
  }
  return readers;
}
