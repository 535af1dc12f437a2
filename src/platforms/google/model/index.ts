import type { Channel } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { groupBy, sortedBy } from '../../../support/collections';
import type { Path } from '../names';
import type { Declarations } from '../read';
import { modelAlerts, type Alert } from './alerts';
import { Cloud } from './cloud';
import { declareDeadLetters, retainingSubscription, suitedToDeadLetters } from './dead-letters';
import { Grants, type Grant, type Use } from './grants';
import { modelSchemas, type Schema } from './schemas';
import { resolveSubscriptions, type ResolvedSubscription } from './subscription-settings';
import { modelSubscription, type DeadLetterRoute, type Subscription } from './subscriptions';
import { modelTopics, type Topic } from './topics';

export interface Model {
  readonly isEmulator: boolean;
  /** Absent if that is left to the provider. */
  readonly project?: string;
  readonly schemas: readonly Schema[];
  readonly topics: readonly Topic[];
  readonly channels: readonly { readonly channel: Channel; readonly topic: Topic; readonly senders: readonly Use[] }[];
  /** Those that are made to keep dead letters come first. */
  readonly subscriptions: readonly Subscription[];
  readonly alerts: readonly Alert[];
  /** By id, the one of equal grants whose application creates it. */
  readonly grants: ReadonlyMap<string, Grant>;
  readonly foreignGrants: readonly Grant[];
}

export function buildModel(context: ModelContext, declarations: Declarations): Model {
  const cloud = new Cloud(context, declarations);
  const declared = declarations.channels;
  const unsuited = resolveSubscriptions(cloud, declarations);
  // A subscription on a dead-letter topic loses a default deadLetter, so the topics are declared again after that.
  // Where our documents send dead letters counts for that even if a reference takes the source over.
  const sources = [...unsuited, ...unsuited.flatMap(({ withoutReferences }) => withoutReferences ?? [])];
  const resolved = sortedBy(
    suitedToDeadLetters(cloud, unsuited, declareDeadLetters(cloud, declared, sources)),
    ({ owner, path }) => `${owner?.name ?? ''} ${path.id}`,
  );
  const deadLetters = declareDeadLetters(cloud, declared, resolved);
  const schemas = modelSchemas(
    cloud,
    declared.flatMap(({ schema }) => schema ?? []),
  );
  const topics = modelTopics(cloud, [...declared, ...deadLetters], schemas);
  const topicAt = ({ path }: { path: Path }): Topic => topics.get(cloud.nameOf('topic', path)) as Topic;

  const grants = new Grants(cloud);
  const channels = declared.map(({ channel, application, path }) => {
    const topic = topicAt({ path });
    const sending = channel.operations.filter(({ action }) => action === 'send');
    return { channel, topic, senders: sending.map(({ at }) => grants.use('topic', topic, { application, at })) };
  });

  const named = new Map(resolved.map((subscription) => [subscription.name, subscription]));
  const targets = groupBy(deadLetters, topicAt);
  const routes = new Map<ResolvedSubscription, DeadLetterRoute>();
  const subscriptions: Subscription[] = [];
  for (const [topic, group] of targets) {
    const first = group.find(({ declares }) => declares);
    const retaining = first && retainingSubscription(cloud, first, named.get(topic.name), topic.isInReserve);
    if (retaining) named.delete(topic.name);
    const keptBy =
      retaining &&
      modelSubscription(cloud, grants, retaining, { topic, holdsDeadLetters: true, isInReserve: topic.isInReserve });
    if (keptBy) subscriptions.push(keptBy);
    for (const { source, at, maxDeliveryAttempts, isInReserve } of group)
      routes.set(source, { topic, keptBy, at, maxDeliveryAttempts, isInReserve });
  }
  for (const subscription of named.values()) {
    const topic = topicAt(subscription.topic);
    const links = { topic, holdsDeadLetters: targets.has(topic), deadLetter: routes.get(subscription) };
    subscriptions.push(modelSubscription(cloud, grants, subscription, links));
  }
  return {
    isEmulator: cloud.isEmulator,
    project: cloud.project,
    schemas: [...schemas.values()],
    topics: [...topics.values()],
    channels,
    subscriptions,
    alerts: modelAlerts(cloud, subscriptions),
    grants: grants.shared(),
    foreignGrants: grants.foreign,
  };
}
