import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { BuildContext } from '../../../model/legacy';
import { parameterPattern } from '../../../model/parameters';
import { placeOf } from '../../../shapes';
import { stableJson } from '../../../support/json';
import { listed, matchesWildcard, quote, shortHash } from '../../../support/text';
import type { Resource } from '../../../terraform/resource';
import { byteLength, json, type JsonText, type Part, type Text } from '../../../terraform/values';
import { withoutFifo } from '../../aws/fifo';
import { awsCodes } from '../codes';
import type { Service } from './actions';
import { limitsCallers } from './grants';
import type { Statement } from './statements';

/** The topic or queue that a policy is on. */
export interface PolicyTarget {
  readonly service: Service;
  readonly subject: string;
  readonly name: string;
  readonly resource: Resource;
}

export const snsGrantId = 'AllowSnsTopics';

const limits = {
  sns: { bytes: 30 * 1024, statements: 100, principals: 200, conditions: Infinity, actions: Infinity },
  sqs: { bytes: 8192, statements: 20, principals: 50, conditions: 10, actions: 7 },
};

/** With the longest partition and region: `arn:aws-us-gov:sns:ap-southeast-7:123456789012:`. */
const arnPrefixBytes = 47;
const attributeBytes: Record<string, number> = { partition: 10, region: 14, account_id: 12 };

function longestValue(part: Exclude<Part, string>): number {
  if (!('resource' in part)) return 128;
  const { name } = part.resource.spec.args;
  return attributeBytes[part.attribute] ?? arnPrefixBytes + (typeof name === 'string' ? name.length : 64);
}

/** The most bytes that a policy, or a part of one, can have once Terraform has filled in its ARNs. */
export const policyBytes = (text: Text): number => byteLength(text, longestValue);

/** Without this version the provider waits for an echo from SQS that never comes. */
export const policyDocument = (statements: readonly JsonText[]): Text =>
  json({ Version: '2012-10-17', Statement: statements });

/** AWS answers a list of one as its element. */
export const oneOrMany = <T>(values: readonly T[]): T | readonly T[] =>
  values.length === 1 ? (values[0] as T) : values;

const collapsed = (lists: ReadonlyMap<string, readonly string[]>): JsonText =>
  new Map(Array.from(lists, ([key, values]) => [key, oneOrMany(values)]));
const admitsAnyone = ({ principals }: Statement): boolean => principals.get('AWS')?.includes('*') ?? false;

function checkResources(
  { environment, report }: BuildContext,
  { subject, name, service }: PolicyTarget,
  statement: Statement,
): void {
  const names = [name, withoutFifo(name), environment.physicalName(name)];
  const foreign = statement.resources.filter((resource) => {
    const [, , arnService = service] = resource.split(':');
    return (
      !matchesWildcard(arnService, service) ||
      !names.some((own) => matchesWildcard(resource.replace(parameterPattern, '*').split(':').at(-1) ?? '', own))
    );
  });
  if (foreign.length === 0) return;
  const code = foreign.length === statement.resources.length ? awsCodes['invalid-policy'] : codes['ignored-setting'];
  const message = `The policy of ${subject} cannot speak of ${listed(foreign.map(quote), 'and')}.`;
  report(
    code,
    placeOf(statement, 'resource'),
    message,
    'Remove "resource": it is always the topic or queue that has the policy.',
  );
}

function checkReach(
  { report }: BuildContext,
  { subject }: PolicyTarget,
  statement: Statement,
  isFedBySns: boolean,
): void {
  const at = placeOf(statement, 'principal');
  const tests = [...statement.conditions].flatMap(([operator, keys]) =>
    Array.from(keys, ([key, values]) => ({ operator, key, values })),
  );
  if (statement.effect === 'Allow' && admitsAnyone(statement) && !tests.some(limitsCallers)) {
    const message = `Anyone on the internet may ${listed(statement.actions, 'and')} on ${subject}.`;
    report(
      codes['public-access'],
      at,
      message,
      'Name the principals, or add a condition such as aws:SourceArn or aws:PrincipalOrgID.',
    );
  }
  const stopsTraffic = statement.actions.some((action) =>
    /:(\*|Publish|SendMessage|ReceiveMessage|DeleteMessage)$/.test(action),
  );
  const stopsSns =
    isFedBySns &&
    statement.principals.get('Service')?.includes('sns.amazonaws.com') &&
    statement.actions.some((action) => /:(\*|SendMessage)$/.test(action));
  if (statement.effect === 'Deny' && tests.length === 0 && stopsTraffic && (admitsAnyone(statement) || stopsSns)) {
    const message = `This statement denies ${admitsAnyone(statement) ? 'everyone' : 'SNS'} the use of ${subject}, and a Deny always wins.`;
    report(
      awsCodes['policy-blocks-delivery'],
      at,
      message,
      'Add a condition that spares the intended traffic, or remove the statement.',
    );
  }
}

/** A document's statements as AWS takes them: each with a unique id, on the one resource, and within the limit on actions. */
export function documentedStatements(
  context: BuildContext,
  target: PolicyTarget,
  statements: readonly Statement[],
  isFedBySns = false,
): JsonText[] {
  const sids = new Set([snsGrantId]);
  return statements.flatMap((statement) => {
    checkResources(context, target, statement);
    checkReach(context, target, statement, isFedBySns);
    const { effect, principals, actions, conditions } = statement;
    const generated = `Documented${shortHash(stableJson(statement))}`;
    const sid = statement.sid === undefined || sids.has(statement.sid) ? generated : statement.sid;
    sids.add(sid);
    const size = Math.min(limits[target.service].actions, actions.length);
    return Array.from({ length: Math.ceil(actions.length / size) || 0 }, (_, index) => ({
      Sid: index === 0 ? sid : `${sid}Part${index + 1}`,
      Effect: effect,
      Principal: admitsAnyone(statement) ? '*' : collapsed(principals),
      Action: oneOrMany(actions.slice(index * size, (index + 1) * size)),
      Resource: target.resource.attribute('arn'),
      Condition:
        conditions.size > 0
          ? new Map(Array.from(conditions, ([operator, tests]) => [operator, collapsed(tests)]))
          : undefined,
    }));
  });
}

export const fitsSizeLimit = (service: Service, statements: readonly JsonText[]): boolean =>
  policyBytes(policyDocument(statements)) <= limits[service].bytes;

/** The whole policy. Reports each limit that it is past. */
export function checkedPolicy(
  context: BuildContext,
  target: PolicyTarget,
  written: readonly Statement[],
  statements: readonly JsonText[],
  at: Position,
): Text {
  const policy = policyDocument(statements);
  const conditionCount = ({ conditions }: Statement): number =>
    [...conditions.values()].reduce((sum, tests) => sum + tests.size, 0);
  const amounts = {
    bytes: policyBytes(policy),
    statements: statements.length,
    principals: new Set(written.flatMap(({ principals }) => [...principals.values()].flat())).size,
    conditions: written.reduce((most, statement) => Math.max(most, conditionCount(statement)), 0),
  };
  for (const [what, amount] of Object.entries(amounts)) {
    const limit = limits[target.service][what as keyof typeof amounts];
    if (amount <= limit) continue;
    const message = `The policy of ${target.subject} has ${amount} ${what}, and AWS allows ${limit}.`;
    context.report(
      awsCodes['policy-too-large'],
      at,
      message,
      'Merge statements, or grant access through IAM policies instead.',
    );
  }
  return policy;
}
