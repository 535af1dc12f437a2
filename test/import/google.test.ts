import { avro, pubsub, record, subscription, topic } from '../google/support';
import { document2 } from '../support';
import { pubsubSystem } from './google-systems';
import { importing, stateOf } from './kafka-google-support';

const orders = { name: 'projects/shop/topics/orders' };
const on = (name: string, fields: object = {}, project = 'shop') => ({
  name: `projects/${project}/subscriptions/${name}`,
  topic: orders.name,
  ackDeadlineSeconds: 10,
  messageRetentionDuration: '604800s',
  expirationPolicy: {},
  pushConfig: {},
  state: 'ACTIVE',
  ...fields,
});
const lists = (topics: object[], subscriptions: object[] = []) => ({
  'subscriptions.json': subscriptions,
  'topics.json': topics,
});
const account = 'pusher@shop-prod.iam.gserviceaccount.com';

test('a varied system is adopted whole, with no operation and no grant, in either order of the files', async () => {
  const { topics, subscriptions } = pubsubSystem('shop', 1, 30);
  const listed = subscriptions.map((each) => ({ ackDeadlineSeconds: 10, ...each }));
  const { synthesized, allText } = await importing(lists(topics, listed));
  const { resource, stack } = synthesized('any');
  expect(Object.keys(resource).sort()).toEqual(['google_pubsub_subscription', 'google_pubsub_topic']);
  expect(stack.import.map(({ id }: any) => id).sort()).toEqual(
    [...topics, ...subscriptions].map(({ name }) => name).sort(),
  );
  expect(allText).not.toMatch(/hunter2|operations/);
  expect((await importing({ 'a.json': [...topics].reverse(), 'b.json': listed.reverse() })).allText).toBe(allText);
});

test.each<[string, object, object]>([
  ['never expires', {}, { expiration_policy: { ttl: '' } }],
  ['expires', { expirationPolicy: { ttl: '2678400s' } }, { expiration_policy: { ttl: '2678400s' } }],
  [
    'has a loosely written filter',
    { filter: ' attributes:a  AND\nattributes:b' },
    { filter: ' attributes:a  AND\nattributes:b' },
  ],
  ['has Terraform syntax in its filter', { filter: 'attributes.a = "${b}"' }, { filter: 'attributes.a = "$${b}"' }],
  [
    'pushes bare messages with a token',
    {
      pushConfig: {
        pushEndpoint: 'https://shop.example/v2/orderEventsHandler2?topic=projects%2Fshop%2Ftopics%2Forders',
        oidcToken: { serviceAccountEmail: account },
        noWrapper: {},
        attributes: { 'x-goog-version': 'v1beta1' },
      },
    },
    {
      push_config: {
        push_endpoint: 'https://shop.example/v2/orderEventsHandler2?topic=projects%2Fshop%2Ftopics%2Forders',
        oidc_token: { service_account_email: account },
        no_wrapper: { write_metadata: false },
        attributes: { 'x-goog-version': 'v1beta1' },
      },
    },
  ],
  [
    'writes to BigQuery',
    {
      bigqueryConfig: {
        table: 'lake:sales.orders',
        useTableSchema: true,
        serviceAccountEmail: account,
        state: 'ACTIVE',
      },
    },
    { bigquery_config: { table: 'lake:sales.orders', use_table_schema: true, service_account_email: account } },
  ],
  [
    'writes to a bucket',
    {
      cloudStorageConfig: {
        bucket: 'lake',
        filenamePrefix: '{day}/',
        maxDuration: '120s',
        maxBytes: '10000000',
        maxMessages: '1000',
        avroConfig: { useTopicSchema: true },
      },
    },
    {
      ack_deadline_seconds: 10,
      cloud_storage_config: {
        bucket: 'lake',
        filename_prefix: '{day}/',
        max_duration: '120s',
        max_bytes: 10000000,
        max_messages: 1000,
        avro_config: { use_topic_schema: true, write_metadata: false },
      },
    },
  ],
  [
    'transforms',
    { messageTransforms: [{ javascriptUdf: { functionName: 'f', code: 'function f(m) {}' } }] },
    { message_transforms: [{ javascript_udf: { function_name: 'f', code: 'function f(m) {}' } }] },
  ],
  [
    'sends dead letters to its own topic',
    { deadLetterPolicy: { deadLetterTopic: orders.name, maxDeliveryAttempts: 7 } },
    { dead_letter_policy: { dead_letter_topic: orders.name, max_delivery_attempts: 7 } },
  ],
])('a subscription that %s keeps that to the letter', async (_, fields, expected) => {
  const { resource } = (await importing(lists([orders], [on('reader', fields)]))).synthesized();
  expect(Object.keys(resource)).toHaveLength(2);
  expect(resource.google_pubsub_subscription.reader).toMatchObject(expected);
});

