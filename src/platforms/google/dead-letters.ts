import { deriveName } from '../../model/names';
import { layered, picked, placeOf } from '../../shapes';
import { pubsubSubscription, type DeadLetterSettings, type SubscriptionSettings } from './bindings';
import type { Cloud } from './cloud';
import { longestRetention } from './duration';
import { filledIn, type ChannelMention, type TopicMention } from './mentions';
import { nameRules, readPath } from './names';
import type { SubscriptionRequest } from './receivers';
import { forDeadLetters } from './subscription-settings';
import { buildSubscription, type Subscription } from './subscriptions';
import type { Topic } from './topics';

export interface DeadLetterMention extends TopicMention {
  readonly deadLettersOf: SubscriptionRequest;
  readonly maxDeliveryAttempts: number;
}

function readDeadLetter(
  cloud: Cloud,
  request: SubscriptionRequest,
  disowned: ReadonlySet<string>,
): DeadLetterMention[] {
  const { settings, mention, owner } = request;
  if (!settings.deadLetter || owner === undefined) return [];
  const { context } = cloud;
  const given: DeadLetterSettings = typeof settings.deadLetter === 'object' ? settings.deadLetter : {};
  const { topic, maxDeliveryAttempts = 5 } = given;
  const at = topic === undefined ? placeOf(settings, 'deadLetter') : placeOf(given, 'topic');
  const name =
    topic === undefined
      ? deriveName(`${request.path.id}-dead-letter`, nameRules.topic)
      : filledIn(context, mention, topic, at);
  const path = name === undefined ? undefined : readPath('topic', name, at, context.report);
  if (!path) return [];
  const declares = !cloud.isForeign(path) && !disowned.has(`${owner} ${path.id}`);
  return [{ deadLettersOf: request, path, at, application: mention.application, declares, maxDeliveryAttempts }];
}

/** The topics for dead letters. Each is its subscription's owner's, unless it is foreign or that application disowns it. */
export function readDeadLetters(
  cloud: Cloud,
  channels: readonly ChannelMention[],
  requests: readonly SubscriptionRequest[],
): DeadLetterMention[] {
  const disowning = channels.filter(({ owned, channel }) => (owned ?? channel.owned) === false);
  const disowned = new Set(disowning.map(({ application, path }) => `${application.name} ${path.id}`));
  return requests.flatMap((request) => readDeadLetter(cloud, request, disowned));
}

/**
 * A topic drops what no subscription takes, so one for dead letters gets a subscription of its own name. That is the
 * sender's and not the topic's owner's, who may not know what the topic is used for.
 */
export function buildKeeper(
  cloud: Cloud,
  topic: Topic,
  { application, at, declares, deadLettersOf }: DeadLetterMention,
): Subscription | undefined {
  if (!declares) return undefined;
  const { name, project } = topic;
  const implied = layered<SubscriptionSettings>(
    at,
    { messageRetentionDuration: longestRetention },
    picked(deadLettersOf.settings, 'labels'),
  );
  const tuned = cloud.context.environment.tune(pubsubSubscription, [name], at, implied);
  const settings = picked(tuned, 'ackDeadline', 'messageRetentionDuration', 'labels');
  return buildSubscription(cloud, {
    path: { id: name, project },
    at,
    owner: application.name,
    topic,
    settings,
    holdsDeadLetters: true,
  });
}

/** The requests, of which those on a dead-letter topic have the settings that suit that. */
export function suitedToDeadLetters(
  cloud: Cloud,
  channels: readonly ChannelMention[],
  requests: readonly SubscriptionRequest[],
): SubscriptionRequest[] {
  const targets = new Set(readDeadLetters(cloud, channels, requests).map(({ path }) => cloud.nameOf('topic', path)));
  return requests.map((request) => {
    const topic = cloud.nameOf('topic', request.mention.path);
    const isKeeper = cloud.nameOf('subscription', request.path) === topic;
    return targets.has(topic)
      ? { ...request, settings: forDeadLetters(cloud.context, request.settings, isKeeper) }
      : request;
  });
}
