import { check, document, synthesize } from '../support';
import { app, channel, infra, on, queue } from './support';

function rightsOf(input: ReturnType<typeof app>, application: object = {}, settings: object = {}) {
  const { resource, codes } = synthesize(input, {
    settings: { applications: { app: { rabbitmqUser: 'u', ...application } }, ...settings },
  });
  const topics = resource.rabbitmq_topic_permissions?.u.permissions;
  return { ...resource.rabbitmq_permissions.u.permissions, ...(topics && { topics }), resource, codes };
}

const nothing = '^$';
const noKey = '^(?!)$';

test('an application without a user gets no permissions', () => {
  expect(synthesize(app({ q: queue() })).resource.rabbitmq_permissions).toBeUndefined();
});

test('a sender may write its keys, and is restricted before it is let in', () => {
  const rights = rightsOf(
    app({ 'a.{id}': on('x.y', 'topic', { send: { amqp: { cc: ['c+'] } } }), k: on('d', 'direct', { send: true }) }),
    {},
    { namePrefix: 'dev-' },
  );
  expect(rights).toMatchObject({
    configure: nothing,
    write: '^(dev-d|dev-x\\.y)$',
    read: nothing,
    topics: [{ exchange: 'dev-x.y', write: '^(a\\.[^.]+|c\\+)$', read: noKey }],
  });
  expect(rights.resource.rabbitmq_permissions.u.depends_on).toEqual(['rabbitmq_topic_permissions.u']);
});

test('a receiver may read its queue, but not its exchange or its dead letters', () => {
  const rights = rightsOf(
    app({ k: on('x', 'topic', { receive: infra({ queue: { name: 'q|.*', deadLetter: true } }) }) }),
  );
  expect(rights).toMatchObject({ configure: nothing, write: nothing, read: '^q\\|\\.\\*$' });
  expect(rights.topics).toBeUndefined();
});

test('a client that declares may configure and bind its own', () => {
  const sketches = {
    'a.{id}': on('x', 'topic', { receive: infra({ queue: 'q' }) }),
    k: on('amq.direct', undefined, { send: true }),
  };
  expect(rightsOf(app(sketches), { rabbitmqDeclares: true })).toMatchObject({
    configure: '^(q|x)$',
    write: '^(amq\\.direct|q)$',
    read: '^(q|x)$',
    topics: [{ exchange: 'x', write: noKey, read: '^a\\.[^.#]*$' }],
  });
});

test('sending straight to a queue takes the default exchange, with a note', () => {
  expect(rightsOf(app({ q: queue({}, {}, { send: true }) }))).toMatchObject({
    write: '^amq\\.default$',
    read: nothing,
    codes: ['note amqp-default-exchange-access'],
  });
});

test('a named exclusive queue may be made under that name', () => {
  const sketch = channel({ queue: { name: 'replies.{id}', exclusive: true } }, { receive: true });
  expect(rightsOf(app({ a: sketch }))).toMatchObject({
    configure: '^replies\\..+$',
    read: '^replies\\..+$',
    write: nothing,
  });
});

test.each([
  ['{client}.replies', '^.+\\.replies$'],
  ['{name}', '^amq\\.gen-.*$'],
])('an exclusive queue called %s is %s', (name, configure) => {
  const sketch = channel({ queue: { name, exclusive: true } }, { receive: true });
  expect(rightsOf(app({ a: sketch })).configure).toBe(configure);
});

describe('replies', () => {
  const rpc = (action: string, reply: object, more: object = {}) =>
    app(
      { ask: on('rpc', 'direct'), ...more },
      { operations: { call: { action, channel: { $ref: '#/channels/ask' }, reply } } },
    );
  const address = { location: '$message.header#/replyTo' };
  const onChannel = { address, channel: { $ref: '#/channels/answers' } };
  const serverNamed = {
    configure: '^amq\\.gen-.*$',
    read: '^(amq\\.gen-.*|amq\\.rabbitmq\\.reply-to)$',
    write: '^rpc$',
  };

  test.each([
    ['no channel', { address }, {}],
    ['a channel without an address', onChannel, { answers: { address: null } }],
    ['a channel whose address is a parameter', onChannel, { answers: { address: '{replyTo}' } }],
  ])('with %s go to a server-named queue', (_title, reply, more) => {
    expect(rightsOf(rpc('send', reply, more))).toMatchObject(serverNamed);
    expect(rightsOf(rpc('receive', reply, more))).toMatchObject({
      configure: nothing,
      write: '^amq\\.default$',
      read: '^app\\.ask$',
    });
  });

  test('on a fixed channel need only that', () => {
    const input = (action: string) =>
      rpc(
        action,
        { channel: onChannel.channel },
        { answers: { address: 'answers', bindings: on('back', 'fanout').bindings } },
      );
    expect(rightsOf(input('send'))).toMatchObject({ configure: nothing, write: '^rpc$', read: '^app\\.answers$' });
    expect(rightsOf(input('receive'))).toMatchObject({ configure: nothing, write: '^back$', read: '^app\\.ask$' });
  });
});

test('a user has one set of permissions in each virtual host, whoever shares it', () => {
  const { resource } = synthesize(
    { 'a.yaml': document('A', { a: queue(), c: queue({}, { vhost: 'v' }) }), 'b.yaml': document('B', { b: queue() }) },
    { settings: { applications: { a: { rabbitmqUser: 'u' }, b: { rabbitmqUser: 'u' } } } },
  );
  expect(resource.rabbitmq_permissions).toMatchObject({
    u: { permissions: { read: '^(a|b)$' } },
    v__u: { permissions: { read: '^c$' } },
  });
});

test.each([
  ['declaring without a user', { applications: { app: { rabbitmqDeclares: true } } }, 'warning ignored-setting'],
  ['a user with @', { applications: { app: { rabbitmqUser: 'a@b' } } }, 'error invalid-value'],
  [
    "Terraform's own user",
    { applications: { app: { rabbitmqUser: 'u' } }, rabbitmq: { username: 'u' } },
    'error invalid-config',
  ],
])('%s is reported', (_title, settings, code) => {
  expect(check(app({ q: queue() }), { settings }).codes).toEqual([code]);
});

test('an expression that the broker could not compile is refused', () => {
  const sketches = Object.fromEntries(
    Array.from({ length: 160 }, (_, index) => [String(index).padStart(200, 'q'), queue()]),
  );
  expect(check(app(sketches), { settings: { applications: { app: { rabbitmqUser: 'u' } } } }).codes).toEqual([
    'error amqp-permission-size',
  ]);
});
