import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { ModelContext } from '../../../model/context';
import { parameterPattern } from '../../../model/parameters';
import { placeOf } from '../../../shapes';
import { stableJson } from '../../../support/json';
import { listed, matchesWildcard, quote, shortHash } from '../../../support/text';
import { byteLength, json, type JsonText, type Part, type Text } from '../../../terraform/values';
import { awsCommonCodes } from '../codes';
import type { Service } from './actions';
import { limitsCallers, snsGrantId } from './grants';
import type { Statement } from './statements';

const limits = {
  sns: { bytes: 30 * 1024, statements: 100, principals: 200, conditions: Infinity, actions: Infinity },
  sqs: { bytes: 8192, statements: 20, principals: 50, conditions: 10, actions: 7 },
};

/** A stand-in with the longest partition and region, by which a policy is sized before its topics and queues are built. */
export const longestArn = (name: string): string => `arn:aws-us-gov:sns:ap-southeast-7:123456789012:${name}`;

const attributeBytes: Record<string, number> = {
  'data.aws_partition.asyncapi': 10,
  'data.aws_region.asyncapi': 14,
  'data.aws_caller_identity.asyncapi': 12,
};

function longestValue(part: Exclude<Part, string>): number {
  if (!('resource' in part)) return 128;
  const { name } = part.resource.spec.args;
  return attributeBytes[part.resource.address] ?? longestArn('').length + (typeof name === 'string' ? name.length : 64);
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

/** A document's statements as AWS takes them: each with a unique id, on the one resource, and within the limit on actions. */
export function documentedStatements(service: Service, statements: readonly Statement[], arn: Text): JsonText[] {
  const sids = new Set([snsGrantId]);
  return statements.flatMap((statement) => {
    const { effect, principals, actions, conditions } = statement;
    const generated = `Documented${shortHash(stableJson(statement))}`;
    const sid = statement.sid === undefined || sids.has(statement.sid) ? generated : statement.sid;
    sids.add(sid);
    const size = Math.min(limits[service].actions, actions.length);
    const tests = new Map(Array.from(conditions, ([operator, keys]) => [operator, collapsed(keys)]));
    return Array.from({ length: Math.ceil(actions.length / size) || 0 }, (_, index) => ({
      Sid: index === 0 ? sid : `${sid}Part${index + 1}`,
      Effect: effect,
      Principal: admitsAnyone(statement) ? '*' : collapsed(principals),
      Action: oneOrMany(actions.slice(index * size, (index + 1) * size)),
      Resource: arn,
      Condition: tests.size > 0 ? tests : undefined,
    }));
  });
}

export const fitsSizeLimit = (service: Service, statements: readonly JsonText[]): boolean =>
  policyBytes(policyDocument(statements)) <= limits[service].bytes;

/** The policy of a topic or queue. */
export interface ResourcePolicy {
  readonly service: Service;
  readonly subject: string;
  /** The names by which a statement's `resource` may call the topic or queue. */
  readonly names: readonly string[];
  readonly documented: readonly Statement[];
  /** All that are written, ours too, with each ARN at its longest. */
  readonly statements: readonly JsonText[];
  readonly at: Position;
  readonly isFedBySns?: boolean;
}

function checkResources({ report }: ModelContext, policy: ResourcePolicy, statement: Statement): void {
  const foreign = statement.resources.filter((resource) => {
    const [, , service = policy.service] = resource.split(':');
    const name = resource.replace(parameterPattern, '*').split(':').at(-1) ?? '';
    return !matchesWildcard(service, policy.service) || !policy.names.some((own) => matchesWildcard(name, own));
  });
  if (foreign.length === 0) return;
  const isVoid = foreign.length === statement.resources.length;
  const message = `The policy of ${policy.subject} cannot grant or deny anything on ${listed(foreign.map(quote), 'and')}.`;
  const hint = 'Remove "resource": it is always the topic or queue that has the policy.';
  report(
    isVoid ? awsCommonCodes['invalid-policy'] : codes['ignored-setting'],
    placeOf(statement, 'resource'),
    message,
    hint,
  );
}

function checkReach({ report }: ModelContext, { subject, isFedBySns }: ResourcePolicy, statement: Statement): void {
  const { effect, actions, principals, conditions } = statement;
  const at = placeOf(statement, 'principal');
  const tests = [...conditions].flatMap(([operator, keys]) =>
    Array.from(keys, ([key, values]) => ({ operator, key, values })),
  );
  if (effect === 'Allow' && admitsAnyone(statement) && !tests.some(limitsCallers)) {
    const message = `Anyone on the internet may ${listed(actions, 'and')} on ${subject}.`;
    const hint = 'Name the principals, or add a condition such as aws:SourceArn or aws:PrincipalOrgID.';
    report(codes['public-access'], at, message, hint);
  }
  // A service acts for whoever owns a topic, bucket or rule, in any account.
  const services = admitsAnyone(statement) ? [] : (principals.get('Service') ?? []);
  if (effect === 'Allow' && services.length > 0 && !tests.some(limitsCallers)) {
    const message = `Through ${listed(services, 'and')}, any AWS account may ${listed(actions, 'and')} on ${subject}.`;
    report(codes['public-access'], at, message, 'Add a condition on aws:SourceArn or aws:SourceAccount.');
  }
  const stopsTraffic = actions.some((action) => /:(\*|Publish|SendMessage|ReceiveMessage|DeleteMessage)$/.test(action));
  const stopsSns =
    isFedBySns &&
    principals.get('Service')?.includes('sns.amazonaws.com') &&
    actions.some((action) => /:(\*|SendMessage)$/.test(action));
  if (effect === 'Deny' && tests.length === 0 && stopsTraffic && (admitsAnyone(statement) || stopsSns)) {
    const message = `This statement denies ${admitsAnyone(statement) ? 'everyone' : 'SNS'} the use of ${subject}, and a Deny always wins.`;
    const hint = 'Add a condition that excludes the intended senders and receivers, or remove the statement.';
    report(awsCommonCodes['policy-blocks-delivery'], at, message, hint);
  }
}

/** Reports statements that open or block too much, and each limit that the policy is past. */
export function checkPolicy(context: ModelContext, policy: ResourcePolicy): void {
  const { service, subject, documented, statements, at } = policy;
  for (const statement of documented) {
    checkResources(context, policy, statement);
    checkReach(context, policy, statement);
  }
  const conditionCount = ({ conditions }: Statement): number =>
    [...conditions.values()].reduce((sum, tests) => sum + tests.size, 0);
  const amounts = {
    bytes: policyBytes(policyDocument(statements)),
    statements: statements.length,
    principals: new Set(documented.flatMap(({ principals }) => [...principals.values()].flat())).size,
    conditions: documented.reduce((most, statement) => Math.max(most, conditionCount(statement)), 0),
  };
  for (const [what, amount] of Object.entries(amounts)) {
    const limit = limits[service][what as keyof typeof amounts];
    if (amount <= limit) continue;
    const message = `The policy of ${subject} has ${amount} ${what}, and AWS allows ${limit}.`;
    const hint = 'Merge statements, or grant access through IAM policies instead.';
    context.report(awsCommonCodes['policy-too-large'], at, message, hint);
  }
}
