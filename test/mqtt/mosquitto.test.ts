import { resourceRisks } from '../../src/platforms';
import { toHcl } from '../../stacks/hcl';
import { findingsOf } from '../review/support';
import { check, document2, synthesize } from '../support/without-assumptions';
import { aclOf, onMosquitto, withMessage } from './support';

const header = '# Written by Terraform from AsyncAPI documents. Changes made here are overwritten.\n';
const configOf = (...args: Parameters<typeof synthesize>) => synthesize(...args).resource.local_file.asyncapi__conf;
const sender = onMosquitto({ a: { send: true } });

test('a bare document gives an ACL file and a fragment, outside the output folder', () => {
  const { resource, stack, codes } = synthesize(
    onMosquitto({ 'b/{id}': { receive: true }, a: { send: true }, c: { send: true, receive: true } }),
  );
  const permissions = { file_permission: '0644', directory_permission: '0755' };
  expect(codes).toEqual([]);
  expect(resource.local_file).toEqual({
    asyncapi__acl: {
      filename: '../../../asyncapi.acl',
      content: `${header}\nuser meter\ntopic write a\ntopic read b/+\ntopic readwrite c\n`,
      ...permissions,
    },
    asyncapi__conf: {
      filename: '../../../asyncapi.conf',
      content: `${header}allow_anonymous false\nacl_file /etc/mosquitto/asyncapi.acl\n`,
      ...permissions,
    },
  });
  expect(stack.output.meter.value.mosquitto.users).toEqual(['meter']);
});

test.each([
  [{ folder: 'broker/' }, '../../../broker/prod.asyncapi.conf', '/etc/mosquitto/prod.asyncapi.acl'],
  [{ folder: '/srv/mq' }, '/srv/mq/prod.asyncapi.conf', '/srv/mq/prod.asyncapi.acl'],
  [{ aclPath: '/mosquitto/config/acl' }, '../../../prod.asyncapi.conf', '/mosquitto/config/acl'],
])('the settings %j place the files', (mqtt, filename, aclPath) => {
  expect(configOf(sender, { settings: { environments: { prod: { mqtt } } } })).toMatchObject({
    filename,
    content: expect.stringContaining(`\nacl_file ${aclPath}\n`),
  });
});

test.each([
  [{ cleanSession: false }, {}, true],
  [{ sessionExpiryInterval: 60 }, {}, true],
  [{ lastWill: { topic: 'gone', retain: true } }, {}, true],
  [{}, { retain: true }, true],
  [{ cleanSession: true, sessionExpiryInterval: 0 }, { qos: 2, retain: false }, false],
])('persistence for %j and %j is %s', (server, mqtt, expected) => {
  expect(configOf(onMosquitto({ a: { send: { mqtt } } }, server)).content.includes('persistence true')).toBe(expected);
});

test('both sides of a request may use its response topic', () => {
  const message = withMessage({ responseTopic: 'answers/{id}' });
  const files = {
    'a.yaml': onMosquitto({ ask: { send: true, ...message } }, undefined, 'Asker'),
    'b.yaml': onMosquitto({ ask: { receive: true, ...message } }, undefined, 'Helper'),
  };
  expect(aclOf(files)).toEqual([
    ...['user asker', 'topic read answers/+', 'topic write ask'],
    ...['user helper', 'topic write answers/+', 'topic read ask'],
  ]);
});

describe('a reply', () => {
  const withReply = (address: string | null, ask: object = {}) => {
    const asker: any = onMosquitto({ ask: { send: true, ...ask }, answers: { address } });
    asker.operations['send ask'].reply = {
      channel: { $ref: '#/channels/answers' },
      address: { location: '$message.header#/replyTo' },
    };
    return asker;
  };

  test('adds the other direction on its channel', () => {
    expect(aclOf(withReply('answers/{id}'))).toEqual(['user meter', 'topic read answers/+', 'topic write ask']);
  });

  test('to a topic that nothing describes is reported', () => {
    expect(aclOf(withReply(null), { warnings: ['mqtt-unknown-reply'] })).toEqual(['user meter', 'topic write ask']);
  });

  test('at run time is described by responseTopic', () => {
    expect(aclOf(withReply(null, withMessage({ responseTopic: { enum: ['r/1', 'r/2'] } })))).toEqual([
      ...['user meter', 'topic write ask', 'topic read r/1', 'topic read r/2'],
    ]);
  });
});

