import fc from 'fast-check';

const awkwardNames = ['007', 'true', '~', '1e3', 'a: b', '- x', "it's", 'say "hi"', 'a*', 'café #1? 100%', '$x', '%{'];
const topicKeys = ['order.*', 'order.#', '#', '*.placed', 'order.eu.placed', '', 'a*.b', '{region}.placed', '${x}.y'];
const directKeys = ['info', 'warn', '', '42', 'no', 'a/b', '#', '{id}', 'null'];
const headerMatches = [
  { 'x-match': 'all', format: 'pdf', pages: 2 },
  { 'x-match': 'any', format: 'csv', signed: true },
  { format: '2' },
  {},
];

/** What a team might have in one virtual host, in the format of a definitions file. The same seed gives the same. */
export function generatedVhost(vhost: string, seed: number) {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 1000 });
  const pick = <T>(...choices: T[]) => choices[numbers.pop()! % choices.length]!;
  const sometimes = (fields: object) => pick(fields, {}, {});
  const exchange = (name: string, type: string, args = {}) => ({
    ...{ vhost, name, type, durable: true, auto_delete: false, internal: false },
    arguments: args as Record<string, unknown>,
  });
  const queue = (name: string, args = {}, durable = true) => ({
    ...{ vhost, name, durable, auto_delete: false },
    arguments: args as Record<string, unknown>,
  });
  const binding = (source: string, destination: string, key = '', args = {}, type = 'queue') => ({
    ...{ vhost, source, destination, destination_type: type, routing_key: key },
    arguments: args as Record<string, unknown>,
  });
  const boundTo = (destination: string, destinationType = 'queue') =>
    pick(
      binding(pick('orders', 'amq.topic'), destination, pick(...topicKeys), {}, destinationType),
      binding('orders', destination, pick(...topicKeys), sometimes({ note: 'ignored' }), destinationType),
      binding('yes', destination, pick(...directKeys), {}, destinationType),
      binding('caches', destination, pick('', 'ignored'), {}, destinationType),
      binding('reports', destination, pick('', 'ignored'), pick<object>(...headerMatches), destinationType),
    );
  const deadLetters = () =>
    pick<object>(
      {},
      { 'x-dead-letter-exchange': 'dlx' },
      { 'x-dead-letter-exchange': 'dlx', 'x-dead-letter-routing-key': pick('failed', '123') },
      { 'x-dead-letter-exchange': '', 'x-dead-letter-routing-key': 'parked' },
      { 'x-dead-letter-exchange': 'missing' },
    );
  const limits = () => ({
    ...deadLetters(),
    ...sometimes({ 'x-message-ttl': 86_400_000 }),
    ...sometimes({ 'x-max-length': 5000, ...sometimes({ 'x-overflow': 'reject-publish' }) }),
    ...sometimes({ 'x-single-active-consumer': true }),
    ...sometimes({ 'x-owner': 'team ${a}' }),
  });
  const anyArguments = () =>
    pick<object>(
      limits(),
      { ...limits(), 'x-queue-type': 'classic', 'x-max-priority': 5 },
      { ...limits(), 'x-queue-mode': 'lazy', 'x-expires': 86_400_000 },
      { ...limits(), 'x-queue-type': 'quorum', ...sometimes({ 'x-delivery-limit': 7 }) },
    );

  const names = [...new Set([1, 2, 3, 4, 5].map(() => pick(...awkwardNames))), 'work.1', 'work.2', 'orders'];
  const policy = (name: string, pattern: string, applyTo: string, priority: number, definition: object) => ({
    ...{ vhost, name, pattern, 'apply-to': applyTo, priority, definition },
  });
  return {
    vhosts: [{ name: vhost }],
    exchanges: [
      exchange('orders', 'topic', { 'alternate-exchange': 'unrouted' }),
      exchange('yes', 'direct'),
      { ...exchange('caches', 'fanout'), durable: pick(true, false) },
      exchange('reports', 'headers'),
      exchange('audit', 'fanout'),
      exchange('unrouted', 'fanout'),
      exchange('dlx', 'topic'),
      exchange('shards', 'x-consistent-hash'),
    ],
    queues: [
      ...names.map((name) => queue(name, anyArguments())),
      queue('trail', { 'x-queue-type': 'stream', 'x-max-age': '7D' }),
      queue('scratch/1', {}, false),
      ...['work.plain', 'work.urgent', 'parked', 'failed', 'lost'].map((name) => queue(name)),
    ],
    bindings: [
      ...[...names, ...names, 'work.plain', 'work.urgent'].map((name) => boundTo(name)),
      boundTo('audit', 'exchange'),
      binding('audit', 'amq.fanout', '', {}, 'exchange'),
      binding('amq.fanout', 'work.plain'),
      binding('audit', 'trail'),
      binding('unrouted', 'lost'),
      binding('dlx', 'failed', '#'),
      binding('dlx', 'parked', 'urgent'),
      binding('shards', 'work.1', '10'),
    ],
    policies: [
      policy('work', '^work\\.', 'queues', 1, { 'dead-letter-exchange': 'dlx', 'max-length': 9000 }),
      policy('urgent work', 'urgent$', 'queues', 200, {
        'dead-letter-exchange': 'dlx',
        'dead-letter-routing-key': 'urgent',
      }),
      policy('fallback', '^(yes|reports)$', 'exchanges', 0, { 'alternate-exchange': 'unrouted' }),
      policy('unused', '^nothing', 'all', -1, { 'message-ttl': 1000 }),
    ],
  };
}

export type Definitions = ReturnType<typeof generatedVhost>;

export const joined = (parts: Definitions[]) =>
  Object.fromEntries(
    Object.keys(parts[0]!).map((key) => [key, parts.flatMap((part) => part[key as keyof Definitions] as object[])]),
  ) as Definitions;
