import { execFileSync } from 'node:child_process';
import { userInfo } from 'node:os';
import { resolve } from 'node:path';
import { acceptsConnections, freePort, LOOPBACK } from './loopback';
import { serverFolder, startServer, writeIn } from './process';

export interface MosquittoOptions {
  /** Lines of mosquitto.conf. The listener and the password file are set here. */
  config?: string;
  aclFile?: string;
  /** Passwords by user name. Without any, clients connect anonymously. */
  users?: Record<string, string>;
}

export type Mosquitto = Awaited<ReturnType<typeof startMosquitto>>;

export async function startMosquitto({ config = '', aclFile, users = {} }: MosquittoOptions = {}) {
  if (/^\s*(listener|port)\s/m.test(config)) {
    throw new Error('Leave listeners out of the configuration: the broker gets one on a free loopback port.');
  }
  const port = await freePort();
  const folder = serverFolder('mosquitto');

  const lines = [
    // Started by root, Mosquitto would switch to a user that cannot read the test's files.
    `user ${userInfo().username}`,
    `listener ${port} ${LOOPBACK}`,
    config,
    Object.keys(users).length > 0 ? `password_file ${writePasswordFile(folder, users)}` : 'allow_anonymous true',
    aclFile ? `acl_file ${resolve(aclFile)}` : '',
  ];
  const server = await startServer({
    name: 'Mosquitto',
    folder,
    command: '/usr/sbin/mosquitto',
    args: ['-c', writeIn(folder, 'mosquitto.conf', `${lines.join('\n')}\n`)],
    isReady: () => acceptsConnections(port),
  });
  return { ...server, host: LOOPBACK, port, url: `mqtt://${LOOPBACK}:${port}` };
}

function writePasswordFile(folder: string, users: Record<string, string>): string {
  const path = writeIn(folder, 'passwords', '');
  for (const [name, password] of Object.entries(users)) execFileSync('mosquitto_passwd', ['-b', path, name, password]);
  return path;
}
