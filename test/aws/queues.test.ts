import { check, document, edgesOf, synthesize } from '../support';
import { account, only, queueWith } from './support';

const redriveOf = (resource: any, name: string) =>
  JSON.parse(resource.aws_sqs_queue_redrive_policy[name].redrive_policy);

test('every field of a queue becomes its argument', () => {
  const queue = {
    deliveryDelay: 900,
    visibilityTimeout: 0,
    receiveMessageWaitTime: 20,
    messageRetentionPeriod: 60,
    tags: { team: 'a' },
  };
  expect(synthesize(queueWith({ fifoQueue: false, ...queue })).resource.aws_sqs_queue).toEqual({
    jobs: {
      name: 'jobs',
      delay_seconds: 900,
      visibility_timeout_seconds: 0,
      receive_wait_time_seconds: 20,
      message_retention_seconds: 60,
      sqs_managed_sse_enabled: true,
      tags: { team: 'a' },
    },
  });
});

test('a FIFO queue gets its ending, with a note, and its FIFO settings', () => {
  const { resource, codes } = synthesize(
    queueWith({
      fifoQueue: true,
      deduplicationScope: 'messageGroup',
      fifoThroughputLimit: 'perMessageGroupId',
      'x-infra': { contentBasedDeduplication: true },
    }),
  );
  expect(codes).toEqual(['note fifo-suffix']);
  expect(only(resource.aws_sqs_queue)).toEqual({
    name: 'jobs.fifo',
    fifo_queue: true,
    content_based_deduplication: true,
    deduplication_scope: 'messageGroup',
    fifo_throughput_limit: 'perMessageGroupId',
    sqs_managed_sse_enabled: true,
  });
});

test('FIFO settings at their defaults are left off a standard queue, where AWS refuses them', () => {
  const { resource } = synthesize(queueWith({ deduplicationScope: 'queue', fifoThroughputLimit: 'perQueue' }));
  expect(resource.aws_sqs_queue.jobs).toEqual({ name: 'jobs', sqs_managed_sse_enabled: true });
});

test.each([
  ['the queue', queueWith({ 'x-infra': { kmsKey: 'alias/jobs', kmsDataKeyReusePeriod: 600 } })],
  ['the binding', queueWith({}, { 'x-infra': { kmsKey: 'alias/jobs', kmsDataKeyReusePeriod: 600 } })],
])('a customer key on %s replaces the encryption of SQS', (_, input) => {
  expect(synthesize(input).resource.aws_sqs_queue.jobs).toEqual({
    name: 'jobs',
    kms_master_key_id: 'alias/jobs',
    kms_data_key_reuse_period_seconds: 600,
  });
});

test('large messages raise the floor of the provider', () => {
  const versionFor = (maxMessageSize: number) =>
    synthesize(queueWith({ 'x-infra': { maxMessageSize } })).stack.terraform.required_providers.aws;
  expect(versionFor(262_144)).toEqual({ source: 'hashicorp/aws', version: '>= 5.100.0, < 7.0.0' });
  expect(versionFor(262_145).version).toBe('>= 6.8.0, < 7.0.0');
});