test('a parameter in a part of a level takes its enum, else the whole level with a warning', () => {
  const parameters = { kind: { enum: ['gas', 'water'] }, id: { enum: ['1'] } };
  expect(aclOf(onMosquitto({ '{kind}-meter/{id}': { send: true, parameters } }))).toEqual([
    ...['user meter', 'topic write gas-meter/+', 'topic write water-meter/+'],
  ]);
  expect(aclOf(onMosquitto({ 'a/meter-{id}': { send: true } }), { warnings: ['mqtt-wider-access'] })).toContain(
    'topic write a/+',
  );
});

test('a shared subscription reads the topic after its group', () => {
  expect(aclOf(onMosquitto({ '$share/workers/jobs/#': { receive: true } }))).toEqual([
    'user meter',
    'topic read jobs/#',
  ]);
});

describe('clientParameter', () => {
  const fleet = onMosquitto({ 'meters/m-{id}/{kind}': { send: true } }, { 'x-infra': { clientParameter: 'id' } });
  const withUsers = (...mosquittoUsers: string[]) => ({ settings: { applications: { meter: { mosquittoUsers } } } });

  test('gives each user its own topics', () => {
    expect(aclOf(fleet, withUsers('2', '$&'))).toEqual([
      'user $&',
      'topic write meters/m-$&/+',
      'user 2',
      'topic write meters/m-2/+',
    ]);
  });

  test.each([
    [{}, 'warning mqtt-no-users'],
    [withUsers('a/b'), 'error invalid-config'],
    [withUsers('ok', '#'), 'error invalid-value'],
    [withUsers('ok', 'a\nuser admin'), 'error invalid-value'],
  ])('with %j', (options, code) => expect(check(fleet, options).codes).toEqual([code]));
});

test.each(['a\ntopic readwrite #', 'a\r', 'a ', '$SYS/broker', Array(201).fill('a').join('/')])(
  '%j is refused',
  (address) => {
    expect(check(onMosquitto({ c: { address, send: true } })).codes).toContain('error mqtt-invalid-topic');
  },
);

describe('two services that consume each other', () => {
  const files = {
    'a.yaml': onMosquitto({ ping: { send: true }, pong: { receive: true } }, undefined, 'A'),
    'b.yaml': onMosquitto({ ping: { receive: true }, pong: { send: true } }, undefined, 'B'),
  };
  const asTeam = { documents: ['a.yaml'], references: ['b.yaml'] };

  test("share one stack for the files, which a team's own run writes alike", () => {
    const all = synthesize(files, { settings: { stackPer: 'application' } });
    const own = synthesize(files, { settings: { stackPer: 'application', ...asTeam } });
    expect(all.compilation.environments[0]!.stacks.map(({ name, dependencies }) => [name, dependencies])).toEqual([
      ['mqtt--mosquitto', []],
      ['mqtt-a--wiring', ['mqtt--mosquitto']],
      ['mqtt-b--wiring', ['mqtt--mosquitto']],
    ]);
    expect(Object.keys(own.stacks)).toEqual(['mqtt--mosquitto', 'mqtt-a--wiring']);
    expect(own.stacks['mqtt--mosquitto']).toEqual(all.stacks['mqtt--mosquitto']);
    expect(own.codes).toEqual(['note mqtt-reference-included']);
  });

  test('a reference without users is left out', () => {
    const settings = { ...asTeam, applications: { b: { mosquittoUsers: [] } } };
    expect(aclOf(files, { settings })).toEqual(['user a', 'topic write ping', 'topic read pong']);
  });

  test('a fault in a reference stops the run, since the file depends on it', () => {
    const faulty = {
      ...files,
      'b.yaml': onMosquitto({ 'pong/#/x': { receive: true }, ping: { receive: true } }, undefined, 'B'),
    };
    const withUsers = (...mosquittoUsers: string[]) => ({
      settings: { ...asTeam, applications: { b: { mosquittoUsers } } },
    });
    expect(check(faulty, withUsers('b')).codes).toEqual(['error mqtt-invalid-topic']);
    expect(check(faulty, withUsers()).codes).toEqual(['note no-resource', 'warning mqtt-invalid-topic']);
  });

  test('applications with one user share its section', () => {
    const settings = { applications: { a: { mosquittoUsers: 'both' }, b: { mosquittoUsers: 'both' } } };
    expect(aclOf(files, { settings })).toEqual(['user both', 'topic readwrite ping', 'topic readwrite pong']);
  });
});

