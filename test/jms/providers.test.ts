import { check, document, synthesize } from '../support/without-assumptions';
import { destined, factories, onJms } from './support';

const on = (server: object, channel: object = {}) =>
  document(
    'App',
    { jobs: { send: true, ...channel } },
    { servers: { s: { host: 'broker', protocol: 'jms', ...server } } },
  );
const factory = (jmsConnectionFactory: string) => ({ bindings: { jms: { jmsConnectionFactory } } });

test.each<[object, string]>([
  [factory(factories.activemq), 'local_file'],
  [factory('org.apache.activemq.jms.pool.PooledConnectionFactory'), 'local_file'],
  [factory(factories.sqs), 'aws_sqs_queue'],
  [factory(factories.solace), 'solacebroker_msg_vpn_jndi_queue'],
  [{ host: 'tcp://activemq:61616' }, 'local_file'],
  [{ host: 'ssl://b-1-1.mq.eu-west-1.amazonaws.com:61617' }, 'aws_mq_configuration'],
  [{ host: 'sqs.eu-west-1.amazonaws.com' }, 'aws_sqs_queue'],
  [{ host: 'mr-1.messaging.solace.cloud:55443' }, 'solacebroker_msg_vpn_jndi_queue'],
  [{ host: 'activemq', ...factory(factories.sqs) }, 'aws_sqs_queue'],
  [{ bindings: { solace: { msgVpn: 'shop' } } }, 'solacebroker_msg_vpn_jndi_queue'],
])('a server with %j gives %s, in one stack', (server, type) => {
  const { resource, stacks } = synthesize(on(server));
  expect([Object.keys(resource[type]).length, Object.keys(stacks).length]).toEqual([1, 1]);
});

test('with nothing to go by, the warning names the choices', () => {
  for (const input of [on({}), on({ host: 'activemq-artemis' }), document('App', { jobs: { send: { jms: {} } } })]) {
    const { diagnostics } = check(input);
    expect(diagnostics).toMatchObject([
      { code: 'jms-no-provider', hint: expect.stringContaining('activemq, solace or sqs') },
    ]);
  }
});

test.each(['com.ibm.mq.jms.MQConnectionFactory', 'org.apache.activemq.artemis.jms.client.ActiveMQConnectionFactory'])(
  '%s is not supported, so a fault in the binding is no error',
  (name) => {
    const { codes } = check(on(factory(name), destined('a', { destinationType: 'topic' })));
    expect(codes).toEqual(['warning invalid-value', 'warning jms-unsupported-provider']);
  },
);

test('the configuration wins over the factory', () => {
  const { stacks, codes } = synthesize(on(factory('com.example.Pool')), { settings: { jms: { provider: 'sqs' } } });
  expect([Object.keys(stacks), codes]).toEqual([['aws'], []]);
});

test('a channel on two providers is on both', () => {
  const servers = Object.fromEntries(
    ['activemq', 'sqs'].map((name) => [name, { host: 'h', protocol: 'jms', ...factory((factories as any)[name]) }]),
  );
  expect(Object.keys(synthesize(document('App', { jobs: { send: true } }, { servers })).stacks)).toEqual([
    'aws',
    'jms',
  ]);
});

test('properties, which may hold a login, reach no output', () => {
  const jms = {
    jmsConnectionFactory: factories.activemq,
    clientID: 'a',
    properties: [{ name: 'password', value: 'hunter2' }],
  };
  const { files, codes } = synthesize(on({ bindings: { jms } }));
  expect([[...files.values()].join().includes('hunter2'), codes]).toEqual([false, []]);
});

test.each(['activemq', 'solace', 'sqs'] as const)(
  'on %s, a topic is one error, and ownership follows the usual rules',
  (provider) => {
    const codesOf = (channel: object) => check(onJms(provider, 'App', { jobs: { receive: true, ...channel } })).codes;
    expect(codesOf(destined('jobs', { destinationType: 'topic' }))).toEqual(['error invalid-value']);
    expect(codesOf({ bindings: { jms: { bindingVersion: '0.0.1' } } })).toEqual(['note not-owned']);
    expect(codesOf({ bindings: { jms: { 'x-infra': { owned: true } } } })).toEqual([]);
    expect(codesOf(destined('jobs'))).toEqual([]);
    expect(codesOf({ address: null })).toEqual(['note no-resource']);
    expect(codesOf(destined('jobs-{id}'))).toEqual(['error unresolved-parameter']);
  },
);

test('excluding the provider leaves the channel out', () => {
  const { codes, compilation } = check(onJms('solace', 'App', { jobs: { send: true } }), {
    settings: { exclude: { platforms: ['solace'] } },
  });
  expect([codes, compilation.environments[0]!.stacks]).toEqual([['note excluded'], []]);
});
