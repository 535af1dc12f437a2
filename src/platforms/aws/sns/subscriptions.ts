import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { FlowNode } from '../../../flow/graph';
import { resolveOwnership, type BuildContext } from '../../../model/legacy';
import { placeOf } from '../../../shapes';
import { getOrAdd, groupBy, isDefined } from '../../../support/collections';
import { quote } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import { json } from '../../../terraform/values';
import { awsCodes } from '../../aws-common/codes';
import type { Feeds } from '../sqs/policy';
import { subjectOf, type Queue } from '../sqs/queues';
import { checkDeadLetterQueue } from '../sqs/redrive';
import type { BuiltQueue } from '../sqs/resources';
import type { SubscriptionRequest, SubscriptionSettings } from './consumers';
import { subscriptionDeliveryPolicy } from './delivery-policy';
import { SnsFilter } from './filter';
import { firehoseRole, lambdaPermission } from './permissions';
import type { Topic } from './topics';

/** One topic, protocol and endpoint are one subscription, however many documents ask for it. */
export interface Subscription extends Pick<
  SubscriptionRequest,
  'topic' | 'protocol' | 'queue' | 'endpoint' | 'deadLetterQueue'
> {
  readonly key: readonly string[];
  readonly owner?: string;
  readonly at: Position;
  readonly settings: SubscriptionSettings;
  readonly requests: readonly SubscriptionRequest[];
}

const keyOf = ({ topic, protocol, queue, endpoint }: SubscriptionRequest): string[] => [
  topic.id,
  protocol,
  queue?.id ?? endpoint?.name ?? '',
];

function checkSubscription(
  context: BuildContext,
  { topic, protocol, queue, endpoint, deadLetterQueue, settings, at }: Subscription,
): void {
  const { report } = context;
  const related = [{ at: topic.at, message: 'The topic is here.' }];
  if (queue?.isFifo && !topic.isFifo) {
    const makeFifo =
      topic.owner === undefined
        ? `If the topic is FIFO, name it ${quote(`${topic.name}.fifo`)}`
        : `Make ${quote(topic.name)} FIFO`;
    const message = `FIFO queue ${quote(queue.name)} cannot subscribe to standard topic ${quote(topic.name)}.`;
    report(awsCodes['fifo-mismatch'], at, message, `${makeFifo}, or make the queue standard.`, { related });
  }
  if (endpoint && topic.isFifo) {
    const message = `FIFO topic ${quote(topic.name)} delivers only to SQS queues, not by ${protocol}.`;
    report(awsCodes['fifo-mismatch'], at, message, 'Subscribe a queue, and consume from that.', { related });
  }
  if (/^(http|email)/.test(protocol) && !settings.autoConfirms) {
    const hint = protocol.startsWith('http')
      ? 'Have it open the SubscribeURL that SNS posts. If it does, set x-infra.autoConfirms.'
      : 'Follow the link in the mail within two days.';
    report(
      awsCodes['needs-confirmation'],
      at,
      `${quote(endpoint?.name ?? '')} gets nothing until it confirms its subscription.`,
      hint,
    );
  }
  if (!deadLetterQueue) return;
  const deadLetterAt = placeOf(settings, 'deadLetterQueue');
  const subject = `The subscription of ${quote(queue?.name ?? endpoint?.name ?? '')} to ${quote(topic.name)}`;
  checkDeadLetterQueue(
    context,
    { subject, isFifo: queue?.isFifo ?? topic.isFifo, region: topic.existing?.arn?.region },
    deadLetterQueue,
    deadLetterAt,
  );
  if (deadLetterQueue === queue) {
    const message = `What SNS cannot deliver to ${subjectOf(queue)} would go to that same queue.`;
    report(codes['dead-letter-loop'], deadLetterAt, message, 'Name another queue for dead letters.');
  }
}

const filtersPerTopic = 200;

