import { bindingsOf, namesOf } from '../rabbitmq/support';
import { check, document, document2, synthesize } from '../support';
import { linesIn, merged } from '../support/hints';

const amqp = (binding: object, rest: object = {}) => ({ bindings: { amqp: binding }, ...rest });
const exchange = (name: string, type?: string, rest: object = {}) =>
  amqp({ is: 'routingKey', exchange: { name, type } }, rest);
const queue = (name: string, rest: object = {}) => amqp({ is: 'queue', queue: { name } }, rest);
const info = (extensions: object) => ({ info: { title: 'Depot', version: '1.0.0', ...extensions } });
const switched = (generators: object) => ({ settings: { applications: { depot: { generators } } } });
const names = (resource: any, type: string) =>
  Object.values<any>(resource[type] ?? {})
    .map(({ name }) => name)
    .sort();

const withOverlay = (generated: object, overlay: object) => ({
  'asyncapi.yaml': generated,
  'overlay.yaml': overlay,
  'asyncapi-tf.yaml': { documents: ['asyncapi.yaml'], overlays: { 'asyncapi.yaml': 'overlay.yaml' } },
});

/** Puts the lines of each hint of that code into an overlay, with the blanks filled in. */
function settled(generated: any, code: string, blanks: Record<string, string> = {}) {
  const hints = check(generated).diagnostics.flatMap((each) => (each.code === code ? each.hint : []));
  expect(hints).not.toEqual([]);
  const filled = hints.map((hint) => linesIn(hint.replace(/\b[A-Z]{3,}\b/g, (blank) => blanks[blank] ?? blank)));
  const result = synthesize(withOverlay(generated, filled.reduce(merged)));
  expect(result.diagnostics.filter((each) => each.code === code)).toEqual([]);
  return result;
}

