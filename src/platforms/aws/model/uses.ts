import type { Channel, Operation } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { getOrAdd, groupBy } from '../../../support/collections';
import type { Redrive } from './dead-letters';
import type { Queue } from './queues';
import type { Resolved, Subscription } from './subscriptions';
import type { Topic } from './topics';

/** An operation sends to a topic, uses a queue, or receives at a subscription's endpoint. Exactly one of them is set. */
export interface Use {
  readonly operation: Operation;
  readonly topic?: Topic;
  readonly queue?: Queue;
  readonly subscription?: Subscription;
}

export interface Uses {
  readonly uses: readonly Use[];
  /** The queues that an operation was given. */
  readonly queuesOf: ReadonlyMap<Operation, readonly Queue[]>;
  /** Where each channel's messages enter. */
  readonly topicsOn: ReadonlyMap<Channel, readonly Topic[]>;
  readonly queuesOn: ReadonlyMap<Channel, readonly Queue[]>;
  /** The operations that receive from a topic with no subscription, and list no consumer. */
  readonly unsubscribedReceivers: readonly { readonly operation: Operation; readonly topic: Topic }[];
  /** The queues that have the address of a topic, and that nothing feeds. */
  readonly unfedQueues: readonly { readonly queue: Queue; readonly topic: Topic }[];
}

type Declarations = Resolved['queues'];

const distinctQueues = (all: readonly { readonly queue?: Queue }[]): Queue[] => [
  ...new Set(all.flatMap(({ queue }) => queue ?? [])),
];

function topicUses(
  { topics, queues, withConsumers }: Resolved,
  subscriptions: readonly Subscription[],
): Pick<Uses, 'uses' | 'topicsOn' | 'unsubscribedReceivers'> {
  const byTopic = groupBy(subscriptions, ({ topic }) => topic);
  const byOperation = new Map<Operation | undefined, Subscription[]>();
  for (const subscription of subscriptions)
    for (const operation of subscription.operations) getOrAdd(byOperation, operation, () => []).push(subscription);
  const declarationsOf = groupBy(queues, ({ queue }) => queue);
  const topicsOn = new Map<Channel, Topic[]>();
  const unsubscribedReceivers: { operation: Operation; topic: Topic }[] = [];
  const uses = topics.flatMap(({ on, topic, application: { name } }) => {
    getOrAdd(topicsOn, on, () => []).push(topic);
    return on.operations.flatMap((operation): Use[] => {
      if (operation.action === 'send') return [{ operation, topic }];
      const listed = (byOperation.get(operation) ?? []).filter((subscription) => subscription.topic === topic);
      const own =
        listed.length > 0
          ? listed
          : (byTopic.get(topic) ?? []).filter(({ owner, queue }) => (queue?.owner ?? owner) === name);
      if (own.length === 0 && !withConsumers.has(operation)) unsubscribedReceivers.push({ operation, topic });
      // Beside its own, an operation may list the consumers of other applications, whose queues it must not read.
      const read = own.filter(
        ({ queue }) =>
          queue?.owner === undefined || declarationsOf.get(queue)?.some(({ application }) => application.name === name),
      );
      return (read.length > 0 ? read : own).map((subscription) =>
        subscription.queue ? { operation, queue: subscription.queue } : { operation, subscription },
      );
    });
  });
  return { uses, topicsOn, unsubscribedReceivers };
}

/** A channel's own queue serves all its operations. One that an operation declares serves it, and those that declare none. */
function queuesServing(operation: Operation, forMessages: Declarations, targets: ReadonlyMap<Queue, Queue>): Queue[] {
  const own = forMessages.filter((declaration) => !declaration.operation || declaration.operation === operation);
  const candidates = distinctQueues(own.length > 0 ? own : forMessages);
  const live = candidates.filter(({ holdsDeadLetters }) => !holdsDeadLetters);
  // A channel may well be about a dead-letter queue itself.
  return live.length > 0 ? live : candidates.filter((queue) => !candidates.some((from) => targets.get(from) === queue));
}

/** Works out which topics and queues each operation touches, and where each channel's messages enter. */
export function modelUses(
  context: ModelContext,
  resolved: Resolved,
  subscriptions: readonly Subscription[],
  redrives: readonly Redrive[],
): Uses {
  const ofTopics = topicUses(resolved, subscriptions);
  const topicsByAddress = new Map(resolved.topics.map(({ on, topic }) => [on.address, topic]));
  const targets = new Map(redrives.map(({ from, to }) => [from, to]));
  const sentTo = resolved.queues.filter(({ on }) => on.operations.some(({ action }) => action === 'send'));
  const fed = new Set(distinctQueues([...subscriptions, ...sentTo]));
  const queuesOn = new Map<Channel, Queue[]>();
  const unfedQueues: { queue: Queue; topic: Topic }[] = [];
  const ofQueues = [...groupBy(resolved.queues, ({ on }) => on)].flatMap(([channel, declarations]) => {
    const isOnSns = ofTopics.topicsOn.has(channel);
    const readers = context.queueReaders(channel);
    const forMessages = declarations.filter(({ isDeadLetterQueue }) => !isDeadLetterQueue);
    if (readers) context.accountedFor.add(channel);
    else if (!isOnSns) {
      const queues = distinctQueues(forMessages);
      const live = queues.filter(({ holdsDeadLetters }) => !holdsDeadLetters);
      queuesOn.set(channel, declarations.every(({ queue }) => queue.holdsDeadLetters) ? queues : live);
      const topic = topicsByAddress.get(channel.address);
      for (const queue of live) if (topic && !fed.has(queue)) unfedQueues.push({ queue, topic });
    }
    // On an SNS channel, messages are sent to the topic.
    return channel.operations
      .filter(({ action }) => !isOnSns || action === 'receive')
      .filter((operation) => !readers || readers.has(operation) || operation.bindings.has('sqs'))
      .flatMap((operation) => queuesServing(operation, forMessages, targets).map((queue) => ({ operation, queue })))
      .filter(({ queue }) => !isOnSns || !queue.holdsDeadLetters);
  });
  const uses = [...ofTopics.uses, ...ofQueues];
  const byOperation = groupBy(uses, ({ operation }) => operation);
  const queuesOf = new Map(Array.from(byOperation, ([operation, own]) => [operation, distinctQueues(own)]));
  return { ...ofTopics, uses, queuesOf, queuesOn, unfedQueues };
}
