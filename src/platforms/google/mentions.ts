import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { Channel } from '../../documents/model';
import { writtenAddress, writtenAt, type WrittenName } from '../../documents/written';
import type { BuildContext, Claim } from '../../model/legacy';
import { ChannelNames, type Named } from '../../model/names';
import { mergeSettings } from '../../model/ownership';
import { layered, picked, placeOf, type Read } from '../../shapes';
import { isDefined } from '../../support/collections';
import { quote } from '../../support/text';
import { channelBinding, type TopicSettings } from './bindings';
import { kindOfPath, nameRules, readPath, type Path } from './names';
import type { SubscriptionRequest } from './receivers';

type Binding = Read<typeof channelBinding>;

/** A place that names a topic: a channel, or a subscription that sends its dead letters there. */
export interface TopicMention extends Claim<TopicSettings> {
  readonly path: Path;
  readonly deadLettersOf?: SubscriptionRequest;
}

export interface ChannelMention extends TopicMention {
  readonly channel: Channel;
  readonly chosen: Named['chosen'];
}

/** A setting with its variables filled in, and the parameters as they are in the name of the channel's topic. */
export function filledIn(
  context: BuildContext,
  { channel, chosen }: ChannelMention,
  template: string,
  at: Position,
): string | undefined {
  const [first, second] = context.parameters.expand(channel, template, at, { chosen });
  if (second) {
    const hint = "Use only variables, and parameters that the topic's name has too.";
    context.report(
      codes['unresolved-parameter'],
      at,
      `${quote(template)} stands for several values, and one is needed.`,
      hint,
    );
  }
  return first?.text;
}

function writtenName(context: BuildContext, channel: Channel, binding: Binding = {}): WrittenName | undefined {
  const [name, other] = [writtenAt(binding, 'topic'), writtenAt(binding['x-infra'], 'name')].filter(isDefined);
  if (name && other && name.text !== other.text) {
    const message = `One channel names two topics, ${quote(other.text)} and ${quote(name.text)}.`;
    context.report(codes['conflicting-settings'], other.at, message, 'Keep one of them.', {
      related: [{ at: name.at, message: 'The other is here.' }],
    });
  }
  return name ?? (!channel.isDynamic && kindOfPath(channel.address) ? writtenAddress(channel) : undefined);
}

function settingsOf(context: BuildContext, channel: Channel, binding: Binding | undefined): TopicSettings | undefined {
  if (!binding) return undefined;
  const infra = binding['x-infra'];
  const hasSchema = Object.keys(binding.schemaSettings ?? {}).length > 0;
  const regions = mergeSettings<TopicSettings>(context, `The topic of channel ${quote(channel.key)}`, channel.at, [
    binding.messageStoragePolicy,
    picked(binding, 'allowedPersistenceRegions'),
  ]);
  return layered<TopicSettings>(
    placeOf(binding),
    regions,
    picked(binding, 'messageRetentionDuration'),
    binding.labels?.size ? picked(binding, 'labels') : undefined,
    hasSchema ? picked(binding, 'schemaSettings') : undefined,
    infra && picked(infra, 'kmsKey'),
  );
}

/** One for each channel, or several if its name has `enum` parameters. */
export function readChannels(context: BuildContext): ChannelMention[] {
  const channels = context.channels('googlepubsub');
  const bindings = new Map(
    channels.map((channel) => {
      const written = channel.bindings.get('googlepubsub');
      return [channel, written && channelBinding.read(written)];
    }),
  );
  const written = new Map(channels.map((channel) => [channel, writtenName(context, channel, bindings.get(channel))]));
  const names = new ChannelNames(context, nameRules.topic, channels, (channel) => written.get(channel));
  return channels.flatMap((channel) => {
    const binding = bindings.get(channel);
    const settings = settingsOf(context, channel, binding);
    return names.of(channel).flatMap(({ name, at, chosen, derivedFrom }) => {
      const path = readPath('topic', name, at, context.report);
      const { application } = channel;
      return path
        ? { path, at, chosen, derivedFrom, channel, application, settings, owned: binding?.['x-infra']?.owned }
        : [];
    });
  });
}
