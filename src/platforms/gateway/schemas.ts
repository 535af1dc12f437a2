import type { Message } from '../../documents/model';
import type { Node } from '../../input/nodes';
import type { Value } from '../../input/value';
import { listedValues, schemaOf } from '../../schemas/payload';
import { groupBy, sortedUnique } from '../../support/collections';

/** One of the alternatives that a JSON Schema allows, as the schemas that all hold for it. */
export type Variant = readonly Value[];

/** After this many steps the rest of a schema is ignored, which errs towards letting messages in. */
const effort = 2000;

/** The alternatives of what must fit all of these schemas. */
export function variantsOf(schemas: readonly Value[]): Variant[] {
  const ancestors = new Set<Node | undefined>();
  let steps = 0;
  const product = (factors: readonly Variant[][]): Variant[] =>
    factors.reduce(
      (left, right) =>
        left.length * right.length > effort ? left : left.flatMap((one) => right.map((other) => [...one, ...other])),
      [[]],
    );
  const expand = (schema: Value): Variant[] => {
    if (schema.kind !== 'map' || ancestors.has(schema.node) || ancestors.size > 32 || ++steps > effort) return [[]];
    ancestors.add(schema.node);
    const choices = ['oneOf', 'anyOf'].map((key) => schema.get(key).items().flatMap(expand));
    const parts = schema.get('allOf').items().map(expand);
    ancestors.delete(schema.node);
    return product([[[schema]], ...parts, ...choices.filter((choice) => choice.length > 0)]);
  };
  return product(schemas.map(expand));
}

/** A message's payload or headers, unless they are in another format than JSON Schema. */
export function jsonSchemaOf(message: Message, part: 'payload' | 'headers'): Value[] {
  const { schema, format } = schemaOf(message.source.lenient(), part);
  return format === undefined || /asyncapi|openapi|application\/schema/.test(format) ? [schema] : [];
}

export const propertiesOf = (variant: Variant): Map<string, Value[]> =>
  groupBy(
    variant.flatMap((schema) => schema.get('properties').entries()),
    ({ key }) => key,
  );

/** The only values that these schemas allow together, or nothing if they do not list them. */
export function constantsOf(schemas: readonly Value[]): string[] | undefined {
  const allowed = variantsOf(schemas).map((variant) => {
    const lists = variant
      .map(listedValues)
      .filter((values) => values.length > 0 && values.every((value) => value.text !== undefined));
    return lists.sort((left, right) => left.length - right.length)[0]?.map((value) => value.text ?? '');
  });
  return allowed.includes(undefined) ? undefined : sortedUnique(allowed.flatMap((values) => values ?? []));
}