test('references alone write no file', () => {
  const files = { 'a.yaml': document2('A', { q: { bindings: { sqs: {} }, send: true } }), 'b.yaml': sender };
  const { stacks } = synthesize(files, { settings: { documents: ['a.yaml'], references: ['b.yaml'] } });
  expect(Object.keys(stacks)).toEqual(['aws']);
});

test('order, version and keys change no byte', () => {
  const channels = { 'b/{id}': { receive: true }, a: { send: { mqtt: { retain: true } } } } as const;
  const servers = { s: { url: 'mqtt://mosquitto.example.com:1883', protocol: 'MQTT' } };
  const other = document2('Meter', { a: channels.a, 'b/{x}': channels['b/{id}'] }, { servers });
  const bytes = (input: any) => synthesize(input).files.get('stacks/mqtt/cdk.tf.json');
  expect(bytes({ 'other.json': other })).toBe(bytes(onMosquitto(channels)));
});

test('adopt and protect change nothing, and house rules see the topics', () => {
  expect(synthesize(sender, { settings: { adopt: true, protect: true } }).stack).toEqual(synthesize(sender).stack);
  const rules = { namePattern: 'shop/.*', requireTags: ['team'], requireDeadLetterQueue: true };
  expect(check(sender, { settings: { rules } }).codes).toEqual(['error rule-name']);
});

test('HCL holds the same text', async () => {
  const { compilation, resource } = synthesize(onMosquitto({ 'a/"%{b\\': { send: true } }));
  const parsed = await require('@cdktf/hcl2json').parse('cdk.tf', toHcl(compilation.environments[0]!.stacks[0]!));
  expect(resource.local_file.asyncapi__acl.content).toContain('topic write a/"%%{b\\\n');
  expect(parsed.resource.local_file.asyncapi__acl[0].content).toContain('{b\\\n');
});

describe('reviews', () => {
  const risks = resourceRisks.get('local_file')!;

  test('see each grant of an ACL file, edited or not', () => {
    const content = '# note\ntopic read open\nuser a b\r\ntopic x y\ntopic deny z\npattern write own/%u\n';
    const grants = risks.grants!({ filename: '../prod.asyncapi.acl', content });
    expect(grants.map(({ who, action, on, isDeny, isPublic }) => [who, action, on, isDeny, isPublic])).toEqual([
      ['anyone', 'read', 'open', false, true],
      ['user a b', 'read', 'x y', false, false],
      ['user a b', 'write', 'x y', false, false],
      ['user a b', 'read', 'z', true, false],
      ['user a b', 'write', 'z', true, false],
      ['every user', 'write', 'own/%u', false, false],
    ]);
    expect(risks.grants!({ filename: 'other.txt', content })).toEqual([]);
  });

  test('see persistence go', () => {
    const [before, after] = [configOf(onMosquitto({ a: { send: { mqtt: { retain: true } } } })), configOf(sender)];
    expect(findingsOf('local_file', before, after)).toMatchObject([{ risk: 'data-loss' }]);
    expect(findingsOf('local_file', after, before)).toEqual([]);
  });
});
