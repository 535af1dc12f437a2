import type { AdoptionIdentity } from '../../config/environment';
import { codes } from '../../diagnostics/codes';
import type { NameRule } from '../../model/names';
import {
  flag,
  listOf,
  oneOf,
  refined,
  reportInvalid,
  shape,
  text,
  withPlaces,
  type PlacedMap,
  type Shape,
} from '../../shapes';
import { sortedUnique } from '../../support/collections';
import { quote } from '../../support/text';

export const topicNames: NameRule = {
  noun: 'Kafka topic',
  illegal: /[^A-Za-z0-9._-]/,
  maxLength: 249,
  alphabet: 'letters, digits, ., _ and -',
  problem: (name) => (name === '.' || name === '..' ? 'is reserved' : undefined),
};

/** The broker's own topics, which an application may read. */
export const internalTopics: ReadonlySet<string> = new Set([
  '__cluster_metadata',
  '__consumer_offsets',
  '__share_group_state',
  '__transaction_state',
]);

export const adoptionIdentityOf = (name: string): AdoptionIdentity => ({ id: `kafka:${name}`, name });

export const defaultPartitions = 1;
export const defaultReplicas = 3;
export const defaultMessageBytes = 1_048_588;

// The provider compares settings as text and waits until they match, so each is written as the broker reports it.

const largestLong = 2n ** 63n - 1n;
const largestInt = 2n ** 31n - 1n;

function exactInteger(written: string): bigint | undefined {
  const [, digits, fraction = '', exponent = '0'] =
    /^([-+]?\d{1,40})(?:\.(\d{1,40}))?(?:e\+?(\d{1,2}))?$/i.exec(written) ?? [];
  if (digits === undefined) return undefined;
  const scaled = BigInt(digits + fraction) * 10n ** BigInt(exponent);
  const divisor = 10n ** BigInt(fraction.length);
  return scaled % divisor === 0n ? scaled / divisor : undefined;
}

function whole(min: bigint, max = largestLong): Shape<string> {
  return shape({ type: ['integer', 'string'] }, (value) => {
    const number = exactInteger(value.text?.trim() ?? '');
    if (number === undefined) return reportInvalid(value, 'a whole number');
    if (number >= min && number <= max) return String(number);
    // JSON tools round the largest long up.
    const hint =
      number > largestLong ? `Write at most ${max}, in quotes if a tool rounds it.` : `Use ${min} to ${max}.`;
    value.report(codes['out-of-range'], value.at, `${quote(value.key)} is ${number}, outside ${min} to ${max}.`, hint);
    return undefined;
  });
}

/** As Java prints a double. */
const ratio = shape({ type: ['number', 'string'] }, (value) => {
  const number = value.text?.trim() ? Number(value.text) : NaN;
  if (!(number >= 0 && number <= 1)) return reportInvalid(value, 'a number from 0 to 1');
  const digits = number === 0 || number >= 0.001 ? String(number) : number.toExponential().toUpperCase();
  return digits.replace(/^\d(?!\.)/, '$&.0');
});

const policy = oneOf('compact', 'delete');
const cleanupPolicy = shape({ anyOf: [{ type: 'array', items: policy.schema }, { type: 'string' }] }, (value) => {
  const policies = listOf(policy).read(value.text === undefined ? value : value.implying(value.text.split(',')));
  if (value.kind === 'list' && value.items().length === 0) return reportInvalid(value, 'delete, compact or both');
  return policies && sortedUnique(policies).join(',');
});

const boolean = refined(flag, String);
const anyValue = refined(listOf(text), (items) => items.join(','));

