import { shrinkage, when, type Finding, type Risk } from '../../../model/risks';
import { groupBy, own, sortedUnique } from '../../../support/collections';
import type { Json, JsonObject } from '../../../support/json';
import { listed } from '../../../support/text';
import { confluentSettings, defaultMessageBytes } from '../topic-rules';

export const compacts = (config: JsonObject): boolean => String(config['cleanup.policy']).includes('compact');

const deletes = (config: JsonObject): boolean => String(config['cleanup.policy'] ?? 'delete').includes('delete');

export const changedSettings = (before: JsonObject, after: JsonObject): string[] =>
  sortedUnique([...Object.keys(before), ...Object.keys(after)]).filter((key) => own(before, key) !== own(after, key));

/** Kafka's own default stands in for the broker's. Where it shows no loss, the broker's still may. */
function assessRetention(before: JsonObject, after: JsonObject): Finding[] {
  const limits = [
    ['retention', 'retention.ms', 604_800_000, 'ms'],
    ['what a partition keeps', 'retention.bytes', -1, 'bytes'],
  ] as const;
  return limits.flatMap(([what, key, fallback, unit]) => {
    const limit = (config: JsonObject): number => {
      const value = Number(config[key] ?? fallback);
      return value < 0 || !deletes(config) ? Infinity : value;
    };
    const found = shrinkage(what, limit(before), limit(after), unit);
    if (found.length > 0 || !deletes(after) || Number(after[key]) < 0) return found;
    return when(
      key in before !== key in after,
      'data-loss',
      key in after
        ? `${key} is set, and the broker's default may be higher`
        : `${key} is left to the broker's default, which may be lower`,
      `compare it with the broker's log.${key}`,
    );
  });
}

function assessCompaction(before: JsonObject, after: JsonObject): Finding[] {
  if (!compacts(before) || !compacts(after))
    return when(compacts(after), 'data-loss', 'compaction drops all but the last message of each key');
  const shrinks = (what: string, key: string, fallback: number): Finding[] =>
    shrinkage(what, Number(before[key] ?? fallback), Number(after[key] ?? fallback), 'ms');
  return [
    ...shrinks('the time before a message may be compacted away', 'min.compaction.lag.ms', 0),
    ...shrinks('the retention of tombstones', 'delete.retention.ms', 86_400_000),
  ];
}

/** The broker holds a sender's timestamp against its own clock, unless it sets the time itself. */
function assessTimestamps(before: JsonObject, after: JsonObject): Finding[] {
  return ['before', 'after', 'difference'].flatMap((side) => {
    const key = `message.timestamp.${side}.max.ms`;
    const bound = (config: JsonObject): number =>
      config['message.timestamp.type'] === 'LogAppendTime' ? Infinity : Number(config[key] ?? Infinity);
    return when(bound(after) < bound(before), 'delivery', `messages outside ${key} of ${bound(after)} are refused`);
  });
}

function assessLimits(before: JsonObject, after: JsonObject): Finding[] {
  const bytes = (config: JsonObject): number => Number(config['max.message.bytes'] ?? defaultMessageBytes);
  const goes = (key: string, value: string): boolean => before[key] === value && after[key] !== value;
  const turnsOn = (key: string): boolean => after[key] === 'true' && before[key] !== 'true';
  return [
    ...when(
      bytes(after) < bytes(before),
      'delivery',
      `messages over ${bytes(after)} bytes are refused, where the limit was ${bytes(before)}`,
    ),
    ...when(goes('remote.storage.enable', 'true'), 'data-loss', 'the messages in remote storage are deleted'),
    ...when(
      turnsOn('unclean.leader.election.enable'),
      'data-loss',
      'a replica that lacks messages may become the leader',
    ),
    ...when(
      goes('message.timestamp.type', 'LogAppendTime') && deletes(after),
      'data-loss',
      "retention counts from the sender's timestamp, so a message with an old one is deleted early",
      'check which timestamps the senders set',
    ),
    ...['key', 'value'].flatMap((part) =>
      when(
        turnsOn(`confluent.${part}.schema.validation`),
        'schema',
        `the broker refuses a ${part} without a registered schema from now on`,
      ),
    ),
  ];
}

/** The settings that a rule rates, here or with the replicas, and the worst that each can do. */
const rated: readonly (readonly [RegExp, Risk])[] = [
  [/^(cleanup\.policy|retention\.(ms|bytes)|delete\.retention\.ms|min\.compaction\.lag\.ms)$/, 'data-loss'],
  [
    /^(min\.insync\.replicas|unclean\.leader\.election\.enable|remote\.storage\.enable|message\.timestamp\.type)$/,
    'data-loss',
  ],
  [/^(max\.message\.bytes|message\.timestamp\.(before|after|difference)\.max\.ms)$/, 'delivery'],
  [/^confluent\.(key|value)\.schema\.validation$/, 'schema'],
];

/** What these do depends on the clients. */
const doubtful: readonly (readonly [RegExp, Risk])[] = [
  [/^message\.(format\.version|downconversion\.enable)$/, 'delivery'],
  [/^confluent\.((key|value)\.subject\.name\.strategy|schema\.validation\.context\.name)$/, 'schema'],
];

/** They say how and when the broker stores and cleans up, and not what it keeps or takes. */
const harmless =
  /^((compression|segment|flush|index|file|local\.retention|remote\.log|(leader|follower)\.replication)\..+|preallocate|min\.cleanable\.dirty\.ratio|max\.compaction\.lag\.ms)$/;

function worstOf(key: string, value: Json | undefined): Risk {
  const keepsAll = key.startsWith('retention.') && Number(value) < 0;
  if (keepsAll || harmless.test(key)) return 'safe';
  return [...rated, ...doubtful].find(([pattern]) => pattern.test(key))?.[1] ?? 'data-loss';
}

/** One finding for each risk that these settings could have. */
export function possibleRisks(
  keys: readonly string[],
  config: JsonObject,
  reason: (names: string) => string,
  uncertain: string,
): Finding[] {
  return [...groupBy(keys, (key) => worstOf(key, own(config, key)))].flatMap(([risk, names]) =>
    when(risk !== 'safe', risk, reason(listed(names, 'and')), uncertain),
  );
}

export function assessSettings(before: JsonObject, after: JsonObject): Finding[] {
  const unrated = changedSettings(before, after).filter((key) => !rated.some(([pattern]) => pattern.test(key)));
  return [
    ...[assessRetention, assessCompaction, assessTimestamps, assessLimits].flatMap((assess) => assess(before, after)),
    ...possibleRisks(
      unrated,
      after,
      (names) => `what a change of ${names} does depends on the brokers and clients`,
      "the broker's documentation tells what it does",
    ),
  ];
}

export function assessReadOnlySettings(before: JsonObject, after: JsonObject): Finding[] {
  return changedSettings(before, after).flatMap((key) =>
    when(!confluentSettings.has(key), 'schema', `Confluent Cloud refuses to change ${key}`),
  );
}
