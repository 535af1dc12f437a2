import { Parser } from '@asyncapi/parser';
import { stableJson } from '../../src/support/json';
import { preview } from '../../src/terraform/preview';
import { check, synthesize, textOf } from '../support';
import { binding, exchange, importing, queue } from './importing';
import { generatedVhost, joined } from './rabbitmq-systems';

const from = (definitions: object | string | Buffer, request = {}) =>
  importing({ 'definitions.json': definitions }, request);

/** The arguments of the resources of one type, and whether each is adopted. */
function planned(folder: string, type: string): any[] {
  const { compilation, codes } = check(folder);
  expect(codes.filter((code) => code.startsWith('error'))).toEqual([]);
  const { topology, stacks } = compilation.environments[0]!;
  const named = (value: unknown) => {
    const address = /^\$\{(rabbitmq_\w+\.[\w-]+)\.name\}$/.exec(String(value))?.[1];
    return address ? topology.resources.get(address)!.spec.args.name : value;
  };
  return stacks
    .flatMap(({ resources }) => resources.filter(({ resource }) => resource.spec.type === type))
    .map(({ resource, importId }) => ({
      ...Object.fromEntries(Object.entries(preview(resource.spec.args)).map(([key, value]) => [key, named(value)])),
      importId: importId && textOf(importId),
    }));
}

const asSet = (all: unknown[]) => [...new Set(all.map((each) => stableJson(each)))].sort();

test.each([1, 3, 4, 7])('system %d compiles to just what the broker has, all adopted', async (seed) => {
  const system = joined([generatedVhost('/', seed), generatedVhost('a b', seed + 100)]);
  const { out } = await from(system);
  const queues = planned(out, 'rabbitmq_queue').map(({ importId, settings: [{ arguments_json: json, ...rest }] }) => [
    importId,
    json ? { ...rest, arguments: JSON.parse(json) } : rest,
  ]);
  expect(asSet(queues)).toEqual(
    asSet(
      system.queues.map(({ name, vhost, ...rest }) => [
        `${name}@${vhost}`,
        { ...rest, arguments: { 'x-queue-type': 'classic', ...rest.arguments } },
      ]),
    ),
  );
  const bindings = planned(out, 'rabbitmq_binding').map(({ arguments_json = '{}', routing_key = '', ...rest }) => ({
    ...rest,
    routing_key,
    arguments: JSON.parse(arguments_json),
  }));
  expect(asSet(bindings)).toEqual(asSet(system.bindings));
  for (const [type, list] of Object.entries({ rabbitmq_exchange: system.exchanges, rabbitmq_policy: system.policies }))
    expect(asSet(planned(out, type).map(({ importId }) => importId))).toEqual(
      asSet(list.map(({ name, vhost }) => `${name}@${vhost}`)),
    );
  expect(planned(out, 'rabbitmq_vhost')).toEqual([{ name: 'a b', importId: 'a b' }]);
});

