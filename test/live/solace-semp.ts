import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { LOOPBACK } from './support/loopback';

const identifiers: Record<string, string[]> = {
  subscriptions: ['subscriptionTopic'],
  publishTopicExceptions: ['publishTopicExceptionSyntax', 'publishTopicException'],
  subscribeTopicExceptions: ['subscribeTopicExceptionSyntax', 'subscribeTopicException'],
};

/** What must exist before an object may name it. A broker may well be more lenient. */
const references: Record<string, string> = {
  aclProfileName: 'aclProfiles',
  owner: 'clientUsernames',
  deadMsgQueue: 'queues',
  physicalName: 'queues',
};

/**
 * Not a broker: a store behind SEMP's paths, which hands back what it was given, less passwords. It shows the order
 * of creation, the ids and the second plan, and nothing about messages.
 */
export async function startSempStore() {
  const objects = new Map<string, any>();
  const keyOf = (segments: string[]) => segments.join(' | ');

  function answer(method: string, path: string, body: any) {
    const failure = (status: string) => ({ meta: { responseCode: 400, error: { status, description: path } } });
    if (path === 'about/api') return { data: { sempVersion: '2.49', platform: 'VMR' } };
    const [, vpn = '', ...segments] = path.split('/').map(decodeURIComponent);
    if (method === 'POST') segments.push(identifiers[segments.at(-1)!]!.map((name) => body[name]).join(','));
    const key = keyOf([vpn, ...segments]);
    if (method === 'GET')
      return objects.has(key) ? { data: { ...objects.get(key), password: undefined } } : failure('NOT_FOUND');
    if (method === 'DELETE') return objects.delete(key) ? { meta: { responseCode: 200 } } : failure('NOT_FOUND');
    if (method === 'POST' && objects.has(key)) return failure('ALREADY_EXISTS');
    const needed =
      method === 'POST'
        ? [segments.slice(0, 2)]
        : Object.entries(references).flatMap(([field, kind]) =>
            body[field] && keyOf([kind, body[field]]) !== keyOf(segments) ? [[kind, body[field]]] : [],
          );
    if (needed.some((other) => !objects.has(keyOf([vpn, ...other])))) return failure('INVALID_PARAMETER');
    const [, parent] = segments;
    const inherited = method === 'POST' && { [segments[0] === 'queues' ? 'queueName' : 'aclProfileName']: parent };
    objects.set(key, { msgVpnName: vpn, ...inherited, ...body });
    return { data: objects.get(key) };
  }

  const server = createServer(async (request, response) => {
    const body = await text(request);
    const result: any = answer(request.method!, request.url!.replace('/SEMP/v2/config/', ''), body && JSON.parse(body));
    response.writeHead(result.meta?.responseCode ?? 200).end(JSON.stringify(result));
  });
  await once(server.listen(0, LOOPBACK), 'listening');
  return { url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`, objects, stop: () => server.close() };
}
