import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { BuildContext } from '../../../model/legacy';
import { placeOf } from '../../../shapes';
import { groupBy, sortedBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import { json } from '../../../terraform/values';
import { awsCodes } from '../../aws-common/codes';
import { useAws } from '../../aws-common/provider';
import { awsSetting } from '../../aws-common/settings';
import { typeName, withoutFifo } from '../fifo';
import { deadLetterEnding, type QueueMention } from './mentions';
import { subjectOf, type Queue, type Queues } from './queues';
import type { BuiltQueue } from './resources';

function link(source: Queue, to: Queue, at: Position): void {
  source.redrive = {
    to,
    at,
    maxReceiveCount: source.settings.maxReceiveCount ?? (to.redrive ? undefined : to.settings.maxReceiveCount),
  };
  to.holdsDeadLetters = true;
}

/** Follows each redrive policy to its queue. */
export function linkRedrivePolicies(queues: Queues): void {
  for (const source of queues.all) {
    const { deadLetterQueue } = source.settings;
    if (deadLetterQueue === undefined || source.owner === undefined) continue;
    const at = placeOf(source.settings, 'deadLetterQueue');
    const target = queues.find({ text: deadLetterQueue, at });
    if (target) link(source, target, at);
  }
}

type Pairing = readonly [deadLetters: QueueMention, sources: readonly QueueMention[]];

const fitsChoice = (left: QueueMention, right: QueueMention): boolean =>
  [...left.chosen].every(([name, value]) => (right.chosen.get(name) ?? value) === value);

/** Among the queues of an operation, `jobs-dlq` is for `jobs`. The only one that is named like that is for all. */
function pairByName(mentions: readonly QueueMention[]): Pairing[] {
  const named = mentions.filter(({ name }) => deadLetterEnding.test(name));
  const others = mentions.filter(({ name }) => !deadLetterEnding.test(name));
  const byName = groupBy(others, ({ name }) => withoutFifo(name));
  if (others.length === 0) return [];
  return named.map((mention) => [
    mention,
    named.length === 1 ? others : (byName.get(withoutFifo(mention.name.replace(deadLetterEnding, ''))) ?? []),
  ]);
}

/** A channel's `deadLetterQueue` is for that channel's queues, even if it serves others too. */
function pairOnChannel(mentions: readonly QueueMention[]): Pairing[] {
  const others = mentions.filter(({ isDeadLetterQueue }) => !isDeadLetterQueue);
  return mentions
    .filter(({ isDeadLetterQueue }) => isDeadLetterQueue)
    .map((mention) => [mention, others.filter((other) => fitsChoice(mention, other))]);
}

/** Wires up each declared dead-letter queue that nothing points to. `subscribed` queues are for messages, whatever their names. */
export function linkDeclaredQueues(
  context: BuildContext,
  queues: Queues,
  mentions: readonly QueueMention[],
  subscribed: ReadonlySet<Queue>,
): void {
  const used = new Set(queues.all.filter(({ holdsDeadLetters }) => holdsDeadLetters));
  const onOperations = groupBy(
    mentions.filter(({ operation }) => operation),
    ({ operation }) => operation,
  );
  const pairings = [
    ...[...onOperations.values()].flatMap(pairByName).filter(([mention]) => !used.has(queues.of(mention))),
    ...[...groupBy(mentions, ({ on }) => on).values()].flatMap(pairOnChannel),
  ].filter(([mention]) => !subscribed.has(queues.of(mention)));
  for (const [mention] of pairings) queues.of(mention).holdsDeadLetters = true;
  const said = new Set(queues.all.filter(({ redrive }) => redrive));
  for (const [mention, served] of pairings) {
    const target = queues.of(mention);
    for (const source of served.map((other) => queues.of(other))) {
      if (said.has(source) || source.existing || source.holdsDeadLetters) continue;
      used.add(target);
      if (source.redrive && source.redrive.to !== target) {
        const message = `${subjectOf(source)} stands beside two dead-letter queues, ${quote(source.redrive.to.name)} and ${quote(target.name)}.`;
        context.report(codes['conflicting-settings'], mention.at, message, 'Name one in its redrivePolicy.');
      } else if (!source.redrive) {
        link(source, target, mention.at);
        const message = `No redrivePolicy of ${subjectOf(source)} names a queue, so its dead letters go to ${quote(target.name)}.`;
        context.report(
          awsCodes['dead-letter-wired'],
          mention.at,
          message,
          'To say so, add a redrivePolicy with that name.',
        );
      }
    }
  }
  for (const [mention] of pairings.filter(
    ([candidate]) => !used.has(queues.of(candidate)) && queues.of(candidate).owner !== undefined,
  )) {
    const message = `Nothing sends dead letters to ${subjectOf(queues.of(mention))}.`;
    context.report(codes['ignored-setting'], mention.at, message, 'Name it in a redrivePolicy, or remove it.');
  }
}

/** A dead-letter queue must be of its source's type, and in its region and account. */
export function checkDeadLetterQueue(
  context: BuildContext,
  source: { subject: string; isFifo: boolean; region?: string },
  target: Queue,
  at: Position,
): void {
  if (source.isFifo !== target.isFifo) {
    const message = `${source.subject} is ${typeName(source.isFifo)}, but its dead-letter queue ${quote(target.name)} is ${typeName(target.isFifo)}.`;
    const related = [{ at: target.at, message: 'The dead-letter queue is here.' }];
    context.report(awsCodes['fifo-mismatch'], at, message, `Give it a ${typeName(source.isFifo)} dead-letter queue.`, {
      related,
    });
  }
  const arn = target.existing?.arn;
  const [from, to] = [source.region ?? useAws(context), arn?.region ?? useAws(context)];
  const account = context.environment.get(awsSetting)?.accountId;
  const place =
    from && to && from !== to
      ? `${to}, not ${from}`
      : arn && account && arn.account !== account
        ? `account ${arn.account}, not ${account}`
        : undefined;
  if (place === undefined) return;
  const message = `The dead-letter queue of ${source.subject} is in ${place}.`;
  context.report(awsCodes['dead-letter-elsewhere'], at, message, 'Use a queue in the same region and account.');
}

const sourcesPerAllowPolicy = 10;

function allowPolicy(context: BuildContext, target: BuiltQueue, sources: readonly BuiltQueue[]): Resource | undefined {
  const { queue, node, url } = target;
  if (queue.owner === undefined) return undefined;
  if (sources.length > sourcesPerAllowPolicy) {
    const message = `${sources.length} queues share ${subjectOf(queue)}, and AWS can list ${sourcesPerAllowPolicy}. It admits any queue of the account.`;
    context.report(awsCodes['dead-letter-shared'], queue.at, message, 'To narrow that, share it among fewer queues.');
  }
  const sourceQueueArns = sortedBy(sources, (source) => source.queue.id).map(({ arn }) => arn);
  const policy =
    sources.length > sourcesPerAllowPolicy
      ? { redrivePermission: 'allowAll' }
      : { redrivePermission: 'byQueue', sourceQueueArns };
  const common = { key: [queue.name], at: queue.at, owner: queue.owner, isWiring: true, node };
  return context.resource({
    type: 'aws_sqs_queue_redrive_allow_policy',
    ...common,
    args: { queue_url: url, redrive_allow_policy: json(policy) },
  });
}

function checkRetention(context: BuildContext, source: BuiltQueue, target: BuiltQueue): void {
  if (target.queue.owner === undefined || target.retention >= source.retention) return;
  context.report(
    awsCodes['dead-letter-retention'],
    placeOf(target.settings, 'messageRetentionPeriod'),
    `${subjectOf(target.queue)} keeps messages for ${target.retention} seconds, and its source ${quote(source.queue.name)} for ${source.retention}. A dead letter keeps its age, so it can expire on arrival.`,
    'Give the dead-letter queue the longer retention, or remove the setting to get 14 days.',
  );
}

/** Separate resources, because the provider leaves an inline policy in force when it is removed. */
export function buildRedrives(context: BuildContext, built: ReadonlyMap<Queue, BuiltQueue>): void {
  const sources = [...built.values()].filter(({ queue }) => queue.redrive && queue.owner !== undefined);
  for (const [to, group] of groupBy(sources, ({ queue }) => queue.redrive?.to as Queue)) {
    const target = built.get(to) as BuiltQueue;
    const allowed = allowPolicy(context, target, group);
    for (const source of group) {
      const { queue, node, url, settings } = source;
      const at = queue.redrive?.at ?? queue.at;
      checkDeadLetterQueue(context, { subject: subjectOf(queue), isFifo: queue.isFifo }, to, at);
      checkRetention(context, source, target);
      const redrive = context.resource({
        type: 'aws_sqs_queue_redrive_policy',
        key: [queue.name],
        args: {
          queue_url: url,
          redrive_policy: json({ deadLetterTargetArn: target.arn, maxReceiveCount: settings.maxReceiveCount ?? 10 }),
        },
        dependsOn: allowed ? [allowed] : [],
        at,
        owner: queue.owner,
        isWiring: true,
        node,
      });
      context.connect({ kind: 'dead-letter', from: node, to: target.node, at, needs: [redrive] });
    }
  }
}
