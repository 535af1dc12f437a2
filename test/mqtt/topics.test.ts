import fc from 'fast-check';
import { TopicFilter, anyLevels, oneLevel, type Level } from '../../src/flow/topic-filter';
import { TopicIndex } from '../../src/flow/topic-index';
import { filterOfPattern } from '../../src/platforms/mqtt/read/response-topics';
import { check, document, edgesOf, synthesize } from '../support/without-assumptions';
import { aclOf, onIot, onMosquitto, withMessage } from './support';

const seeded = { seed: 8, numRuns: 300 };
const channels = { a: { send: true } } as const;
const withServer = (server: object, own: object = channels) =>
  document('Meter', own as any, { servers: { broker: server } });
const typesOf = (...args: Parameters<typeof synthesize>) => Object.keys(synthesize(...args).resource);

describe('the broker', () => {
  test.each([
    ['abc-ats.iot.us-east-2.amazonaws.com:8883', 'secure-mqtt', 'aws_iot_policy'],
    ['abc.ats.iot.cn-north-1.amazonaws.com.cn', 'mqtts', 'aws_iot_policy'],
    ['mqtt://Mosquitto:1883/path', 'mqtt5', 'local_file'],
  ])('follows from the host %s', (host, protocol, type) => {
    expect(typesOf(withServer({ host, protocol }))).toEqual([type]);
  });

  test('follows from a WebSocket host where the binding says MQTT', () => {
    const server = { host: 'abc-ats.iot.us-east-2.amazonaws.com', protocol: 'wss' };
    expect(typesOf(withServer(server, { a: { send: { mqtt: {} } } }))).toEqual(['aws_iot_policy']);
  });

  test('of the configuration wins, and needs no server', () => {
    const settings = { mqtt: { target: 'mosquitto' } };
    expect(typesOf(onIot(channels), { settings })).toEqual(['local_file']);
    expect(typesOf(document('Meter', { a: { send: { mqtt: { bindingVersion: '0.2.0' } } } }), { settings })).toEqual([
      'local_file',
    ]);
  });

  test('can be both, until an environment selects a server', () => {
    const servers = {
      dev: { host: 'mosquitto', protocol: 'mqtt' },
      prod: { host: 'a.iot.eu-west-1.amazonaws.com', protocol: 'mqtt' },
    };
    const both = document('Meter', channels, { servers });
    expect(typesOf(both)).toEqual(['aws_iot_policy', 'local_file']);
    expect(typesOf(both, { settings: { servers: ['dev'] } })).toEqual(['local_file']);
  });

  test('that nothing names is asked for once, and then no fault is an error', () => {
    const { diagnostics } = check(
      withServer({ host: 'localhost', protocol: 'mqtt' }, { a: { send: true }, 'b/#': { send: true } }),
    );
    expect(diagnostics).toMatchObject([
      { code: 'mqtt-invalid-topic', severity: 'warning' },
      { code: 'mqtt-no-target', severity: 'warning', hint: expect.stringContaining('aws-iot or mosquitto') },
    ]);
  });
});

test.each([
  ['a/+/b/#', 'receive', undefined],
  ['a//b', 'send', undefined],
  ['a/{x/+}', 'send', undefined],
  ['a/+', 'send', 'error mqtt-invalid-topic'],
  ['a/#/b', 'receive', 'error mqtt-invalid-topic'],
  ['a/b+', 'receive', 'error mqtt-invalid-topic'],
  ['a#', 'receive', 'error mqtt-invalid-topic'],
  ['', 'send', 'error mqtt-invalid-topic'],
  ['a\0', 'send', 'error mqtt-invalid-topic'],
  ['cafe\u0301', 'send', 'error mqtt-invalid-topic'],
  ['$share/g/a', 'send', 'error mqtt-invalid-topic'],
  ['$share/g', 'receive', 'error mqtt-invalid-topic'],
  ['$share/+/a', 'receive', 'error mqtt-invalid-topic'],
  ['/a', 'send', 'warning mqtt-unusual-topic'],
  ['a b', 'send', 'warning mqtt-unusual-topic'],
  ['a/*', 'receive', 'warning mqtt-unusual-topic'],
])('the topic %j, to %s on', (address, action, code) => {
  expect(check(onMosquitto({ c: { address, [action]: true } })).codes).toEqual(code ? [code] : []);
});

