import { edgesOf } from '../support';
import { account, avro, check, pubsub, receiving, record, runningAs, subscription, synthesize, topic } from './support';

const plain = {
  name: 'shop-orders',
  topic: '${google_pubsub_topic.orders.id}',
  ack_deadline_seconds: 10,
  expiration_policy: { ttl: '' },
};
const built = (infra: object, options?: object) =>
  synthesize(receiving(infra), options).resource.google_pubsub_subscription['shop-orders'];
const agent = 'serviceAccount:service-${data.google_project.asyncapi.number}@gcp-sa-pubsub.iam.gserviceaccount.com';
const endpoint = 'https://shop.example/push';

/** `shop` with a second receiving operation on `orders`. */
function twice(first: object, second: object) {
  const input: any = receiving(first);
  input.operations.second = { ...input.operations['receive orders'], bindings: subscription(second) };
  return input;
}

test('each receiving application gets its own, which never expires', () => {
  const { resource } = synthesize({
    'a.yaml': receiving({}),
    'b.yaml': pubsub('Billing', { orders: { receive: true } }),
  });
  expect(resource.google_pubsub_subscription).toEqual({
    'shop-orders': plain,
    'billing-orders': { ...plain, name: 'billing-orders' },
  });
});

test('x-infra reaches the subscription', () => {
  const infra = {
    ackDeadline: '1m',
    messageRetentionDuration: '14d',
    retainAckedMessages: true,
    filter: 'attributes:a\n  OR attributes:b\n',
    ordered: true,
    exactlyOnce: 'true',
    retry: { minimumBackoff: 1.1 },
    labels: { team: 'web' },
  };
  expect(built(infra)).toEqual({
    ...plain,
    ack_deadline_seconds: 60,
    message_retention_duration: '1209600s',
    retain_acked_messages: true,
    filter: 'attributes:a OR attributes:b',
    enable_message_ordering: true,
    enable_exactly_once_delivery: true,
    retry_policy: { minimum_backoff: '1.1s', maximum_backoff: '600s' },
    labels: { team: 'web' },
  });
});

test("the API's own names are read, with a warning", () => {
  expect(built({ ackDeadlineSeconds: 20 }, { warnings: ['other-spelling'] }).ack_deadline_seconds).toBe(20);
});

test.each<[object, string]>([
  [{ ackDeadline: 9 }, 'error out-of-range'],
  [{ ackDeadline: 601 }, 'error out-of-range'],
  [{ messageRetentionDuration: '32d' }, 'error out-of-range'],
  [{ deadLetter: { maxDeliveryAttempts: 4 } }, 'error out-of-range'],
  [{ deadLetter: { maxDeliveryAttempts: 101 } }, 'error out-of-range'],
  [{ retry: { minimumBackoff: 60, maximumBackoff: 30 } }, 'error pubsub-invalid-subscription'],
  [{ exactlyOnce: true, push: { endpoint } }, 'error pubsub-invalid-subscription'],
  [{ filter: 'total > 5' }, 'error pubsub-invalid-filter'],
  [{ filter: 'attributes.a = "x" AND attributes.a = "y"' }, 'warning pubsub-empty-filter'],
  [{ name: 'goog-work' }, 'error illegal-name'],
  [{ push: {} }, 'error missing-field'],
  [{ push: { endpoint: 'shop.example' } }, 'error invalid-value'],
  [{ push: { endpoint: 'http://shop.example' } }, 'warning pubsub-insecure-push'],
  [{ push: { endpoint, oidc: true } }, 'error missing-field'],
  [{ push: { endpoint, oidc: { serviceAccount: 'me@example.com' } } }, 'error invalid-value'],
  [{ push: { endpoint, oidc: { serviceAccount: 'short@shop.iam.gserviceaccount.com' } } }, 'error invalid-value'],
  [{ deadLetter: { topic: 'orders' } }, 'error dead-letter-loop'],
  [{ name: 'failed', deadLetter: { topic: 'failed' } }, 'error name-collision'],
])('%j gives %s', (infra, code) => {
  expect(check(receiving(infra)).codes).toEqual([code]);
});

describe('ordering', () => {
  const keyed = (orderingKey: unknown) => ({ messages: { m: { bindings: { googlepubsub: { orderingKey } } } } });
  const isOrdered = (input: any) =>
    synthesize(input).resource.google_pubsub_subscription['shop-orders'].enable_message_ordering;

  test("follows the message's orderingKey, unless x-infra says otherwise", () => {
    expect(isOrdered(receiving({}, keyed('orderId')))).toBe(true);
    expect(isOrdered(pubsub('Shop', { orders: { receive: true, ...keyed({ type: 'string' }) } }))).toBe(true);
    expect(isOrdered(receiving({}, keyed('')))).toBeUndefined();
    expect(isOrdered(receiving({ ordered: false }, keyed('orderId')))).toBeUndefined();
  });

  test("follows the sender's message, and not another receiver's", () => {
    const shop = pubsub('Shop', { orders: { receive: true } });
    expect(isOrdered({ 'a.yaml': shop, 'b.yaml': pubsub('Till', { orders: { send: true, ...keyed('id') } }) })).toBe(
      true,
    );
    expect(
      isOrdered({ 'a.yaml': shop, 'b.yaml': pubsub('Audit', { orders: { receive: true, ...keyed('id') } }) }),
    ).toBeUndefined();
  });
});

