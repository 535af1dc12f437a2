import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { avro, pubsub, record, subscription, topic } from '../google/support';
import { loginOf } from '../rabbitmq/deployment';
import { infra, on, queue } from '../rabbitmq/support';
import { cli, document, project, writeFiles, type Files } from '../support';
import {
  describeWithProviders,
  startPubSub,
  startRabbitMq,
  Terraform,
  type PubSubEmulator,
  type RabbitMq,
} from './support';

jest.setTimeout(900_000);

type Edit = [title: string, edit: Record<string, any>, worstRisk: string | null];

/** Deploys a base once. Each edit is then planned against it, and never applied. */
class Bench {
  private readonly base = project();
  private readonly head = project();
  readonly terraform: Terraform;

  constructor(
    stack: string,
    private readonly filesOf: (edit: any) => Files,
    env?: Record<string, string>,
  ) {
    this.terraform = new Terraform(join(this.head, 'cdktf.out/stacks', stack), env);
  }

  private synth(edit: object) {
    rmSync(join(this.head, 'api'), { recursive: true, force: true });
    expect(cli(['synth'], writeFiles(this.head, this.filesOf(edit)))).toMatchObject({ status: 0 });
  }

  async deploy() {
    writeFiles(this.base, this.filesOf({}));
    this.synth({});
    await this.terraform.init();
    await this.terraform.apply();
  }

  async reports(edit: object) {
    this.synth(edit);
    const { json, changes } = await this.terraform.plan();
    const [withDocuments, alone] = [this.head, project()].map((folder) => {
      const plan = join(project({ 'plan.json': json }), 'plan.json');
      return JSON.parse(cli(['review', plan, '--format', 'json'], folder).stdout);
    });
    const diff = JSON.parse(cli(['diff', '--base', this.base, '--format', 'json'], this.head).stdout);
    const planned = changes
      .filter(({ actions }) => !actions.includes('read'))
      .map(({ address, actions }) => `${actions.length > 1 ? 'replace' : actions[0]} ${address}`);
    return { planned: planned.sort(), diff, withDocuments, alone };
  }

  async expectAgreement(edit: object, worstRisk: string | null, withoutDocuments = worstRisk) {
    const { planned, ...reports } = await this.reports(edit);
    for (const [name, { changes, risk }] of Object.entries(reports)) {
      const actions = changes
        .filter(({ kind }: any) => kind === 'resource')
        .map(({ action, address }: any) => `${action} ${address}`);
      const expected = name === 'alone' ? withoutDocuments : worstRisk;
      expect({ name, actions: actions.sort(), risk }).toEqual({ name, actions: planned, risk: expected });
    }
  }
}