test('a variable cannot bring a wildcard into a publish', () => {
  expect(check(onMosquitto({ 'a/{env}': { send: true } }), { variables: { env: '#' } }).codes).toEqual([
    'error mqtt-invalid-topic',
  ]);
});

test.each([
  [
    { contentType: 'Application/JSON; charset=utf-8', payloadFormatIndicator: 1 },
    { contentType: 'application/json' },
    false,
  ],
  [{ contentType: 'text/plain' }, { contentType: 'application/json' }, true],
  [{ payloadFormatIndicator: 1 }, { contentType: 'application/x-protobuf' }, true],
  [{ payloadFormatIndicator: 1 }, { contentType: 'text/plain; charset=utf-16' }, true],
  [{ payloadFormatIndicator: 1 }, { payload: { type: 'string', format: 'binary' } }, true],
  [{ payloadFormatIndicator: 1 }, { contentType: 'application/vnd.apache.avro+json' }, false],
  [{ payloadFormatIndicator: 0, correlationData: { type: 'string' } }, { contentType: 'image/png' }, false],
])('the message binding %j on %j', (binding, message, isAtOdds) => {
  const { codes } = check(onMosquitto({ a: { send: true, ...withMessage(binding, message) } }));
  expect(codes).toEqual(isAtOdds ? ['warning mqtt-content-mismatch'] : []);
});

describe('documents as people write them', () => {
  test.each([
    [
      'a binding at the wrong level',
      onMosquitto({ a: { send: true, bindings: { mqtt: { qos: 1 } } } }),
      ['warning misplaced-key'],
    ],
    [
      'another name for a field',
      onMosquitto({ a: { send: { mqtt: { retained: true } } } }),
      ['warning other-spelling'],
    ],
    [
      'a wrong type that no resource needs',
      onMosquitto({ a: { send: { mqtt: { qos: 'high' } } } }),
      ['warning invalid-value'],
    ],
    ['the mqtt5 binding', onMosquitto({ a: { send: { mqtt5: {} } } }), ['warning other-spelling']],
    ["another tool's key", onMosquitto({ a: { send: { mqtt: { 'x-other': 1, retain: 'true' } } } }), []],
    ['no address', onMosquitto({ a: { send: true, address: undefined } }), []],
    ['a channel without operations', onMosquitto({ ...channels, b: {} }), ['note no-resource']],
    [
      'a login in the URL',
      withServer({ host: 'mqtt://u:secret@mosquitto', protocol: 'mqtt' }),
      ['warning server-login'],
    ],
    [
      'a broken payload',
      onMosquitto({ a: { send: true, ...withMessage({ payloadFormatIndicator: 1 }, { payload: { $ref: '#/no' } }) } }),
      [],
    ],
    [
      'a responseTopic that allows any',
      onMosquitto({ a: { send: true, ...withMessage({ responseTopic: { type: 'string' } }) } }),
      ['warning mqtt-unknown-reply'],
    ],
  ])('%s', (_, input, expected) => {
    expect(check(input).codes).toEqual(expected);
    expect(aclOf(input, { warnings: 'any' })).toEqual(['user meter', 'topic write a']);
  });

  test('special names are ordinary', () => {
    const input = onMosquitto({ c: { address: '__proto__/{constructor}', send: true } }, undefined, 'constructor');
    expect(aclOf(input)).toEqual(['user constructor', 'topic write __proto__/+']);
  });
});

