import { resourceRisks } from '../../src/platforms';
import { check, synthesize } from '../support/without-assumptions';
import { onIot, permissionsIn, permissionsOf, withMessage } from './support';

const certificate = `arn:aws:iot:eu-west-1:123456789012:cert/${'a'.repeat(64)}`;
const many = (count: number, action: string) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`plant/line/sensor-${index}`, { [action]: true }]));

test('an application gets one policy, in the region of its host', () => {
  const { stack, resource, codes } = synthesize(onIot({ readings: { send: true } }));
  const arn =
    'arn:${data.aws_partition.asyncapi.partition}:iot:${data.aws_region.asyncapi.name}:${data.aws_caller_identity.asyncapi.account_id}';
  expect(codes).toEqual([]);
  expect(stack.provider.aws).toEqual([{ region: 'eu-west-1' }]);
  expect(resource).toEqual({ aws_iot_policy: { meter__mqtt: { name: 'meter-mqtt', policy: expect.any(String) } } });
  expect(JSON.parse(resource.aws_iot_policy.meter__mqtt.policy)).toEqual({
    Version: '2012-10-17',
    Statement: [
      { Effect: 'Allow', Action: 'iot:Connect', Resource: `${arn}:client/meter` },
      { Effect: 'Allow', Action: 'iot:Publish', Resource: `${arn}:topic/readings` },
    ],
  });
  expect(stack.output.meter.value).toEqual({
    iot: { endpoint: '${data.aws_iot_endpoint.asyncapi.endpoint_address}', policies: ['meter-mqtt'] },
  });
});

test.each([
  ['a/{id}/b', { send: true }, ['Publish topic/a/*/b']],
  ['a/dev-{id}', { send: true }, ['Publish topic/a/dev-*']],
  ['a', { send: { mqtt: { retain: true } } }, ['Publish topic/a', 'RetainPublish topic/a']],
  ['a', { receive: { mqtt: { retain: true } } }, ['Receive topic/a', 'Subscribe topicfilter/a']],
  ['a/{id}/b', { receive: true }, ['Receive topic/a/*/b', 'Subscribe topicfilter/a/*/b']],
  ['a/+/b', { receive: true }, ['Receive topic/a/*/b', 'Subscribe topicfilter/a/+/b']],
  ['a/#', { receive: true }, ['Receive topic/a/*', 'Subscribe topicfilter/a/#']],
  ['$share/g/a/+', { receive: true }, ['Receive topic/a/*', 'Subscribe topicfilter/$share/g/a/+']],
  ['$aws/things/{id}/shadow/get', { send: true }, ['Publish topic/$aws/things/*/shadow/get']],
  ['$aws/rules/r/1/2/3/4/5/6/7/8', { send: true }, ['Publish topic/$aws/rules/r/1/2/3/4/5/6/7/8']],
] as const)('%s with %j', (address, operations, expected) => {
  expect(permissionsOf(onIot({ c: { address, ...operations } }))).toEqual(['Connect client/meter', ...expected]);
});

test.each(['a/*', 'a?', 'a/${iot:ClientId', 'a/${iot:ClientId}', 'a/$(b)', '$share/g*/a'])(
  '%s is refused, since a policy would read more into it',
  (address) => {
    expect(check(onIot({ c: { address, receive: true } })).codes).toContain('error mqtt-invalid-topic');
  },
);

test('so is such a client id', () => {
  expect(check(onIot({ c: { send: true } }, { clientId: 'meter-*' })).codes).toEqual(['error mqtt-invalid-client-id']);
});

test.each(['a/"b\\', 'a/$b', 'a/5$'])('%s stays text in a policy', (address) => {
  expect(permissionsOf(onIot({ c: { address, send: true } }))).toContain(`Publish topic/${address}`);
});

test('an address that is one parameter opens every topic, which is a warning', () => {
  expect(check(onIot({ '{topic}': { send: true } })).codes).toEqual(['warning mqtt-wider-access']);
  expect(check(onIot({ 'a/{topic}': { send: true } })).codes).toEqual([]);
});

test('a last will and a response topic are allowed', () => {
  const lastWill = { topic: 'status/{id}', retain: true, message: 'gone' };
  const ask = {
    send: true,
    ...withMessage({ responseTopic: { type: 'string', pattern: '^answers/[a-z]+$' } }),
  } as const;
  expect(permissionsOf(onIot({ ask }, { clientId: 'meter-{id}', lastWill }))).toEqual([
    'Connect client/meter-*',
    'Publish topic/ask',
    'Publish topic/status/*',
    'Receive topic/answers/*',
    'RetainPublish topic/status/*',
    'Subscribe topicfilter/answers/*',
  ]);
});