describe('sharing', () => {
  test("an application's operations share one, unless they are named apart", () => {
    const names = (input: any) => Object.keys(synthesize(input).resource.google_pubsub_subscription);
    expect(names(twice({}, { ackDeadline: 20 }))).toEqual(['shop-orders']);
    expect(names(twice({}, { name: 'second', filter: 'attributes:a' }))).toEqual(['second', 'shop-orders']);
  });

  test.each([{}, { filter: 'attributes:b' }])('a filter is never imposed on an operation with %j', (other) => {
    expect(check(twice({ filter: 'attributes:a' }, other)).codes).toEqual(['error conflicting-settings']);
  });

  test('applications that name one compete, and the one with settings owns it', () => {
    const { flow } = synthesize({
      'a.yaml': pubsub('Aide', { orders: { receive: subscription({ name: 'work' }) } }),
      'b.yaml': receiving({ name: 'work', ackDeadline: 20 }),
    });
    expect(flow!.find('pubsub-subscription', 'work')!.owner).toBe('shop');
  });

  test('one cannot be on two topics', () => {
    const receive = subscription({ name: 'work' });
    expect(check(pubsub('Shop', { orders: { send: true, receive }, carts: { send: true, receive } })).codes).toEqual([
      'error name-collision',
    ]);
  });

  test('one that exists is only granted', () => {
    const settings = { google: { project: 'p' }, applications: runningAs('shop') };
    const { resource } = synthesize(receiving({ name: 'theirs', owned: false }), { settings });
    expect(resource.google_pubsub_subscription).toBeUndefined();
    expect(Object.values(resource.google_pubsub_subscription_iam_member)).toMatchObject([
      { subscription: 'projects/p/subscriptions/theirs' },
    ]);
  });
});

test('a request and its reply each get a topic and a subscription', () => {
  const withReply = (input: any, id: string) => ({
    ...input,
    operations: { [id]: { ...input.operations[id], reply: { channel: { $ref: '#/channels/answers' } } } },
  });
  const client = withReply(pubsub('Client', { questions: { send: true }, answers: {} }), 'send questions');
  const server = withReply(pubsub('Server', { questions: { receive: true }, answers: {} }), 'receive questions');
  expect(edgesOf(synthesize({ 'a.yaml': client, 'b.yaml': server }))).toEqual([
    'application:client send pubsub-topic:questions',
    'application:server send pubsub-topic:answers',
    'pubsub-subscription:client-answers receive application:client',
    'pubsub-subscription:server-questions receive application:server',
    'pubsub-topic:answers route pubsub-subscription:client-answers',
    'pubsub-topic:questions route pubsub-subscription:server-questions',
  ]);
});

describe('push', () => {
  test('signs as the application, which the service agent is allowed to, and grants no pull', () => {
    const push = { endpoint: 'https://{host}/push', oidc: true, unwrapped: true };
    const { resource } = synthesize(receiving({ push }), {
      settings: { variables: { host: 'shop.example' }, applications: runningAs('shop') },
    });
    const [[name, grant]] = Object.entries(resource.google_service_account_iam_member) as [[string, object]];
    expect(grant).toEqual({
      service_account_id: `projects/-/serviceAccounts/${account('shop')}`,
      role: 'roles/iam.serviceAccountTokenCreator',
      member: agent,
    });
    expect(resource.google_pubsub_subscription['shop-orders']).toEqual({
      ...plain,
      push_config: {
        push_endpoint: endpoint,
        oidc_token: { service_account_email: account('shop') },
        no_wrapper: { write_metadata: true },
      },
      depends_on: [`google_service_account_iam_member.${name}`],
    });
    expect(resource.google_pubsub_subscription_iam_member).toBeUndefined();
  });

  test('a token in the endpoint or the audience becomes a sensitive variable', () => {
    const endpoint = 'https://shop.example/push?token=hunter2';
    const input = receiving({ push: { endpoint, oidc: { serviceAccount: account('shop'), audience: endpoint } } });
    const { stack, resource, diagnostics } = synthesize(input, { warnings: ['endpoint-secret'] });
    const [name] = Object.keys(stack.variable);
    expect(stack.variable[name!].sensitive).toBe(true);
    expect(resource.google_pubsub_subscription['shop-orders'].push_config.push_endpoint).toBe(
      `https://shop.example/push?token=\${var.${name}}`,
    );
    expect(JSON.stringify([stack, diagnostics])).not.toContain('hunter2');
  });

  test('a login is refused, and never repeated', () => {
    const { diagnostics, codes } = check(receiving({ push: { endpoint: 'https://me:hunter2@shop.example/' } }));
    expect(codes).toEqual(['error invalid-value']);
    expect(JSON.stringify(diagnostics)).not.toContain('hunter2');
  });
});

