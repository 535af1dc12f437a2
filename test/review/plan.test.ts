import { join } from 'node:path';
import fc from 'fast-check';
import { Diagnostics } from '../../src/diagnostics/diagnostics';
import { readPlan } from '../../src/review/plan/read';
import { reviewPlan } from '../../src/review/plan/review';
import { markdownReport } from '../../src/review/reports/markdown';
import { textReport } from '../../src/review/reports/text';
import { cli, project } from '../support';
import { environmentsOf, judged, shop } from './support';

const arn = (service: string, name: string) => `arn:aws:${service}:eu-west-1:123456789012:${name}`;
const queue = {
  name: 'billing',
  arn: arn('sqs', 'billing'),
  url: 'https://sqs/billing',
  message_retention_seconds: 600,
};
const topic = { name: 'orders', arn: arn('sns', 'orders') };
const subscription = { topic_arn: topic.arn, protocol: 'sqs', endpoint: queue.arn, filter_policy: '' };
const policy = (Principal: unknown, Condition?: object) => ({
  queue_url: queue.url,
  policy: JSON.stringify({
    Statement: [{ Effect: 'Allow', Principal, Action: 'sqs:SendMessage', Resource: queue.arn, Condition }],
  }),
});
const snsPolicy = policy({ Service: 'sns.amazonaws.com' }, { ArnEquals: { 'aws:SourceArn': topic.arn } });

function entry(
  address: string,
  actions: string,
  before: object | null,
  after: object | null,
  change: object = {},
  rest: object = {},
) {
  const [type, name] = address.split('.').slice(-2);
  return {
    address,
    mode: 'managed',
    type,
    name,
    change: { actions: actions.split(' '), before, after, ...change },
    ...rest,
  };
}
const unchanged = (address: string, values: object) => entry(address, 'no-op', values, values);
const planOf = (resource_changes: object[], rest: object = {}) => ({
  format_version: '1.2',
  planned_values: {},
  resource_changes,
  ...rest,
});

function read(content: string | Buffer | object) {
  const found = new Diagnostics();
  const plan = readPlan(join(project({ 'plan.json': content }), 'plan.json'), found.report);
  return { plan, messages: found.sorted().map(({ message }) => message) };
}

const review = (plan: object, documents?: any, settings?: object) =>
  judged(reviewPlan(read(plan).plan!, documents ? environmentsOf(documents, settings) : []));

test('a replaced queue, from the plan alone and with documents', () => {
  const plan = planOf([
    entry('aws_sqs_queue.billing', 'delete create', queue, { ...queue, name: 'x' }, { replace_paths: [['name']] }),
  ]);
  expect(review(plan)).toMatchObject({
    lines: ['data-loss replace SQS queue x'],
    reasons: ['the messages in it are lost', 'a change of name replaces it'],
  });
  expect(review(plan, shop()).changes).toMatchObject([
    { name: 'billing', application: 'billing', affects: ['billing'], source: { file: 'billing.yaml' } },
  ]);
});

test('of several environments, the one that the plan is of is taken', () => {
  const settings = { environments: { dev: { namePrefix: 'dev-' }, prod: { namePrefix: 'prod-' } } };
  const plan = planOf([entry('aws_sqs_queue.billing', 'create', null, { name: 'prod-billing' })]);
  expect(review(plan, shop(), settings).changes).toMatchObject([{ environment: 'prod', stack: 'prod-aws' }]);
});

test('a deleted subscription counts only if its queue lives on', () => {
  const deleted = entry('aws_sns_topic_subscription.gone', 'delete', subscription, null);
  const living = review(planOf([deleted, unchanged('aws_sqs_queue.billing', queue)]), shop());
  expect(living.lines).toEqual(['delivery delete SNS subscription gone > billing']);
  expect(living.reasons[0]).toContain('while billing lives on');
  const all = [
    deleted,
    entry('aws_sqs_queue.billing', 'delete', queue, null),
    entry('aws_sqs_queue_policy.billing', 'delete', snsPolicy, null),
  ];
  expect(review(planOf(all)).risky).toEqual(['data-loss delete SQS queue billing']);
});

