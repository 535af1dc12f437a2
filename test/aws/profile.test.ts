import { diff, findingsOf } from '../review/support';
import { check, document, synthesize } from '../support';
import { composedArn, consumerOf, only, producer, queueWith, statementsOf, throughQueue, topicWith } from './support';

const [home, other] = ['111111111111', '222222222222'];
const aws = { accountId: home, region: 'eu-west-1' };
const pager = `arn:aws:sns:eu-west-1:${home}:pager`;
const production = (rest: object = {}) => ({ profile: 'production', alerts: { snsTopic: pager }, ...rest });
const built = (input: any, rest?: object) => synthesize(input, { settings: production(rest) });
const codesOf = (input: any, rest?: object) => check(input, { settings: production(rest) }).codes;
const billing = document('Billing', { orders: { bindings: { sns: {} }, receive: throughQueue() } });
const shop = { 'orders.yaml': producer(), 'billing.yaml': billing };
const addressesOf = (resource: object) =>
  Object.entries(resource).flatMap(([type, byName]) => Object.keys(byName).map((name) => `${type}.${name}`));
const redriveOf = ({ redrive_policy }: any) => JSON.parse(redrive_policy);
const arnOf = (queue: string) => `\${aws_sqs_queue.${queue}.arn}`;
const queueNames = (resource: any) =>
  Object.values<any>(resource.aws_sqs_queue)
    .map(({ name }) => name)
    .sort();
const sidsOf = (policy: any) => statementsOf(policy).map(({ Sid }: any) => Sid);
const allow = (principal: unknown, condition?: object) => ({
  effect: 'Allow',
  principal,
  action: 'Publish',
  condition,
});
const context = 'kms:EncryptionContext:aws:sns:topicArn';
const allOff = { deadLetters: false, alarms: false, denyPlainHttp: false, snsEncryption: false, snsFailureLogs: false };

describe('the profile', () => {
  test('adds these resources, and none with every part off', () => {
    const plain = synthesize(shop).resource;
    expect(addressesOf(built(shop).resource).filter((each) => !addressesOf(plain).includes(each))).toEqual([
      'aws_cloudwatch_log_group.orders__failure-log',
      'aws_cloudwatch_metric_alarm.billing-dlq__dead-letters',
      'aws_cloudwatch_metric_alarm.billing__oldest-message',
      'aws_cloudwatch_metric_alarm.orders__failed-notifications',
      'aws_iam_role.orders__failure-log',
      'aws_iam_role_policy.orders__failure-log',
      'aws_kms_alias.orders',
      'aws_kms_key.orders',
      'aws_sns_topic_policy.orders',
      'aws_sqs_queue.billing-dlq',
      'aws_sqs_queue_policy.billing-dlq',
      'aws_sqs_queue_redrive_allow_policy.billing-dlq',
      'aws_sqs_queue_redrive_policy.billing',
    ]);
    expect(built(shop, { production: allOff, protect: false }).resource).toEqual(plain);
  });

  test('works with provider 5.100, and has nothing to report', () => {
    expect(codesOf(shop, { aws: { providerVersion: '5.100.0' } })).toEqual([]);
  });

  test('only watches what is adopted', () => {
    const { aws_cloudwatch_metric_alarm: alarms, ...rest } = built(shop, { adopt: true, protect: false }).resource;
    expect(Object.keys(alarms)).toHaveLength(2);
    // Senders may use a key that the topic has from an earlier apply.
    expect(rest).toEqual({
      ...synthesize(shop, { settings: { adopt: true } }).resource,
      aws_iam_policy: expect.anything(),
    });
  });

  test('replaces and deletes nothing when it is switched on, and doubts only the new key', () => {
    const { changes, risky } = diff(shop, shop, { settings: {}, newSettings: production() });
    expect([...new Set(changes.map(({ action }) => action))].sort()).toEqual(['create', 'update']);
    expect(risky.filter((line) => !line.startsWith('access'))).toEqual(['delivery update SNS topic orders > billing']);
  });

  test('loses its dead letters when it is switched off, and says so', () => {
    const { risky } = diff(shop, shop, { settings: production(), newSettings: {} });
    expect(risky).toContainEqual(expect.stringContaining('data-loss delete SQS queue billing-dlq'));
  });

  test("gives a team's own run the stacks of a run of all documents", () => {
    const all = built(shop, { stackPer: 'application' }).stacks;
    for (const [own, reference] of [
      ['orders', 'billing'],
      ['billing', 'orders'],
    ]) {
      const { stacks } = built(shop, {
        stackPer: 'application',
        documents: [`${own}.yaml`],
        references: [`${reference}.yaml`],
      });
      expect(Object.keys(stacks)).toEqual([`aws-${own}`, `aws-${own}--wiring`]);
      for (const [name, stack] of Object.entries(stacks)) expect(stack.resource).toEqual(all[name].resource);
    }
  });
});

