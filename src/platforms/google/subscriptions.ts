import type { Position } from '../../diagnostics/position';
import type { FlowNode } from '../../flow/graph';
import { placeOf } from '../../shapes';
import { quote } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import { block, type Arguments, type Block, type Text } from '../../terraform/values';
import type { SubscriptionSettings } from './bindings';
import type { Cloud, Location } from './cloud';
import { googleCodes } from './codes';
import { asDuration, defaultRetention } from './duration';
import { PubSubFilter } from './filter';
import { labelsFor } from './labels';
import type { Path } from './names';
import type { Topic } from './topics';

export interface Subscription extends Location {
  readonly node: FlowNode;
  readonly id: Text;
  readonly owner?: string;
  readonly resource: Resource;
}

export interface SubscriptionSpec {
  readonly path: Path;
  readonly at: Position;
  readonly owner?: string;
  readonly topic: Topic;
  readonly settings: SubscriptionSettings;
  readonly holdsDeadLetters: boolean;
  readonly push?: Block;
  readonly deadLetterPolicy?: Block;
  /** What must be there before its first message, besides its topic. */
  readonly dependsOn?: readonly Resource[];
}

/** Terraform would replace the subscription for a difference in any of these. */
const fixedAtCreation = ['enable_message_ordering', 'filter', 'topic'];

function retryPolicy({ context }: Cloud, { retry }: SubscriptionSettings): Block | undefined {
  if (!retry) return undefined;
  // The provider keeps what is left out, so both are written.
  const { maximumBackoff = 600, minimumBackoff = Math.min(10, maximumBackoff) } = retry;
  if (minimumBackoff > maximumBackoff) {
    const message = `The minimumBackoff of ${minimumBackoff}s is above the maximumBackoff of ${maximumBackoff}s.`;
    context.report(googleCodes['pubsub-invalid-subscription'], placeOf(retry, 'minimumBackoff'), message, 'Swap them.');
  }
  return block({ minimum_backoff: asDuration(minimumBackoff), maximum_backoff: asDuration(maximumBackoff) });
}

function retentionOf(cloud: Cloud, { settings, holdsDeadLetters }: SubscriptionSpec): number | undefined {
  const { messageRetentionDuration: retention } = settings;
  if (!cloud.isEmulator || retention === undefined || retention <= defaultRetention) return retention;
  if (!holdsDeadLetters)
    cloud.noteEmulatorLimit(
      placeOf(settings, 'messageRetentionDuration'),
      'The emulator keeps messages for 7 days at most.',
    );
  return defaultRetention;
}

function checkSettings(
  cloud: Cloud,
  name: string,
  { settings, deadLetterPolicy }: SubscriptionSpec,
  filter?: PubSubFilter,
): void {
  const { report } = cloud.context;
  const subject = `Pub/Sub subscription ${quote(name)}`;
  if (settings.exactlyOnce && settings.push) {
    report(
      googleCodes['pubsub-invalid-subscription'],
      placeOf(settings, 'exactlyOnce'),
      `${subject} pushes, and exactly-once delivery is for subscriptions that are pulled from.`,
      'Remove "exactlyOnce" or "push".',
    );
  }
  if (filter?.passesNothing) {
    report(
      googleCodes['pubsub-empty-filter'],
      placeOf(settings, 'filter'),
      `No message can pass the filter of ${subject}.`,
      'An attribute has one value. To allow several, join them with OR.',
    );
  }
  if (cloud.isEmulator && filter)
    cloud.noteEmulatorLimit(placeOf(settings, 'filter'), 'The emulator does not apply filters.');
  if (cloud.isEmulator && settings.ordered && deadLetterPolicy)
    cloud.noteEmulatorLimit(
      placeOf(settings, 'deadLetter'),
      'The emulator does not dead-letter from an ordered subscription.',
    );
}

function argumentsOf(cloud: Cloud, spec: SubscriptionSpec): Arguments {
  const { settings, topic, push, deadLetterPolicy } = spec;
  return {
    topic: topic.id,
    // Left out, it would stay at whatever it was last set to.
    ack_deadline_seconds: settings.ackDeadline ?? 10,
    message_retention_duration: asDuration(retentionOf(cloud, spec)),
    retain_acked_messages: settings.retainAckedMessages || undefined,
    // By default Pub/Sub deletes a subscription that was idle for 31 days.
    expiration_policy: block({ ttl: '' }),
    filter: settings.filter,
    enable_message_ordering: settings.ordered || undefined,
    enable_exactly_once_delivery: settings.exactlyOnce || undefined,
    retry_policy: retryPolicy(cloud, settings),
    push_config: push,
    dead_letter_policy: deadLetterPolicy,
  };
}

/** Where a subscription is: unless it says so itself, in the project of its topic if that is one of ours. */
export function locateSubscription(
  cloud: Cloud,
  { path, topic, at }: Pick<SubscriptionSpec, 'path' | 'topic' | 'at'>,
): Location {
  return cloud.locate(
    'subscription',
    { id: path.id, project: path.project ?? (topic.isForeign ? undefined : topic.project) },
    at,
  );
}

export function buildSubscription(cloud: Cloud, spec: SubscriptionSpec): Subscription {
  const { context } = cloud;
  const { at, owner, topic, settings, holdsDeadLetters, dependsOn } = spec;
  const location = locateSubscription(cloud, spec);
  const { name } = location;
  const filter = PubSubFilter.from(settings.filter);
  checkSettings(cloud, name, spec, filter);
  const { labels, tags } = labelsFor(context, settings.labels);
  const node = context.node({
    type: 'pubsub-subscription',
    kind: 'queue',
    noun: 'Pub/Sub subscription',
    name,
    at,
    owner,
    tags,
    canDeadLetter: !holdsDeadLetters,
  });
  const isAdopted = owner !== undefined && context.isAdopted(node);
  if (isAdopted) {
    const message = `Pub/Sub subscription ${quote(name)} is adopted, so it keeps the topic, filter and ordering that it has.`;
    context.report(
      googleCodes['pubsub-adopted-subscription'],
      at,
      message,
      'After the first apply, take it out of "adopt". The next plan shows any difference.',
    );
  }
  const resource = context.resource({
    type: 'google_pubsub_subscription',
    key: [name],
    at,
    owner,
    node,
    isWiring: true,
    args: { name: location.physicalName, project: location.project, labels, ...argumentsOf(cloud, spec) },
    dependsOn,
    ignoreChanges: isAdopted ? fixedAtCreation : undefined,
    ...cloud.identity('subscription', location),
  });
  context.connect({
    kind: 'route',
    from: topic.node,
    to: node,
    at: filter ? placeOf(settings, 'filter') : at,
    filter,
    needs: [resource],
  });
  return { ...location, node, id: resource.attribute('id'), owner, resource };
}
