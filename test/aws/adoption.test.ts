import { diff, shop } from '../review/support';
import { check, synthesize } from '../support';
import { account, consumerOf, queueWith } from './support';

const ignored = (resource: any): string[] => resource.lifecycle?.ignore_changes ?? [];
const imported = (input: any, settings: object): string[] =>
  (synthesize(input, { settings }).stack.import ?? []).map(({ to }: any) => to).sort();
const codesOf = (input: any, settings: object) =>
  check(input, { settings }).diagnostics.map(({ severity, code }) => `${severity} ${code}`);
const subscriptionArns = { 'orders/sqs/billing': `arn:aws:sns:eu-west-1:${account}:orders:0a1b-2c` };
const forS3 = {
  sid: 'Uploads',
  effect: 'Allow',
  principal: { Service: 's3.amazonaws.com' },
  action: 'sqs:SendMessage',
};

describe('an adopted queue or topic', () => {
  test('changes only in what a document or an override asks for', () => {
    const settings = {
      adopt: true,
      tags: { stage: 'prod' },
      defaults: { sqsQueue: { receiveMessageWaitTime: 20 }, snsTopic: { kmsKey: 'alias/all' } },
      overrides: { sqsQueue: { billing: { deliveryDelay: 5 } } },
    };
    const { resource } = synthesize(shop({}, { visibilityTimeout: 60 }), { settings });
    expect(resource.aws_sqs_queue.billing).toMatchObject({ delay_seconds: 5, visibility_timeout_seconds: 60 });
    expect(ignored(resource.aws_sqs_queue.billing)).toEqual([
      'content_based_deduplication',
      'deduplication_scope',
      'fifo_throughput_limit',
      'kms_data_key_reuse_period_seconds',
      'kms_master_key_id',
      'max_message_size',
      'message_retention_seconds',
      'receive_wait_time_seconds',
      'sqs_managed_sse_enabled',
      'tags',
    ]);
    expect(resource.aws_sns_topic.orders.kms_master_key_id).toBeUndefined();
    expect(ignored(resource.aws_sns_topic.orders)).toEqual(
      expect.arrayContaining(['kms_master_key_id', 'archive_policy', 'tags']),
    );
  });

  test('leaves its users the key that defaults may have given it', () => {
    const policyUnder = (adopt: boolean) =>
      synthesize(shop(), {
        settings: { adopt, defaults: { sqsQueue: { kmsKey: 'alias/all' }, snsTopic: { kmsKey: 'alias/all' } } },
      }).resource.aws_iam_policy;
    expect(policyUnder(true)).toEqual(policyUnder(false));
    expect(JSON.stringify(policyUnder(true))).toContain('kms:Decrypt');
  });

  test('keeps its tags under the documented ones', () => {
    const { resource } = synthesize(queueWith({ tags: { team: 'a' } }), {
      settings: { adopt: true, tags: { stage: 'prod' } },
    });
    expect(resource.aws_sqs_queue.jobs.tags).toBe('${merge(data.aws_sqs_queue.jobs.tags, {"team" = "a"})}');
  });

  test('cannot keep foreign statements from another stack, and says so', () => {
    const settings = { adopt: ['billing'], stackPer: 'application' };
    expect(codesOf(shop(), settings)).toContain('warning policy-overwritten');
    const overrides = { sqsQueue: { billing: { keepForeignStatements: false } } };
    expect(codesOf(shop(), { ...settings, overrides })).not.toContain('warning policy-overwritten');
  });
});

