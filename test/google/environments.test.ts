import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from '@cdktf/hcl2json';
import { cli, project, textOf, treacherousTexts } from '../support';
import {
  account,
  avro,
  check,
  protobuf,
  pubsub,
  receiving,
  record,
  runningAs,
  subscription,
  synthesize,
  topic,
} from './support';

const google = { project: 'shop-prod' };
const mutual = {
  'orders.yaml': pubsub('Orders', { placed: { send: true }, paid: { receive: subscription({ deadLetter: true }) } }),
  'billing.yaml': pubsub('Billing', { paid: { send: true }, placed: { receive: true } }),
};
const addresses = ({ resource }: any) =>
  Object.entries<object>(resource)
    .flatMap(([type, byName]) => Object.keys(byName).map((name) => `${type}.${name}`))
    .sort();
const grantsIn = (resource: any) =>
  ['topic', 'subscription'].flatMap((kind) =>
    Object.values<any>(resource[`google_pubsub_${kind}_iam_member`] ?? {}).map(
      (grant) => `${grant.member} ${grant.role} ${grant[kind]}`,
    ),
  );

test('the provider takes its settings from the environment', () => {
  const settings = { google: { ...google, impersonateServiceAccount: account('deploy'), providerVersion: '~> 7.40' } };
  const { stack } = synthesize(receiving({}), { settings });
  expect(stack.provider.google).toEqual([{ project: 'shop-prod', impersonate_service_account: account('deploy') }]);
  expect(stack.terraform.required_providers.google.version).toBe('~> 7.40');
});

test('a project number spares the look-up', () => {
  const { stack } = synthesize(receiving({ deadLetter: true }), {
    settings: { google: { ...google, projectNumber: 42 } },
  });
  expect(stack.data).toBeUndefined();
  expect(stack.resource.google_pubsub_topic_iam_member['shop-orders-dead-letter__service-agent'].member).toBe(
    'serviceAccount:service-42@gcp-sa-pubsub.iam.gserviceaccount.com',
  );
});

test.each(['localhost:8085', 'http://localhost:8085', 'http://localhost:8085/v1/'])(
  'the emulator %s is all that is contacted',
  (emulator) => {
    const channel = { messages: { m: protobuf('message A {}') }, ...topic({ schemaSettings: { name: 'abc' } }) };
    const settings = {
      google: { emulator, impersonateServiceAccount: account('deploy') },
      applications: runningAs('shop'),
    };
    const { stack, codes } = synthesize(receiving({ deadLetter: true, filter: 'attributes:a' }, channel), { settings });
    expect(stack.provider.google).toEqual([
      {
        project: 'local',
        pubsub_custom_endpoint: 'http://localhost:8085/v1/',
        access_token: 'emulator',
        universe_domain: 'emulator.invalid',
      },
    ]);
    expect([stack.data, Object.keys(stack.resource)]).toEqual([
      undefined,
      ['google_pubsub_subscription', 'google_pubsub_topic'],
    ]);
    expect(stack.resource.google_pubsub_subscription['shop-orders-dead-letter'].message_retention_duration).toBe(
      '604800s',
    );
    expect(codes).toEqual(['note pubsub-emulator-limit', 'note pubsub-emulator-limit']);
  },
);

