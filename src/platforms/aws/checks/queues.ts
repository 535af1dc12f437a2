import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { ModelContext } from '../../../model/context';
import { checkDeadLetterLoops } from '../../../model/dead-letters';
import { checkedName } from '../../../model/names';
import { placeOf } from '../../../shapes';
import { listed, quote } from '../../../support/text';
import { awsCommonCodes } from '../../aws-common/codes';
import { checkPolicy } from '../../aws-common/iam/resource-policy';
import { checkServiceKey, isAwsManagedKey } from '../../aws-common/keys';
import { checkTags } from '../../aws-common/tags';
import { awsCodes } from '../codes';
import type { AwsModel } from '../model';
import { sourcesPerAllowPolicy, statementsOf, type Feeds, type QueuePolicy } from '../model/policies';
import { writtenStatements } from '../model/profile';
import type { Queue } from '../model/queues';
import { deadLetterEnding, queueNames, queueSubject, spellingsOf, withoutFifo } from '../names';
import { defaultRetention } from '../settings';

/** Checks what concerns the queue alone. */
export function checkQueue(context: ModelContext, queue: Queue): void {
  if (queue.existing) return;
  const { report } = context;
  const { name, at, owner, isFifo, documented, settings } = queue;
  checkedName(context, queueNames, name, at);
  if (owner !== undefined) checkTags(context, settings.tags);
  checkServiceKey(context, queueSubject(queue), { ...settings, policy: writtenStatements(queue) });
  const fifoSettings = {
    contentBasedDeduplication: documented.contentBasedDeduplication,
    deduplicationScope: documented.deduplicationScope === 'messageGroup',
    fifoThroughputLimit: documented.fifoThroughputLimit === 'perMessageGroupId',
  };
  for (const [key, isSet] of Object.entries(fifoSettings)) {
    if (!isSet || isFifo) continue;
    const message = `${queueSubject(queue)} is standard, and ${quote(key)} is for FIFO queues.`;
    report(awsCodes['fifo-only'], placeOf(documented, key), message, 'Set fifoQueue to true, or remove it.');
  }
  if (isFifo && fifoSettings.fifoThroughputLimit && !fifoSettings.deduplicationScope) {
    const message = `${queueSubject(queue)} limits its throughput per message group, which SQS allows only if it also deduplicates per message group.`;
    const hint = 'Set deduplicationScope to messageGroup.';
    report(awsCodes['fifo-only'], placeOf(documented, 'fifoThroughputLimit'), message, hint);
  }
  if (settings.kmsKey === undefined && documented.kmsDataKeyReusePeriod !== undefined) {
    const message = '"kmsDataKeyReusePeriod" has no effect without a key.';
    report(codes['ignored-setting'], placeOf(settings, 'kmsDataKeyReusePeriod'), message, 'Set kmsKey.');
  }
}

const servicePrincipals = { SNS: 'sns.amazonaws.com', EventBridge: 'events.amazonaws.com' };

/** Checks that a service which sends in its own name can use the queue's key. `feed` is where it is told to. */
export function checkKey(
  { report }: ModelContext,
  queue: Queue,
  feed: Position,
  service: keyof typeof servicePrincipals,
): void {
  const { kmsKey } = queue.settings;
  if (kmsKey === undefined) return;
  const at = placeOf(queue.settings, 'kmsKey');
  if (isAwsManagedKey(kmsKey)) {
    const message = `${service} sends to ${queueSubject(queue)}, but cannot use the AWS-managed key, and would drop every message.`;
    const hint = 'Remove kmsKey to get the free encryption of SQS, or use a customer key.';
    const related = [{ at: feed, message: `${service} sends to it here.` }];
    report(awsCodes['aws-managed-key'], at, message, hint, { related });
  } else {
    const message = `${service} can send to ${queueSubject(queue)} only if the policy of its key allows that.`;
    const hint = `In the key policy, give ${servicePrincipals[service]} kms:GenerateDataKey and kms:Decrypt.`;
    report(awsCodes['key-policy-needed'], at, message, hint);
  }
}

