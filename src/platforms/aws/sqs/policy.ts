import type { Position } from '../../../diagnostics/position';
import type { BuildContext } from '../../../model/legacy';
import { placeOf } from '../../../shapes';
import { sortedBy } from '../../../support/collections';
import { listed, quote } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import type { JsonText, Text } from '../../../terraform/values';
import { awsCodes } from '../../aws-common/codes';
import {
  checkedPolicy,
  documentedStatements,
  fitsSizeLimit,
  oneOrMany,
  snsGrantId,
} from '../../aws-common/iam/resource-policy';
import { checkServiceKey, isAwsManagedKey } from '../../aws-common/keys';
import { localArn } from '../../aws-common/provider';
import type { Topic } from '../sns/topics';
import { subjectOf } from './queues';
import type { BuiltQueue } from './resources';

/** The topics that send to a queue, as subscribed or as its dead letters, each with a place that says so. */
export type Feeds = ReadonlyMap<Topic, { readonly at: Position; readonly owner?: string }>;

function snsStatement(queueArn: Text, operator: 'ArnEquals' | 'ArnLike', sources: readonly Text[]): JsonText {
  return {
    Sid: snsGrantId,
    Effect: 'Allow',
    Principal: { Service: 'sns.amazonaws.com' },
    Action: 'sqs:SendMessage',
    Resource: queueArn,
    Condition: { [operator]: { 'aws:SourceArn': oneOrMany(sources) } },
  };
}

/** One statement for all topics, since a policy holds only 20. Past the size limit, the longest name prefixes that fit. */
function grantToTopics(
  context: BuildContext,
  built: BuiltQueue,
  topics: readonly Topic[],
  others: readonly JsonText[],
): JsonText {
  const exact = snsStatement(
    built.arn,
    'ArnEquals',
    topics.map(({ arn }) => arn),
  );
  if (fitsSizeLimit('sqs', [...others, exact])) return exact;
  const foreign = topics.filter(({ existing }) => existing?.arn).map(({ arn }) => arn);
  const names = topics.filter(({ existing }) => !existing?.arn).map(({ physicalName }) => physicalName);
  for (let length = 255; length >= 0; length--) {
    const patterns = [...new Set(names.map((name) => (name.length > length ? `${name.slice(0, length)}*` : name)))];
    const widened = snsStatement(built.arn, 'ArnLike', [
      ...patterns.map((pattern) => localArn(context, 'sns', pattern)),
      ...foreign,
    ]);
    if (!fitsSizeLimit('sqs', [...others, widened])) continue;
    const message = `${topics.length} topics feed ${subjectOf(built.queue)}, too many to list in its policy. It admits the topics of this account that match ${listed(patterns.map(quote))}.`;
    context.report(
      awsCodes['policy-widened'],
      built.queue.at,
      message,
      'To list each, spread them over more queues or shorten their names.',
    );
    return widened;
  }
  return exact;
}

const servicePrincipals = { SNS: 'sns.amazonaws.com', EventBridge: 'events.amazonaws.com' };

/** Checks that a service which sends in its own name can use the queue's key. */
export function checkKey(
  { report }: BuildContext,
  { queue, settings }: BuiltQueue,
  feed: Position,
  service: keyof typeof servicePrincipals = 'SNS',
): void {
  if (settings.kmsKey === undefined) return;
  const at = placeOf(settings, 'kmsKey');
  if (isAwsManagedKey(settings.kmsKey)) {
    const message = `${service} sends to ${subjectOf(queue)}, but cannot use the AWS-managed key, and would drop every message.`;
    const related = [{ at: feed, message: `${service} sends to it here.` }];
    report(
      awsCodes['aws-managed-key'],
      at,
      message,
      'Remove kmsKey to get the free encryption of SQS, or use a customer key.',
      { related },
    );
  } else {
    const message = `${service} can send to ${subjectOf(queue)} only if the policy of its key allows that.`;
    report(
      awsCodes['key-policy-needed'],
      at,
      message,
      `In the key policy, give ${servicePrincipals[service]} kms:GenerateDataKey and kms:Decrypt.`,
    );
  }
}

function warnOfUnmanagedPolicy(context: BuildContext, { queue, physicalName }: BuiltQueue, feeds: Feeds): void {
  if (context.provisions(queue.owner)) return;
  for (const [topic, { at, owner }] of feeds) {
    if (!context.provisions(owner)) continue;
    const hint =
      queue.owner !== undefined
        ? `Have ${quote(queue.owner)} list this document in its references, and deploy first.`
        : `Have its policy give sns.amazonaws.com sqs:SendMessage with aws:SourceArn set to the topic${queue.existing ? `, or declare the queue and refer to it as name: ${physicalName}` : ''}.`;
    const message = `The policy of ${subjectOf(queue)} is not written here. Unless it admits topic ${quote(topic.name)}, messages are dropped.`;
    context.report(awsCodes['unmanaged-queue-policy'], at, message, hint);
  }
}

/** The queue's one policy, if it needs one: a second resource would overwrite the first. */
export function buildQueuePolicy(
  context: BuildContext,
  built: BuiltQueue,
  feeds: Feeds = new Map(),
): Resource | undefined {
  const { queue, resource, settings, node, url } = built;
  const [firstFeed] = feeds.values();
  if (firstFeed) {
    checkKey(context, built, firstFeed.at);
    if (queue.owner === undefined || [...feeds.values()].some(({ owner }) => owner !== queue.owner))
      warnOfUnmanagedPolicy(context, built, feeds);
  }
  const written = settings.policy ?? [];
  checkServiceKey(context, subjectOf(queue), written, settings.kmsKey);
  if (!resource || queue.owner === undefined || (written.length === 0 && !firstFeed)) return undefined;
  const target = { service: 'sqs', subject: subjectOf(queue), name: queue.name, resource } as const;
  const statements = documentedStatements(context, target, written, firstFeed !== undefined);
  if (firstFeed)
    statements.push(
      grantToTopics(
        context,
        built,
        sortedBy(feeds.keys(), ({ id }) => id),
        statements,
      ),
    );
  const at = written.length > 0 ? placeOf(settings, 'policy') : queue.at;
  const args = { queue_url: url, policy: checkedPolicy(context, target, written, statements, at) };
  return context.resource({
    type: 'aws_sqs_queue_policy',
    key: [queue.name],
    args,
    at,
    owner: queue.owner,
    isWiring: true,
    node,
  });
}
