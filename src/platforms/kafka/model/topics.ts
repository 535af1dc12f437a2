import type { Position } from '../../../diagnostics/position';
import type { Channel } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { checkedName } from '../../../model/names';
import { previewOwnership, resolveOwnership, type Ownership } from '../../../model/ownership';
import { layered, withPlaces } from '../../../shapes';
import { sortedBy } from '../../../support/collections';
import type { TopicSettings } from '../bindings';
import type { TopicDeclaration } from '../read/topics';
import { kafkaReplication, kafkaTopic, type TunedTopicSettings } from '../settings';
import { adoptionIdentityOf, defaultMessageBytes, defaultReplicas, internalTopics, topicNames } from '../topic-rules';
import { isServerless, type Cluster } from './connections';

export interface Topic {
  /** Before any prefix. */
  readonly name: string;
  readonly physicalName: string;
  readonly at: Position;
  readonly owner?: string;
  readonly role?: TopicDeclaration['role'];
  readonly isAdopted: boolean;
  /** With the environment's profile, defaults and overrides. */
  readonly settings: TunedTopicSettings;
  /** The settings that still have the value under `asFound`, which Terraform leaves alone on a topic that exists. */
  readonly leftAsFound: readonly string[];
  /** The configuration that it would have if the references were provisioned too. */
  readonly configurationWithReferences?: ReadonlyMap<string, string>;
  /** Absent where an adopted topic keeps its own. */
  readonly replicas?: number;
  readonly channels: readonly Channel[];
}

type Resolved = Ownership<TopicDeclaration>;

/**
 * Dead letters are kept for ever, and an error topic takes whatever can fail into it. So the defaults are undone that
 * would compact, cap or refuse such messages.
 */
function impliedSettings(
  { environment }: ModelContext,
  { counting, at }: Resolved,
  tuned: ReadonlyMap<string, TopicSettings>,
): Partial<TopicSettings> {
  const defaults = (environment.settings.defaults?.[kafkaTopic.key] as TopicSettings | undefined)?.topicConfiguration;
  const config = new Map<string, string>();
  const undo = (key: string, value: string): void => {
    if ((defaults?.get(key) ?? value) !== value) config.set(key, value);
  };
  for (const { role, source } of counting) {
    if (source === undefined) continue;
    undo('cleanup.policy', 'delete');
    for (const part of ['key', 'value']) undo(`confluent.${part}.schema.validation`, 'false');
    if (role === 'dead-letter') {
      config.set('retention.ms', '-1');
      undo('retention.bytes', '-1');
    }
    const bytes = tuned.get(source)?.topicConfiguration?.get('max.message.bytes');
    const room = config.get('max.message.bytes') ?? defaults?.get('max.message.bytes') ?? defaultMessageBytes;
    if (bytes !== undefined && Number(bytes) > Number(room)) config.set('max.message.bytes', bytes);
  }
  return config.size > 0 ? { topicConfiguration: withPlaces(config, at) } : {};
}

/** The profile goes under all else. A topic with fewer replicas must still take writes while one broker restarts. */
function withReplication(
  context: ModelContext,
  cluster: Cluster,
  settings: TopicSettings,
  at: Position,
): TopicSettings {
  const profile = context.environment.profile(kafkaReplication);
  if (!profile || isServerless(context, cluster)) return settings;
  const replicas = cluster.confluent ? defaultReplicas : (settings.replicas ?? profile.replicas ?? defaultReplicas);
  const wanted = profile.inSync ?? 2;
  const isAsTuned = profile.inSync !== undefined && replicas >= (profile.replicas ?? defaultReplicas);
  const inSync = isAsTuned ? wanted : Math.min(wanted, replicas - 1);
  const config = new Map([['min.insync.replicas', String(inSync)]]);
  const topicConfiguration = isAsTuned || inSync > 1 ? withPlaces(config, at) : undefined;
  return layered<TopicSettings>(
    at,
    { replicas: cluster.confluent ? undefined : profile.replicas, topicConfiguration },
    settings,
  );
}

/** Error topics come last, as they follow the settings of their sources. An adopted topic gets only what is written for it. */
function tuneTopics(
  context: ModelContext,
  cluster: Cluster,
  topics: readonly (readonly [string, Resolved])[],
): Map<string, TunedTopicSettings> {
  const tuned = new Map<string, TunedTopicSettings>();
  const inOrder = sortedBy(topics, ([name, { counting }]) => `${Number(counting.some(({ role }) => role))}${name}`);
  for (const [name, topic] of inOrder) {
    const { at } = topic;
    const isAdopted = context.environment.adopts(adoptionIdentityOf(name));
    const documented = layered<TopicSettings>(
      at,
      isAdopted ? {} : impliedSettings(context, topic, tuned),
      topic.settings,
    );
    const settings: TopicSettings = context.environment.tune(kafkaTopic, [name], at, documented, { isAdopted });
    tuned.set(name, isAdopted ? settings : withReplication(context, cluster, settings, at));
  }
  return tuned;
}

export function modelTopics(
  context: ModelContext,
  cluster: Cluster,
  declared: ReadonlyMap<string, readonly TopicDeclaration[]>,
): Map<string, Topic> {
  const resolved = new Map(
    Array.from(declared, ([name, all]) => [name, resolveOwnership(context, 'Kafka topic', name, all)]),
  );
  // An error topic's settings follow from other topics. So ours are worked out as if there were no references at all.
  const ours = tuneTopics(
    context,
    cluster,
    [...resolved].flatMap(([name, topic]) => {
      const own = declared.get(name)?.filter(({ application }) => application.provisioned) ?? [];
      return own.length > 0 ? [[name, topic.owner?.provisioned ? topic : previewOwnership(own)] as const] : [];
    }),
  );
  const everyones = tuneTopics(
    context,
    cluster,
    Array.from(resolved, ([name, topic]) => [name, { ...topic, counting: declared.get(name) ?? [] }]),
  );
  const topics = new Map<string, Topic>();
  for (const [name, withReferences] of everyones) {
    const { owner, at, counting } = resolved.get(name) as Resolved;
    const settings = (owner?.provisioned ? ours.get(name) : undefined) ?? withReferences;
    const isAdopted = context.environment.adopts(adoptionIdentityOf(name));
    topics.set(name, {
      name,
      physicalName: internalTopics.has(name) ? name : checkedName(context, topicNames, name, at),
      at,
      owner: owner?.name,
      role: counting.find(({ role }) => role)?.role,
      isAdopted,
      settings,
      leftAsFound: [...(settings.asFound ?? [])]
        .flatMap(([key, value]) => (settings.topicConfiguration?.get(key) === value ? key : []))
        .sort(),
      configurationWithReferences: withReferences.topicConfiguration,
      replicas: cluster.confluent ? defaultReplicas : (settings.replicas ?? (isAdopted ? undefined : defaultReplicas)),
      channels: declared.get(name)?.flatMap(({ channel }) => channel ?? []) ?? [],
    });
  }
  return topics;
}
