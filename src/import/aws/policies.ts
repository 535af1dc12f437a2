import type { Arn } from '../../platforms/aws-common/arn';
import { itemsIn, objectOf, stableJson, type JsonObject } from '../../support/json';
import { objectIn } from './attributes';
import type { TopicOrQueue } from './inventory';

/** SNS gives each new topic this policy, so it need not be said. */
function isDefaultTopicPolicy({ Id, Statement }: JsonObject, { account }: Arn): boolean {
  const [statement, another] = itemsIn(Statement);
  const { Sid, Effect, Principal, Action, Condition } = objectOf(statement);
  const actions = stableJson(Action ?? []).toLowerCase();
  return (
    Id === '__default_policy_ID' &&
    another === undefined &&
    Sid === '__default_statement_ID' &&
    Effect === 'Allow' &&
    stableJson(Principal) === '{"AWS":"*"}' &&
    actions.includes('sns:publish') &&
    actions.includes('sns:subscribe') &&
    ['Owner', 'Account'].some((key) => stableJson(Condition) === `{"StringEquals":{"AWS:Source${key}":"${account}"}}`)
  );
}

/** The policy word for word, but for its own account and region, so that it holds wherever it is applied. */
export function policyDocumentOf({ arn, attributes }: TopicOrQueue): JsonObject | undefined {
  const policy = objectIn(attributes.Policy);
  // SQS reports a policy with no statement once the last permission is removed, and refuses to be given one.
  if (!policy || [policy.Statement ?? []].flat().length === 0 || isDefaultTopicPolicy(policy, arn)) return undefined;
  const portable = JSON.stringify(policy)
    .replaceAll(`:${arn.region}:${arn.account}:`, ':{region}:{accountId}:')
    .replaceAll(`::${arn.account}:`, '::{accountId}:')
    .replace(new RegExp(`"${arn.account}"(?!:)`, 'g'), '"{accountId}"');
  return objectIn(portable);
}

/** The topics in other regions that a queue's policy names. Their subscriptions can be read only there. */
export function remoteTopicsOf({ arn, attributes }: TopicOrQueue): string[] {
  const named = [...(attributes.Policy ?? '').matchAll(/arn:aws[a-z-]*:sns:([a-z0-9-]+):\d{12}:[\w.*-]+/g)];
  return [...new Set(named.filter(([, region]) => region !== arn.region).map(([text]) => text))];
}