describe('Springwolf', () => {
  const springwolf = (sketches: any) => document('Depot', sketches, info({ 'x-generator': 'springwolf' }));
  const listener = (address: string, type: string) =>
    springwolf({ [address]: exchange('yard', type, { receive: true }), labels: queue('labels') });

  test('a listener on an exchange gets no invented queue, and a warning that names the likely one', () => {
    const { resource, diagnostics } = synthesize(listener('yard_crate.packed', 'topic'), {
      warnings: ['amqp-unnamed-queue'],
    });
    expect([namesOf(resource, 'queue'), bindingsOf(resource)]).toEqual([['labels'], []]);
    expect(diagnostics.map(({ code }) => code)).toEqual(['generator-recognised', 'amqp-unnamed-queue']);
    expect(diagnostics[1]!.message).toContain('No operation is on "labels".');
  });

  test.each([
    ['yard_crate.packed', 'topic', 'yard > labels: crate.packed'],
    ['yard_a_b', 'direct', 'yard > labels: a_b'],
    ['yard', 'topic', 'yard > labels: #'],
    ['yard', 'direct', 'yard > labels'],
    ['yard_ignored', 'fanout', 'yard > labels'],
  ])('%s on a %s exchange is bound once the hint is followed', (address, type, binding) => {
    const { resource } = settled(listener(address, type), 'amqp-unnamed-queue', { QUEUE: 'labels' });
    expect(bindingsOf(resource)).toEqual([binding]);
  });

  test("an overlay's routing keys win", () => {
    const overlay = { channels: { yard_a: amqp({ queue: { name: 'labels' }, 'x-infra': { routingKeys: ['b'] } }) } };
    expect(bindingsOf(synthesize(withOverlay(listener('yard_a', 'topic'), overlay)).resource)).toEqual([
      'yard > labels: b',
    ]);
  });

  test('a Binding bean has its key as the address, and is asked for its queue', () => {
    const bean = { yard_yard_a: exchange('yard', undefined, { address: 'yard_a' }) };
    const { resource } = settled(springwolf({ ...bean, labels: queue('labels') }), 'generator-gap', {
      QUEUE: 'labels',
    });
    expect(bindingsOf(resource)).toEqual(['yard > labels: yard_a']);
    const joined = synthesize(springwolf({ ...bean, labels: exchange('yard', 'topic', { receive: true }) }));
    expect(bindingsOf(joined.resource)).toEqual(['yard > labels: yard_a']);
  });

  test('a publisher that names only the exchange may use any key', () => {
    const generated = springwolf({ yard: { send: { amqp: { cc: [] } } }, yard_a: exchange('yard', 'topic') });
    const { resource } = synthesize(generated, { settings: { applications: { depot: { rabbitmqUser: 'depot' } } } });
    expect('any.key').toMatch(
      new RegExp(resource.rabbitmq_topic_permissions.depot.permissions[0].write.replace('(?s)', '')),
    );
  });

  const sqs = (name: string) => {
    const settings = { name, fifoQueue: true, visibilityTimeout: 30 };
    return springwolf({ crates: { bindings: { sqs: { queue: settings } }, receive: { sqs: { queues: [settings] } } } });
  };

  test.each(['crates', 'crates.fifo'])('the name %s decides whether an SQS queue is FIFO', (name) => {
    expect(names(synthesize(sqs(name)).resource, 'aws_sqs_queue')).toEqual([name]);
  });

  test("an overlay changes an SQS queue without conflicting with the operation's copy", () => {
    const overlay = {
      channels: { crates: { bindings: { sqs: { queue: { fifoQueue: true, visibilityTimeout: 90 } } } } },
    };
    const { resource } = synthesize(withOverlay(sqs('crates'), overlay));
    expect(Object.values(resource.aws_sqs_queue)).toMatchObject([
      { name: 'crates.fifo', visibility_timeout_seconds: 90 },
    ]);
  });

  test('a borrowed channel is read as its lender reads it', () => {
    const borrower = {
      ...document('Crane', { crates: { send: true } }),
      channels: { crates: { $ref: 'depot.yaml#/channels/crates' } },
    };
    const { resource, codes } = synthesize({ 'depot.yaml': sqs('crates'), 'crane.yaml': borrower });
    expect([names(resource, 'aws_sqs_queue'), codes]).toEqual([['crates'], ['note generator-recognised']]);
  });

  test('the configuration switches it off, and forces it', () => {
    expect(names(synthesize(sqs('crates'), switched({ springwolf: false })).resource, 'aws_sqs_queue')).toEqual([
      'crates.fifo',
    ]);
    const forced = synthesize({ ...sqs('crates'), ...info({}) }, switched({ springwolf: true }));
    expect([names(forced.resource, 'aws_sqs_queue'), forced.codes]).toEqual([['crates'], []]);
  });

  test("a sender's empty SNS consumer is no fault", () => {
    const send = { sns: { consumers: [{ protocol: 'sqs', endpoint: {}, rawMessageDelivery: true }] } };
    expect(names(synthesize(springwolf({ crates: { send } })).resource, 'aws_sns_topic')).toEqual(['crates']);
  });

  test('a Kafka topicPattern is asked for its topic', () => {
    const generated = springwolf({ 'crates.*': { bindings: { kafka: { partitions: 1 } }, receive: true } });
    expect(names(settled(generated, 'generator-gap', { TOPIC: 'crates.north' }).resource, 'kafka_topic')).toEqual([
      'crates.north',
    ]);
  });
});

