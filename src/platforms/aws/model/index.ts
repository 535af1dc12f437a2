import type { Position } from '../../../diagnostics/position';
import type { ModelContext } from '../../../model/context';
import { parseArn, parseQueueUrl } from '../../aws-common/arn';
import { locationOf, type AwsLocation } from '../../aws-common/provider';
import type { Declarations } from '../read';
import { withDeadLetters, writtenRedrives, type Redrive } from './dead-letters';
import { withSubscriptionDeadLetters } from './default-dead-letters';
import { keyOf, type TopicKey } from './keys';
import { outsideGrants, topicPolicyOf, type OutsideGrant, type TopicPolicy } from './outsiders';
import { allowPoliciesOf, feedsOf, policyOf, type AllowPolicy, type Feeds, type QueuePolicy } from './policies';
import { QueueIndex, type DeclaredQueue, type Queue } from './queues';
import { withFormerUses, withRetiredSubscriptions } from './renames';
import { modelSubscriptions, type Resolved, type Subscription, type UnlistedQueue } from './subscriptions';
import { modelTopics, type Topic } from './topics';
import { triggersOf, type Trigger } from './triggers';
import { modelUses, type Uses } from './uses';

export interface AwsModel extends Uses {
  readonly location: AwsLocation;
  readonly topics: readonly Topic[];
  readonly queues: readonly Queue[];
  /** Also those of queues that nobody creates, which make no resource. */
  readonly redrives: readonly Redrive[];
  readonly allowPolicies: readonly AllowPolicy[];
  readonly subscriptions: readonly Subscription[];
  readonly feeds: ReadonlyMap<Queue, Feeds>;
  readonly outsideGrants: readonly OutsideGrant[];
  readonly topicPolicies: ReadonlyMap<Topic, TopicPolicy | undefined>;
  readonly topicKeys: ReadonlyMap<Topic, TopicKey | undefined>;
  readonly triggers: readonly Trigger[];
  readonly queuePolicies: readonly QueuePolicy[];
  readonly unlistedQueues: readonly UnlistedQueue[];
  /** Those that are declared as dead-letter queues, and that nothing sends to. */
  readonly unusedDeadLetterQueues: readonly { readonly queue: Queue; readonly at: Position }[];
}

export function modelAws(context: ModelContext, declarations: Declarations): AwsModel {
  const location = locationOf(context);
  const topicOf = modelTopics(context, location, declarations.topics);
  const topics = declarations.topics.map((declaration) => ({
    ...declaration,
    topic: topicOf.get(declaration) as Topic,
  }));

  // A queue's settings depend on who sends dead letters to it, so all names are looked up before any queue is finished.
  const index = new QueueIndex(context, location, declarations.queues);
  const written = writtenRedrives(index);
  const consumers = topics.flatMap(({ topic, existing, consumers: listed }) =>
    listed.map((consumer) => ({
      ...consumer,
      topic,
      arns: {
        topic: existing?.arn,
        queue: parseArn(consumer.queueName?.text ?? '') ?? parseQueueUrl(consumer.queueName?.text ?? ''),
      },
      queue: consumer.queueName && index.find(consumer.queueName, 'subscription'),
      deadLetterQueue: consumer.deadLetterName && index.find(consumer.deadLetterName, 'subscription'),
    })),
  );
  const { queues, redrives, unused } = withDeadLetters(context, index, written, consumers);
  const finished = (queue: DeclaredQueue): Queue => queues.get(queue) as Queue;

  const resolved: Resolved = {
    topics: topics.filter(({ isOnlyNamed }) => !isOnlyNamed),
    queues: declarations.queues.map((declaration) => ({ ...declaration, queue: finished(index.of(declaration)) })),
    consumers: consumers
      .filter(({ queue, endpoint }) => queue ?? endpoint)
      .map(({ queue, deadLetterQueue, ...consumer }) => ({
        ...consumer,
        queue: queue && finished(queue),
        deadLetterQueue: deadLetterQueue && finished(deadLetterQueue),
      })),
    withConsumers: declarations.withConsumers,
  };
  const { subscriptions: documented, unlistedQueues } = modelSubscriptions(context, location, resolved);
  const formerOf = new Map(Array.from(index.formerOf, ([queue, former]) => [finished(queue), finished(former)]));
  const { subscriptions: withRetired, queues: allQueues } = withSubscriptionDeadLetters(
    context,
    withRetiredSubscriptions(documented, formerOf),
    [...queues.values()],
    redrives,
  );
  const subscriptions = withRetired.filter(({ isRetired }) => !isRetired);
  const feeds = feedsOf(withRetired);
  const current = modelUses(context, resolved, subscriptions, redrives);
  const uses = { ...current, uses: withFormerUses(current.uses, formerOf) };
  const grants = outsideGrants(context, location, uses.uses, subscriptions);
  const allTopics = [...new Set(topicOf.values())];
  const topicPolicies = new Map(allTopics.map((topic) => [topic, topicPolicyOf(context, location, topic, grants)]));
  return {
    location,
    topics: allTopics,
    outsideGrants: grants,
    topicPolicies,
    topicKeys: new Map(allTopics.map((topic) => [topic, keyOf(context, topic, topicPolicies.get(topic))])),
    triggers: triggersOf(context, uses.uses),
    queues: allQueues,
    redrives,
    allowPolicies: allowPoliciesOf(allQueues, redrives),
    subscriptions,
    feeds,
    queuePolicies: allQueues.flatMap((queue) => policyOf(context.environment, queue, grants, feeds.get(queue)) ?? []),
    unlistedQueues,
    unusedDeadLetterQueues: unused.map((each) => ({ queue: finished(index.of(each)), at: each.at })),
    ...uses,
  };
}
