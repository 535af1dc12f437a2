import { join } from 'node:path';
import { PubSub, v1 } from '@google-cloud/pubsub';
import { avro, protobuf, pubsub, receiving, record, subscription, topic } from '../google/support';
import { cli, cliPath, project, writeFiles, type Files } from '../support';
import { cdktf, describeWithProviders, eventually, startPubSub, Terraform, type PubSubEmulator } from './support';

describeWithProviders(['hashicorp/google'], 'Pub/Sub on the emulator', () => {
  let emulator: PubSubEmulator;
  let client: PubSub;
  let subscriber: v1.SubscriberClient;

  beforeAll(async () => {
    emulator = await startPubSub();
    process.env.PUBSUB_EMULATOR_HOST = emulator.emulatorHost;
    client = new PubSub({ projectId: emulator.project });
    subscriber = new v1.SubscriberClient((await client.getClientConfig()) as never);
  });
  afterAll(async () => {
    await subscriber?.close();
    await client?.close();
    await emulator?.stop();
  });

  const configuration = (settings: object = {}) => ({
    'asyncapi-tf.yaml': {
      documents: ['*.asyncapi.yaml'],
      google: { project: emulator.project, emulator: emulator.emulatorHost },
      ...settings,
    },
  });
  const projectWith = (files: Files, settings?: object) =>
    project({
      ...files,
      ...configuration(settings),
      'cdktf.json': {
        language: 'typescript',
        app: `node ${cliPath} synth`,
        sendCrashReports: 'false',
        projectId: 'live-test',
      },
    });
  const terraformIn = (folder: string, stack = 'google') => new Terraform(join(folder, 'cdktf.out/stacks', stack));
  const publish = (name: string, data: string, rest: object = {}) =>
    client.topic(name, { messageOrdering: 'orderingKey' in rest }).publishMessage({ data: Buffer.from(data), ...rest });
  const listed = async (kind: string) =>
    ((await (await fetch(`${emulator.url}projects/${emulator.project}/${kind}`)).json()) as any)[kind] ?? [];

  async function synthesized(folder: string) {
    expect(cli(['synth'], folder)).toMatchObject({ status: 0 });
    const terraform = terraformIn(folder);
    await terraform.init();
    return terraform;
  }

  /** Takes what waits. With `fail`, each message is handed back, as by a consumer that cannot process it. */
  async function pull(name: string, { fail = false } = {}) {
    const path = subscriber.subscriptionPath(emulator.project, name);
    const [{ receivedMessages }] = await subscriber.pull({
      subscription: path,
      maxMessages: 100,
      returnImmediately: true,
    });
    const request = { subscription: path, ackIds: receivedMessages!.map(({ ackId }) => ackId!) };
    if (request.ackIds.length > 0)
      await (fail
        ? subscriber.modifyAckDeadline({ ...request, ackDeadlineSeconds: 0 })
        : subscriber.acknowledge(request));
    return receivedMessages!.map(({ message }) => Buffer.from(message!.data!).toString());
  }

  describe('a system with the production profile, deployed with cdktf', () => {
    const view = { ...record('View', { name: 'path', type: 'string' }), doc: 'Stays text: ${file("x")} %{ if }' };
    const ordered = { messages: { change: { bindings: { googlepubsub: { orderingKey: 'cartId' } } } } };
    let folder: string;

    beforeAll(async () => {
      folder = projectWith(
        {
          'storefront.asyncapi.yaml': pubsub('Storefront', {
            views: {
              send: true,
              messages: { view: avro(view) },
              ...topic({
                labels: { team: 'web' },
                messageRetentionDuration: '2678400s',
                messageStoragePolicy: { allowedPersistenceRegions: ['europe-west4', 'europe-west1'] },
                schemaSettings: { name: 'projects/elsewhere/schemas/view', encoding: 'json' },
              }),
            },
            'cart/changes~v1+': { send: true, ...ordered },
            clicks: {
              send: true,
              messages: { click: protobuf('syntax = "proto3"; message Click {}') },
              ...topic({ schemaSettings: { name: 'click' } }),
            },
          }),
          'analytics.asyncapi.yaml': pubsub('Analytics', {
            views: { receive: subscription({ ackDeadline: 30 }) },
            'cart/changes~v1+': { receive: subscription({ deadLetter: false }) },
            clicks: {
              receive: subscription({
                filter: 'attributes.page = "${home}"',
                exactlyOnce: true,
                retainAckedMessages: true,
                messageRetentionDuration: '14d',
                retry: { minimumBackoff: '0.5s', maximumBackoff: '1m' },
              }),
            },
          }),
          'search.asyncapi.yaml': pubsub('Search', {
            views: { receive: subscription({ deadLetter: false }) },
            clicks: {
              receive: subscription({
                retry: { minimumBackoff: 0 },
                deadLetter: false,
                push: { endpoint: 'http://127.0.0.1:9/push', oidc: true },
              }),
            },
          }),
        },
        {
          namePrefix: 'dev-',
          profile: 'production',
          protect: false,
          // With backoff the five deliveries would take minutes.
          production: { pubsubRetry: { minimumBackoff: 0, maximumBackoff: '0.1s' } },
          tags: { System: 'Shop' },
          applications: { search: { googleServiceAccount: 'search@live-test.iam.gserviceaccount.com' } },
        },
      );
      await cdktf(folder, ['deploy', '--auto-approve']);
      // cdktf links providers from a cache in its home folder, which was a temporary one.
      await terraformIn(folder).init();
    }, 300_000);

    test('plans nothing the second time', async () => {
      expect((await terraformIn(folder).plan()).changes).toEqual([]);
    });

    test('tells each application its names', async () => {
      expect((await terraformIn(folder).outputs()).search).toEqual({
        subscriptions: {
          'search-clicks': { name: 'dev-search-clicks', id: 'projects/live-test/subscriptions/dev-search-clicks' },
          'search-views': { name: 'dev-search-views', id: 'projects/live-test/subscriptions/dev-search-views' },
        },
      });
    });

    test("a document's text arrives as text", async () => {
      expect(JSON.parse((await client.schema('dev-view').get()).definition!)).toEqual(view);
      const [{ filter, labels }] = await client.subscription('dev-analytics-clicks').getMetadata();
      expect({ filter, labels }).toMatchObject({ filter: 'attributes.page = "${home}"', labels: { system: 'shop' } });
    });

    test('each receiving application gets every message', async () => {
      await publish('dev-views', '{"path":"/"}');
      expect([await pull('dev-analytics-views'), await pull('dev-search-views')]).toEqual([
        ['{"path":"/"}'],
        ['{"path":"/"}'],
      ]);
    });

    test('a message that does not fit the schema is refused', async () => {
      await expect(publish('dev-views', '{"path":7}')).rejects.toThrow(/INVALID_ARGUMENT/);
      expect(await pull('dev-search-views')).toEqual([]);
    });

    test('messages with an ordering key arrive in order', async () => {
      const name = 'dev-analytics-cart-changes~v1+';
      const sent = ['1', '2', '3', '4'];
      for (const data of sent) await publish('dev-cart-changes~v1+', data, { orderingKey: 'cart' });
      const received: string[] = [];
      await eventually(async () => {
        received.push(...(await pull(name)));
        expect(received).toEqual(sent);
      });
      expect((await client.subscription(name).getMetadata())[0].enableMessageOrdering).toBe(true);
    });

    test('a message that fails five times is kept as a dead letter', async () => {
      await publish('dev-views', '{"path":"/poison"}');
      let deliveries = 0;
      await eventually(async () => {
        deliveries += (await pull('dev-analytics-views', { fail: true })).length;
        expect(await pull('dev-analytics-views-dead-letter')).toEqual(['{"path":"/poison"}']);
      });
      expect(deliveries).toBe(5);
    });

    test('destroy leaves nothing', async () => {
      await cdktf(folder, ['destroy', '--auto-approve']);
      expect(await Promise.all(['topics', 'subscriptions', 'schemas'].map(listed))).toEqual([[], [], []]);
    }, 300_000);
  });

  test('what was made by hand is adopted with its messages and settings, whatever defaults and the profile say', async () => {
    await client.createTopic({ name: 'orders', messageRetentionDuration: { seconds: 864_000 } });
    const [failed] = await client.createTopic('failed');
    await client.createSubscription('orders', 'by-hand', {
      filter: 'attributes:a',
      enableMessageOrdering: true,
      ackDeadlineSeconds: 120,
      retainAckedMessages: true,
      retryPolicy: { minimumBackoff: { seconds: 1 }, maximumBackoff: { seconds: 7 } },
      deadLetterPolicy: { deadLetterTopic: failed.name, maxDeliveryAttempts: 9 },
    });
    await publish('orders', 'waiting', { attributes: { a: '1' } });
    const document = receiving({ name: 'by-hand', filter: 'attributes:b', retry: { minimumBackoff: '1s' } });
    const folder = projectWith(
      { 'shop.asyncapi.yaml': document },
      {
        adopt: ['orders', 'pubsub-subscription:by-hand'],
        profile: 'production',
        protect: false,
        defaults: { pubsubSubscription: { messageRetentionDuration: '1h' } },
      },
    );
    const terraform = await synthesized(folder);
    const { json, changes } = await terraform.plan();
    expect(changes).toEqual([]);
    expect(json.resource_changes!.map(({ change }: any) => change.importing.id)).toEqual([
      'projects/live-test/subscriptions/by-hand',
      'projects/live-test/topics/orders',
    ]);
    await terraform.apply();
    expect((await terraform.plan()).changes).toEqual([]);
    expect(await pull('by-hand')).toEqual(['waiting']);
    await terraform.destroy();
  });

  test("a subscription that was deployed with a reference's ordering is not replaced", async () => {
    const keyed = { send: true as const, messages: { m: topic({ orderingKey: 'id' }) } };
    const folder = projectWith({
      'till.asyncapi.yaml': pubsub('Till', { sales: { ...keyed, ...topic({ 'x-infra': { owned: false } }) } }),
      'books.asyncapi.yaml': pubsub('Books', { sales: { receive: true } }),
    });
    await client.createTopic('sales');
    await (await synthesized(folder)).apply();
    expect((await client.subscription('books-sales').getMetadata())[0].enableMessageOrdering).toBe(true);
    writeFiles(folder, configuration({ documents: ['books.asyncapi.yaml'], references: ['till.asyncapi.yaml'] }));
    expect((await (await synthesized(folder)).plan()).changes).toEqual([]);
  });

  test('protect stops a changed filter from replacing a subscription', async () => {
    const folder = projectWith(
      { 'shop.asyncapi.yaml': receiving({ filter: 'attributes:a' }) },
      { namePrefix: 'safe-', protect: true },
    );
    await (await synthesized(folder)).apply();
    writeFiles(folder, { 'shop.asyncapi.yaml': receiving({ filter: 'attributes:b' }) });
    await expect((await synthesized(folder)).plan()).rejects.toThrow(/prevent_destroy/);
  });

  test('services that consume each other deploy from stacks of their own', async () => {
    const folder = projectWith(
      {
        'a.asyncapi.yaml': pubsub('Ping', { pings: { send: true }, pongs: { receive: true } }),
        'b.asyncapi.yaml': pubsub('Pong', { pongs: { send: true }, pings: { receive: true } }),
      },
      { stackPer: 'application' },
    );
    await cdktf(folder, ['deploy', '*', '--auto-approve']);
    await publish('pings', 'ping');
    await publish('pongs', 'pong');
    expect([await pull('pong-pings'), await pull('ping-pongs')]).toEqual([['ping'], ['pong']]);
    const wiring = terraformIn(folder, 'google-ping--wiring');
    await wiring.init();
    expect((await wiring.plan()).changes).toEqual([]);
  }, 300_000);
});
