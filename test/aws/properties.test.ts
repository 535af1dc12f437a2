import fc from 'fast-check';
import { document } from '../support';
import { testProperties, type System } from '../support/properties';

const titles = ['mill', 'bakery', 'shop'];
const topics = ['flour', 'loaves', 'sales'];
// Dead letters go only down this list, so that most systems have no loop.
const queues = ['work', 'retry', 'parked'];
const maybe = <T>(...values: T[]) => fc.constantFrom<T | undefined>(undefined, ...values);
const rarely = <T>(...values: T[]) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight: 4 }, fc.constantFrom(...values));
const redriveTo = (name: string) => ({ deadLetterQueue: { name } });
const policy = { statements: [{ effect: 'Allow', principal: '111111111111', action: 'sqs:SendMessage' }] };

const queue = (name: string, targets: string[]) =>
  fc.record({
    name: fc.constant(name),
    visibilityTimeout: rarely(60),
    maxReceiveCount: rarely(3),
    tags: rarely<object>({ team: 'a' }, { tier: 'b' }),
    policy: rarely(policy),
    redrivePolicy: rarely(undefined, ...targets.map(redriveTo)),
    'x-infra': rarely<object>({ owned: true }, { kmsDataKeyReusePeriod: 60 }),
  });

const queueChannel = (name: string, target: string | undefined) =>
  fc.record({
    bindings: fc.record({
      sqs: fc.record({
        queue: queue(name, target ? [target] : []),
        deadLetterQueue: rarely(target && { name: target }, target && { name: target, maxReceiveCount: 3 }),
      }),
    }),
    send: maybe(true),
    receive: maybe(true),
  });

/** It receives through one of `names`, each of which may have a namesake for dead letters. */
const receiver = (names: string[], deadLetters: string, displayName?: string) =>
  fc.constantFrom(...names).chain((name) =>
    fc.record({
      sqs: fc.record({ queues: fc.constantFrom([{ name }], [{ name }, { name: `${name}-dlq` }]) }),
      sns: fc.record({
        consumers: fc.subarray([
          { protocol: 'lambda', endpoint: { name }, displayName },
          { protocol: 'sqs', endpoint: { name }, filterPolicy: { kind: ['rye'] } },
          { protocol: 'https', endpoint: { url: `https://${name}.example.com/?token=x` } },
          {
            protocol: 'https',
            endpoint: { url: `https://${name}.example.com/?token=x` },
            redrivePolicy: redriveTo(deadLetters),
          },
        ]),
      }),
    }),
  );

const topicChannel = (sns: fc.Arbitrary<object>, receive: fc.Arbitrary<object>) =>
  fc.record({
    bindings: fc.record({ sns }),
    send: maybe(true),
    receive: fc.option(receive, { nil: undefined, freq: 3 }),
  });

const settings = fc.record({
  defaults: maybe({ sqsQueue: { messageRetentionPeriod: 86_400, maxReceiveCount: 7 } }),
  applications: maybe(Object.fromEntries(titles.map((title) => [title, { awsRole: 'shared' }]))),
  namePrefix: maybe('dev-'),
  adopt: maybe(true),
});

function systems(
  channelsOf: (title: string, index: number) => Record<string, fc.Arbitrary<object>>,
): fc.Arbitrary<System> {
  const documents = titles.map((title, index) =>
    fc.record(channelsOf(title, index)).map((channels) => document(title, channels as any)),
  );
  // The round trip leaves out what is undefined.
  return fc.record({ documents: fc.tuple(...documents), settings }).map((system) => JSON.parse(JSON.stringify(system)));
}

const anyTopic = fc.record({ tags: rarely({ team: 'a' }), 'x-infra': rarely({ owned: true }, { owned: false }) });

const meeting = systems((title) => ({
  ...Object.fromEntries(
    topics.map((name) => [name, topicChannel(anyTopic, receiver([title, 'inbox'], 'parked', 'Bread'))]),
  ),
  ...Object.fromEntries(queues.map((name, index) => [name, queueChannel(name, queues[index + 1])])),
}));

const teams = systems((title, own) => ({
  ...Object.fromEntries(
    topics.map((name, index) => [
      name,
      topicChannel(fc.constant(index === own ? { tags: { team: title } } : {}), receiver([title], `${title}-parked`)),
    ]),
  ),
  [`${title}-work`]: queueChannel(`${title}-work`, `${title}-parked`),
  [`${title}-parked`]: queueChannel(`${title}-parked`, undefined),
  neighbour: fc.constant({ address: `${titles[(own + 1) % titles.length]}-work`, bindings: { sqs: {} }, send: true }),
}));

testProperties(meeting, {
  teams,
  // Who reads a reference's dead-letter queue learns from that document where to move the messages back to.
  wiredByOthers: ['aws_iam_policy', 'aws_sqs_queue_policy', 'aws_sqs_queue_redrive_allow_policy'],
  runs: 20,
});
