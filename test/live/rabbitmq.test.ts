import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { Client, Deployment, contentsOf, loginOf } from '../rabbitmq/deployment';
import { app, channel, infra, on, queue } from '../rabbitmq/support';
import { check, cli, document, project, repository, sampleProjects, synthesize, writeFiles } from '../support';
import { testChanges } from './rabbitmq/changes';
import { testSplitStacks } from './rabbitmq/split-stacks';
import { Terraform, describeWithProviders, eventually, startRabbitMq, type RabbitMq } from './support';
import { rabbitMqVersions, type RabbitMqVersion } from './support/rabbitmq';

jest.setTimeout(600_000);

function testOn(version: RabbitMqVersion) {
  let broker: RabbitMq;
  let clients: Client[] = [];

  async function login(options: Parameters<RabbitMq['amqpUrl']>[0] = {}) {
    clients.push(await Client.open(broker.amqpUrl(options)));
    return clients.at(-1)!;
  }
  const addUser = (name: string) => broker.api('PUT', `users/${name}`, { password: 'dummy', tags: '' });
  const loginAs = (username: string, vhost?: string) => login({ username, password: 'dummy', vhost });
  const arrives = (client: Client, name: string, bodies: string[]) =>
    eventually(async () => expect(await client.count(name)).toBe(bodies.length)).then(async () =>
      expect(await client.drain(name)).toEqual(bodies),
    );

  beforeAll(async () => {
    broker = await startRabbitMq(version);
  });
  afterEach(async () => {
    await Promise.allSettled(clients.map((client) => client.close()));
    clients = [];
  });
  afterAll(() => broker?.stop());

  describe('cdktf deploy', () => {
    const awkward = 'café #1? 100% $ (x|y)';
    const receiver = (name: string, more: object = {}, settings: object = {}) => ({
      receive: infra({ queue: { name, ...settings }, ...more }),
    });
    const documents = (limits: Record<string, object> = {}) => ({
      'producer.yaml': document('Producer', {
        'order.{region}.{event}': on('orders', 'topic', { send: true }),
        '{level}': on('logs', 'direct', { send: true, parameters: { level: { enum: ['info', 'warn', 'error'] } } }),
        refresh: on('caches', 'fanout', { send: true }),
        report: on('reports', 'headers', { send: true }),
      }),
      'consumer.yaml': document('Consumer', {
        'order.{region}.placed': on('orders', undefined, { receive: true }),
        'order.eu.#': on('orders', undefined, receiver('europe')),
        problems: on('logs', undefined, {
          ...receiver('problems'),
          address: '{level}',
          parameters: { level: { enum: ['warn', 'error'] } },
        }),
        one: on('caches', undefined, receiver('cache-1')),
        two: on('caches', undefined, receiver(awkward, {}, { maxLength: 1 })),
        all: on('reports', undefined, receiver('all', { headers: { format: 'pdf', pages: 2, 'x-signed': true } })),
        any: on('reports', undefined, receiver('any', { headers: { format: 'csv', pages: 2 }, match: 'any' })),
        audit: channel(
          {
            exchange: {
              name: 'audit',
              type: 'fanout',
              'x-infra': { bindings: { exchange: 'orders', routingKeys: '#.cancelled' } },
            },
            queue: { name: 'audit' },
          },
          { receive: true },
        ),
        'sensor/1': channel({ exchange: { name: 'amq.topic' }, queue: { name: 'sensors' } }, { receive: true }),
        jobs: queue({ type: 'quorum', deliveryLimit: 1, deadLetter: true }),
        quick: queue({ messageTtl: 50, deadLetter: { exchange: 'dead', queue: 'expired' } }),
        plain: queue({ deadLetter: { exchange: '', queue: 'rejected' } }),
        urgent: queue({ maxPriority: 5, singleActiveConsumer: true }),
        classic: queue({ ...limits.classic }),
        late: queue({ messageTtl: 3_600_000, ...limits.late }),
        quorum: queue({ type: 'quorum', maxLength: 100, ...limits.quorum }),
        stream: queue({ type: 'stream', maxAge: '7D', ...limits.stream }),
        changing: queue({ bindings: { exchange: 'logs', routingKeys: 'info' }, ...limits.changing }),
      }),
    });
    let deployment: Deployment;

    beforeAll(async () => {
      deployment = new Deployment(broker).write(documents());
      await deployment.deploy();
    });

    test('routes by wildcard, key, fan-out, headers and through a second exchange', async () => {
      const client = await login();
      for (const key of ['order.eu.placed', 'order.us.placed', 'order.eu.cancelled', 'order.us.east.placed'])
        await client.publish('orders', key);
      await arrives(client, 'consumer.order.any.placed', ['order.eu.placed', 'order.us.placed']);
      await arrives(client, 'europe', ['order.eu.placed', 'order.eu.cancelled']);
      await arrives(client, 'audit', ['order.eu.cancelled']);

      for (const key of ['debug', 'warn', 'error']) await client.publish('logs', key);
      await arrives(client, 'problems', ['warn', 'error']);

      await client.publish('caches', 'first');
      await expect(client.publish('caches', 'second')).rejects.toThrow('nacked');
      await arrives(client, 'cache-1', ['first', 'second']);
      await arrives(client, awkward, ['first']);

      const reports = {
        whole: { format: 'pdf', pages: 2, 'x-signed': true },
        unsigned: { format: 'pdf', pages: 2 },
        text: { format: 'pdf', pages: '2', 'x-signed': true },
        csv: { format: 'csv' },
      };
      for (const [body, headers] of Object.entries(reports)) await client.publish('reports', '', body, { headers });
      await arrives(client, 'all', ['whole']);
      await arrives(client, 'any', ['whole', 'unsigned', 'csv']);

      await client.publish('amq.topic', 'sensor/1');
      await arrives(client, 'sensors', ['sensor/1']);
      for (const priority of [1, 5]) await client.publish('', 'urgent', `p${priority}`, { priority });
      await arrives(client, 'urgent', ['p5', 'p1']);
    });

    test('keeps what is returned too often, expires or is rejected', async () => {
      const client = await login();
      for (const name of ['jobs', 'quick', 'plain']) await client.publish('', name);
      await client.reject('jobs', true);
      await client.reject('jobs', true);
      await client.reject('plain', false);
      await arrives(client, 'jobs.dlq', ['jobs']);
      await arrives(client, 'expired', ['quick']);
      await arrives(client, 'rejected', ['plain']);
    });

    test('plans nothing the second time, also from HCL', async () => {
      expect((await deployment.stack().plan()).changes).toEqual([]);
      expect((await (await deployment.synth('--hcl')).plan()).changes).toEqual([]);
    });

    test('tunes the limits of each type of queue in place, and they take effect', async () => {
      const client = await login();
      for (const name of ['classic', 'late', 'quorum', 'stream'])
        for (const body of ['a', 'b', 'c']) await client.publish('', name, body);
      const limits = {
        classic: { maxLength: 2 },
        late: { maxLengthBytes: 2 },
        quorum: { maxLength: 2 },
        stream: { maxLengthBytes: 2_000_000_000 },
      };
      const terraform = await deployment.write(documents(limits)).synth();
      expect((await terraform.plan()).changes).toEqual([
        { address: 'rabbitmq_policy.classic', actions: ['create'] },
        { address: 'rabbitmq_policy.classic__overflow', actions: ['create'] },
        { address: 'rabbitmq_policy.late', actions: ['update'] },
        { address: 'rabbitmq_policy.late__overflow', actions: ['create'] },
        { address: 'rabbitmq_policy.quorum', actions: ['update'] },
        { address: 'rabbitmq_policy.stream', actions: ['update'] },
      ]);
      await terraform.apply();

      // A quorum queue lets a sender overshoot a little before it refuses.
      for (const name of ['classic', 'late', 'quorum']) {
        const overflowing = client.run(async (channel) => {
          for (let sent = 0; sent < 20; sent++) {
            channel.sendToQueue(name, Buffer.from('more'));
            await channel.waitForConfirms();
          }
        });
        await expect(overflowing).rejects.toThrow('nacked');
        expect((await client.drain(name)).slice(0, 3)).toEqual(['a', 'b', 'c']);
      }
      await eventually(async () =>
        expect((await broker.api<any>('GET', 'queues/%2F/stream')).effective_policy_definition).toEqual({
          'max-age': '7D',
          'max-length-bytes': 2_000_000_000,
        }),
      );
      expect(await client.oldestIn('stream')).toBe('a');
    });

    test('replaces a queue whose type changes, and binds it again in the same apply', async () => {
      const terraform = await deployment.write(documents({ changing: { type: 'quorum' } })).synth();
      await terraform.apply();
      const client = await login();
      await client.publish('logs', 'info');
      await arrives(client, 'changing', ['info']);
      expect((await broker.api<any>('GET', 'queues/%2F/changing')).arguments).toEqual({ 'x-queue-type': 'quorum' });
      expect((await terraform.plan()).changes).toEqual([]);
    });

    test('destroy leaves nothing', async () => {
      expect(await contentsOf(broker)).toContain('queues jobs.dlq');
      await deployment.cdktf('destroy');
      expect(await contentsOf(broker)).toEqual([]);
    });
  });

  describe('permissions', () => {
    const refused = /ACCESS.REFUSED/;
    let terraform: Terraform;

    beforeAll(async () => {
      const call = (title: string, action: string) => ({
        ...document(title, { sum: channel({ exchange: { name: 'rpc', type: 'direct' } }) }),
        operations: {
          sum: {
            action,
            channel: { $ref: '#/channels/sum' },
            reply: { address: { location: '$message.header#/replyTo' } },
          },
        },
      });
      const documents = {
        'sender.yaml': document('Sender', { 'order.{id}.placed': on('shop.orders', 'topic', { send: true }) }),
        'reader.yaml': document('Reader', {
          'order.{id}.placed': on('shop.orders', undefined, { receive: infra({ queue: 'a.b' }) }),
        }),
        'eager.yaml': document('Eager', {
          'order.{id}.placed': on('shop.orders', undefined, {
            receive: infra({ queue: { name: 'eager', deadLetter: true } }),
          }),
        }),
        'watcher.yaml': document('Watcher', {
          'order.{id}.placed': channel(
            { exchange: { name: 'shop.orders' }, queue: { exclusive: true } },
            { receive: true },
          ),
        }),
        'neighbour.yaml': document('Neighbour', {
          ...Object.fromEntries(['aXb', 'a.b.c', 'x.a.b'].map((name) => [name, queue()])),
          other: on('shopXorders', 'topic', { send: true }),
        }),
        'caller.yaml': call('Caller', 'send'),
        'server.yaml': call('Server', 'receive'),
      };
      const users = ['sender', 'reader', 'eager', 'watcher', 'caller', 'server'];
      await Promise.all(users.map(addUser));
      const applications = Object.fromEntries(
        users.map((name) => [name, { rabbitmqUser: name, rabbitmqDeclares: name === 'eager' }]),
      );
      terraform = await new Deployment(broker).write(documents, { applications }).synth();
      await terraform.apply();
    });
    afterAll(async () => {
      await terraform.destroy();
      expect(await contentsOf(broker)).toEqual([]);
    });

    test('a sender may publish its keys to its exchange, and nothing beside', async () => {
      const [sender, reader] = [await loginAs('sender'), await loginAs('reader')];
      await sender.publish('shop.orders', 'order.7.placed');
      await arrives(reader, 'a.b', ['order.7.placed']);
      for (const key of ['order.7.cancelled', 'order.7.8.placed', 'orderX7.placed', 'x.order.7.placed', ''])
        await expect(sender.publish('shop.orders', key)).rejects.toThrow(refused);
      await expect(sender.publish('shopXorders', 'order.7.placed')).rejects.toThrow(refused);
      await expect(sender.publish('', 'a.b')).rejects.toThrow(refused);
      await expect(sender.drain('a.b')).rejects.toThrow(refused);
    });

    test('a receiver may read its queue, and nothing beside', async () => {
      const reader = await loginAs('reader');
      expect(await reader.drain('a.b')).toEqual([]);
      for (const name of ['aXb', 'a.b.c', 'x.a.b', 'eager']) await expect(reader.drain(name)).rejects.toThrow(refused);
      await expect(reader.publish('shop.orders', 'order.7.placed')).rejects.toThrow(refused);
      await expect(reader.run((channel) => channel.deleteQueue('a.b'))).rejects.toThrow(refused);
      await expect(reader.run((channel) => channel.assertQueue(''))).rejects.toThrow(refused);
    });

    test('a client that declares may declare and bind what is its own', async () => {
      const eager = await loginAs('eager');
      await eager.run(async (channel) => {
        await channel.assertExchange('shop.orders', 'topic');
        await channel.assertQueue('eager');
        await channel.bindQueue('eager', 'shop.orders', 'order.*.placed');
      });
      for (const key of ['#', 'order.#.placed', 'order.*.cancelled'])
        await expect(eager.run((channel) => channel.bindQueue('eager', 'shop.orders', key))).rejects.toThrow(refused);
      await expect(eager.run((channel) => channel.assertQueue('a.b'))).rejects.toThrow(refused);
      await expect(eager.publish('shop.orders', 'order.7.placed')).rejects.toThrow(refused);
    });

    test('an exclusive queue may be bound to its keys only', async () => {
      const [watcher, sender] = [await loginAs('watcher'), await loginAs('sender')];
      const { queue: name } = await watcher.run((channel) => channel.assertQueue('', { exclusive: true }));
      await watcher.run((channel) => channel.bindQueue(name, 'shop.orders', 'order.8.placed'));
      await expect(watcher.run((channel) => channel.bindQueue(name, 'shop.orders', '#'))).rejects.toThrow(refused);
      await sender.publish('shop.orders', 'order.8.placed');
      await arrives(watcher, name, ['order.8.placed']);
    });

    test.each(['a server-named queue', 'direct reply-to'])('a request is answered through %s', async (way) => {
      const [caller, server] = [await loginAs('caller'), await loginAs('server')];
      const calling = await caller.channel();
      const replyTo =
        way === 'direct reply-to'
          ? 'amq.rabbitmq.reply-to'
          : (await calling.assertQueue('', { exclusive: true })).queue;
      const replies: string[] = [];
      await calling.consume(replyTo, (message) => replies.push(String(message?.content)), { noAck: true });
      calling.publish('rpc', 'sum', Buffer.from('1+2'), { replyTo });
      await calling.waitForConfirms();
      const request = await server.run((channel) => channel.get('server.sum', { noAck: true }));
      await server.publish('', request ? request.properties.replyTo : '', '3');
      await eventually(() => expect(replies).toEqual(['3']));
      await expect(caller.drain('server.sum')).rejects.toThrow(refused);
    });

    test('plans nothing the second time', async () => {
      expect((await terraform.plan()).changes).toEqual([]);
    });

    test('the longest expression that check lets through is one that the broker compiles', async () => {
      const names = Array.from({ length: 148 }, (_, index) => String(index).padStart(200, 'q'));
      const { resource } = synthesize(app(Object.fromEntries(names.map((name) => [name, queue()]))), {
        settings: { applications: { app: { rabbitmqUser: 'long' } } },
      });
      const { permissions } = resource.rabbitmq_permissions.long;
      expect(permissions.read.length).toBeGreaterThan(29_700);
      await addUser('long');
      await broker.api('PUT', 'permissions/%2F/long', permissions);
      await broker.api('DELETE', 'users/long');
    });
  });

  describe('queues that exist', () => {
    const handMade = {
      bare: {},
      strings: { 'x-queue-type': 'quorum', 'x-dead-letter-exchange': 'elsewhere' },
      numbers: { 'x-message-ttl': 3_600_000, 'x-max-length': 500 },
      // Not under "adopt": its client has declared it, and nobody knows.
      unnoticed: {},
    };
    const names = Object.keys(handMade);
    const bound = { bindings: { exchange: 'events', routingKeys: 'a.*' } };
    const documents = {
      'app.yaml': app({
        'a.b': on('events', 'topic', { send: true }),
        bare: queue(bound),
        strings: queue({ ...bound, type: 'quorum' }),
        numbers: queue({ ...bound, maxLength: 100 }),
        unnoticed: queue(bound),
        fresh: queue(bound),
      }),
    };
    const adopt = ['bare', 'strings', 'numbers', 'amqp-exchange:events'];
    let deployment: Deployment;

    async function expectMessages(count: number) {
      const client = await login();
      for (const name of names) await eventually(async () => expect(await client.count(name)).toBe(count));
    }

    test('are adopted with their messages, beside new ones, and the next plan is empty', async () => {
      const client = await login();
      await client.run(async (channel) => {
        await channel.assertExchange('events', 'topic', { alternateExchange: 'elsewhere' });
        for (const [name, args] of Object.entries(handMade)) await channel.assertQueue(name, { arguments: args });
        await channel.bindQueue('bare', 'events', 'a.*');
      });
      for (const name of names) await client.publish('', name);

      deployment = new Deployment(broker).write(documents, { adopt });
      const terraform = await deployment.synth();
      const { json, changes } = await terraform.plan();
      expect(json.resource_changes!.filter(({ change }) => change.importing).map(({ name }) => name)).toEqual([
        'events',
        'bare',
        'numbers',
        'strings',
      ]);
      expect(new Set(changes.flatMap(({ actions }) => actions))).toEqual(new Set(['create']));
      await terraform.apply();
      await expectMessages(1);
      expect((await terraform.plan()).changes).toEqual([]);
      await client.publish('events', 'a.b');
      await expectMessages(2);
      await arrives(client, 'fresh', ['a.b']);
    });

    test('stay when "adopt" is taken out again', async () => {
      expect((await (await deployment.write(documents).synth()).plan()).changes).toEqual([]);
    });

    test('are not destroyed or replaced under "protect"', async () => {
      const terraform = await deployment.write(documents, { protect: true }).synth();
      await expect(terraform.destroy()).rejects.toThrow('Instance cannot be destroyed');
      const overrides = { amqpQueue: { bare: { type: 'quorum' } } };
      await deployment.write(documents, { protect: true, overrides }).synth();
      await expect(terraform.apply()).rejects.toThrow('Instance cannot be destroyed');
      await expectMessages(2);
      await (await deployment.write(documents).synth()).destroy();
      expect(await contentsOf(broker)).toEqual([]);
    });
  });

  test("a stream's new limit drops its oldest segments", async () => {
    // Only a stream that is declared by hand can have segments small enough for a test to fill.
    const client = await login();
    const args = { 'x-queue-type': 'stream', 'x-stream-max-segment-size-bytes': 1000 };
    await client.run((channel) => channel.assertQueue('log', { arguments: args }));
    const fill = async (letter: string) => {
      for (let count = 0; count < 10; count++) await client.publish('', 'log', letter.repeat(1000));
    };
    await fill('a');
    expect(await client.oldestIn('log')).toMatch(/^a/);
    const documents = { 'app.yaml': app({ log: queue({ type: 'stream', maxLengthBytes: 5000 }) }) };
    const terraform = await new Deployment(broker).write(documents, { adopt: true }).synth();
    await terraform.apply();
    await fill('b');
    await eventually(async () => expect(await client.oldestIn('log')).toMatch(/^b/));
    await terraform.destroy();
  });

  test("stackPer: application deploys the shop's two services that consume each other", async () => {
    const deployment = new Deployment(broker);
    const services = ['warehouse', 'inventory'];
    for (const name of services)
      cpSync(join(repository, 'examples/shop/services', name), join(deployment.folder, name), { recursive: true });
    await Promise.all(services.map(addUser));
    deployment.write(
      {},
      {
        documents: services,
        stackPer: 'application',
        namePrefix: 'dev-',
        applications: Object.fromEntries(services.map((name) => [name, { rabbitmqUser: name }])),
      },
    );
    await deployment.deploy('*');

    const outputs: any = await deployment.stack('rabbitmq-inventory--wiring').outputs();
    const { queues, exchanges } = outputs.inventory;
    expect(queues['inventory-movements@logistics']).toEqual({
      name: 'dev-inventory-movements',
      vhost: 'dev-logistics',
    });
    const [warehouse, inventory] = [
      await loginAs('warehouse', 'dev-logistics'),
      await loginAs('inventory', 'dev-logistics'),
    ];
    await warehouse.publish('dev-stock-movements', 'stock.ams.picked');
    await arrives(inventory, 'dev-inventory-movements', ['stock.ams.picked']);
    await inventory.publish(exchanges['stock-levels@logistics'].name, 'level.toys.low');
    await arrives(warehouse, 'dev-warehouse-reorders', ['level.toys.low']);

    const stacks = [
      'rabbitmq--vhost-logistics',
      ...services.flatMap((name) => [`rabbitmq-${name}`, `rabbitmq-${name}--wiring`]),
    ];
    for (const name of stacks) expect((await deployment.stack(name).plan()).changes).toEqual([]);
    await Promise.all([warehouse.close(), inventory.close()]);
    await deployment.cdktf('destroy', '*');
    expect(await contentsOf(broker)).toEqual([]);
  });

  testChanges(() => broker, version);
  // These depend on Terraform, and not on the broker's version.
  if (version !== '4') return;
  testSplitStacks(() => broker);

  describe('validates and plans', () => {
    const configured = (folder: string) => (existsSync(join(folder, 'asyncapi-tf.yaml')) ? [] : ['.']);
    const samples = sampleProjects().flatMap(({ name, folder, documents = configured(folder) }) => {
      const { compilation, diagnostics } = check(folder, { documents });
      const stacks = compilation.environments.flatMap((environment) => environment.stacks);
      if (diagnostics.some(({ severity }) => severity === 'error')) return [];
      return stacks
        .filter(({ platform }) => platform === 'rabbitmq')
        .map((stack) => ({ name, stack: stack.name, count: stack.resources.length, folder, documents }));
    });

    test.each(samples)('$stack of $name', async ({ stack, count, folder, documents }) => {
      const out = project();
      expect(cli(['synth', ...documents, '--out', out], folder).status).toBe(0);
      const directory = writeFiles(join(out, 'stacks', stack), {
        'local_override.tf.json': {
          terraform: { backend: { local: { path: 'terraform.tfstate' } } },
          provider: { rabbitmq: [{ endpoint: broker.managementUrl, username: broker.username }] },
        },
      });
      const terraform = new Terraform(directory, loginOf(broker));
      await terraform.init();
      await terraform.validate();
      expect((await terraform.plan()).changes).toHaveLength(count);
    });

    test('with no login at hand, validate still works', async () => {
      const { folder } = await new Deployment(broker).write({ 'app.yaml': app({ jobs: queue() }) }).synth();
      expect(await new Terraform(folder).validate()).toContain('valid');
    });
  });
}

for (const version of rabbitMqVersions)
  describeWithProviders(['cyrilgdn/rabbitmq'], `RabbitMQ ${version}`, () => testOn(version));
