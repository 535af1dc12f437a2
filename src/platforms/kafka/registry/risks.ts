import type { Finding, ResourceRisks } from '../../../model/risks';
import { avroBreaks } from '../../../schemas/avro';
import { jsonSchemaBreaks } from '../../../schemas/json-schema-breaks';
import type { Json, JsonObject } from '../../../support/json';
import { protobufBreaks } from './protobuf-breaks';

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

export const registryRisks: Record<string, ResourceRisks> = {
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
  confluent_subject_config: { noun: 'compatibility level', replacedBy: ['subject_name'], assess: assessLevel },
};
