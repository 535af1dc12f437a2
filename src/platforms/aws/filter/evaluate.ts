import { BlockList, isIP } from 'node:net';
import type { FieldTest, Filter, TracedMessage } from '../../../flow/graph';
import { isDefined, own } from '../../../support/collections';
import { isJsonObject, stableJson, type Json, type JsonObject } from '../../../support/json';
import { matchesWildcard } from '../../../support/text';
import type { FilterScope } from './read';

/** A field that must meet one of the conditions. */
interface Clause {
  readonly path: readonly string[];
  readonly conditions: readonly Json[];
}

const asList = (value: Json | undefined): readonly Json[] =>
  Array.isArray(value) ? (value as Json[]) : value === undefined ? [] : [value];

/** Far above the 150 combinations that SNS allows. */
const mostAlternatives = 1000;

/** The policy as alternatives, in one of which every clause must hold. */
function alternativesOf(policy: JsonObject, path: readonly string[] = []): Clause[][] {
  let alternatives: Clause[][] = [[]];
  for (const [key, value] of Object.entries(policy)) {
    const choices =
      key === '$or'
        ? asList(value)
            .filter(isJsonObject)
            .flatMap((branch) => alternativesOf(branch, path))
        : isJsonObject(value)
          ? alternativesOf(value, [...path, key])
          : [[{ path: [...path, key], conditions: asList(value) }]];
    alternatives = alternatives
      .flatMap((earlier) => choices.map((choice) => [...earlier, ...choice]))
      .slice(0, mostAlternatives);
  }
  return alternatives;
}

function isInRange(value: number, bounds: readonly Json[]): boolean {
  const [sign, bound, ...rest] = bounds;
  if (typeof bound !== 'number' || typeof sign !== 'string') return true;
  const holds =
    (sign.includes('=') && value === bound) ||
    (sign.includes('<') && value < bound) ||
    (sign.includes('>') && value > bound);
  return holds && isInRange(value, rest);
}

function isInSubnet(address: string, cidr: string): boolean {
  const [network = '', bits] = cidr.split('/');
  if (isIP(address) === 0 || isIP(address) !== isIP(network)) return false;
  if (!/^\d+$/.test(bits ?? '') || Number(bits) > (isIP(network) === 4 ? 32 : 128)) return false;
  const family = isIP(network) === 4 ? 'ipv4' : 'ipv6';
  const subnet = new BlockList();
  subnet.addSubnet(network, Number(bits), family);
  return subnet.check(address, family);
}

/** Whether one value that is present meets one condition. */
function meets(value: Json, condition: Json): boolean {
  if (!isJsonObject(condition)) return value === condition;
  const [operator, operand = null] = Object.entries(condition)[0] ?? [];
  if (operator === 'exists') return operand === true && !isJsonObject(value);
  if (operator === 'anything-but')
    return !isJsonObject(value) && !asList(operand).some((unwanted) => meets(value, unwanted));
  if (operator === 'numeric') return typeof value === 'number' && isInRange(value, asList(operand));
  if (typeof value !== 'string' || typeof operand !== 'string') return false;
  if (operator === 'prefix') return value.startsWith(operand);
  if (operator === 'suffix') return value.endsWith(operand);
  if (operator === 'equals-ignore-case') return value.toLowerCase() === operand.toLowerCase();
  if (operator === 'wildcard') return matchesWildcard(operand, value);
  return operator === 'cidr' && isInSubnet(value, operand);
}

/** The values at a path. A list on the way, or at the end, stands for each of its items. */
function valuesAt(value: Json | undefined, [key, ...rest]: readonly string[]): Json[] {
  if (Array.isArray(value))
    return (value as Json[]).flatMap((item) => valuesAt(item, key === undefined ? [] : [key, ...rest]));
  if (key === undefined) return value === undefined ? [] : [value];
  return isJsonObject(value) ? valuesAt(own(value, key), rest) : [];
}

const allowsAbsence = ({ conditions }: Clause): boolean =>
  conditions.some((condition) => isJsonObject(condition) && condition.exists === false);

function failureOf(clause: Clause, fields: JsonObject): string | undefined {
  const values = valuesAt(fields, clause.path);
  // SNS lets `exists: false` pass only a message that has some field.
  const passes =
    values.length === 0
      ? allowsAbsence(clause) && Object.keys(fields).length > 0
      : values.some((value) => clause.conditions.some((condition) => meets(value, condition)));
  if (passes) return undefined;
  const found = values.length === 0 ? 'is missing' : `is ${stableJson(values.length === 1 ? values[0] : values)}`;
  return `${clause.path.join('.')} ${found}, and the filter wants ${stableJson(clause.conditions)}`;
}

