import type { Position } from '../../../diagnostics/position';
import type { Application, Operation } from '../../../documents/model';
import { isDefault } from '../../../config/defaults';
import { deliveryKeys, pubsubSubscription, type SubscriptionSettings } from '../bindings';
import { defaultRetention } from '../duration';
import { PubSubFilter } from '../filter';
import { labelsFor, type Labelled } from '../labels';
import type { Cloud, Location } from './cloud';
import type { DeadLetterDeclaration } from './dead-letters';
import { modelDelivery, type Delivery } from './delivery';
import type { Grant, Grants, Use } from './grants';
import type { ResolvedSubscription } from './subscription-settings';
import type { Topic } from './topics';

export interface Subscription extends Location, Labelled, Delivery {
  readonly at: Position;
  readonly owner?: Application;
  readonly topic: Topic;
  /** With the environment's defaults and overrides. */
  readonly settings: SubscriptionSettings;
  /** Less than the settings ask for, if the emulator cannot keep messages that long. */
  readonly retention?: number;
  readonly retry?: { readonly minimum: number; readonly maximum: number };
  readonly filter?: PubSubFilter;
  readonly ackDeadline: number;
  readonly deadLetter?: DeadLetterRoute & { readonly publishGrant?: Grant; readonly subscribeGrant?: Grant };
  readonly holdsDeadLetters: boolean;
  readonly isAdopted: boolean;
  /** The subscription that has this one as `formerly`. */
  readonly successor?: string;
  /** It keeps the dead letters of a topic that is in reserve. */
  readonly isInReserve?: boolean;
  readonly unsettled: ResolvedSubscription['unsettled'];
  /** An operation that pulls from it, if no document gives its name. */
  readonly inventedFor?: Operation;
  readonly receivers: readonly Use[];
}

export interface DeadLetterRoute extends Pick<DeadLetterDeclaration, 'at' | 'maxDeliveryAttempts' | 'isInReserve'> {
  readonly topic: Topic;
  /** The subscription that is made to keep them. */
  readonly keptBy?: Subscription;
}

/** The seconds until Pub/Sub begins a new file in a bucket. The acknowledgement deadline must not be shorter. */
export const fileDurationOf = ({ cloudStorage }: SubscriptionSettings): number =>
  cloudStorage ? (cloudStorage.maxDuration ?? 300) : 0;

function ackDeadlineOf({ context: { environment } }: Cloud, settings: SubscriptionSettings): number {
  const { ackDeadline = settings.exactlyOnce ? 60 : 10 } = settings;
  const isAskedFor =
    settings.ackDeadline !== undefined && !isDefault(environment, pubsubSubscription, settings, 'ackDeadline');
  return isAskedFor ? ackDeadline : Math.max(ackDeadline, fileDurationOf(settings));
}

export function modelSubscription(
  cloud: Cloud,
  grants: Grants,
  resolved: ResolvedSubscription,
  {
    deadLetter,
    ...links
  }: Pick<Subscription, 'topic' | 'holdsDeadLetters' | 'isInReserve'> & { deadLetter?: DeadLetterRoute },
): Subscription {
  const { environment } = cloud.context;
  const { path, at, owner, settings, receivers, isAdopted, unsettled } = resolved;
  const { topic } = links;
  // Unless it says so itself, it is in the project of its topic if that is one of ours.
  const follows = path.project === undefined;
  // Of a topic that is created here, the same has been asked already.
  if (follows && owner && !cloud.context.provisions(topic.owner))
    cloud.checkProject('subscription', { application: owner, path, at }, owner, topic.placedBy);
  const project = path.project ?? topic.documentedProject;
  const user = owner ?? receivers[0]?.application;
  const location = cloud.locate('subscription', { id: path.id, project }, at, user, !owner && !follows);
  const isPulled = !deliveryKeys.some((key) => settings[key]);
  const toAgent = (on: Grant['on'], target: Grant['target'], neededAt: Position): Grant | undefined =>
    owner && grants.toServiceAgent(location.project, { on, target, application: owner, at: neededAt });
  const retention = settings.messageRetentionDuration;
  // The provider keeps a backoff that is left out, so both are written.
  const { maximumBackoff: maximum = 600, minimumBackoff: minimum = Math.min(10, maximum) } = settings.retry ?? {};
  return {
    ...location,
    ...labelsFor(settings.labels, environment.settings.tags),
    at,
    owner,
    ...links,
    settings,
    ackDeadline: ackDeadlineOf(cloud, settings),
    retention: cloud.isEmulator && retention !== undefined ? Math.min(retention, defaultRetention) : retention,
    retry: settings.retry && { minimum, maximum },
    filter: PubSubFilter.from(settings.filter),
    ...(owner ? modelDelivery(cloud, grants, resolved, owner, location) : { deliveryGrants: [] }),
    // Without both grants the apply succeeds, and messages are retried without end.
    deadLetter: deadLetter && {
      ...deadLetter,
      publishGrant: toAgent('topic', deadLetter.topic, deadLetter.at),
      subscribeGrant: toAgent('subscription', location, deadLetter.at),
    },
    isAdopted,
    successor: resolved.successor,
    unsettled,
    inventedFor: isPulled && receivers.every(({ isInvented }) => isInvented) ? receivers[0]?.operation : undefined,
    receivers: receivers.flatMap(({ application, operation }) => {
      if (!operation) return [];
      const use = { application, at: operation.at };
      return isPulled ? grants.use('subscription', location, use) : use;
    }),
  };
}
