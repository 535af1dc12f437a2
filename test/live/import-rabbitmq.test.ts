import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { connect } from 'amqplib';
import { parse, stringify } from 'yaml';
import { generatedVhost, joined, type Definitions } from '../import/rabbitmq-systems';
import { cliPath, project } from '../support';
import { ObservedBroker } from './import-rabbitmq/broker';
import { describeWithProviders, rabbitMqVersions, startRabbitMq, Terraform } from './support';

jest.setTimeout(900_000);

const folderOfFiles = process.env.ASYNCAPI_TF_DEFINITIONS;
const definitionsFiles = folderOfFiles ? readdirSync(folderOfFiles).filter((name) => name.endsWith('.json')) : [];

for (const version of rabbitMqVersions)
  describeWithProviders(['cyrilgdn/rabbitmq'], `import from RabbitMQ ${version}`, () => {
    let broker: ObservedBroker;
    let login: Record<string, string>;

    beforeAll(async () => {
      broker = new ObservedBroker(await startRabbitMq(version));
      const { managementUrl, username, password } = broker.server;
      login = { RABBITMQ_ENDPOINT: managementUrl, RABBITMQ_USERNAME: username, RABBITMQ_PASSWORD: password };
    });
    beforeEach(() => broker.empty());
    afterAll(() => broker?.server.stop());

    /** Waiting in a synchronous call would hide from `fetch` that the broker has closed an idle connection. */
    const cli = (args: string[], cwd: string) =>
      promisify(execFile)(process.execPath, [cliPath, ...args], { cwd, env: { ...process.env, ...login } });

    async function imported(source: string, ...flags: string[]) {
      const folder = project();
      const { stdout, stderr } = await cli(['import', source, '--out', folder, '--format', 'json', ...flags], folder);
      const report = JSON.parse(stdout);
      expect(stdout + stderr).not.toContain(broker.server.password);
      const read = (name: string) => readFileSync(join(folder, name), 'utf8');
      return { folder, report, read };
    }

    async function synthesized(folder: string) {
      await cli(['synth'], folder);
      const terraform = new Terraform(join(folder, 'cdktf.out/stacks/rabbitmq'), login);
      await terraform.init();
      return terraform;
    }

    /** Adopts all that the broker has, which `declared` describes as its clients declare it. */
    async function roundTrip({ folder, read }: Awaited<ReturnType<typeof imported>>, declared: Definitions) {
      const system = await broker.definitions();
      const behaviour = await broker.behaviour(system);
      const counts = await broker.fill(system, 3);

      const terraform = await synthesized(folder);
      const { changes, json } = await terraform.plan();
      const harmless = /^(rabbitmq_binding|terraform_data)\.\S+ create$/;
      expect(changes.filter(({ address, actions }) => !harmless.test(`${address} ${actions}`))).toEqual([]);
      expect(json.resource_changes!.filter(({ type }) => type === 'rabbitmq_queue')).toHaveLength(system.queues.length);
      writeFileSync(join(folder, 'plan.json'), JSON.stringify(json));
      await cli(['review', 'plan.json', '--fail-on', 'data-loss,delivery'], folder).catch(({ stdout }) => {
        throw new Error(stdout);
      });
      await terraform.apply();
      expect(await broker.definitions()).toEqual(system);
      await broker.declare(declared);
      await terraform.run('plan', '-detailed-exitcode');

      const unadopted = stringify({ ...parse(read('asyncapi-tf.yaml')), adopt: undefined });
      writeFileSync(join(folder, 'asyncapi-tf.yaml'), unadopted);
      await (await synthesized(folder)).run('plan', '-detailed-exitcode');
      expect(await broker.drain(system)).toEqual(counts);

      await broker.empty();
      const documents = readdirSync(folder).filter((name) => name.endsWith('.yaml'));
      await (await synthesized(project(Object.fromEntries(documents.map((name) => [name, read(name)]))))).apply();
      const rebuilt = await broker.definitions();
      // The provider cannot make an exchange internal, and a virtual host with nothing in it is not imported.
      const exchanges = system.exchanges.map((exchange) => ({ ...exchange, internal: false }));
      expect(rebuilt).toEqual({ ...system, exchanges: expect.arrayContaining(exchanges), vhosts: rebuilt.vhosts });
      expect(await broker.behaviour({ ...system, vhosts: rebuilt.vhosts })).toEqual(behaviour);
      await broker.declare({ ...declared, exchanges, vhosts: rebuilt.vhosts });
      return behaviour;
    }

    test('generated systems make the round trip', async () => {
      const firstSeed = version === '4' ? 4 : 1;
      const system = joined(['/', 'shop', 'team a/b'].map((vhost, index) => generatedVhost(vhost, firstSeed + index)));
      await broker.create(system);
      const fromApi = await imported('rabbitmq');
      expect(fromApi.report.unexpressed.filter(({ reason }: any) => !reason.includes('twin'))).toEqual([]);

      const exported = project({ 'definitions.json': await broker.server.api<object>('GET', 'definitions') });
      const fromFile = await imported(join(exported, 'definitions.json'));
      for (const name of ['asyncapi-tf.yaml', 'rabbitmq.asyncapi.yaml'])
        expect(parse(fromFile.read(name))).toEqual(parse(fromApi.read(name)));

      const behaviour = await roundTrip(fromApi, system);
      for (const step of ['routed', 'dead'])
        expect(behaviour.filter((line) => line.startsWith(step)).length).toBeGreaterThan(50);
    });

    test('long lists are read whole, and what belongs to a connection or is hidden from the user is listed', async () => {
      const exchanges = Array.from({ length: 1100 }, (_, index) => `exchange-${index}`);
      const connection = await connect(broker.server.amqpUrl());
      try {
        const channel = await connection.createChannel();
        for (const name of exchanges) await channel.assertExchange(name, 'topic');
        await channel.assertQueue('mine', { exclusive: true });
        const { queue: serverNamed } = await channel.assertQueue('');
        await broker.addVhost('closed');
        await broker.server.api('DELETE', `permissions/closed/${broker.server.username}`);
        const limit = { pattern: '.*', definition: { 'max-length': 10 }, 'apply-to': 'queues' };
        await broker.server.api('PUT', 'operator-policies/%2F/cap', limit);
        const { username, password, managementUrl } = broker.server;
        const { report } = await imported(managementUrl.replace('//', `//${username}:${password}@`));
        expect(report.imported.map(({ name }: any) => name).sort()).toEqual(exchanges.sort());
        expect(report.unexpressed.map(({ subject }: any) => subject).sort()).toEqual([
          'operator policy "cap"',
          `queue "${serverNamed}"`,
          'queue "mine"',
          'virtual host "closed"',
        ]);

        await broker.server.api('PUT', 'users/reader', { password: 'dummy', tags: 'policymaker' });
        await broker.server.api('PUT', 'permissions/%2F/reader', { configure: '', write: '', read: '' });
        const asReader = await imported(managementUrl.replace('//', '//reader:dummy@'), '--only', 'exchange-7');
        expect(asReader.report.imported).toMatchObject([{ name: 'exchange-7' }]);
      } finally {
        await connection.close();
      }
    });

    for (const name of definitionsFiles)
      test(`${name} makes the round trip`, async () => {
        const path = resolve(folderOfFiles!, name);
        // The broker gets no users, which could lock the test out, and no shovels or upstreams, which connect elsewhere.
        const { vhosts = [], exchanges, queues, bindings, policies } = parse(readFileSync(path, 'utf8'));
        for (const vhost of vhosts) await broker.addVhost(vhost.name);
        await broker.server.api('POST', 'definitions', { vhosts, exchanges, queues, bindings, policies });
        await roundTrip(await imported(path), await broker.exported());
      });
  });