/** Those of Apache Kafka 4.1, and a few that only older brokers have. Ranges are the widest of any version. */
const apacheSettings = new Map<string, Shape<string>>([
  ['cleanup.policy', cleanupPolicy],
  ['compression.gzip.level', whole(-1n, 9n)],
  ['compression.lz4.level', whole(1n, 17n)],
  ['compression.type', oneOf('producer', 'uncompressed', 'gzip', 'lz4', 'snappy', 'zstd')],
  ['compression.zstd.level', whole(-131072n, 22n)],
  ['delete.retention.ms', whole(0n)],
  ['file.delete.delay.ms', whole(0n)],
  ['flush.messages', whole(1n)],
  ['flush.ms', whole(0n)],
  ['follower.replication.throttled.replicas', anyValue],
  ['index.interval.bytes', whole(0n, largestInt)],
  ['leader.replication.throttled.replicas', anyValue],
  ['local.retention.bytes', whole(-2n)],
  ['local.retention.ms', whole(-2n)],
  ['max.compaction.lag.ms', whole(1n)],
  ['max.message.bytes', whole(0n, largestInt)],
  ['message.downconversion.enable', boolean],
  ['message.format.version', text],
  ['message.timestamp.after.max.ms', whole(0n)],
  ['message.timestamp.before.max.ms', whole(0n)],
  ['message.timestamp.difference.max.ms', whole(0n)],
  ['message.timestamp.type', oneOf('CreateTime', 'LogAppendTime')],
  ['min.cleanable.dirty.ratio', ratio],
  ['min.compaction.lag.ms', whole(0n)],
  ['min.insync.replicas', whole(1n, largestInt)],
  ['preallocate', boolean],
  ['remote.log.copy.disable', boolean],
  ['remote.log.delete.on.disable', boolean],
  ['remote.storage.enable', boolean],
  ['retention.bytes', whole(-1n)],
  ['retention.ms', whole(-1n)],
  ['segment.bytes', whole(14n, largestInt)],
  ['segment.index.bytes', whole(4n, largestInt)],
  ['segment.jitter.ms', whole(0n)],
  ['segment.ms', whole(1n)],
  ['unclean.leader.election.enable', boolean],
]);

export const isSettingName = (name: string): boolean => /^[a-z][\w-]*(\.[\w-]+)*$/i.test(name);

export const apacheSettingNames: ReadonlySet<string> = new Set(apacheSettings.keys());

type Range = readonly [min?: bigint, max?: bigint];

/**
 * The only settings that Confluent's provider changes. Where Confluent Cloud has a narrower range than Apache Kafka, it
 * is the widest of any type of cluster.
 */
export const confluentSettings: ReadonlyMap<string, Range> = new Map<string, Range>([
  ['cleanup.policy', []],
  ['confluent.key.schema.validation', []],
  ['confluent.key.subject.name.strategy', []],
  ['confluent.schema.validation.context.name', []],
  ['confluent.value.schema.validation', []],
  ['confluent.value.subject.name.strategy', []],
  ['delete.retention.ms', [undefined, 60_566_400_000n]],
  ['max.compaction.lag.ms', [21_600_000n]],
  ['max.message.bytes', [undefined, 20_971_520n]],
  ['message.timestamp.after.max.ms', []],
  ['message.timestamp.before.max.ms', []],
  ['message.timestamp.difference.max.ms', []],
  ['message.timestamp.type', []],
  ['min.compaction.lag.ms', []],
  ['min.insync.replicas', [undefined, 2n]],
  ['retention.bytes', []],
  ['retention.ms', []],
  ['segment.bytes', [52_428_800n, 1_073_741_824n]],
  ['segment.ms', [600_000n]],
]);

/** The broker loads a class, whose package the binding's own example leaves out. */
const strategyClass = refined(text, (name) =>
  /^(Topic|Record|TopicRecord)NameStrategy$/.test(name) ? `io.confluent.kafka.serializers.subject.${name}` : name,
);

const knownSettings = new Map<string, Shape<string>>([
  ...apacheSettings,
  ['confluent.key.schema.validation', boolean],
  ['confluent.key.subject.name.strategy', strategyClass],
  ['confluent.value.schema.validation', boolean],
  ['confluent.value.subject.name.strategy', strategyClass],
]);

export const topicConfiguration: Shape<PlacedMap<string>> = shape(
  {
    type: 'object',
    properties: Object.fromEntries(Array.from(knownSettings, ([name, { schema }]) => [name, schema])),
    additionalProperties: anyValue.schema,
  },
  (value) => {
    if (value.kind !== 'map') return reportInvalid(value, 'a mapping of topic settings');
    const children = value.entries().filter(({ key }) => !key.startsWith('x-'));
    const settings = new Map<string, string>();
    for (const child of children) {
      const read = (knownSettings.get(child.key) ?? anyValue).read(child);
      if (read !== undefined) settings.set(child.key, read);
    }
    return withPlaces(settings, value.at, new Map(children.map(({ key, keyAt }) => [key, keyAt])));
  },
);
