import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import { layered, picked, placeOf } from '../../shapes';
import { groupBy } from '../../support/collections';
import { quote } from '../../support/text';
import { deriveName } from '../../topology/names';
import { pubsubSubscription, type DeadLetterSettings, type SubscriptionSettings } from './bindings';
import type { Cloud } from './cloud';
import { googleCodes } from './codes';
import { longestRetention } from './duration';
import { filledIn, type ChannelMention, type TopicMention } from './mentions';
import { nameRules, readPath } from './names';
import type { SubscriptionRequest } from './receivers';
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

export interface DeadLetterRoute {
  readonly from: Topic;
  readonly to: Topic;
  readonly at: Position;
}

/** Those that close a loop, found depth first and without recursion, since a chain may be very long. */
function closingRoutes(routes: readonly DeadLetterRoute[]): DeadLetterRoute[] {
  const leaving = groupBy(routes, ({ from }) => from);
  const closing: DeadLetterRoute[] = [];
  for (const { from } of routes) {
    const path = [from];
    const onPath = new Set(path);
    for (let topic = path.at(-1); topic; topic = path.at(-1)) {
      const route = leaving.get(topic)?.pop();
      if (!route) onPath.delete(path.pop() as Topic);
      else if (onPath.has(route.to)) closing.push(route);
      else onPath.add(path[path.push(route.to) - 1] as Topic);
    }
  }
  return closing;
}

export function checkDeadLetterRoutes({ context: { report } }: Cloud, routes: readonly DeadLetterRoute[]): void {
  for (const { from, to, at } of closingRoutes(routes)) {
    const message = `Dead letters from Pub/Sub topic ${quote(from.name)} go to ${from === to ? 'that same topic' : `${quote(to.name)}, and from there back`}.`;
    report(codes['dead-letter-loop'], at, message, 'Send them to a topic of their own.');
  }
  for (const { from, to, at } of routes) {
    if (to.schema === undefined || to.schema === from.schema) continue;
    const message = `Dead letters from Pub/Sub topic ${quote(from.name)} need not fit the schema that ${quote(to.name)} enforces.`;
    report(googleCodes['pubsub-schema-mismatch'], at, message, 'Send them to a topic with no schema.', {
      severity: 'warning',
    });
  }
}
