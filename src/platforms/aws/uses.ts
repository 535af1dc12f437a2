import { codes } from '../../diagnostics/codes';
import type { Operation } from '../../documents/model';
import type { FlowNode } from '../../flow/graph';
import type { BuildContext } from '../../model/legacy';
import { getOrAdd, groupBy } from '../../support/collections';
import { quote } from '../../support/text';
import { awsCodes } from '../aws-common/codes';
import type { Use } from './access';
import type { Subscription } from './sns/subscriptions';
import type { TopicUse } from './sns/topics';
import type { QueueMention } from './sqs/mentions';
import { subjectOf, type Queue, type Queues } from './sqs/queues';
import type { BuiltQueue } from './sqs/resources';

export interface Messaging {
  readonly topicUses: readonly TopicUse[];
  readonly mentions: readonly QueueMention[];
  readonly queues: Queues;
  readonly built: ReadonlyMap<Queue, BuiltQueue>;
  /** With the node that each delivers to. */
  readonly subscriptions: ReadonlyMap<Subscription, FlowNode>;
}

const useBy = (operation: Operation): Pick<Use, 'application' | 'operation' | 'action' | 'at'> => ({
  application: operation.channel.application,
  operation,
  action: operation.action,
  at: operation.at,
});

/** A channel's own queue serves all its operations. One that an operation declares serves it, and those that declare none. */
function queuesOf(operation: Operation, onChannel: readonly QueueMention[], queues: Queues): Queue[] {
  const forMessages = onChannel.filter((mention) => !mention.isDeadLetterQueue);
  const own = forMessages.filter((mention) => !mention.operation || mention.operation === operation);
  const candidates = (own.length > 0 ? own : forMessages).map((mention) => queues.of(mention));
  const live = candidates.filter(({ holdsDeadLetters }) => !holdsDeadLetters);
  // A channel may well be about a dead-letter queue itself.
  return [
    ...new Set(
      live.length > 0 ? live : candidates.filter((queue) => !candidates.some((source) => source.redrive?.to === queue)),
    ),
  ];
}

function topicUsesOf(context: BuildContext, { topicUses, subscriptions, built }: Messaging): Use[] {
  const byTopic = groupBy(subscriptions.keys(), ({ topic }) => topic);
  const byOperation = new Map<Operation | undefined, Set<Subscription>>();
  for (const subscription of subscriptions.keys()) {
    for (const { operation } of subscription.requests)
      getOrAdd(byOperation, operation, () => new Set()).add(subscription);
  }
  return topicUses.flatMap(({ bindings, topic }) => {
    context.enter(bindings.channel, topic.node);
    const { name } = bindings.channel.application;
    return bindings.operations.flatMap(({ operation, binding }): Use[] => {
      if (operation.action === 'send') return [{ ...useBy(operation), node: topic.node, topic }];
      const listed = [...(byOperation.get(operation) ?? [])].filter((subscription) => subscription.topic === topic);
      const own =
        listed.length > 0
          ? listed
          : (byTopic.get(topic) ?? []).filter(({ owner, queue }) => (queue?.owner ?? owner) === name);
      if (own.length === 0 && !binding?.consumers?.length) {
        const message = `${quote(name)} receives from SNS topic ${quote(topic.name)}, but has no subscription to it.`;
        context.report(
          codes['no-consumer'],
          operation.at,
          message,
          'Add "consumers" to the sns binding of the operation, or "queues" to its sqs binding.',
        );
      }
      // Beside its own, an operation may list the consumers of other applications, whose queues it must not read.
      const read = own.filter(
        ({ queue }) =>
          queue?.owner === undefined ||
          queue.owner === name ||
          queue.mentions.some(({ application }) => application.name === name),
      );
      return (read.length > 0 ? read : own).map((subscription) => ({
        ...useBy(operation),
        node: subscriptions.get(subscription) as FlowNode,
        queue: subscription.queue && built.get(subscription.queue),
      }));
    });
  });
}

function queueUsesOf(context: BuildContext, { topicUses, mentions, queues, built, subscriptions }: Messaging): Use[] {
  const onSns = new Set(topicUses.map(({ bindings }) => bindings.channel));
  const topicsByAddress = new Map(topicUses.map(({ bindings, topic }) => [bindings.channel.address, topic]));
  const subscribed = new Set(Array.from(subscriptions.keys(), ({ queue }) => queue));
  return [...groupBy(mentions, ({ on }) => on)].flatMap(([channel, onChannel]) => {
    const isOnSns = onSns.has(channel);
    const readers = context.queueReaders(channel);
    for (const queue of new Set(
      onChannel.filter(({ isDeadLetterQueue }) => !isDeadLetterQueue).map((mention) => queues.of(mention)),
    )) {
      const isOnlyForDeadLetters =
        queue.holdsDeadLetters && onChannel.some((mention) => !queues.of(mention).holdsDeadLetters);
      if (!isOnSns && !readers && !isOnlyForDeadLetters) context.enter(channel, (built.get(queue) as BuiltQueue).node);
      const topic = topicsByAddress.get(channel.address);
      const isSentTo = queue.mentions.some(({ on }) => on.operations.some(({ action }) => action === 'send'));
      if (topic && !isOnSns && !readers && !subscribed.has(queue) && !queue.holdsDeadLetters && !isSentTo) {
        const message = `${subjectOf(queue)} has the address of SNS topic ${quote(topic.name)}, but is not subscribed to it.`;
        context.report(
          awsCodes['queue-not-subscribed'],
          queue.at,
          message,
          'Add an sns binding with a consumer for it.',
        );
      }
    }
    // On an SNS channel, messages are sent to the topic.
    const operations = channel.operations
      .filter(({ action }) => !isOnSns || action === 'receive')
      .filter((operation) => !readers || readers.has(operation) || operation.bindings.has('sqs'));
    if (readers) context.accountedFor.add(channel);
    return operations.flatMap((operation) =>
      queuesOf(operation, onChannel, queues)
        .filter((queue) => !isOnSns || !queue.holdsDeadLetters)
        .map((queue) => built.get(queue) as BuiltQueue)
        .map((queue) => ({ ...useBy(operation), node: queue.node, queue })),
    );
  });
}

/** Works out which topics and queues each operation touches, and where each channel's messages enter. */
export function findUses(context: BuildContext, messaging: Messaging): Use[] {
  return [...topicUsesOf(context, messaging), ...queueUsesOf(context, messaging)];
}