test('what a subscription leaves unset stays unset', async () => {
  const deadLetterTopic = 'projects/shop/topics/dead';
  const fields = {
    expirationPolicy: undefined,
    retryPolicy: { minimumBackoff: '1s' },
    deadLetterPolicy: { deadLetterTopic },
  };
  const { reader } = (await importing(lists([], [on('reader', fields)]))).synthesized().resource
    .google_pubsub_subscription;
  expect([reader.expiration_policy, reader.retry_policy, reader.dead_letter_policy]).toEqual([
    undefined,
    { minimum_backoff: '1s' },
    { dead_letter_topic: deadLetterTopic },
  ]);
});

test('a value of the wrong type is never taken for the default', async () => {
  const { ids, unexpressed } = await importing(lists([orders], [on('reader', { ackDeadlineSeconds: 'n/a' })]));
  expect(ids).toEqual(['pubsub-topic:orders']);
  expect(unexpressed).toEqual(['Pub/Sub subscription "reader": The value of its ack_deadline_seconds cannot be read.']);
});

test('a topic keeps its key, regions, schema and ingestion', async () => {
  const kmsKeyName = 'projects/keys/locations/eu/keyRings/r/cryptoKeys/k';
  const { synthesized, unexpressed } = await importing(
    lists([
      {
        ...orders,
        kmsKeyName,
        labels: { team: 'web', empty: '' },
        messageStoragePolicy: { allowedPersistenceRegions: ['europe-west1'], enforceInTransit: true },
        schemaSettings: { schema: 'projects/central/schemas/order', encoding: 'JSON', lastRevisionId: '00000123' },
        ingestionDataSourceSettings: { cloudStorage: { state: 'ACTIVE', bucket: 'inbox', avroFormat: {} } },
        futureSetting: true,
      },
    ]),
  );
  expect(synthesized().resource.google_pubsub_topic.orders).toMatchObject({
    project: 'shop',
    kms_key_name: kmsKeyName,
    labels: { team: 'web', empty: '' },
    message_storage_policy: { allowed_persistence_regions: ['europe-west1'], enforce_in_transit: true },
    schema_settings: { schema: 'projects/central/schemas/order', encoding: 'JSON', last_revision_id: '00000123' },
    ingestion_data_source_settings: { cloud_storage: { bucket: 'inbox', avro_format: {} } },
    lifecycle: { ignore_changes: expect.arrayContaining(['labels']) },
  });
  expect(unexpressed).toEqual([expect.stringContaining('must exist'), expect.stringContaining('future_setting')]);
});

test.each([
  'https://user:hunter2@shop.example/push',
  'https://shop.example/push?auth=hunter2',
  'https://shop.example/hooks/hunter2Xk29fLq81zPw7/push',
])('the push to %s is kept, and not copied', async (pushEndpoint) => {
  const { synthesized, unexpressed, allText } = await importing(
    lists([], [on('reader', { pushConfig: { pushEndpoint } })]),
  );
  expect(allText).not.toContain('hunter2');
  expect(unexpressed).toEqual([expect.stringContaining('push settings were not copied')]);
  expect(synthesized().resource.google_pubsub_subscription.reader.lifecycle.ignore_changes).toContain('push_config');
});

test('with only the subscriptions, their topics and dead-letter topics are pointed to', async () => {
  const deadLetterPolicy = { deadLetterTopic: 'projects/shop/topics/dead', maxDeliveryAttempts: 5 };
  const { resource } = (await importing({ 'list.json': [on('reader', { deadLetterPolicy })] })).synthesized();
  expect(resource).toEqual({
    google_pubsub_subscription: {
      reader: expect.objectContaining({
        topic: orders.name,
        dead_letter_policy: { dead_letter_topic: 'projects/shop/topics/dead', max_delivery_attempts: 5 },
      }),
    },
  });
});

test('several projects keep their own, and what cannot be adopted is listed', async () => {
  const { synthesized, unexpressed } = await importing(
    lists(
      [orders, { name: 'projects/staging/topics/orders' }, { name: 'projects/shop/topics/per%cent' }],
      [
        on('audit', {}, 'audit'),
        on('orphan', { topic: '_deleted-topic_' }),
        on('cut', { detached: true }),
        on('twin', { topic: 'projects/staging/topics/orders' }),
      ],
    ),
  );
  expect(
    synthesized()
      .stack.import.map(({ id }: any) => id)
      .sort(),
  ).toEqual(['projects/audit/subscriptions/audit', orders.name]);
  expect(unexpressed!.map((line) => line.split('"')[1]).sort()).toEqual([
    'per%cent',
    'projects/shop/subscriptions/cut',
    'projects/shop/subscriptions/orphan',
    'projects/shop/subscriptions/twin',
    'projects/staging/topics/orders',
  ]);
});

