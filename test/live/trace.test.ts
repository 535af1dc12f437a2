import fc from 'fast-check';
import { PublishCommand } from '@aws-sdk/client-sns';
import { ReceiveMessageCommand } from '@aws-sdk/client-sqs';
import { FlowIndex } from '../../src/flow/flow-index';
import type { TracedMessage } from '../../src/flow/graph';
import { findStarts } from '../../src/review/starts';
import { trace } from '../../src/review/trace';
import { Client, Deployment } from '../rabbitmq/deployment';
import { channel, infra, on } from '../rabbitmq/support';
import {
  existence,
  number,
  numberCondition,
  partial,
  policyOn,
  someOf,
  textCondition,
  withOr,
  word,
} from '../review/sns-cases';
import { check, document, project, synthesize } from '../support';
import {
  applyToMoto,
  describeWithProviders,
  evaluateAwsStack,
  startMoto,
  startRabbitMq,
  type Moto,
  type RabbitMq,
} from './support';

jest.setTimeout(900_000);

/** For each queue, the numbers of the messages that `trace` says it gets. */
function predicted({ flow }: ReturnType<typeof check>, messages: (TracedMessage & { channel: string })[]) {
  const index = new FlowIndex(flow!);
  const reached = messages.map((message) => trace(index, findStarts(index, message.channel)[0]!.node, message).reached);
  const queues = flow!.nodes.filter(({ kind }) => kind === 'queue');
  return Object.fromEntries(
    queues.map((queue) => [queue.name, [...messages.keys()].filter((at) => reached[at]!.includes(queue))]),
  );
}

/** Agreement means little if nearly all cases come out one way. */
function expectAMix(arrivals: Record<string, number[]>, cases: number) {
  const share = Object.values(arrivals).flat().length / cases;
  expect(share).toBeGreaterThan(0.15);
  expect(share).toBeLessThan(0.85);
}

describe('trace against moto', () => {
  let moto: Moto;
  beforeAll(async () => {
    moto = await startMoto();
  });
  afterAll(() => moto?.stop());

  // Left out, where moto departs from the SNS guide: an operator on a value of another type or on a list, `exists`
  // beside other conditions, a message without attributes, and `$or` in a filter on the body.
  const text = fc.oneof(
    { weight: 4, arbitrary: someOf(textCondition) },
    { weight: 1, arbitrary: existence.map((only) => [only]) },
  );
  const flat = policyOn({ x: text, n: someOf(numberCondition) });
  const nested = fc.oneof(
    flat,
    policyOn({ inner: policyOn({ x: someOf(textCondition) }), n: someOf(numberCondition) }),
  );

  test('30 filter policies and 24 messages', async () => {
    const filters = [
      ...fc.sample(withOr(flat), { seed: 61, numRuns: 18 }).map((filterPolicy) => ({ filterPolicy })),
      ...fc
        .sample(nested, { seed: 62, numRuns: 12 })
        .map((filterPolicy) => ({ filterPolicy, filterPolicyScope: 'MessageBody' })),
    ];
    const consumers = filters.map((filter, at) => ({
      protocol: 'sqs',
      endpoint: { name: `q${at}` },
      rawMessageDelivery: true,
      ...filter,
    }));
    const receive = { sns: { consumers }, sqs: { queues: consumers.map(({ endpoint }) => endpoint) } };
    const built = synthesize(document('App', { events: { bindings: { sns: {} }, send: true, receive } }), {
      settings: { aws: { iamPolicies: false } },
    });
    const { resources, outputs } = await evaluateAwsStack(built.stack, project(), moto);
    const { sns, sqs } = await applyToMoto(resources, moto);

    const fields = fc.tuple(
      partial({ x: word, n: number }),
      partial({ x: word, n: number, inner: partial({ x: word }) }),
    );
    const messages = fc.sample(fields, { seed: 63, numRuns: 24 }).map(([attributes, body], id) => ({
      channel: 'events',
      attributes: new Map<string, any>(Object.entries({ ...attributes, id })),
      body: { ...body, id },
    }));
    for (const { attributes, body } of messages) {
      const typed = [...attributes].map(([name, value]) => [
        name,
        { DataType: typeof value === 'number' ? 'Number' : 'String', StringValue: String(value) },
      ]);
      await sns.send(
        new PublishCommand({
          TopicArn: outputs.app.topics.events.arn,
          Message: JSON.stringify(body),
          MessageAttributes: Object.fromEntries(typed),
        }),
      );
    }
    const arrivals: Record<string, number[]> = {};
    for (const [name, { url }] of Object.entries<any>(outputs.app.queues)) {
      const ids: number[] = [];
      for (
        let batch;
        (batch = await sqs.send(
          new ReceiveMessageCommand({ QueueUrl: url, MaxNumberOfMessages: 10, VisibilityTimeout: 600 }),
        )).Messages?.length;
      )
        ids.push(...batch.Messages.map(({ Body }) => JSON.parse(Body!).id));
      arrivals[name] = ids.sort((left, right) => left - right);
    }
    expect(predicted(built, messages)).toEqual(arrivals);
    expectAMix(arrivals, filters.length * messages.length);
  });
});