describe('redrive', () => {
  const redrivePolicy = { deadLetterQueue: { name: 'failed' } };

  test('by name, with an allow policy and the longest retention on the dead-letter queue', () => {
    const result = synthesize(queueWith({ redrivePolicy }, { deadLetterQueue: { name: 'failed' } }));
    const { resource } = result;
    expect(resource.aws_sqs_queue.failed.message_retention_seconds).toBe(1_209_600);
    expect(redriveOf(resource, 'jobs')).toEqual({
      deadLetterTargetArn: '${aws_sqs_queue.failed.arn}',
      maxReceiveCount: 10,
    });
    expect(resource.aws_sqs_queue_redrive_policy.jobs.depends_on).toEqual([
      'aws_sqs_queue_redrive_allow_policy.failed',
    ]);
    expect(resource.aws_sqs_queue_redrive_allow_policy).toEqual({
      failed: {
        queue_url: '${aws_sqs_queue.failed.url}',
        redrive_allow_policy: '{"redrivePermission":"byQueue","sourceQueueArns":["${aws_sqs_queue.jobs.arn}"]}',
      },
    });
    expect(edgesOf(result)).toEqual(['sqs:jobs dead-letter sqs:failed', 'sqs:jobs receive application:worker']);
  });

  test('by ARN, which creates nothing for it', () => {
    const arn = `arn:aws:sqs:eu-west-1:${account}:failed`;
    const { resource } = synthesize(queueWith({ redrivePolicy: { deadLetterQueue: { arn }, maxReceiveCount: 3 } }));
    expect(Object.keys(resource.aws_sqs_queue)).toEqual(['jobs']);
    expect(redriveOf(resource, 'jobs')).toEqual({ deadLetterTargetArn: arn, maxReceiveCount: 3 });
    expect(resource.aws_sqs_queue_redrive_allow_policy).toBeUndefined();
  });

  test('a declared dead-letter queue that nothing points to is wired up, with its own count', () => {
    const { resource, codes } = synthesize(queueWith({}, { deadLetterQueue: { name: 'failed', maxReceiveCount: 4 } }));
    expect(codes).toEqual(['note dead-letter-wired']);
    expect(redriveOf(resource, 'jobs')).toEqual({
      deadLetterTargetArn: '${aws_sqs_queue.failed.arn}',
      maxReceiveCount: 4,
    });
  });

  test('so is a queue of an operation that is named like one', () => {
    const input = document('Worker', {
      jobs: { receive: { sqs: { queues: [{ name: 'jobs' }, { name: 'jobs-dlq' }] } } },
    });
    expect(edgesOf(synthesize(input))).toEqual([
      'sqs:jobs dead-letter sqs:jobs-dlq',
      'sqs:jobs receive application:worker',
    ]);
  });

  test.each([
    [10, 'byQueue', []],
    [11, 'allowAll', ['note dead-letter-shared']],
  ])('%i queues that share one get %s', (count, permission, expected) => {
    const queues = [
      { name: 'failed' },
      ...Array.from({ length: count }, (_, index) => ({ name: `q${index}`, redrivePolicy })),
    ];
    const { resource, codes } = synthesize(document('Worker', { jobs: { receive: { sqs: { queues } } } }));
    const policy = JSON.parse(resource.aws_sqs_queue_redrive_allow_policy.failed.redrive_allow_policy);
    expect([policy.redrivePermission, policy.sourceQueueArns?.length, codes]).toEqual([
      permission,
      count > 10 ? undefined : count,
      expected,
    ]);
  });

  test('a name resolves to another document, and to the FIFO queue that it lacks the ending of', () => {
    const { resource } = synthesize({
      'a.yaml': queueWith({ name: 'jobs.fifo', redrivePolicy }),
      'b.yaml': document('Operations', {
        failed: { bindings: { sqs: { queue: { name: 'failed.fifo' } } }, receive: true },
      }),
    });
    expect(JSON.parse(only(resource.aws_sqs_queue_redrive_policy).redrive_policy).deadLetterTargetArn).toMatch(
      /^\$\{aws_sqs_queue\.failed_fifo_\w{8}\.arn\}$/,
    );
  });
});

describe('what exists already', () => {
  const arn = `arn:aws:sqs:eu-west-1:${account}:jobs`;
  const url = `https://sqs.eu-west-1.amazonaws.com/${account}/jobs`;

  test.each([
    ['an ARN as the address', document('Worker', { jobs: { address: arn, bindings: { sqs: {} }, send: true } })],
    ['a URL as the address', document('Worker', { jobs: { address: url, bindings: { sqs: {} }, send: true } })],
    ['an ARN as the name', queueWith({ name: arn }, {}, { send: true })],
    [
      'a URL as the server',
      document('Worker', { jobs: { send: true } }, { servers: { aws: { host: url, protocol: 'sqs' } } }),
    ],
  ])('%s creates no queue', (_, input) => {
    const { resource, stack } = synthesize(input);
    expect(Object.keys(resource)).toEqual(['aws_iam_policy']);
    expect(stack.output.worker.value.queues).toEqual({ [arn]: { name: 'jobs', arn, url } });
  });

  test('its settings are reported as having no effect', () => {
    expect(check(queueWith({ name: arn, visibilityTimeout: 5 })).codes).toEqual(['warning ignored-setting']);
  });
});

test.each([
  [{ delaySeconds: 5 }, { delay_seconds: 5 }],
  [{ receiveMessageWaitTimeSeconds: 5 }, { receive_wait_time_seconds: 5 }],
  [{ VisibilityTimeout: 5 }, { visibility_timeout_seconds: 5 }],
  [{ name: 'jobs.fifo', contentBasedDeduplication: true }, { content_based_deduplication: true }],
  [{ name: undefined, queueName: 'work' }, { name: 'work' }],
])('the other spelling %j is read, with a warning', (queue, expected) => {
  expect(only(synthesize(queueWith(queue), { warnings: ['other-spelling'] }).resource.aws_sqs_queue)).toMatchObject(
    expected,
  );
});

