import { shrinkage, when, type Finding, type Grant, type ResourceRisks } from '../../model/risks';
import { avroBreaks } from '../../schemas/avro';
import { jsonSchemaBreaks } from '../../schemas/json-schema-breaks';
import { protobufBreaks } from '../../schemas/protobuf-breaks';
import { own, sortedUnique } from '../../support/collections';
import { isJsonObject, type Json, type JsonObject } from '../../support/json';
import { isAnyone } from './bindings';
import { confluentSettings, defaultMessageBytes } from './topic-rules';

/** Of the expression that an adopted topic has, the part that the documents give. */
function adoptedPart(value: Json | undefined): Json | undefined {
  const operands = typeof value === 'string' ? /^\$\{(?:max|merge)\((.*)\)\}$/s.exec(value)?.[1] : undefined;
  return operands === undefined ? undefined : (JSON.parse(`[${operands}]`) as Json[])[1];
}

const documented = (value: Json | undefined): Json | undefined => adoptedPart(value) ?? value;

function configOf(args: JsonObject): JsonObject {
  const config = documented(args.config);
  return isJsonObject(config) ? config : {};
}

/** Kafka's own defaults stand in for the broker's. */
function assessRetention(before: JsonObject, after: JsonObject): Finding[] {
  const policies = (config: JsonObject): string => String(config['cleanup.policy'] ?? 'delete');
  const limit = (config: JsonObject, key: string, fallback: number): number => {
    const value = Number(config[key] ?? fallback);
    return value < 0 || !policies(config).includes('delete') ? Infinity : value;
  };
  const week = 604_800_000;
  return [
    ...shrinkage('retention', limit(before, 'retention.ms', week), limit(after, 'retention.ms', week), 'ms'),
    ...shrinkage(
      'what a partition keeps',
      limit(before, 'retention.bytes', -1),
      limit(after, 'retention.bytes', -1),
      'bytes',
    ),
  ];
}