function checkFeeds(context: ModelContext, queue: Queue, feeds: Feeds): void {
  const [first] = feeds.values();
  if (first) checkKey(context, queue, first.at, 'SNS');
  if (context.provisions(queue.owner)) return;
  for (const [topic, { at, owner }] of feeds) {
    if (!context.provisions(owner)) continue;
    const hint =
      queue.owner !== undefined
        ? `Ask the team of ${quote(queue.owner)} to list this document under "references", and to deploy before you do.`
        : `In the queue's policy, allow sqs:SendMessage for sns.amazonaws.com, with aws:SourceArn set to the topic${queue.existing ? `, or declare the queue and refer to it as name: ${queue.physicalName}` : ''}.`;
    const message = `The policy of ${queueSubject(queue)} is not written here. Unless it admits topic ${quote(topic.name)}, messages are dropped.`;
    context.report(awsCodes['unmanaged-queue-policy'], at, message, hint);
  }
}

function checkQueuePolicy(context: ModelContext, policy: QueuePolicy, feeds: Feeds | undefined): void {
  const { queue, at, patterns } = policy;
  const subject = queueSubject(queue);
  checkPolicy(context, {
    service: 'sqs',
    subject,
    names: [...spellingsOf(queue.name), queue.physicalName],
    documented: policy.statements,
    statements: statementsOf(policy),
    at,
    isFedBySns: feeds !== undefined,
  });
  if (!patterns) return;
  const message = `${feeds?.size} topics feed ${subject}, too many to list in its policy. It admits the topics of this account that match ${listed(patterns.map(quote))}.`;
  const hint = 'For a policy that lists every topic, spread the topics over more queues or shorten their names.';
  context.report(awsCodes['policy-widened'], queue.at, message, hint);
}

const typeOf = ({ isFifo }: Pick<Queue, 'isFifo'>): string => (isFifo ? 'FIFO' : 'standard');

/** A dead-letter queue must be of its source's type, and in its region and account. */
export function checkDeadLetterQueue(
  { report }: ModelContext,
  subject: string,
  source: Pick<Queue, 'isFifo' | 'location'>,
  target: Queue,
  at: Position,
): void {
  if (source.isFifo !== target.isFifo) {
    const message = `${subject} is ${typeOf(source)}, but its dead-letter queue ${quote(target.name)} is ${typeOf(target)}.`;
    const related = [{ at: target.at, message: 'The dead-letter queue is here.' }];
    const hint = `Give it a ${typeOf(source)} dead-letter queue. If both queues change their type, set "formerly" on both.`;
    report(awsCodes['fifo-mismatch'], at, message, hint, { related });
  }
  const [from, to] = [source.location, target.location];
  const part = (['region', 'account'] as const).find((key) => from[key] && to[key] && from[key] !== to[key]);
  if (!part) return;
  const message = `The dead-letter queue of ${subject} is in ${part === 'account' ? 'account ' : ''}${to[part]}, not ${from[part]}.`;
  report(awsCodes['dead-letter-elsewhere'], at, message, 'Use a queue in the same region and account.');
}

function checkRetention({ report }: ModelContext, source: Queue, target: Queue): void {
  const { messageRetentionPeriod: needed = defaultRetention } = source.settings;
  const { messageRetentionPeriod: kept } = target.settings;
  if (target.owner === undefined || kept === undefined || kept >= needed) return;
  const message = `${queueSubject(target)} keeps messages for ${kept} seconds, and its source ${quote(source.name)} for ${needed}. A dead letter keeps its age, so it can expire on arrival.`;
  const hint = 'Give the dead-letter queue the longer retention, or remove the setting to get 14 days.';
  report(awsCodes['dead-letter-retention'], placeOf(target.settings, 'messageRetentionPeriod'), message, hint);
}