describe('FastStream', () => {
  function version3(subscribers: Record<string, [queue: string, key?: string]>) {
    const entries = Object.entries(subscribers);
    return {
      asyncapi: '3.0.0',
      ...info({}),
      channels: Object.fromEntries(entries.map(([key, [name]]) => [key, queue(name, { address: key })])),
      operations: Object.fromEntries(
        entries.map(([key, [, cc]]) => [
          `${key}Subscribe`,
          amqp({ cc: cc && [cc] }, { action: 'receive', channel: { $ref: `#/channels/${key}` } }),
        ]),
      ),
      components: { messages: Object.fromEntries(entries.map(([key]) => [`${key}:SubscribeMessage`, {}])) },
    };
  }

  test('3.0 has the exchange in the key, where both names may hold colons', () => {
    const { resource } = synthesize(
      version3({
        'labels:yard:OnPacked': ['labels', 'crate.{region}.packed'],
        'a:b:c:d:Handle': ['a:b', 'key'],
        'jobs:_:Work': ['jobs', 'jobs'],
      }),
    );
    expect(bindingsOf(resource)).toEqual(['c:d > a:b: key', 'yard > labels: crate.*.packed']);
    expect(namesOf(resource, 'queue')).toEqual(['a:b', 'jobs', 'labels']);
  });

  test('3.0 does not tell a fanout from a headers exchange', () => {
    const { resource } = settled(version3({ 'cache:caches:Refresh': ['cache'] }), 'generator-gap');
    expect([namesOf(resource, 'exchange'), bindingsOf(resource)]).toEqual([['caches'], ['caches > cache']]);
  });

  test.each([
    ['/yard', {}, 'yard'],
    ['/', {}, '/'],
    ['//', {}, '/'],
    ['/yard', { '/yard': 'depot' }, 'depot'],
  ])('the path %s with the mapping %j is the virtual host %s', (vhost, vhosts, expected) => {
    const generated = merged(version3({ 'jobs:_:Work': ['jobs', 'jobs'] }), {
      channels: { 'jobs:_:Work': amqp({ queue: { vhost } }) },
    });
    const { resource } = synthesize(generated, { settings: { rabbitmq: { vhosts } } });
    const [{ vhost: used }] = Object.values<any>(resource.rabbitmq_queue);
    expect(names(resource, 'rabbitmq_vhost')[0] ?? used).toBe(expected);
  });

  test('a title hides the exchange', () => {
    const { resource } = settled(version3({ Labels: ['labels', 'packed'] }), 'generator-gap', { EXCHANGE: 'yard' });
    expect(bindingsOf(resource)).toEqual(['yard > labels: packed']);
  });

  test.each(['publish', 'subscribe'])('2.6 has the queue in the key of a subscriber that is written as %s', (verb) => {
    const key = 'printer:reports:Print';
    const channel = exchange('reports', 'headers', {
      [verb]: { message: { $ref: `#/components/messages/${key}:Message` } },
    });
    const generated = {
      asyncapi: '2.6.0',
      ...info({}),
      channels: { [key]: channel },
      components: { messages: { [`${key}:Message`]: {} } },
    };
    const { resource } = settled(generated, 'generator-gap', { NAME: 'format', VALUE: 'pdf' });
    expect(bindingsOf(resource)).toEqual(['reports > printer: {"format":"pdf","x-match":"all"}']);
  });

  test("the first part of a publisher's key is no queue, whichever way it is read", () => {
    const generated = document2('Depot', { 'packed:yard:Publisher': exchange('yard', 'topic', { receive: true }) });
    expect(check(generated).codes.filter((code) => code.startsWith('warning'))).toEqual([]);
  });

  test("a publisher may use its routing key, and not its channel's key", () => {
    const generated = document2('Depot', {
      'packed:yard:Publisher': exchange('yard', 'topic', { send: { amqp: { cc: 'packed' } } }),
    });
    const { resource } = synthesize(generated, { settings: { applications: { depot: { rabbitmqUser: 'depot' } } } });
    const allowed = new RegExp(resource.rabbitmq_topic_permissions.depot.permissions[0].write);
    expect(['packed', 'packed:yard:Publisher'].map((key) => allowed.test(key))).toEqual([true, false]);
  });
});

test("Confluent's placeholder for a key is not registered, but a real key is", () => {
  const subjects = (key: object) => {
    const message = {
      schemaFormat: 'application/vnd.apache.avro;version=1.9.0',
      bindings: { kafka: { key } },
      payload: { type: 'record', name: 'Crate', fields: [] },
    };
    const crates = {
      'x-messageCompatibility': 'BACKWARD',
      bindings: { kafka: { 'x-configs': {} } },
      subscribe: { message },
    };
    const kafka = {
      confluent: { clusterId: 'lkc-1', restEndpoint: 'https://kafka.example.com:443' },
      schemaRegistry: { id: 'lsrc-1', url: 'https://registry.example.com' },
    };
    const { resource } = synthesize({ asyncapi: '2.4.0', ...info({}), channels: { crates } }, { settings: { kafka } });
    return Object.values<any>(resource.confluent_schema)
      .map(({ subject_name }) => subject_name)
      .sort();
  };
  expect(subjects({ type: 'string' })).toEqual(['crates-value']);
  expect(subjects({ type: 'long' })).toEqual(['crates-key', 'crates-value']);
});