test('filters and policies are compared by meaning', () => {
  const filtered = (filter: object) => ({ ...subscription, filter_policy: JSON.stringify(filter) });
  const riskOf = (type: string, before: object, after: object) =>
    review(planOf([entry(`${type}.x`, 'update', before, after)])).changes[0].risk;
  expect(riskOf('aws_sns_topic_subscription', filtered({ a: [1, 2] }), filtered({ a: [1] }))).toBe('delivery');
  expect(riskOf('aws_sns_topic_subscription', filtered({ a: [1] }), subscription)).toBe('safe');
  expect(
    riskOf(
      'aws_sqs_queue_policy',
      policy({ AWS: 'arn:aws:iam::123456789012:root' }),
      policy({ AWS: ['123456789012'] }),
    ),
  ).toBe('safe');
  expect(riskOf('aws_sqs_queue_policy', policy('*', { Bool: { 'aws:SecureTransport': true } }), policy('*'))).toBe(
    'access',
  );
});

test('a policy that is unknown until apply is a risk, unless the documents tell what it will be', () => {
  const plan = planOf([
    unchanged('aws_sqs_queue.billing', queue),
    unchanged('aws_sns_topic.orders', topic),
    entry(
      'aws_sqs_queue_policy.billing',
      'update',
      snsPolicy,
      { queue_url: queue.url },
      { after_unknown: { policy: true } },
    ),
  ]);
  expect(review(plan)).toMatchObject({
    reasons: [
      'the plan does not show policy, so messages may stop arriving',
      'the plan does not show policy, so anyone may gain a permission',
    ],
  });
  expect(review(plan, shop())).toMatchObject({ lines: ['safe update queue policy billing'], reasons: [] });
  const created = planOf([
    entry('aws_sqs_queue_policy.billing', 'create', null, {}, { after_unknown: { policy: true, id: true } }),
  ]);
  expect(review(created).lines).toEqual(['access create queue policy billing']);
});

test('what the provider computes is no change', () => {
  const before = { ...queue, message_retention_seconds: 1_000_000 };
  const change = entry(
    'aws_sqs_queue.billing',
    'update',
    before,
    { name: 'billing', delay_seconds: 5 },
    { after_unknown: { arn: true, url: true, message_retention_seconds: true } },
  );
  const configuration = {
    root_module: { resources: [{ address: 'aws_sqs_queue.billing', expressions: { name: {}, delay_seconds: {} } }] },
  };
  expect(review(planOf([change], { configuration })).changes).toMatchObject([
    { risk: 'safe', details: ['delay_seconds: (not set) → 5'] },
  ]);
});

test('imports, moves and what is forgotten', () => {
  const { lines, reasons } = review(
    planOf([
      entry('aws_sqs_queue.a', 'no-op', { name: 'a' }, { name: 'a' }, { importing: { id: 'a' } }),
      entry('aws_sqs_queue.b', 'delete create', { name: 'b' }, { name: 'b' }, { importing: { id: 'b' } }),
      entry('aws_sqs_queue.c', 'no-op', { name: 'c' }, { name: 'c' }, {}, { previous_address: 'aws_sqs_queue.old' }),
      entry('module.m.aws_sqs_queue.d', 'forget', { name: 'd' }, null),
      { ...entry('data.aws_sqs_queue.e', 'read', null, {}), mode: 'data' },
    ]),
  );
  expect(lines).toEqual([
    'data-loss replace SQS queue b',
    'safe import SQS queue a',
    'safe move SQS queue c',
    'safe forget SQS queue d',
  ]);
  expect(reasons).toEqual(expect.arrayContaining(['it is imported first', 'it was at aws_sqs_queue.old']));
});

test('drift and foreign resources are listed', () => {
  const longer = { ...queue, message_retention_seconds: 900 };
  const resource_drift = [
    entry('aws_sqs_queue.billing', 'update', queue, longer),
    entry('aws_sns_topic.orders', 'delete', topic, null),
    entry('aws_sqs_queue.noise', 'update', { tags: null, fifo_queue: null }, { tags: {}, fifo_queue: false }),
  ];
  const database = entry('aws_db_instance.main', 'delete create', { engine: 'old' }, { engine: 'new' });
  const { json, lines, reasons, verdict } = review(
    planOf([entry('aws_sqs_queue.billing', 'update', longer, queue), database], { resource_drift }),
  );
  expect(lines).toEqual(['data-loss update SQS queue billing']);
  expect(reasons).toContain('it was changed outside Terraform');
  expect(json.drift).toEqual([
    { address: 'aws_sqs_queue.billing', action: 'update', details: ['message_retention_seconds: 600 → 900'] },
    { address: 'aws_sns_topic.orders', action: 'delete', details: [] },
  ]);
  for (const report of [textReport(verdict, false), markdownReport(verdict)]) {
    expect(report).toContain('replace aws_db_instance.main: engine');
    expect(report).toContain('deleted aws_sns_topic.orders');
  }
});