describe('dead letters', () => {
  test('of a queue and of its subscription share one queue, which SNS may send to', () => {
    const { resource } = built(shop);
    const deadLetterTargetArn = arnOf('billing-dlq');
    expect(redriveOf(resource.aws_sqs_queue_redrive_policy.billing)).toEqual({
      deadLetterTargetArn,
      maxReceiveCount: 5,
    });
    expect(redriveOf(only(resource.aws_sns_topic_subscription))).toEqual({ deadLetterTargetArn });
    expect(resource.aws_sqs_queue['billing-dlq']).toMatchObject({
      message_retention_seconds: 1_209_600,
      lifecycle: { prevent_destroy: true },
    });
    expect(sidsOf(resource.aws_sqs_queue_policy['billing-dlq'])).toEqual(['DenyPlainHttp', 'AllowSnsTopics']);
  });

  test.each([
    [{ production: { deadLetters: { maxAttempts: 7 } } }, {}, 7],
    [{ production: { deadLetters: { maxAttempts: 3 } } }, {}, 3],
    [{ defaults: { sqsQueue: { maxReceiveCount: 3 } } }, {}, 3],
    [{ overrides: { sqsQueue: { jobs: { maxReceiveCount: 2 } } } }, {}, 2],
  ])('are counted as %j says', (settings, queue, count) => {
    expect(
      redriveOf(built(queueWith(queue), settings).resource.aws_sqs_queue_redrive_policy.jobs).maxReceiveCount,
    ).toBe(count);
  });

  test("go where the document says, with the document's count", () => {
    const input = queueWith(
      { redrivePolicy: { deadLetterQueue: { name: 'failed' } } },
      { deadLetterQueue: { name: 'failed' } },
    );
    const { resource } = built(input);
    expect(queueNames(resource)).toEqual(['failed', 'jobs']);
    expect(redriveOf(resource.aws_sqs_queue_redrive_policy.jobs).maxReceiveCount).toBe(10);
  });

  test.each([
    [{ name: 'jobs.fifo' }, /^p-jobs-dlq\.fifo$/],
    [{ name: 'j'.repeat(78) }, /^p-j{65}-[0-9a-f]{8}-dlq$/],
  ])('of %j get a legal queue of the same type', (queue, name) => {
    expect(queueNames(built(queueWith(queue), { namePrefix: 'p-' }).resource)).toContainEqual(
      expect.stringMatching(name),
    );
  });

  test('are switched for one queue, with or without the profile', () => {
    expect(queueNames(built(queueWith({ 'x-infra': { deadLetter: false } })).resource)).toEqual(['jobs']);
    expect(queueNames(synthesize(queueWith({ 'x-infra': { deadLetter: true } })).resource)).toEqual([
      'jobs',
      'jobs-dlq',
    ]);
  });

  test('can be read by a document that declares their queue, unless that carries other messages', () => {
    const withChannel = (use: object) => ({
      'worker.yaml': queueWith({}),
      'ops.yaml': document('Ops', { failed: { bindings: { sqs: { queue: { name: 'jobs-dlq' } } }, ...use } }),
    });
    const { resource, codes } = built(withChannel({ receive: true }));
    expect([queueNames(resource), codes]).toEqual([['jobs', 'jobs-dlq'], []]);
    expect(resource.aws_iam_policy.ops__messaging.policy).toContain(arnOf('jobs-dlq'));
    const taken = built(withChannel({ send: true, receive: true }));
    expect([taken.resource.aws_sqs_queue_redrive_policy, taken.codes]).toEqual([
      undefined,
      ['note profile-part-omitted'],
    ]);
  });

  test.each([
    ['lambda', { name: 'resize' }, /^orders-to-lambda-resize-dlq$/],
    ['email', { email: 'ops@example.com' }, /^orders-to-email-[0-9a-f]{8}-dlq$/],
  ])('of a %s consumer get a queue of their own', (protocol, endpoint, name) => {
    const { resource } = built(consumerOf(protocol, endpoint));
    expect(queueNames(resource)).toEqual([expect.stringMatching(name)]);
    expect(redriveOf(only(resource.aws_sns_topic_subscription))).toEqual({
      deadLetterTargetArn: arnOf(queueNames(resource)[0]),
    });
  });

  test("of a subscription stay out of a queue whose key may refuse SNS, and in the topic's region", () => {
    const keyed = built(shop, { overrides: { sqsQueue: { 'billing-dlq': { kmsKey: 'alias/aws/sqs' } } } });
    const apart = built(shop, { aws, applications: { billing: { aws: { region: 'us-east-1' } } } });
    for (const { resource } of [keyed, apart])
      expect(redriveOf(only(resource.aws_sns_topic_subscription))).toEqual({
        deadLetterTargetArn: arnOf('orders-to-billing-dlq'),
      });
    expect(apart.resource.aws_sqs_queue['orders-to-billing-dlq'].provider).toBeUndefined();
  });

  test('are left out with a note where their queue could not be made', () => {
    const far = topicWith(throughQueue(), { name: `arn:aws:sns:us-east-1:${other}:orders` });
    expect(codesOf(far, { aws })).toContain('note profile-part-omitted');
    expect(codesOf(queueWith({}), { adopt: ['*-dlq'] })).toContain('note profile-part-omitted');
  });
});

