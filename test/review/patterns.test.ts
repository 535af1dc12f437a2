import { join } from 'node:path';
import { Diagnostics } from '../../src/diagnostics/diagnostics';
import { readPlan } from '../../src/review/plan/read';
import { reviewPlan } from '../../src/review/plan/review';
import { cli, document, project } from '../support';
import { diff, judged } from './support';

const servers = {
  mosquitto: { host: 'mosquitto', protocol: 'mqtt' },
  iot: { host: 'a-ats.iot.eu-west-1.amazonaws.com', protocol: 'mqtt' },
  mercure: { host: 'hub', protocol: 'mercure' },
  activemq: { host: 'activemq', protocol: 'jms' },
};

/** `a` sends on the first addresses, and `b` and `c` receive on the next. */
const system = (broker: keyof typeof servers, ...addresses: string[]) =>
  Object.fromEntries(
    addresses.map((own, index) => {
      const channels = own.split(' ').map((address) => [address, index === 0 ? { send: true } : { receive: true }]);
      const name = 'abc'[index]!;
      return [`${name}.yaml`, document(name, Object.fromEntries(channels), { servers: { broker: servers[broker] } })];
    }),
  );

const lossesOf = (...args: Parameters<typeof diff>) =>
  diff(...args)
    .changes.flatMap(({ findings }) => findings)
    .filter(({ risk }) => risk === 'delivery')
    .map(({ reason, affects }) => `${reason} > ${affects}`)
    .sort();

describe.each(['mosquitto', 'iot'] as const)('on %s', (broker) => {
  const losses = (before: string[], after: string[]) => lossesOf(system(broker, ...before), system(broker, ...after));

  test('a sender that moves out of a wildcard starves its receiver', () => {
    expect(losses(['r/a', 'r/#'], ['h/a', 'r/#'])).toEqual([
      'a no longer sends to MQTT topic r/a, and no other document does > b',
    ]);
  });

  test('a subscription that narrows names the topics that it loses', () => {
    expect(losses(['r/a/t r/b/t', 'r/#'], ['r/a/t r/b/t', 'r/a/#'])).toEqual([
      'b no longer gets messages from MQTT topic r/b/t > b',
      'b no longer gets some messages from MQTT topic r/# > b',
    ]);
    expect(losses(['x', 'r/+'], ['x', 'r/a'])).toEqual(['b no longer gets some messages from MQTT topic r/+ > b']);
  });

  test.each([
    ['a subscription widens', ['r/a', 'r/a'], ['r/a', 'r/#']],
    ['a wildcard widens', ['r/{x}', 'r/+'], ['r/{x}', '#']],
    ['a sender moves within a wildcard', ['r/a', 'r/#'], ['r/b', 'r/#']],
    ["a sender's level becomes a parameter", ['r/a', 'r/a'], ['r/{x}', 'r/a']],
    ['both sides move', ['r/a', 'r/#'], ['h/a', 'h/#']],
    ['a receiver gives a channel up', ['r/a q', 'r/# q'], ['r/a q', 'q']],
  ])('nothing is lost if %s', (_, before, after) => expect(losses(before, after)).toEqual([]));
});

describe('a file that grants to all applications', () => {
  test.each(['mosquitto', 'activemq'] as const)('on %s, one that leaves hits no other', (broker) => {
    expect(diff(system(broker, 'r', 'r', 'r'), system(broker, 'r', 'r')).risky).toEqual([]);
  });

  test('a login that goes hits its own application alone', () => {
    const change = (broker: keyof typeof servers, before: object, after: object) => {
      const files = system(broker, 'r', 'r', 'r');
      return diff(files, files, {
        settings: { applications: { c: before } },
        newSettings: { applications: { c: after } },
      }).risky;
    };
    expect(change('mosquitto', { mosquittoUsers: ['c1', 'c2'] }, { mosquittoUsers: ['c1'] })).toEqual([
      'delivery update broker file asyncapi.acl > c',
    ]);
    expect(change('activemq', { jmsGroup: 'old' }, { jmsGroup: 'new' })).toEqual([
      'delivery update broker file activemq.xml > c',
    ]);
  });

  test("deleting Mosquitto's fragment lifts the ACL", () => {
    expect(diff(system('mosquitto', 'r', 'r'), system('iot', 'r', 'r')).risky).toContain(
      'access delete broker file asyncapi.conf',
    );
  });
});

