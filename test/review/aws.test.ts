import fc from 'fast-check';
import { grantsOfPolicy } from '../../src/platforms/aws-common/iam/grants';
import { awsRisks } from '../../src/platforms/aws/risks';
import { SnsFilter } from '../../src/platforms/aws/filter/evaluate';
import {
  existence,
  number,
  numberCondition,
  partial,
  policyOn,
  someOf,
  textCondition,
  withOr,
  word,
} from './sns-cases';

const onAttributes = (policy: any) => new SnsFilter(policy, 'MessageAttributes');
const passes = (policy: object, attributes: object) =>
  onAttributes(policy).stops({ attributes: new Map(Object.entries(attributes)) }) === undefined;

describe('SNS filter policies', () => {
  test.each([
    ['rugby', ['rugby', ['golf', 'rugby']], ['Rugby', 'rugby ', []]],
    [5, [5, [1, 5]], ['5']],
    [null, [null], ['null', '']],
    [{ prefix: 'bas' }, ['baseball', 'bas'], ['Baseball', 'abas', 1]],
    [{ suffix: 'ball' }, ['baseball'], ['balls']],
    [{ 'equals-ignore-case': 'tennis' }, ['TENNIS', 'teNnis'], ['tennis2', 1]],
    [{ wildcard: '*ball' }, ['football', 'ball'], ['balls']],
    [{ cidr: '10.0.0.0/24' }, ['10.0.0.0', '10.0.0.255'], ['10.0.1.0', '10.0.0', '::1', 10]],
    [{ cidr: '2001:db8::/32' }, ['2001:db8::1'], ['2001:db9::1', '10.0.0.1']],
    [{ cidr: '10.0.0.0/99' }, [], ['10.0.0.1']],
    [{ 'anything-but': ['rugby', 'tennis'] }, ['golf', ['rugby', 'golf']], ['rugby', ['rugby']]],
    [{ 'anything-but': [100, 500] }, [101, [100, 50]], [100]],
    [{ 'anything-but': { prefix: 'order-' } }, ['data-entry'], ['order-cancelled']],
    [{ 'anything-but': { suffix: '.tmp' } }, ['a.txt'], ['a.tmp']],
    [{ numeric: ['=', 301.5] }, [301.5], [301, '301.5']],
    [{ numeric: ['>', 0, '<=', 150] }, [0.1, 150], [0, 151]],
    [{ exists: true }, ['a', 0], []],
  ] as [unknown, unknown[], unknown[]][])('%j', (condition, good, bad) => {
    expect([...good, ...bad].filter((value) => passes({ a: [condition] }, { a: value }))).toEqual(good);
    expect(passes({ a: [condition] }, { other: 'x' })).toBe(false);
  });

  test('exists: false needs some other attribute', () => {
    expect([{ b: 1 }, { a: 1 }, {}].map((attributes) => passes({ a: [{ exists: false }] }, attributes))).toEqual([
      true,
      false,
      false,
    ]);
  });

  test('keys must all match, and one branch of $or', () => {
    const policy = { source: ['x'], $or: [{ a: [1] }, { b: [2] }] };
    expect([{ source: 'x', b: 2 }, { source: 'x' }, { a: 1 }].map((attributes) => passes(policy, attributes))).toEqual([
      true,
      false,
      false,
    ]);
    expect(passes({ constructor: [{ exists: true }] }, { a: 1 })).toBe(false);
  });

  test('a body is searched through objects and lists', () => {
    const stops = (body: any) =>
      new SnsFilter({ lines: { sku: ['a'] } }, 'MessageBody').stops({ attributes: new Map(), body });
    expect(stops({ lines: [{ sku: 'b' }, { sku: 'a' }] })).toBeUndefined();
    expect(stops({ lines: {} })).toBe('lines.sku is missing, and the filter wants ["a"]');
    expect(stops('text')).toBe('the filter reads the body, which is not a JSON object');
  });

  test('a filter covers itself, and never one that passes what it stops', () => {
    const conditions = someOf(fc.oneof(textCondition, numberCondition, existence));
    const value = fc.oneof(word, number, someOf(word));
    const all = fc.sample(withOr(policyOn({ x: conditions, y: conditions })), { seed: 1, numRuns: 150 });
    const messages = fc.sample(partial({ x: value, y: value }), { seed: 2, numRuns: 150 });
    const passed = all.map((policy) => messages.map((message) => passes(policy, message)));
    const covering = all.flatMap((wide, i) =>
      all.flatMap((narrow, j) => (onAttributes(wide).covers(onAttributes(narrow)) ? [[i, j] as const] : [])),
    );
    expect(covering.filter(([i, j]) => i === j)).toHaveLength(150);
    expect(covering.length).toBeGreaterThan(300);
    expect(
      covering.filter(([i, j]) => passed[j]!.some((is, k) => is && !passed[i]![k])).map(([i, j]) => [all[i], all[j]]),
    ).toEqual([]);
  });

  test.each(['', '{}', null, '(known after apply)'])('a filter_policy of %j is no filter', (filter_policy) => {
    expect(awsRisks.aws_sns_topic_subscription!.filter!({ filter_policy })).toBeUndefined();
  });
});

describe('grants', () => {
  const grants = (statement: object) =>
    grantsOfPolicy(
      JSON.stringify({
        Statement: { Effect: 'Allow', Principal: '*', Action: 'SQS:SendMessage', Resource: 'q', ...statement },
      }),
    );

  test('one for each principal, action and value of a condition', () => {
    const found = grants({ Principal: { AWS: ['a', 'b'] }, Condition: { ArnEquals: { 'aws:SourceArn': ['y', 'x'] } } });
    expect(found.map(({ who, action, condition }) => `${who} ${action} ${condition}`)).toEqual(
      ['a', 'b'].flatMap((who) => ['x', 'y'].map((arn) => `${who} sqs:SendMessage aws:SourceArn ArnEquals ${arn}`)),
    );
  });

  test.each([
    [{}, true],
    [{ Principal: { AWS: '*' } }, true],
    [{ Principal: undefined, NotPrincipal: { AWS: 'a' } }, true],
    [{ Condition: { Bool: { 'aws:SecureTransport': 'true' } } }, true],
    [{ Condition: { ArnLike: { 'aws:SourceArn': '*' } } }, true],
    [{ Condition: { IpAddress: { 'aws:SourceIp': '0.0.0.0/0' } } }, true],
    [{ Condition: { StringNotEquals: { 'aws:PrincipalAccount': '1' } } }, true],
    [{ Condition: { StringEquals: { 'aws:PrincipalOrgID': 'o-1' } } }, false],
    [{ Effect: 'Deny' }, false],
  ])('%j is public: %s', (statement, isPublic) => {
    expect(grants(statement).map((grant) => grant.isPublic)).toEqual([isPublic]);
  });

  test('NotAction is not overlooked', () => {
    expect(grants({ Action: undefined, NotAction: 'sqs:DeleteQueue' })).toMatchObject([
      { action: 'all but sqs:DeleteQueue' },
    ]);
  });

  test("an application's numbered policies have one holder", () => {
    const policy = JSON.stringify({ Statement: [{ Effect: 'Allow', Action: 'sns:Publish', Resource: 't' }] });
    const of = (name: string) => awsRisks.aws_iam_policy!.grants!({ name, policy });
    expect(of('orders-messaging-2-prod')).toEqual(of('orders-messaging-prod'));
  });
});