export function resolveSubscriptions(context: BuildContext, requests: readonly SubscriptionRequest[]): Subscription[] {
  const subscriptions = [...groupBy(requests, (request) => JSON.stringify(keyOf(request))).values()].map((group) => {
    const first = group[0] as SubscriptionRequest;
    const name = `${first.topic.name} to ${first.queue?.name ?? first.endpoint?.name}`;
    const { owner, settings, at } = resolveOwnership(context, 'The subscription', name, group);
    const deadLetterQueue = group.find((request) => request.deadLetterQueue)?.deadLetterQueue;
    const { topic, protocol, queue, endpoint } = first;
    return {
      key: keyOf(first),
      topic,
      protocol,
      queue,
      endpoint,
      deadLetterQueue,
      owner,
      settings,
      at,
      requests: group,
    };
  });
  for (const subscription of subscriptions) checkSubscription(context, subscription);
  for (const [topic, filtered] of groupBy(
    subscriptions.filter(({ settings }) => settings.filterPolicy),
    (found) => found.topic,
  )) {
    if (filtered.length <= filtersPerTopic) continue;
    const message = `SNS topic ${quote(topic.name)} has ${filtered.length} filter policies, and the default quota is ${filtersPerTopic}.`;
    context.report(
      awsCodes['filter-policy-limit'],
      topic.at,
      message,
      'Have AWS raise the quota, or split the topic.',
      { severity: 'warning' },
    );
  }
  return subscriptions;
}

/** For each queue, the topics that its policy must admit. */
export function feedsOf(subscriptions: readonly Subscription[]): Map<Queue, Feeds> {
  const feeds = new Map<Queue, Map<Topic, { at: Position; owner?: string }>>();
  for (const { topic, queue, deadLetterQueue, settings, at, owner } of subscriptions) {
    if (queue) getOrAdd(feeds, queue, () => new Map()).set(topic, { at, owner });
    if (deadLetterQueue)
      getOrAdd(feeds, deadLetterQueue, () => new Map()).set(topic, { at: placeOf(settings, 'deadLetterQueue'), owner });
  }
  return feeds;
}

export interface QueueResources {
  readonly built: ReadonlyMap<Queue, BuiltQueue>;
  readonly policies: ReadonlyMap<Queue, Resource | undefined>;
}

/** Returns the node that it delivers to. It waits for its grants: SNS does not retry a delivery that is denied. */
export function buildSubscription(
  context: BuildContext,
  subscription: Subscription,
  { built, policies }: QueueResources,
): FlowNode {
  const { key, topic, protocol, queue, endpoint, deadLetterQueue, settings, owner, at } = subscription;
  const { filterPolicy, filterPolicyScope = 'MessageAttributes', deliveryPolicy } = settings;
  const target = queue && built.get(queue);
  const deadLetters = deadLetterQueue && built.get(deadLetterQueue);
  const firehose = endpoint && protocol === 'firehose' ? firehoseRole(context, subscription, endpoint) : undefined;
  const grant = queue
    ? policies.get(queue)
    : endpoint && protocol === 'lambda'
      ? lambdaPermission(context, subscription, endpoint)
      : firehose?.policy;
  const deadLetterGrant = deadLetterQueue && policies.get(deadLetterQueue);
  const resource = context.resource({
    type: 'aws_sns_topic_subscription',
    key,
    args: {
      topic_arn: topic.arn,
      region: topic.existing?.arn?.region,
      protocol,
      endpoint: target?.arn ?? endpoint?.address,
      raw_message_delivery: settings.rawMessageDelivery,
      endpoint_auto_confirms: settings.autoConfirms,
      ...(filterPolicy && { filter_policy: json(filterPolicy), filter_policy_scope: filterPolicyScope }),
      delivery_policy: deliveryPolicy && subscriptionDeliveryPolicy(deliveryPolicy),
      redrive_policy: deadLetters && json({ deadLetterTargetArn: deadLetters.arn }),
      subscription_role_arn: firehose?.role.attribute('arn'),
    },
    dependsOn: [grant, deadLetterGrant].filter(isDefined),
    at,
    owner,
    isWiring: true,
  });
  const to =
    target?.node ??
    context.node({
      type: `sns-${protocol}`,
      kind: 'endpoint',
      noun: endpoint?.noun ?? '',
      name: endpoint?.name ?? '',
      at,
      owner,
    });
  const filter = filterPolicy && new SnsFilter(filterPolicy, filterPolicyScope);
  context.connect({
    kind: 'route',
    from: topic.node,
    to,
    at: filter ? placeOf(settings, 'filterPolicy') : at,
    filter,
    needs: [resource, grant].filter(isDefined),
  });
  if (deadLetters) {
    const needs = [resource, deadLetterGrant].filter(isDefined);
    context.connect({
      kind: 'dead-letter',
      from: topic.node,
      to: deadLetters.node,
      at: placeOf(settings, 'deadLetterQueue'),
      needs,
    });
  }
  return to;
}
