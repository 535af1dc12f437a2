import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { Channel } from '../../documents/model';
import { writtenAt } from '../../documents/written';
import type { FlowNode } from '../../flow/graph';
import { resolveOwnership, type BuildContext, type Claim } from '../../model/legacy';
import { ChannelNames, checkedName } from '../../model/names';
import { layered, withPlaces } from '../../shapes';
import { getOrAdd, sortedBy } from '../../support/collections';
import { quote } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import { kafkaChannel, type TopicSettings } from './bindings';
import { kafkaCodes } from './codes';
import type { ErrorTopic } from './error-topics';
import { internalTopics, topicNames } from './names';
import { kafkaTopic } from './settings';
import { buildTopicResource } from './topic-resource';
import { defaultMessageBytes, topicSettingsOf, withServerOverrides } from './topic-settings';
import { UseReader, type Use } from './uses';

export interface Topic {
  /** Before any prefix. */
  readonly name: string;
  readonly physicalName: string;
  readonly owner?: string;
  readonly node: FlowNode;
  /** Absent if no document owns it. */
  readonly resource?: Resource;
  /** With the environment's defaults and overrides. */
  readonly settings: TopicSettings;
  readonly channels: readonly Channel[];
}

interface Mention extends Claim<TopicSettings> {
  /** For a retry or dead-letter topic. */
  readonly failure?: { readonly role: ErrorTopic['role']; readonly source: string };
}

function readMentions(context: BuildContext): { mentions: Map<string, Mention[]>; uses: Use[] } {
  const channels = context.channels('kafka');
  const bindings = new Map(
    channels.map((channel) => {
      const binding = channel.bindings.get('kafka');
      return [channel, binding && kafkaChannel.read(withServerOverrides(context, binding))];
    }),
  );
  const names = new ChannelNames(context, topicNames, channels, (channel) => writtenAt(bindings.get(channel), 'topic'));
  const mentions = new Map<string, Mention[]>();
  const mention = (name: string, claim: Mention): number => getOrAdd(mentions, name, () => []).push(claim);
  const reader = new UseReader(context);
  const uses = [...bindings].flatMap(([channel, binding]) => {
    const { application } = channel;
    const settings = binding && topicSettingsOf(context, binding);
    const named = names.of(channel);
    for (const { name, at, derivedFrom } of named) {
      const owned = internalTopics.has(name) ? false : binding?.['x-infra']?.owned;
      mention(name, { application, channel, at, derivedFrom, settings, owned });
    }
    return reader.read(channel, named);
  });
  for (const { operation, topic: source, groups } of uses) {
    const { application } = operation.channel;
    for (const { name, role, ...claim } of groups.flatMap(({ errorTopics }) => errorTopics))
      mention(name, { ...claim, application, declares: true, failure: { role, source } });
  }
  return { mentions, uses };
}

/**
 * Dead letters are kept for ever, and an error topic takes whatever can fail into it. So the defaults are undone that
 * would compact, cap or refuse such messages.
 */
function impliedSettings(
  { environment }: BuildContext,
  mentions: readonly Mention[],
  built: ReadonlyMap<string, Topic>,
  at: Position,
): TopicSettings {
  const defaults = (environment.settings.defaults?.[kafkaTopic.key] as TopicSettings | undefined)?.topicConfiguration;
  const config = new Map<string, string>();
  const undo = (key: string, value: string): void => {
    if ((defaults?.get(key) ?? value) !== value) config.set(key, value);
  };
  for (const { failure } of mentions) {
    if (!failure) continue;
    undo('cleanup.policy', 'delete');
    for (const part of ['key', 'value']) undo(`confluent.${part}.schema.validation`, 'false');
    if (failure.role === 'dead-letter') {
      config.set('retention.ms', '-1');
      undo('retention.bytes', '-1');
    }
    const bytes = built.get(failure.source)?.settings.topicConfiguration?.get('max.message.bytes');
    const room = config.get('max.message.bytes') ?? defaults?.get('max.message.bytes') ?? defaultMessageBytes;
    if (bytes !== undefined && Number(bytes) > Number(room)) config.set('max.message.bytes', bytes);
  }
  return config.size > 0 ? { topicConfiguration: withPlaces(config, at, new Map()) } : {};
}

function buildTopic(
  context: BuildContext,
  name: string,
  mentions: readonly Mention[],
  built: ReadonlyMap<string, Topic>,
): Topic {
  const { owner, settings: documented, at } = resolveOwnership(context, 'Kafka topic', name, mentions);
  const settings = context.environment.tune(
    kafkaTopic,
    [name],
    at,
    layered(at, impliedSettings(context, mentions, built, at), documented),
  );
  const physicalName = internalTopics.has(name) ? name : checkedName(context, topicNames, name, at);
  const role = mentions.find(({ failure }) => failure)?.failure?.role;
  const noun = role ? `Kafka ${role} topic` : 'Kafka topic';
  // Nothing subscribes to an error topic: messages wait there for the group that failed on them.
  const node = context.node({ type: 'kafka', kind: role ? 'queue' : 'topic', noun, name, at, owner });
  const channels = mentions.flatMap(({ channel }) => channel ?? []);
  for (const channel of channels) context.enter(channel, node);
  const resource = owner === undefined ? undefined : buildTopicResource(context, node, physicalName, settings);
  return { name, physicalName, owner, node, resource, settings, channels };
}

/** Kafka's metrics do not tell `.` from `_`, so it refuses the second of two such topics. */
function checkCollisions({ report }: BuildContext, topics: Iterable<Topic>): void {
  const seen = new Map<string, Topic>();
  for (const topic of sortedBy(topics, ({ name }) => name)) {
    const first = getOrAdd(seen, topic.name.replaceAll('.', '_'), () => topic);
    if (first === topic) continue;
    const message = `Kafka refuses the topic ${quote(topic.name)} beside ${quote(first.name)}: they differ only in . and _.`;
    report(codes['name-collision'], topic.node.at, message, 'Rename one of them.', {
      related: [{ at: first.node.at, message: 'The other is here.' }],
    });
  }
}

/** Only a message that has a Kafka binding can be said to leave its key out. */
function checkKeys({ report }: BuildContext, { name, settings, channels }: Topic): void {
  if (!settings.topicConfiguration?.get('cleanup.policy')?.includes('compact')) return;
  const sent = channels.flatMap(({ operations }) =>
    operations.flatMap(({ action, messages }) => (action === 'send' ? messages : [])),
  );
  for (const message of sent) {
    const binding = message.bindings.get('kafka');
    if (!binding || binding.has('key')) continue;
    report(
      kafkaCodes['kafka-keyless-message'],
      binding.at,
      `Message ${quote(message.name)} has no key, and the compacted topic ${quote(name)} refuses messages without one.`,
      'Describe its "key" here, or set cleanup.policy to delete.',
    );
  }
}

/** Every topic that a channel or a consumer group names, by its own name, and what operations do on them. */
export function buildTopics(context: BuildContext): { topics: ReadonlyMap<string, Topic>; uses: readonly Use[] } {
  const { mentions, uses } = readMentions(context);
  const topics = new Map<string, Topic>();
  // Error topics come last, as they follow the settings of their sources.
  const inOrder = sortedBy(mentions, ([name, own]) => `${Number(own.some(({ failure }) => failure))}${name}`);
  for (const [name, own] of inOrder) topics.set(name, buildTopic(context, name, own, topics));
  checkCollisions(context, topics.values());
  for (const topic of topics.values()) checkKeys(context, topic);
  return { topics, uses };
}
