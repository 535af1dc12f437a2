import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { destined, onJms, xmlOf } from '../jms/support';
import { project, synthesize, writeFiles } from '../support';
import { describeWithProviders, Terraform } from './support';
import { freePort, LOOPBACK } from './support/loopback';
import { serverFolder, SMALL_JVM, startServer, type Server } from './support/process';

const home = '/usr/share/activemq';
const odd = 'é "a" <b & \'c\' $x:#/%y';

/** Runs a program that stands beside this file, with ActiveMQ's jars. */
async function java(program: string, argument: string, input = '') {
  const args = [
    ...SMALL_JVM,
    '-Dfile.encoding=UTF-8',
    '-cp',
    `${home}/lib/*:${home}/lib/optional/*`,
    join(__dirname, program),
    argument,
  ];
  const running = promisify(execFile)('java', args);
  running.child.stdin!.end(input);
  return (await running).stdout.trim().split('\n');
}

const shop: any = onJms('activemq', 'Shop', {
  orders: { ...destined('orders.in'), send: true },
  odd: { ...destined(odd), send: true, receive: true },
  ordered: { ...destined('ordered', { destinationType: 'fifo-queue' }), send: true, receive: true },
  unordered: { send: true, receive: true },
  ask: { send: true },
});
const prices: any = onJms('activemq', 'Prices', { ask: { receive: true } });
shop.operations['send ask'].reply = prices.operations['receive ask'].reply = {
  address: { location: '$message.header#/JMSReplyTo' },
};
const depot = onJms('activemq', 'Depot', {
  orders: { receive: true },
  'orders.out': { send: true },
  theirs: { receive: true },
});
const documents = { 'shop.yaml': shop, 'prices.yaml': prices, 'depot.yaml': depot };

describeWithProviders(['hashicorp/local'], 'ActiveMQ, started with the file that Terraform wrote', () => {
  let server: Server;
  let terraform: Terraform;
  let url: string;

  /** Each step is a user, an action, a queue and how it must go. */
  async function expectSteps(...steps: [string, string, string, string][]) {
    const results = await java('JmsClient.java', url, steps.map((step) => step.slice(0, 3).join('\t')).join('\n'));
    expect(steps.map((step, index) => [...step.slice(0, 3), results[index]])).toEqual(steps);
  }

  beforeAll(async () => {
    url = `tcp://${LOOPBACK}:${await freePort()}`;
    const folder = serverFolder('activemq');
    const users = ['shop', 'depot', 'prices', 'ops', 'stranger'];
    const jms = {
      folder,
      adminGroups: ['ops'],
      brokerAttributes: { useJmx: false, dataDirectory: '${activemq.data}' },
      brokerElements: {
        plugins: '<jaasAuthenticationPlugin configuration="activemq"/>',
        transportConnectors: `<transportConnector uri="${url}"/>`,
      },
    };
    const out = writeFiles(
      join(project(), 'out'),
      Object.fromEntries(synthesize(documents, { settings: { jms, profile: 'production' } }).files),
    );
    terraform = new Terraform(join(out, 'stacks/jms'));
    await terraform.init();
    await terraform.apply();
    writeFiles(folder, {
      'login.config': `activemq { org.apache.activemq.jaas.PropertiesLoginModule required
        org.apache.activemq.jaas.properties.user="users" org.apache.activemq.jaas.properties.group="groups"; };`,
      users: users.map((user) => `${user}=dummy`).join('\n'),
      groups: users.map((user) => `${user}=${user}`).join('\n'),
      'log4j.properties':
        'log4j.rootLogger=INFO, out\nlog4j.appender.out=org.apache.log4j.ConsoleAppender\nlog4j.appender.out.layout=org.apache.log4j.SimpleLayout',
    });
    server = await startServer({
      name: 'ActiveMQ',
      folder,
      command: 'java',
      args: [
        ...SMALL_JVM,
        `-Dlog4j.configuration=file:${folder}/log4j.properties`,
        `-Djava.security.auth.login.config=${folder}/login.config`,
        `-Dactivemq.home=${home}`,
        ...['base', 'conf', 'data'].map((name) => `-Dactivemq.${name}=${folder}`),
        // The broker validates the file against the schemas in its jars, and may download none.
        '-Djavax.xml.accessExternalSchema=file,jar',
        ...['-jar', `${home}/bin/activemq.jar`, 'start', `xbean:file:${folder}/activemq.xml`],
      ],
      isReady: (log) => /Apache ActiveMQ .* started/.test(log),
    });
  });
  afterAll(() => server?.stop());

  test('the second plan is empty, and the output leads to the file', async () => {
    expect((await terraform.plan()).changes).toEqual([]);
    const { shop: output }: any = await terraform.outputs();
    expect(readFileSync(output.brokers.activemq.file, 'utf8')).toContain('dataDirectory="${activemq.data}"');
  });

  test('the queues are there for users who may create none, and documented messages flow', () =>
    expectSteps(
      ['shop', 'send', 'orders.in', 'sent'],
      ['depot', 'receive', 'orders.in', 'for orders.in'],
      ['shop', 'send', odd, 'sent'],
      ['shop', 'receive', odd, `for ${odd}`],
      ['shop', 'ask', 'ask', 'three'],
    ));

  test('what is not documented is refused', () =>
    expectSteps(
      ['shop', 'receive', 'orders.in', 'refused'],
      ['depot', 'send', 'orders.in', 'refused'],
      ['shop', 'send', 'orders.out', 'refused'],
      ['shop', 'send', 'orders.in.eu', 'refused'],
      ['shop', 'send', 'unknown', 'refused'],
      ['depot', 'temporary', '-', 'refused'],
      ['stranger', 'send', 'orders.in', 'refused'],
    ));

  test('a consumer with a wildcard gets only what it may read', () =>
    expectSteps(
      ['depot', 'send', 'orders.out', 'sent'],
      ['depot', 'receive', 'orders.*', 'nothing'],
      ['ops', 'receive', 'orders.out', 'for orders.out'],
    ));

  test("someone else's queue is not created, and can be read once it is there", () =>
    expectSteps(
      ['depot', 'receive', 'theirs', 'refused'],
      ['ops', 'send', 'theirs', 'sent'],
      ['depot', 'receive', 'theirs', 'for theirs'],
    ));

  test('a fifo-queue serves one consumer, and a queue all', () =>
    expectSteps(['shop', 'compete', 'ordered', 'second got 0'], ['shop', 'compete', 'unordered', 'second got 2']));

  test('a message that fails is kept for its reader, or in ActiveMQ.DLQ if the profile gives its queue nothing', () =>
    expectSteps(
      ['shop', 'send', 'orders.in', 'sent'],
      ['depot', 'fail', 'orders.in', 'for orders.in'],
      ['shop', 'receive', 'orders.in.dlq', 'refused'],
      ['depot', 'receive', 'orders.in.dlq', 'for orders.in'],
      ['depot', 'send', 'orders.out', 'sent'],
      ['ops', 'fail', 'orders.out', 'for orders.out'],
      ['ops', 'receive', 'ActiveMQ.DLQ', 'for orders.out'],
    ));
});

test("the XML for Amazon MQ is valid by ActiveMQ's own schema", async () => {
  const xml = xmlOf(synthesize(documents, { settings: { jms: { amazonMq: {} }, profile: 'production' } }).resource);
  expect(await java('SchemaCheck.java', join(project({ 'broker.xml': xml }), 'broker.xml'))).toEqual(['valid']);
});
