import { isDefault } from '../../../config/defaults';
import { codes } from '../../../diagnostics/codes';
import { nearest } from '../../../diagnostics/nearest';
import type { ModelContext } from '../../../model/context';
import { placeOf, type PlacedMap } from '../../../shapes';
import { getOrAdd, sortedBy, sortedUnique } from '../../../support/collections';
import { counted, quote } from '../../../support/text';
import { kafkaCodes } from '../codes';
import type { KafkaModel } from '../model';
import { isServerless } from '../model/connections';
import type { Topic } from '../model/topics';
import { kafkaReplication, kafkaTopic } from '../settings';
import { apacheSettingNames, confluentSettings, defaultMessageBytes, defaultReplicas } from '../topic-rules';

function checkApacheSettings({ report }: ModelContext, config: PlacedMap<string>): void {
  for (const name of config.keys()) {
    if (apacheSettingNames.has(name)) continue;
    const isVendors = name.startsWith('confluent.');
    const match = isVendors ? undefined : nearest(name, apacheSettingNames);
    report(
      kafkaCodes['kafka-unknown-setting'],
      placeOf(config, name),
      `Apache Kafka refuses a topic with the setting ${quote(name)}${isVendors ? ", which only Confluent's brokers have" : ''}.`,
      match
        ? `Did you mean ${quote(match)}?`
        : 'Remove it. If your brokers have it, turn this off under rules.diagnostics.',
    );
  }
}

function checkConfluentSettings({ report }: ModelContext, config: PlacedMap<string>): void {
  for (const [name, value] of config) {
    const refuse = (message: string, hint: string): void =>
      report(kafkaCodes['kafka-confluent-setting'], placeOf(config, name), message, hint);
    const [min, max] = confluentSettings.get(name) ?? [];
    if (min !== undefined && BigInt(value) < min)
      refuse(`Confluent Cloud refuses a ${name} of ${value}.`, `Use at least ${min}.`);
    if (max !== undefined && BigInt(value) > max)
      refuse(`Confluent Cloud refuses a ${name} of ${value}.`, `Use at most ${max}.`);
    if (confluentSettings.has(name)) continue;
    const match = apacheSettingNames.has(name) ? undefined : nearest(name, confluentSettings.keys());
    refuse(
      `${quote(name)} cannot be set on Confluent Cloud, where it makes every apply after the first fail.`,
      match
        ? `Did you mean ${quote(match)}?`
        : 'Remove it. If other environments need it, set it in their defaults.kafkaTopic or overrides.kafkaTopic.',
    );
  }
}

const isLocal = (host: string): boolean =>
  /^(localhost|127\.[\d.]+|\[::1\]|0\.0\.0\.0|host\.docker\.internal)(:\d+)?$/i.test(host);

/** Only the apply finds out how many brokers there are. Who asks for the profile has three, unless they are local. */
function checkDefaultReplicas(context: ModelContext, { topics, cluster, servers }: KafkaModel): void {
  const { environment, provisions, report } = context;
  const assumed = [...topics.values()].filter(
    ({ owner, isAdopted, settings }) => provisions(owner) && !isAdopted && settings.replicas === undefined,
  );
  const documented = [...servers.values()].flatMap(({ isBroker, isFromReference, server }) =>
    isBroker && !isFromReference ? server.host.split(',').map((host) => host.trim()) : [],
  );
  const configured = cluster.brokers?.bootstrapServers;
  const hosts = sortedUnique(configured ?? documented);
  const local = hosts.length < defaultReplicas && hosts.every(isLocal) ? hosts[0] : undefined;
  const hasEnough =
    isServerless(context, cluster) ||
    (configured?.length ?? 0) >= defaultReplicas ||
    (environment.profile(kafkaReplication) && local === undefined);
  const [first] = sortedBy(assumed, ({ name }) => name);
  if (!first || hasEnough) return;
  const hasOnePartition = assumed.every(({ settings }) => settings.partitions === undefined);
  const who =
    assumed.length > 1
      ? `${quote(first.name)} and ${counted(assumed.length - 1, 'other topic')} get`
      : `${quote(first.name)} gets`;
  const refuser = local === undefined ? 'a cluster with fewer brokers' : `a single broker at ${local}`;
  report(
    kafkaCodes['kafka-default-replicas'],
    first.at,
    `Kafka topic ${who} the default of ${defaultReplicas} replicas${hasOnePartition ? ' and 1 partition' : ''}, and ${refuser} refuses ${defaultReplicas} replicas.`,
    `Write "defaults: { kafkaTopic: { replicas: ${local === undefined ? defaultReplicas : 1}${hasOnePartition ? ', partitions: 1' : ''} } }" in asyncapi-tf.yaml, with the numbers that suit the cluster.`,
  );
}

