import type { Grant } from '../../../model/risks';
import { isJsonObject, sortedEntries, stableJson, type Json, type JsonObject } from '../../../support/json';

/** The id of the statement by which a queue admits the topics that feed it. */
export const snsGrantId = 'AllowSnsTopics';

/** The condition key under which KMS sees the topic for which a key is used. */
export const topicContextKey = 'kms:EncryptionContext:aws:sns:topicArn';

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

export const statementsIn = (policy: Json | undefined): Json[] => asList(parseDocument(policy)?.Statement);

interface Test {
  readonly operator: string;
  readonly key: string;
  readonly values: readonly string[];
}

function testsOf(condition: Json | undefined): Test[] {
  return sortedEntries(isJsonObject(condition) ? condition : {}).flatMap(([operator, keys]) =>
    sortedEntries(isJsonObject(keys) ? keys : {}).map(([key, values]) => ({
      operator,
      key,
      values: asList(values).map(String).sort(),
    })),
  );
}

/** The conditions as alternatives: a test for one of several values lets each value in on its own. */
function alternativesOf(tests: readonly Test[]): Test[][] {
  let alternatives: Test[][] = [[]];
  for (const test of tests) {
    const isWhole = /Not|ForAllValues/.test(test.operator) || alternatives.length * test.values.length > 1000;
    const choices = isWhole ? [test] : test.values.map((value) => ({ ...test, values: [value] }));
    alternatives = alternatives.flatMap((earlier) => choices.map((choice) => [...earlier, choice]));
  }
  return alternatives;
}

const describeTests = (tests: readonly Test[]): string | undefined =>
  tests
    .map(({ key, operator, values }) => `${key} ${operator} ${values.length === 1 ? values[0] : stableJson(values)}`)
    .join(' and ') || undefined;

/** Whether it says who may call, as against how: one that asks for TLS still lets the whole world in. */
export function limitsCallers({ operator, key, values }: Test): boolean {
  if (/Not|IfExists|ForAllValues|^Null$/.test(operator) || values.some((value) => /^\*$|\/0$/.test(value)))
    return false;
  if (key === topicContextKey) return true;
  return /^aws:(Source(Arn|Account|Owner|Org|Vpc|Ip)|Principal(Arn|Account|Org|ServiceName)|userid)/i.test(key);
}

const isPlainHttp = ({ operator, key, values }: Test): boolean =>
  operator === 'Bool' && key.toLowerCase() === 'aws:securetransport' && values.join() === 'false';

function principalsOf(principal: Json | undefined): string[] {
  const names = isJsonObject(principal) ? Object.values(principal).flatMap(asList) : asList(principal);
  // AWS answers an account id as the ARN of its root.
  return names.map((name) => String(name).replace(/^arn:[^:]+:iam::(\d{12}):root$/, '$1'));
}

/** What an element lists, else everything but what its `Not` form lists, as a policy edited by hand may have it. */
function orAllBut(listed: readonly string[], excepted: readonly string[], fallback: string): readonly string[] {
  if (listed.length > 0) return listed;
  return [excepted.length > 0 ? `all but ${[...excepted].sort().join(', ')}` : fallback];
}

/** Actions that only the people who look after a topic or queue use. */
const administration = /^(sqs:(Purge|Delete|Tag|Untag)Queue|sns:DeleteTopic|(sqs|sns):(Add|Remove)Permission)$/i;

function grantsOfStatement(statement: JsonObject, identity: string): Grant[] {
  const texts = (key: string): string[] => asList(statement[key]).map(String);
  const isDeny = statement.Effect === 'Deny';
  const principals = orAllBut(principalsOf(statement.Principal), principalsOf(statement.NotPrincipal), identity);
  const actions = orAllBut(texts('Action'), texts('NotAction'), '*');
  const resources = orAllBut(texts('Resource'), texts('NotResource'), identity);
  const conditions = alternativesOf(testsOf(statement.Condition));
  // A service acts for whoever owns a topic, bucket or rule, in any account. A role is safe: only its own account can pass it.
  const services = identity === '' && isJsonObject(statement.Principal) ? asList(statement.Principal.Service) : [];
  const isOpenTo = (who: string): boolean =>
    who === '*' || statement.NotPrincipal !== undefined || services.includes(who);
  return principals.flatMap((who) =>
    actions.flatMap((action) =>
      resources.flatMap((on) =>
        conditions.map((tests) => ({
          who: who === '*' ? 'anyone' : who,
          action: action.replace(/^\w+:/, (service) => service.toLowerCase()),
          on,
          condition: describeTests(tests),
          isDeny,
          ...(isDeny && tests.some(isPlainHttp) && { harmlessBecause: 'AWS services and SDKs use HTTPS' }),
          ...(isDeny && administration.test(action) && { harmlessBecause: 'no sender or receiver needs it' }),
          isPublic: !isDeny && isOpenTo(who) && !tests.some(limitsCallers),
          isForOutsider: identity === '' && statement.Sid !== snsGrantId,
        })),
      ),
    ),
  );
}

/** Each single permission of a policy. `identity` is whom an identity's policy is for; a topic's or queue's has none. */
export function grantsOfPolicy(policy: Json | undefined, identity = ''): Grant[] {
  return statementsIn(policy)
    .filter(isJsonObject)
    .flatMap((statement) => grantsOfStatement(statement, identity));
}
