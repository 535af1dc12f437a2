import { codes } from '../../../diagnostics/codes';
import type { Channel, Message } from '../../../documents/model';
import { isSentOn, messagesOn } from '../../../documents/operations';
import { writtenAddress, writtenAt, type WrittenName } from '../../../documents/written';
import type { ModelContext } from '../../../model/context';
import { ChannelNames } from '../../../model/names';
import { mergeSettings, sealed, wouldOwn, type Declaration } from '../../../model/ownership';
import { layered, picked, placeOf, type PlacedMap, type Read } from '../../../shapes';
import { isDefined } from '../../../support/collections';
import { quote } from '../../../support/text';
import { channelBinding, type SubscriptionInfra, type TopicSettings } from '../bindings';
import { kindOfPath, nameRules, readPath, type ChannelPath } from '../names';
import { hasOrderingKey, isEnforceable } from './messages';
import { readSchema, type Definitions, type SchemaDeclaration } from './schemas';

type Binding = Read<typeof channelBinding>;

/** A channel, which declares its topic. */
export interface ChannelDeclaration extends Declaration<TopicSettings>, ChannelPath {
  readonly channel: Channel;
  readonly schema?: SchemaDeclaration;
  /** A message whose payload is Avro or Protobuf. */
  readonly enforceable?: Message;
  /** A message that it sends with an ordering key. */
  readonly ordered?: Message;
  /** Those that its binding lists, which have no receiver. */
  readonly subscriptions?: PlacedMap<SubscriptionInfra>;
}

function writtenName(context: ModelContext, channel: Channel, binding?: Binding): WrittenName | undefined {
  const [name, other] = [writtenAt(binding, 'topic'), writtenAt(binding?.['x-infra'], 'name')].filter(isDefined);
  if (name && other && name.text !== other.text) {
    const message = `One channel names two topics, ${quote(other.text)} and ${quote(name.text)}.`;
    context.report(codes['conflicting-settings'], other.at, message, 'Keep one of them.', {
      related: [{ at: name.at, message: 'The other is here.' }],
    });
  }
  return name ?? (!channel.isDynamic && kindOfPath(channel.address) ? writtenAddress(channel) : undefined);
}

function settingsOf(context: ModelContext, channel: Channel, binding: Binding | undefined): TopicSettings | undefined {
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
export function readChannels(context: ModelContext): ChannelDeclaration[] {
  const channels = context.channels('googlepubsub');
  const bindings = new Map(
    channels.map((channel) => {
      const written = context.bindingOf(channel, 'googlepubsub');
      return [channel, written && channelBinding.read(written)];
    }),
  );
  const written = new Map(channels.map((channel) => [channel, writtenName(context, channel, bindings.get(channel))]));
  const names = new ChannelNames(context, nameRules.topic, channels, (channel) => written.get(channel));
  const definitions: Definitions = new Map();
  return channels.flatMap((channel) => {
    const binding = bindings.get(channel);
    const settings = settingsOf(context, channel, binding);
    const messages = messagesOn(channel);
    // The binding of every message is read, so that its mistakes are reported.
    const [keyed] = messages.filter(hasOrderingKey);
    const common = {
      channel,
      application: channel.application,
      settings: sealed(settings),
      owned: binding?.['x-infra']?.owned,
      // A channel that is borrowed brings its lender's along.
      subscriptions: channel.borrowedFrom ? undefined : binding?.['x-infra']?.subscriptions,
      enforceable: messages.find(isEnforceable),
      ordered: channel.operations.length === 0 || isSentOn(channel) ? keyed : undefined,
    };
    return names.of(channel).flatMap(({ name, ...named }) => {
      const path = readPath('topic', name, named.at, context.report);
      if (!path) return [];
      const topic = { ...common, ...named, path };
      return {
        ...topic,
        schema: wouldOwn(topic) ? readSchema(context, topic, settings?.schemaSettings, definitions) : undefined,
      };
    });
  });
}
