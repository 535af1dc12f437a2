import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { importing, queue } from './importing';

let requests: string[];
let queues: object[];
let answer: ((url: URL, response: ServerResponse) => boolean) | undefined;

const server = createServer(({ method, url: path, headers }, response) => {
  const url = new URL(path!, 'http://broker');
  requests.push(`${method} ${url.pathname} ${url.searchParams.get('page') ?? ''}`.trim());
  if (headers.authorization !== `Basic ${btoa('me:p@ss/SECRET')}`) return void response.writeHead(401).end();
  if (answer?.(url, response)) return;
  const all = { '/api/vhosts': [{ name: '/' }], '/api/queues/%2F': queues }[url.pathname] ?? [];
  const [page, size] = ['page', 'page_size'].map((key) => Number(url.searchParams.get(key))) as [number, number];
  const paged = { items: all.slice((page - 1) * size, page * size), page_count: Math.ceil(all.length / size) };
  response.end(JSON.stringify(page ? { ...paged, total_count: all.length } : all));
});
const host = () => `127.0.0.1:${(server.address() as AddressInfo).port}`;
const login = `me:${encodeURIComponent('p@ss/SECRET')}@`;
const read = (url = `http://${login}${host()}/`, more = {}) => importing({}, { sources: [url], ...more });

beforeAll(() => new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve)));
afterAll(() => new Promise((resolve) => server.close(resolve).closeAllConnections()));
beforeEach(() => {
  [requests, answer] = [[], undefined];
  queues = Array.from({ length: 1001 }, (_, index) => queue(`queue-${index}`));
  jest.replaceProperty(process, 'env', {});
});
afterEach(() => jest.restoreAllMocks());

test('it pages, tells its progress, only reads, and asks for no user', async () => {
  const steps: string[] = [];
  const { ids } = await read(undefined, { only: ['queue-100*'], progress: (step: string) => steps.push(step) });
  expect(ids).toEqual(['amqp-queue:queue-100', 'amqp-queue:queue-1000']);
  expect(requests.map((request) => request.replace('GET /api/', ''))).toEqual([
    ...['vhosts', 'bindings/%2F', 'operator-policies/%2F', 'exchanges/%2F 1'],
    ...['queues/%2F 1', 'queues/%2F 2', 'queues/%2F 3', 'policies/%2F', 'parameters'],
  ]);
  expect(steps).toEqual(expect.arrayContaining([`Reading http://${host()}/`, 'Read 1000 of 1001 queues in "/"']));
});

test('a queue that goes between two pages hides no other', async () => {
  answer = ({ searchParams }) => Boolean(searchParams.get('page') === '2' && queues.shift() && false);
  expect((await read(undefined, { only: ['queue-500'] })).ids).toEqual(['amqp-queue:queue-500']);
});

test("the word rabbitmq takes the provider's variables", async () => {
  queues = [queue('jobs')];
  const variables = { RABBITMQ_USERNAME: 'me', RABBITMQ_PASSWORD: 'p@ss/SECRET' };
  Object.assign(process.env, variables, { RABBITMQ_ENDPOINT: `http://${host()}` });
  const { ids, texts } = await read('rabbitmq');
  expect([ids, /SECRET|127\.0/.test(JSON.stringify(texts))]).toEqual([['amqp-queue:jobs'], false]);
});

test.each([
  ['a wrong password', () => `http://me:SECRET@${host()}`, undefined, 'The broker refuses the user for /api/vhosts.'],
  ['no login', () => `http://${host()}`, undefined, 'There is no login.'],
  ['an AMQP URL', () => `amqp://me:SECRET@${host()}`, undefined, 'This is not the URL of a management API.'],
  [
    'an unescaped password',
    () => `http://127.0.0.1:1/SECRET@${host()}`,
    undefined,
    'This is not the URL of a management API.',
  ],
  ['no scheme', () => `me:SECRET@${host()}`, undefined, 'There is no such file.'],
  ['a redirect', undefined, [302, ''], 'The answer to /api/vhosts has the status 302.'],
  ['a login page', undefined, [200, '<html>SECRET'], 'The answer to /api/vhosts is no list.'],
] as const)('%s is an error that shows no password', async (_name, url, reply, message) => {
  answer = reply && ((_url, response) => Boolean(response.writeHead(reply[0], { location: '/other' }).end(reply[1])));
  const { diagnostics, texts } = await read(url?.());
  expect([diagnostics, texts]).toMatchObject([[{ code: 'unusable-source', message }], {}]);
  expect([JSON.stringify(diagnostics).includes('SECRET'), requests.includes('GET /other')]).toEqual([false, false]);
});
