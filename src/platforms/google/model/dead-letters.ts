import { withSuitableDefaults } from '../../../config/defaults';
import { deadLettersPart, profileDefaults } from '../../../config/profile';
import { codes } from '../../../diagnostics/codes';
import { writtenAt } from '../../../documents/written';
import { deadLetterDeclaration } from '../../../model/dead-letters';
import { deriveName } from '../../../model/names';
import type { Declaration } from '../../../model/ownership';
import { layered, picked, placeOf } from '../../../shapes';
import { groupBy } from '../../../support/collections';
import { listed, quote } from '../../../support/text';
import { pubsubSubscription, type SubscriptionSettings, type TopicSettings } from '../bindings';
import { longestRetention } from '../duration';
import { filledIn, nameRules, readPath, type Path } from '../names';
import type { ChannelDeclaration } from '../read/channels';
import { hasSay, type Cloud } from './cloud';
import type { ResolvedSubscription } from './subscription-settings';

/** The topic that a subscription implies by sending its dead letters there. */
export interface DeadLetterDeclaration extends Declaration<TopicSettings> {
  readonly source: ResolvedSubscription;
  readonly path: Path;
  readonly maxDeliveryAttempts: number;
  /** Its source is adopted, and is not changed to send them there. */
  readonly isInReserve: boolean;
}

const fewestAttempts = 5;

/** Other platforms take fewer than Pub/Sub does. */
function attemptsOfProfile({ context: { environment, report } }: Cloud): number {
  const attempts = environment.profile(deadLettersPart)?.maxAttempts ?? profileDefaults.maxAttempts;
  if (attempts >= fewestAttempts) return attempts;
  const message = `Pub/Sub delivers a message at least ${fewestAttempts} times, so its subscriptions get that and not a "maxAttempts" of ${attempts}.`;
  const at = placeOf(environment.settings, 'production');
  report(codes['ignored-setting'], at, message, `For one number on all platforms, write ${fewestAttempts}.`, {
    severity: 'note',
  });
  return fewestAttempts;
}

/** Each topic is its subscription's owner's, unless it is foreign or that application disowns it. */
export function declareDeadLetters(
  cloud: Cloud,
  channels: readonly ChannelDeclaration[],
  sources: readonly ResolvedSubscription[],
): DeadLetterDeclaration[] {
  const { context } = cloud;
  const disowning = channels.filter(({ owned, channel }) => (owned ?? channel.owned) === false);
  const disowned = new Set(disowning.map(({ application, path }) => `${application.name} ${path.id}`));
  return sources.flatMap((source) => {
    const { owner, reserve } = source;
    const settings = reserve ?? source.settings;
    if (!settings.deadLetter || !owner) return [];
    const given = typeof settings.deadLetter === 'object' ? settings.deadLetter : undefined;
    const written = writtenAt(given, 'topic');
    const at = written?.at ?? placeOf(settings, 'deadLetter');
    const name = written
      ? filledIn(context, source.topic, written)
      : deriveName(`${source.path.id}-dead-letter`, nameRules.topic);
    const path = name === undefined ? undefined : readPath('topic', name, at, context.report);
    if (!path) return [];
    const declares = given?.owned !== false && !cloud.isForeign(path) && !disowned.has(`${owner.name} ${path.id}`);
    const maxDeliveryAttempts = given?.maxDeliveryAttempts ?? attemptsOfProfile(cloud);
    return {
      ...deadLetterDeclaration<TopicSettings>(owner, at),
      declares,
      source,
      path,
      maxDeliveryAttempts,
      isInReserve: reserve !== undefined,
    };
  });
}