describeWithProviders(['cyrilgdn/rabbitmq'], 'trace against RabbitMQ', () => {
  let broker: RabbitMq;
  let client: Client;
  beforeAll(async () => {
    broker = await startRabbitMq();
    client = await Client.open(broker.amqpUrl());
  });
  afterAll(async () => {
    await client?.close();
    await broker?.stop();
  });

  const dotted = (...words: string[]) =>
    fc.array(fc.constantFrom(...words), { minLength: 1, maxLength: 3 }).map((parts) => parts.join('.'));
  const value = fc.constantFrom<unknown>('a', 'b', 1, '1', true);
  const headers = partial({ p: value, q: value, 'x-r': fc.constantFrom('a', 'b') });

  test('topic, direct and headers exchanges, and one behind another', async () => {
    const bindings = [
      ...fc
        .sample(someOf(dotted('a', 'b', '*', '#')), { seed: 64, numRuns: 16 })
        .map((routingKeys) => ({ exchange: 'topics', routingKeys })),
      ...fc
        .sample(someOf(dotted('a', 'b', '*', '#')), { seed: 65, numRuns: 4 })
        .map((routingKeys) => ({ exchange: 'behind', routingKeys })),
      ...fc
        .sample(someOf(fc.constantFrom('a', 'b', 'a.b', 'A')), { seed: 66, numRuns: 6 })
        .map((routingKeys) => ({ exchange: 'directs', routingKeys })),
      ...fc
        .sample(
          fc.record({
            headers: headers.filter((some) => Object.keys(some).length > 0),
            match: fc.constantFrom('all', 'any'),
          }),
          { seed: 67, numRuns: 12 },
        )
        .map((binding) => ({ exchange: 'heads', ...binding })),
    ];
    const readers = bindings.map(({ exchange, ...binding }, at) => [
      `q${at}`,
      on(exchange, undefined, { receive: infra({ queue: `q${at}`, ...binding }) }),
    ]);
    const behind = channel({
      exchange: { name: 'behind', type: 'topic', 'x-infra': { bindings: { exchange: 'topics', routingKeys: '#.b' } } },
    });
    const deployment = new Deployment(broker).write({
      'sender.yaml': document('Sender', {
        topics: on('topics', 'topic', { send: true }),
        directs: on('directs', 'direct', { send: true }),
        heads: on('heads', 'headers', { send: true }),
        behind,
      }),
      'reader.yaml': document('Reader', Object.fromEntries(readers)),
    });
    await (await deployment.synth()).apply();

    const keyed = (name: string, keys: string[]) =>
      keys.map((routingKey) => ({ channel: name, routingKey, attributes: new Map<string, any>() }));
    const messages = [
      ...keyed('topics', ['', '.', '*', ...fc.sample(dotted('a', 'b', 'c', ''), { seed: 68, numRuns: 27 })]),
      ...keyed('directs', ['', 'a', 'A', 'b', 'a.b', 'a.', '*', '#']),
      ...fc
        .sample(headers, { seed: 69, numRuns: 30 })
        .map((sent) => ({ channel: 'heads', routingKey: '', attributes: new Map<string, any>(Object.entries(sent)) })),
    ];
    for (const [id, message] of messages.entries())
      await client.publish(message.channel, message.routingKey, String(id), {
        headers: Object.fromEntries(message.attributes),
      });
    const arrivals: Record<string, number[]> = {};
    for (const at of bindings.keys()) arrivals[`q${at}`] = (await client.drain(`q${at}`)).map(Number);
    expect(predicted(check(deployment.folder), messages)).toEqual(arrivals);
    expectAMix(arrivals, 20 * 30 + 6 * 8 + 12 * 30);
  });
});