describe('dead letters', () => {
  test('bring a topic, a subscription that keeps them, and both grants', () => {
    const result = synthesize(receiving({ deadLetter: true }));
    const deadLetters = '${google_pubsub_topic.shop-orders-dead-letter.id}';
    expect(result.resource).toEqual({
      google_pubsub_topic: {
        orders: { name: 'orders' },
        'shop-orders-dead-letter': { name: 'shop-orders-dead-letter' },
      },
      google_pubsub_subscription: {
        'shop-orders': {
          ...plain,
          dead_letter_policy: { dead_letter_topic: deadLetters, max_delivery_attempts: 5 },
          depends_on: [
            'google_pubsub_subscription.shop-orders-dead-letter',
            'google_pubsub_topic_iam_member.shop-orders-dead-letter__service-agent',
          ],
        },
        'shop-orders-dead-letter': {
          ...plain,
          name: 'shop-orders-dead-letter',
          topic: deadLetters,
          message_retention_duration: '2678400s',
        },
      },
      google_pubsub_topic_iam_member: {
        'shop-orders-dead-letter__service-agent': { topic: deadLetters, role: 'roles/pubsub.publisher', member: agent },
      },
      google_pubsub_subscription_iam_member: {
        'shop-orders__service-agent': {
          subscription: '${google_pubsub_subscription.shop-orders.id}',
          role: 'roles/pubsub.subscriber',
          member: agent,
        },
      },
    });
    expect(result.flow!.edges.find(({ kind }) => kind === 'dead-letter')!.needs).toHaveLength(2);
  });

  test('a topic may be shared, and be a channel that someone receives on', () => {
    const receive = subscription({ deadLetter: { topic: 'failed' } });
    const result = synthesize({
      'a.yaml': pubsub('Shop', { orders: { send: true, receive }, carts: { send: true, receive } }),
      'b.yaml': pubsub('Monitor', { failed: { receive: true } }),
    });
    expect(result.codes).toEqual([]);
    expect(Object.keys(result.resource.google_pubsub_topic_iam_member)).toEqual(['failed__service-agent']);
    expect(edgesOf(result).filter((edge) => edge.includes('topic:failed'))).toEqual([
      'pubsub-subscription:shop-carts dead-letter pubsub-topic:failed',
      'pubsub-subscription:shop-orders dead-letter pubsub-topic:failed',
      'pubsub-topic:failed route pubsub-subscription:failed',
      'pubsub-topic:failed route pubsub-subscription:monitor-failed',
    ]);
  });

  test('stay in the regions of their source', () => {
    const { resource } = synthesize(
      receiving({ deadLetter: true }, topic({ messageStoragePolicy: { allowedPersistenceRegions: ['europe-west3'] } })),
    );
    expect(resource.google_pubsub_topic['shop-orders-dead-letter'].message_storage_policy).toEqual({
      allowed_persistence_regions: ['europe-west3'],
    });
  });

  test('a topic that the application disowns is only granted', () => {
    const input = pubsub('Shop', {
      orders: { send: true, receive: subscription({ deadLetter: { topic: 'failed' } }) },
      failed: topic({ 'x-infra': { owned: false } }),
    });
    const { resource } = synthesize(input);
    expect(
      [resource.google_pubsub_topic, resource.google_pubsub_subscription, resource.google_pubsub_topic_iam_member].map(
        Object.keys,
      ),
    ).toEqual([['orders'], ['shop-orders'], ['failed__service-agent']]);
  });

  test("are kept by their sender where the topic is a reference's", () => {
    const files = {
      'a.yaml': receiving({ deadLetter: { topic: 'failed' } }),
      'b.yaml': pubsub('Platform', { failed: topic({ 'x-infra': { owned: true } }) }),
    };
    const { resource } = synthesize(files, { settings: { documents: ['a.yaml'], references: ['b.yaml'] } });
    expect([resource.google_pubsub_topic, resource.google_pubsub_subscription].map(Object.keys)).toEqual([
      ['orders'],
      ['failed', 'shop-orders'],
    ]);
  });

  test('a loop through two topics is an error', () => {
    const to = (name: string) => ({ send: true as const, receive: subscription({ deadLetter: { topic: name } }) });
    expect(check(pubsub('Shop', { one: to('two'), two: to('one'), three: to('one') })).codes).toEqual([
      'error dead-letter-loop',
    ]);
  });

  test('a topic with another schema gets a warning', () => {
    const failed = { messages: { m: avro(record('A')) }, ...topic({ schemaSettings: { name: 'abc' } }) };
    const input = pubsub('Shop', {
      orders: { send: true, receive: subscription({ deadLetter: { topic: 'failed' } }) },
      failed,
    });
    expect(check(input).codes).toEqual(['warning pubsub-schema-mismatch']);
  });

  test("another project's topic is neither created nor granted", () => {
    const { resource, codes } = synthesize(receiving({ deadLetter: { topic: 'projects/central/topics/failed' } }));
    expect(codes.sort()).toEqual(['note not-owned', 'note pubsub-grant-needed']);
    expect(resource.google_pubsub_subscription).toEqual({
      'shop-orders': {
        ...plain,
        dead_letter_policy: { dead_letter_topic: 'projects/central/topics/failed', max_delivery_attempts: 5 },
      },
    });
  });
});

