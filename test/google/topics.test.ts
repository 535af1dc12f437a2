import { document, document2, edgesOf } from '../support';
import { check, pubsub, receiving, subscription, synthesize, topic } from './support';

const sending = (binding: object, address = 'orders') =>
  pubsub('Shop', { [address]: { send: true, ...topic(binding) } });
const inProd = { google: { project: 'shop-prod' } };

test('a bare channel is a topic, with the rest left to the provider', () => {
  const { stack, codes } = synthesize(sending({}));
  expect(codes).toEqual([]);
  expect(stack.resource).toEqual({ google_pubsub_topic: { orders: { name: 'orders' } } });
  expect(stack.provider).toEqual({ google: [{}] });
  expect(stack.terraform.required_providers).toEqual({
    google: { source: 'hashicorp/google', version: '>= 7.11.0, < 8.0.0' },
  });
});

test('every field of the binding reaches the topic', () => {
  const kmsKey = 'projects/p/locations/eu/keyRings/r/cryptoKeys/k';
  const { resource, codes } = synthesize(
    sending({
      labels: { team: 'web', constructor: 7, größe: '' },
      messageRetentionDuration: '86400.0s',
      messageStoragePolicy: { allowedPersistenceRegions: ['us-east1', 'Europe-West1', 'us-east1'] },
      'x-infra': { kmsKey },
      bindingVersion: '0.2.0',
    }),
  );
  expect(codes).toEqual(['note pubsub-grant-needed']);
  expect(resource.google_pubsub_topic.orders).toEqual({
    name: 'orders',
    labels: { team: 'web', constructor: '7', größe: '' },
    message_retention_duration: '86400s',
    message_storage_policy: { allowed_persistence_regions: ['europe-west1', 'us-east1'] },
    kms_key_name: kmsKey,
  });
});

test.each<[object, string]>([
  [{ messageRetentionDuration: '599s' }, 'out-of-range'],
  [{ messageRetentionDuration: '2678401s' }, 'out-of-range'],
  [{ messageRetentionDuration: 'a week' }, 'invalid-value'],
  [{ messageStoragePolicy: { allowedPersistenceRegions: ['europe-west1-b'] } }, 'invalid-value'],
  [{ labels: { Team: 'web' } }, 'pubsub-invalid-label'],
  [{ labels: { version: '1.10' } }, 'pubsub-invalid-label'],
  [{ labels: { '1st': 'a' } }, 'pubsub-invalid-label'],
  [{ labels: { a: 'x'.repeat(64) } }, 'pubsub-invalid-label'],
  [{ labels: Object.fromEntries(Array.from({ length: 64 }, (_, index) => [`l${index}`, ''])) }, 'pubsub-invalid-label'],
  [{ topic: 'google-orders' }, 'illegal-name'],
  [{ topic: 'ab' }, 'illegal-name'],
  [{ topic: '1st-orders' }, 'illegal-name'],
  [{ topic: 'orders%20' }, 'illegal-name'],
  [{ topic: 'shop/orders' }, 'illegal-name'],
  [{ topic: 'projects/p/subscriptions/orders' }, 'illegal-name'],
  [{ topic: 'projects/${x}y/topics/orders' }, 'unresolved-parameter'],
  [{ topic: 'projects/My Project/topics/orders' }, 'illegal-name'],
  [{ topic: 'one', 'x-infra': { name: 'two' } }, 'conflicting-settings'],
])('refuses %j', (binding, code) => {
  expect(check(sending(binding)).codes.filter((found) => !found.startsWith('note'))).toEqual([`error ${code}`]);
});