test('without a client id any is admitted, with a note', () => {
  const { resource, codes } = synthesize(onIot({ a: { send: true } }, { clientId: undefined }));
  expect(permissionsIn(resource.aws_iot_policy)).toContain('Connect client/*');
  expect(codes).toEqual(['note mqtt-any-client-id']);
});

test("clientParameter keeps each device to its thing's topics", () => {
  const binding = { clientId: '{device}', 'x-infra': { clientParameter: 'device' } };
  expect(permissionsOf(onIot({ 'devices/{device}/{kind}': { send: true } }, binding))).toEqual([
    'Connect client/${iot:Connection.Thing.ThingName}',
    'Publish topic/devices/${iot:Connection.Thing.ThingName}/*',
  ]);
});

test('a large policy is split, and every part is attached', () => {
  const settings = { applications: { meter: { iotPrincipals: [certificate] } } };
  const { resource, codes } = synthesize(onIot(many(60, 'send')), { settings });
  expect(codes).toEqual([]);
  expect(Object.keys(resource.aws_iot_policy)).toEqual(['meter__mqtt', 'meter__mqtt__2', 'meter__mqtt__3']);
  expect(permissionsIn(resource.aws_iot_policy)).toHaveLength(61);
  for (const { policy } of Object.values<any>(resource.aws_iot_policy)) {
    const longest = policy.replace(/arn:.*?account_id\}/g, 'arn:aws-us-gov:iot:ap-southeast-7:123456789012');
    expect(longest.length).toBeLessThanOrEqual(2048);
  }
  expect(Object.values(resource.aws_iot_policy_attachment)).toEqual(
    expect.arrayContaining(
      Object.keys(resource.aws_iot_policy).map((name) => ({
        policy: `\${aws_iot_policy.${name}.name}`,
        target: certificate,
      })),
    ),
  );
});

test.each([
  [60, 'send', ['warning mqtt-policy-split']],
  [400, 'send', ['error policy-too-large']],
  [51, 'receive', ['warning mqtt-policy-split', 'warning mqtt-broker-limit']],
])('%i topics to %s on', (count, action, expected) => {
  expect(check(onIot(many(count, action))).codes.sort()).toEqual(expected.sort());
});

test('a role gets the same permissions through IAM', () => {
  const { resource } = synthesize(onIot({ a: { send: true } }), {
    settings: { applications: { meter: { awsRole: 'task' } } },
  });
  expect(permissionsIn(resource.aws_iam_policy)).toEqual(permissionsIn(resource.aws_iot_policy));
  expect(resource.aws_iam_role_policy_attachment.meter__mqtt.role).toBe('task');
});

test('the environment names, tags and adopts the policy, and leaves topics alone', () => {
  const prod = {
    namePrefix: 'p-',
    tags: { team: 'a' },
    variables: { env: 'prod' },
    adopt: ['meter/mqtt'],
    protect: true,
  };
  const { stack, resource } = synthesize(onIot({ '{env}/a': { send: true } }), {
    settings: { environments: { prod } },
  });
  expect(resource.aws_iot_policy.meter__mqtt).toEqual({
    name: 'p-meter-mqtt-prod',
    lifecycle: { ignore_changes: ['tags'] },
    tags: { team: 'a' },
    policy: expect.any(String),
  });
  expect(permissionsIn(resource.aws_iot_policy)).toContain('Publish topic/prod/a');
  expect(stack.import).toEqual([{ to: 'aws_iot_policy.meter__mqtt', id: 'p-meter-mqtt-prod' }]);
});

describe('two services that consume each other', () => {
  const files = {
    'a.yaml': onIot({ ping: { send: true }, pong: { receive: true } }, {}, 'A'),
    'b.yaml': onIot({ ping: { receive: true }, pong: { send: true } }, {}, 'B'),
  };

  test('have independent stacks, which a run with references gives too', () => {
    const all = synthesize(files, { settings: { stackPer: 'application' } });
    const own = synthesize(files, {
      settings: { stackPer: 'application', documents: ['a.yaml'], references: ['b.yaml'] },
    });
    expect(all.compilation.environments[0]!.stacks.map(({ name, dependencies }) => [name, dependencies])).toEqual([
      ['mqtt-a--wiring', []],
      ['mqtt-b--wiring', []],
    ]);
    expect(own.stacks).toEqual({ 'mqtt-a--wiring': all.stacks['mqtt-a--wiring'] });
  });

  test('must not share a client id', () => {
    const clash = { ...files, 'b.yaml': onIot({ pong: { send: true } }, { clientId: 'a' }, 'B') };
    expect(check(clash).codes).toEqual(['warning mqtt-shared-client-id']);
  });
});

