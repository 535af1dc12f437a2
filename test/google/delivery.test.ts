import { check, synthesize } from '../support';
import { account, pubsub, receiving, subscription, topic } from './support';

const google = { project: 'shop-prod', projectNumber: 1234 };
const agent = 'serviceAccount:service-1234@gcp-sa-pubsub.iam.gserviceaccount.com';
const applications = { shop: { googleServiceAccount: account('shop') } };
const built = (infra: object, settings: object = {}) =>
  synthesize(receiving({ name: 'work', ...infra }), { settings: { google, applications, ...settings } });
const all = (byName: object = {}) => Object.values<any>(byName);

describe('an export', () => {
  test('to BigQuery waits for its grant, and nobody may pull', () => {
    const bigquery = { table: 'sales_{stage}.orders', schema: 'table', dropUnknownFields: true };
    const { resource, codes } = built({ bigquery }, { variables: { stage: 'eu' } });
    const { work } = resource.google_pubsub_subscription;
    expect(work.bigquery_config).toEqual({
      table: 'shop-prod.sales_eu.orders',
      use_table_schema: true,
      drop_unknown_fields: true,
    });
    expect(all(resource.google_bigquery_table_iam_member)).toEqual([
      {
        project: 'shop-prod',
        dataset_id: 'sales_eu',
        table_id: 'orders',
        role: 'roles/bigquery.dataEditor',
        member: agent,
      },
    ]);
    expect(work.depends_on).toEqual([expect.stringMatching(/^google_bigquery_table_iam_member/)]);
    expect([resource.google_pubsub_subscription_iam_member, codes]).toEqual([undefined, []]);
  });

  test.each(['lake.sales.orders', 'lake:sales.orders'])("to %s leaves the grant to that project's owner", (table) => {
    const { resource, codes } = built({ bigquery: { table } });
    expect(resource.google_pubsub_subscription.work.bigquery_config).toEqual({ table: 'lake.sales.orders' });
    expect([resource.google_bigquery_table_iam_member, codes]).toEqual([undefined, ['note pubsub-grant-needed']]);
  });

  test('to Cloud Storage has both roles, and time to finish a file', () => {
    const defaults = { pubsubSubscription: { ackDeadline: 30, exactlyOnce: true } };
    const { resource } = built({ cloudStorage: { bucket: 'gs://archive', format: 'avro' } }, { defaults });
    const { work } = resource.google_pubsub_subscription;
    expect(work.cloud_storage_config).toEqual({
      bucket: 'archive',
      max_duration: '300s',
      avro_config: { write_metadata: false },
    });
    expect([work.ack_deadline_seconds, work.enable_exactly_once_delivery]).toEqual([300, undefined]);
    expect(all(resource.google_storage_bucket_iam_member)).toEqual([
      { bucket: 'archive', role: 'roles/storage.legacyBucketReader', member: agent },
      { bucket: 'archive', role: 'roles/storage.objectCreator', member: agent },
    ]);
  });

  test('is left out on the emulator', () => {
    const { resource, codes } = built({ bigquery: { table: 'a.b' } }, { google: { emulator: 'localhost:8085' } });
    expect(resource.google_pubsub_subscription.work.bigquery_config).toBeUndefined();
    expect(codes).toEqual(['note pubsub-emulator-limit']);
  });
});

const endpoint = 'https://shop-1234.europe-west1.run.app/orders';

test.each<[object, string]>([
  [{ bigquery: { table: 'orders' } }, 'invalid-value'],
  [{ cloudStorage: { bucket: 'archive/orders' } }, 'invalid-value'],
  [{ push: { endpoint, oidc: true, cloudRunService: 'shop' } }, 'invalid-value'],
  [{ push: { endpoint, cloudRunService: 'europe-west1/shop' } }, 'pubsub-invalid-subscription'],
  [{ bigquery: { table: 'a.b' }, cloudStorage: { bucket: 'archive' } }, 'pubsub-invalid-subscription'],
  [{ bigquery: { table: 'a.b' }, exactlyOnce: true }, 'pubsub-invalid-subscription'],
  [{ bigquery: { table: 'a.b', schema: 'topic' } }, 'pubsub-invalid-subscription'],
  [{ bigquery: { table: 'a.b', dropUnknownFields: true } }, 'pubsub-invalid-subscription'],
  [{ cloudStorage: { bucket: 'archive', writeMetadata: true } }, 'pubsub-invalid-subscription'],
  [{ cloudStorage: { bucket: 'archive' }, ackDeadline: 299 }, 'pubsub-invalid-subscription'],
])('%j is refused', (infra, code) => {
  expect(check(receiving(infra), { settings: { google, applications } }).codes).toEqual([`error ${code}`]);
});

describe('a push to Cloud Run', () => {
  test('is told the line that grants the invoker role', () => {
    const { diagnostics } = built({ push: { endpoint, oidc: true } });
    expect(diagnostics).toMatchObject([
      { code: 'pubsub-grant-needed', hint: expect.stringContaining('"cloudRunService: europe-west1/shop"') },
    ]);
  });

  test.each(['europe-west1/shop', 'projects/shop-prod/locations/europe-west1/services/shop'])(
    'may invoke %s',
    (cloudRunService) => {
      const { resource, codes } = built(
        { push: { endpoint, oidc: true, cloudRunService } },
        { google: { ...google, grantTokenCreator: false } },
      );
      expect(all(resource.google_cloud_run_v2_service_iam_member)).toEqual([
        {
          project: 'shop-prod',
          location: 'europe-west1',
          name: 'shop',
          role: 'roles/run.invoker',
          member: `serviceAccount:${account('shop')}`,
        },
      ]);
      expect([resource.google_service_account_iam_member, codes]).toEqual([undefined, []]);
    },
  );
});