test('the document is valid AsyncAPI in block style, with no operation, whatever the order of the source', async () => {
  const system = generatedVhost('shop', 1);
  const { texts, files } = await from(system);
  const { diagnostics } = await new Parser().parse(texts['rabbitmq.asyncapi.yaml']!);
  expect(diagnostics.filter(({ severity }) => severity === 0)).toEqual([]);
  expect(texts['rabbitmq.asyncapi.yaml']).not.toMatch(/^\s*(- |[\w-]+: )[[{]/m);
  expect(Object.keys(files['rabbitmq.asyncapi.yaml'])).toEqual(['asyncapi', 'info', 'x-infra', 'channels']);
  const reversed = Object.fromEntries(Object.entries(system).map(([key, list]) => [key, [...list].reverse()]));
  expect((await from(reversed)).texts).toEqual(texts);
});

test('a name comes back as it is, or is listed', async () => {
  const kept = [
    '__proto__',
    'constructor',
    '$ref',
    '<<',
    ' a ',
    '0x1F',
    '1_000',
    'null',
    '2024-01-01',
    '*',
    '日本',
    'a/b',
  ];
  const more = ['a\\b', '"', '}{', '%{x', 'a\u00a0b', '\u2028', '🐇', 'x'.repeat(255), 'A', 'a'];
  const listed = ['{x}', '${x}', 'a@b', '..', 'a\nb', 'amq.gen-1', 'x'.repeat(256)];
  const { out, left } = await from({ queues: [...kept, ...more, ...listed].map((name) => queue(name)) });
  expect(asSet(planned(out, 'rabbitmq_queue').map(({ name, importId }) => [name, importId !== undefined]))).toEqual(
    asSet([...kept, ...more].map((name) => [name, true])),
  );
  expect(left).toHaveLength(listed.length);
});

test('no secret is copied or printed', async () => {
  const uri = 'amqp://user:SECRET@upstream';
  const result = await from({
    users: [{ name: 'admin', password: 'SECRET', password_hash: 'SECRET' }],
    parameters: [{ vhost: '/', component: 'shovel', name: 'mover', value: { 'src-uri': uri } }],
    policies: [{ vhost: '/', name: 'linked', pattern: '', definition: { upstream: uri } }],
    exchanges: [exchange('reports', 'headers')],
    queues: [
      queue('jobs', { arguments: { 'x-api-key': 'SECRET', 'x-hook': 'https://h/?token=SECRET', 'x-team': 'a' } }),
    ],
    bindings: [binding('reports', 'jobs', '', { arguments: { nested: { password: 'SECRET' } } })],
  });
  expect(JSON.stringify([result.texts, result.unexpressed, result.diagnostics])).not.toContain('SECRET');
  expect(result.left).toEqual([
    'policy "linked"',
    'queue "jobs"',
    'queue "jobs"',
    'binding from "reports" to queue "jobs"',
    '1 user',
    'shovel "mover"',
  ]);
  expect((await from('{"users": [{"password": SECRET}]\n}')).diagnostics).toMatchObject([
    { message: 'The file is not valid JSON, at line 1.' },
  ]);
});

test('what cannot be expressed is listed, and the rest imported', async () => {
  const { ids, left, files } = await from({
    vhosts: [{ name: '/' }, { name: 'unused' }],
    exchanges: [exchange(''), exchange('amq.topic'), exchange('inner', 'topic', { internal: true })],
    queues: [
      queue('a/b'),
      queue('mine', { exclusive: true }),
      queue('federation: x', { arguments: { 'x-internal-purpose': 'federation' } }),
      queue('impossible', { durable: false, arguments: { 'x-queue-type': 'quorum' } }),
      queue('twice'),
      queue('twice', { durable: false }),
    ],
    bindings: [binding('', 'twice', 'twice'), binding('inner', 'a/b', '#'), binding('inner', 'absent', '#')],
    policies: [{ vhost: '/', name: 'typed', pattern: '.', definition: { 'dead-letter-routing-key': '7' } }],
  });
  expect(ids).toEqual(['amqp-exchange:inner', 'amqp-queue:a/b', 'amqp-queue:twice']);
  expect(left).toEqual([
    'queue "impossible"',
    'policy "typed"',
    'exchange "inner"',
    'binding from "inner" to queue "a/b"',
    'queue "federation: x"',
    'queue "mine"',
    'queue "twice"',
    'binding from "inner" to queue "absent"',
    'virtual host "unused"',
  ]);
  expect(files['asyncapi-tf.yaml'].rabbitmq.policies).toMatchObject([{ name: 'typed', owned: false }]);
});

describe('a file as people write it', () => {
  const exported = {
    exchanges: [exchange('orders')],
    queues: [
      queue('café', { auto_delete: false, arguments: { 'x-message-ttl': 500, 'x-single-active-consumer': true } }),
    ],
    bindings: [binding('orders', 'café', '42')],
    policies: [{ vhost: '/', name: 'p', pattern: '//', 'apply-to': 'all', priority: 2, definition: { expires: 9 } }],
  };
  const typed = `// By hand.
    { "vhosts": [{ "name": "/" }],
      "exchanges": [{ "name": "orders", "type": "Topic", "arguments": [] },],
      "queues": [{ "name": "café", "durable": "true", "autoDelete": null, /* short */
        "arguments": { "x-message-ttl": "500", "x-single-active-consumer": "true", "x-expires": null } }],
      "bindings": [{ "source": "orders", "destination": "café", "routing_key": 42 }],
      "policies": [{ "name": "p", "pattern": "//", "priority": "2", "definition": { "expires": "9" } }], }`;

  test.each([
    ['UTF-8', Buffer.from(typed)],
    ['UTF-8 with a byte-order mark', Buffer.from(`\ufeff${typed}`)],
    ['UTF-16', Buffer.from(`\ufeff${typed.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ])('in %s gives the same as the export', async (_name, bytes) => {
    const { texts, codes } = await from(bytes);
    expect([texts, codes]).toEqual([(await from(exported)).texts, []]);
  });

  test.each([
    [{ queues: [{ vhost: '/' }] }, 'Entry 1 of "queues" needs text as its "name".'],
    [{ queues: ['a'] }, 'Entry 1 of "queues" is not an object.'],
    [{ queues: [], bindings: {} }, '"bindings" is not a list.'],
    [{ queues: [queue('a', { durable: 'maybe' })] }, 'Entry 1 of "queues", "a", needs true or false as its "durable".'],
    [{ exchanges: [queue('a')] }, 'Entry 1 of "exchanges", "a", needs text as its "type".'],
    [
      { queues: [queue('a', { arguments: { 'x-message-ttl': '1,000' } })] },
      'Entry 1 of "queues", "a", needs a whole number as its "x-message-ttl".',
    ],
    ['{\n"queues": [\n{"name": "a"}\n{"name": "b"}]}', 'The file is not valid JSON, at line 4.'],
    [' ', 'The file is empty.'],
  ])('is refused if it is %j', async (definitions, message) => {
    expect(await from(definitions)).toMatchObject({ diagnostics: [{ code: 'unusable-source', message }], texts: {} });
  });

  test('has queues of the default type of their virtual host, which is told', async () => {
    const file = { vhosts: [{ name: '/', metadata: { default_queue_type: 'quorum' } }], queues: [queue('a')] };
    const typeIn = async (definitions: object) => {
      const { files, left } = await from(definitions);
      return [files['rabbitmq.asyncapi.yaml'].channels.a.bindings.amqp.queue['x-infra'].type, left];
    };
    expect(await typeIn(file)).toEqual(['quorum', ['queue "a"']]);
    expect(await typeIn({ ...file, rabbit_version: '4.0.5' })).toEqual(['classic', ['queue "a"']]);
  });
});

test('the export of one virtual host is placed by --vhost or by its own word, and else with a warning', async () => {
  const file = { rabbit_version: '3.10.8', queues: [{ name: 'jobs' }] };
  expect(await from(file)).toMatchObject({ ids: ['amqp-queue:jobs'], codes: ['warning assumed-vhost'] });
  const placed = { ids: ['amqp-queue@shop:jobs'], codes: [] };
  expect(await from(file, { vhost: 'shop' })).toMatchObject(placed);
  expect(await from({ ...file, original_vhost_name: 'shop' })).toMatchObject(placed);
  expect(await from({ queues: [queue('a'), queue('jobs', { vhost: 'shop' })] }, { vhost: 'shop' })).toMatchObject(
    placed,
  );
});

test('a selection adopts no virtual host or policy that also holds for others, and binds as before', async () => {
  const inShop = { vhost: 'shop' };
  const policy = (name: string, pattern: string) => ({ ...inShop, name, pattern, definition: { 'max-length': 5 } });
  const { out, files, left } = await from(
    {
      exchanges: [exchange('events', 'fanout', inShop)],
      queues: [queue('billing.jobs', inShop), queue('mail.jobs', inShop)],
      bindings: [binding('events', 'billing.jobs', '', inShop)],
      policies: [policy('ours', '^billing'), policy('both', 'jobs$'), policy('theirs', '^mail')],
    },
    { only: ['billing.*'] },
  );
  expect(files['asyncapi-tf.yaml']).toMatchObject({
    rabbitmq: { vhosts: { shop: 'shop' }, policies: [{ name: 'both', owned: false }, { name: 'ours' }] },
    adopt: ['policies/shop/ours', 'amqp-queue@shop:billing.jobs'],
  });
  expect(left).toEqual(['policy "both" in "shop"']);
  expect(Object.keys(synthesize(out).resource).sort()).toEqual(
    ['rabbitmq_binding', 'rabbitmq_policy', 'rabbitmq_queue', 'terraform_data'].sort(),
  );
  expect(planned(out, 'rabbitmq_binding')).toEqual([
    { ...inShop, source: 'events', destination: 'billing.jobs', destination_type: 'queue' },
  ]);
});

test('a Terraform state gives the same document, and blocks that let go of just what is adopted', async () => {
  const resources = Object.entries({
    'rabbitmq_exchange.orders': { name: 'orders', settings: [{ type: 'topic', durable: true, arguments: null }] },
    'rabbitmq_queue.jobs': { name: 'jobs', settings: [{ durable: true, arguments_json: '{"x-max-length":5}' }] },
    'rabbitmq_binding.jobs': { ...binding('orders', 'jobs', 'a.*'), arguments: {}, arguments_json: '' },
    'rabbitmq_policy.all': { name: 'all', policy: [{ pattern: '.', apply_to: 'all', definition: { expires: '9' } }] },
    'rabbitmq_user.app': { name: 'app', password: 'SECRET' },
  }).map(([address, values]) => ({
    address,
    mode: 'managed',
    type: address.split('.')[0],
    values: { vhost: '/', ...values },
  }));
  const state = await from({ format_version: '1.0', values: { root_module: { resources } } });
  const exported = await from({
    exchanges: [exchange('orders')],
    queues: [queue('jobs', { arguments: { 'x-max-length': 5 } })],
    bindings: [binding('orders', 'jobs', 'a.*')],
    policies: [{ vhost: '/', name: 'all', pattern: '.', definition: { expires: 9 } }],
  });
  expect([state.texts, state.left]).toEqual([exported.texts, ['rabbitmq_user.app']]);
  expect(state.removed![0]!.terraform.match(/(?<=from = ).*/g)).toEqual(
    resources
      .slice(0, 4)
      .map(({ address }) => address)
      .sort(),
  );
});
