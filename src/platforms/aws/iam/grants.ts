import { isJsonObject, sortedEntries, stableJson, type Json, type JsonObject } from '../../../support/json';
import type { Grant } from '../../../topology/facts';

const asList = (value: Json | undefined): Json[] =>
  Array.isArray(value) ? (value as Json[]) : value === undefined || value === null ? [] : [value];

/** A JSON document in an argument. Nothing if it is absent, or not known until apply. */
export function parseDocument(text: Json | undefined): JsonObject | undefined {
  try {
    const parsed: unknown = typeof text === 'string' ? JSON.parse(text) : undefined;
    return isJsonObject(parsed) ? parsed : undefined;
  } catch {
    return undefined;
  }
}

/** The conditions as alternatives: a test for one of several values lets each value in on its own. */
function alternativesOf(condition: Json | undefined): (string | undefined)[] {
  const tests = sortedEntries(isJsonObject(condition) ? condition : {}).flatMap(([operator, keys]) =>
    sortedEntries(isJsonObject(keys) ? keys : {}).map(([key, values]) => ({
      operator,
      key,
      values: asList(values).map(String).sort(),
    })),
  );
  let alternatives: string[][] = [[]];
  for (const { operator, key, values } of tests) {
    const isWhole = /Not|ForAllValues/.test(operator) || alternatives.length * values.length > 1000;
    const choices = isWhole ? [stableJson(values)] : values;
    alternatives = alternatives.flatMap((earlier) =>
      choices.map((choice) => [...earlier, `${key} ${operator} ${choice}`]),
    );
  }
  return alternatives.map((parts) => (parts.length > 0 ? parts.join(' and ') : undefined));
}

function principalsOf(principal: Json | undefined, holder: string): string[] {
  if (principal === undefined) return [holder];
  const names = isJsonObject(principal) ? Object.values(principal).flatMap(asList) : asList(principal);
  // AWS answers an account id as the ARN of its root.
  return names.map((name) => String(name).replace(/^arn:[^:]+:iam::(\d{12}):root$/, '$1'));
}

/** Each single permission of a policy. `holder` is whom a policy without principals is for. */
export function grantsOfPolicy(policy: Json | undefined, holder = ''): Grant[] {
  return asList(parseDocument(policy)?.Statement)
    .filter(isJsonObject)
    .flatMap(({ Effect, Principal, Action, Resource, Condition }) =>
      principalsOf(Principal, holder).flatMap((who) =>
        asList(Action).flatMap((action) =>
          (Resource === undefined ? [holder] : asList(Resource)).flatMap((on) =>
            alternativesOf(Condition).map((condition) => ({
              who: who === '*' ? 'anyone' : who,
              action: String(action).replace(/^[^:]+/, (service) => service.toLowerCase()),
              on: String(on),
              condition,
              isDeny: Effect === 'Deny',
              isPublic: Effect !== 'Deny' && who === '*' && condition === undefined,
            })),
          ),
        ),
      ),
    );
}
