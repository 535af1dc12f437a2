import fc from 'fast-check';
import { check } from '../support';
import { account, avro, protobuf, pubsub, record, runningAs, subscription, topic } from './support';

const original = pubsub('Shop', {
  'projects/acme/topics/orders-{region}': {
    parameters: { region: { enum: ['eu', 'us'] } },
    send: true,
    receive: subscription({
      name: 'work-{region}',
      filter: 'attributes:a',
      labels: { a: 'b' },
      retry: { minimumBackoff: 1 },
      push: { endpoint: 'https://shop.example/', oidc: { serviceAccount: account('push') } },
      deadLetter: { topic: 'failed', maxDeliveryAttempts: 6 },
    }),
    messages: {
      m: {
        ...avro(record('A', { name: 'a', type: ['null', 'int'], default: null })),
        bindings: { googlepubsub: { orderingKey: 'a', schema: { name: 'order' } } },
      },
    },
    ...topic({
      labels: { a: 'b' },
      messageStoragePolicy: { allowedPersistenceRegions: ['us-east1'] },
      schemaSettings: { name: 'order', encoding: 'json', firstRevisionId: 'a' },
    }),
  },
  failed: {
    receive: true,
    messages: { m: protobuf('message A {}') },
    ...topic({ topic: 'failed', schemaSettings: { name: 'other' }, 'x-infra': { owned: true } }),
  },
});

const pathsIn = (value: any): string[][] =>
  typeof value === 'object' && value
    ? Object.keys(value).flatMap((key) => [[key], ...pathsIn(value[key]).map((path) => [key, ...path])])
    : [];
const junk = [
  undefined,
  null,
  true,
  false,
  0,
  '',
  '/',
  'failed',
  '{x}',
  '__proto__',
  'projects/b/topics/failed',
  [],
  [null],
  {},
  { constructor: 1 },
  { $ref: '#' },
  { $ref: '#/nowhere' },
];

test('any value anywhere gives a result or a diagnostic', () => {
  const mutation = fc.tuple(
    fc.constantFrom(...pathsIn(original).filter((path) => path.length > 2)),
    fc.constantFrom<unknown>(...junk),
  );
  const settings = fc.constantFrom(
    {},
    { google: { emulator: 'localhost:1' } },
    { google: { project: 'p' }, stackPer: 'application', adopt: true, applications: runningAs('shop') },
  );
  fc.assert(
    fc.property(fc.array(mutation, { minLength: 1, maxLength: 3 }), settings, (mutations, settings) => {
      const input = JSON.parse(JSON.stringify(original));
      for (const [path, value] of mutations) {
        const parent = path.slice(0, -1).reduce((node, key) => node?.[key], input);
        if (typeof parent === 'object' && parent) parent[path.at(-1)!] = JSON.parse(JSON.stringify([value]))[0];
      }
      const { compilation, codes } = check({ 'asyncapi.json': input }, { settings });
      expect(codes.length + compilation.environments.flatMap(({ stacks }) => stacks).length).toBeGreaterThan(0);
    }),
    { seed: 4, numRuns: 200 },
  );
});
