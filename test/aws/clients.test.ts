import { check, document, synthesize } from '../support';
import { consumerOf, only, queueWith, statementsOf, throughQueue } from './support';

const allowed = (policy: any, action: string) =>
  statementsOf(policy).flatMap(({ Action, Resource }: any) => ([Action].flat().includes(action) ? Resource : []));
const onSqs = (name: string, channels: Record<string, object>, rest: object = {}) =>
  document(name, channels, { servers: { main: { host: 'sqs.eu-west-1.amazonaws.com', protocol: 'sqs' } }, ...rest });

test('who reads dead letters may move them back', () => {
  const input = {
    'a.yaml': queueWith({}, { deadLetterQueue: { name: 'failed' } }),
    'b.yaml': onSqs('Triage', { failed: { receive: true } }),
  };
  const { triage__messaging: triage, worker__messaging: worker } = synthesize(input).resource.aws_iam_policy;
  expect(allowed(triage, 'sqs:StartMessageMoveTask')).toEqual(['${aws_sqs_queue.failed.arn}']);
  expect(allowed(triage, 'sqs:SendMessage')).toEqual(['${aws_sqs_queue.jobs.arn}']);
  expect(allowed(worker, 'sqs:StartMessageMoveTask')).toEqual([]);
});

test('a receiver keeps a former key, and a sender does not', () => {
  const [kmsKey, former] = ['new', 'old'].map((id) => `arn:aws:kms:eu-west-1:123456789012:key/${id}`);
  const settings = { overrides: { sqsQueue: { jobs: { kmsKey, formerKmsKeys: [former] } } } };
  const policy = only(
    synthesize(queueWith({}, {}, { send: true, receive: true }), { settings }).resource.aws_iam_policy,
  );
  expect(allowed(policy, 'kms:Decrypt')).toContain(former);
  expect(allowed(policy, 'kms:GenerateDataKey')).toEqual([kmsKey]);
});

test.each([
  [10, true, []],
  [11, false, []],
  [11, true, ['warning raw-delivery-attributes']],
])('%i headers with raw delivery %s', (count, rawMessageDelivery, codes) => {
  const properties = Object.fromEntries(Array.from({ length: count }, (_, index) => [`h${index}`, { type: 'string' }]));
  const messages = { placed: { headers: { allOf: [{ properties }] } } };
  const orders = { bindings: { sns: {} }, messages, send: true, receive: throughQueue({ rawMessageDelivery }) };
  expect(check(document('Shop', { orders })).codes).toEqual(codes);
});

test('a split policy that nothing attaches is a warning', () => {
  const input = onSqs(
    'Wide',
    Object.fromEntries(Array.from({ length: 70 }, (_, index) => [`${'q'.repeat(60)}${index}`, { send: true }])),
  );
  expect(check(input).codes).toEqual(['warning policy-split']);
  expect(check(input, { settings: { applications: { wide: { awsRole: 'task' } } } }).codes).toEqual([]);
});

test('a service principal without a source is public', () => {
  const statement = { effect: 'Allow', principal: 'sns.amazonaws.com', action: 'sqs:SendMessage' };
  const codesWith = (rest: object) => check(queueWith({ policy: { statements: [{ ...statement, ...rest }] } })).codes;
  expect(codesWith({})).toEqual(['warning public-access']);
  expect(codesWith({ condition: { StringEquals: { 'aws:SourceAccount': '123456789012' } } })).toEqual([]);
});

test('a function cannot be subscribed as $LATEST', () => {
  expect(check(consumerOf('lambda', { name: 'mail:$LATEST' })).codes).toEqual(['error invalid-endpoint']);
});

test('no note claims a redrive that the output lacks', () => {
  const input = onSqs('Kiln', { inbox: { bindings: { sqs: { deadLetterQueue: { name: 'failed' } } }, receive: true } });
  expect(check(input).codes.sort()).toEqual(['note not-owned', 'warning ignored-setting']);
});

test('a channel that is only named like a dead-letter queue is told', () => {
  const input = onSqs(
    'Kiln',
    { jobs: { send: true, receive: true }, 'jobs-dlq': { receive: true } },
    { 'x-infra': { owned: true } },
  );
  expect(check(input).codes).toEqual(['note dead-letter-unwired']);
});

test('receiversOwnQueues creates the queues that nobody owns or disowns', () => {
  const input = {
    'a.yaml': onSqs('Alpha', {
      sent: { receive: true },
      mine: { receive: true },
      theirs: { 'x-infra': { owned: false }, receive: true },
    }),
    'b.yaml': onSqs('Beta', { sent: { send: true } }),
  };
  const queuesWith = (aws: object) => {
    const { stacks } = synthesize(input, { settings: { aws, stackPer: 'application' } });
    return ['aws-alpha', 'aws-beta'].map((name) => Object.keys(stacks[name]?.resource.aws_sqs_queue ?? {}));
  };
  expect(queuesWith({})).toEqual([[], ['sent']]);
  expect(queuesWith({ receiversOwnQueues: true })).toEqual([['mine'], ['sent']]);
});

test('each invented name is told with the lines that settle it', () => {
  const input = onSqs('Kiln', { 'a/b': { bindings: { sqs: { deadLetterQueue: {} } }, send: true } });
  const hints = check(input)
    .diagnostics.filter(({ code }) => code === 'derived-name')
    .map(({ hint }) => hint);
  expect(hints.sort()).toEqual([
    expect.stringContaining('{ sqs: { queue: { name: a-b } } }'),
    expect.stringContaining('name: a-b-dlq'),
  ]);
});
