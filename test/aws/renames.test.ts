import { diff, billing, orders } from '../review/support';
import { check, synthesize } from '../support';
import { queueWith } from './support';

const redrivePolicy = { deadLetterQueue: { name: 'failed' }, maxReceiveCount: 3 };
const shopWith = (name: string, queue: object = {}) => ({
  'orders.yaml': orders(),
  'billing.yaml': billing({ filterPolicy: { kind: ['a'] } }, { visibilityTimeout: 60, ...queue }, name),
});
const formerly = (name: string) => ({ 'x-infra': { formerly: name } });
const losses = (lines: string[]) => lines.filter((line) => !line.startsWith('access'));

describe.each([
  ['a written dead-letter queue', { redrivePolicy }, {}],
  ["the profile's dead-letter queue", {}, { profile: 'production' }],
  ['a stack for each application', { redrivePolicy }, { stackPer: 'application' }],
])('a rename with %s', (_, queue, settings) => {
  const [before, during, after] = [
    shopWith('old', queue),
    shopWith('new', { ...queue, ...formerly('old') }),
    shopWith('new', queue),
  ];

  test('step one only replaces the subscription, and passes', () => {
    const { lines, risky } = diff(before, during, { settings });
    expect(losses(risky)).toEqual([]);
    expect(lines.filter((line) => / old/.test(line) && !/subscription|route/.test(line))).toEqual([]);
  });

  test('step two is flagged', () => {
    expect(diff(during, after, { settings }).risky).toContain('data-loss delete SQS queue old > billing');
  });

  test('a plain rename points to the two steps', () => {
    expect(diff(before, after, { settings }).reasons).toContainEqual(
      expect.stringContaining('set "formerly" to the old one'),
    );
  });
});

test('the new subscription takes over the state of the old, and the reader keeps both queues', () => {
  const settings = { overrides: { sqsQueue: { new: { formerly: 'old' } } } };
  const { stack, resource } = synthesize(shopWith('new'), { settings });
  expect(stack.moved).toEqual([
    { from: 'aws_sns_topic_subscription.orders__sqs__old', to: 'aws_sns_topic_subscription.orders__sqs__new' },
  ]);
  expect(resource.aws_sns_topic_subscription).toEqual({
    orders__sqs__new: expect.objectContaining({ lifecycle: { create_before_destroy: true } }),
  });
  expect(JSON.parse(resource.aws_iam_policy.billing__messaging.policy).Statement[0].Resource).toEqual([
    '${aws_sqs_queue.new.arn}',
    '${aws_sqs_queue.old.arn}',
  ]);
});

describe('from standard to FIFO', () => {
  const jobs = (queue: object, deadLetterQueue: object) =>
    queueWith(queue, { deadLetterQueue }, { send: true, receive: true });
  const fifo = { name: 'jobs.fifo', 'x-infra': { formerly: 'jobs', contentBasedDeduplication: true } };

  test('the old queue and its dead-letter queue stay standard', () => {
    const { lines, risky } = diff(
      jobs({}, { name: 'failed' }),
      jobs(fifo, { name: 'failed.fifo', ...formerly('failed') }),
    );
    expect(losses(risky)).toEqual([]);
    expect(lines.filter((line) => /(queue|policy) (jobs|failed)( |$)/.test(line))).toEqual([]);
  });

  test('the dead-letter queue needs its former name too', () => {
    expect(check(jobs(fifo, { name: 'failed.fifo' })).codes).toContain('error fifo-mismatch');
  });
});

test('a queue cannot succeed itself', () => {
  expect(check(queueWith(formerly('jobs'))).codes).toContain('error invalid-value');
});

test('defaults cannot rename a queue', () => {
  const settings = { defaults: { sqsQueue: { formerly: 'old' } } };
  expect(check(queueWith({}), { settings }).codes).toContain('error invalid-config');
});

test("the old queue keeps a policy whose resource is written as the new one's name", () => {
  const statement = {
    effect: 'Allow',
    principal: '210987654321',
    action: 'SendMessage',
    resource: 'arn:aws:sqs:*:*:jobs',
  };
  const { resource } = synthesize(queueWith({ policy: { statements: [statement] }, ...formerly('old') }));
  expect(JSON.parse(resource.aws_sqs_queue_policy.old.policy).Statement).toMatchObject([
    { Resource: '${aws_sqs_queue.old.arn}' },
  ]);
});