/** By default a subscription on a dead-letter topic passes nothing on. If it has the topic's name, it keeps all for long. */
export function suitedToDeadLetters(
  cloud: Cloud,
  subscriptions: readonly ResolvedSubscription[],
  deadLetters: readonly DeadLetterDeclaration[],
): ResolvedSubscription[] {
  const byTopic = groupBy(deadLetters, ({ path }) => cloud.nameOf('topic', path));
  return subscriptions.map((subscription) => {
    const { name, at, owner, settings } = subscription;
    const topic = cloud.nameOf('topic', subscription.topic.path);
    const senders = byTopic.get(topic) ?? [];
    if (!senders[0]) return subscription;
    const unsuitable =
      name === topic ? (['deadLetter', 'filter', 'messageRetentionDuration'] as const) : (['deadLetter'] as const);
    const suits = (key: string): boolean => !unsuitable.some((other) => other === key);
    const { environment } = cloud.context;
    const own = withSuitableDefaults(environment, pubsubSubscription, settings, suits);
    const retention = name === topic && !subscription.isAdopted ? { messageRetentionDuration: longestRetention } : {};
    const route = subscription.hasProfileDeadLetter ? { deadLetter: false } : {};
    const suited = layered<SubscriptionSettings>(placeOf(own), retention, own, route);
    if (senders.some(({ application }) => hasSay(application, owner)))
      return { ...subscription, settings: suited, reserve: undefined };
    const differing = unsuitable.filter((key) => (suited[key] || undefined) !== (settings[key] || undefined));
    if (differing.length > 0) {
      const lines = {
        deadLetter: '"deadLetter: false"',
        filter: 'a filter',
        messageRetentionDuration: '"messageRetentionDuration: 31d"',
      };
      const hint = `If it is meant for dead letters, add ${listed(
        differing.map((key) => lines[key]),
        'and',
      )} to x-infra in the operation's binding.`;
      const what = 'the use of its topic for dead letters';
      cloud.warnOfReference('subscription', name, at, { what, at: senders[0].at, hint });
    }
    const unsettled = differing.filter((key) => key !== 'deadLetter');
    return { ...subscription, unsettled: [...subscription.unsettled, ...unsettled] };
  });
}

/**
 * A topic drops what no subscription takes, so one for dead letters gets a subscription of its own name. That is the
 * sender's and not the topic's owner's, who may not know what the topic is used for. An application that receives
 * through a subscription of that name takes its place.
 */
export function retainingSubscription(
  cloud: Cloud,
  { application: owner, at, source, path }: DeadLetterDeclaration,
  namesake: ResolvedSubscription | undefined,
  isInReserve: boolean,
): ResolvedSubscription | undefined {
  const name = cloud.nameOf('topic', path);
  if (namesake && cloud.nameOf('topic', namesake.topic.path) !== name) {
    const message = `Pub/Sub subscription ${quote(name)} has the name of the one that keeps the dead letters of topic ${quote(name)}.`;
    cloud.context.report(codes['name-collision'], namesake.at, message, 'Rename it, or the dead-letter topic.');
  }
  const receivers = namesake?.receivers ?? [];
  if (namesake?.owner || receivers.some(({ application }) => hasSay(application, owner))) return undefined;
  if (namesake) {
    const hint = `If it exists already, receive on the topic with "x-infra: { name: ${name}, owned: false }".`;
    cloud.warnOfReference('subscription', name, at, { what: '"owned: false"', at: namesake.at, hint });
  }
  const retention = { messageRetentionDuration: longestRetention };
  const isAdopted = cloud.adopts('subscription', name, owner, isInReserve);
  const implied = layered<SubscriptionSettings>(
    at,
    ...(isAdopted ? [] : [retention, picked(source.settings, 'labels')]),
  );
  const tuned = cloud.context.environment.tune(pubsubSubscription, [name], at, implied, { isAdopted });
  const settings = picked(tuned, 'ackDeadline', 'messageRetentionDuration', 'labels', 'asFound');
  return {
    name,
    path: { id: name },
    at,
    owner,
    settings,
    receivers,
    topic: { ...source.topic, path },
    isAdopted,
    unsettled: [],
  };
}
