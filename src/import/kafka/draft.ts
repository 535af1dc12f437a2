import { adoptionIdentityOf, isSettingName } from '../../platforms/kafka/topic-rules';
import { sortedBy } from '../../support/collections';
import type { Json, JsonObject } from '../../support/json';
import { quote } from '../../support/text';
import type { Draft, Item, Unexpressed } from '../draft';
import type { KafkaInventory, KafkaTopic } from './inventory';

/** Those of the brokers, and those that Confluent's components, MSK, Redpanda and Strimzi keep for themselves. */
const internalTopic =
  /^(__(consumer_offsets|transaction_state|share_group_state|cluster_metadata|remote_log_metadata)$|__amazon_msk_|__strimzi|__redpanda|_redpanda\.|_confluent|__confluent|_schemas$)/;

const secretSetting = /password|secret|token|credential|jaas/i;

/** The binding's schema wants numbers for these, and most tools round one that is beyond 2^53. */
const numericFields = ['retention.ms', 'retention.bytes', 'delete.retention.ms'];

const isRounded = (text: string): boolean => /^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text));

function typed(key: string, text: string): Json {
  if (key === 'cleanup.policy') return text.split(',').map((policy) => policy.trim());
  if (text === 'true' || text === 'false') return text === 'true';
  return Number.isFinite(Number(text)) && String(Number(text)) === text && !isRounded(text) ? Number(text) : text;
}

const mappingOf = (entries: readonly (readonly [string, string])[]): JsonObject | undefined =>
  entries.length > 0 ? Object.fromEntries(entries.map(([key, text]) => [key, typed(key, text)])) : undefined;

/** The compiler writes the policies in one order, and the provider would plan a change for another. */
const isRespelt = (key: string, text: string): boolean =>
  key === 'cleanup.policy' && !['compact', 'delete', 'compact,delete'].includes(text);

function reasonAgainst(key: string, text: string): string | undefined {
  const removal = 'Terraform removes it from the topic once that leaves "adopt".';
  if (secretSetting.test(key) || text === 'null')
    return `Its value may be a secret, and was not copied. Unless the brokers set it, ${removal}`;
  if (!isSettingName(key) || (key === 'cleanup.policy' && text === ''))
    return `No binding can say it. Set it with terraformArguments, or ${removal}`;
  return undefined;
}

function itemOf({ name, partitions, replicas, settings, mayInherit, address }: KafkaTopic): Item {
  const all = sortedBy(settings, ([key]) => key);
  const said = all.filter(([key, text]) => !reasonAgainst(key, text));
  const isOverride = ([key, text]: [string, string]): boolean => numericFields.includes(key) && isRounded(text);
  const override = {
    topicConfiguration: mappingOf(said.filter(isOverride)),
    asFound: mappingOf(said.filter(([key, text]) => mayInherit.includes(key) || isRespelt(key, text))),
  };
  const topicConfiguration = mappingOf(said.filter((entry) => !isOverride(entry)));
  const { id } = adoptionIdentityOf(name);
  return {
    id,
    noun: 'Kafka topic',
    name,
    channel: { address: name, bindings: { kafka: { partitions, replicas, topicConfiguration } } },
    settings: {
      adopt: [id],
      overrides: (override.topicConfiguration ?? override.asFound) && { kafkaTopic: { [name]: override } },
    },
    formerAddresses: address === undefined ? [] : [address],
    unexpressed: all.flatMap(([key, text]): Unexpressed | [] => {
      const reason = reasonAgainst(key, text);
      return reason ? { subject: `${key} of Kafka topic ${quote(name)}`, reason } : [];
    }),
  };
}

export function kafkaDraft({ topics, confluent, unexpressed }: KafkaInventory): Draft {
  // A topic that Terraform manages already is someone's choice, whatever its name.
  const isInternal = ({ name, address }: KafkaTopic): boolean => address === undefined && internalTopic.test(name);
  const inOrder = sortedBy(topics, ({ name }) => name);
  return {
    platform: 'kafka',
    items: inOrder.filter((topic) => !isInternal(topic)).map(itemOf),
    settings: confluent && { kafka: { confluent } },
    unexpressed: [
      ...unexpressed,
      ...inOrder.filter(isInternal).map(({ name }) => ({
        name,
        subject: `Kafka topic ${quote(name)}`,
        reason: 'It is internal to the cluster or to one of its components, which manages it.',
      })),
    ],
  };
}
