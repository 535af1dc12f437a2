// A stand-in for the comment APIs of GitHub and GitLab, with their paging, permissions and size limits.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { LOOPBACK } from '../support/loopback';

export const writeToken = 'dummy-write-token';

const apis = {
  github: {
    bot: 'github-actions[bot]',
    token: ['authorization', `Bearer ${writeToken}`],
    list: '/repos/acme/shop/issues/7/comments',
    update: /^PATCH \/repos\/acme\/shop\/issues\/comments\/(\d+)$/,
    mostCharacters: 65_536,
    author: (login: string) => ({ user: { login } }),
  },
  gitlab: {
    bot: 'project_1_bot',
    token: ['private-token', writeToken],
    list: '/projects/1/merge_requests/7/notes',
    update: /^PUT \/projects\/1\/merge_requests\/7\/notes\/(\d+)$/,
    mostCharacters: 1_000_000,
    author: (username: string) => ({ author: { username } }),
  },
} as const;

export async function startComments(host: keyof typeof apis) {
  const api = apis[host];
  const comments: { author: string; body: string }[] = [];

  function answer(method: string, { pathname, searchParams }: URL, body: string): [number, unknown] {
    const route = `${method} ${pathname}`;
    if (route === 'GET /user' && host === 'gitlab') return [200, { username: api.bot }];
    if (route === `GET ${api.list}`) {
      const size = Math.min(100, Number(searchParams.get('per_page') ?? 20));
      const start = (Number(searchParams.get('page') ?? 1) - 1) * size;
      const all = comments.map(({ author, body }, id) => ({ id, body, ...api.author(author) }));
      return [200, all.slice(start, start + size)];
    }
    if (!body || body.length > api.mostCharacters) return [422, {}];
    if (route === `POST ${api.list}`) return [201, { id: comments.push({ author: api.bot, body }) - 1 }];
    const comment = comments[Number(api.update.exec(route)?.[1])];
    if (!comment) return [404, {}];
    // A token that can write may also edit what others wrote, so only the pipeline keeps itself from it.
    comment.body = body;
    return [200, {}];
  }

  const server = createServer(async (request, response) => {
    const { body } = JSON.parse((await text(request)) || '{}');
    const [status, result] =
      request.headers[api.token[0]] === api.token[1]
        ? answer(request.method!, new URL(request.url!, `http://${LOOPBACK}`), body)
        : [403, {}];
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(result));
  });
  await once(server.listen(0, LOOPBACK), 'listening');
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    comments,
    own: () => comments.filter(({ author }) => author === api.bot).map(({ body }) => body),
    stop: () => server.close(),
  };
}