describeWithProviders(['cyrilgdn/rabbitmq'], 'diff and review against plans for RabbitMQ', () => {
  let broker: RabbitMq;
  let bench: Bench;

  const filesOf = ({ type = 'topic', keys = 'order.*', billing, jobs, reports, audit = 'audit', settings }: any) => ({
    'asyncapi-tf.yaml': { documents: ['api'], applications: { billing: { rabbitmqUser: 'billing' } }, ...settings },
    'api/orders.yaml': document('Orders', {
      'order.placed': on('orders', type, { send: true }),
      report: on('reports', 'headers', { send: true }),
    }),
    'api/billing.yaml': document('Billing', {
      orders: on('orders', undefined, {
        receive: infra({ queue: { name: 'billing', ...billing }, routingKeys: keys }),
      }),
      jobs: queue({ type: 'quorum', maxLength: 100, deadLetter: true, ...jobs }),
    }),
    ...(audit && {
      'api/audit.yaml': document('Audit', {
        report: on('reports', undefined, { receive: infra({ queue: audit, headers: { format: 'pdf', ...reports } }) }),
      }),
    }),
  });

  beforeAll(async () => {
    broker = await startRabbitMq();
    await broker.api('PUT', 'users/billing', { password: 'dummy', tags: '' });
    bench = new Bench('rabbitmq', filesOf, loginOf(broker));
    await bench.deploy();
  });
  afterAll(() => broker?.stop());

  test.each<Edit>([
    ['nothing', {}, null],
    ['a queue is renamed', { audit: 'trail' }, 'data-loss'],
    ['a consumer leaves', { audit: null }, 'data-loss'],
    ["a queue's type", { billing: { type: 'quorum' } }, 'data-loss'],
    ['a queue gets priorities', { billing: { maxPriority: 5 } }, 'data-loss'],
    ['a first time to live', { billing: { messageTtl: 1000 } }, 'data-loss'],
    ['a higher length limit', { jobs: { maxLength: 200 } }, 'safe'],
    ['a lower length limit', { jobs: { maxLength: 10 } }, 'delivery'],
    ['dead letters are added', { billing: { deadLetter: true } }, 'safe'],
    ['dead letters are dropped', { jobs: { deadLetter: undefined } }, 'data-loss'],
    ['another routing key', { keys: 'order.placed' }, 'delivery'],
    ['one more routing key', { keys: ['order.*', 'refund.*'] }, 'safe'],
    ['one more header to match', { reports: { signed: true } }, 'delivery'],
    ["an exchange's type", { type: 'fanout' }, 'delivery'],
    ['a prefix', { settings: { namePrefix: 'x-' } }, 'data-loss'],
    [
      'a user for another application',
      { settings: { applications: { billing: { rabbitmqUser: 'billing' }, orders: { rabbitmqUser: 'orders' } } } },
      'access',
    ],
    ['a user loses its permissions', { settings: { applications: {} } }, 'delivery'],
  ])('%s', (_, edit, risk) => bench.expectAgreement(edit, risk));

  test('review shows drift, which diff cannot know of', async () => {
    await broker.api('DELETE', 'queues/%2F/audit');
    const { diff, alone } = await bench.reports({});
    expect(diff.changes).toEqual([]);
    expect(alone.drift).toContainEqual({ address: 'rabbitmq_queue.audit', action: 'delete', details: [] });
    expect(alone.changes).toContainEqual(
      expect.objectContaining({
        address: 'rabbitmq_queue.audit',
        action: 'create',
        findings: [expect.objectContaining({ reason: 'it was deleted outside Terraform' })],
      }),
    );
  });

  test('an adopted queue is an import to both', async () => {
    await broker.api('PUT', 'queues/%2F/by-hand', { durable: true });
    const { diff, alone } = await bench.reports({ audit: 'by-hand', settings: { adopt: ['by-hand'] } });
    for (const { changes } of [diff, alone])
      expect(changes).toContainEqual(expect.objectContaining({ address: 'rabbitmq_queue.by-hand', action: 'import' }));
  });
});

describeWithProviders(['hashicorp/google'], 'diff and review against plans for Pub/Sub', () => {
  let emulator: PubSubEmulator;
  let bench: Bench;

  const id = { name: 'id', type: 'string' };
  const filesOf = ({ address = 'orders', binding, billing, fields = [id], audit = true, settings }: any) => ({
    'asyncapi-tf.yaml': {
      documents: ['api'],
      google: { project: emulator.project, emulator: emulator.emulatorHost },
      ...settings,
    },
    'api/orders.yaml': pubsub('Orders', {
      orders: { address, send: true, ...topic(binding) },
      readings: {
        send: true,
        ...topic({ schemaSettings: { name: 'reading', encoding: 'JSON' } }),
        messages: { reading: avro(record('Reading', ...fields)) },
      },
    }),
    'api/billing.yaml': pubsub('Billing', {
      orders: { address, receive: subscription({ name: 'billing', filter: 'attributes.tier = "gold"', ...billing }) },
    }),
    ...(audit && { 'api/audit.yaml': pubsub('Audit', { readings: { receive: true } }) }),
  });

  beforeAll(async () => {
    emulator = await startPubSub();
    bench = new Bench('google', filesOf);
    await bench.deploy();
  });
  afterAll(() => emulator?.stop());

  test.each<Edit>([
    ['nothing', {}, null],
    ['a wider filter', { billing: { filter: 'attributes:tier' } }, 'data-loss'],
    ['ordering', { billing: { ordered: true } }, 'data-loss'],
    ['a longer deadline', { billing: { ackDeadline: '60s' } }, 'safe'],
    ['a shorter retention', { billing: { messageRetentionDuration: '1d' } }, 'data-loss'],
    ['push', { billing: { push: { endpoint: 'https://example.com/hook' } } }, 'delivery'],
    ['labels', { binding: { labels: { team: 'checkout' } } }, 'safe'],
    ['a topic is renamed', { address: 'purchases' }, 'data-loss'],
    ['a consumer leaves', { audit: false }, 'data-loss'],
    ['an optional field', { fields: [id, { name: 'note', type: ['null', 'string'], default: null }] }, 'safe'],
    ["a field's type", { fields: [{ name: 'id', type: 'int' }] }, 'schema'],
    ['a prefix', { settings: { namePrefix: 'x-' } }, 'data-loss'],
  ])('%s', (_, edit, risk) => bench.expectAgreement(edit, risk));

  test('dead letters are added, and the plan alone does not show where they go', () =>
    bench.expectAgreement({ billing: { deadLetter: true } }, 'safe', 'delivery'));
});
