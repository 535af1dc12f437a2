import { when, type Finding } from '../../../model/risks';
import type { Rule } from '../../../model/verdicts';
import { avroBreaks } from '../../../schemas/avro';
import { jsonSchemaBreaks } from '../../../schemas/json-schema-breaks';
import { protobufBreaks } from '../../../schemas/protobuf-breaks';
import type { Json, JsonObject } from '../../../support/json';

type Direction = 'backward' | 'forward';
type Breaks = Partial<Record<Direction, string>>;

export function breaksOf(type: Json | undefined, before: string, after: string, asRegistry = false): Breaks {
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

const usualLevel = 'BACKWARD';

/** Both providers hold a schema against the level that is in force before the apply. */
function assessSchema(
  typeKey: string,
  before: JsonObject,
  after: JsonObject,
  level?: Json,
  newLevel?: Json,
): Finding[] {
  const [was, is, type] = [before.schema, after.schema, after[typeKey]];
  if (before[typeKey] !== type)
    return [{ risk: 'schema', reason: `the format changes from ${String(before[typeKey])} to ${String(type)}` }];
  if (typeof was !== 'string' || typeof is !== 'string' || was === is) return [];
  const refusals = breaksOf(type, was, is, true);
  const refusedUnder = (name: Json): Direction | undefined =>
    directionsOf(name).find((direction) => refusals[direction] !== undefined);
  const refused = refusedUnder(level || usualLevel);
  if (refused) {
    const verdict = level
      ? `the registry refuses this under ${String(level)}`
      : `a registry at its default of ${usualLevel} refuses this`;
    const remedy =
      newLevel && !refusedUnder(newLevel)
        ? `; it takes two applies, of which the first only sets ${String(newLevel)}`
        : '';
    return [{ risk: 'schema', reason: `${verdict}, as ${consequences[refused]}: ${refusals[refused]}${remedy}` }];
  }
  // What the registry lets through can still stop consumers.
  const breaks = breaksOf(type, was, is);
  const broken = (['forward', 'backward'] as const).find(
    (direction) => breaks[direction] !== undefined && (direction === 'forward' || level === 'NONE'),
  );
  return broken ? [{ risk: 'schema', reason: `${consequences[broken]}: ${breaks[broken]}` }] : [];
}

export const assessRegisteredSchema: Rule = (before, after) =>
  assessSchema('schema_type', before, after, before.compatibility_level, after.compatibility_level);

/** The level is another resource, which the apply sets first. So a schema that the plan does not check has the new one. */
export const assessConfluentSchema: Rule = (before, after, around) => {
  const config = around.sibling('confluent_subject_config');
  const [was, is] = [config?.before?.compatibility_level, config?.after?.compatibility_level];
  return assessSchema('format', before, after, after.skip_validation_during_plan ? is : was, is);
};

/** A level that is not given may have been as strict as FULL, and may become the usual one. */
export function assessLevel(was: Json | undefined, is: Json | undefined): Finding[] {
  if (!was && !is) return [];
  const [from, to] = [String(was || 'FULL'), String(is || usualLevel)];
  const dropped = directionsOf(from).find((direction) => !directionsOf(to).includes(direction));
  const uncertain = was && is ? undefined : 'look up the level that the registry has for the subject';
  if (dropped)
    return when(
      true,
      'schema',
      `under ${to} the registry accepts changes after which ${consequences[dropped]}`,
      uncertain,
    );
  const forgetsHistory = from.endsWith('_TRANSITIVE') && !to.endsWith('_TRANSITIVE');
  return when(
    forgetsHistory,
    'schema',
    `under ${to} the registry holds a schema against the latest version only`,
    uncertain,
  );
}

export const assessHardDeletion = ({ hard_delete: isForGood }: JsonObject): Finding[] =>
  when(
    isForGood,
    'data-loss',
    'its schemas are deleted for good, so the messages that were written with them cannot be read',
  );
