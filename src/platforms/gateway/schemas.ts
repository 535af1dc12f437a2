import type { Position } from '../../diagnostics/position';
import { schemaOf } from '../../documents/messages';
import type { Message } from '../../documents/model';
import type { Node } from '../../input/nodes';
import type { Value } from '../../input/value';
import { getOrAdd, groupBy, sortedBy, sortedUnique } from '../../support/collections';

/** One of the alternatives that a JSON Schema allows, as the schemas that all hold for it. */
export type Variant = readonly Value[];

/** Past this much work the rest of a schema is taken to say nothing, which errs towards letting messages in. */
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
      .map((schema) => (schema.has('const') ? [schema.get('const')] : schema.get('enum').items()))
      .filter((values) => values.length > 0 && values.every((value) => value.text !== undefined));
    return lists.sort((left, right) => left.length - right.length)[0]?.map((value) => value.text ?? '');
  });
  return allowed.includes(undefined) ? undefined : sortedUnique(allowed.flatMap((values) => values ?? []));
}

/** A header or a query parameter. */
export interface Parameter {
  readonly location: 'header' | 'query';
  readonly name: string;
  readonly at: Position;
  /** Every request has it. */
  readonly isRequired: boolean;
  /** The one value that it has in every request. */
  readonly constant?: string;
}

/** What the variants say about one parameter. */
interface Mentions {
  readonly written: [spelling: string, at: Position][];
  readonly requiredIn: Set<Variant>;
  readonly constants: Map<Variant, string>;
}

/** The parameters of requests, each kind of which fits all the schemas of one alternative. */
export function parametersOf(
  location: Parameter['location'],
  alternatives: readonly (readonly (Value | undefined)[])[],
): Parameter[] {
  const variants = alternatives.flatMap((schemas) => variantsOf(schemas.flatMap((schema) => schema ?? [])));
  const found = new Map<string, Mentions>();
  const entry = (name: string, at: Position): Mentions => {
    const id = location === 'header' ? name.toLowerCase() : name;
    const known = getOrAdd(found, id, (): Mentions => ({ written: [], requiredIn: new Set(), constants: new Map() }));
    known.written.push([name, at]);
    return known;
  };
  for (const variant of variants) {
    for (const [name, schemas] of propertiesOf(variant)) {
      const { constants } = entry(name, (schemas[0] as Value).keyAt);
      const [only, another] = constantsOf(schemas) ?? [];
      if (only !== undefined && another === undefined) constants.set(variant, only);
    }
    for (const { text, at } of variant.flatMap((schema) => schema.get('required').items()))
      if (text !== undefined) entry(text, at).requiredIn.add(variant);
  }
  return sortedBy(found, ([id]) => id).map(([, { written, requiredIn, constants }]) => {
    const [name, at] = sortedBy(written, ([spelling]) => spelling)[0] as [string, Position];
    const [constant, ...others] = new Set(constants.values());
    const isConstant = constants.size === variants.length && others.length === 0;
    return {
      location,
      name,
      at,
      isRequired: requiredIn.size === variants.length,
      constant: isConstant ? constant : undefined,
    };
  });
}

/** A name that means only itself in a mapping expression, a JSON path and an SQS attribute. */
export const isPlainName = (name: string): boolean => /^[\w-]{1,128}$/.test(name);

export const describeParameter = ({ location, name }: Parameter): string =>
  `${location === 'header' ? 'header' : 'query parameter'} ${JSON.stringify(name.slice(0, 120))}`;

/** Headers that belong to one hop or to the login, and that AWS lets no mapping set. */
const reservedHeaders =
  /^(authorization|connection|content-(encoding|length|location)|cookie|forwarded|host|keep-alive|origin|proxy-.*|sec-websocket-.*|te|trailers?|transfer-encoding|upgrade|user-agent|via|x-amzn?-.*|x-forwarded-.*)$/i;

export const isReserved = ({ location, name }: Parameter): boolean =>
  location === 'header' && reservedHeaders.test(name);