describe('what is imported', () => {
  test('a subscription, once the configuration gives its ARN', () => {
    const subscription = 'aws_sns_topic_subscription.orders__sqs__billing';
    expect(imported(shop(), { adopt: true })).toEqual(['aws_sns_topic.orders', 'aws_sqs_queue.billing']);
    expect(codesOf(shop(), { adopt: ['orders', 'billing'] })).toContain('note not-adopted');
    expect(imported(shop(), { adopt: ['orders/sqs/*'], aws: { subscriptionArns } })).toEqual([subscription]);
    expect(imported(shop(), { aws: { subscriptionArns } })).toEqual([]);
  });

  test('a subscription with an ARN is confirmed already', () => {
    const input = consumerOf('email', { email: 'ops@example.com' });
    const aws = { subscriptionArns: { 'orders/email/ops@example.com': subscriptionArns['orders/sqs/billing'] } };
    expect(codesOf(input, { aws })).toContain('note needs-confirmation');
    expect(codesOf(input, { aws, adopt: true })).not.toContain('note needs-confirmation');
  });

  test.each([
    ['orders/sqs/biling', subscriptionArns['orders/sqs/billing'], 'error unknown-name'],
    ['orders/sqs/billing', `arn:aws:sns:eu-west-1:${account}:refunds:0a1b`, 'error invalid-config'],
  ])('the ARN for %s is checked', (name, arn, expected) => {
    expect(codesOf(shop(), { adopt: true, aws: { subscriptionArns: { [name]: arn } } })).toContain(expected);
  });

  test.each([
    ['lambda', 'aws_lambda_permission.orders__lambda__worker'],
    ['firehose', 'aws_iam_role.orders__firehose__worker'],
  ])('our own policy and the grant for %s, only by their addresses', (protocol, address) => {
    const input = consumerOf(protocol, { name: 'worker' });
    expect(imported(input, { adopt: true })).toEqual(['aws_sns_topic.orders']);
    expect(imported(input, { adopt: ['orders*'] })).toEqual(['aws_sns_topic.orders']);
    expect(imported(input, { adopt: ['*', 'aws_*'] })).toEqual([
      'aws_iam_policy.shop__messaging',
      address,
      'aws_sns_topic.orders',
    ]);
  });
});

describe('diff', () => {
  const adopting = (after: any, newSettings: object = {}) =>
    diff(
      queueWith({ name: 'other' }),
      { 'worker.yaml': queueWith({ name: 'other' }), ...after },
      { newSettings: { adopt: ['billing', 'orders'], ...newSettings } },
    );

  test('knows that an adoption which asks for nothing loses nothing', () => {
    const { lines, risky } = adopting(shop());
    expect(lines).toEqual(expect.arrayContaining(['safe import SQS queue billing', 'safe import SNS topic orders']));
    expect(risky.filter((line) => !line.startsWith('access'))).toEqual([]);
  });

  test('cannot know what a documented retention replaces', () => {
    expect(adopting(shop({}, { messageRetentionPeriod: 600 })).risky).toContain(
      'data-loss import SQS queue billing > billing',
    );
  });

  test("cannot know whether the provider resets the scope of a subscription's filter", () => {
    const { risky } = adopting(shop(), { adopt: ['billing', 'orders*'], aws: { subscriptionArns } });
    expect(risky).toContainEqual(expect.stringMatching(/^delivery import SNS subscription/));
  });

  test('flags a filter on the body that stays without its scope', () => {
    const onBody = shop({ filterPolicy: { kind: ['a'] }, filterPolicyScope: 'MessageBody' });
    expect(diff(onBody, shop(), { settings: { adopt: true } }).risky).toContainEqual(
      expect.stringMatching(/^delivery /),
    );
  });

  test('flags what goes when adopt is taken out', () => {
    const { risky, reasons } = diff(shop(), shop(), { settings: { adopt: ['billing'] }, newSettings: {} });
    expect(risky).toContain('data-loss update SQS queue billing > billing');
    expect(reasons).toContain('any statement that no document gives is removed');
  });

  test('calls a service with no source condition public', () => {
    const { reasons } = diff(queueWith({}), queueWith({ policy: { statements: [forS3] } }));
    expect(reasons).toEqual([expect.stringMatching(/^PUBLIC, granted to s3.amazonaws.com/)]);
  });
});
