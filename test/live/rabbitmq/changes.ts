import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, Deployment, contentsOf } from '../../rabbitmq/deployment';
import { app, channel, infra, on, queue } from '../../rabbitmq/support';
import { repository } from '../../support';
import { eventually, type RabbitMq } from '../support';
import type { RabbitMqVersion } from '../support/rabbitmq';

/** What happens to a broker that is in use: adoption, an upgrade, the profile and renames. */
export function testChanges(brokerOf: () => RabbitMq, version: RabbitMqVersion) {
  const arrives = (client: Client, name: string, bodies: string[]) =>
    eventually(async () => expect(await client.count(name)).toBe(bodies.length)).then(async () =>
      expect(await client.drain(name)).toEqual(bodies),
    );

  test('what clients and operators have made is adopted with no change, and made the same on an empty broker', async () => {
    const broker = brokerOf();
    const client = await Client.open(broker.amqpUrl());
    const args = { 'x-max-length': 2, 'x-dead-letter-exchange': 'graveyard', 'x-dead-letter-routing-key': 'dead' };
    const start = () =>
      client.run(async (amqp) => {
        await amqp.assertExchange('graveyard', 'direct');
        await amqp.assertExchange('spare', 'fanout');
        await amqp.assertExchange('in', 'direct', { alternateExchange: 'spare' });
        await amqp.assertExchange('hash', 'x-consistent-hash', { arguments: { weight: 3 } });
        await amqp.assertQueue('ticks', { arguments: args });
        for (const name of ['dead', 'forms']) await amqp.assertQueue(name);
        await amqp.bindQueue('ticks', 'in', '');
        await amqp.bindQueue('dead', 'graveyard', 'dead');
        await amqp.bindQueue('dead', 'spare', 'ignored', { note: 'a' });
        await amqp.bindQueue('forms', 'hash', '1');
        await amqp.bindExchange('hash', 'in', 'form');
      });
    const behaves = async () => {
      for (const body of ['1', '2', '3']) await client.publish('in', '', body);
      await arrives(client, 'dead', ['1']);
      await arrives(client, 'ticks', ['2', '3']);
      await client.publish('in', 'unknown');
      await arrives(client, 'dead', ['unknown']);
      await client.publish('in', 'form');
      await client.reject('forms', false);
      await arrives(client, 'dead', ['form']);
    };
    const definitions = async () => {
      const all = await broker.api<Record<string, any[]>>('GET', 'definitions');
      return ['exchanges', 'queues', 'bindings', 'policies']
        .flatMap((kind) => all[kind]!.map((each) => JSON.stringify(each)))
        .sort();
    };
    const policy = { pattern: '^forms', priority: 1, definition: { 'dead-letter-exchange': 'spare' } };
    await start();
    await broker.api('PUT', 'policies/%2F/parking', { ...policy, 'apply-to': 'queues' });
    await client.publish('', 'ticks', 'waiting');
    const before = await definitions();

    const exchange = (name: string, type?: string, infra = {}) =>
      channel({ exchange: { name, type, 'x-infra': infra } });
    const documents = (forms = {}) => ({
      'app.yaml': app({
        in: exchange('in', 'direct', { arguments: { 'alternate-exchange': 'spare' } }),
        spare: exchange('spare', 'fanout'),
        graveyard: exchange('graveyard', 'direct'),
        hash: exchange('hash', undefined, {
          plugin: 'x-consistent-hash',
          arguments: { weight: 3 },
          bindings: { exchange: 'in', routingKeys: 'form' },
        }),
        ticks: queue({ arguments: args, bindings: { exchange: 'in', bindingKey: '' } }),
        forms: queue({ type: 'classic', bindings: { exchange: 'hash', bindingKey: '1' }, ...forms }),
        dead: queue({
          type: 'classic',
          bindings: [
            { exchange: 'graveyard', routingKeys: 'dead' },
            { exchange: 'spare', bindingKey: 'ignored', arguments: { note: 'a' } },
          ],
        }),
      }),
    });
    // The least that the manual says a deployer needs.
    await broker.api('PUT', 'users/deployer', { password: broker.password, tags: 'policymaker' });
    await broker.api('PUT', 'permissions/%2F/deployer', { configure: '.*', write: '.*', read: '.*' });
    const rabbitmq = { username: 'deployer', policies: [{ name: 'parking', applyTo: 'queues', ...policy }] };
    const deployment = new Deployment(broker).write(documents(), { rabbitmq, adopt: true, profile: 'production' });
    const terraform = await deployment.synth();
    await terraform.apply();
    expect(await definitions()).toEqual(before);
    await deployment.write(documents(), { rabbitmq }).synth();
    expect((await terraform.plan()).changes).toEqual([]);
    await arrives(client, 'ticks', ['waiting']);

    await terraform.destroy();
    // This queue gets a policy of ours, which must go on dead-lettering as the operator's does.
    await deployment.write(documents({ maxLength: 50 }), { rabbitmq }).synth();
    await terraform.apply();
    await start();
    await behaves();
    await terraform.destroy();
    await broker.api('DELETE', 'users/deployer');
    await client.close();
    expect(await contentsOf(broker)).toEqual([]);
  });

  test('an adopted exchange whose type no document states stays, and a full queue goes on dropping its oldest', async () => {
    const client = await Client.open(brokerOf().amqpUrl());
    await client.run(async (amqp) => {
      await amqp.assertExchange('graveyard', 'direct');
      await amqp.assertQueue('labels', { maxLength: 1 });
      await amqp.assertQueue('labels.dead');
    });
    const deadLetter = { exchange: 'graveyard', routingKey: 'labels', queue: 'labels.dead' };
    const documents = { 'app.yaml': app({ labels: queue({ deadLetter }) }) };
    const deployment = new Deployment(brokerOf()).write(documents, { adopt: true });
    const terraform = await deployment.synth();
    await terraform.apply();
    for (const body of ['1', '2']) await client.publish('', 'labels', body);
    await arrives(client, 'labels.dead', ['1']);
    await deployment.write(documents, { defaults: { amqpQueue: { type: 'quorum' } }, adopt: true }).synth();
    await terraform.apply();
    await deployment.write(documents, { defaults: { amqpQueue: { type: 'quorum' } } }).synth();
    expect((await terraform.plan()).changes.filter(({ actions }) => actions.includes('delete'))).toEqual([]);
    await terraform.destroy();
    await client.close();
  });

  test('a quorum dead-letter queue that exists is told in place to keep what is put back', async () => {
    const broker = brokerOf();
    const client = await Client.open(broker.amqpUrl());
    const settings = { defaults: { amqpQueue: { type: 'quorum', deliveryLimit: 10, deadLetter: true } } };
    const terraform = await new Deployment(broker).write({ 'app.yaml': app({ firings: queue() }) }, settings).synth();
    await terraform.apply();
    const putBack = async (times: number) => {
      for (let count = 0; count < times; count++) await client.reject('firings.dlq', true);
    };
    // This is the queue as the release made it.
    const address = (await terraform.state()).find(({ values }) => values.name === 'asyncapi-firings.dlq')!.address;
    await terraform.destroy(`-target=${address}`);
    await client.run((amqp) => amqp.deleteQueue('firings.dlq'));
    await terraform.apply(`-target=${address.replace('policy', 'queue')}`);
    await client.publish('', 'firings.dlq', 'unprotected');
    await putBack(21);
    await arrives(client, 'firings.dlq', version === '4' ? [] : ['unprotected']);

    await client.publish('', 'firings.dlq', 'kept');
    await terraform.apply();
    await putBack(30);
    await arrives(client, 'firings.dlq', ['kept']);
    await terraform.destroy();
    await client.close();
  });

  test('a queue gets a new name and type while a sender runs, and not one message is missing', async () => {
    const broker = brokerOf();
    await broker.api('PUT', 'users/reader', { password: 'dummy', tags: '' });
    const settings = { applications: { app: { rabbitmqUser: 'reader' } } };
    const documents = (own: object) => ({
      'app.yaml': app({ 'order.*': on('orders', 'topic', { send: true, receive: infra({ queue: own }) }) }),
    });
    const deployment = new Deployment(broker).write(
      documents({ name: 'old', messageTtl: 3_600_000, deadLetter: true }),
      settings,
    );
    const terraform = await deployment.synth();
    await terraform.apply();
    const [sender, reader] = [
      await Client.open(broker.amqpUrl()),
      await Client.open(broker.amqpUrl({ username: 'reader', password: 'dummy' })),
    ];
    const stateOf = async (name: string) => {
      const { queues, policies } = await broker.api<Record<string, any[]>>('GET', 'definitions');
      return [queues!.find((each) => each.name === name), policies!.find((each) => each.name === `asyncapi-${name}`)];
    };
    const before = await stateOf('old');

    const sent: string[] = [];
    let isSending = true;
    const sending = sender.run(async (amqp) => {
      while (isSending) {
        amqp.publish('orders', 'order.placed', Buffer.from(String(sent.push(String(sent.length + 1)))));
        await amqp.waitForConfirms();
        await sleep(2);
      }
    });
    const successor = { name: 'new', type: 'quorum', deliveryLimit: 3, deadLetter: { queue: { type: 'quorum' } } };
    await deployment.write(documents({ ...successor, formerly: 'old' }), settings).synth();
    const log = await terraform.apply();
    expect(log).toMatch(/rabbitmq_binding\.orders__to__new[^\n]*Creation complete.*deposed[^\n]*Destroying/s);
    expect((await terraform.plan()).changes).toEqual([]);
    expect(await stateOf('old')).toEqual(before);
    await reader.reject('old', false);
    await arrives(sender, 'old.dlq', ['1']);
    const ofOld = await reader.drain('old');

    await deployment.write(documents(successor), settings).synth();
    expect(await sender.count('old')).toBe(0);
    await terraform.apply();
    isSending = false;
    await sending;
    const ofNew = await reader.drain('new');
    expect([ofOld.length, ofNew.length]).not.toContain(0);
    expect([...new Set(['1', ...ofOld, ...ofNew])]).toEqual(sent);
    expect((await contentsOf(broker)).filter((each) => each.includes('old'))).toEqual([]);
    await Promise.all([sender.close(), reader.close()]);
    await terraform.destroy();
    await broker.api('DELETE', 'users/reader');
  });

  test("the shop's prod keeps a poison message of each queue, and what no binding matches", async () => {
    const broker = brokerOf();
    const deployment = new Deployment(broker);
    cpSync(join(repository, 'examples/shop'), deployment.folder, {
      recursive: true,
      filter: (path) => !/cdktf\.(json|out)|node_modules/.test(path),
    });
    const users = ['warehouse', 'inventory'];
    for (const name of users) await broker.api('PUT', `users/${name}`, { password: 'dummy', tags: '' });
    deployment.run('synth', '--env', 'prod');
    const terraform = deployment.stack('prod-rabbitmq');
    await terraform.init();
    await terraform.apply();
    expect((await terraform.plan()).changes).toEqual([]);

    const vhost = 'prod-logistics';
    const client = await Client.open(broker.amqpUrl({ vhost }));
    const { queues, exchanges } = await broker.api<Record<string, any[]>>('GET', `definitions/${vhost}`);
    const names: string[] = queues!.map(({ name }) => name).sort();
    const consumed = names.filter((name) => !/\.(dlq|unroutable)$/.test(name));
    expect(consumed).toEqual(['prod-inventory-movements', 'prod-warehouse-inspections', 'prod-warehouse-reorders']);
    expect(new Set(queues!.map((each) => each.arguments['x-queue-type']))).toEqual(new Set(['quorum']));
    for (const name of consumed) {
      await client.publish('', name, 'poison');
      const consumer = await client.channel();
      await consumer.consume(name, (message) => message && consumer.reject(message, true));
      await arrives(client, `${name}.dlq`, ['poison']);
      await consumer.close();
    }
    const published = exchanges!.map(({ name }) => name).filter((name) => !/\.(dlx|ae)$/.test(name));
    expect(published.sort()).toEqual(['prod-stock-levels', 'prod-stock-movements']);
    for (const name of published) {
      await client.publish(name, 'nobody-listens');
      await arrives(client, `${name}.unroutable`, ['nobody-listens']);
    }
    await client.close();
    // The profile protects all of it from Terraform.
    await broker.api('DELETE', `vhosts/${vhost}`);
  });
}
