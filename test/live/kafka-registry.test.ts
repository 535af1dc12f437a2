import { join } from 'node:path';
import { avro, record, withRegistry } from '../kafka/support';
import { cli, document, project, writeFiles } from '../support';
import { describeWithProviders, startApicurio, startKafka, Terraform, type Apicurio, type Kafka } from './support';

describeWithProviders(['Mongey/kafka', 'cultureamp/schemaregistry'], 'an Apicurio registry', () => {
  let broker: Kafka;
  let registry: Apicurio;
  let folder: string;
  let terraform: Terraform;

  const id = { name: 'id', type: 'string' };
  const note = { name: 'note', type: ['null', 'string'], default: null };
  const backward = { 'x-infra': { compatibility: 'BACKWARD' } };
  const money = { name: 'price', type: record('Money', [{ name: 'cents', type: { type: 'long' } }]) };

  const shop = (orderFields: object[], maxLength = 20) =>
    document(
      'Shop',
      {
        orders: { messages: { order: avro(record('Order', orderFields), { key: { type: 'string' }, ...backward }) } },
        payments: { messages: { paid: avro(record('Paid', [money])), refunded: avro(record('Refunded', [money])) } },
        stock: { messages: { low: avro(record('Low'), { schemaLookupStrategy: 'TopicRecordNameStrategy' }) } },
        catalog: {
          messages: { category: { payload: { $ref: '#/components/schemas/Category' }, bindings: { kafka: backward } } },
        },
      },
      {
        ...withRegistry,
        components: {
          schemas: {
            Category: {
              type: 'object',
              description: 'Costs ${price} "net"\nof tax',
              properties: {
                name: { type: 'string', maxLength, nullable: true },
                children: { type: 'array', items: { $ref: '#/components/schemas/Category' } },
              },
            },
          },
        },
      },
    );

  function write(target: string, app: object, settings: object = {}) {
    const kafka = { bootstrapServers: [broker.bootstrapServer], sasl: 'plain', schemaRegistry: { url: registry.url } };
    const config = { documents: ['asyncapi.yaml'], kafka, defaults: { kafkaTopic: { replicas: 1 } }, ...settings };
    return writeFiles(target, { 'asyncapi.yaml': app, 'asyncapi-tf.yaml': config });
  }

  function synth(target: string, app: object, settings?: object) {
    expect(cli(['synth', '--strict'], write(target, app, settings))).toMatchObject({ status: 0 });
    const login = { KAFKA_SASL_USERNAME: broker.username, KAFKA_SASL_PASSWORD: broker.password };
    return new Terraform(join(target, 'cdktf.out/stacks/kafka'), login);
  }

  /** The risk that `diff` sees in the change of a subject, and its reasons. */
  function verdictOn(subject: string, before: object, after: object) {
    const { stdout } = cli(['diff', '--base', write(project(), before), '--format', 'json'], write(project(), after));
    const { risk, findings } = JSON.parse(stdout).changes.find(
      ({ address }: any) => address === `schemaregistry_schema.${subject}`,
    );
    return [risk, ...findings.map(({ reason }: any) => reason)];
  }

  const ask = async (path: string, body?: object): Promise<any> => {
    const post = body && {
      method: 'POST',
      headers: { 'content-type': 'application/vnd.schemaregistry.v1+json' },
      body: JSON.stringify(body),
    };
    return (await fetch(`${registry.url}${path}`, post)).json();
  };

  beforeAll(async () => {
    broker = await startKafka();
    registry = await startApicurio();
    folder = project();
    terraform = synth(folder, shop([id]));
    await terraform.init();
    // This registry's in-memory database times out on its own lock when its first schemas arrive together.
    await terraform.apply('-parallelism=1');
  });
  afterAll(async () => {
    await Promise.all([broker?.stop(), registry?.stop()]);
  });

  test('holds the subjects, and the second plan is empty', async () => {
    expect((await ask('/subjects')).sort()).toEqual([
      'catalog-value',
      'orders-key',
      'orders-value',
      'payments-value',
      'stock-shop.Low',
    ]);
    expect(JSON.parse((await ask('/subjects/orders-value/versions/latest')).schema)).toEqual(record('Order', [id]));
    expect(JSON.parse((await ask('/subjects/catalog-value/versions/latest')).schema)).toMatchObject({
      description: 'Costs ${price} "net"\nof tax',
      properties: { children: { items: { $ref: '#' } } },
    });
    expect(await ask('/config/orders-value')).toEqual({ compatibilityLevel: 'BACKWARD' });
    expect((await terraform.plan()).changes).toEqual([]);
  });

  test('takes a compatible change, which diff calls safe', async () => {
    expect(verdictOn('orders-value', shop([id]), shop([id, note]))).toEqual(['safe']);
    synth(folder, shop([id, note]));
    expect((await terraform.plan()).changes).toEqual([
      { address: 'schemaregistry_schema.orders-value', actions: ['update'] },
    ]);
    await terraform.apply();
    expect(await ask('/subjects/orders-value/versions')).toEqual([1, 2]);
    expect((await terraform.plan()).changes).toEqual([]);
  });

  test.each([
    ['orders-value', shop([id, note, { name: 'total', type: 'long' }]), [1, 2]],
    ['catalog-value', shop([id, note], 10), [1]],
  ])('refuses an incompatible change of %s, which diff had flagged', async (subject, changed, versions) => {
    expect(verdictOn(subject, shop([id, note]), changed)).toEqual([
      'schema',
      expect.stringContaining('the registry refuses this under BACKWARD'),
    ]);
    synth(folder, changed);
    await expect(terraform.apply()).rejects.toThrow(/incompatible/i);
    expect(await ask(`/subjects/${subject}/versions`)).toEqual(versions);
  });

  test('has a subject that a client registered adopted', async () => {
    await ask('/subjects/audit-value/versions', { schema: JSON.stringify(record('Audit')) });
    const app = document('Audit', { audit: { messages: { entry: avro(record('Audit'), backward) } } }, withRegistry);
    const adopting = synth(project(), app, { adopt: ['audit-value'] });
    await adopting.init();
    await adopting.apply();
    expect(JSON.parse((await ask('/subjects/audit-value/versions/1')).schema)).toEqual(record('Audit'));
    expect(await ask('/config/audit-value')).toEqual({ compatibilityLevel: 'BACKWARD' });
    expect((await adopting.plan()).changes).toEqual([]);
  });
});
