import { stripVTControlCharacters } from 'node:util';
import { isSettingName } from '../../platforms/kafka/topic-rules';
import { stableJson } from '../../support/json';
import { counted, quote } from '../../support/text';
import { UnusableSource, type Source, type SourceReader } from '../source';
import { kafkaDraft } from './draft';
import type { KafkaInventory, KafkaTopic } from './inventory';

interface Described extends Omit<KafkaTopic, 'mayInherit'> {
  readonly isBeingDeleted: boolean;
  /** The number of replicas of each partition that has a line. */
  readonly partitionLines: Map<number, number>;
  isBeingReassigned: boolean;
}

// Before 2.4 no space follows the colons, and before 2.8 there is no TopicId. A log may put its own words in front.
const topicLine =
  /(?:^|\s)Topic:\s*(\S+)\s+(?:TopicId:\s*\S+\s+)?PartitionCount:\s*(\d+)\s+ReplicationFactor:\s*(\d+)\s+Configs:(.*)$/;
const partitionLine = /(?:^|\s)Topic:\s*(\S+)\s+Partition:\s*(\d+)\s+Leader:.*?\sReplicas:\s*([\d,]*)/;
const deletionMark = /\sMarkedForDeletion:\s*true\s*$/;
/** A comma ends a value only before another setting: `cleanup.policy=compact,delete` has one. */
const nextSetting = /,\s*(?=[a-z][\w.-]*=)/i;
const toolFailure = /^\s*(Error while executing topic command|Exception in thread "main")/;

const exportAgain =
  'Run "kafka-topics --describe" again with its output sent straight to a file, so that no line is cut or wrapped.';

function settingsIn(column: string): Map<string, string> | undefined {
  const pairs = column === '' ? [] : column.split(nextSetting).map((pair) => /^([^=]*)=(.*)$/.exec(pair) ?? []);
  const isWhole = !column.endsWith(',') && pairs.every(([, key = '']) => isSettingName(key));
  return isWhole ? new Map(pairs.map(([, key = '', value = '']) => [key, value.trim()])) : undefined;
}

function describedIn(source: Source): Described[] {
  const topics: Described[] = [];
  let awaitsPartitions = false;
  for (const [index, line] of stripVTControlCharacters(source.text ?? '')
    .split('\n')
    .entries()) {
    const refuse = (problem: string, hint = exportAgain): never => {
      throw new UnusableSource(source, `Line ${index + 1} ${problem}.`, hint);
    };
    const [, name, partitions, replicas, rest = ''] = topicLine.exec(line) ?? [];
    const [, of, partition, brokers = ''] = partitionLine.exec(line) ?? [];
    const last = topics.at(-1);
    if (name !== undefined) {
      topics.push({
        name,
        partitions: Number(partitions),
        replicas: Number(replicas),
        settings: settingsIn(rest.replace(deletionMark, '').trim()) ?? refuse('has settings that cannot be read'),
        isBeingDeleted: deletionMark.test(rest),
        partitionLines: new Map(),
        isBeingReassigned: false,
      });
      awaitsPartitions = true;
    } else if (of !== undefined) {
      if (of !== last?.name) return refuse(`has a partition of ${quote(of)}, but the line of that topic is missing`);
      last.partitionLines.set(Number(partition), brokers.split(',').filter(Boolean).length);
      last.isBeingReassigned ||= /\s(Adding|Removing) Replicas:\s*\d/.test(line);
      awaitsPartitions = false;
    } else if (/(^|\s)(Topic:\s*\S+\s+(TopicId|Partition)|PartitionCount:|ReplicationFactor:)/.test(line)) {
      refuse('is only a part of what kafka-topics prints');
    } else if (toolFailure.test(line)) {
      refuse('says that kafka-topics failed, so topics may be missing', 'Correct that, and run it again.');
    } else if (awaitsPartitions && last?.settings.size && /^[\w.,=:*-]+\s*$/.test(line)) {
      // Read as noise, it would leave a retention without its last digits.
      refuse('looks like the rest of the line before it');
    }
  }
  return topics;
}

function obstacleOf({ isBeingDeleted, isBeingReassigned, partitionLines }: Described): string | undefined {
  if (isBeingDeleted) return 'It is marked for deletion.';
  if (isBeingReassigned) return 'Its partitions are being reassigned. Import it when that is done.';
  if (new Set(partitionLines.values()).size > 1)
    return 'Its partitions have different numbers of replicas, so the provider cannot read it. Reassign them first.';
  return undefined;
}

/** The column also shows what the brokers set for all topics. A setting that some topic lacks cannot be one of those. */
function withInheritance(topics: readonly Described[]): (Described & KafkaTopic)[] {
  const onAll = [...(topics[0]?.settings.keys() ?? [])].filter((key) =>
    topics.every(({ settings }) => settings.has(key)),
  );
  return topics.map((topic) => ({ ...topic, mayInherit: onAll }));
}

function inventoryOf(sources: readonly Source[]): KafkaInventory {
  const byName = new Map<string, Described & KafkaTopic>();
  const essence = ({ partitions, replicas, settings }: Described): string =>
    stableJson([partitions, replicas, settings]);
  for (const source of sources) {
    for (const topic of withInheritance(describedIn(source))) {
      const { name, partitions, partitionLines } = topic;
      const known = byName.get(name);
      if (known && essence(known) !== essence(topic)) {
        const hint = 'Import each cluster into a folder of its own, from one description.';
        throw new UnusableSource(source, `The topic ${quote(name)} is described twice, in different ways.`, hint);
      }
      // With --topics-with-overrides there are no such lines at all.
      if (partitionLines.size > 0 && partitionLines.size !== partitions) {
        const message = `The topic ${quote(name)} has ${counted(partitions, 'partition')}, and ${partitionLines.size} of them are described.`;
        throw new UnusableSource(source, message, exportAgain);
      }
      byName.set(name, topic);
    }
  }
  const all = [...byName.values()];
  return {
    topics: all.filter((topic) => !obstacleOf(topic)),
    unexpressed: all.flatMap((topic) => {
      const reason = obstacleOf(topic);
      return reason ? { name: topic.name, subject: `Kafka topic ${quote(topic.name)}`, reason } : [];
    }),
  };
}

export const kafkaTopicsReader: SourceReader = {
  description: 'the output of "kafka-topics --describe"',
  recognises: ({ text = '', json }) =>
    json === undefined && /Topic:\s*\S+\s+(TopicId|PartitionCount|Partition):/.test(stripVTControlCharacters(text)),
  read: (sources) => [kafkaDraft(inventoryOf(sources))],
};
