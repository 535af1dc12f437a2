import { check, document, synthesize } from '../support';
import { account, only, producer, queueWith, statementsOf, throughQueue, topicWith } from './support';

const role = `arn:aws:iam::${account}:role/partner`;
const policyOf = (...statements: object[]) => ({
  policy: {
    statements: statements.map((statement) => ({
      effect: 'Allow',
      principal: account,
      action: 'sns:Publish',
      ...statement,
    })),
  },
});
const onTopic = (statement: object) =>
  statementsOf(synthesize(producer(policyOf(statement))).resource.aws_sns_topic_policy.orders);

test("a topic's policy is one resource, on its own ARN, with the version that AWS needs", () => {
  const { resource } = synthesize(producer(policyOf({ action: 'SNS:Publish' })));
  expect(resource.aws_sns_topic_policy.orders.arn).toBe('${aws_sns_topic.orders.arn}');
  expect(JSON.parse(resource.aws_sns_topic_policy.orders.policy)).toEqual({
    Version: '2012-10-17',
    Statement: [
      {
        Sid: expect.stringMatching(/^\w+$/),
        Effect: 'Allow',
        Principal: { AWS: account },
        Action: 'sns:Publish',
        Resource: '${aws_sns_topic.orders.arn}',
      },
    ],
  });
});

test.each([
  [role, { AWS: role }],
  [[role, account], { AWS: [account, role] }],
  ['events.amazonaws.com', { Service: 'events.amazonaws.com' }],
  [[account, 's3.amazonaws.com'], { AWS: account, Service: 's3.amazonaws.com' }],
  [{ AWS: [role] }, { AWS: role }],
  [
    { Service: ['s3.amazonaws.com', 'events.amazonaws.com'] },
    { Service: ['events.amazonaws.com', 's3.amazonaws.com'] },
  ],
])('the principal %j', (principal, expected) => {
  const condition = { StringEquals: { 'aws:SourceAccount': account } };
  expect(onTopic({ principal, condition })[0].Principal).toEqual(expected);
});

test.each([
  ['publish', 'sns:Publish'],
  [
    ['sns:Subscribe', 'SNS:PUBLISH'],
    ['sns:Publish', 'sns:Subscribe'],
  ],
  ['sns:*Permission', ['sns:AddPermission', 'sns:RemovePermission']],
  ['sns:*', expect.arrayContaining(['sns:Publish', 'sns:DeleteTopic'])],
])('the action %j', (action, expected) => {
  expect(onTopic({ action })[0].Action).toEqual(expected);
});

test.each(['*', `arn:aws:sns:eu-west-1:${account}:orders`, 'arn:aws:sns:*:*:ord*'])(
  'the resource %j is the topic itself',
  (resource) => {
    expect(onTopic({ resource })[0].Resource).toBe('${aws_sns_topic.orders.arn}');
  },
);

test('conditions in a list all hold, and a policy variable reaches AWS as written', () => {
  const condition = [
    { StringEquals: { 'aws:username': '${aws:userid}' } },
    { Bool: { 'aws:SecureTransport': true }, StringEquals: { 'aws:SourceAccount': [account] } },
  ];
  expect(onTopic({ principal: '*', condition })[0]).toMatchObject({
    Principal: '*',
    Condition: {
      Bool: { 'aws:SecureTransport': 'true' },
      StringEquals: { 'aws:SourceAccount': account, 'aws:username': '$${aws:userid}' },
    },
  });
});

test('statements get distinct ids', () => {
  const statements = statementsOf(
    synthesize(producer(policyOf({ sid: 'A' }, { sid: 'A', principal: role }, { action: 'Subscribe' }))).resource
      .aws_sns_topic_policy.orders,
  );
  expect(new Set(statements.map(({ Sid }: any) => Sid)).size).toBe(3);
});

test.each<[string, object, string[]]>([
  ['anyone, with no condition', { principal: '*' }, ['warning public-access']],
  ['any account, with no condition', { principal: { AWS: '*' } }, ['warning public-access']],
  [
    'anyone who uses TLS',
    { principal: '*', condition: { Bool: { 'aws:SecureTransport': true } } },
    ['warning public-access'],
  ],
  ['a blank condition', { condition: { StringEquals: { 'aws:PrincipalOrgID': null } } }, ['error invalid-policy']],
  ['a blank type of principal', { principal: { AWS: [] } }, ['error invalid-policy']],
  ['a blank action', { action: [null] }, ['error invalid-policy']],
  ['a parameter in the resource', { resource: 'arn:aws:sns:{region}:{account}:{name}' }, []],
  ['a denial of everyone', { effect: 'Deny', principal: '*' }, ['error policy-blocks-delivery']],
  [
    'a denial with a condition',
    { effect: 'Deny', principal: '*', condition: { Bool: { 'aws:SecureTransport': false } } },
    [],
  ],
  ['a short account id', { principal: '12345' }, ['error invalid-policy']],
  ['a topic as the principal', { principal: `arn:aws:sns:eu-west-1:${account}:a` }, ['error invalid-policy']],
  ['no principals', { principal: [] }, ['error invalid-policy']],
  ["another service's action", { action: 'sqs:SendMessage' }, ['error invalid-policy']],
  ['an unknown action', { action: 'sns:Publsh' }, ['error invalid-policy']],
  ['another resource', { resource: `arn:aws:sns:eu-west-1:${account}:other` }, ['error invalid-policy']],
  ['an unknown operator', { condition: { StringEqual: { a: 'b' } } }, ['error invalid-policy']],
  [
    'a misspelt condition, which would widen the statement',
    { conditions: { StringEquals: { a: 'b' } } },
    ['error invalid-policy'],
  ],
  ['no effect', { effect: undefined }, ['error missing-field']],
])('check judges %s', (_, statement, expected) => {
  expect(check(producer(policyOf(statement))).codes).toEqual(expected);
});