function assessCompaction(before: JsonObject, after: JsonObject): Finding[] {
  const compacts = (config: JsonObject): boolean => String(config['cleanup.policy']).includes('compact');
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

function assessConfig(before: JsonObject, after: JsonObject): Finding[] {
  const findings = [assessRetention, assessCompaction, assessTimestamps].flatMap((assess) => assess(before, after));
  const turnsOn = (key: string): boolean => after[key] === 'true' && before[key] !== 'true';
  const [was, is] = [before, after].map((config) => Number(config['max.message.bytes'] ?? defaultMessageBytes)) as [
    number,
    number,
  ];
  if (is < was)
    findings.push({ risk: 'delivery', reason: `messages over ${is} bytes are refused, where the limit was ${was}` });
  if (before['remote.storage.enable'] === 'true' && after['remote.storage.enable'] !== 'true')
    findings.push({ risk: 'data-loss', reason: 'the messages in remote storage are deleted' });
  if (turnsOn('unclean.leader.election.enable'))
    findings.push({ risk: 'data-loss', reason: 'a replica that lacks messages may become the leader' });
  for (const part of ['key', 'value'].filter((name) => turnsOn(`confluent.${name}.schema.validation`)))
    findings.push({ risk: 'schema', reason: `the broker refuses a ${part} without a registered schema from now on` });
  return findings;
}

function assessFixedSettings(before: JsonObject, after: JsonObject): Finding[] {
  return sortedUnique([...Object.keys(before), ...Object.keys(after)])
    .filter((key) => own(before, key) !== own(after, key) && !confluentSettings.has(key))
    .map((key) => ({ risk: 'schema', reason: `Confluent Cloud refuses to change ${key}` }));
}

function topicRisks(name: string, partitions: string, assessMore?: typeof assessConfig): ResourceRisks {
  const countOf = (args: JsonObject): number => Number(documented(args[partitions]));
  const isAdopted = (args: JsonObject): boolean => adoptedPart(args[partitions]) !== undefined;
  return {
    noun: 'Kafka topic',
    replacedBy: (before, after) => [
      ...(before[name] === after[name] ? [] : [name]),
      ...(countOf(after) < countOf(before) && !isAdopted(after) ? [partitions] : []),
    ],
    holdsMessages: () => true,
    carriesMessages: true,
    assess(before, after) {
      const was = configOf(before);
      const is = isAdopted(after) ? { ...was, ...configOf(after) } : configOf(after);
      const findings = [...assessConfig(was, is), ...(assessMore?.(was, is) ?? [])];
      if (countOf(after) > countOf(before))
        findings.push({
          risk: 'safe',
          reason: 'keys map to other partitions, so their order is not kept across the change',
        });
      if (isAdopted(before) && !isAdopted(after)) {
        const reason =
          'adoption ends, so partitions and settings that the topic has and the documents lack are taken away';
        findings.push({ risk: 'data-loss', reason });
      }
      return findings;
    },
  };
}

/** The two providers spell the same values in different letter case. */
function aclRisks(principal: string, operation: string, permission: string, pattern: string): ResourceRisks {
  const word = (value: Json | undefined): string => String(value).toLowerCase().replace(/_?id$/, ' id');
  return {
    noun: 'Kafka ACL',
    replacedBy: 'any',
    grants: (args): Grant[] => [
      {
        who: String(args[principal]),
        action: word(args[operation]),
        on: `${word(args.resource_type)} ${String(args.resource_name)}${word(args[pattern]) === 'prefixed' ? '*' : ''}`,
        isDeny: word(args[permission]) === 'deny',
        isPublic: isAnyone(String(args[principal])),
      },
    ],
  };
}

type Direction = 'backward' | 'forward';
type Breaks = Partial<Record<Direction, string>>;

function breaksOf(type: Json | undefined, before: string, after: string, asRegistry: boolean): Breaks {
  if (type === 'JSON') return jsonSchemaBreaks(before, after, { asRegistry });
  return type === 'PROTOBUF' ? protobufBreaks(before, after) : avroBreaks(before, after);
}

function directionsOf(level: Json | undefined): Direction[] {
  const name = String(level);
  return (['backward', 'forward'] as const).filter(
    (direction) => name.startsWith('FULL') || name.startsWith(direction.toUpperCase()),
  );
}

const consequences: Record<Direction, string> = {
  backward: 'the new schema cannot read existing messages',
  forward: 'consumers with the old schema cannot read new messages',
};

/** Without a `level`, the registry's is taken to be its usual one. */
function assessSchema(typeKey: string, before: JsonObject, after: JsonObject, level?: Json): Finding[] {
  const [was, is, type] = [before.schema, after.schema, after[typeKey]];
  if (before[typeKey] !== type)
    return [{ risk: 'schema', reason: `the format changes from ${String(before[typeKey])} to ${String(type)}` }];
  if (typeof was !== 'string' || typeof is !== 'string' || was === is) return [];
  const enforced = directionsOf(level ?? 'BACKWARD');
  const refusals = breaksOf(type, was, is, true);
  const refused = enforced.find((direction) => refusals[direction] !== undefined);
  if (refused) {
    const verdict = level
      ? `the registry refuses this under ${String(level)}`
      : 'a registry at its default of BACKWARD refuses this';
    return [{ risk: 'schema', reason: `${verdict}, as ${consequences[refused]}: ${refusals[refused]}` }];
  }
  // What the registry lets through can still stop consumers.
  const breaks = breaksOf(type, was, is, false);
  const broken = (['forward', 'backward'] as const).find(
    (direction) => breaks[direction] !== undefined && (direction === 'forward' || enforced.length === 0),
  );
  return broken ? [{ risk: 'schema', reason: `${consequences[broken]}: ${breaks[broken]}` }] : [];
}

function assessLevel(before: JsonObject, after: JsonObject): Finding[] {
  const [was, is] = [before.compatibility_level, after.compatibility_level];
  if (!was || !is) return [];
  const dropped = directionsOf(was).find((direction) => !directionsOf(is).includes(direction));
  return dropped
    ? [
        {
          risk: 'schema',
          reason: `under ${String(is)} the registry accepts changes after which ${consequences[dropped]}`,
        },
      ]
    : [];
}

export const kafkaRisks: Record<string, ResourceRisks> = {
  kafka_topic: topicRisks('name', 'partitions'),
  kafka_acl: aclRisks('acl_principal', 'acl_operation', 'acl_permission_type', 'resource_pattern_type_filter'),
  confluent_kafka_topic: topicRisks('topic_name', 'partitions_count', assessFixedSettings),
  confluent_kafka_acl: aclRisks('principal', 'operation', 'permission', 'pattern_type'),
  schemaregistry_schema: {
    noun: 'schema subject',
    replacedBy: ['subject', 'schema_type'],
    // The provider registers the schema before it sets the level, so the old level decides.
    assess: (before, after) => [
      ...assessSchema('schema_type', before, after, before.compatibility_level),
      ...assessLevel(before, after),
    ],
  },
  confluent_schema: {
    noun: 'schema subject',
    replacedBy: ['subject_name', 'format'],
    assess: (before, after) => assessSchema('format', before, after),
  },
  confluent_role_binding: {
    noun: 'role binding',
    replacedBy: ['principal', 'role_name', 'crn_pattern'],
    grants: ({ principal, role_name: role, crn_pattern: crn }) => [
      {
        who: String(principal),
        action: String(role),
        on: String(crn).replace(/^.*\/schema-registry=(.*)\/subject=(.*)/s, 'subject $2 in $1'),
      },
    ],
  },
  confluent_subject_config: { noun: 'compatibility level', replacedBy: ['subject_name'], assess: assessLevel },
};