test.each([
  [{ exactlyOnce: true }, 60],
  [{ exactlyOnce: true, ackDeadline: 20 }, 20],
])('the deadline of %j is %d seconds', (infra, seconds) => {
  expect(built(infra).resource.google_pubsub_subscription.work.ack_deadline_seconds).toBe(seconds);
});

describe('Workload Identity', () => {
  const pool = 'iam.googleapis.com/projects/1234/locations/global/workloadIdentityPools/shop-prod.svc.id.goog';
  const as = (googleServiceAccount: string) => ({ applications: { shop: { googleServiceAccount } } });

  test.each([
    [`principal://${pool}/subject/ns/shop/sa/shop`, ''],
    [`principalSet://${pool}/namespace/shop`, ''],
    ['shop-prod.svc.id.goog[shop/shop]', 'serviceAccount:'],
  ])('%s may publish and pull, and has no token for a push', (member, prefix) => {
    const { resource } = built({}, as(member));
    const grants = [
      ...all(resource.google_pubsub_topic_iam_member),
      ...all(resource.google_pubsub_subscription_iam_member),
    ];
    expect(grants.map((grant) => grant.member)).toEqual([prefix + member, prefix + member]);
    const pushing = receiving({ push: { endpoint: 'https://shop.example/', oidc: true } });
    expect(check(pushing, { settings: as(member) }).codes).toEqual(['error missing-field']);
  });
});

describe('a project for each application', () => {
  const input = {
    'shop.yaml': pubsub('Shop', { orders: { send: true } }),
    'audit.yaml': pubsub('Audit', { orders: { receive: subscription({ name: 'log', deadLetter: true }) } }),
  };

  test('holds what the application owns, and has its own service agent', () => {
    const settings = { google, stackPer: 'application', applications: { audit: { googleProject: 'audit-prod' } } };
    const { stacks } = synthesize(input, { settings });
    const { resource, data } = stacks['google-audit--wiring'];
    expect(stacks['google-shop'].resource.google_pubsub_topic.orders.project).toBe('shop-prod');
    expect(resource.google_pubsub_subscription.log).toMatchObject({
      project: 'audit-prod',
      topic: 'projects/shop-prod/topics/orders',
      dead_letter_policy: { dead_letter_topic: 'projects/audit-prod/topics/log-dead-letter' },
    });
    expect(all(data.google_project)).toEqual([{ project_id: 'audit-prod' }]);
  });

  test("does not take along other applications' subscriptions", () => {
    const { resource } = synthesize(input, { settings: { applications: { shop: { googleProject: 'shop-prod' } } } });
    expect([resource.google_pubsub_topic.orders.project, resource.google_pubsub_subscription.log.project]).toEqual([
      'shop-prod',
      undefined,
    ]);
  });

  const two = { a: { google: { project: 'one' } }, b: { google: { project: 'two' } } };
  test.each<[object, string[]]>([
    [{ environments: two }, []],
    [{ environments: { a: {}, b: {} } }, []],
    [{ google, environments: { a: {}, b: { namePrefix: 'b-' } } }, []],
    [{ google, environments: { a: {}, b: {} } }, ['error shared-resource']],
    [{ environments: two, applications: { shop: { googleProject: 'both' } } }, ['error shared-resource']],
  ])('the environments of %j give %j', (settings, codes) => {
    expect(check(input['shop.yaml'], { settings }).codes).toEqual(codes);
  });
});

describe('nothing is guessed in silence:', () => {
  test('an invented subscription name, until the line of its hint is written', () => {
    const settings = { namePrefix: 'eu-' };
    expect(check(receiving({}), { settings }).diagnostics).toMatchObject([
      {
        code: 'pubsub-invented-subscription',
        message: expect.stringContaining('must pull from "eu-shop-orders"'),
        hint: expect.stringContaining('x-infra: { name: shop-orders }'),
      },
    ]);
    const settled = synthesize(receiving({ name: 'shop-orders' }), { settings });
    expect([settled.codes, settled.resource]).toEqual([[], synthesize(receiving({}), { settings }).resource]);
  });

  test.each([
    [undefined, ['note pubsub-assumed-encoding']],
    ['binary', []],
  ])('the encoding %s', (encoding, codes) => {
    const input = pubsub('Shop', { orders: { send: true, ...topic({ schemaSettings: { name: 'order', encoding } }) } });
    expect(check(input).codes.filter((code) => code !== 'note not-owned')).toEqual(codes);
  });

  test.each([
    [{}, ['note ignored-setting']],
    [{ google }, []],
  ])("the project in a server's path, with %j", (settings, codes) => {
    const live = { host: 'pubsub.googleapis.com', pathname: '/projects/shop-prod/topics/', protocol: 'googlepubsub' };
    expect(check({ ...pubsub('Shop', { orders: { send: true } }), servers: { live } }, { settings }).codes).toEqual(
      codes,
    );
  });
});
