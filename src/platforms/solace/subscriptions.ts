import { compareText, groupBy, sortedBy } from '../../support/collections';
import { checkProduct } from './limits';
import { SubscriptionFilter, topicFilter } from './matching';
import { importIdOf } from './provider';
import type { Queue } from './queues';
import { isException } from './topics';
import type { BuiltQueue, Vpn } from './resources';

/** One for each topic, since the broker refuses a second. Of those who ask for it, the queue's owner has it, else the first. */
export function buildSubscriptions(vpn: Vpn, queue: Queue, { node, resource, physicalName }: BuiltQueue): void {
  const { context } = vpn;
  const requests = queue.mentions
    .flatMap(({ application, subscriptions }) => subscriptions.map((written) => ({ ...written, by: application.name })))
    .sort(
      (left, right) =>
        Number(right.by === queue.owner) - Number(left.by === queue.owner) || compareText(left.by, right.by),
    );
  const byTopic = groupBy(requests, ({ text }) => text);
  const unique = sortedBy(byTopic, ([topic]) => topic).flatMap(([, [first]]) => first ?? []);
  const exceptions = unique.filter(({ text }) => isException(text)).map(({ text }) => topicFilter(text.slice(1)));
  checkProduct(queue.at, [unique.length - exceptions.length, 'subscriptions'], [exceptions.length, 'exceptions']);
  for (const { text, at, by } of unique) {
    const subscription = context.resource({
      type: 'solacebroker_msg_vpn_queue_subscription',
      key: [vpn.name, queue.name, text],
      at,
      owner: by,
      isWiring: true,
      node,
      args: { msg_vpn_name: vpn.name, queue_name: physicalName, subscription_topic: text },
      dependsOn: [resource],
      importId: importIdOf(vpn.name, physicalName, text),
    });
    if (isException(text)) continue;
    const filter = new SubscriptionFilter(topicFilter(text), exceptions);
    context.connect({ kind: 'route', from: vpn.topics(at), to: node, at, filter, needs: [subscription] });
  }
}
