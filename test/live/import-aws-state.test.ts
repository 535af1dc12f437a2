import { join } from 'node:path';
import { cli, project, writeFiles } from '../support';
import { describeWithProviders, startRabbitMq, Terraform, type RabbitMq } from './support';

jest.setTimeout(600_000);

const required = `terraform {
  required_providers {
    rabbitmq = { source = "cyrilgdn/rabbitmq" }
  }
}
`;

const modules = {
  'team/main.tf': `${required}
variable "name" {}
resource "rabbitmq_exchange" "events" {
  name = "\${var.name}.events"
  settings {
    type    = "topic"
    durable = true
  }
}
module "worker" {
  source   = "../worker"
  count    = 2
  name     = "\${var.name}.work\${count.index}"
  exchange = rabbitmq_exchange.events.name
}
`,
  'worker/main.tf': `${required}
variable "name" {}
variable "exchange" {}
resource "rabbitmq_queue" "this" {
  name = var.name
  settings {
    durable = true
  }
}
resource "rabbitmq_binding" "keys" {
  for_each         = toset(["a.*", "b[0].#"])
  vhost            = "/"
  source           = var.exchange
  destination      = rabbitmq_queue.this.name
  destination_type = "queue"
  routing_key      = each.key
}
`,
};

const teams = (...names: string[]) => `${required}
module "team" {
  source   = "./team"
  for_each = toset(${JSON.stringify(names)})
  name     = each.key
}
resource "rabbitmq_user" "app" {
  name     = "app"
  password = "hunter2"
}
`;

const wholeBlocks = `
module "mail" {
  source = "./team"
  name   = "mail"
}
resource "rabbitmq_queue" "spool" {
  count = 2
  name  = "mail.spool\${count.index}"
  settings {
    durable = true
  }
}
`;

/** The provider for RabbitMQ starts in a moment, and a state is read in the same way for every platform. */
describeWithProviders(['cyrilgdn/rabbitmq'], 'import from the state of a handwritten configuration', () => {
  let broker: RabbitMq;
  beforeAll(async () => (broker = await startRabbitMq()));
  afterAll(() => broker?.stop());

  test('the removed blocks release exactly what is adopted, and nothing is destroyed', async () => {
    const { managementUrl, username, password } = broker;
    const login = { RABBITMQ_ENDPOINT: managementUrl, RABBITMQ_USERNAME: username, RABBITMQ_PASSWORD: password };
    const old = new Terraform(project({ ...modules, 'main.tf': teams('billing', 'shop') + wholeBlocks }), login);
    await old.init();
    await old.apply();
    const message = { properties: {}, routing_key: 'a.b', payload: 'waiting', payload_encoding: 'string' };
    await broker.api('POST', 'exchanges/%2F/billing.events/publish', message);
    const before = await broker.api('GET', 'definitions');

    const folder = project({ 'state.json': await old.run('show', '-json') });
    const imported = (source: string, out: string) => {
      const args = ['import', source, '--out', out, '--only', 'billing.*', '--only', 'mail.*', '--format', 'json'];
      const { stdout } = cli(args, folder);
      expect(stdout).not.toContain('hunter2');
      return JSON.parse(stdout);
    };
    const report = imported('state.json', '.');
    expect(report.imported).toHaveLength(8);
    const [{ terraform: removed }] = report.removed;
    expect(imported(join(old.folder, 'terraform.tfstate'), 'raw').removed[0].terraform).toBe(removed);

    expect(cli(['synth'], folder)).toMatchObject({ status: 0 });
    const adopting = new Terraform(join(folder, 'cdktf.out/stacks/rabbitmq'), login);
    await adopting.init();
    await adopting.apply();

    writeFiles(old.folder, { 'main.tf': teams('shop'), 'removed.tf': removed });
    await old.init();
    expect((await old.plan()).changes.map(({ actions }) => actions.join())).toEqual(Array(16).fill('forget'));
    await old.apply();
    const staying = (await old.state()).map(({ address }) => address);
    expect(staying.filter((address) => !address.startsWith('module.team["shop"]'))).toEqual(['rabbitmq_user.app']);
    expect(staying).toHaveLength(8);

    expect(await broker.api('GET', 'definitions')).toEqual(before);
    const get = { count: 5, ackmode: 'ack_requeue_false', encoding: 'auto' };
    expect(await broker.api('POST', 'queues/%2F/billing.work1/get', get)).toMatchObject([{ payload: 'waiting' }]);
    for (const each of [old, adopting]) await each.run('plan', '-detailed-exitcode');
  });
});
