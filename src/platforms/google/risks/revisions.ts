import type { Enum, Field, Type } from 'protobufjs';
import { avroBreaks } from '../../../schemas/avro';
import { definitionsIn, parseProtobuf, protobufjs } from '../../../schemas/protobuf';
import { stableJson } from '../../../support/json';

const isOptional = (field: Field): boolean => !field.repeated && !field.map && !field.required;

function signatureOf(field: Field): string {
  // The field of a proto3 `optional` is in a oneof of its own.
  const oneof = field.options?.proto3_optional ? undefined : field.partOf?.name;
  const { name, repeated, required, keyType } = field as Field & { keyType?: string };
  return stableJson([name, field.resolvedType?.fullName ?? field.type, repeated, required, keyType, oneof]);
}

function changesOfMessage(before: Type, after: Type): string[] {
  const [was, is] = [before.fieldsById, after.fieldsById];
  return [...new Set([...before.fieldsArray, ...after.fieldsArray].map(({ id }) => id))].flatMap((id) => {
    const [old, now] = [was[id], is[id]];
    if (old && now) return signatureOf(old) === signatureOf(now) ? [] : `field ${before.name}.${old.name} changes`;
    const field = (old ?? now) as Field;
    return isOptional(field)
      ? []
      : `field ${before.name}.${field.name} is ${old ? 'removed' : 'added'}, and is not optional`;
  });
}

/** Pub/Sub lets a revision add and remove optional fields, and nothing else. */
function protobufRefusals(before: string, after: string): string[] {
  const { Enum: AnyEnum, Type: AnyType } = protobufjs();
  const [was, is] = [before, after].map((text) =>
    definitionsIn(parseProtobuf(text).root).filter(
      (found): found is Type | Enum => found instanceof AnyType || found instanceof AnyEnum,
    ),
  ) as [(Type | Enum)[], (Type | Enum)[]];
  if (was[0]?.fullName !== is[0]?.fullName) return ['the top-level message is renamed'];
  const byName = new Map(is.map((definition) => [definition.fullName, definition]));
  return was.flatMap((old) => {
    const now = byName.get(old.fullName);
    if (old instanceof AnyType && now instanceof AnyType) return changesOfMessage(old, now);
    const isChanged =
      old instanceof AnyEnum &&
      now instanceof AnyEnum &&
      stableJson({ ...old.values }) !== stableJson({ ...now.values });
    return isChanged ? `the values of enum ${old.name} change` : [];
  });
}

/** Why Pub/Sub would refuse one definition as the next revision of another. The plan shows none of these. */
export function revisionRefusals(type: unknown, before: string, after: string): string[] {
  if (before === after) return [];
  if (type === 'AVRO') {
    const { backward, forward } = avroBreaks(before, after);
    return [
      ...(backward ? [`the new definition cannot read old messages (${backward})`] : []),
      ...(forward ? [`the old definition cannot read new messages (${forward})`] : []),
    ];
  }
  try {
    return protobufRefusals(before, after);
  } catch (error) {
    return [`the definitions cannot be compared (${(error as Error).message})`];
  }
}