describe('alarms', () => {
  const alarmsOf = (input: any, rest?: object) => built(input, rest).resource.aws_cloudwatch_metric_alarm;

  test('watch dead letters, old messages and failed notifications', () => {
    const alarms = Object.values<any>(alarmsOf(shop, { namePrefix: 'p-' }));
    expect(
      alarms.map((each) => [each.alarm_name, each.metric_name, each.dimensions, each.threshold, each.alarm_actions]),
    ).toEqual([
      ['p-billing-dlq-dead-letters', 'ApproximateNumberOfMessagesVisible', { QueueName: 'p-billing-dlq' }, 0, [pager]],
      ['p-billing-oldest-message', 'ApproximateAgeOfOldestMessage', { QueueName: 'p-billing' }, 900, [pager]],
      ['p-orders-failed-notifications', 'NumberOfNotificationsFailed', { TopicName: 'p-orders' }, 0, [pager]],
    ]);
  });

  test.each([
    [{ deliveryDelay: 600 }, 1500],
    [{ messageRetentionPeriod: 600 }, 300],
    [{ 'x-infra': { oldestMessageAge: 7200 } }, 7200],
  ])('fit a queue with %j', (queue, threshold) => {
    expect(alarmsOf(queueWith(queue))['jobs__oldest-message'].threshold).toBe(threshold);
  });

  test('are made with one note where no topic of their region is named', () => {
    expect(codesOf(shop, { alerts: {} })).toEqual(['note no-alerts']);
    const { resource, diagnostics } = built(shop, { aws, applications: { billing: { aws: { region: 'us-east-1' } } } });
    expect(resource.aws_cloudwatch_metric_alarm['billing__oldest-message']).not.toHaveProperty('alarm_actions');
    expect(diagnostics.map(({ message }) => message)).toEqual(['The CloudWatch alarms in us-east-1 notify nobody.']);
  });

  test('may notify a topic of the documents, whose policy and key then admit CloudWatch', () => {
    const alerts = { snsTopic: 'orders' };
    const { resource } = built(shop, { alerts });
    const principal = { Principal: { Service: 'cloudwatch.amazonaws.com' } };
    expect(resource.aws_cloudwatch_metric_alarm['billing__oldest-message'].alarm_actions).toEqual([
      composedArn('sns', 'orders'),
    ]);
    expect(statementsOf(resource.aws_sns_topic_policy.orders).at(-1)).toMatchObject(principal);
    expect(statementsOf(resource.aws_kms_key.orders).at(-1)).toMatchObject(principal);
    expect(codesOf(shop, { alerts, defaults: { snsTopic: { kmsKey: 'alias/aws/sns' } } })).toEqual([
      'error aws-managed-key',
    ]);
  });
});