const actionsOf = (input: any, options = {}) =>
  check(input, options).compilation.environments[0]!.applications[0]!.channels.flatMap(({ address, operations }) =>
    operations.map(({ action }) => `${action} ${address}`),
  );

test('SpecMesh sends what it publishes, under its id', () => {
  const kafka = { bindings: { kafka: {} } };
  const channels = { '_public/crates': { ...kafka, publish: {} }, '/port/_public/ships': { ...kafka, subscribe: {} } };
  const written = { asyncapi: '2.4.0', id: 'urn:acme:depot', ...info({}), channels };
  expect(actionsOf(written)).toEqual(['send acme.depot._public.crates', 'receive port._public.ships']);
  const { resource } = synthesize(written, { warnings: ['direction-reversed'] });
  expect(names(resource, 'kafka_topic')).toEqual(['acme.depot._public.crates']);
});

test('x-view: provider flips a 2.x document, unless flipDirection says otherwise', () => {
  const written = (view: string, root = {}) =>
    document2('Depot', { crates: { receive: true } }, { ...info({ 'x-view': view }), ...root });
  expect(actionsOf(written('provider'))).toEqual(['send crates']);
  expect(actionsOf(written('client'))).toEqual(['receive crates']);
  expect(actionsOf(written('provider', { 'x-infra': { flipDirection: false } }))).toEqual(['receive crates']);
});

describe('a flip that nobody asked for', () => {
  const written = (channel: object = {}) => ({
    asyncapi: '2.6.0',
    ...info({ 'x-view': 'provider' }),
    channels: { crates: { bindings: { kafka: {} }, subscribe: {}, ...channel } },
  });
  const warnings = (...args: Parameters<typeof check>) =>
    check(...args).diagnostics.flatMap(({ severity, message }) => (severity === 'warning' ? message : []));

  test('warns of the topic that the document would otherwise create', () => {
    expect(warnings(written())).toEqual([expect.stringContaining('"depot" does not create kafka_topic.crates.')]);
  });

  test('is settled by keeping the topic, or by confirming the direction', () => {
    expect(names(synthesize(written({ 'x-infra': { owned: true } })).resource, 'kafka_topic')).toEqual(['crates']);
    expect(warnings(written(), { settings: { applications: { depot: { flipDirection: true } } } })).toEqual([]);
  });

  test('needs no warning if another application creates the topic in the same stack', () => {
    const sender = document('Crane', { crates: { bindings: { kafka: {} }, send: true } });
    expect(warnings({ 'depot.yaml': written(), 'crane.yaml': sender })).toEqual([]);
  });
});

describe("the bundler's x-origin", () => {
  const written = (origin: object) => {
    const consumers = [{ protocol: 'sqs', endpoint: { name: 'crane' }, filterPolicy: { size: ['big'], ...origin } }];
    const receive = { sqs: { queues: [{ name: 'crane', tags: { team: 'yard', ...origin } }] }, sns: { consumers } };
    return document('Depot', {
      crates: { bindings: { sns: { name: 'crates' } }, send: true, receive },
      ships: { bindings: { googlepubsub: { labels: { team: 'yard', ...origin } } }, send: true },
    });
  };

  test('is in no filter, tag or label', () => {
    expect(synthesize(written({ 'x-origin': './parts.yaml#/big' })).stacks).toEqual(synthesize(written({})).stacks);
  });

  test('is kept where it is no $ref', () => {
    const { resource } = synthesize(written({ 'x-origin': 'web' }));
    expect(resource.aws_sqs_queue.crane.tags).toMatchObject({ 'x-origin': 'web' });
  });
});

test('${name} gives what {name} gives', () => {
  const stacksWith = (env: string) => {
    const receive = { kafka: { 'x-principal': 'depot', groupId: { const: `${env}-depot` } } };
    const written = document('Depot', {
      packed: amqp(
        { exchange: { name: 'yard', type: 'topic' }, queue: { name: `${env}.labels` } },
        { address: `${env}.packed` },
      ),
      crates: { address: `yard.${env}.crates`, bindings: { kafka: { partitions: 1 } }, receive },
    });
    const servers = { broker: { host: 'broker.example.com', pathname: `/${env}`, protocol: 'amqp' } };
    return synthesize({ ...written, servers }, { settings: { variables: { env: 'prod' } } }).stacks;
  };
  expect(stacksWith('${env}')).toEqual(stacksWith('{env}'));
});