function checkRedrives(context: ModelContext, model: AwsModel): void {
  const { report } = context;
  for (const { from, to, at } of model.redrives.filter(({ isImplied }) => isImplied)) {
    if (from.owner === undefined) {
      const message = `${queueSubject(from)} is not created here, so nothing makes its dead letters go to ${quote(to.name)}.`;
      const hint = `Ask its owner to set the redrive policy. Or, to create it here, add queue: { name: ${from.name} } to the binding.`;
      report(codes['ignored-setting'], at, message, hint);
      continue;
    }
    const message = `No redrivePolicy of ${queueSubject(from)} names a queue, so its dead letters go to ${quote(to.name)}.`;
    report(
      awsCodes['dead-letter-wired'],
      at,
      message,
      'To make that explicit, add a redrivePolicy that names the dead-letter queue.',
    );
  }
  const created = model.redrives.filter(({ from }) => from.owner !== undefined);
  for (const { from, to, at } of created) {
    checkDeadLetterQueue(context, queueSubject(from), from, to, at);
    checkRetention(context, from, to);
  }
  checkDeadLetterLoops(report, created, 'End the chain in a queue with no dead-letter route.');
  for (const { queue, sources } of model.allowPolicies.filter(({ allowsAll }) => allowsAll)) {
    const message = `${sources.length} queues share ${queueSubject(queue)}, but a redrive allow policy can list only ${sourcesPerAllowPolicy}. It therefore admits any queue of the account.`;
    report(
      awsCodes['dead-letter-shared'],
      queue.at,
      message,
      'For a dead-letter queue that admits only its own sources, share it among fewer queues.',
    );
  }
  for (const { queue, sources, given = 'allowAll' } of model.allowPolicies) {
    const admitted =
      typeof given === 'object'
        ? given.map((each) => (typeof each === 'string' ? each.split(':').at(-1) : each.physicalName))
        : [];
    for (const { name } of sources.filter(
      ({ physicalName }) => given !== 'allowAll' && !admitted.includes(physicalName),
    )) {
      const message = `${queueSubject(queue)} does not admit ${quote(name)}, so SQS refuses that queue's redrive policy.`;
      const at = placeOf(queue.settings, 'redriveAllowPolicy');
      report(awsCommonCodes['policy-blocks-delivery'], at, message, `List ${quote(name)} in redriveAllowPolicy.`, {
        severity: 'warning',
      });
    }
  }
  for (const { queue, at } of model.unusedDeadLetterQueues.filter((unused) => unused.queue.owner !== undefined)) {
    const message = `Nothing sends dead letters to ${queueSubject(queue)}.`;
    report(codes['ignored-setting'], at, message, 'Name it in a redrivePolicy, or remove it.');
  }
  const wired = new Set(model.redrives.flatMap(({ from, to }) => [from, to]));
  for (const queue of model.queues.filter((each) => !each.holdsDeadLetters && !wired.has(each))) {
    const { documented } = queue;
    if (documented.maxReceiveCount === undefined || documented.deadLetterQueue !== undefined) continue;
    const message = `${queueSubject(queue)} has no dead-letter queue, so "maxReceiveCount" has no effect.`;
    report(codes['ignored-setting'], placeOf(documented, 'maxReceiveCount'), message, 'Add a redrivePolicy.');
  }
}

/** A channel of its own does not make `jobs-dlq` the dead-letter queue of `jobs`, although people expect that. */
function noteUnwiredNamesakes({ report, provisions }: ModelContext, model: AwsModel): void {
  const byName = new Map(model.queues.map((queue) => [withoutFifo(queue.name), queue]));
  const sentTo = new Set(model.uses.flatMap(({ operation, queue }) => (operation.action === 'send' ? queue : [])));
  for (const queue of model.queues.filter(({ name }) => deadLetterEnding.test(name))) {
    const source = byName.get(withoutFifo(queue.name.replace(deadLetterEnding, '')));
    const isFed = queue.holdsDeadLetters || sentTo.has(queue) || model.feeds.has(queue);
    if (isFed || !source || !provisions(source.owner) || model.redrives.some(({ to }) => to === queue)) continue;
    const message = `${queueSubject(queue)} is named like the dead-letter queue of ${quote(source.name)}, but nothing sends to it.`;
    const hint = `Give ${quote(source.name)} redrivePolicy: { deadLetterQueue: { name: ${queue.existing?.arn?.text ?? queue.name} } }.`;
    report(awsCodes['dead-letter-unwired'], queue.at, message, hint);
  }
}

export function checkQueues(context: ModelContext, model: AwsModel): void {
  for (const queue of model.queues) checkQueue(context, queue);
  for (const [queue, feeds] of model.feeds) checkFeeds(context, queue, feeds);
  for (const policy of model.queuePolicies) checkQueuePolicy(context, policy, model.feeds.get(policy.queue));
  checkRedrives(context, model);
  noteUnwiredNamesakes(context, model);
}
