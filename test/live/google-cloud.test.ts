import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fails } from '../../src/diagnostics/diagnostics';
import { projectNumber, startCloudStandIn } from '../google/cloud-stand-in';
import { account, avro, protobuf, pubsub, receiving, record, runningAs, subscription, topic } from '../google/support';
import { check, cli, project, sampleProjects, synthesize, writeFiles } from '../support';
import { describeWithProviders, startPubSub, Terraform, type PubSubEmulator } from './support';

describeWithProviders(['hashicorp/google'], 'Pub/Sub stacks as they are written for Google Cloud', () => {
  let emulator: PubSubEmulator;
  let cloud: Awaited<ReturnType<typeof startCloudStandIn>>;

  beforeAll(async () => {
    emulator = await startPubSub();
    cloud = await startCloudStandIn(emulator);
  });
  afterAll(async () => {
    cloud?.stop();
    await emulator?.stop();
  });

  /** Only the provider and the backend are changed, so that both stay on this machine. */
  async function onLoopback(stack: any, folder = project()) {
    const local = {
      ...stack,
      provider: { google: cloud.providerConfig },
      terraform: { required_providers: stack.terraform.required_providers },
    };
    const terraform = new Terraform(writeFiles(folder, { 'cdk.tf.json': local }));
    await terraform.init();
    return terraform;
  }

  async function expectToPlan(stack: any) {
    for (const { name } of Object.values<any>(stack.data?.google_pubsub_topic ?? {}))
      await fetch(`${emulator.url}projects/${emulator.project}/topics/${name}`, { method: 'PUT' });
    const terraform = await onLoopback(stack);
    await terraform.validate();
    const { changes, json } = await terraform.plan();
    const addresses = Object.entries<object>(stack.resource ?? {}).flatMap(([type, byName]) =>
      Object.keys(byName).map((name) => `${type}.${name}`),
    );
    expect(changes.map(({ address, actions }) => `${actions} ${address}`).sort()).toEqual(
      addresses.map((address) => `create ${address}`).sort(),
    );
    return Object.fromEntries(json.resource_changes!.map(({ address, change }) => [address, change.after as any]));
  }

  test('grants apply, plan nothing again, and outlive the replacement of their subscription', async () => {
    const stackWith = (filter: string) =>
      synthesize(
        {
          'shop.yaml': receiving({ filter, deadLetter: true }),
          'audit.yaml': pubsub('Audit', {
            orders: { receive: subscription({ push: { endpoint: 'https://localhost:9/push', oidc: true } }) },
          }),
        },
        // The emulator refuses the 31 days for which dead letters are kept.
        {
          settings: {
            applications: runningAs('shop', 'audit'),
            overrides: { pubsubSubscription: { '*-dead-letter': { messageRetentionDuration: '7d' } } },
          },
        },
      ).stack;
    const agent = `serviceAccount:service-${projectNumber}@gcp-sa-pubsub.iam.gserviceaccount.com`;
    const grants = [
      `projects/-/serviceAccounts/${account('audit')} roles/iam.serviceAccountTokenCreator ${agent}`,
      `projects/live-test/subscriptions/shop-orders roles/pubsub.subscriber ${agent}`,
      `projects/live-test/subscriptions/shop-orders roles/pubsub.subscriber serviceAccount:${account('shop')}`,
      `projects/live-test/topics/orders roles/pubsub.publisher serviceAccount:${account('shop')}`,
      `projects/live-test/topics/shop-orders-dead-letter roles/pubsub.publisher ${agent}`,
    ];
    const folder = project();
    for (const filter of ['attributes:a', 'attributes:b']) {
      const terraform = await onLoopback(stackWith(filter), folder);
      await terraform.apply();
      expect(cloud.grants()).toEqual(grants);
      expect((await terraform.plan()).changes).toEqual([]);
    }
    await new Terraform(folder).destroy();
    expect(cloud.grants()).toEqual([]);
  }, 300_000);

  const lacking = pubsub('Shop', {
    clicks: {
      send: true,
      receive: subscription({
        deadLetter: true,
        push: {
          endpoint: 'https://localhost:9/push',
          oidc: { serviceAccount: account('push'), audience: 'shop' },
          unwrapped: true,
        },
      }),
      messages: { click: protobuf('syntax = "proto3";\n// ${kept}\nmessage Click { string page = 1; }') },
      ...topic({
        schemaSettings: { name: 'click' },
        'x-infra': { kmsKey: 'projects/p/locations/eu/keyRings/r/cryptoKeys/k' },
      }),
    },
    views: {
      send: true,
      ...topic({
        schemaSettings: { name: 'view', encoding: 'binary', firstRevisionId: '0a1b2c3d', lastRevisionId: '4e5f6a7b' },
      }),
    },
    carts: { send: true, messages: { cart: avro(record('Cart')) }, ...topic({ schemaSettings: { name: 'cart' } }) },
  });

  test('Protobuf, revision bounds, keys and unwrapped pushes validate and plan', async () => {
    const planned = await expectToPlan(synthesize(lacking).stack);
    expect(planned['google_pubsub_schema.click']).toMatchObject({
      type: 'PROTOCOL_BUFFER',
      definition: 'syntax = "proto3";\n// ${kept}\nmessage Click { string page = 1; }\n',
    });
    expect(planned['google_pubsub_topic.views'].schema_settings).toEqual([
      {
        schema: 'projects/live-test/schemas/view',
        encoding: 'BINARY',
        first_revision_id: '0a1b2c3d',
        last_revision_id: '4e5f6a7b',
      },
    ]);
  });

  test('alert policies, exports, the invoker grant and Workload Identity validate and plan', async () => {
    const principal = `principal://iam.googleapis.com/projects/${projectNumber}/locations/global/workloadIdentityPools/live-test.svc.id.goog/subject/ns/shop/sa/shop`;
    const push = {
      endpoint: 'https://localhost:9/',
      oidc: { serviceAccount: account('push') },
      cloudRunService: 'europe-west1/shop',
    };
    const input = pubsub('Shop', {
      rows: {
        send: true,
        receive: subscription({ bigquery: { table: 'sales.rows', schema: 'table', writeMetadata: true } }),
      },
      files: {
        send: true,
        receive: subscription({ cloudStorage: { bucket: 'archive', format: 'avro', maxBytes: 1000 } }),
      },
      calls: { send: true, receive: subscription({ push }) },
    });
    const channel = 'projects/live-test/notificationChannels/1';
    const settings = {
      profile: 'production',
      alerts: { notificationChannels: [channel] },
      applications: { shop: { googleServiceAccount: principal } },
    };
    const planned = await expectToPlan(synthesize(input, { settings }).stack);
    expect(planned['google_pubsub_subscription.shop-rows'].bigquery_config).toMatchObject([
      { table: 'live-test.sales.rows' },
    ]);
    expect(planned['google_monitoring_alert_policy.shop-rows__oldest-message']).toMatchObject({
      notification_channels: [channel],
      conditions: [{ condition_threshold: [{ filter: expect.stringContaining('project_id = "live-test"') }] }],
    });
    expect(Object.values(planned).map(({ role }) => role)).toEqual(
      expect.arrayContaining(['roles/bigquery.dataEditor', 'roles/storage.objectCreator', 'roles/run.invoker']),
    );
  });

  test('HCL validates', async () => {
    const folder = project({ 'asyncapi.yaml': lacking });
    expect(cli(['synth', '--hcl', 'asyncapi.yaml'], folder)).toMatchObject({ status: 0 });
    const terraform = new Terraform(join(folder, 'cdktf.out/stacks/google'));
    expect(readFileSync(join(terraform.folder, 'cdk.tf'), 'utf8')).toMatch(/first_revision_id\s+= "0a1b2c3d"/);
    await terraform.init('-backend=false');
    expect(await terraform.validate()).toContain('The configuration is valid');
  });

  const samples = sampleProjects().filter(({ folder, documents }) => {
    const { environments, diagnostics } = check(folder, documents && { documents }).compilation;
    return (
      !fails(diagnostics) && environments.some(({ stacks }) => stacks.some(({ platform }) => platform === 'google'))
    );
  });

  test.each(samples)('$name validates and plans', async ({ folder, documents }) => {
    const { stacks } = synthesize(folder, { ...(documents && { documents }), warnings: 'any' });
    const own = Object.values(stacks).filter((stack) => stack.provider?.google);
    expect(own).not.toEqual([]);
    for (const stack of own) await expectToPlan(stack);
  });
});