test.each([
  [{ keepAlive: 30 }, undefined],
  [{ keepAlive: 1200 }, undefined],
  [{ keepAlive: 29 }, 'warning mqtt-broker-limit'],
  [{ keepAlive: 1201 }, 'warning mqtt-broker-limit'],
  [{ keepAlive: 'soon' }, 'warning invalid-value'],
  [{ sessionExpiryInterval: 3600 }, undefined],
  [{ sessionExpiryInterval: '3601' }, 'warning mqtt-broker-limit'],
  [{ sessionExpiryInterval: { type: 'integer', minimum: 30, maximum: 7200 } }, 'warning mqtt-broker-limit'],
  [{ sessionExpiryInterval: { type: 'integer', exclusiveMaximum: 3601 } }, undefined],
  [{ sessionExpiryInterval: { type: 'integer' } }, undefined],
  [{ maximumPacketSize: 131_072 }, undefined],
  [{ maximumPacketSize: { enum: [1024, 131_073] } }, 'warning mqtt-broker-limit'],
  [{ lastWill: { topic: 'gone', qos: 2 } }, 'error mqtt-unsupported-qos'],
  [{ lastWill: { topic: 'gone/#' } }, 'error mqtt-invalid-topic'],
  [{ lastWill: { qos: 1 } }, 'error missing-field'],
  [{ clientId: 'a'.repeat(128) }, undefined],
  [{ clientId: 'a'.repeat(129) }, 'error mqtt-invalid-client-id'],
  [{ clientId: '$a' }, 'error mqtt-invalid-client-id'],
  [{ clientId: 'x-{id}', 'x-infra': { clientParameter: 'id' } }, 'error mqtt-invalid-client-id'],
  [{ clientId: undefined, 'x-infra': { clientParameter: 'ib' } }, 'error invalid-value'],
])('the server binding %j', (binding, code) => {
  expect(check(onIot({ 'a/{id}': { send: true } }, binding)).codes).toEqual(code ? [code] : []);
});

test.each([
  ['a', { qos: 1, messageExpiryInterval: 604_800 }, undefined],
  ['a', { qos: 2 }, 'error mqtt-unsupported-qos'],
  ['a', { messageExpiryInterval: 0 }, 'warning mqtt-broker-limit'],
  ['a', { messageExpiryInterval: { const: 604_801 } }, 'warning mqtt-broker-limit'],
  ['1/2/3/4/5/6/7/8', {}, undefined],
  ['1/2/3/4/5/6/7/8/9', {}, 'error mqtt-invalid-topic'],
  ['é'.repeat(128), {}, undefined],
  ['é'.repeat(129), {}, 'error mqtt-invalid-topic'],
  ['$mine/a', {}, 'error mqtt-invalid-topic'],
])('publishing to %s with %j', (address, mqtt, code) => {
  expect(check(onIot({ c: { address, send: { mqtt } } })).codes).toEqual(code ? [code] : []);
});

describe('a wildcard that crosses levels', () => {
  const commands = onIot({ 'devices/{id}/commands': { send: true } }, {}, 'Control');

  test('is reported where it reaches another documented topic', () => {
    const { diagnostics } = check({ 'a.yaml': commands, 'b.yaml': onIot({ 'devices/{id}': { send: true } }) });
    expect(diagnostics).toMatchObject([
      {
        code: 'mqtt-wider-access',
        file: 'b.yaml',
        message: expect.stringContaining('send on "devices/{id}/commands"'),
      },
    ]);
  });

  test.each([
    [{ 'devices/{id}/state': { send: true } }],
    [{ 'devices/+': { receive: true } }],
    [{ 'devices/{id}': { receive: true }, 'devices/+/commands': { receive: true } }],
  ] as const)('is not for %j', (channels) => {
    expect(check({ 'a.yaml': commands, 'b.yaml': onIot(channels) }).codes).toEqual([]);
  });
});

test('a wildcard subscription is told that it misses retained messages', () => {
  const channels = {
    'a/b': { send: { mqtt: { retain: true } } },
    'a/+': { receive: true },
    'c/+': { receive: true },
  } as const;
  expect(check(onIot(channels)).diagnostics).toMatchObject([
    { code: 'mqtt-broker-limit', message: expect.stringContaining('"a/+"') },
  ]);
});

test('reviews see each permission of a policy', () => {
  const { meter__mqtt } = synthesize(onIot({ a: { send: true } })).resource.aws_iot_policy;
  expect(resourceRisks.get('aws_iot_policy')!.grants!(meter__mqtt)).toMatchObject([
    { who: 'holders of meter-mqtt', action: 'iot:Connect', on: expect.stringMatching(/:client\/meter$/) },
    { who: 'holders of meter-mqtt', action: 'iot:Publish', on: expect.stringMatching(/:topic\/a$/) },
  ]);
});
