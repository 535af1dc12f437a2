import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Channel } from '../../../documents/model';
import type { Value } from '../../../input/value';
import type { ModelContext } from '../../../model/context';
import { deadLetterDeclaration } from '../../../model/dead-letters';
import { deriveName, type Named } from '../../../model/names';
import type { Declaration } from '../../../model/ownership';
import { layered, placeOf, withPlaces, type Placed, type PlacedMap } from '../../../shapes';
import { listed, quote } from '../../../support/text';
import {
  errorTopic,
  fillAddressTemplate,
  type OperationBinding,
  type TopicDescription,
  type TopicSettings,
} from '../bindings';
import { kafkaCodes } from '../codes';
import { settingsOf } from '../settings';
import { confluentSettings, topicNames } from '../topic-rules';

export interface TopicDeclaration extends Declaration<TopicSettings> {
  /** Before any prefix. */
  readonly name: string;
  /** For a topic to which a consumer group moves what it cannot handle. Kafka itself moves nothing. */
  readonly role?: 'retry' | 'dead-letter';
  /** The topic from which that group reads. */
  readonly source?: string;
}

/** ZenWave's settings for the server that the environment selects by name, merged deeply over the others. */
export function withServerOverrides({ environment, report }: ModelContext, binding: Value): Value {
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

/** Confluent's export lists all that a topic has, so it asks for nothing by the settings that nobody can change. */
function withoutReadOnly(context: ModelContext, exported: PlacedMap<string>): PlacedMap<string> {
  const readOnly = [...exported.keys()].filter((name) => !confluentSettings.has(name));
  if (!settingsOf(context).confluent || readOnly.length === 0) return exported;
  context.report(
    kafkaCodes['kafka-read-only-setting'],
    placeOf(exported, readOnly[0]),
    `What is read-only on Confluent Cloud is left out: ${listed(readOnly.map(quote), 'and')}.`,
    'Remove these from x-configs, or turn this off under rules.diagnostics.',
  );
  const kept = [...exported].filter(([name]) => confluentSettings.has(name));
  return withPlaces(new Map(kept), placeOf(exported), new Map(kept.map(([name]) => [name, placeOf(exported, name)])));
}

export function topicSettingsOf(context: ModelContext, description: TopicDescription): TopicSettings {
  const layers: Placed[] = [];
  const stated = new Map<string, { value: unknown; at: Position }>();
  for (const [key, official] of officialKeys) {
    const written = description[key];
    if (written === undefined || (typeof written === 'object' && written.size === 0)) continue;
    const value = key === 'x-configs' && typeof written === 'object' ? withoutReadOnly(context, written) : written;
    const at = placeOf(description, key);
    layers.push(withPlaces({ [official]: value }, at));
    const statements =
      typeof value === 'object'
        ? Array.from(value, ([name, item]) => [name, { value: item, at: placeOf(value, name) }] as const)
        : [[official, { value, at }] as const];
    for (const [name, statement] of statements) {
      const loser = stated.get(name);
      stated.set(name, statement);
      if (!loser || loser.value === statement.value) continue;
      const message = `${quote(name)} is also set to ${statement.value} in this binding, which wins.`;
      context.report(codes['ignored-setting'], loser.at, message, 'Keep one of the two.');
    }
  }
  return layered(placeOf(description), ...layers);
}

interface ErrorTopic extends Pick<TopicDeclaration, 'name' | 'at' | 'role' | 'derivedFrom'> {
  readonly settings?: TopicSettings;
}

const retrySuffixes = (count = 0): string[] => Array.from({ length: count }, (_, index) => `retry-${index}`);

/** A prefix stands for many groups. */
export const isFixedGroup = (id: string | undefined): id is string => id !== undefined && !id.endsWith('*');

/** The error topic that no document names. */
export function inventedTopic(topic: string, group: string, suffix: string, at: Position): ErrorTopic {
  const derivedFrom = `${topic}.${group}.${suffix}`;
  return {
    name: deriveName(derivedFrom, topicNames),
    derivedFrom,
    at,
    role: suffix === 'dlq' ? 'dead-letter' : 'retry',
  };
}

/** The group's id, or nothing after saying that a name needs it. */
function fixedGroup({ report }: ModelContext, group: string | undefined, at: Position): string | undefined {
  if (isFixedGroup(group)) return group;
  const message =
    'Retry and dead-letter topics are named after the consumer group, and this operation has no fixed one.';
  report(codes['missing-field'], at, message, 'Give "groupId" as a string, a const or an enum.');
  return undefined;
}

function fromZenWave(
  context: ModelContext,
  channel: Channel,
  written: NonNullable<OperationBinding['x-error-topics']>,
  topic: Named,
  group?: string,
): ErrorTopic[] {
  const { addressTemplate: template, retryTopics, retry, dlq } = written;
  if (template === undefined) return [];
  const at = placeOf(written, 'addressTemplate');
  const groupId = template.includes('${groupId}') ? fixedGroup(context, group, at) : '';
  if (groupId === undefined) return [];
  const address = topicNames.illegal.test(channel.address) || channel.isDynamic ? topic.name : channel.address;

  const topicsFor = (role: ErrorTopic['role'], suffixes: string[], description: Value | undefined): ErrorTopic[] => {
    const read = description && errorTopic.read(withServerOverrides(context, description));
    const settings = read && topicSettingsOf(context, read);
    return suffixes.flatMap((suffix) => {
      const filled = fillAddressTemplate(template, { groupId, 'channel.address': address, suffix });
      const [first, second] = context.parameters.expand(channel, filled, at, { chosen: topic.chosen });
      if (second) {
        const message = `${quote(template)} gives several names for one topic.`;
        context.report(
          codes['unresolved-parameter'],
          at,
          message,
          'Use only the parameters of the address, or variables.',
        );
      }
      return first ? [{ name: first.text, at, role, settings }] : [];
    });
  };
  // ZenWave leaves out a kind that has no settings. Who describes only retries wants no dead-letter topic.
  return [
    ...topicsFor('retry', retrySuffixes(retryTopics), retry),
    ...topicsFor('dead-letter', dlq || !retry ? ['dlq'] : [], dlq),
  ];
}

function fromInfra(
  context: ModelContext,
  channel: Channel,
  infra: NonNullable<OperationBinding['x-infra']>,
  topic: Named,
  group?: string,
): ErrorTopic[] {
  const derived = (suffix: string, at: Position): ErrorTopic[] => {
    const id = fixedGroup(context, group, at);
    return id === undefined ? [] : [inventedTopic(topic.name, id, suffix, at)];
  };
  const named = (role: ErrorTopic['role'], template: string, at: Position): ErrorTopic[] =>
    context.parameters
      .expand(channel, template, at, { chosen: topic.chosen })
      .map(({ text }) => ({ name: text, at, role }));
  const { retryTopics, deadLetterTopic } = infra;
  const [retriesAt, at] = [placeOf(infra, 'retryTopics'), placeOf(infra, 'deadLetterTopic')];
  const retries =
    typeof retryTopics === 'object'
      ? retryTopics.flatMap((name) => named('retry', name, retriesAt))
      : retrySuffixes(retryTopics).flatMap((suffix) => derived(suffix, retriesAt));
  if (typeof deadLetterTopic === 'string') return [...retries, ...named('dead-letter', deadLetterTopic, at)];
  return [...retries, ...(deadLetterTopic ? derived('dlq', at) : [])];
}

/** The retry topics and the dead-letter topic of one consumer group on one topic. */
export function readErrorTopics(
  context: ModelContext,
  channel: Channel,
  binding: OperationBinding,
  topic: Named,
  group?: string,
): TopicDeclaration[] {
  const zenWave = binding['x-error-topics'] ?? binding['error-topics'];
  const infra = binding['x-infra'];
  if (zenWave && infra && (infra.retryTopics !== undefined || infra.deadLetterTopic !== undefined)) {
    const message = 'Both x-infra and x-error-topics describe the error topics of this operation.';
    context.report(codes['conflicting-settings'], placeOf(infra), message, 'Keep one of the two.');
  }
  const topics = zenWave
    ? fromZenWave(context, channel, zenWave, topic, group)
    : infra
      ? fromInfra(context, channel, infra, topic, group)
      : [];
  const passed = new Set([topic.name]);
  return topics.flatMap(({ settings, ...next }) => {
    if (passed.has(next.name)) {
      const message = `A failed message would be sent to ${quote(next.name)}, where it has been before.`;
      const hint = zenWave ? 'Put ${suffix} in the addressTemplate.' : 'Name another topic.';
      context.report(codes['name-collision'], next.at, message, hint);
      return [];
    }
    passed.add(next.name);
    return { ...next, ...deadLetterDeclaration(channel.application, next.at, settings), source: topic.name };
  });
}