describe("a queue's one policy", () => {
  const fedBy = (names: string[], queue: object = {}) =>
    document('Shop', Object.fromEntries(names.map((name) => [name, { send: true, receive: throughQueue({}, queue) }])));
  const numbered = (count: number, name: (index: number) => string) =>
    Array.from({ length: count }, (_, index) => name(index));
  /** With the ARNs as long as they can be. */
  const evaluatedSize = (policy: string) =>
    policy
      .replace(/\$\{aws_\w+\.([\w-]+)\.arn\}/g, `arn:aws-us-gov:sns:us-gov-west-1:${account}:$1`)
      .replace(/\$\{data[^}]+\}/g, 'us-gov-west-1').length;

  test("merges the document's statements with the grant to SNS", () => {
    const { resource } = synthesize(fedBy(['refunds', 'orders'], policyOf({ action: 'Sqs:ReceiveMessage' })));
    expect(statementsOf(only(resource.aws_sqs_queue_policy))).toEqual([
      {
        Sid: expect.any(String),
        Effect: 'Allow',
        Principal: { AWS: account },
        Action: 'sqs:ReceiveMessage',
        Resource: '${aws_sqs_queue.billing.arn}',
      },
      {
        Sid: 'AllowSnsTopics',
        Effect: 'Allow',
        Principal: { Service: 'sns.amazonaws.com' },
        Action: 'sqs:SendMessage',
        Resource: '${aws_sqs_queue.billing.arn}',
        Condition: { ArnEquals: { 'aws:SourceArn': ['${aws_sns_topic.orders.arn}', '${aws_sns_topic.refunds.arn}'] } },
      },
    ]);
  });

  test('lists 50 topics in one statement, within the size limit', () => {
    const { resource } = synthesize(
      fedBy(numbered(50, (index) => `a-rather-long-name-for-a-topic-of-the-shop-${index}`)),
    );
    const policy = only(resource.aws_sqs_queue_policy);
    expect(statementsOf(policy).map(({ Condition }: any) => Condition.ArnEquals['aws:SourceArn'].length)).toEqual([50]);
    expect(evaluatedSize(policy.policy)).toBeLessThanOrEqual(8192);
    expect(Object.values<any>(resource.aws_sns_topic_subscription).map(({ depends_on }) => depends_on)).toEqual(
      Array(50).fill(['aws_sqs_queue_policy.billing']),
    );
  });

  test('admits by the longest prefixes that fit where the names do not, with a warning', () => {
    const { resource } = synthesize(fedBy(numbered(200, (index) => `shop-${String(index).padStart(3, '0')}`)), {
      warnings: ['policy-split', 'policy-widened'],
    });
    const policy = only(resource.aws_sqs_queue_policy);
    const patterns = statementsOf(policy)[0].Condition.ArnLike['aws:SourceArn'].map((arn: string) =>
      arn.split(':').at(-1),
    );
    expect(patterns).toEqual(numbered(20, (index) => `shop-${String(index).padStart(2, '0')}*`));
    expect(evaluatedSize(policy.policy)).toBeLessThanOrEqual(8192);
  });

  test('splits a statement of more than 7 actions', () => {
    const { resource } = synthesize(queueWith(policyOf({ action: ['sqs:*Message', 'sqs:Get*', 'sqs:List*'] })));
    expect(statementsOf(resource.aws_sqs_queue_policy.jobs).map(({ Action }: any) => Action.length)).toEqual([7, 2]);
  });

  test('is an error past 20 statements', () => {
    const statements = numbered(21, (index) => `${role}${index}`).map((principal) => ({
      principal,
      action: 'SendMessage',
    }));
    expect(check(queueWith(policyOf(...statements))).codes).toEqual(['error policy-too-large']);
  });

  test('has distinct ids even if a document takes ours', () => {
    const { resource } = synthesize(fedBy(['orders'], policyOf({ sid: 'AllowSnsTopics', action: 'SendMessage' })));
    expect(new Set(statementsOf(only(resource.aws_sqs_queue_policy)).map(({ Sid }: any) => Sid)).size).toBe(2);
  });

  test('cannot admit a service under the AWS-managed key', () => {
    const policy = policyOf({ principal: 's3.amazonaws.com', action: 'SendMessage' });
    expect(check(queueWith({ ...policy, 'x-infra': { kmsKey: 'alias/aws/sqs' } })).codes).toEqual([
      'error aws-managed-key',
      'warning public-access',
    ]);
  });

  test('must not deny SNS what it is subscribed for', () => {
    const queue = policyOf({ effect: 'Deny', principal: 'sns.amazonaws.com', action: 'SendMessage' });
    expect(check(topicWith(throughQueue({}, queue))).codes).toEqual(['error policy-blocks-delivery']);
  });
});
