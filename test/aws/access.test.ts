import { check, document, synthesize } from '../support';
import { account, only, producer, queueWith, statementsOf, throughQueue } from './support';

const receiving = [
  'sqs:ChangeMessageVisibility',
  'sqs:DeleteMessage',
  'sqs:GetQueueAttributes',
  'sqs:GetQueueUrl',
  'sqs:ReceiveMessage',
];
const allow = (Action: unknown, Resource: unknown) => ({ Effect: 'Allow', Action, Resource });
const shop = {
  'orders.yaml': producer(),
  'billing.yaml': document('Billing', {
    orders: {
      receive: throughQueue({}, { redrivePolicy: { deadLetterQueue: { name: 'failed' } } }, { name: 'failed' }),
    },
  }),
};

test('each application may send where it sends and receive where it receives, and nothing more', () => {
  const { aws_iam_policy: policies, aws_iam_role_policy_attachment: attachments } = synthesize(shop).resource;
  expect(statementsOf(policies.orders__messaging)).toEqual([allow('sns:Publish', '${aws_sns_topic.orders.arn}')]);
  expect(statementsOf(policies.billing__messaging)).toEqual([allow(receiving, '${aws_sqs_queue.billing.arn}')]);
  expect(attachments).toBeUndefined();
});

test.each(['billing-task', `arn:aws:iam::${account}:role/services/billing-task`])(
  'the policy is attached to the role %s',
  (awsRole) => {
    const { resource } = synthesize(shop, {
      settings: {
        aws: { accountId: account },
        environments: { prod: { namePrefix: 'p-', applications: { billing: { awsRole } } } },
      },
    });
    expect(resource.aws_iam_policy.billing__messaging.name).toBe('p-billing-messaging-prod');
    expect(resource.aws_iam_role_policy_attachment).toEqual({
      billing__messaging: { role: 'billing-task', policy_arn: '${aws_iam_policy.billing__messaging.arn}' },
    });
  },
);

test('the policies can be turned off', () => {
  expect(synthesize(shop, { settings: { aws: { iamPolicies: false } } }).resource.aws_iam_policy).toBeUndefined();
});

test('a reply adds the opposite direction on its channel', () => {
  const input: any = document('Pricing', {
    quotes: { bindings: { sqs: { queue: { name: 'quotes' } } }, receive: true },
    answers: {},
  });
  input.operations['receive quotes'].reply = { channel: { $ref: '#/channels/answers' } };
  expect(statementsOf(only(synthesize(input).resource.aws_iam_policy))).toEqual([
    allow(receiving, '${aws_sqs_queue.quotes.arn}'),
    allow(['sqs:GetQueueAttributes', 'sqs:GetQueueUrl', 'sqs:SendMessage'], '${aws_sqs_queue.answers.arn}'),
  ]);
});

test('customer keys are granted by ARN, and a reader of dead letters gets the key of their source', () => {
  const kmsKey = `arn:aws:kms:eu-west-1:${account}:key/1234`;
  const { resource, stack } = synthesize({
    'orders.yaml': producer({ 'x-infra': { kmsKey: 'alias/orders' } }),
    'worker.yaml': queueWith({ 'x-infra': { kmsKey } }, { deadLetterQueue: { name: 'failed' } }),
    'support.yaml': document('Support', { failed: { bindings: { sqs: {} }, receive: true } }),
  });
  const [alias] = Object.keys(stack.data.aws_kms_key);
  expect(stack.data.aws_kms_key[alias!]).toEqual({ key_id: 'alias/orders' });
  expect(statementsOf(resource.aws_iam_policy.orders__messaging)[0]).toEqual(
    allow(['kms:Decrypt', 'kms:GenerateDataKey'], `\${data.aws_kms_key.${alias}.arn}`),
  );
  expect(statementsOf(resource.aws_iam_policy.support__messaging)).toEqual([
    allow('kms:Decrypt', kmsKey),
    allow(['kms:Decrypt', 'kms:GenerateDataKey'], kmsKey),
    allow(
      ['sqs:CancelMessageMoveTask', 'sqs:ListMessageMoveTasks', 'sqs:StartMessageMoveTask'],
      '${aws_sqs_queue.failed.arn}',
    ),
    allow(receiving, '${aws_sqs_queue.failed.arn}'),
    allow('sqs:SendMessage', '${aws_sqs_queue.jobs.arn}'),
  ]);
});

describe('an application with many topics', () => {
  const names = (count: number) => Array.from({ length: count }, (_, index) => `topic-number-${1000 + index}`);
  const sender = (count: number) =>
    document('Orders', Object.fromEntries(names(count).map((name) => [name, { send: { sns: {} } }])));
  const settings = { applications: { orders: { awsRole: 'orders' } } };

  test('gets several policies, each within the limit and each attached', () => {
    const { resource } = synthesize(sender(200), { settings });
    const policies = Object.values<any>(resource.aws_iam_policy);
    expect(policies.map(({ name }) => name)).toEqual(['orders-messaging', 'orders-messaging-2', 'orders-messaging-3']);
    expect(policies.flatMap((policy) => statementsOf(policy)[0].Resource)).toEqual(
      names(200).map((name) => `\${aws_sns_topic.${name}.arn}`),
    );
    for (const { policy } of policies) {
      expect(
        policy.replace(/\$\{aws_sns_topic\.([\w-]+)\.arn\}/g, `arn:aws-us-gov:sns:us-gov-west-1:${account}:$1`).length,
      ).toBeLessThanOrEqual(6144);
    }
    expect(Object.keys(resource.aws_iam_role_policy_attachment)).toEqual(Object.keys(resource.aws_iam_policy));
  });

  test("is warned when they are more than a role's quota", () => {
    expect(check(sender(1000), { settings }).codes).toEqual(['warning policy-too-large']);
  });
});

test('the output of an application has its names, ARNs and URLs', () => {
  const queue = (name: string) => ({
    name: `dev-${name}`,
    arn: `\${aws_sqs_queue.${name}.arn}`,
    url: `\${aws_sqs_queue.${name}.url}`,
  });
  expect(synthesize(shop, { settings: { namePrefix: 'dev-' } }).stack.output.billing.value).toEqual({
    policies: { messaging: { arn: '${aws_iam_policy.billing__messaging.arn}' } },
    queues: { billing: queue('billing'), failed: queue('failed') },
  });
});
