import { check, document, synthesize } from '../support';
import { consumerOf, only, producer, queueWith, statementsOf, throughQueue, topicWith } from './support';

const [home, other] = ['111111111111', '222222222222'];
const aws = { accountId: home, region: 'eu-west-1' };
const assumeRole = `arn:aws:iam::${other}:role/deploy`;
const billing = document('Billing', { orders: { bindings: { sns: {} }, receive: throughQueue() } });
const shop = { 'orders.yaml': producer(), 'billing.yaml': billing };
const spread = (own: object = {}, rest: object = {}) => ({
  settings: { aws, applications: { billing: { aws: { assumeRole, ...own }, awsRole: 'task' } }, ...rest },
});
const providersOf = (resource: any) =>
  Object.entries<any>(resource).flatMap(([type, byName]) =>
    Object.entries<any>(byName).map(([name, { provider = 'aws' }]) => `${type}.${name} ${provider}`),
  );
const codesOf = (input: any, settings: object = { aws }) => check(input, { settings }).codes;
const grantsOf = (policy: any) => statementsOf(policy).map(({ Principal, Action }: any) => [Principal, Action]);

describe('an application in its own account', () => {
  test('subscribes from there, once the topic admits it', () => {
    const { stack, resource } = synthesize(shop, spread());
    expect(providersOf(resource)).toEqual([
      'aws_iam_policy.billing__messaging aws.app__billing',
      'aws_iam_policy.orders__messaging aws',
      'aws_iam_role_policy_attachment.billing__messaging aws.app__billing',
      'aws_sns_topic.orders aws',
      'aws_sns_topic_policy.orders aws',
      'aws_sns_topic_subscription.orders__sqs__billing aws.app__billing',
      'aws_sqs_queue.billing aws.app__billing',
      'aws_sqs_queue_policy.billing aws.app__billing',
    ]);
    expect(stack.provider.aws[1]).toEqual({
      alias: 'app__billing',
      region: 'eu-west-1',
      allowed_account_ids: [other],
      assume_role: [{ role_arn: assumeRole }],
    });
    expect(statementsOf(resource.aws_sns_topic_policy.orders)).toMatchObject([
      { Principal: '*', Action: 'sns:Publish', Condition: { StringEquals: { 'AWS:SourceOwner': home } } },
      { Principal: { AWS: `arn:aws:iam::${other}:root` }, Action: 'sns:Subscribe' },
    ]);
    expect(only(resource.aws_sns_topic_subscription).depends_on).toContain('aws_sns_topic_policy.orders');
  });

  test("subscribes in the topic's region on provider 5, and no stack needs another's credentials", () => {
    const { stacks } = synthesize(shop, spread({ region: 'us-east-1' }, { stackPer: 'application' }));
    const wiring = stacks['aws-billing--wiring'];
    expect(only(wiring.resource.aws_sns_topic_subscription)).toMatchObject({
      provider: 'aws.app__billing__eu-west-1',
      topic_arn: `arn:aws:sns:eu-west-1:${home}:orders`,
      endpoint: `arn:aws:sqs:us-east-1:${other}:billing`,
    });
    expect(wiring.terraform.required_providers.aws.version).toBe('>= 5.100.0, < 7.0.0');
    expect(Object.values(stacks).filter(({ data }) => data)).toEqual([]);
  });

  test("makes the subscription that the topic's owner lists for its queue", () => {
    const orders = producer({}, throughQueue().sns);
    const queue = document('Billing', {
      billing: { bindings: { sqs: { queue: { name: 'billing' } } }, receive: true },
    });
    const { resource } = synthesize({ 'a.yaml': orders, 'b.yaml': queue }, spread());
    expect(only(resource.aws_sns_topic_subscription).provider).toBe('aws.app__billing');
  });

  test('keeps its provider after its last resource has gone', () => {
    const { stack } = synthesize(
      { ...shop, 'billing.yaml': document('Billing', {}) },
      { ...spread(), warnings: 'any' },
    );
    expect(stack.provider.aws.map(({ alias }: any) => alias)).toEqual([undefined, 'app__billing']);
  });

  const sender = document('Billing', { jobs: { bindings: { sqs: {} }, send: true } });

  test("sends to a queue whose policy names the application's role", () => {
    const { resource } = synthesize({ 'a.yaml': queueWith({}), 'b.yaml': sender }, spread());
    expect(grantsOf(resource.aws_sqs_queue_policy.jobs)).toEqual([
      [{ AWS: `arn:aws:iam::${other}:role/task` }, ['sqs:GetQueueAttributes', 'sqs:GetQueueUrl', 'sqs:SendMessage']],
    ]);
  });

  test.each([
    ['alias/jobs', 'error wrong-account'],
    ['alias/aws/sqs', 'error wrong-account'],
    [`arn:aws:kms:us-east-1:${home}:key/1`, 'error wrong-account'],
    [`arn:aws:kms:eu-west-1:${home}:key/1`, 'note key-policy-needed'],
  ])('and the key %s of a queue in another', (kmsKey, code) => {
    const input = { 'a.yaml': queueWith({ 'x-infra': { kmsKey } }), 'b.yaml': sender };
    expect(codesOf(input, spread().settings)[0]).toBe(code);
  });

  test.each([
    ['no credentials', spread({ assumeRole: undefined, accountId: other }), 'error invalid-config'],
    ['a role in a third account', spread({ accountId: '333333333333' }), 'error wrong-account'],
    ['no account for the rest', spread({}, { aws: { region: 'eu-west-1' } }), 'error invalid-config'],
  ])('with %s', (_, { settings }, code) => {
    expect(codesOf(shop, settings)).toEqual([code]);
  });

  test.each([
    ['ws', 'api.example.com'],
    ['mqtt', 'a-ats.iot.eu-west-1.amazonaws.com'],
  ])('cannot be on %s', (protocol, host) => {
    const input = document('Billing', { live: { receive: true } }, { servers: { main: { host, protocol } } });
    const applications = {
      billing: { aws: { assumeRole }, ...(protocol === 'ws' && { websocketApi: { authorizer: 'iam' } }) },
    };
    expect(codesOf(input, { aws, applications })).toContain('error wrong-account');
  });
});

