import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { Operation } from '../../documents/model';
import { isSentOn, messagesOn } from '../../documents/operations';
import { resolveOwnership, type BuildContext, type Claim } from '../../model/legacy';
import { deriveName } from '../../model/names';
import { layered, picked, placeOf } from '../../shapes';
import { groupBy } from '../../support/collections';
import { quote } from '../../support/text';
import { operationBinding, pubsubSubscription, type SubscriptionSettings } from './bindings';
import type { Cloud } from './cloud';
import type { ChannelMention } from './mentions';
import { hasOrderingKey } from './messages';
import { nameRules, readPath, type Path } from './names';
import { tuneSubscription } from './subscription-settings';

/** An operation that receives, and the subscription that it names or implies. */
export interface Receiver extends Claim<SubscriptionSettings> {
  readonly operation: Operation;
  readonly mention: ChannelMention;
  readonly path: Path;
}

/** A subscription as the documents and the environment together describe it. */
export interface SubscriptionRequest {
  readonly path: Path;
  readonly at: Position;
  readonly owner?: string;
  readonly settings: SubscriptionSettings;
  readonly receivers: readonly Receiver[];
  /** The owner's channel, whose topic it is on and whose parameters its settings may hold. */
  readonly mention: ChannelMention;
}

const settingKeys = Object.keys(pubsubSubscription.shape.fields) as (keyof SubscriptionSettings)[];

function readOperation(context: BuildContext, mention: ChannelMention, operation: Operation): Receiver[] {
  const written = operation.bindings.get('googlepubsub');
  const infra = (written && operationBinding.read(operation.action === 'send' ? written.lenient() : written))?.[
    'x-infra'
  ];
  if (operation.action === 'send') {
    if (infra && Object.keys(infra).length > 0) {
      const message = `Operation ${quote(operation.id)} sends, so it has no subscription for x-infra to describe.`;
      context.report(
        codes['ignored-setting'],
        placeOf(infra),
        message,
        'Move it to an operation that receives. In 2.x that is "publish".',
      );
    }
    return [];
  }
  const { application, channel, chosen } = mention;
  const at = infra?.name === undefined ? operation.at : placeOf(infra, 'name');
  const names =
    infra?.name === undefined
      ? [deriveName(`${application.name}-${mention.path.id}`, nameRules.subscription)]
      : context.parameters.expand(channel, infra.name, at, { chosen }).map(({ text }) => text);
  const settings = infra && picked(infra, ...settingKeys);
  return names.flatMap((name) => {
    const path = readPath('subscription', name, at, context.report);
    return path ? { application, at, operation, mention, path, settings, owned: infra?.owned } : [];
  });
}

export function readReceivers(context: BuildContext, mentions: readonly ChannelMention[]): Receiver[] {
  return mentions.flatMap((mention) =>
    mention.channel.operations.flatMap((operation) => readOperation(context, mention, operation)),
  );
}

/** Reports receivers that cannot be served by one subscription. */
function checkSharing(cloud: Cloud, name: string, receivers: readonly Receiver[]): void {
  const { report } = cloud.context;
  const topicOf = ({ mention }: Receiver): string => cloud.nameOf('topic', mention.path);
  const [first] = receivers as [Receiver];
  const filtering = receivers.find(({ settings }) => settings?.filter !== undefined);
  const hint = 'Give each its own subscription with x-infra.name.';
  for (const other of receivers) {
    if (topicOf(other) !== topicOf(first)) {
      const message = `Pub/Sub subscription ${quote(name)} would be on two topics, ${quote(topicOf(other))} and ${quote(topicOf(first))}.`;
      report(codes['name-collision'], other.at, message, hint, {
        related: [{ at: first.at, message: 'The other is here.' }],
      });
    } else if (filtering?.application.name === other.application.name && other.settings?.filter === undefined) {
      const message = `Operation ${quote(other.operation.id)} has no filter, and shares Pub/Sub subscription ${quote(name)} with one that has.`;
      report(codes['conflicting-settings'], other.at, message, `Repeat the filter. Or: ${hint}`, {
        related: [{ at: filtering.at, message: 'The other is here.' }],
      });
    }
  }
}

/** The topics to which some sender gives ordering keys. Reads the binding of every message, so that slips show. */
function orderedTopics(cloud: Cloud, mentions: readonly ChannelMention[]): Set<string> {
  const ordered = mentions.filter(
    ({ channel }) =>
      messagesOn(channel).filter(hasOrderingKey).length > 0 && (channel.operations.length === 0 || isSentOn(channel)),
  );
  return new Set(ordered.map(({ path }) => cloud.nameOf('topic', path)));
}

export function resolveSubscriptions(
  cloud: Cloud,
  mentions: readonly ChannelMention[],
  all: readonly Receiver[],
): SubscriptionRequest[] {
  const { context } = cloud;
  const ordered = orderedTopics(cloud, mentions);
  return Array.from(
    groupBy(all, ({ path }) => cloud.nameOf('subscription', path)),
    ([name, receivers]) => {
      checkSharing(cloud, name, receivers);
      // Of several applications that share it, one that gives it settings owns it before one that only names it.
      const declares = !receivers.some(
        ({ settings, owned }) => owned !== false && Object.keys(settings ?? {}).length > 0,
      );
      const { owner, at, settings } = resolveOwnership(
        context,
        'Pub/Sub subscription',
        name,
        receivers.map((receiver) => ({ ...receiver, declares })),
      );
      const { mention, path: written } = receivers.find((receiver) => receiver.at === at) as Receiver;
      const path = { id: written.id, project: cloud.agreedProject('subscription', receivers) };
      const isOrdered =
        ordered.has(cloud.nameOf('topic', mention.path)) ||
        receivers.some(({ operation }) => operation.messages.some(hasOrderingKey));
      const documented = layered<SubscriptionSettings>(at, isOrdered ? { ordered: true } : undefined, settings);
      return {
        path,
        at,
        owner,
        receivers,
        mention,
        settings: tuneSubscription(context, mention, name, documented),
      };
    },
  );
}