describe('a Mercure claim', () => {
  test('that gains a topic is an access risk, though no resource changes', () => {
    const { lines, reasons } = diff(system('mercure', '/a', '/a'), system('mercure', '/a', '/a /b/{id}'));
    expect(lines).toEqual(['access update Mercure claim b']);
    expect(reasons).toEqual(['granted to tokens of b: subscribe on /b/{}']);
  });

  test('whose parameter is renamed has no risk', () => {
    expect(diff(system('mercure', '/a/{x}', '/a/{x}'), system('mercure', '/a/{y}', '/a/{x}')).risky).toEqual([]);
    expect(diff(system('mercure', '/a/{x}', '/a/{x}'), system('mercure', '/a/{x}', '/a/{y}')).risky).toEqual([]);
  });

  test('is read from the outputs of a plan, unless they are sensitive', () => {
    const output = (...publish: string[]) => ({ mercure: { claim: { mercure: { publish } } } });
    const change = { actions: ['update'], before: output('/a'), after: output('/a', '/b') };
    const output_changes = {
      a: change,
      hidden: { ...change, after_sensitive: true },
      other: { actions: ['create'], after: 1 },
    };
    const folder = project({ 'plan.json': { format_version: '1.2', planned_values: {}, output_changes } });
    const { lines, reasons } = judged(reviewPlan(readPlan(join(folder, 'plan.json'), new Diagnostics().report)!, []));
    expect(lines).toEqual(['access update Mercure claim a']);
    expect(reasons).toEqual(['granted to tokens of a: publish on /b']);
  });
});

test('a denial on a queue that comes or goes stops no one and admits no one', () => {
  const policy = { statements: [{ effect: 'Deny', principal: '111111111111', action: 'sqs:SendMessage' }] };
  const shop = (jobs?: object) =>
    document('Shop', {
      other: { bindings: { sqs: { queue: { name: 'other' } } } },
      ...(jobs && { jobs: { bindings: { sqs: { queue: { name: 'jobs', ...jobs } } } } }),
    });
  const risks = (...args: Parameters<typeof diff>) => diff(...args).risky.map((line) => line.split(' ')[0]);
  expect(risks(shop(), shop({ policy }))).toEqual([]);
  expect(risks(shop({ policy }), shop())).toEqual(['data-loss']);
  expect(risks(shop({}), shop({ policy }))).toEqual(['delivery']);
  expect(risks(shop({ policy }), shop({}))).toEqual(['access']);
});

test.each([
  ['mosquitto', ['r/{x}/t', 'r/a/t', 'r/#'], 'r/a/t', 'b,c'],
  ['mosquitto', ['x', 'r/a/t', 'r/#'], 'r/a/t', 'b,c'],
  ['mosquitto', ['x', 'r/a/t', 'r/#'], 'r/q', 'c'],
  ['mercure', ['/l/{x}', '/l/{y}'], '/l/{x}', 'b'],
] as const)('on %s with %j, trace %s reaches %s', (broker, addresses, topic, expected) => {
  const { traces } = JSON.parse(
    cli(['trace', topic, '.', '--format', 'json'], project(system(broker, ...addresses))).stdout,
  );
  const reached = traces.flatMap((one: any) => one.reached.filter(({ kind }: any) => kind === 'application'));
  expect(reached.map(({ name }: any) => name).join()).toBe(expected);
});

test.each([
  [
    { ingress: { host: 'a.example' } },
    { ingress: { host: 'b.example' } },
    'delivery',
    'taken from clients of a.example',
  ],
  [{}, { publishOrigins: ['https://a.example'] }, 'access', 'granted to pages of https://a.example: publish'],
  [{ corsOrigins: ['https://a.example'] }, {}, 'delivery', 'taken from pages of https://a.example: connect'],
])('a Mercure hub that goes from %j to %j is a %s risk', (before, after, risk, reason) => {
  const files = system('mercure', '/a', '/a');
  const { changes, reasons } = diff(files, files, { settings: { mercure: before }, newSettings: { mercure: after } });
  expect(changes.map((change) => change.risk)).toEqual([risk]);
  expect(reasons).toContainEqual(expect.stringContaining(reason));
  expect(changes[0].details).toEqual([expect.stringMatching(/^values\.(ingress\.hosts\.host|extraDirectives): /)]);
});
