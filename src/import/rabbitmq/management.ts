import { readFileSync } from 'node:fs';
import { get as httpGet, type IncomingMessage } from 'node:http';
import { get as httpsGet, type RequestOptions } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { itemsIn, objectOf, type Json, type JsonObject } from '../../support/json';
import { quote } from '../../support/text';
import type { Unexpressed } from '../draft';
import { UnusableSource, type ReadContext, type Source } from '../source';

const pageSize = 500;
const timeoutSeconds = 120;
const columns = 'name,vhost,type,durable,auto_delete,exclusive,internal,arguments';

/** The user may not read this. */
class Refused extends UnusableSource {}

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

/** Sends only GET requests, and follows no redirect, which could take the password elsewhere. */
class ManagementApi {
  private readonly base: string;
  private readonly options: RequestOptions;

  constructor(
    private readonly source: Source,
    endpoint: string,
    env: NodeJS.ProcessEnv,
  ) {
    // After an unescaped "/", "?" or "#" in a password, the user would be taken for the host.
    if (!URL.canParse(endpoint) || !/^https?:\/\/[^/?#\\]+([/?#][^@]*)?$/i.test(endpoint)) {
      const hint =
        'Write one such as https://rabbitmq.example.com:15671, with the port of the management plugin. Pass the password in RABBITMQ_PASSWORD.';
      this.fail('This is not the URL of a management API.', hint);
    }
    const url = new URL(endpoint);
    const username = decoded(url.username) || env.RABBITMQ_USERNAME;
    const password = decoded(url.password) || env.RABBITMQ_PASSWORD;
    if (!username || !password) this.fail('There is no login.', 'Set RABBITMQ_USERNAME and RABBITMQ_PASSWORD.');
    this.base = `${url.origin}${url.pathname.replace(/(\/api(\/definitions)?)?\/*$/, '')}/api/`;
    const file = (variable: string): Buffer | undefined => {
      try {
        return env[variable] ? readFileSync(env[variable]) : undefined;
      } catch {
        return this.fail(`${variable} names no file that can be read.`, 'Correct it.');
      }
    };
    this.options = {
      headers: { authorization: `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}` },
      ca: file('RABBITMQ_CACERT'),
      cert: file('RABBITMQ_CLIENTCERT'),
      key: file('RABBITMQ_CLIENTKEY'),
      rejectUnauthorized: !/^(true|1)$/i.test(env.RABBITMQ_INSECURE ?? ''),
    };
  }

  private fail(message: string, hint: string): never {
    throw new UnusableSource(this.source, message, hint);
  }

  private async request(path: string): Promise<{ status?: number; body: string }> {
    const get = this.base.startsWith('https:') ? httpsGet : httpGet;
    const options = { ...this.options, signal: AbortSignal.timeout(timeoutSeconds * 1000) };
    try {
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        get(this.base + path, options, resolve).on('error', reject);
      });
      return { status: response.statusCode, body: (await buffer(response)).toString() };
    } catch (error) {
      const reason = options.signal.aborted
        ? `no answer in ${timeoutSeconds} s`
        : (error as NodeJS.ErrnoException).code;
      const hint =
        'Check the host and the port, which is usually 15672 or 15671. For a private authority, set RABBITMQ_CACERT.';
      return this.fail(`The management API cannot be reached: ${reason}.`, hint);
    }
  }

  /** A list, or one page of it. */
  async get(path: string): Promise<JsonObject> {
    const { status, body } = await this.request(path);
    const subject = `/api/${path.replace(/\?.*/, '')}`;
    if (status === 401 || status === 403) {
      const hint =
        'Check the user and the password. The user needs the tag policymaker or administrator, and permissions in the virtual host.';
      throw new Refused(this.source, `The broker refuses the user for ${subject}.`, hint);
    }
    const hint = 'Check that the URL is that of the management plugin, with no redirect or login page before it.';
    if (status !== 200) this.fail(`The answer to ${subject} has the status ${status}.`, hint);
    let json: Json = null;
    try {
      json = JSON.parse(body) as Json;
    } catch {
      // It is refused below.
    }
    const page = Array.isArray(json) ? { items: json as Json[] } : objectOf(json);
    return Array.isArray(page.items) ? page : this.fail(`The answer to ${subject} is no list.`, hint);
  }

  async list(path: string): Promise<readonly Json[]> {
    return itemsIn((await this.get(path)).items);
  }

  async pages(path: string, onPage: (count: number, total: number) => void): Promise<readonly Json[]> {
    const whole = `${path}?columns=${columns}&disable_stats=true`;
    const page = (number: number): Promise<JsonObject> =>
      this.get(`${whole}&sort=name&page_size=${pageSize}&page=${number}`);
    const first = await page(1);
    const all = [...itemsIn(first.items)];
    for (let number = 2; number <= Number(first.page_count); number++) {
      onPage(all.length, Number(first.total_count));
      // A list that changes moves its entries to other pages, where they would be missed, or loses its last page.
      const next = await page(number).catch(() => undefined);
      if (!next || next.total_count !== first.total_count) return this.list(whole);
      all.push(...itemsIn(next.items));
    }
    return all;
  }
}

/** The broker's lists, in the format of a definitions file. Users are not asked for. */
export async function readBroker(
  source: Source,
  endpoint: string,
  { progress, vhost: only }: ReadContext,
): Promise<{ definitions: JsonObject; unexpressed: Unexpressed[] }> {
  const api = new ManagementApi(source, endpoint, process.env);
  const unexpressed: Unexpressed[] = [];
  const unlessRefused =
    (subject: string) =>
    (error: unknown): undefined => {
      if (!(error instanceof Refused)) throw error;
      unexpressed.push({ subject, reason: 'The user may not read this.' });
      return undefined;
    };
  progress(`Reading ${source.at.file.name}`);
  const vhosts = (await api.list('vhosts?columns=name')).map((vhost) => String(objectOf(vhost).name));
  const parts: Record<string, readonly Json[]>[] = [];
  // One at a time: the lists for the whole broker pass over a virtual host in silence where the user has no permissions.
  for (const vhost of vhosts.filter((name) => only === undefined || name === only)) {
    const path = (list: string): string => `${list}/${encodeURIComponent(vhost)}`;
    const paged = (list: string): Promise<readonly Json[]> =>
      api.pages(path(list), (count, total) => progress(`Read ${count} of ${total} ${list} in ${quote(vhost)}`));
    progress(`Reading virtual host ${quote(vhost)}`);
    const bindings = await api.list(path('bindings')).catch(unlessRefused(`virtual host ${quote(vhost)}`));
    if (!bindings) continue;
    const limits = await api
      .list(path('operator-policies'))
      .catch(unlessRefused(`the operator policies in ${quote(vhost)}`));
    parts.push({
      vhosts: [{ name: vhost }],
      exchanges: await paged('exchanges'),
      queues: await paged('queues'),
      bindings,
      policies: await api.list(path('policies')),
      parameters: (limits ?? []).map((policy) => ({
        component: 'operator policy',
        vhost,
        name: objectOf(policy).name,
      })),
    });
  }
  const parameters = await api
    .list('parameters?columns=component,name,vhost')
    .catch(unlessRefused('shovels and federation'));
  parts.push({ parameters: (parameters ?? []).filter((each) => objectOf(each).component !== 'operator_policy') });
  const keys = new Set(parts.flatMap(Object.keys));
  return {
    definitions: Object.fromEntries(Array.from(keys, (key) => [key, parts.flatMap((part) => part[key] ?? [])])),
    unexpressed,
  };
}