describe('names', () => {
  test.each([
    ['shop/orders:placed', 'shop-orders-placed'],
    ['/orders.v1', 'orders.v1'],
    ['2024-orders', 'topic-2024-orders'],
    ['Google/orders', 'topic-Google-orders'],
    ['ab', 'topic-ab'],
  ])('%s becomes %s', (address, name) => {
    const { resource, codes } = synthesize(sending({}, address));
    expect([Object.values(resource.google_pubsub_topic), codes]).toEqual([[{ name }], ['note derived-name']]);
  });

  test('two addresses that become one name are an error', () => {
    expect(check(pubsub('Shop', { 'a/bc': { send: true }, 'a:bc': { send: true } })).codes).toContain(
      'error name-collision',
    );
  });

  test('an enum gives a topic and a subscription for each value', () => {
    const parameters = { region: { enum: ['eu', 'us'] } };
    const { resource } = synthesize(
      pubsub('Shop', {
        'orders-{region}': { parameters, send: true, receive: subscription({ name: 'work-{region}' }) },
      }),
    );
    expect(Object.values<any>(resource.google_pubsub_subscription).map(({ name, topic }) => [name, topic])).toEqual([
      ['work-eu', '${google_pubsub_topic.orders-eu.id}'],
      ['work-us', '${google_pubsub_topic.orders-us.id}'],
    ]);
  });
});

describe('projects', () => {
  const path = 'projects/acme/topics/orders';

  test.each([
    ['the address', sending({}, path)],
    ['the topic field', sending({ topic: path }, 'anything')],
  ])('a path in %s gives the project, and the same address as the name alone', (_, input) => {
    expect(synthesize(input).resource.google_pubsub_topic).toEqual({ orders: { name: 'orders', project: 'acme' } });
  });

  test('subscriptions and dead letters follow their topic', () => {
    const { resource } = synthesize({
      'a.yaml': sending({}, path),
      'b.yaml': pubsub('Billing', { orders: { receive: subscription({ deadLetter: true }) } }),
    });
    const projects = Object.values<any>(resource).flatMap((byName) =>
      Object.values<any>(byName).map(({ project }) => project),
    );
    expect(projects).toEqual(Array(6).fill('acme'));
  });

  test("what a document owns is created in the environment's project, with a warning", () => {
    const { resource } = synthesize(sending({ topic: path }), {
      settings: { ...inProd, namePrefix: 'p-' },
      warnings: ['pubsub-project-replaced'],
    });
    expect(resource.google_pubsub_topic.orders).toEqual({ name: 'p-orders', project: 'shop-prod' });
  });

  test('a variable for the project needs no warning', () => {
    const settings = { ...inProd, variables: { project: 'shop-prod' } };
    expect(synthesize(sending({ topic: 'projects/{project}/topics/orders' }), { settings }).codes).toEqual([]);
  });

  test("someone else's path is taken as written, even beside a topic of that name", () => {
    const input = pubsub('Shop', { orders: { send: true }, [path]: { receive: true } });
    const result = synthesize(input, { settings: { ...inProd, namePrefix: 'p-' } });
    expect(Object.keys(result.resource.google_pubsub_topic)).toEqual(['orders']);
    expect(result.resource.google_pubsub_subscription['shop-orders']).toMatchObject({
      name: 'p-shop-orders',
      project: 'shop-prod',
      topic: path,
    });
    expect(edgesOf(result)).toContain(`pubsub-topic:${path} route pubsub-subscription:shop-orders`);
  });

  test('one name in two projects is an error', () => {
    const input = pubsub('Shop', { [path]: { send: true }, 'projects/other/topics/orders': { send: true } });
    expect(check(input).codes).toEqual(['error name-collision']);
  });
});

describe('ownership', () => {
  const receiver = pubsub('Billing', { orders: { receive: true } });

  test('a topic that nobody owns is looked up', () => {
    const { stack, codes } = synthesize(receiver);
    expect(codes).toEqual(['note not-owned']);
    expect(stack.data).toEqual({ google_pubsub_topic: { orders: { name: 'orders' } } });
    expect(stack.resource.google_pubsub_subscription['billing-orders'].topic).toBe(
      '${data.google_pubsub_topic.orders.id}',
    );
  });

  test('a receiver that gives it settings owns it', () => {
    const { resource } = synthesize(pubsub('Billing', { orders: { receive: true, ...topic({ labels: { a: 'b' } }) } }));
    expect(Object.keys(resource.google_pubsub_topic)).toEqual(['orders']);
  });

  test('owners must agree', () => {
    const other = pubsub('Other', { orders: topic({ messageRetentionDuration: '1d' }) });
    expect(check({ 'a.yaml': sending({ messageRetentionDuration: '86400s' }), 'b.yaml': other }).codes).toEqual([]);
    expect(check({ 'a.yaml': sending({ messageRetentionDuration: '600s' }), 'b.yaml': other }).codes).toEqual([
      'error conflicting-settings',
    ]);
  });
});