test('sensitive values stay masked, whichever side marks them', () => {
  const secret = (value: string) => ({
    name: `name-${value}`,
    tags: { key: value, open: 'x' },
    policy: policy(value).policy,
  });
  const marks = { name: true, tags: { key: true }, policy: true };
  const changes = ['aws_sqs_queue.a', 'aws_sqs_queue_policy.b', 'vault_secret.c'].flatMap((address) => [
    entry(address, 'update', secret('hunter1'), secret('hunter2'), { after_sensitive: marks }),
    entry(`${address}2`, 'delete', secret('hunter1'), null, { before_sensitive: marks }),
    entry(`${address}3`, 'create', null, secret('hunter2'), { after_sensitive: true }),
  ]);
  const { json, verdict } = review(
    planOf(changes, { resource_drift: changes, variables: { password: { value: 'hunter3' } } }),
  );
  for (const report of [JSON.stringify(json), textReport(verdict, false), markdownReport(verdict)]) {
    expect(report).not.toContain('hunter');
    expect(report).toContain('tags: (sensitive) changes');
  }
});

test.each([
  ['PK\x03\x04', "is a plan in Terraform's own format"],
  ['', 'is empty'],
  ['{"password": hunter2}', 'is not JSON'],
  ['{"@level":"info"}\n{"@level":"info"}', 'is the log of "terraform plan -json"'],
  ['[]', 'is not a Terraform plan'],
  [{ format_version: '1.0', values: {} }, 'is a state, not a plan'],
  [planOf([{ address: 'a.b' }]), 'has a change without an address, a type or actions'],
  [planOf([], { errored: true }), 'is of a plan that failed, and may lack changes'],
])('%j is refused', (content, fault) => {
  expect(read(content).messages).toEqual([`The plan file ${fault}.`]);
});

test('any values give a report', () => {
  const keys = fc.constantFrom('name', 'policy', 'filter_policy', 'tags', 'arn', 'endpoint', '__proto__');
  const values = fc.dictionary(keys, fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.json({ maxDepth: 2 })));
  const types = fc.constantFrom('aws_sqs_queue', 'aws_sqs_queue_policy', 'aws_sns_topic_subscription', 'constructor');
  const change = fc.tuple(
    types,
    fc.constantFrom('create', 'update', 'delete', 'delete create', 'other'),
    values,
    values,
    values,
    values,
  );
  fc.assert(
    fc.property(change, ([type, actions, before, after, after_unknown, after_sensitive]) => {
      const { changes, json } = review(
        planOf([entry(`${type}.x`, actions, before, after, { after_unknown, after_sensitive })]),
      );
      expect(changes.length + json.foreign.length).toBe(1);
    }),
    { seed: 6, numRuns: 200 },
  );
});

test('the command needs no documents, and reads what PowerShell writes', () => {
  const text = JSON.stringify(planOf([entry('aws_sqs_queue.billing', 'delete', queue, null)]));
  const folder = project({ 'plan.json': Buffer.from(`\ufeff${text}`, 'utf16le') });
  expect(cli(['review', 'plan.json', '--fail-on', 'data-loss'], folder)).toMatchObject({ status: 3, stderr: '' });
  expect(cli(['review', 'missing.json'], folder)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('invalid-plan'),
  });
});

