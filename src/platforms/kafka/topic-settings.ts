import { codes } from '../../diagnostics/codes';
import { nearest } from '../../diagnostics/nearest';
import type { Value } from '../../input/value';
import type { BuildContext } from '../../model/legacy';
import { layered, placeOf, withPlaces } from '../../shapes';
import { listed, quote } from '../../support/text';
import type { TopicDescription, TopicSettings } from './bindings';
import { kafkaCodes } from './codes';
import { settingsOf } from './settings';
import { apacheSettingNames } from './topic-configuration';

export const defaultPartitions = 1;
export const defaultReplicas = 3;
export const defaultMessageBytes = 1_048_588;

/** ZenWave's settings for the server that the environment selects by name, merged deeply over the others. */
export function withServerOverrides({ environment, report }: BuildContext, binding: Value): Value {
  const overrides = ['x-env-server-overrides', 'env-server-overrides'].flatMap((key) =>
    binding.has(key) ? binding.get(key).entries() : [],
  );
  const { servers } = environment.settings;
  if (!servers && overrides[0]) {
    const message = `The overrides for ${listed(
      overrides.map(({ key }) => quote(key)),
      'and',
    )} do not apply: no server is selected.`;
    report(codes['no-resource'], overrides[0].keyAt, message, 'Select one with "servers" in asyncapi-tf.yaml.');
  }
  const [first, second] = overrides.filter(({ key }) => servers?.includes(key));
  if (first && second) {
    const message = `The servers ${quote(first.key)} and ${quote(second.key)} are both selected, and each overrides this topic.`;
    report(codes['conflicting-settings'], second.keyAt, message, 'Give each an environment of its own.', {
      related: [{ at: first.keyAt, message: 'The other is here.' }],
    });
  }
  return first?.exists ? binding.overlaidWith(first) : binding;
}

/** Other tools' keys first: the official ones win. */
const officialKeys = [
  ['x-partitions', 'partitions'],
  ['x-replicas', 'replicas'],
  ['configs', 'topicConfiguration'],
  ['x-configs', 'topicConfiguration'],
  ['partitions', 'partitions'],
  ['replicas', 'replicas'],
  ['topicConfiguration', 'topicConfiguration'],
] as const;

export function topicSettingsOf({ report }: BuildContext, description: TopicDescription): TopicSettings {
  const layers: TopicSettings[] = [];
  const stated = new Map<string, { value: unknown; holder: object; key: string }>();
  for (const [key, official] of officialKeys) {
    const value = description[key];
    if (value === undefined || (typeof value === 'object' && value.size === 0)) continue;
    const at = placeOf(description, key);
    layers.push(withPlaces({ [official]: value }, at, new Map()));
    const statements =
      typeof value === 'object'
        ? Array.from(value, ([name, item]) => [name, { value: item, holder: value, key: name }] as const)
        : [[official, { value, holder: description, key }] as const];
    for (const [name, statement] of statements) {
      const loser = stated.get(name);
      stated.set(name, statement);
      if (!loser || loser.value === statement.value) continue;
      const message = `${quote(name)} is also set to ${statement.value} in this binding, which wins.`;
      report(codes['ignored-setting'], placeOf(loser.holder, loser.key), message, 'Keep one of the two.');
    }
  }
  return layered(placeOf(description), ...layers);
}

function checkSettingNames(context: BuildContext, { topicConfiguration }: TopicSettings): void {
  const isConfluent = settingsOf(context).confluent !== undefined;
  for (const name of topicConfiguration?.keys() ?? []) {
    const isVendors = name.startsWith('confluent.');
    if (!topicConfiguration || apacheSettingNames.has(name) || (isVendors && isConfluent)) continue;
    const match = isVendors ? undefined : nearest(name, apacheSettingNames);
    context.report(
      kafkaCodes['kafka-unknown-setting'],
      placeOf(topicConfiguration, name),
      `Apache Kafka refuses a topic with the setting ${quote(name)}${isVendors ? ", which only Confluent's brokers have" : ''}.`,
      match
        ? `Did you mean ${quote(match)}?`
        : 'Remove it. If your brokers have it, turn this off under rules.diagnostics.',
    );
  }
}

/** `replicas` is absent where it is not ours to choose. */
export function checkTopicSettings(
  context: BuildContext,
  name: string,
  settings: TopicSettings,
  replicas?: number,
): void {
  checkSettingNames(context, settings);
  const { topicConfiguration: config } = settings;
  if (!config) return;
  const refuse = (key: string, clause: string, hint: string): void =>
    context.report(
      kafkaCodes['kafka-unusable-topic'],
      placeOf(config, key),
      `Kafka topic ${quote(name)} ${clause}.`,
      hint,
    );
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
