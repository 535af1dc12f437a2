import { check, document, edgesOf, synthesize } from '../support';
import { composedArn, only, producer, throughQueue } from './support';

// A reference configures nothing that is created here, however indirectly.

const settings = { documents: ['ours.yaml'], references: ['partner.yaml'] };
const owned = { 'x-infra': { owned: true } };
const onChannel = (queue: object, binding: object = {}) => ({ bindings: { sqs: { queue, ...binding } } });
const bakery = (queue: object = {}) =>
  document('Bakery', { loaves: { ...onChannel({ name: 'loaves', ...queue }, owned), receive: true } });
const courier = (channels: object) => document('Courier', channels as any);
const redriveTo = (name: string) => ({ redrivePolicy: { deadLetterQueue: { name } } });
const withNamesake = document('Bakery', {
  jobs: { receive: { sqs: { queues: [{ name: 'jobs' }, { name: 'jobs-dlq' }], ...owned } } },
});

function beside(ours: object, partner: object) {
  const result = synthesize({ 'ours.yaml': ours, 'partner.yaml': partner }, { settings, warnings: 'any' });
  const warnings = result.diagnostics.filter(({ code, file }) => code === 'ignored-setting' && file === 'ours.yaml');
  return { ...result, hints: warnings.map(({ severity, hint }) => `${severity}: ${hint}`) };
}

test.each([
  [
    'puts a dead-letter queue beside our queue',
    bakery(),
    { loaves: onChannel({ name: 'loaves' }, { deadLetterQueue: { name: 'copies', maxReceiveCount: 1 } }) },
    'If it is wanted, add redrivePolicy: { deadLetterQueue: { name: copies }, maxReceiveCount: 1 } here.',
  ],
  [
    'lists our queue with one that is named like a dead-letter queue',
    bakery(),
    { a: { receive: { sqs: { queues: [{ name: 'loaves' }, { name: 'loaves-dlq' }] } } } },
    'If it is wanted, add redrivePolicy: { deadLetterQueue: { name: loaves-dlq } } here.',
  ],
  [
    'sends its dead letters to our queue',
    bakery(),
    { parcels: onChannel({ name: 'parcels', ...redriveTo('loaves') }) },
    'To keep dead letters for 14 days, add messageRetentionPeriod: 1209600 here.',
  ],
  [
    'gives our topic a display name',
    producer(),
    { orders: { receive: throughQueue({ displayName: 'Orders' }) } },
    'If it is wanted, add displayName: "Orders" to a consumer here.',
  ],
  [
    'gives our subscription a dead-letter queue',
    document('Billing', { orders: { send: true, receive: throughQueue() } }),
    { orders: { receive: throughQueue(redriveTo('lost'), {}, { name: 'lost' }) } },
    'If it is wanted, set it here too, to "lost".',
  ],
])('a reference that %s changes nothing, and a warning gives the line to add', (_, ours, channels, hint) => {
  const { resource, hints } = beside(ours, courier(channels));
  expect(resource).toEqual(synthesize({ 'ours.yaml': ours }).resource);
  expect(hints).toContain(`warning: ${hint}`);
});

test('once the retention is set, a queue that takes the dead letters of a reference gets only a note', () => {
  const partner = courier({ parcels: onChannel({ name: 'parcels', ...redriveTo('loaves') }) });
  expect(beside(bakery({ messageRetentionPeriod: 1_209_600 }), partner).hints).toEqual([
    expect.stringMatching(/^note: None is needed/),
  ]);
});

test('our dead-letter queue admits a reference beside our own source, which keeps its redrive policy', () => {
  const { resource, hints } = beside(
    withNamesake,
    courier({ parcels: onChannel({ name: 'parcels', ...redriveTo('jobs-dlq') }) }),
  );
  expect(Object.keys(resource.aws_sqs_queue_redrive_policy)).toEqual(['jobs']);
  expect(JSON.parse(only(resource.aws_sqs_queue_redrive_allow_policy).redrive_allow_policy).sourceQueueArns).toEqual([
    '${aws_sqs_queue.jobs.arn}',
    composedArn('sqs', 'parcels'),
  ]);
  expect(hints).toEqual([
    'warning: To have that in every run, add redrivePolicy: { deadLetterQueue: { name: jobs-dlq } } here.',
  ]);
});