describe('adoption', () => {
  const imported = (address: string, values: object) =>
    entry(address, 'no-op', values, values, { importing: { id: 'x' } });

  test('a new policy is held against the one that it overwrites', () => {
    const plan = planOf([
      imported('aws_sqs_queue.billing', { ...queue, policy: policy({ Service: 's3.amazonaws.com' }).policy }),
      entry('aws_sqs_queue_policy.billing', 'create', null, snsPolicy),
    ]);
    expect(review(plan).risky).toEqual(['delivery create queue policy billing']);
    expect(review(plan).reasons).toContain(`taken from s3.amazonaws.com: sqs:SendMessage on ${queue.arn}`);
  });

  test('a policy that is not known yet keeps the foreign statements if the documents say so', () => {
    const forS3 = policy({ Service: 's3.amazonaws.com' }, { ArnEquals: { 'aws:SourceArn': 'arn:aws:s3:::uploads' } });
    const plan = planOf([
      imported('aws_sqs_queue.billing', { ...queue, policy: forS3.policy }),
      entry(
        'aws_sqs_queue_policy.billing',
        'create',
        null,
        { queue_url: queue.url },
        { after_unknown: { policy: true } },
      ),
    ]);
    const taken = (settings: object) =>
      review(plan, shop(), { adopt: ['billing'], ...settings }).reasons.filter((reason) => reason.startsWith('taken'));
    expect(taken({})).toEqual([]);
    expect(taken({ overrides: { sqsQueue: { billing: { keepForeignStatements: false } } } })).toEqual([
      expect.stringContaining('taken from s3.amazonaws.com'),
    ]);
  });

  test('a policy in another plan than its adopted queue is not called safe', () => {
    const plan = planOf([entry('aws_sqs_queue_policy.billing', 'create', null, snsPolicy)]);
    expect(review(plan, shop(), { adopt: ['billing'], stackPer: 'application' }).reasons).toContain(
      'it overwrites any policy that was set outside Terraform',
    );
  });

  test('a filter that loses its scope keeps back messages', () => {
    const [before, after] = ['MessageBody', 'MessageAttributes'].map((scope) => ({
      ...subscription,
      filter_policy: '{"kind":["a"]}',
      filter_policy_scope: scope,
    }));
    const plan = planOf([
      entry('aws_sns_topic_subscription.billing', 'update', before!, after!, { importing: { id: 'x' } }),
    ]);
    expect(review(plan).reasons).toContain('its filter keeps back messages that passed');
  });

  test('a service with no source condition is public', () => {
    const reasons = (args: object) =>
      review(planOf([entry('aws_sqs_queue_policy.billing', 'create', null, args)])).reasons;
    expect(reasons(policy({ Service: 'sns.amazonaws.com' }))).toEqual([
      `PUBLIC, granted to sns.amazonaws.com: sqs:SendMessage on ${queue.arn}`,
    ]);
    expect(reasons(snsPolicy)).toEqual([expect.stringMatching(/^granted to/)]);
  });

  const onRabbitmq = (real: object, type: string, definition: object) => {
    const input = JSON.stringify({ durable: true, auto_delete: false, arguments: { 'x-queue-type': type } });
    const settings = [{ durable: true, auto_delete: false, arguments_json: JSON.stringify(real) }];
    return review(
      planOf([
        imported('rabbitmq_queue.scans', { name: 'scans', vhost: '/', settings }),
        entry('terraform_data.queue__scans', 'create', null, { input }),
        entry('rabbitmq_policy.scans', 'create', null, { name: 'asyncapi-scans', policy: [{ definition }] }),
      ]),
    );
  };

  test('a RabbitMQ queue is held against its declaration', () => {
    const definition = { 'dead-letter-exchange': '', 'dead-letter-strategy': 'at-least-once' };
    expect(onRabbitmq({}, 'quorum', definition).risky).toContain('data-loss import RabbitMQ queue scans');
    expect(onRabbitmq({ 'x-queue-type': 'quorum' }, 'quorum', definition).lines).toContain(
      'safe import RabbitMQ queue scans',
    );
  });

  test("a policy is held against the queue's own arguments", () => {
    expect(onRabbitmq({ 'x-max-length': 10 }, 'classic', { overflow: 'reject-publish' }).reasons).toContain(
      'past 10 messages new ones are refused, where the oldest were dropped',
    );
  });
});

test('what a companion wrote is no drift of its queue, and a policy without one is', () => {
  const caughtUp = { ...queue, policy: snsPolicy.policy };
  const resource_drift = [entry('aws_sqs_queue.billing', 'update', { ...queue, policy: '' }, caughtUp)];
  const driftWith = (...others: object[]) =>
    review(planOf([unchanged('aws_sqs_queue.billing', caughtUp), ...others], { resource_drift })).json.drift;
  expect(driftWith(unchanged('aws_sqs_queue_policy.billing', snsPolicy))).toEqual([]);
  expect(driftWith()).toMatchObject([{ address: 'aws_sqs_queue.billing' }]);
});

test('an unknown value inside a block is uncertain, unless the provider works it out', () => {
  const address = 'aws_cloudwatch_event_target.hook';
  const [before, after] = [{ retry_policy: [{ maximum_retry_attempts: 9 }] }, { retry_policy: [{}] }];
  const change = entry(address, 'update', before, after, {
    after_unknown: { retry_policy: [{ maximum_retry_attempts: true }] },
  });
  const reasonsWith = (block: object) =>
    review(
      planOf([change], {
        configuration: { root_module: { resources: [{ address, expressions: { retry_policy: [block] } }] } },
      }),
    ).reasons;
  expect(reasonsWith({ maximum_retry_attempts: { references: ['var.tries'] } })).toEqual([
    'the plan does not show retry_policy.maximum_retry_attempts, so messages may stop arriving',
  ]);
  expect(reasonsWith({})).toEqual([]);
});