describe('plain HTTP', () => {
  test("is denied, and a topic's own account still publishes", () => {
    const { resource } = built(shop);
    const denial = { Effect: 'Deny', Principal: '*', Condition: { Bool: { 'aws:SecureTransport': 'false' } } };
    expect(statementsOf(resource.aws_sqs_queue_policy.billing)[0]).toMatchObject({ ...denial, Action: 'sqs:*' });
    expect(statementsOf(resource.aws_sns_topic_policy.orders)).toMatchObject([
      { Condition: { StringEquals: { 'AWS:SourceOwner': '${data.aws_caller_identity.asyncapi.account_id}' } } },
      { ...denial, Action: 'sns:Publish' },
    ]);
  });

  test('is not denied where the endpoint speaks nothing else', () => {
    const { files, codes } = built(shop, { aws: { emulator: 'http://127.0.0.1:4566', region: 'eu-west-1' } });
    expect([[...files.values()].join().includes('SecureTransport'), codes]).toEqual([
      false,
      ['note profile-part-omitted'],
    ]);
  });

  test("is denied on the gateways' own queues, which have alarms too", () => {
    const chat = document('Chat', { chat: { bindings: { ws: {} }, send: true } });
    const settings = production({ applications: { chat: { websocketApi: {} } } });
    const { stacks } = synthesize(chat, { settings, warnings: ['public-access'] });
    const { resource } = stacks.gateway;
    expect(sidsOf(only(resource.aws_sqs_queue_policy))).toEqual(['DenyPlainHttp']);
    expect(only(resource.aws_cloudwatch_metric_alarm).metric_name).toBe('ApproximateAgeOfOldestMessage');
  });
});

describe("a topic's key", () => {
  const admitted = (input: any, rest?: object) =>
    statementsOf(built(input, rest).resource.aws_kms_key.orders)
      .slice(1)
      .map(({ Principal }: any) => Principal);
  const withPolicy = (...statements: object[]) => producer({ policy: { statements } });

  test('admits no service that does not need it, and gives way to a named key', () => {
    expect(built(shop).resource.aws_sns_topic.orders.kms_master_key_id).toBe('${aws_kms_key.orders.arn}');
    expect(admitted(shop)).toEqual([]);
    const { resource } = built(producer({ 'x-infra': { kmsKey: 'alias/own' } }));
    expect([resource.aws_kms_key, resource.aws_sns_topic.orders.kms_master_key_id]).toEqual([undefined, 'alias/own']);
  });

  test.each([
    [
      allow('events.amazonaws.com', { StringEquals: { 'aws:SourceAccount': home } }),
      { Service: 'events.amazonaws.com' },
    ],
    [allow('*', { ArnLike: { 'aws:SourceArn': 'arn:aws:s3:::uploads' } }), { Service: 's3.amazonaws.com' }],
    [allow(other), { AWS: other }],
  ])('admits whom %j lets publish', (statement, principal) => {
    expect(admitted(withPolicy(statement))).toEqual([principal]);
  });

  test('admits an organization only for this topic, through SNS', () => {
    const { resource } = built(withPolicy(allow('*', { StringEquals: { 'aws:PrincipalOrgID': 'o-1' } })));
    expect(statementsOf(resource.aws_kms_key.orders)[1].Condition).toEqual({
      StringEquals: {
        'aws:PrincipalOrgID': ['o-1'],
        [context]: composedArn('sns', 'orders'),
        'kms:ViaService': 'sns.${data.aws_region.asyncapi.name}.amazonaws.com',
      },
    });
  });

  test('is not made where it would refuse publishers that cannot be named', () => {
    const { resource, codes } = built(withPolicy(allow('*', { StringEquals: { 'aws:SourceAccount': other } })));
    expect([resource.aws_kms_key, codes]).toEqual([undefined, ['note profile-part-omitted']]);
  });

  test('is granted on both sides to a sender in another account and stack', () => {
    const sender = document('Till', { orders: { bindings: { sns: { 'x-infra': { owned: false } } }, send: true } });
    const applications = { till: { aws: { assumeRole: `arn:aws:iam::${other}:role/deploy` }, awsRole: 'task' } };
    const { stacks } = built(
      { 'orders.yaml': producer({ name: 'orders' }), 'till.yaml': sender },
      { aws, applications, stackPer: 'application' },
    );
    const Action = ['kms:Decrypt', 'kms:GenerateDataKey'];
    const Condition = {
      StringEquals: {
        [context]: `arn:aws:sns:eu-west-1:${home}:orders`,
        'kms:ViaService': 'sns.eu-west-1.amazonaws.com',
      },
    };
    expect(statementsOf(stacks['aws-orders'].resource.aws_kms_key.orders)[1]).toMatchObject({
      Principal: { AWS: `arn:aws:iam::${other}:role/task` },
      Action,
      Condition,
    });
    expect(statementsOf(only(stacks['aws-till--wiring'].resource.aws_iam_policy))[1]).toEqual({
      Effect: 'Allow',
      Action,
      Resource: `arn:aws:kms:eu-west-1:${home}:key/*`,
      Condition,
    });
  });

  test('is granted within the size of a policy to a sender of many topics', () => {
    const names = Array.from({ length: 20 }, (_, index) => `t${index}`.padEnd(250, 'x'));
    const input = document(
      'Orders',
      Object.fromEntries(names.map((name) => [name, { bindings: { sns: {} }, send: true }])),
    );
    const settings = {
      production: { ...allOff, snsEncryption: true },
      applications: { orders: { awsRole: 'task', aws } },
      aws,
    };
    const policies = Object.values<any>(built(input, settings).resource.aws_iam_policy);
    expect(
      policies.flatMap(statementsOf).flatMap(({ Condition }) => Condition?.StringEquals[context] ?? []),
    ).toHaveLength(20);
    expect(policies.filter(({ policy }) => policy.includes('kms:') && policy.length > 6144)).toEqual([]);
  });

  test('can be prepared first, so that encrypting changes nothing else', () => {
    const settings = production({ production: { snsEncryption: { prepareOnly: true } } });
    expect(diff(shop, shop, { settings, newSettings: production() }).lines).toEqual([
      'delivery update SNS topic orders > billing',
    ]);
  });
});

