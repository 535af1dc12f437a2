import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { Client, loginOf } from '../rabbitmq/deployment';
import { cli, document, project, writeFiles } from '../support';
import { Terraform, describeWithProviders, startRabbitMq, type RabbitMq } from './support';

jest.setTimeout(600_000);

const orders = { bindings: { amqp: { is: 'routingKey', exchange: { name: 'orders', type: 'topic', vhost: 'shop' } } } };
const sender = (title: string) => document(title, { placed: { ...orders, send: true } });
const tally = document('Tally', {
  placed: {
    ...orders,
    'x-infra': { owned: false },
    receive: { amqp: { 'x-infra': { queue: { name: 'tally', deadLetter: true } } } },
  },
});

describeWithProviders(['cyrilgdn/rabbitmq'], 'moves between stacks', () => {
  let broker: RabbitMq;

  beforeAll(async () => {
    broker = await startRabbitMq();
  });
  afterAll(() => broker?.stop());

  test('the lines that diff prints move everything, in the worst order, and nothing is deleted', async () => {
    const base = { 'web.yaml': sender('Web'), 'tally.yaml': tally, 'asyncapi-tf.yaml': { documents: ['*.yaml'] } };
    const folder = project(base);
    const stacksOf = () => {
      expect(cli(['synth'], folder)).toMatchObject({ status: 0 });
      return Object.keys(JSON.parse(readFileSync(join(folder, 'cdktf.out/manifest.json'), 'utf8')).stacks);
    };
    const open = async (name: string) => {
      const stack = new Terraform(join(folder, 'cdktf.out/stacks', name), loginOf(broker));
      await stack.init();
      return stack;
    };
    for (const name of stacksOf()) await (await open(name)).apply();
    const client = await Client.open(broker.amqpUrl({ vhost: 'shop' }));
    const sent: string[] = [];

    let deployed: object = base;
    const steps = [{}, { 'kiosk.yaml': sender('Kiosk') }];
    for (const added of steps) {
      const settings = { documents: ['*.yaml'], stackPer: 'application' };
      const unlisted = { ...base, ...added, 'asyncapi-tf.yaml': settings };
      const gate = ['diff', '--base', project(deployed as any), '--fail-on', 'data-loss,delivery'];
      const refused = cli(gate, writeFiles(folder, unlisted));
      expect(refused.status).toBe(3);
      const { movedFrom } = parse(/^ +movedFrom:\n(?: +.*\n)+/m.exec(refused.stdout)![0]);
      writeFiles(folder, { 'asyncapi-tf.yaml': { ...settings, movedFrom } });
      expect(cli(gate, folder)).toMatchObject({ status: 0 });

      // Without the lines, an old stack that is applied last deletes what the new one has just taken.
      const names = stacksOf().sort((left, right) => Number(left in movedFrom) - Number(right in movedFrom));
      for (const name of names) {
        expect(await (await open(name)).apply()).toMatch(/ 0 destroyed/);
        await client.publish('orders', 'placed', `after ${name}`);
        sent.push(`after ${name}`);
      }
      writeFiles(folder, (deployed = unlisted));
    }
    for (const name of stacksOf()) expect([name, (await (await open(name)).plan()).changes]).toEqual([name, []]);
    expect(await client.drain('tally')).toEqual(sent);
    await client.close();
  });
});