function checkCombinations({ report }: ModelContext, { name, settings, replicas, leftAsFound }: Topic): void {
  const { topicConfiguration: config } = settings;
  if (!config) return;
  const refuse = (key: string, clause: string, hint: string): void =>
    report(kafkaCodes['kafka-unusable-topic'], placeOf(config, key), `Kafka topic ${quote(name)} ${clause}.`, hint, {
      // A broker has accepted what was found on it.
      severity: leftAsFound.includes(key) ? 'warning' : undefined,
    });
  const exceeds = (low: string, high: string): boolean => {
    const [lower, higher] = [config.get(low), config.get(high)];
    return lower !== undefined && higher !== undefined && higher !== '-1' && BigInt(lower) > BigInt(higher);
  };

  const inSync = Number(config.get('min.insync.replicas'));
  if (replicas !== undefined && inSync > replicas) {
    const clause = `needs ${inSync} replicas in sync but has only ${replicas}, so writes with acks=all can fail for good`;
    refuse('min.insync.replicas', clause, 'Lower min.insync.replicas, or raise "replicas".');
  }
  const ordered: [low: string, high: string][] = [['min.compaction.lag.ms', 'max.compaction.lag.ms']];
  if (config.get('remote.storage.enable') === 'true') {
    ordered.push(['local.retention.ms', 'retention.ms'], ['local.retention.bytes', 'retention.bytes']);
    if (config.get('cleanup.policy')?.includes('compact'))
      refuse('remote.storage.enable', 'is compacted, which remote storage does not support', 'Choose one of the two.');
  }
  for (const [low, high] of ordered)
    if (exceeds(low, high)) refuse(low, `has a ${low} above its ${high}`, `Lower ${low}, or raise ${high}.`);
}

/** A stale entry would make Terraform overlook a later change back to its value. */
function checkAsFound({ report }: ModelContext, { name, settings: { asFound }, leftAsFound }: Topic): void {
  for (const [key, value] of asFound ?? []) {
    if (!asFound || leftAsFound.includes(key)) continue;
    const message = `Kafka topic ${quote(name)} is no longer given the ${key} of ${value} that it was found with, so Terraform manages that setting.`;
    const hint = 'Remove it from "asFound". Otherwise Terraform would overlook a change back to this value.';
    report(codes['ignored-setting'], placeOf(asFound, key), message, hint);
  }
}

function checkConfluentReplicas({ environment, report }: ModelContext, { settings }: Topic): void {
  const { replicas = defaultReplicas } = settings;
  if (replicas === defaultReplicas || isDefault(environment, kafkaTopic, settings, 'replicas')) return;
  const message = `Confluent Cloud keeps ${defaultReplicas} replicas of every topic, so "replicas" has no effect.`;
  report(codes['ignored-setting'], placeOf(settings, 'replicas'), message, 'Remove it.');
}

/** A reference may send its failed messages to our topic, or own the source of our error topic. */
function checkReferences(
  { report }: ModelContext,
  { name, at, settings, configurationWithReferences: theirs }: Topic,
): void {
  const ours = settings.topicConfiguration;
  for (const key of new Set([...(theirs?.keys() ?? []), ...(ours?.keys() ?? [])])) {
    if (ours?.get(key) === theirs?.get(key)) continue;
    // Only the size of messages can be set here and absent there.
    const line = `${key}: ${theirs?.get(key) ?? defaultMessageBytes}`;
    const message = `Kafka topic ${quote(name)} is created here, so it does not get the setting ${line}, which the failed messages of a reference would need.`;
    const hint = `If it is wanted, add "${line}" to the topic's topicConfiguration, in its binding or under overrides.kafkaTopic in asyncapi-tf.yaml.`;
    report(codes['ignored-setting'], at, message, hint);
  }
}

/** Kafka's metrics do not tell `.` from `_`, so it refuses the second of two such topics. */
function checkCollisions({ report }: ModelContext, topics: Iterable<Topic>): void {
  const seen = new Map<string, Topic>();
  for (const topic of sortedBy(topics, ({ name }) => name)) {
    const first = getOrAdd(seen, topic.name.replaceAll('.', '_'), () => topic);
    if (first === topic) continue;
    const message = `Kafka refuses the topic ${quote(topic.name)} beside ${quote(first.name)}: they differ only in . and _.`;
    report(codes['name-collision'], topic.at, message, 'Rename one of them.', {
      related: [{ at: first.at, message: 'The other is here.' }],
    });
  }
}

/** Only a message that has a Kafka binding can be said to leave its key out. */
function checkKeys({ report }: ModelContext, { name, settings, channels }: Topic): void {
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

export function checkTopics(context: ModelContext, model: KafkaModel): void {
  const { topics, cluster } = model;
  checkCollisions(context, topics.values());
  if (cluster.brokers) checkDefaultReplicas(context, model);
  for (const topic of topics.values()) {
    checkKeys(context, topic);
    if (topic.owner === undefined) continue;
    const config = topic.settings.topicConfiguration;
    if (config) (cluster.confluent ? checkConfluentSettings : checkApacheSettings)(context, config);
    checkCombinations(context, topic);
    checkAsFound(context, topic);
    checkReferences(context, topic);
    if (cluster.confluent) checkConfluentReplicas(context, topic);
  }
}
