import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Client, loginOf } from '../rabbitmq/deployment';
import { cli, project, repository } from '../support';
import { Terraform, describeWithProviders, startRabbitMq, type RabbitMq } from './support';

jest.setTimeout(600_000);

const documents = join(repository, 'test/released/projects/rabbitmq');
/** What commit b9842d1 synthesized from those documents. It stands for users' state, so never synthesize it again. */
const releasedOutput = join(repository, 'test/released/rabbitmq-output');

/** The stacks of one environment, each after those that it depends on. */
function stacksIn(out: string, environment: string) {
  const { stacks } = JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8'));
  const withDependencies = (name: string): string[] => [...stacks[name].dependencies.flatMap(withDependencies), name];
  const own = Object.keys(stacks).filter((name) => name.startsWith(`${environment}-`));
  return [...new Set(own.flatMap(withDependencies))];
}

describeWithProviders(['cyrilgdn/rabbitmq'], 'an upgrade from the release', () => {
  let broker: RabbitMq;

  beforeAll(async () => {
    broker = await startRabbitMq();
  });
  afterAll(() => broker?.stop());

  test.each([
    { stackPer: 'platform', environment: 'whole', prefix: '', stackCount: 1 },
    { stackPer: 'application', environment: 'split', prefix: 'eu-', stackCount: 5 },
  ])('plans nothing on the broker with a stack per $stackPer', async ({ environment, prefix, stackCount }) => {
    const folder = project();
    const out = join(folder, 'cdktf.out');
    const initialized = async (name: string) => {
      const stack = new Terraform(join(out, 'stacks', name), loginOf(broker));
      await stack.init();
      return stack;
    };
    for (const user of ['shop', 'mailer'])
      await broker.api('PUT', `users/${prefix}${user}`, { password: 'dummy', tags: '' });

    cpSync(releasedOutput, out, { recursive: true });
    const released = stacksIn(out, environment);
    expect(released).toHaveLength(stackCount);
    for (const name of released) await (await initialized(name)).apply();
    const client = await Client.open(broker.amqpUrl());
    await client.publish(`${prefix}orders`, 'order.eu.placed', 'sent before the upgrade');

    // Only the state files are left, and today's stacks must find them.
    rmSync(out, { recursive: true });
    cpSync(documents, folder, { recursive: true });
    expect(cli(['synth', '--env', environment], folder)).toMatchObject({ status: 0 });
    expect(stacksIn(out, environment).sort()).toEqual(released.sort());
    for (const name of released) {
      const { changes: all, json } = await (await initialized(name)).plan();
      // The wiring gains its records of what it binds, which exist only in the state.
      const changes = all.filter(
        ({ address, actions }) => !address.startsWith('terraform_data.bound__') || actions.join() !== 'create',
      );
      const outputs = Object.entries(json.output_changes ?? {}).filter(([, { actions }]) => actions[0] !== 'no-op');
      expect({ name, changes, outputs }).toEqual({ name, changes: [], outputs: [] });
      expect(json.resource_changes).not.toHaveLength(0);
    }
    expect(await client.drain(`${prefix}welcome`)).toEqual(['sent before the upgrade']);
    await client.close();
  });
});
