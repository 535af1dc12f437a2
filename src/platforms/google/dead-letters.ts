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
import { filledIn, type TopicMention } from './mentions';
import { nameRules, readPath } from './names';
import type { SubscriptionRequest } from './receivers';
import { buildSubscription, type Subscription } from './subscriptions';
import type { Topic } from './topics';

export interface DeadLetterMention extends TopicMention {
  readonly request: SubscriptionRequest;
  readonly maxDeliveryAttempts: number;
}

/** The topic for a subscription's dead letters, if it has one. It is the subscription's owner's, unless it is foreign. */
export function readDeadLetter(cloud: Cloud, request: SubscriptionRequest): DeadLetterMention[] {
  const { settings, mention, owner } = request;
  if (!settings.deadLetter || owner === undefined) return [];
  const { context } = cloud;
  const given: DeadLetterSettings = typeof settings.deadLetter === 'object' ? settings.deadLetter : {};
  const at = given.topic === undefined ? placeOf(settings, 'deadLetter') : placeOf(given, 'topic');
  const name =
    given.topic === undefined
      ? deriveName(`${request.path.id}-dead-letter`, nameRules.topic)
      : filledIn(context, mention, given.topic, at);
  const written = name === undefined ? undefined : readPath('topic', name, at, context.report);
  if (!written) return [];
  const beside =
    given.topic === undefined
      ? (request.path.project ?? (cloud.isForeign(mention.path) ? undefined : mention.path.project))
      : undefined;
  const path = { id: written.id, project: written.project ?? beside };
  const { application, chosen } = mention;
  return [
    {
      request,
      path,
      at,
      application,
      chosen,
      declares: !cloud.isForeign(path),
      maxDeliveryAttempts: given.maxDeliveryAttempts ?? 5,
    },
  ];
}

/** A topic drops what no subscription takes, so each one for dead letters gets a subscription of its own name. */
export function buildKeeper(cloud: Cloud, topic: Topic): Subscription | undefined {
  const { name, at, owner, project } = topic;
  if (owner === undefined) return undefined;
  const longest = layered<SubscriptionSettings>(at, { messageRetentionDuration: longestRetention });
  const tuned = cloud.context.environment.tune(pubsubSubscription, [name], at, longest);
  const settings = picked(tuned, 'ackDeadline', 'messageRetentionDuration', 'labels');
  return buildSubscription(cloud, { path: { id: name, project }, at, owner, topic, settings, holdsDeadLetters: true });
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
