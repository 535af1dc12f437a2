import type { Channel, Server } from '../../../documents/model';
import { writtenAt } from '../../../documents/written';
import type { ModelContext } from '../../../model/context';
import { ChannelNames } from '../../../model/names';
import { sealed } from '../../../model/ownership';
import { groupBy } from '../../../support/collections';
import { kafkaChannel } from '../bindings';
import { internalTopics, topicNames } from '../topic-rules';
import { readMessages, type MessageDeclaration } from './messages';
import { UseReader, type Use } from './operations';
import { withProfileDeadLetters } from './profile';
import { readServers, type KafkaServer } from './servers';
import { topicSettingsOf, withServerOverrides, type TopicDeclaration } from './topics';

export interface KafkaDeclarations {
  readonly servers: ReadonlyMap<Server, KafkaServer>;
  /** By the topic's own name. */
  readonly topics: ReadonlyMap<string, readonly TopicDeclaration[]>;
  readonly uses: readonly Use[];
  /** By the name of their topic. */
  readonly messages: ReadonlyMap<string, readonly MessageDeclaration[]>;
  /** The channels that have settings for a schema registry, and no registry. */
  readonly unregistered: readonly Channel[];
}

export function readKafka(context: ModelContext): KafkaDeclarations {
  const channels = context.channels('kafka');
  const bindings = new Map(
    channels.map((channel) => {
      const binding = context.bindingOf(channel, 'kafka');
      return [channel, binding && kafkaChannel.read(withServerOverrides(context, binding))];
    }),
  );
  const names = new ChannelNames(context, topicNames, channels, (channel) => writtenAt(bindings.get(channel), 'topic'));
  const declarations: TopicDeclaration[] = [];
  const reader = new UseReader(context);
  const documented = [...bindings].flatMap(([channel, binding]) => {
    const settings = sealed(binding && topicSettingsOf(context, binding));
    const named = names.of(channel);
    for (const { name, at, derivedFrom } of named) {
      const owned = internalTopics.has(name) ? false : binding?.['x-infra']?.owned;
      declarations.push({ name, application: channel.application, channel, at, derivedFrom, settings, owned });
    }
    return reader.read(channel, named);
  });
  const errorTopics = documented.flatMap(({ groups }) => groups.flatMap((group) => group.errorTopics));
  const { uses, topics: all } = withProfileDeadLetters(context, {
    uses: documented,
    topics: [...declarations, ...errorTopics],
  });
  const topics = groupBy(all, ({ name }) => name);
  const servers = readServers(context);
  return { servers, topics, uses, ...readMessages(context, servers, topics) };
}
