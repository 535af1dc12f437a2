import { cachePath } from './cache';
import { answersOk, freePort, LOOPBACK } from './loopback';
import { serverFolder, startServer } from './process';

export type Moto = Awaited<ReturnType<typeof startMoto>>;

export async function startMoto({ region = 'us-east-1' } = {}) {
  const port = await freePort();
  const url = `http://${LOOPBACK}:${port}`;
  const accountId = '123456789012';
  const credentials = { accessKeyId: 'testing', secretAccessKey: 'testing' };

  const server = await startServer({
    name: 'moto',
    folder: serverFolder('moto'),
    command: cachePath('moto', 'bin', 'moto_server'),
    args: ['-H', LOOPBACK, '-p', String(port)],
    env: { MOTO_ACCOUNT_ID: accountId, AWS_EC2_METADATA_DISABLED: 'true' },
    isReady: () => answersOk(`${url}/moto-api/`),
  });

  /** What the constructor of an AWS SDK client takes. */
  const clientConfig = { endpoint: url, region, credentials };
  return { ...server, port, url, region, accountId, credentials, clientConfig };
}