describe('access', () => {
  test('each application may publish where it sends and pull from its own subscription', () => {
    const { resource } = synthesize(mutual, { settings: { applications: runningAs('orders', 'billing') } });
    expect(
      grantsIn(resource)
        .filter((grant) => !grant.includes('gcp-sa-pubsub'))
        .sort(),
    ).toEqual([
      `serviceAccount:${account('billing')} roles/pubsub.publisher \${google_pubsub_topic.paid.id}`,
      `serviceAccount:${account('billing')} roles/pubsub.subscriber \${google_pubsub_subscription.billing-placed.id}`,
      `serviceAccount:${account('orders')} roles/pubsub.publisher \${google_pubsub_topic.placed.id}`,
      `serviceAccount:${account('orders')} roles/pubsub.subscriber \${google_pubsub_subscription.orders-paid.id}`,
    ]);
  });

  test('applications with one account share one grant', () => {
    const files = {
      'a.yaml': pubsub('One', { orders: { send: true } }),
      'b.yaml': pubsub('Two', { orders: { send: true } }),
    };
    const { shop } = runningAs('shop');
    const { resource, flow } = synthesize(files, { settings: { applications: { one: shop, two: shop } } });
    expect(grantsIn(resource)).toHaveLength(1);
    expect(flow!.edges.map(({ needs }) => needs!.length)).toEqual([1, 1]);
  });

  test('anything but a service account is refused', () => {
    expect(
      check(receiving({}), { settings: { applications: { shop: { googleServiceAccount: 'allUsers' } } } }).codes,
    ).toEqual(['error invalid-value']);
  });

  test('outputs give each application its names', () => {
    expect(synthesize(mutual, { settings: { namePrefix: 'dev-' } }).stack.output.billing.value).toEqual({
      topics: { paid: { name: 'dev-paid', id: '${google_pubsub_topic.paid.id}' } },
      subscriptions: {
        'billing-placed': { name: 'dev-billing-placed', id: '${google_pubsub_subscription.billing-placed.id}' },
      },
    });
  });
});

test('defaults lose to the document, and overrides win', () => {
  const settings = {
    defaults: {
      pubsubTopic: { allowedPersistenceRegions: ['us-east1'] },
      pubsubSubscription: { ackDeadline: 20, deadLetter: true, messageRetentionDuration: '1d' },
    },
    overrides: { pubsubSubscription: { 'shop-*': { filter: 'attributes:b' } } },
  };
  const { resource } = synthesize(receiving({ ackDeadline: 30, filter: 'attributes:a' }), { settings });
  const { 'shop-orders': main, 'shop-orders-dead-letter': keeper } = resource.google_pubsub_subscription;
  expect(main).toMatchObject({
    ack_deadline_seconds: 30,
    filter: 'attributes:b',
    message_retention_duration: '86400s',
  });
  expect([keeper.filter, keeper.dead_letter_policy, keeper.message_retention_duration]).toEqual([
    undefined,
    undefined,
    '2678400s',
  ]);
  expect(resource.google_pubsub_topic.orders.message_storage_policy).toEqual({
    allowed_persistence_regions: ['us-east1'],
  });
});

test("the environment's tags are made legal labels, and satisfy the rule under their own names", () => {
  const settings = { tags: { CostCenter: 'Shop 1.10' }, rules: { requireTags: ['CostCenter'] } };
  const { resource, codes } = synthesize(receiving({ labels: { costcenter: 'mine' } }), { settings });
  expect(codes).toEqual(['note pubsub-tag-respelt']);
  expect(resource.google_pubsub_subscription['shop-orders'].labels).toEqual({ costcenter: 'shop_1_10' });
});

test('house rules hold', () => {
  const errors = (infra: object, rules: object) => check(receiving(infra), { settings: { rules } }).codes;
  expect(errors({}, { requireDeadLetterQueue: true })).toEqual(['error rule-dead-letter']);
  expect(errors({ deadLetter: true }, { requireDeadLetterQueue: true })).toEqual([]);
  expect(errors({ labels: { team: 'a' } }, { requireTags: ['team'] })).toEqual(['error rule-tags']);
  expect(errors({}, { namePattern: 'shop-.*' })).toEqual(['error rule-name']);
});

test("dead letters carry their subscription's labels, so that a rule on tags can be met", () => {
  const input = receiving({ deadLetter: true, labels: { team: 'a' } }, topic({ labels: { team: 'b' } }));
  const { resource } = synthesize(input, { settings: { rules: { requireTags: ['team'] } } });
  expect(resource.google_pubsub_topic['shop-orders-dead-letter'].labels).toEqual({ team: 'a' });
});

