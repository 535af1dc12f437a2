import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import type { PubSubEmulator } from '../live/support';

export const projectNumber = '123456789012';

/**
 * Stands before the emulator, and adds what the provider calls and the emulator lacks: projects, and IAM policies.
 * Those are kept and never enforced, and go when their resource does.
 */
export async function startCloudStandIn(emulator: PubSubEmulator) {
  const policies = new Map<string, { bindings?: { role: string; members: string[] }[] }>();

  async function answer(method: string, url: URL, body: string): Promise<[number, unknown]> {
    const [, name = '', call] = /^\/v1\/(.*?)(?::(get|set)IamPolicy)?$/.exec(decodeURIComponent(url.pathname)) ?? [];
    if (call === 'set') policies.set(name, JSON.parse(body).policy);
    if (call) return [200, { etag: 'AA==', ...policies.get(name) }];
    if (name.endsWith('/billingInfo')) return [200, {}];
    if (/^projects\/[^/]+$/.test(name))
      return [200, { projectId: name.split('/')[1], projectNumber, lifecycleState: 'ACTIVE' }];
    if (method === 'DELETE') policies.delete(name);
    const response = await fetch(`http://${emulator.emulatorHost}${url.pathname}${url.search}`, {
      method,
      headers: { 'content-type': 'application/json' },
      body: body || undefined,
    });
    const reply = await response.text();
    return [response.status, reply.startsWith('{') ? JSON.parse(reply) : {}];
  }

  const server = createServer(async (request, response) => {
    const [status, reply] = await answer(request.method!, new URL(request.url!, emulator.url), await text(request));
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(reply));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1/`;

  return {
    providerConfig: {
      ...emulator.providerConfig,
      pubsub_custom_endpoint: url,
      resource_manager_custom_endpoint: url,
      cloud_billing_custom_endpoint: url,
      iam_beta_custom_endpoint: url,
    },
    /** Each as `resource role member`. */
    grants: () =>
      [...policies]
        .flatMap(([name, { bindings = [] }]) =>
          bindings.flatMap(({ role, members }) => members.map((member) => `${name} ${role} ${member}`)),
        )
        .sort(),
    stop() {
      server.close();
      server.closeAllConnections();
    },
  };
}
