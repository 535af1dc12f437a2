import type { FlowNode } from '../../../flow/graph';
import type { ResourceContext } from '../../../model/resource-context';
import type { Resource } from '../../../terraform/resource';
import { localArn, useAws } from '../../aws-common/provider';
import type { AwsModel } from '../model';
import type { Arns } from '../model/policies';
import type { Queue } from '../model/queues';
import type { Subscription } from '../model/subscriptions';
import type { Topic } from '../model/topics';
import { buildQueue, buildQueuePolicy, buildRedrives, type BuiltQueue } from './queues';
import { buildSubscription, buildTopic, type BuiltTopic, type Destination } from './topics';

/** Each has an entry for everything of its kind in the model. */
export interface AwsResources {
  readonly topics: ReadonlyMap<Topic, BuiltTopic>;
  readonly queues: ReadonlyMap<Queue, BuiltQueue>;
  /** Only of the queues that have one. */
  readonly queuePolicies: ReadonlyMap<Queue, Resource>;
  /** The node that each delivers to. */
  readonly subscriptions: ReadonlyMap<Subscription, FlowNode>;
}

export function addResources(context: ResourceContext, model: AwsModel): AwsResources {
  useAws(context, model.location);
  const topics = new Map(
    model.topics.map((topic) => [
      topic,
      buildTopic(context, topic, model.topicPolicies.get(topic), model.topicKeys.get(topic)),
    ]),
  );
  const queues = new Map(model.queues.map((queue) => [queue, buildQueue(context, queue)]));
  const topicOf = (topic: Topic): BuiltTopic => topics.get(topic) as BuiltTopic;
  const queueOf = (queue: Queue): BuiltQueue => queues.get(queue) as BuiltQueue;
  for (const [channel, all] of model.topicsOn) for (const topic of all) context.enter(channel, topicOf(topic).node);
  for (const [channel, all] of model.queuesOn) for (const queue of all) context.enter(channel, queueOf(queue).node);
  buildRedrives(context, model, queueOf);

  const arns: Arns = {
    topic: (topic) => topicOf(topic).arn,
    queue: (queue) => queueOf(queue).arn,
    localTopics: (pattern, location) => localArn(context, 'sns', pattern, location),
  };
  const policies = new Map(
    model.queuePolicies.map((policy) => [policy.queue, buildQueuePolicy(context, queueOf(policy.queue), policy, arns)]),
  );
  const destinationOf = (queue: Queue): Destination => ({
    node: queueOf(queue).node,
    address: queueOf(queue).arn,
    grant: policies.get(queue),
  });
  const subscriptions = new Map(
    model.subscriptions.map((each) => [each, buildSubscription(context, each, topicOf(each.topic), destinationOf)]),
  );
  return { topics, queues, queuePolicies: policies, subscriptions };
}
