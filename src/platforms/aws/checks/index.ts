import { codes } from '../../../diagnostics/codes';
import type { ModelContext } from '../../../model/context';
import { checkedName } from '../../../model/names';
import { placeOf } from '../../../shapes';
import { groupBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import { grantsPolicies } from '../../aws-common/iam/identities';
import { checkPolicy, documentedStatements, longestArn } from '../../aws-common/iam/resource-policy';
import type { Statement } from '../../aws-common/iam/statements';
import { checkServiceKey } from '../../aws-common/keys';
import { checkTags } from '../../aws-common/tags';
import { awsCodes } from '../codes';
import type { AwsModel } from '../model';
import { needsPlainHttp, writtenStatements } from '../model/profile';
import type { Subscription } from '../model/subscriptions';
import type { Topic } from '../model/topics';
import { queueSubject, spellingsOf, topicNames, topicSubject } from '../names';
import { checkLocations } from './accounts';
import { checkAdoption } from './adoption';
import { checkAlarms, checkTopicKey } from './alarms';
import { checkRawAttributes } from './attributes';
import { checkDeadLetterQueue, checkQueues } from './queues';
import { checkTriggers } from './triggers';

function checkTopic(context: ModelContext, topic: Topic, policy: readonly Statement[] = []): void {
  const { report } = context;
  const { name, physicalName, isFifo, documented, settings } = topic;
  const subject = topicSubject(topic);
  checkedName(context, topicNames, name, topic.at);
  for (const key of ['contentBasedDeduplication', 'fifoThroughputScope', 'archiveDays'] as const) {
    if (!documented[key] || isFifo) continue;
    const message = `${subject} is standard, and ${quote(key)} is for FIFO topics.`;
    report(awsCodes['fifo-only'], placeOf(documented, key), message, 'Set ordering.type to FIFO, or remove it.');
  }
  if ([...(documented.displayName ?? '')].length > 100) {
    const message = 'AWS may refuse a displayName of more than 100 characters.';
    report(codes['out-of-range'], placeOf(documented, 'displayName'), message, 'Shorten it.', { severity: 'warning' });
  }
  checkServiceKey(context, subject, { ...settings, policy: writtenStatements(topic) });
  if (isFifo && settings.archiveDays) checkTopicKey(context, topic, 'sns.amazonaws.com', 'to replay its archive');
  if (topic.owner === undefined) return;
  checkTags(context, settings.tags);
  const statements = documentedStatements('sns', policy, longestArn(physicalName));
  const [names, at] = [[...spellingsOf(name), physicalName], placeOf(settings, 'policy')];
  checkPolicy(context, { service: 'sns', subject, names, documented: policy, statements, at });
}

function checkSubscription(context: ModelContext, subscription: Subscription): void {
  const { topic, protocol, queue, name, deadLetterQueue, subscriber, settings, at } = subscription;
  const { report } = context;
  const related = [{ at: topic.at, message: 'The topic is here.' }];
  if (queue?.isFifo && !topic.isFifo) {
    const makeFifo =
      topic.owner === undefined
        ? `If the topic is FIFO, name it ${quote(`${topic.name}.fifo`)}`
        : `Make ${quote(topic.name)} FIFO`;
    const message = `FIFO queue ${quote(name)} cannot subscribe to standard topic ${quote(topic.name)}.`;
    report(awsCodes['fifo-mismatch'], at, message, `${makeFifo}, or make the queue standard.`, { related });
  }
  if (!queue && topic.isFifo) {
    const message = `FIFO topic ${quote(topic.name)} delivers only to SQS queues, not by ${protocol}.`;
    report(awsCodes['fifo-mismatch'], at, message, 'Subscribe a queue, and consume from that.', { related });
  }
  if (/^(http|email)/.test(protocol) && !settings.autoConfirms && !(subscription.isAdopted && subscription.arn)) {
    const hint = protocol.startsWith('http')
      ? 'The endpoint must open the SubscribeURL that SNS posts to it. If it does so automatically, set x-infra.autoConfirms to true.'
      : 'Follow the link in the mail within two days.';
    report(awsCodes['needs-confirmation'], at, `${quote(name)} gets nothing until it confirms its subscription.`, hint);
  }
  if (!deadLetterQueue) return;
  const location = { region: topic.location.region, account: subscriber.account };
  const deadLetterAt = placeOf(settings, 'deadLetterQueue');
  const subject = `The subscription of ${quote(name)} to ${quote(topic.name)}`;
  checkDeadLetterQueue(context, subject, { isFifo: (queue ?? topic).isFifo, location }, deadLetterQueue, deadLetterAt);
  if (deadLetterQueue === queue) {
    const message = `What SNS cannot deliver to ${queueSubject(queue)} would go to that same queue.`;
    report(codes['dead-letter-loop'], deadLetterAt, message, 'Name another queue for dead letters.');
  }
}

const filtersPerTopic = 200;

function checkFilterCounts({ report }: ModelContext, { subscriptions }: AwsModel): void {
  const filtered = subscriptions.filter(({ settings }) => settings.filterPolicy);
  for (const [topic, { length }] of groupBy(filtered, (subscription) => subscription.topic)) {
    if (length <= filtersPerTopic) continue;
    const message = `${topicSubject(topic)} has ${length} filter policies, and the default quota is ${filtersPerTopic}.`;
    const hint = 'Ask AWS to raise the quota, or split the topic.';
    report(awsCodes['filter-policy-limit'], topic.at, message, hint, { severity: 'warning' });
  }
}

/** Reports the queues and receivers that stand with a topic, and that no consumer joins to it. */
function checkMissingConsumers({ report }: ModelContext, model: AwsModel): void {
  for (const { topic, queue, name, at, isSubscribed } of model.unlistedQueues) {
    const [code, result] = isSubscribed
      ? [
          awsCodes['subscription-implied'],
          `it is subscribed to ${quote(topic.name)} with no filter and without raw delivery`,
        ]
      : [awsCodes['queue-not-subscribed'], `${quote(topic.name)} delivers nothing to it`];
    const hint = `Add a consumer with protocol sqs and the endpoint name ${quote(name)}.`;
    report(code, at, `No consumer names ${queueSubject(queue)}, so ${result}.`, hint);
  }
  for (const { queue, topic } of model.unfedQueues) {
    const message = `${queueSubject(queue)} has the address of ${topicSubject(topic)}, but is not subscribed to it.`;
    report(awsCodes['queue-not-subscribed'], queue.at, message, 'Add an sns binding with a consumer for it.');
  }
  for (const { operation, topic } of model.unsubscribedReceivers) {
    const message = `${quote(operation.channel.application.name)} receives from ${topicSubject(topic)}, but has no subscription to it.`;
    const hint = 'Add "consumers" to the sns binding of the operation, or "queues" to its sqs binding.';
    report(codes['no-consumer'], operation.at, message, hint);
  }
}

function notePlainHttp({ environment, report, provisions }: ModelContext, { topics, queues }: AwsModel): void {
  if (![...topics, ...queues].some((target) => provisions(target.owner) && needsPlainHttp(environment, target))) return;
  const message =
    'The profile does not deny plain HTTP here. The configured AWS endpoint uses it, so the denial would lock out Terraform and every client.';
  const hint = 'Use an https endpoint, or set production.denyPlainHttp to false.';
  report(awsCodes['profile-part-omitted'], placeOf(environment.settings, 'profile'), message, hint);
}

export function checkAws(context: ModelContext, model: AwsModel): void {
  for (const topic of model.topics)
    if (!topic.existing) checkTopic(context, topic, model.topicPolicies.get(topic)?.statements);
  for (const subscription of model.subscriptions) checkSubscription(context, subscription);
  checkQueues(context, model);
  checkLocations(context, model);
  checkRawAttributes(context, model);
  checkFilterCounts(context, model);
  checkAlarms(context, model);
  notePlainHttp(context, model);
  checkTriggers(context, model);
  checkAdoption(context, model);
  checkMissingConsumers(context, model);
  // Policies and roles bear the environment's tags.
  const hasPolicies = grantsPolicies(context) && model.uses.some(({ subscription }) => !subscription);
  if (hasPolicies || model.subscriptions.some(({ protocol }) => protocol === 'firehose')) checkTags(context);
}
