import type { BuildContext } from '../../../model/legacy';
import { getOrAdd, groupBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import { awsCodes } from '../../aws-common/codes';
import type { QueueMention } from '../sqs/mentions';
import { subjectOf, type Queue, type Queues } from '../sqs/queues';
import type { SubscriptionRequest } from './consumers';
import type { Topic, TopicUse } from './topics';

/**
 * A queue on an SNS channel is there to be fed by it. Where no consumer says so, and the binding beside it lists
 * none, it is subscribed. Beside a list of consumers, leaving it out may be meant, so that gets a warning.
 */
export function impliedRequests(
  context: BuildContext,
  queues: Queues,
  mentions: readonly QueueMention[],
  uses: readonly TopicUse[],
  requests: readonly SubscriptionRequest[],
): SubscriptionRequest[] {
  const feeding = new Map<Queue | undefined, Set<Topic>>();
  for (const { queue, topic } of requests) getOrAdd(feeding, queue, () => new Set()).add(topic);
  const byChannel = groupBy(mentions, ({ on }) => on);
  const implied: SubscriptionRequest[] = [];
  for (const { bindings, topic, chosen } of uses) {
    for (const mention of byChannel.get(bindings.channel) ?? []) {
      const queue = queues.of(mention);
      const fitsTopic = [...chosen].every(([name, value]) => (mention.chosen.get(name) ?? value) === value);
      if (!fitsTopic || queue.holdsDeadLetters || feeding.get(queue)?.has(topic)) continue;
      const { operation, at, application } = mention;
      const beside = bindings.operations.filter((candidate) => !operation || candidate.operation === operation);
      const hint = `Add a consumer with protocol sqs and the endpoint name ${quote(mention.name)}.`;
      if (!beside.some(({ binding }) => binding?.consumers?.length)) {
        context.report(
          awsCodes['subscription-implied'],
          at,
          `No consumer names ${subjectOf(queue)}, so it is subscribed to ${quote(topic.name)} as it stands.`,
          hint,
        );
        implied.push({ application, at, declares: true, topic, protocol: 'sqs', queue, operation });
      } else if (!feeding.has(queue)) {
        context.report(
          awsCodes['queue-not-subscribed'],
          at,
          `No consumer names ${subjectOf(queue)}, so ${quote(topic.name)} delivers nothing to it.`,
          hint,
        );
      }
    }
  }
  return implied;
}