describe('what a subscription takes from elsewhere', () => {
  const subscriptionsOf = (input: any, settings?: object) =>
    synthesize(input, { settings }).resource.google_pubsub_subscription;

  test('a document without operations orders the subscriptions of others', () => {
    const messages = { placed: { bindings: { googlepubsub: { orderingKey: 'customer' } } } };
    const input = {
      'catalogue.yaml': pubsub('Catalogue', { orders: { messages } }),
      'billing.yaml': pubsub('Billing', { orders: { receive: true } }),
    };
    expect(subscriptionsOf(input)['billing-orders'].enable_message_ordering).toBe(true);
  });

  test.each([true, { topic: 'shop-orders-dead-letter' }])(
    'the default deadLetter %j spares who reads dead letters',
    (deadLetter) => {
      const input = {
        'shop.yaml': receiving({}),
        'ops.yaml': pubsub('Ops', { 'shop-orders-dead-letter': { receive: subscription({ name: 'ops' }) } }),
      };
      const subscriptions = subscriptionsOf(input, { defaults: { pubsubSubscription: { deadLetter } } });
      expect(Object.keys(subscriptions)).toEqual(['ops', 'shop-orders', 'shop-orders-dead-letter']);
      expect(subscriptions.ops.dead_letter_policy).toBeUndefined();
    },
  );

  test('taking over the subscription that keeps dead letters does not shorten their stay', () => {
    const input = {
      'shop.yaml': receiving({ deadLetter: { topic: 'failed' } }),
      'ops.yaml': pubsub('Ops', { failed: { receive: subscription({ name: 'failed' }) } }),
    };
    const defaults = { pubsubSubscription: { messageRetentionDuration: '1d' } };
    expect(subscriptionsOf(input, { defaults }).failed.message_retention_duration).toBe('2678400s');
  });

  test('of push and exactlyOnce, the default gives way', () => {
    const push = { endpoint: 'https://shop.example.com/push' };
    const tuned = (infra: object, pubsubSubscription: object) =>
      subscriptionsOf(receiving(infra), { defaults: { pubsubSubscription } })['shop-orders'];
    expect(tuned({ push }, { exactlyOnce: true }).enable_exactly_once_delivery).toBeUndefined();
    expect(tuned({ exactlyOnce: true }, { push }).push_config).toBeUndefined();
  });

  test("a filter takes variables as text, and the parameters of its topic's name", () => {
    const receive = subscription({ filter: 'attributes.env = "{env}" AND attributes.zone = "{zone}"' });
    const input = pubsub('Shop', { 'orders-{zone}': { parameters: { zone: { enum: ['eu'] } }, send: true, receive } });
    expect(subscriptionsOf(input, { variables: { env: 'a" OR "b' } })['shop-orders-eu'].filter).toBe(
      'attributes.env = "a\\" OR \\"b" AND attributes.zone = "eu"',
    );
    expect(check(input).codes).toEqual(['warning unresolved-parameter']);
    expect(check(input, { settings: { variables: { env: 'x'.repeat(250) } } }).codes).toEqual([
      'error pubsub-invalid-filter',
    ]);
  });

  test("a topic's key takes variables", () => {
    const keyIn = (project: string) => `projects/${project}/locations/eu/keyRings/shop/cryptoKeys/orders`;
    const input = receiving({}, topic({ 'x-infra': { kmsKey: keyIn('{keys}') } }));
    const { resource } = synthesize(input, { settings: { variables: { keys: 'vault' } } });
    expect(resource.google_pubsub_topic.orders.kms_key_name).toBe(keyIn('vault'));
    expect(check(input).codes).toContain('error unresolved-parameter');
  });
});
