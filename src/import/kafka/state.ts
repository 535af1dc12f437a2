import { groupBy, sortedBy } from '../../support/collections';
import { objectOf, sortedEntries } from '../../support/json';
import { listed, quote } from '../../support/text';
import { blockOf, textOf } from '../../terraform/arguments';
import type { Draft } from '../draft';
import type { StateRow } from '../state';
import { kafkaDraft } from './draft';
import type { KafkaInventory, KafkaTopic } from './inventory';

const staying =
  /^(kafka_(acl|quota|user_scram_credential)|confluent_(kafka_acl|schema|subject_config)|schemaregistry_schema)$/;
const needed = ['name', 'topic_name', 'partitions', 'partitions_count', 'replication_factor', 'config'];

function topicOf({ address, values }: StateRow): KafkaTopic {
  return {
    name: textOf(values.name ?? values.topic_name),
    partitions: Number(values.partitions ?? values.partitions_count),
    replicas: typeof values.replication_factor === 'number' ? values.replication_factor : undefined,
    settings: new Map(sortedEntries(objectOf(values.config)).map(([key, value]) => [key, textOf(value)])),
    mayInherit: [],
    address,
  };
}

const clusterOf = ({ values }: StateRow): string =>
  textOf(blockOf(values.kafka_cluster)?.id) || (values.topic_name ? textOf(values.id).replace(/\/.*/, '') : '');

export function kafkaFromState(rows: readonly StateRow[]): Draft | undefined {
  const all = rows.filter(({ type }) => type === 'kafka_topic' || type === 'confluent_kafka_topic');
  if (all.length === 0) return undefined;
  // An environment has one cluster, so the one with most topics is taken.
  const clusters = sortedBy(groupBy(all, clusterOf), ([id]) => id).sort(([, a], [, b]) => b.length - a.length);
  const [clusterId, own] = clusters[0] as (typeof clusters)[number];
  const restEndpoint = own.map(({ values }) => textOf(values.rest_endpoint)).find(Boolean);
  const namesakes = groupBy(own, (row) => topicOf(row).name);
  const obstacleOf = (row: StateRow): string | undefined => {
    const withheld = row.withheld.filter((name) => needed.includes(name));
    if (withheld.length > 0) return `The state marks ${listed(withheld, 'and')} as sensitive, so that was not read.`;
    if (clusterOf(row) !== clusterId) return 'It is on another cluster than most topics, and an environment has one.';
    if (clusterId !== '' && !restEndpoint)
      return 'The state does not have the REST endpoint of its cluster. Import the output of "kafka-topics --describe", and set kafka.confluent.';
    if (namesakes.get(topicOf(row).name)?.length !== 1)
      return 'Another resource has a topic of the same name, and the state does not say on which cluster each is.';
    return undefined;
  };
  const unexpressed: KafkaInventory['unexpressed'] = [
    ...all.flatMap((row) => {
      const [reason, { name }] = [obstacleOf(row), topicOf(row)];
      return reason ? { name, subject: `Kafka topic ${quote(name || row.address)}`, reason } : [];
    }),
    ...rows
      .filter(({ type }) => staying.test(type))
      .map(({ address }) => ({
        subject: address,
        reason: 'Only topics are imported. Keep it in the old configuration.',
      })),
  ];
  return kafkaDraft({
    topics: all.filter((row) => !obstacleOf(row)).map(topicOf),
    confluent: clusterId !== '' && restEndpoint ? { clusterId, restEndpoint } : undefined,
    unexpressed,
  });
}
