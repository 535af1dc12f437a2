import { cachePath } from './cache';
import { answersOk, freePort, LOOPBACK } from './loopback';
import { serverFolder, SMALL_JVM, startServer } from './process';

export type Apicurio = Awaited<ReturnType<typeof startApicurio>>;

export async function startApicurio() {
  const port = await freePort();
  /** The API that is compatible with Confluent's Schema Registry. */
  const url = `http://${LOOPBACK}:${port}/apis/ccompat/v6`;

  const server = await startServer({
    name: 'Apicurio',
    folder: serverFolder('apicurio'),
    command: 'java',
    args: [
      ...SMALL_JVM,
      `-Dquarkus.http.host=${LOOPBACK}`,
      `-Dquarkus.http.port=${port}`,
      '-jar',
      cachePath('apicurio', 'apicurio-registry-app-2.3.1.Final-runner.jar'),
    ],
    isReady: () => answersOk(`${url}/subjects`),
  });

  // The registry checks no credentials, but the provider wants some.
  const username = 'admin';
  const password = 'admin-password';
  /** The arguments of the `schemaregistry` provider. */
  const providerConfig = { schema_registry_url: url, username, password };
  return { ...server, port, url, username, password, providerConfig };
}
