import { existsSync, realpathSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { answersOk, freePort, LOOPBACK } from './loopback';
import { serverFolder, SMALL_JVM, startServer } from './process';

export type PubSubEmulator = Awaited<ReturnType<typeof startPubSub>>;

export async function startPubSub({ project = 'live-test' } = {}) {
  const command = emulatorPath();
  const port = await freePort();
  /** The value for PUBSUB_EMULATOR_HOST. */
  const emulatorHost = `${LOOPBACK}:${port}`;
  const url = `http://${emulatorHost}/v1/`;

  const server = await startServer({
    name: 'The Pub/Sub emulator',
    folder: serverFolder('pubsub'),
    command,
    args: [`--host=${LOOPBACK}`, `--port=${port}`],
    env: { JAVA_OPTS: SMALL_JVM.join(' ') },
    isReady: () => answersOk(`${url}projects/${project}/topics`),
  });

  /** The arguments of the `google` provider. Another universe keeps it from asking Google who the user is. */
  const providerConfig = {
    project,
    access_token: 'dummy',
    pubsub_custom_endpoint: url,
    universe_domain: 'emulator.invalid',
  };
  return { ...server, port, emulatorHost, url, project, providerConfig };
}

/** The emulator is started directly, because gcloud looks for updates and for a metadata server. */
function emulatorPath(): string {
  const gcloud = (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, 'gcloud'))
    .find((path) => existsSync(path));
  if (!gcloud) throw new Error('The Google Cloud CLI, which holds the Pub/Sub emulator, is not on the PATH.');
  return join(realpathSync(gcloud), '../../platform/pubsub-emulator/bin/cloud-pubsub-emulator');
}