/** Whether every value that meets `narrow` surely meets `wide`. */
function implies(narrow: Json, wide: Json): boolean {
  if (!isJsonObject(narrow)) return meets(narrow, wide);
  if (!isJsonObject(wide)) return false;
  if (stableJson(narrow) === stableJson(wide) || (wide.exists === true && narrow.exists === undefined)) return true;
  if (typeof narrow.prefix === 'string' && wide.prefix !== undefined) return meets(narrow.prefix, wide);
  if (typeof narrow.suffix === 'string' && wide.suffix !== undefined) return meets(narrow.suffix, wide);
  const [spared, refused] = [narrow['anything-but'], wide['anything-but']];
  if (spared !== undefined && refused !== undefined)
    return asList(refused).every((value) => asList(spared).some((other) => implies(value, other)));
  if (narrow.numeric === undefined || wide.numeric === undefined) return false;
  // A range lies in another if no point at, beside or far from their bounds tells them apart.
  const bounds = [...asList(narrow.numeric), ...asList(wide.numeric)].filter((bound) => typeof bound === 'number');
  const points = [-2e9, 2e9, ...bounds.flatMap((bound) => [bound - 1e-6, bound, bound + 1e-6])];
  return points.every((point) => !meets(point, narrow) || meets(point, wide));
}

const clauseImplies = (narrow: Clause, wide: Clause): boolean =>
  stableJson(narrow.path) === stableJson(wide.path) &&
  narrow.conditions.every((condition) => wide.conditions.some((other) => implies(condition, other)));

/** The JSON types that can meet one of the conditions. Nothing if any can. */
function typesFor(conditions: readonly Json[]): string[] | undefined {
  const types = conditions.map((condition) => {
    if (!isJsonObject(condition)) return condition === null ? 'null' : typeof condition;
    if (condition.numeric !== undefined) return 'number';
    return condition.exists === undefined && condition['anything-but'] === undefined ? 'string' : undefined;
  });
  return types.every(isDefined) ? types : undefined;
}

function samplesFor(condition: Json): Json[] {
  if (!isJsonObject(condition)) return [condition];
  const [operator, operand = null] = Object.entries(condition)[0] ?? [];
  if (operator === 'anything-but') return asList(operand).flatMap(samplesFor);
  if (operator === 'numeric') return asList(operand).filter((bound) => typeof bound === 'number');
  if (typeof operand !== 'string') return [];
  if (operator === 'cidr') return operand.split('/', 1);
  if (operator === 'wildcard') return [operand.replaceAll('*', ''), operand.replaceAll('*', '…')];
  if (operator === 'equals-ignore-case') return [operand, operand.toLowerCase(), operand.toUpperCase()];
  return [operand, operator === 'prefix' ? `${operand}…` : `…${operand}`];
}

const roughOperators = ['suffix', 'wildcard', 'cidr', 'equals-ignore-case'];

const isRough = (condition: Json): boolean =>
  isJsonObject(condition) &&
  (roughOperators.some((operator) => operator in condition) || asList(condition['anything-but']).some(isRough));

/** Evaluates a filter policy that is in the form that SNS takes. */
export class SnsFilter implements Filter {
  readonly text: string;
  private readonly alternatives: readonly Clause[][];

  constructor(
    policy: JsonObject,
    private readonly scope: FilterScope,
  ) {
    this.text = `${scope === 'MessageBody' ? 'body ' : ''}${stableJson(policy)}`;
    this.alternatives = alternativesOf(policy);
  }

  stops({ attributes, body }: TracedMessage): string | undefined {
    const fields = this.scope === 'MessageBody' ? body : Object.fromEntries(attributes);
    if (!isJsonObject(fields)) return 'the filter reads the body, which is not a JSON object';
    const failures = this.alternatives.map((clauses) =>
      clauses.map((clause) => failureOf(clause, fields)).find(Boolean),
    );
    return failures.includes(undefined) ? undefined : [...new Set(failures)].join('; or ');
  }

  covers(other: Filter): boolean {
    if (!(other instanceof SnsFilter) || other.scope !== this.scope) return false;
    const wide = this.alternatives;
    return other.alternatives.every((narrow) =>
      wide.some((clauses) => clauses.every((clause) => narrow.some((known) => clauseImplies(known, clause)))),
    );
  }

  tests(): FieldTest[] {
    const part = this.scope === 'MessageBody' ? 'body' : 'attributes';
    return [...new Set(this.alternatives.flat())].map((clause) => {
      const { path, conditions } = clause;
      const values = conditions.filter((condition) => !isJsonObject(condition));
      return {
        part,
        path,
        accepts: (value) => conditions.some((condition) => meets(value, condition)),
        samples: conditions.flatMap(samplesFor),
        isRough: conditions.some(isRough),
        demand: allowsAbsence(clause) ? undefined : { values, types: typesFor(conditions) },
      };
    });
  }
}
