import type { Value } from '../input/value';
import { stableJson, type Json } from '../support/json';
import { isAvro } from './avro';
import { isJsonSchema } from './json-schema';
import type { Payload } from './payload';

export const isInJsonSchema = (payload: Payload): boolean => isJsonSchema(payload.format) && !isAvro(payload);

function typeOf(value: Json): string {
  if (typeof value === 'number') return Number.isInteger(value) ? 'integer' : 'number';
  return value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
}

export const fitsType = (type: string, allowed: readonly string[]): boolean =>
  allowed.includes(type) || (type === 'integer' && allowed.includes('number'));

const boundHolds = {
  minimum: (value: number, limit: number) => value >= limit,
  maximum: (value: number, limit: number) => value <= limit,
  exclusiveMinimum: (value: number, limit: number) => value > limit,
  exclusiveMaximum: (value: number, limit: number) => value < limit,
};

interface Bound {
  readonly limit: number;
  readonly holds: (value: number, limit: number) => boolean;
}

const mostBranches = 64;
const deepest = 16;

/** One way to satisfy a JSON Schema: all of its parts hold. With no parts it allows anything. */
export class Branch {
  /** Absent unless `enum` or `const` lists them. */
  readonly values?: readonly Json[];
  /** Absent if any type will do. */
  readonly types?: readonly string[];
  private listed?: ReadonlySet<string>;
  private knownBounds?: readonly Bound[];

  constructor(readonly parts: readonly Value[]) {
    this.values = this.listedValues();
    this.types = this.listedTypes() ?? (this.values && [...new Set(this.values.map(typeOf))]);
  }

  keyword(name: string): Value[] {
    return this.parts.filter((part) => part.has(name)).map((part) => part.get(name));
  }

  private listedTypes(): string[] | undefined {
    const lists = this.parts
      .filter((part) => part.has('type'))
      .map((part) => {
        const type = part.get('type');
        const names = (type.kind === 'list' ? type.items() : [type]).map((item) => item.text ?? 'null');
        return part.get('nullable').text === 'true' ? [...names, 'null'] : names;
      });
    if (lists.length === 0) return undefined;
    return [...new Set(lists.flat())].filter((type) => lists.every((list) => fitsType(type, list)));
  }

  private listedValues(): Json[] | undefined {
    const [first, ...rest] = [
      ...this.keyword('const').map((value) => [value]),
      ...this.keyword('enum').flatMap((list) => (list.kind === 'list' ? [list.items()] : [])),
    ].map((list) => list.map((item) => item.toJson() ?? null));
    const others = rest.map((list) => new Set(list.map((value) => stableJson(value))));
    return first?.filter((value) => others.every((other) => other.has(stableJson(value))));
  }

  get bounds(): readonly Bound[] {
    return (this.knownBounds ??= Object.entries(boundHolds).flatMap(([name, holds]) =>
      this.keyword(name).flatMap(({ text }) => (Number.isFinite(Number(text)) ? { limit: Number(text), holds } : [])),
    ));
  }

  /** By its listed values, types and bounds alone. */
  allows(value: Json): boolean {
    if (this.values) return (this.listed ??= new Set(this.values.map((one) => stableJson(one)))).has(stableJson(value));
    if (this.types && !fitsType(typeOf(value), this.types)) return false;
    return typeof value !== 'number' || this.bounds.every(({ limit, holds }) => holds(value, limit));
  }

  get required(): string[] {
    return [...new Set(this.keyword('required').flatMap((list) => list.items().flatMap(({ text }) => text ?? [])))];
  }

  get fields(): string[] {
    return [...new Set(this.keyword('properties').flatMap((properties) => properties.entries().map(({ key }) => key)))];
  }

  /** The schemas that the field must satisfy. */
  field(name: string): Value[] {
    return this.keyword('properties').flatMap((properties) => (properties.has(name) ? properties.get(name) : []));
  }

  /** Patterns from a document are never run, so a schema that has any is taken to allow every name. */
  forbids(name: string): boolean {
    if (this.field(name).some(({ text }) => text === 'false')) return true;
    if (this.field(name).length > 0 || this.keyword('patternProperties').length > 0) return false;
    return [...this.keyword('additionalProperties'), ...this.keyword('unevaluatedProperties')].some(
      ({ text }) => text === 'false',
    );
  }
}

/** The schemas together, with `allOf`, `oneOf` and `anyOf` multiplied out. Nothing if they are broken or too many. */
export function branchesOf(schemas: readonly Value[]): Branch[] | undefined {
  let steps = 0;
  const combine = (all: readonly (Value[][] | undefined)[]): Value[][] | undefined =>
    all.reduce(
      (left, right) =>
        left && right && left.length * right.length <= mostBranches
          ? left.flatMap((earlier) => right.map((later) => [...earlier, ...later]))
          : undefined,
      [[]],
    );
  const expand = (schema: Value, depth: number): Value[][] | undefined => {
    if (schema.isBroken || depth > deepest || ++steps > mostBranches * deepest) return undefined;
    if (schema.kind !== 'map') return [[]];
    const inner = (keyword: string): (Value[][] | undefined)[] =>
      schema.has(keyword) ? schema.get(keyword).items().map((item) => expand(item, depth + 1)) : [];
    const choices = [inner('oneOf'), inner('anyOf')]
      .filter(({ length }) => length > 0)
      .map((options) => (options.includes(undefined) ? undefined : (options as Value[][][]).flat()));
    return combine([[[schema]], ...inner('allOf'), ...choices]);
  };
  return combine(schemas.map((schema) => expand(schema, 0)))?.map((parts) => new Branch(parts));
}