describe('the flow', () => {
  const files = (on: typeof onIot) => ({
    'a.yaml': on({ 'a/{id}/t': { send: true }, a: { send: true }, b: { send: true } }, {}, 'A'),
    'b.yaml': on({ 'a/#': { receive: true }, 'a/7/t': { receive: true } }, {}, 'B'),
  });

  test('leads from each topic to every filter that overlaps it', () => {
    expect(edgesOf(check(files(onMosquitto)))).toEqual([
      'application:a send mosquitto:a',
      'application:a send mosquitto:a/+/t',
      'application:a send mosquitto:b',
      'mosquitto:a receive application:b if a/#',
      'mosquitto:a/# receive application:b if a/#',
      'mosquitto:a/+/t receive application:b if a/#',
      'mosquitto:a/+/t receive application:b if a/7/t',
      'mosquitto:a/7/t receive application:b',
    ]);
  });

  test('knows that a/# does not match a on AWS IoT Core', () => {
    expect(edgesOf(check(files(onIot))).filter((edge) => edge.includes('iot:a '))).toEqual([]);
  });

  test('keeps $ topics from a filter that starts with a wildcard', () => {
    const checked = check(onMosquitto({ '$own/a': { send: true }, '#': { receive: true } }));
    const [edge, ...others] = checked.flow!.edges.filter(({ kind }) => kind === 'receive');
    const stops = (routingKey: string) => edge!.filter!.stops({ attributes: new Map(), routingKey });
    expect(others).toEqual([]);
    expect([stops('a/$b'), stops('$own/a')]).toEqual([undefined, expect.stringContaining('starts with a wildcard')]);
    expect(edge!.needs!.map(({ address }) => address)).toEqual(['local_file.asyncapi__acl']);
  });

  test('has an index that misses nothing', () => {
    const levels = fc.array(fc.constantFrom<Level>('a', 'b', 'ab', oneLevel, { prefix: 'a' }, anyLevels), {
      minLength: 1,
      maxLength: 4,
    });
    const filterOf = (each: Level[]) => new TopicFilter('', '/', each);
    fc.assert(
      fc.property(fc.array(levels, { minLength: 8 }), levels, (all, query) => {
        const items = all.map((each) => ({ levels: each }));
        const index = new TopicIndex(items);
        for (const item of items) {
          if (filterOf(query).overlaps(filterOf(item.levels))) expect(index.mayOverlap(query)).toContain(item);
          if (filterOf(query).covers(filterOf(item.levels))) expect(index.mayBeCovered(query)).toContain(item);
        }
      }),
      seeded,
    );
  });
});

describe('the pattern of a response topic', () => {
  test.each([
    ['response/client/([a-z1-9]+)', 'response/client/+'],
    ['^r\\/v1\\.0/[^/]+/done$', 'r/v1.0/+/done'],
    ['r/(a|b)/\\d{2}', 'r/+/+'],
    ['r/.*', 'r/#'],
    ['r/[!-~]+/x', 'r/#'],
    ['r/a(/b)?', 'r/#'],
    ['r/a/?b', 'r/#'],
    ['r/\\x2f', 'r/#'],
    ['r/a|s/b', undefined],
    ['.*/reply', undefined],
  ])('%s is %s', (pattern, filter) => expect(filterOfPattern(pattern)).toBe(filter));

  test('gives a filter that matches all that it does', () => {
    const piece = fc.constantFrom('a', 'b', '/', '.', '?', '*', '[ab]', '[^a]', '(a|b)', '(/a)', '|', '\\w');
    const topics = ['', 'a', 'b', '/'].flatMap((x, _, all) => all.flatMap((y) => all.map((z) => `a/${x}${y}${z}`)));
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 4 }), (pieces) => {
        const pattern = `a/${pieces.join('')}`;
        const filter = filterOfPattern(pattern);
        fc.pre(filter !== undefined && !/[?*|][?*]/.test(pattern));
        const levels = filter!
          .split('/')
          .map((level) => (level === '#' ? anyLevels : level === '+' ? oneLevel : level));
        const matched = topics.filter((topic) => new RegExp(`^(?:${pattern})$`).test(topic));
        expect(
          matched.filter((topic) => !new TopicFilter('', '/', levels as Level[]).matches(topic.split('/'))),
        ).toEqual([]);
      }),
      seeded,
    );
  });
});

test('any text gives a result or a diagnostic, and no line of its own in the ACL file', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a/+#{}$*?[]()\\ \n', '$share/', '{id}'), maxLength: 8 });
  fc.assert(
    fc.property(text, text, fc.constantFrom(onIot, onMosquitto), (address, pattern, on) => {
      const channel = { address, receive: true, ...withMessage({ responseTopic: { pattern } }) } as const;
      const { compilation, codes } = check({ 'a.json': on({ c: channel }) });
      if (codes.some((code) => code.startsWith('error'))) return;
      const [acl, ...others] = compilation.environments[0]!.stacks[0]!.resources;
      if (on === onMosquitto) expect(acl!.args.content).toMatch(/^#.*\n\nuser meter\n(topic \w+ \S(.*\S)?\n){1,2}$/);
      else expect(others.length).toBeGreaterThan(0);
    }),
    { ...seeded, numRuns: 150 },
  );
});
