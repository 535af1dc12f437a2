import fc from 'fast-check';
import { Client, Deployment } from '../rabbitmq/deployment';
import { channel, infra, on } from '../rabbitmq/support';
import { partial, someOf } from '../review/sns-cases';
import { check, document } from '../support';
import { describeWithProviders, startRabbitMq, type RabbitMq } from './support';
import { expectAMix, predictedArrivals } from './support/arrivals';

jest.setTimeout(900_000);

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
    expect(predictedArrivals(check(deployment.folder), messages)).toEqual(arrivals);
    expectAMix(arrivals, 20 * 30 + 6 * 8 + 12 * 30);
  });
});