test('a reference that subscribes our dead-letter queue does not unwire it', () => {
  const consumers = [{ protocol: 'sqs', endpoint: { name: 'jobs-dlq' } }];
  const result = beside(withNamesake, courier({ parcels: { send: { sns: { consumers } } } }));
  expect(edgesOf(result)).toEqual(
    expect.arrayContaining(['sqs:jobs dead-letter sqs:jobs-dlq', 'sns:parcels route sqs:jobs-dlq']),
  );
});

test("the receive count on a reference's dead-letter queue is not ours", () => {
  const { resource, hints } = beside(
    bakery(redriveTo('lost')),
    courier({ lost: onChannel({ name: 'lost', maxReceiveCount: 1 }) }),
  );
  expect(JSON.parse(only(resource.aws_sqs_queue_redrive_policy).redrive_policy).maxReceiveCount).toBe(10);
  expect(hints).toEqual([
    'warning: If it is wanted, add redrivePolicy: { deadLetterQueue: { name: lost }, maxReceiveCount: 1 } here.',
  ]);
});

test('a queue that a reference owns is FIFO if that says so', () => {
  const ours = document('Bakery', { loaves: { bindings: { sqs: {} }, send: true } });
  const { stack, hints } = beside(ours, courier({ loaves: onChannel({ name: 'loaves', fifoQueue: true }) }));
  expect(only(stack.resource.aws_iam_policy).policy).toContain(composedArn('sqs', 'loaves.fifo'));
  expect(hints).toEqual([]);
});

test('a document that disowns a queue gives it no dead-letter queue', () => {
  const disowning = courier({
    loaves: onChannel({ name: 'loaves', 'x-infra': { owned: false } }, { deadLetterQueue: { name: 'copies' } }),
  });
  const result = check({ 'a.yaml': bakery(), 'b.yaml': disowning });
  expect(result.codes).toEqual(['warning ignored-setting']);
  expect(edgesOf(result)).toEqual(['sqs:loaves receive application:bakery']);
});

test.each([[['wash', 'rewash']], [['rewash', 'wash']]])(
  'in the order %j, a count is for its own redrive policy alone',
  (order) => {
    const queues: Record<string, object> = {
      wash: redriveTo('rewash'),
      rewash: { redrivePolicy: { deadLetterQueue: { name: 'ruined' }, maxReceiveCount: 2 } },
    };
    const channels = [...order, 'ruined'].map((name) => [name, onChannel({ name, ...queues[name] })]);
    const policies = synthesize(document('Laundry', Object.fromEntries(channels))).resource
      .aws_sqs_queue_redrive_policy;
    expect([policies.wash, policies.rewash].map((each) => JSON.parse(each.redrive_policy).maxReceiveCount)).toEqual([
      10, 2,
    ]);
  },
);

test.each([
  ['calls our queue FIFO', bakery(), { loaves: onChannel({ name: 'loaves', fifoQueue: true }) }],
  ['names a FIFO queue at the address of ours', bakery(), { loaves: onChannel({ name: 'loaves.fifo' }) }],
  ['calls our topic FIFO', producer(owned), { orders: { bindings: { sns: { ordering: { type: 'FIFO' } } } } }],
])('a reference that %s is an error, since ours may have been deployed so', (_, ours, channels) => {
  const { diagnostics } = check({ 'ours.yaml': ours, 'partner.yaml': courier(channels) }, { settings });
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toMatchObject([
    { code: 'fifo-mismatch', file: 'ours.yaml', hint: expect.stringMatching(/write name: \w+\.fifo here/) },
  ]);
});