describe('failed deliveries', () => {
  test('are logged by a role that writes to one log group', () => {
    const { resource } = built(shop, {
      aws,
      applications: { orders: { aws } },
      production: { snsFailureLogs: { retentionDays: 30 } },
    });
    const name = `sns/eu-west-1/${home}/orders/Failure`;
    expect(only(resource.aws_cloudwatch_log_group)).toMatchObject({ name, retention_in_days: 30 });
    expect(only(statementsOf(only(resource.aws_iam_role_policy))).Resource).toBe(
      `arn:aws:logs:eu-west-1:${home}:log-group:${name}:*`,
    );
    expect(resource.aws_sns_topic.orders).toMatchObject({
      sqs_failure_feedback_role_arn: '${aws_iam_role.orders__failure-log.arn}',
      depends_on: ['aws_cloudwatch_log_group.orders__failure-log', 'aws_iam_role_policy.orders__failure-log'],
    });
  });

  test('are kept only for a period that CloudWatch offers', () => {
    expect(codesOf(shop, { production: { snsFailureLogs: { retentionDays: 10 } } })).toEqual(['error out-of-range']);
  });
});

describe('an archive', () => {
  const archived = (archiveDays?: number) => producer({ name: 'orders.fifo', 'x-infra': { archiveDays } });

  test('is for FIFO topics, and SNS may use the key to replay it', () => {
    const { resource } = built(archived(30));
    expect(only(resource.aws_sns_topic).archive_policy).toBe('{"MessageRetentionPeriod":"30"}');
    expect(statementsOf(only(resource.aws_kms_key))[1].Principal).toEqual({ Service: 'sns.amazonaws.com' });
    expect(only(synthesize(archived(0)).resource.aws_sns_topic).archive_policy).toBe('{}');
    expect(check(producer({ 'x-infra': { archiveDays: 30 } })).codes).toEqual(['error fifo-only']);
  });

  test('is lost when it shrinks or its key goes', () => {
    expect(diff(archived(30), archived(0)).risky).toEqual(['data-loss update SNS topic orders.fifo']);
    const topic = { archive_policy: '{"MessageRetentionPeriod":"30"}' };
    expect(
      findingsOf('aws_sns_topic', { ...topic, kms_master_key_id: 'key' }, topic).map(({ risk }) => risk),
    ).toContain('data-loss');
  });
});

test("an environment's statements stand beside the document's", () => {
  const audit = { sid: 'Audit', effect: 'Allow', principal: other, action: 'GetQueueAttributes' };
  const own = { sid: 'Own', effect: 'Allow', principal: home, action: 'SendMessage' };
  const withStatement = (statement: object) => ({
    settings: { defaults: { sqsQueue: { policyStatements: [statement] } } },
  });
  const input = queueWith({ policy: { statements: [own] } });
  expect(sidsOf(synthesize(input, withStatement(audit)).resource.aws_sqs_queue_policy.jobs)).toEqual(['Own', 'Audit']);
  expect(check(input, withStatement({ ...audit, principal: '*' })).codes).toEqual(['warning public-access']);
});
