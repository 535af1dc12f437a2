import type { BuildContext } from '../../model/legacy';
import { isDefined } from '../../support/collections';
import { useAws } from '../aws-common/provider';
import { buildAccess, exposeQueue, exposeTopic } from './access';
import { readSnsBindings } from './sns/bindings';
import { readConsumers } from './sns/consumers';
import { impliedRequests } from './sns/implied';
import { buildSubscription, feedsOf, resolveSubscriptions } from './sns/subscriptions';
import { buildTopics } from './sns/topics';
import { readQueueMentions } from './sqs/mentions';
import { buildQueuePolicy } from './sqs/policy';
import { Queues } from './sqs/queues';
import { buildRedrives, linkDeclaredQueues, linkRedrivePolicies } from './sqs/redrive';
import { buildQueue } from './sqs/resources';
import { findUses } from './uses';

export function buildAws(context: BuildContext): void {
  useAws(context);
  const snsBindings = context.channels('sns').map(readSnsBindings);
  const topicUses = buildTopics(context, snsBindings);

  // Relate everything first: a queue's retention and policy depend on who sends what to it.
  const withConsumers = new Set(
    snsBindings
      .filter(({ operations }) => operations.some(({ binding }) => binding?.consumers?.length))
      .map(({ channel }) => channel),
  );
  const mentions = readQueueMentions(context, (channel) => withConsumers.has(channel));
  const queues = new Queues(context, mentions);
  linkRedrivePolicies(queues);
  const listed = topicUses.flatMap((use) => readConsumers(context, queues, use));
  linkDeclaredQueues(context, queues, mentions, new Set(listed.map(({ queue }) => queue).filter(isDefined)));
  const resolved = resolveSubscriptions(context, [
    ...listed,
    ...impliedRequests(context, queues, mentions, topicUses, listed),
  ]);

  const built = new Map(queues.all.map((queue) => [queue, buildQueue(context, queue)]));
  buildRedrives(context, built);
  const feeds = feedsOf(resolved);
  const policies = new Map(
    Array.from(built, ([queue, resources]) => [queue, buildQueuePolicy(context, resources, feeds.get(queue))]),
  );
  const subscriptions = new Map(
    resolved.map((subscription) => [subscription, buildSubscription(context, subscription, { built, policies })]),
  );

  buildAccess(context, findUses(context, { topicUses, mentions, queues, built, subscriptions }), [...built.values()]);
  for (const { topic } of topicUses) if (topic.owner !== undefined) exposeTopic(context, topic.owner, topic);
  for (const [{ owner }, queue] of built) if (owner !== undefined) exposeQueue(context, owner, queue);
}