describe("a role's ARN", () => {
  const awsRole = `arn:aws:iam::${other}:role/team/worker`;

  test("in another account is named in the topic's policy, and gets no attachment", () => {
    const settings = { aws, applications: { orders: { awsRole } } };
    const { resource } = synthesize(producer(), { settings, warnings: ['role-elsewhere'] });
    expect(resource.aws_iam_role_policy_attachment).toBeUndefined();
    expect(grantsOf(resource.aws_sns_topic_policy.orders)[1]).toEqual([{ AWS: awsRole }, 'sns:Publish']);
  });

  test('is checked by Terraform where the account is not known', () => {
    const { resource } = synthesize(producer(), { settings: { applications: { orders: { awsRole } } } });
    expect(only(resource.aws_iam_role_policy_attachment).lifecycle.precondition[0].condition).toBe(
      `\${contains(["${other}"], data.aws_caller_identity.asyncapi.account_id)}`,
    );
  });
});

test.each([
  ['sqs', `arn:aws:sqs:eu-west-1:${other}:glaze`],
  ['lambda', `arn:aws:lambda:eu-west-1:${other}:function:cool`],
  ['firehose', `arn:aws:firehose:eu-west-1:${other}:deliverystream/log`],
])('a %s endpoint in another account is an error', (protocol, arn) => {
  expect(codesOf(consumerOf(protocol, { arn }))).toContain('error wrong-account');
});

test("a queue admits SNS under the name of a topic's opt-in region", () => {
  const input = topicWith(throughQueue(), { name: `arn:aws:sns:af-south-1:${home}:orders` });
  expect(grantsOf(synthesize(input, { settings: { aws } }).resource.aws_sqs_queue_policy.billing)).toEqual([
    [{ Service: ['sns.af-south-1.amazonaws.com', 'sns.amazonaws.com'] }, 'sqs:SendMessage'],
  ]);
});

describe('the ARN or URL of what the documents create', () => {
  const arn = `arn:aws:sqs:eu-west-1:${home}:billing`;
  const topicArn = `arn:aws:sns:eu-west-1:${home}:orders`;
  const built = (input: any) => synthesize(input, { settings: { aws } }).stack;
  const move = {
    from: expect.stringMatching(/^aws_sns_topic_subscription\..*arn_aws_/),
    to: 'aws_sns_topic_subscription.orders__sqs__billing',
  };

  test.each([{ arn }, { url: `https://sqs.eu-west-1.amazonaws.com/${home}/billing` }])(
    '%j is that queue',
    (endpoint) => {
      const { moved, ...stack } = built(topicWith(throughQueue({ endpoint })));
      expect(stack).toEqual(built(topicWith(throughQueue())));
      expect(moved).toEqual([move]);
    },
  );

  test('is that topic', () => {
    const byArn = document('Billing', { orders: { bindings: { sns: { name: topicArn } }, receive: throughQueue() } });
    const { moved, ...stack } = built({ ...shop, 'billing.yaml': byArn });
    expect([stack, moved]).toEqual([built(shop), [move]]);
    expect(codesOf({ ...shop, 'billing.yaml': byArn }, {})).toEqual(['note maybe-own-arn']);
  });

  test('beside its name leaves the state without unsubscribing', () => {
    const consumers = [{ name: 'billing' }, { arn }].map((endpoint) => ({ protocol: 'sqs', endpoint }));
    const { moved, removed } = built(topicWith({ ...throughQueue(), sns: { consumers } }));
    expect([moved, removed]).toEqual([undefined, [{ from: move.from, lifecycle: { destroy: false } }]]);
  });

  test('is that dead-letter queue, even if the account is not known', () => {
    const input = queueWith({ redrivePolicy: { deadLetterQueue: { arn } } }, { deadLetterQueue: { name: 'billing' } });
    expect(only(synthesize(input).resource.aws_sqs_queue_redrive_policy).redrive_policy).toContain(
      '${aws_sqs_queue.billing.arn}',
    );
  });
});
