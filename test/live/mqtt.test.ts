import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { connectAsync, type IClientOptions, type MqttClient } from 'mqtt';
import { onMosquitto, withMessage } from '../mqtt/support';
import { project, synthesize, writeFiles } from '../support';
import { describeWithProviders, eventually, startMosquitto, Terraform, type Mosquitto } from './support';

const oddTopic = 'odd/a "b" %u %{c é\\';
const request = withMessage({ responseTopic: { type: 'string', pattern: '^answers/[a-z0-9]+$' } });
const documents = {
  'sensor.yaml': onMosquitto(
    {
      'rooms/{room}/temperature': { send: { mqtt: { qos: 1, retain: true } } },
      time: { send: true, ...request },
      [oddTopic]: { send: true },
    },
    { lastWill: { topic: 'status/sensor', message: 'offline', qos: 1 } },
    'Sensor',
  ),
  'panel.yaml': onMosquitto(
    {
      'rooms/+/temperature': { receive: true },
      'status/#': { receive: true },
      '$share/panels/meters/+/reading': { receive: true },
      time: { receive: true, ...request },
      [oddTopic]: { receive: true },
    },
    undefined,
    'Panel',
  ),
  'meter.yaml': onMosquitto({ 'meters/{id}/reading': { send: true } }, { 'x-infra': { clientParameter: 'id' } }),
};

describeWithProviders(['hashicorp/local'], 'Mosquitto with the files that Terraform wrote', () => {
  const folder = project();
  const clients: MqttClient[] = [];
  let terraform: Terraform;
  let broker: Mosquitto;

  function write(files: object) {
    const settings = {
      mqtt: { folder: 'broker', aclPath: join(folder, 'broker/asyncapi.acl') },
      applications: { meter: { mosquittoUsers: ['m1', 'm2'] } },
    };
    const output = synthesize({ ...files }, { settings, warnings: ['mqtt-unusual-topic'] }).files;
    writeFiles(join(folder, 'cdktf.out'), Object.fromEntries(output));
  }

  function start() {
    const users = Object.fromEntries(['sensor', 'panel', 'm1', 'm2', 'stranger'].map((user) => [user, 'dummy']));
    // The broker is killed, not shut down, so it must save as it goes.
    const saving = [`persistence_location ${folder}/`, 'autosave_on_changes true', 'autosave_interval 1'];
    return startMosquitto({ users, config: [...saving, `include_dir ${join(folder, 'broker')}`].join('\n') });
  }

  async function connect(username: string | undefined, options: IClientOptions = {}) {
    const login = username === undefined ? {} : { username, password: 'dummy' };
    const client = await connectAsync(broker.url, { protocolVersion: 5, reconnectPeriod: 0, ...login, ...options });
    clients.push(client);
    return client;
  }

  /** The list fills with `topic payload` as messages arrive. */
  async function listen(username: string, filter: string, options?: IClientOptions) {
    const client = await connect(username, options);
    const received: string[] = [];
    client.on('message', (topic, payload) => received.push(`${topic} ${payload}`));
    await client.subscribeAsync(filter, { qos: 1 });
    return received;
  }

  const publish = (client: MqttClient, topic: string, payload = 'x', options = {}) =>
    client.publishAsync(topic, payload, { qos: 1, ...options });
  const arrives = (received: string[], ...expected: string[]) => eventually(() => expect(received).toEqual(expected));
  const disconnect = () => Promise.all(clients.splice(0).map((client) => client.endAsync(true)));

  beforeAll(async () => {
    write(documents);
    terraform = new Terraform(join(folder, 'cdktf.out/stacks/mqtt'));
    await terraform.init();
    await terraform.apply();
    broker = await start();
  });
  afterEach(disconnect);
  afterAll(() => broker?.stop());

  test('a second plan is empty', async () => {
    expect((await terraform.plan()).changes).toEqual([]);
    expect(await terraform.outputs()).toMatchObject({ meter: { mosquitto: { users: ['m1', 'm2'] } } });
  });

  test.each([4, 5] as const)('documented publishes arrive with protocol version %i', async (protocolVersion) => {
    const received = await listen('panel', '#', { protocolVersion });
    const sensor = await connect('sensor', { protocolVersion });
    await publish(sensor, 'rooms/hall/temperature', '19');
    await publish(sensor, oddTopic);
    await arrives(received, 'rooms/hall/temperature 19', `${oddTopic} x`);
  });

  test.each([
    ['sensor', 'rooms/hall/humidity'],
    ['sensor', 'rooms/hall/upstairs/temperature'],
    ['sensor', 'answers/1'],
    ['sensor', 'status/panel'],
    ['panel', 'rooms/hall/temperature'],
    ['panel', 'answers/1/2'],
    ['m1', 'meters/m2/reading'],
    ['stranger', 'time'],
  ])('%s may not publish to %s', async (user, topic) => {
    await expect(publish(await connect(user), topic)).rejects.toThrow('Not authorized');
  });

  test('nobody connects without a login', async () => {
    await expect(connect(undefined)).rejects.toThrow('Not authorized');
  });

  test('a subscriber gets only what it documents', async () => {
    const received = await listen('sensor', '#');
    await publish(await connect('m1'), 'meters/m1/reading');
    await publish(await connect('panel'), 'answers/last');
    await arrives(received, 'answers/last x');
  });

  test("a shared subscription gets each meter's own topic", async () => {
    const received = await listen('panel', '$share/panels/meters/+/reading');
    for (const user of ['m1', 'm2']) await publish(await connect(user), `meters/${user}/reading`);
    await arrives(received, 'meters/m1/reading x', 'meters/m2/reading x');
  });

  test('the documented last will arrives, and another does not', async () => {
    const received = await listen('panel', 'status/#');
    for (const topic of ['status/panel', 'status/sensor']) {
      const sensor = await connect('sensor', { will: { topic, payload: Buffer.from('offline'), qos: 1 } });
      await sensor.endAsync(true);
    }
    await arrives(received, 'status/sensor offline');
  });

  test('a request gets its response', async () => {
    const panel = await connect('panel');
    panel.on('message', (_topic, _payload, { properties }) => void publish(panel, properties!.responseTopic!, 'noon'));
    await panel.subscribeAsync('time', { qos: 1 });
    const received = await listen('sensor', 'answers/s1');
    await publish(await connect('sensor'), 'time', '?', { properties: { responseTopic: 'answers/s1' } });
    await arrives(received, 'answers/s1 noon');
  });

  test('a retained message outlasts a changed ACL file and a restart', async () => {
    await publish(await connect('sensor'), 'rooms/attic/temperature', '12', { retain: true });
    await eventually(() => expect(readFileSync(join(folder, 'mosquitto.db'), 'latin1')).toContain('attic'));
    await disconnect();
    write({ ...documents, 'meter.yaml': onMosquitto({ 'meters/battery': { send: true } }) });
    await terraform.apply();
    expect(readFileSync(join(folder, 'broker/asyncapi.acl'), 'utf8')).toContain(
      'user m1\ntopic write meters/battery\n',
    );
    await broker.stop();
    broker = await start();

    await arrives(await listen('panel', 'rooms/+/temperature'), 'rooms/attic/temperature 12');
    const meter = await connect('m1');
    await publish(meter, 'meters/battery');
    await expect(publish(meter, 'meters/m1/reading')).rejects.toThrow('Not authorized');
  });
});
