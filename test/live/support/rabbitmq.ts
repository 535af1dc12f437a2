import { mkdtempSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { acceptsConnections, freePort, LOOPBACK } from './loopback';
import { type Server, serverFolder, startServer, writeIn } from './process';

const username = 'admin';
const password = 'admin-password';

export type RabbitMq = Awaited<ReturnType<typeof startRabbitMq>>;

export const rabbitMqVersions = ['3.10', '4'] as const;
export type RabbitMqVersion = (typeof rabbitMqVersions)[number];

/** Where install.sh unpacks Debian 13's packages. */
const rootOfVersion4 = join(homedir(), '.cache/asyncapi-tf/rabbitmq-4');

export async function startRabbitMq(version: RabbitMqVersion = '3.10') {
  const [amqpPort, managementPort, distributionPort, epmdPort] = await Promise.all([
    freePort(),
    freePort(),
    freePort(),
    freePort(),
  ]);
  const managementUrl = `http://${LOOPBACK}:${managementPort}`;

  const epmd = await startEpmd(epmdPort);
  const node = await startNode(version, { amqpPort, managementPort, distributionPort, epmdPort }).catch(
    async (error) => {
      await epmd.stop();
      throw error;
    },
  );

  return {
    amqpPort,
    managementPort,
    managementUrl,
    username,
    password,
    /** The arguments of the `rabbitmq` provider. */
    providerConfig: { endpoint: managementUrl, username, password },
    amqpUrl: (login?: Login) => amqpUrl(amqpPort, login),
    /** Calls the management API as the administrator, as in `api('GET', 'queues/%2F/orders')`. */
    api: <T = unknown>(method: string, path: string, body?: unknown) =>
      managementRequest<T>(method, `${managementUrl}/api/${path}`, body),
    log: node.log,
    async stop() {
      await node.stop();
      await epmd.stop();
    },
  };
}

/** Left to itself, Erlang starts a port mapper that outlives the node. */
function startEpmd(port: number): Promise<Server> {
  return startServer({
    name: 'epmd',
    folder: serverFolder('epmd'),
    command: 'epmd',
    args: ['-address', LOOPBACK, '-port', String(port)],
    isReady: () => acceptsConnections(port),
  });
}

type Ports = Record<'amqpPort' | 'managementPort' | 'distributionPort' | 'epmdPort', number>;

function startNode(version: RabbitMqVersion, ports: Ports): Promise<Server> {
  const { amqpPort, managementPort, distributionPort, epmdPort } = ports;
  const root = version === '4' ? rootOfVersion4 : '';
  const folder = root ? mkdtempSync(join(root, 'tmp/asyncapi-tf-rabbitmq-')) : serverFolder('rabbitmq');
  // The folder as the server sees it.
  const home = folder.slice(root.length);
  const file = (name: string, content: string) => writeIn(folder, name, content).slice(root.length);
  const asRoot = process.getuid?.() === 0 ? [] : ['--map-root-user'];
  const [command, ...args] = [
    ...(root ? ['unshare', ...asRoot, `--root=${root}`, `--wd=${home}`] : []),
    // The wrapper on the PATH would switch to the system's user and folders.
    ...['/usr/lib/rabbitmq/bin/rabbitmq-server', '-noinput', '-start_epmd', 'false'],
  ];
  const config = [
    `listeners.tcp.1 = ${LOOPBACK}:${amqpPort}`,
    `management.tcp.ip = ${LOOPBACK}`,
    `management.tcp.port = ${managementPort}`,
    `distribution.listener.interface = ${LOOPBACK}`,
    `default_user = ${username}`,
    `default_pass = ${password}`,
    // The management API's message counts lag by this many milliseconds.
    'collect_statistics_interval = 500',
    // Version 4's root has no /proc, from which the default strategy reads.
    'vm_memory_calculation_strategy = erlang',
    'total_memory_available_override_value = 2GB',
  ];
  return startServer({
    name: `RabbitMQ ${version}`,
    folder,
    command: command!,
    args,
    env: {
      HOME: home,
      TMPDIR: home,
      // With this the script becomes the Erlang VM instead of forking it, so there is one process to stop.
      RABBITMQ_ALLOW_INPUT: 'true',
      RABBITMQ_NODENAME: `rabbit-${amqpPort}@localhost`,
      RABBITMQ_DIST_PORT: String(distributionPort),
      RABBITMQ_CONFIG_FILE: file('rabbitmq.conf', `${config.join('\n')}\n`),
      RABBITMQ_CONF_ENV_FILE: file('rabbitmq-env.conf', ''),
      RABBITMQ_ADVANCED_CONFIG_FILE: file('advanced.config', '[].\n'),
      RABBITMQ_ENABLED_PLUGINS_FILE: file(
        'enabled_plugins',
        '[rabbitmq_management,rabbitmq_consistent_hash_exchange].\n',
      ),
      RABBITMQ_MNESIA_BASE: join(home, 'data'),
      RABBITMQ_LOG_BASE: join(home, 'log'),
      RABBITMQ_LOGS: '-',
      // By default every node pins its schedulers to the same cores.
      RABBITMQ_SCHEDULER_BIND_TYPE: 'u',
      // The node also runs short-lived helper nodes, which the configuration file does not reach.
      ERL_FLAGS: `-kernel inet_dist_use_interface {${LOOPBACK.replaceAll('.', ',')}} -start_epmd false`,
      ERL_EPMD_ADDRESS: LOOPBACK,
      ERL_EPMD_PORT: String(epmdPort),
    },
    isReady: async (log) => log.includes('Server startup complete') && (await acceptsConnections(amqpPort)),
  });
}

interface Login {
  username?: string;
  password?: string;
  vhost?: string;
}

function amqpUrl(port: number, login: Login = {}): string {
  const user = encodeURIComponent(login.username ?? username);
  const secret = encodeURIComponent(login.password ?? password);
  return `amqp://${user}:${secret}@${LOOPBACK}:${port}/${encodeURIComponent(login.vhost ?? '/')}`;
}

async function managementRequest<T>(method: string, url: string, body: unknown): Promise<T> {
  const response = await fetch(url, {
    method,
    headers: { authorization: `Basic ${btoa(`${username}:${password}`)}`, 'content-type': 'application/json' },
    body: body === undefined ? undefined : JSON.stringify(body),
  });
  const text = await response.text();
  if (!response.ok) throw new Error(`${method} ${url} answered ${response.status}: ${text}`);
  return (text ? JSON.parse(text) : undefined) as T;
}
