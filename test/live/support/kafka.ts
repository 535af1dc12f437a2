import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { cachePath } from './cache';
import { freePort, LOOPBACK } from './loopback';
import { serverFolder, SMALL_JVM, startServer, writeIn } from './process';

const username = 'admin';
const password = 'admin-password';

const LOG_TO_CONSOLE = `
appender.console.type=Console
appender.console.name=console
appender.console.layout.type=PatternLayout
appender.console.layout.pattern=%p %c{1} %m%n
rootLogger.level=INFO
rootLogger.appenderRef.console.ref=console
`;

export interface KafkaOptions {
  /** Passwords by user name. These users may do only what an ACL allows. */
  users?: Record<string, string>;
  /** Broker settings, which win over those set here. */
  settings?: Record<string, string | number | boolean>;
}

export type Kafka = Awaited<ReturnType<typeof startKafka>>;

export async function startKafka({ users = {}, settings = {} }: KafkaOptions = {}) {
  const [port, controllerPort] = await Promise.all([freePort(), freePort()]);
  const bootstrapServer = `${LOOPBACK}:${port}`;
  const folder = serverFolder('kafka');

  const properties = Object.entries({
    ...brokerSettings(port, controllerPort, users),
    'log.dirs': join(folder, 'data'),
    ...settings,
  }).map(([key, value]) => `${key}=${value}\n`);
  const configFile = writeIn(folder, 'server.properties', properties.join(''));
  const logConfigFile = writeIn(folder, 'log4j2.properties', LOG_TO_CONSOLE);
  const java = [...SMALL_JVM, `-Dlog4j2.configurationFile=${logConfigFile}`, '-cp', cachePath('kafka', '*')];

  const clusterId = randomBytes(16).toString('base64url');
  const format = ['kafka.tools.StorageTool', 'format', `--cluster-id=${clusterId}`, `--config=${configFile}`];
  await promisify(execFile)('java', [...java, ...format]);

  const server = await startServer({
    name: 'Kafka',
    folder,
    command: 'java',
    args: [...java, 'kafka.Kafka', configFile],
    isReady: (log) => log.includes('Kafka Server started'),
  });

  /** The arguments of the `kafka` provider. */
  const providerConfig = {
    bootstrap_servers: [bootstrapServer],
    tls_enabled: false,
    sasl_mechanism: 'plain',
    sasl_username: username,
    sasl_password: password,
  };
  return { ...server, port, bootstrapServer, username, password, providerConfig };
}

function brokerSettings(port: number, controllerPort: number, users: Record<string, string>) {
  const accounts = Object.entries({ ...users, [username]: password }).map(
    ([name, secret]) => `"user_${name}"="${secret}"`,
  );
  const login = `org.apache.kafka.common.security.plain.PlainLoginModule required username="${username}" password="${password}" ${accounts.join(' ')};`;
  return {
    'process.roles': 'broker,controller',
    'node.id': 1,
    'controller.quorum.voters': `1@${LOOPBACK}:${controllerPort}`,
    listeners: `BROKER://${LOOPBACK}:${port},CONTROLLER://${LOOPBACK}:${controllerPort}`,
    'listener.security.protocol.map': 'BROKER:SASL_PLAINTEXT,CONTROLLER:SASL_PLAINTEXT',
    'inter.broker.listener.name': 'BROKER',
    'controller.listener.names': 'CONTROLLER',

    'sasl.enabled.mechanisms': 'PLAIN',
    'sasl.mechanism.inter.broker.protocol': 'PLAIN',
    'sasl.mechanism.controller.protocol': 'PLAIN',
    'listener.name.broker.plain.sasl.jaas.config': login,
    'listener.name.controller.plain.sasl.jaas.config': login,
    'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
    'super.users': `User:${username}`,

    // A topic that appeared on first use would hide one that Terraform failed to create.
    'auto.create.topics.enable': false,
    'group.initial.rebalance.delay.ms': 0,
    'offsets.topic.num.partitions': 1,
    'offsets.topic.replication.factor': 1,
    'transaction.state.log.num.partitions': 1,
    'transaction.state.log.replication.factor': 1,
    'transaction.state.log.min.isr': 1,
    // The default takes a third of the heap.
    'log.cleaner.dedupe.buffer.size': 8 * 1024 * 1024,
  };
}
