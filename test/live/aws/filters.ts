import fc from 'fast-check';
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
} from '../../review/sns-cases';
import { check, document } from '../../support';
import { expectAMix, predictedArrivals } from '../support/arrivals';
import type { Scenario } from './scenario';

// Left out, where MiniStack departs from the SNS guide: an operator on a value of another type.
const text = someOf(
  fc.oneof(
    { weight: 5, arbitrary: textCondition },
    { weight: 1, arbitrary: existence },
    { weight: 1, arbitrary: word.map((other) => ({ 'equals-ignore-case': other })) },
    { weight: 1, arbitrary: fc.constantFrom('a*', '*b', 'a*c').map((wildcard) => ({ wildcard })) },
  ),
);
const flat = policyOn({ x: text, n: someOf(numberCondition) });
const nested = policyOn({ inner: policyOn({ x: someOf(textCondition) }), n: someOf(numberCondition) });

const consumers = [
  ...fc.sample(withOr(flat), { seed: 61, numRuns: 18 }).map((filterPolicy) => ({ filterPolicy })),
  ...fc
    .sample(withOr(fc.oneof(flat, nested)), { seed: 62, numRuns: 12 })
    .map((filterPolicy) => ({ filterPolicy, filterPolicyScope: 'MessageBody' })),
].map((filter, at) => ({ protocol: 'sqs', endpoint: { name: `q${at}` }, rawMessageDelivery: true, ...filter }));

const wordOrList = fc.oneof({ weight: 3, arbitrary: word }, { weight: 1, arbitrary: someOf(word) });
const fields = fc.tuple(
  partial({ x: wordOrList, n: number }),
  partial({ x: wordOrList, n: number, inner: partial({ x: word }) }),
);
const messages = fc.sample(fields, { seed: 63, numRuns: 24 }).map(([attributes, body], id) => ({
  channel: 'events',
  attributes: new Map<string, any>(Object.entries(attributes)),
  body: { ...body, id },
}));

function typed(value: unknown) {
  if (Array.isArray(value)) return { DataType: 'String.Array', StringValue: JSON.stringify(value) };
  return { DataType: typeof value === 'number' ? 'Number' : 'String', StringValue: String(value) };
}

export const filters: Scenario = {
  title: 'trace through filter policies',

  deploy({ deployment }) {
    const receive = { sns: { consumers }, sqs: { queues: consumers.map(({ endpoint }) => endpoint) } };
    const app = document('App', { events: { bindings: { sns: {} }, send: true, receive } });
    return deployment.write({ 'app.yaml': app }, { aws: { iamPolicies: false } }).apply();
  },

  tests(live) {
    test('30 filter policies and 24 messages', async () => {
      const root = live.emulator.root();
      const { topics, queues } = live.deployment.state().outputs.app;
      for (const { attributes, body } of messages) {
        const MessageAttributes = Object.fromEntries([...attributes].map(([name, value]) => [name, typed(value)]));
        await root.publish(topics.events, JSON.stringify(body), { MessageAttributes });
      }
      const arrivals: Record<string, number[]> = {};
      for (const [name, queue] of Object.entries<any>(queues))
        arrivals[name] = (await root.drain(queue)).map((body) => JSON.parse(body).id);
      expect(predictedArrivals(check(live.deployment.folder), messages)).toEqual(arrivals);
      expectAMix(arrivals, consumers.length * messages.length);
    });
  },
};
