import { codes } from '../../../diagnostics/codes';
import type { Report } from '../../../diagnostics/diagnostics';
import { suggest } from '../../../diagnostics/nearest';
import type { Value } from '../../../input/value';
import {
  byKind,
  listOf,
  mapOf,
  matching,
  object,
  oneOf,
  placeOf,
  refined,
  text,
  withPlaces,
  type Placed,
  type Shape,
} from '../../../shapes';
import { getOrAdd, groupBy, sortedBy, sortedUnique } from '../../../support/collections';
import { stableJson } from '../../../support/json';
import { quote } from '../../../support/text';
import { awsCommonCodes } from '../codes';
import { actionShape, type Service } from './actions';

type Lists = ReadonlyMap<string, readonly string[]>;

/** In one form, so that statements that mean the same are equal. `placeOf` tells where it was written. */
export interface Statement extends Placed {
  readonly sid?: string;
  readonly effect: 'Allow' | 'Deny';
  /** By type, such as `AWS` or `Service`. Anyone is `AWS: ['*']`. */
  readonly principals: Lists;
  readonly actions: readonly string[];
  readonly resources: readonly string[];
  /** By operator, then by key. */
  readonly conditions: ReadonlyMap<string, Lists>;
}

const invalidPolicy = awsCommonCodes['invalid-policy'];

const isService = (principal: string): boolean => /^[a-z0-9.-]+\.amazonaws\.com(\.cn)?$/.test(principal);
const isAccountOrIdentity = (principal: string): boolean =>
  /^(\*|\d{12}|arn:aws[a-z-]*:(iam|sts)::\d{12}:[^*\s]+)$/.test(principal);

function principalOf(type?: 'AWS' | 'Service'): Shape<readonly [string, string]> {
  return refined(text, (principal, value) => {
    const actual = isService(principal) ? 'Service' : isAccountOrIdentity(principal) ? 'AWS' : undefined;
    if (actual && actual === (type ?? actual)) return [actual, principal];
    const hint = actual
      ? `Move it under "${actual}".`
      : 'Write "*", an account id of 12 digits, the ARN of a user or role, or a service. To admit another resource, name its service and add a condition on aws:SourceArn.';
    const message = `${quote(principal)} is not a${type ? ` valid ${type}` : ''} principal.`;
    value.report(invalidPolicy, value.at, message, hint);
    return undefined;
  });
}

const typed = (type: string): Shape<readonly [string, string]> => refined(text, (principal) => [type, principal]);
const principalsByType = object({
  AWS: listOf(principalOf('AWS')),
  Service: listOf(principalOf('Service')),
  Federated: listOf(typed('Federated')),
  CanonicalUser: listOf(typed('CanonicalUser')),
});
const principals = listOf(
  byKind({
    scalar: refined(principalOf(), (pair) => [pair]),
    map: refined(principalsByType, (byType) => Object.values(byType).flat()),
  }),
);

const comparisons = ['Equals', 'NotEquals', 'LessThan', 'LessThanEquals', 'GreaterThan', 'GreaterThanEquals'];
const operators = [
  ...['Equals', 'NotEquals', 'EqualsIgnoreCase', 'NotEqualsIgnoreCase', 'Like', 'NotLike'].map(
    (test) => `String${test}`,
  ),
  ...['Equals', 'NotEquals', 'Like', 'NotLike'].map((test) => `Arn${test}`),
  ...comparisons.flatMap((test) => [`Numeric${test}`, `Date${test}`]),
  ...['Bool', 'BinaryEquals', 'IpAddress', 'NotIpAddress', 'Null'],
];

