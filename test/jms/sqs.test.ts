import { check, edgesOf, synthesize } from '../support';
import { destined, onJms } from './support';

const withSqs = (jms: object, sqs: object) => onJms('sqs', 'App', { jobs: { bindings: { jms, sqs }, send: true } });
const namesOf = ({ resource }: any) => Object.values<any>(resource.aws_sqs_queue).map(({ name }) => name);

test('a fifo-queue is a FIFO queue that its clients may look up by name', () => {
  const result = synthesize(
    onJms('sqs', 'App', { c: { ...destined('jobs', { destinationType: 'fifo-queue' }), send: true } }),
  );
  expect(Object.values(result.resource.aws_sqs_queue)).toMatchObject([{ name: 'jobs.fifo', fifo_queue: true }]);
  expect(JSON.parse(result.resource.aws_iam_policy.app__messaging.policy).Statement[0].Action).toEqual([
    'sqs:GetQueueAttributes',
    'sqs:GetQueueUrl',
    'sqs:SendMessage',
  ]);
  expect([result.codes, edgesOf(result)]).toEqual([['note fifo-suffix'], ['application:app send sqs:jobs.fifo']]);
});

test('a dotted address is made legal, and a dotted destination is an error on its own line', () => {
  expect(namesOf(synthesize(onJms('sqs', 'App', { 'orders.in': { send: true } })))).toEqual(['orders-in']);
  const input = onJms('sqs', 'App', { c: { ...destined('orders.in'), send: true } });
  expect(check(input).diagnostics).toMatchObject([{ code: 'illegal-name', line: 10 }]);
});

test("the channel's own sqs binding adds settings to the one queue", () => {
  const { resource } = synthesize(withSqs({ destination: 'work' }, { queue: { visibilityTimeout: 5 } }));
  expect(Object.values(resource.aws_sqs_queue)).toMatchObject([{ name: 'work', visibility_timeout_seconds: 5 }]);
});

test.each([{ name: 'work' }, { name: 'other' }])('an operation that declares %j gives one queue', (queue) => {
  const input = onJms('sqs', 'App', { jobs: { ...destined('work'), receive: { sqs: { queues: [queue] } } } });
  expect(namesOf(synthesize(input, { warnings: queue.name === 'work' ? [] : ['jms-destination-differs'] }))).toEqual([
    queue.name,
  ]);
});

test('a queue written flat into the sqs binding is still read', () => {
  const { resource } = synthesize(withSqs({ destination: 'work' }, { name: 'work', deliveryDelay: 1 }), {
    warnings: ['other-spelling'],
  });
  expect(Object.values(resource.aws_sqs_queue)).toMatchObject([{ name: 'work', delay_seconds: 1 }]);
});

test('bindings that disagree are reported', () => {
  expect(check(withSqs({ destination: 'a' }, { queue: { name: 'b' } })).codes).toEqual([
    'warning jms-destination-differs',
  ]);
  expect(check(withSqs({ destinationType: 'fifo-queue' }, { queue: { name: 'b', fifoQueue: false } })).codes).toEqual([
    'error fifo-mismatch',
  ]);
});

test('a JMS sender and an SQS receiver in two documents share a queue', () => {
  const receiver = {
    ...onJms('sqs', 'B', { jobs: { bindings: { sqs: { queue: { name: 'jobs' } } }, receive: true } }),
    servers: {},
  };
  expect(namesOf(synthesize({ 'a.yaml': onJms('sqs', 'A', { jobs: { send: true } }), 'b.yaml': receiver }))).toEqual([
    'jobs',
  ]);
});

test('a reply to a temporary queue is warned of', () => {
  const input: any = onJms('sqs', 'App', { jobs: { ...destined('jobs'), receive: true } });
  input.operations['receive jobs'].reply = { address: { location: '$message.header#/JMSReplyTo' } };
  expect(check(input).codes).toEqual(['warning jms-reply-unsupported']);
});