test.each<[string, object, string]>([
  ['empty lists', [], 'There is no topic, exchange or queue to import.'],
  ['one page', { topics: [orders], nextPageToken: 'next' }, 'This is one page of a longer list.'],
  ['chosen fields', [{ name: on('reader').name }], 'The subscription "reader" lacks its topic or its deadline.'],
  ['snapshots', [{ name: 'projects/shop/snapshots/before' }], 'Entry 1 is neither a Pub/Sub topic nor a subscription.'],
])('a source with %s is refused', async (_, list, error) => {
  expect((await importing({ 'list.json': list })).errors).toEqual([error]);
});

test('a state gives its topics and subscriptions, and keeps its grants', async () => {
  const { synthesized, removed, unexpressed, read } = await importing(
    stateOf(
      [
        'google_pubsub_topic.main',
        {
          id: orders.name,
          labels: {},
          effective_labels: { env: 'prod', 'goog-terraform-provisioned': 'true' },
          kms_key_name: '',
          schema_settings: [],
          tags: null,
        },
      ],
      [
        'google_pubsub_subscription.main',
        {
          id: on('reader').name,
          topic: orders.name,
          ack_deadline_seconds: 20,
          expiration_policy: [{ ttl: '' }],
          push_config: [{ push_endpoint: 'https://shop.example/hunter2' }],
        },
        { push_config: [{ push_endpoint: true }] },
      ],
      ['google_pubsub_topic_iam_member.web', {}],
    ),
  );
  expect(read('asyncapi-tf.yaml').google).toEqual({ project: 'shop', attributionLabel: false });
  const { resource } = synthesized();
  expect(resource.google_pubsub_topic.orders.labels).toEqual({ env: 'prod' });
  expect(resource.google_pubsub_subscription.reader).toMatchObject({
    ack_deadline_seconds: 20,
    expiration_policy: { ttl: '' },
  });
  expect(removed.match(/from = [\w.]+/g)).toEqual([
    'from = google_pubsub_subscription.main',
    'from = google_pubsub_topic.main',
  ]);
  expect(unexpressed).toEqual([expect.stringContaining('were not copied'), expect.stringContaining('iam_member.web')]);
});

describe('with documents that exist', () => {
  const shop = pubsub('Shop', { orders: { send: true } });

  test.each([
    ['AsyncAPI 3', pubsub('Billing', { orders: { receive: true } })],
    ['AsyncAPI 2', document2('Billing', { orders: { receive: true, ...topic() } })],
  ])('a receiver in %s gets the subscription that runs, with its settings', async (_, billing) => {
    const running = [on('orders-billing', { ackDeadlineSeconds: 30, enableMessageOrdering: true }), on('other')];
    const { synthesized, disagreements } = await importing(lists([orders], running), {
      'shop.yaml': shop,
      'billing.yaml': billing,
    });
    const { resource, stack } = synthesized();
    expect(resource.google_pubsub_subscription).toEqual({
      'orders-billing': expect.objectContaining({ ack_deadline_seconds: 30, enable_message_ordering: true }),
    });
    expect(stack.import).toHaveLength(2);
    expect(disagreements).toEqual([
      expect.stringContaining('"orders-billing" was taken'),
      'Pub/Sub subscription "other": It runs, and no document has it. It stays as it is.',
    ]);
  });

  test('a receiver that could read several subscriptions is given none', async () => {
    const billing = pubsub('Billing', { orders: { receive: true } });
    const { disagreements } = await importing(lists([orders], [on('one'), on('two')]), {
      'shop.yaml': shop,
      'billing.yaml': billing,
    });
    expect(disagreements![0]).toContain('could read "one" or "two"');
  });

  test('a setting that differs stays as the document says, and is listed, as is a schema that exists', async () => {
    const channel = {
      send: true,
      receive: subscription({ name: 'reader', ackDeadline: 20 }),
      messages: { order: avro(record('Order')) },
      ...topic({ schemaSettings: { name: 'order', encoding: 'json' } }),
    };
    const schemaSettings = { schema: 'projects/shop/schemas/order', encoding: 'JSON' };
    const { synthesized, disagreements } = await importing(
      lists([{ ...orders, schemaSettings }], [on('reader', { retainAckedMessages: true })]),
      { 'shop.yaml': pubsub('Shop', { orders: channel }) },
    );
    expect(synthesized().resource.google_pubsub_subscription.reader).toMatchObject({
      ack_deadline_seconds: 20,
      retain_acked_messages: true,
    });
    expect(disagreements).toEqual([
      expect.stringContaining('Add google_pubsub_schema.order to "adopt"'),
      'Pub/Sub subscription "reader": ack_deadline_seconds is 20 in the documents, and 10 in what runs.',
    ]);
  });
});