test('the fields of a queue are read straight under the binding too, with a warning', () => {
  const input = document('Worker', { jobs: { bindings: { sqs: { queueName: 'work', visibilityTimeout: 5 } } } });
  expect(
    synthesize(input, { warnings: ['other-spelling'] }).resource.aws_sqs_queue.work.visibility_timeout_seconds,
  ).toBe(5);
});

test.each<[string, object, object, string[]]>([
  ['a delay of 901', { deliveryDelay: 901 }, {}, ['error out-of-range']],
  ['a visibility of 43201', { visibilityTimeout: 43_201 }, {}, ['error out-of-range']],
  ['a wait of 21', { receiveMessageWaitTime: 21 }, {}, ['error out-of-range']],
  ['a retention of 59', { messageRetentionPeriod: 59 }, {}, ['error out-of-range']],
  ['a retention of 1209601', { messageRetentionPeriod: 1_209_601 }, {}, ['error out-of-range']],
  ['a duration as text', { visibilityTimeout: '30s' }, {}, ['error invalid-value']],
  [
    'no receives',
    { redrivePolicy: { maxReceiveCount: 0 } },
    { deadLetterQueue: { name: 'x' } },
    ['error out-of-range', 'note dead-letter-wired'],
  ],
  ['a dot in the name', { name: 'a.b' }, {}, ['error illegal-name']],
  ['80 characters', { name: 'a'.repeat(80) }, {}, []],
  ['81 characters', { name: 'a'.repeat(81) }, {}, ['error illegal-name']],
  ['76 characters and the ending', { name: `${'a'.repeat(76)}.fifo` }, {}, ['error illegal-name']],
  ['the ending on a standard queue', { name: 'jobs.fifo', fifoQueue: false }, {}, ['error fifo-mismatch']],
  ['deduplication on a standard queue', { 'x-infra': { contentBasedDeduplication: true } }, {}, ['error fifo-only']],
  ['high throughput alone', { name: 'jobs.fifo', fifoThroughputLimit: 'perMessageGroupId' }, {}, ['error fifo-only']],
  [
    'a dead-letter queue of the other type',
    { name: 'jobs.fifo' },
    { deadLetterQueue: { name: 'x' } },
    ['error fifo-mismatch', 'note dead-letter-wired'],
  ],
  [
    'a queue as its own dead-letter queue',
    { redrivePolicy: { deadLetterQueue: { name: 'jobs' } } },
    {},
    ['error dead-letter-loop'],
  ],
  [
    'a loop of two',
    { redrivePolicy: { deadLetterQueue: { name: 'x' } } },
    { deadLetterQueue: { name: 'x', redrivePolicy: { deadLetterQueue: { name: 'jobs' } } } },
    ['error dead-letter-loop'],
  ],
  ['a redrive to nowhere', { redrivePolicy: {} }, {}, ['error missing-field']],
  [
    'a short ARN',
    { redrivePolicy: { deadLetterQueue: { arn: 'arn:aws:sqs:eu-west-1:123:x' } } },
    {},
    ['error invalid-arn'],
  ],
  [
    'dead letters that expire first',
    {},
    { deadLetterQueue: { name: 'x', messageRetentionPeriod: 60 } },
    ['note dead-letter-wired', 'warning dead-letter-retention'],
  ],
  ['a reserved tag', { tags: { 'aws:owner': 'a' } }, {}, ['error invalid-tag']],
  ['a long tag', { tags: { a: 'b'.repeat(257) } }, {}, ['error invalid-tag']],
  [
    '51 tags',
    { tags: Object.fromEntries(Array.from({ length: 51 }, (_, index) => [`t${index}`, 'a'])) },
    {},
    ['error invalid-tag'],
  ],
  ['a tag that is empty', { tags: { a: '' } }, {}, []],
  ['a comma in a tag', { tags: { a: 'b,c' } }, {}, ['warning unusual-tag']],
])('check judges %s', (_, queue, binding, expected) => {
  expect(check(queueWith(queue, binding)).codes).toEqual(expected);
});

test('a dead-letter queue in another region is an error', () => {
  const input = queueWith({ redrivePolicy: { deadLetterQueue: { arn: `arn:aws:sqs:us-east-1:${account}:failed` } } });
  expect(check(input, { settings: { aws: { region: 'eu-west-1' } } }).codes).toEqual(['error dead-letter-elsewhere']);
});

test('a dead-letter name that nothing defines gets the nearest one', () => {
  const input = queueWith(
    { redrivePolicy: { deadLetterQueue: { name: 'jobs-faild' } } },
    { deadLetterQueue: { name: 'jobs-failed' } },
  );
  expect(check(input).diagnostics[0]).toMatchObject({
    code: 'unknown-queue',
    line: 14,
    hint: expect.stringContaining('Did you mean "jobs-failed"?'),
  });
});