describe('documents as people write them', () => {
  const names = (input: any, options?: object) => Object.keys(synthesize(input, options).resource.google_pubsub_topic);
  const servers = (protocol: string) => ({ servers: { main: { host: 'https://pubsub.example/v1', protocol } } });

  test.each(['googlepubsub', 'gcloud-pubsub', 'GooglePubSub'])(
    'the protocol %s on a server is enough, and its host is not used',
    (protocol) => {
      const { stack } = synthesize(document('Shop', { orders: { send: true } }, servers(protocol)), {
        warnings: 'any',
      });
      expect([stack.resource, stack.provider]).toEqual([
        { google_pubsub_topic: { orders: { name: 'orders' } } },
        { google: [{}] },
      ]);
    },
  );

  test('the binding wins over the server', () => {
    expect(names(document('Shop', { orders: { send: true, ...topic() } }, servers('kafka')))).toEqual(['orders']);
  });

  test('without an address, the key is the name', () => {
    expect(names(pubsub('Shop', { orders: { send: true, address: undefined } }))).toEqual(['orders']);
  });

  test("generators' empty values set nothing, and claim nothing", () => {
    const empty = {
      topic: '',
      labels: {},
      messageRetentionDuration: '',
      messageStoragePolicy: { allowedPersistenceRegions: [] },
      schemaSettings: { name: '', encoding: '' },
    };
    expect(synthesize(sending(empty)).resource).toEqual({ google_pubsub_topic: { orders: { name: 'orders' } } });
    expect(check(pubsub('Shop', { orders: { receive: true, ...topic(empty) } })).codes).toEqual(['note not-owned']);
  });

  test('regions that lost their indentation still hold', () => {
    const { resource } = synthesize(sending({ messageStoragePolicy: null, allowedPersistenceRegions: 'us-east1' }), {
      warnings: ['other-spelling'],
    });
    expect(resource.google_pubsub_topic.orders.message_storage_policy).toEqual({
      allowed_persistence_regions: ['us-east1'],
    });
  });

  test("a subscription's setting at the wrong level is pointed out", () => {
    expect(check(sending({ filter: 'attributes:a' })).codes).toEqual(['warning misplaced-key']);
    expect(
      check(pubsub('Shop', { orders: { send: true, receive: { googlepubsub: { deadLetter: true } } } })).codes,
    ).toEqual(['warning misplaced-key']);
    expect(check(pubsub('Shop', { orders: { send: subscription({ deadLetter: true }) } })).codes).toEqual([
      'warning ignored-setting',
    ]);
  });

  test("another tool's extension is pointed out", () => {
    expect(check(receiving({}, { 'x-googlepubsub': { ackDeadline: 20 } })).codes).toEqual(['warning ignored-setting']);
  });

  test('a broken payload is no error where no schema depends on it', () => {
    expect(
      names(pubsub('Shop', { orders: { send: true, messages: { m: { payload: { $ref: 'missing.avsc' } } } } })),
    ).toEqual(['orders']);
  });

  test('2.x, JSON, other keys and another order give the same bytes', () => {
    const infra = { deadLetter: true, filter: 'attributes:a' };
    const output = (input: any) => synthesize(input).files.get('stacks/google/cdk.tf.json');
    const channels = {
      orders: { ...topic(), send: true as const, receive: subscription(infra) },
      carts: { ...topic(), send: true as const },
    };
    const expected = output(document('Shop', channels));
    expect(output({ 'other.json': document2('Shop', channels) })).toBe(expected);
    expect(
      output(
        document('Shop', { c: { ...channels.carts, address: 'carts' }, o: { ...channels.orders, address: 'orders' } }),
      ),
    ).toBe(expected);
    expect(output(receiving(infra))).not.toBe(expected);
  });

  test('one channel may be on SNS too', () => {
    const { stacks } = synthesize(
      document('Shop', { orders: { send: true, bindings: { sns: {}, googlepubsub: {} } } }),
    );
    expect(Object.keys(stacks)).toEqual(['aws', 'google']);
  });
});