/** The conditions of a list all hold, as those of one object do. */
const conditions = refined(listOf(mapOf(mapOf(listOf(text)))), (objects, { report }) => {
  const merged = new Map<string, Map<string, string[]>>();
  for (const condition of objects) {
    for (const [operator, tests] of condition) {
      const base = operator.replace(/^For(AnyValue|AllValues):/, '').replace(/IfExists$/, '');
      if (!operators.includes(base)) {
        const message = `${quote(operator)} is not a condition operator.`;
        report(invalidPolicy, placeOf(condition, operator), message, suggest(base, operators));
      }
      for (const [key, values] of tests) {
        const known = getOrAdd(merged, operator, () => new Map<string, string[]>());
        if (known.has(key)) {
          const hint = 'Write the key once, with a list of values. The condition then holds if any of them matches.';
          report(invalidPolicy, placeOf(tests, key), `${operator} tests ${quote(key)} twice.`, hint);
        }
        known.set(key, sortedUnique(values));
      }
    }
  }
  return merged;
});

/** A key that is passed over could turn a narrow statement into a wide one. */
function refuseUnknownKeys(value: Value, known: readonly string[]): void {
  for (const child of value.silent().entries()) {
    if (child.key.startsWith('x-') || [...known, 'description'].includes(child.key.toLowerCase())) continue;
    const message = `${quote(child.key)} is not a key of a policy statement. Ignoring it could grant more than you meant.`;
    value.report(invalidPolicy, child.keyAt, message, suggest(child.key, known));
  }
}

/** So could a value that is left blank, as when a template had nothing to put there. */
function refuseBlanks(value: Value, report: Report, depth = 0): void {
  const children = [...value.entries(), ...value.items()];
  const isBlank =
    value.kind === undefined ? depth > 0 && !value.isBroken : value.kind !== 'scalar' && children.length === 0;
  const mayBeBlank = depth === 0 && !/^(principal|action)$/i.test(value.key);
  if (isBlank && !mayBeBlank)
    report(invalidPolicy, value.at, `${quote(value.key)} is empty in this statement.`, 'Give it a value.');
  if (depth < 4) for (const child of children) refuseBlanks(child, report, depth + 1);
}

function statementShape(service: Service): Shape<Statement> {
  const fields = {
    sid: matching(/^[\w-]{1,100}$/, 'letters, digits, _ and -'),
    effect: oneOf('Allow', 'Deny'),
    principal: principals,
    action: listOf(actionShape(service)),
    resource: listOf(text),
    condition: conditions,
  };
  const known = Object.keys(fields);
  const inner = object(fields, { required: ['effect', 'principal', 'action'] });
  return {
    schema: inner.schema,
    read(value) {
      refuseUnknownKeys(value, known);
      for (const part of value.silent().entries()) refuseBlanks(part, value.report);
      const read = inner.read(
        value.reportingTo((code, ...rest) => code !== codes['unknown-key'] && value.report(code, ...rest)),
      );
      if (!read?.effect || !read.principal || !read.action) return undefined;
      const byType = new Map(
        Array.from(
          groupBy(read.principal.flat(), ([type]) => type),
          ([type, pairs]) => [type, sortedUnique(pairs.map(([, principal]) => principal))],
        ),
      );
      const statement = {
        sid: read.sid,
        effect: read.effect,
        principals: byType,
        actions: sortedUnique(read.action.flat()),
        resources: sortedUnique(read.resource ?? []),
        conditions: read.condition ?? new Map<string, Lists>(),
      };
      return withPlaces(statement, placeOf(read), new Map(known.map((key) => [key, placeOf(read, key)])));
    },
  };
}

/** A list of statements, as the distinct ones in a fixed order. */
export function statementsShape(service: Service): Shape<readonly Statement[]> {
  return refined(listOf(statementShape(service)), (statements) =>
    sortedBy(new Map(statements.map((statement) => [stableJson(statement), statement])), ([json]) => json).map(
      ([, statement]) => statement,
    ),
  );
}

/** The `policy` of a topic or queue. */
export function policyShape(service: Service): Shape<readonly Statement[]> {
  const policy = object(
    { statements: statementsShape(service), version: text },
    { required: ['statements'], spellings: { statement: 'statements' } },
  );
  return refined(policy, ({ statements = [] }) => statements);
}