describe('a placeholder with a default', () => {
  const queuesOf = (name: string, variables = {}) => {
    const { resource, codes } = synthesize(document('Depot', { jobs: queue(name) }), { settings: { variables } });
    return [namesOf(resource, 'queue'), codes.includes('note generator-gap')];
  };

  test.each(['${app.queue:jobs}', '${QUEUE:-jobs}', '${a:${b:jobs}}'])('%s takes its default, and says so', (name) => {
    expect(queuesOf(name)).toEqual([['jobs'], true]);
  });

  test('takes a variable first', () => {
    expect(queuesOf('${app.queue:jobs}', { 'app.queue': 'work' })).toEqual([['work'], false]);
  });

  test.each(['${AWS::Region}', '${self:service}', '${env:QUEUE}'])('%s has no default', (name) => {
    expect(check(document('Depot', { jobs: queue(name) })).codes).not.toContain('note generator-gap');
  });

  test("fills a server's URL", () => {
    const servers = { broker: { host: '${HOST:localhost}:5672', pathname: '/${VHOST:yard}', protocol: 'amqp' } };
    const { resource } = synthesize(document('Depot', { jobs: queue('jobs') }, { servers }));
    expect(Object.values(resource.rabbitmq_vhost)).toMatchObject([{ name: 'yard' }]);
  });
});

describe('any generated document', () => {
  const generated = (sketches: any) => document('Depot', sketches, info({ 'x-generator': 'ours' }));

  test('gets a Pub/Sub subscription to pull from once it is named, and one that pushes at once', () => {
    const reading = (receive: unknown) => generated({ crates: { bindings: { googlepubsub: {} }, receive } });
    const subscriptions = ({ resource }: any) => names(resource, 'google_pubsub_subscription');
    expect(subscriptions(synthesize(reading(true), { warnings: ['generator-gap'] }))).toEqual([]);
    expect(subscriptions(settled(reading(true), 'generator-gap', { SUBSCRIPTION: 'labels' }))).toEqual(['labels']);
    const push = { googlepubsub: { 'x-infra': { push: { endpoint: 'https://depot.example.com/push' } } } };
    expect(subscriptions(synthesize(reading(push), { warnings: 'any' }))).toEqual(['depot-crates']);
  });

  test('is told to change in its code what the application declares itself', () => {
    const { diagnostics } = check(generated({ jobs: amqp({ queue: { name: 'jobs', durable: false } }) }));
    const { hint } = diagnostics.find(({ code }) => code === 'amqp-transient')!;
    expect([hint.includes("application's code"), hint.includes('overlay')]).toEqual([true, false]);
  });

  test('gets no invented Solace queue', () => {
    const receive = { solace: { destinations: [{ destinationType: 'queue' }] } };
    const { resource } = synthesize(generated({ crates: { receive } }), { warnings: ['generator-gap'] });
    expect(resource?.solacebroker_msg_vpn_queue).toBeUndefined();
  });

  test('gets no invented queue, whether it or the configuration says so', () => {
    const sketches = { packed: exchange('yard', 'topic', { receive: true }) };
    expect(check(document('Depot', sketches, info({ 'x-generator': 'ours' }))).codes).toContain(
      'warning amqp-unnamed-queue',
    );
    expect(check(document('Depot', sketches), switched({ other: true })).codes).toEqual(['warning amqp-unnamed-queue']);
  });

  test.each([
    [{ bindings: { sqs: {} }, receive: true }, 'not-owned', 'x-infra: { owned: true }'],
    [{ bindings: { kafka: { partition: 3 } } }, 'unknown-key', 'partition: null'],
  ])("has every platform's hints placed in its overlay: %#", (channel: any, code, lines) => {
    const generated = document('Depot', { 'jobs:1': channel }, info({ 'x-generator': 'ours' }));
    const codesOf = ({ diagnostics }: ReturnType<typeof check>) => diagnostics.map((each) => each.code);
    const { hint } = check(generated).diagnostics.find((each) => each.code === code)!;
    expect(codesOf(synthesize(withOverlay(generated, linesIn(hint.replace('...', lines)))))).not.toContain(code);
  });
});