describe('stacks', () => {
  const settings = { google, stackPer: 'application', applications: runningAs('orders', 'billing') };

  test('services that consume each other make no cycle', () => {
    const { compilation, stacks } = synthesize(mutual, { settings });
    expect(
      Object.fromEntries(compilation.environments[0]!.stacks.map(({ name, dependencies }) => [name, dependencies])),
    ).toEqual({
      'google-billing': [],
      'google-billing--wiring': ['google-billing', 'google-orders'],
      'google-orders': [],
      'google-orders--wiring': ['google-billing', 'google-orders'],
    });
    expect(stacks['google-billing--wiring'].resource.google_pubsub_subscription['billing-placed'].topic).toBe(
      'projects/shop-prod/topics/placed',
    );
  });

  test("a team's own run, with the other as a reference, gives the same stacks", () => {
    const whole = synthesize(mutual, { settings }).stacks;
    const own = synthesize(mutual, {
      settings: { ...settings, documents: ['orders.yaml'], references: ['billing.yaml'] },
    }).stacks;
    expect(own).toEqual({
      'google-orders': whole['google-orders'],
      'google-orders--wiring': whole['google-orders--wiring'],
    });
  });

  test('addresses do not depend on the prefix or the project', () => {
    expect(addresses(synthesize(mutual, { settings: { google, namePrefix: 'prod-' } }))).toEqual(
      addresses(synthesize(mutual)),
    );
  });
});

describe('existing resources', () => {
  const input = receiving(
    { deadLetter: true },
    { messages: { m: avro(record('A')) }, ...topic({ schemaSettings: { name: 'order' } }) },
  );

  test('adoption imports what it names, and cannot replace a subscription', () => {
    const { stack, codes } = synthesize(input, {
      settings: { google, namePrefix: 'p-', adopt: ['order', 'pubsub-topic:orders', 'shop-orders'] },
    });
    expect(stack.import).toEqual([
      { to: 'google_pubsub_schema.order', id: 'projects/shop-prod/schemas/p-order' },
      { to: 'google_pubsub_subscription.shop-orders', id: 'projects/shop-prod/subscriptions/p-shop-orders' },
      { to: 'google_pubsub_topic.orders', id: 'projects/shop-prod/topics/p-orders' },
    ]);
    expect(stack.resource.google_pubsub_subscription['shop-orders'].lifecycle).toEqual({
      ignore_changes: expect.arrayContaining(['enable_message_ordering', 'filter', 'topic']),
    });
    expect(codes).toEqual(['note pubsub-adopted-subscription']);
  });

  test('protection covers subscriptions, and topics that retain messages', () => {
    const both = pubsub('Shop', {
      orders: { send: true, receive: true },
      kept: topic({ messageRetentionDuration: '1d' }),
    });
    const { resource } = synthesize(both, { settings: { protect: true } });
    const guarded = Object.values<object>(resource)
      .flatMap(Object.values)
      .filter(({ lifecycle }) => lifecycle?.prevent_destroy);
    expect(guarded.map(({ name }) => name)).toEqual(['shop-orders', 'kept']);
  });
});

test("a document's text stays text in schemas and filters", () => {
  for (const text of treacherousTexts) {
    const filter = `attributes.a = ${JSON.stringify(text)}`;
    const { resource } = synthesize(
      receiving(
        { filter },
        { messages: { m: avro({ ...record('A'), doc: text }) }, ...topic({ schemaSettings: { name: 'abc' } }) },
      ),
    );
    expect(JSON.parse(textOf(resource.google_pubsub_schema.abc.definition)).doc).toBe(text);
    expect(textOf(resource.google_pubsub_subscription['shop-orders'].filter)).toBe(filter);
  }
});

test('HCL parses back to the same subscription', async () => {
  const folder = project({ 'asyncapi.yaml': receiving({ filter: 'attributes.a = "b"', retry: {} }) });
  expect(cli(['synth', '--hcl', 'asyncapi.yaml'], folder)).toMatchObject({ status: 0 });
  const { resource } = await parse('cdk.tf', readFileSync(join(folder, 'cdktf.out/stacks/google/cdk.tf'), 'utf8'));
  expect(resource.google_pubsub_subscription['shop-orders']).toEqual([
    {
      name: 'shop-orders',
      topic: '${google_pubsub_topic.orders.id}',
      ack_deadline_seconds: 10,
      filter: 'attributes.a = "b"',
      expiration_policy: [{ ttl: '' }],
      retry_policy: [{ minimum_backoff: '10s', maximum_backoff: '600s' }],
    },
  ]);
});
