import fc from 'fast-check';
import { document } from '../support';
import { testProperties } from '../support/properties';
import { lambda, message, requiring, secured, via } from './support';

const maybe = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined, freq: 3 });
const method = fc.constantFrom('POST', 'PUT', 'DELETE');
const query = maybe(fc.constantFrom(requiring(['room']), requiring(['tenant'], ['page'])));
const backend = fc.constantFrom('queue', 'queue', lambda('handle'), 'https://backend.example');
const authorizer = fc.constantFrom('iam', lambda('admit'));

/** Applications meet on the same paths, as servers and as clients, and with `shares` on the same queue too. */
function application(name: string, shares: boolean) {
  const shared = [
    { queue: { name: 'inbox' } },
    { queue: { name: 'inbox', visibilityTimeout: 90 }, deadLetterQueue: {} },
  ];
  const sqs = maybe(
    fc.constantFrom<object>({ deadLetterQueue: {} }, { queue: { fifoQueue: true } }, ...(shares ? shared : [])),
  );
  const socket = (address: string) =>
    fc.record({ query, sqs, send: fc.boolean(), action: fc.constantFrom('say', 'leave') }).map((drawn) => ({
      address,
      bindings: { ws: { query: drawn.query }, sqs: address === '/feed' ? drawn.sqs : undefined },
      messages: { said: message({ action: { const: drawn.action } }) },
      receive: true as const,
      send: drawn.send || undefined,
    }));
  const request = (address: string) =>
    fc
      .record({ method, query, sqs, receives: fc.boolean(), maxRetries: maybe(fc.constant(3)) })
      .map((drawn) =>
        drawn.receives
          ? { address, bindings: { sqs: drawn.sqs }, receive: via(drawn.method, { query: drawn.query }) }
          : { address, send: via(drawn.method, { query: drawn.query, 'x-infra': { maxRetries: drawn.maxRetries } }) },
      );
  const channels = {
    rooms: socket('/live'),
    typing: socket('/live'),
    feed: socket('/feed'),
    orders: request('/orders'),
    order: request('/orders/{id}'),
  };
  const api = maybe(fc.record({ backend, authorizer }));
  const receivers = fc.subarray<[string, object]>([
    ['acme', { url: 'https://acme.example', channels: ['order*'] }],
    ['hidden', { channels: ['orders'] }],
  ]);
  return fc
    .record({ channels: fc.record(channels), websocketApi: api, httpApi: api, receivers, isSecured: fc.boolean() })
    .map(({ channels, websocketApi, httpApi, receivers, isSecured }) => {
      // Without a gateway's queue, an sqs binding that names none would be for that of another application at its address.
      const sketches = structuredClone<Record<string, any>>(channels);
      for (const { bindings } of Object.values(sketches))
        if ((bindings?.ws ? websocketApi : httpApi)?.backend !== 'queue') delete bindings?.sqs;
      const plain = document(name, sketches);
      const written = isSecured ? secured(plain, { login: { type: 'http', scheme: 'bearer' } }) : plain;
      const settings = { websocketApi, httpApi, webhooks: Object.fromEntries(receivers) };
      return JSON.parse(JSON.stringify({ name, written, settings }));
    });
}

const systems = (shares: boolean) =>
  fc.tuple(application('shop', shares), application('billing', shares), application('web', shares)).map((all) => ({
    documents: all.map(({ written }) => written),
    settings: { applications: Object.fromEntries(all.map(({ name, settings }) => [name, settings])) },
  }));

// An application's policy rightly follows the APIs of others that it calls.
testProperties(systems(true), { teams: systems(false), wiredByOthers: ['aws_iam_policy'], runs: 15 });
