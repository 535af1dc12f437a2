import fc from 'fast-check';
import { parse } from '@cdktf/hcl2json';
import { deriveName } from '../../src/model/names';
import { resourceRisks } from '../../src/platforms';
import { queueNames } from '../../src/platforms/jms/activemq/names';
import { attributesOfEach, element } from '../../src/platforms/jms/activemq/xml';
import { synthesize as filesOf } from '../../stacks/synthesize';
import { findingsOf } from '../review/support';
import { check, document2, edgesOf, synthesize } from '../support/without-assumptions';
import { brokerOf, destined, onJms, xmlOf } from './support';

const files = {
  'shop.yaml': onJms('activemq', 'Shop', {
    orders: { ...destined('orders.in', { destinationType: 'fifo-queue' }), send: true },
    parcels: { receive: true },
  }),
  'depot.yaml': onJms('activemq', 'Depot', {
    orders: { receive: true },
    parcels: { send: true },
    theirs: { receive: true },
  }),
};

test('the file has the queues that are ours, and an entry for each that is used', () => {
  const result = synthesize(files);
  const { broker, queues, entries, topicEntries, temporary } = brokerOf(result.resource);
  expect(queues).toEqual(['orders.in', 'parcels']);
  expect(entries).toEqual([
    { queue: 'orders.in', read: 'depot', write: 'shop' },
    { queue: 'parcels', read: 'shop', write: 'depot' },
    { queue: 'theirs', read: 'depot' },
  ]);
  expect(topicEntries).toEqual([
    { topic: 'ActiveMQ.Advisory.>', admin: 'depot,shop' },
    { topic: 'ActiveMQ.Advisory.TempQueue', read: 'depot,shop' },
    { topic: 'ActiveMQ.Advisory.TempTopic', read: 'depot,shop' },
  ]);
  expect(temporary).toBe('');
  expect(broker.destinationPolicy.policyMap.policyEntries.policyEntry).toEqual([
    { queue: 'orders.in', allConsumersExclusiveByDefault: 'true' },
  ]);
  expect(result.stack.output.shop.value).toEqual({
    brokers: { activemq: { group: 'shop', file: '${local_file.activemq__xml.filename}' } },
    queues: { 'orders.in': { name: 'orders.in' }, parcels: { name: 'parcels' } },
  });
  expect(edgesOf(result)).toEqual([
    'activemq:orders.in receive application:depot',
    'activemq:parcels receive application:shop',
    'activemq:theirs receive application:depot',
    'application:depot send activemq:parcels',
    'application:shop send activemq:orders.in',
  ]);
});

test('Amazon MQ gets a configuration with its console group, and children in alphabetical order', () => {
  const brokerElements = {
    systemUsage: '<systemUsage/>',
    plugins: '<statisticsBrokerPlugin/>',
    destinationInterceptors: '<mirroredQueue/>',
  };
  const jms = { amazonMq: { engineVersion: '5.18' }, brokerElements, brokerAttributes: { schedulerSupport: true } };
  const { resource, stack } = synthesize(files, {
    settings: { environments: { prod: { jms, tags: { team: 'a' }, aws: { region: 'eu-west-1' } } } },
  });
  expect(resource.aws_mq_configuration.activemq).toMatchObject({
    name: 'asyncapi-prod',
    engine_type: 'ActiveMQ',
    engine_version: '5.18',
    tags: { team: 'a' },
  });
  const { broker, entries } = brokerOf(resource);
  expect(Object.keys(broker)).toEqual([
    'destinationInterceptors',
    'destinationPolicy',
    'destinations',
    'plugins',
    'systemUsage',
    'schedulerSupport',
    'xmlns',
  ]);
  expect(Object.keys(broker.plugins)).toEqual(['statisticsBrokerPlugin', 'authorizationPlugin']);
  expect(entries[0]).toEqual({
    queue: '>',
    admin: 'activemq-webconsole',
    read: 'activemq-webconsole',
    write: 'activemq-webconsole',
  });
  expect(stack.output.shop.value.brokers.activemq).toMatchObject({
    configurationId: '${aws_mq_configuration.activemq.id}',
    revision: '${aws_mq_configuration.activemq.latest_revision}',
  });
});

test('prefix, groups and folder come from the configuration', () => {
  const settings = {
    namePrefix: 'dev.',
    jms: { folder: '/etc/activemq', adminGroups: ['ops'] },
    applications: { shop: { jmsGroup: 'web' } },
  };
  const { resource } = synthesize(onJms('activemq', 'Shop', { a: { send: true }, 'ActiveMQ.DLQ': { receive: true } }), {
    settings,
  });
  expect(resource.local_file.activemq__xml.filename).toBe('/etc/activemq/activemq.xml');
  expect(brokerOf(resource).entries).toEqual([
    { queue: '>', admin: 'ops', read: 'ops', write: 'ops' },
    { queue: 'ActiveMQ.DLQ', read: 'web' },
    { queue: 'dev.a', write: 'web' },
  ]);
});

test.each([
  { applications: { shop: { jmsGroup: '*' } } },
  { jms: { adminGroups: ['a,b'] } },
  { jms: { brokerElements: { 'a b': '' } } },
])('%j is refused', (settings) =>
  expect(check(files, { settings }).codes.filter((code) => code.startsWith('error'))).toHaveLength(1),
);

test('temporary queues are for those who ask and answer', () => {
  const [asker, answerer]: any[] = [
    onJms('activemq', 'Asker', { ask: { send: true } }),
    onJms('activemq', 'Answerer', { ask: { receive: true } }),
  ];
  asker.operations['send ask'].reply = answerer.operations['receive ask'].reply = {
    address: { location: '$message.header#/JMSReplyTo' },
  };
  expect(brokerOf(synthesize({ 'a.yaml': asker, 'b.yaml': answerer }).resource).temporary).toEqual({
    admin: 'asker',
    read: 'asker',
    write: 'answerer',
  });
});

describe('names', () => {
  const special = [
    'a.*',
    'a.>',
    'a,b',
    'a?consumer.exclusive=true',
    '${a',
    '#{1',
    '#bean',
    'topic://a',
    'ID:a',
    'a..b',
    'a.',
    'a. b',
    'a\nb',
    'a\uffff',
  ];

  test.each(special)('%j is no destination', (name) => {
    expect(check({ 'a.json': onJms('activemq', 'App', { c: { ...destined(name), send: true } }) }).codes).toEqual([
      'error illegal-name',
    ]);
  });

  test('a variable cannot bring in a wildcard', () => {
    const input = onJms('activemq', 'App', { c: { ...destined('a.{x}'), send: true } });
    expect(check(input, { settings: { variables: { x: '>' } } }).codes).toEqual(['error illegal-name']);
  });

  test('markup stays text', () => {
    const names = ['__proto__', 'a"/ <b &amp; \'c', 'é$:#'];
    const { resource } = synthesize(
      onJms(
        'activemq',
        'App',
        Object.fromEntries(names.map((name, index) => [index, { ...destined(name), send: true }])),
      ),
    );
    expect(brokerOf(resource).queues).toEqual(names);
  });

  test('whatever the address, its derived name is plain, and is read back as written', () => {
    const address = fc
      .array(fc.constantFrom(...special, ...'.:/# "<&'.split(''), 'queue://'), { maxLength: 5 })
      .map((parts) => parts.join(''));
    const property = fc.property(address, (text) => {
      const name = deriveName(text, queueNames);
      if (name !== '') expect([queueNames.illegal.test(name), queueNames.problem!(name)]).toEqual([false, undefined]);
      expect(attributesOfEach('queue', element('queue', { name: text }).join())).toEqual([new Map([['name', text]])]);
    });
    fc.assert(property, { seed: 8, numRuns: 2000 });
  });

  test('two addresses that become one name are an error', () => {
    expect(check(onJms('activemq', 'App', { 'a,b': { send: true }, 'a?b': { send: true } })).codes).toContain(
      'error name-collision',
    );
  });
});

test.each([{}, { amazonMq: {} }])("with %j, each team's run writes the whole XML in one shared stack", (jms) => {
  const settings = { stackPer: 'application', jms };
  const whole = synthesize(files, { settings }).stacks;
  const own = synthesize(files, { settings: { ...settings, documents: ['shop.yaml'], references: ['depot.yaml'] } });
  expect(own.compilation.environments[0]!.stacks.map(({ name, dependencies }) => [name, dependencies])).toEqual([
    ['jms--activemq', []],
    ['jms-shop--wiring', ['jms--activemq']],
  ]);
  expect(own.stacks['jms--activemq']).toEqual(whole['jms--activemq']);
});

test('2.x and another order give the same XML', () => {
  const { servers } = files['shop.yaml'] as any;
  const older = document2('App', { b: { receive: true, send: true }, a: { send: true } }, { servers });
  expect(xmlOf(synthesize(older).resource)).toBe(
    xmlOf(synthesize(onJms('activemq', 'App', { a: { send: true }, b: { send: true, receive: true } })).resource),
  );
});

test('house rules check names, and take ActiveMQ.DLQ for a dead-letter queue', () => {
  const rules = { namePattern: '\\w+\\.in', requireDeadLetterQueue: true };
  expect(check(files, { settings: { rules } }).codes).toEqual(['error rule-name', 'note not-owned']);
});

test('HCL holds the same XML', async () => {
  const { compilation, resource } = synthesize(files);
  const [, hcl] = [...filesOf(compilation, { hcl: true })].find(([path]) => path.endsWith('.tf'))!;
  expect((await parse('main.tf', hcl)).resource.local_file.activemq__xml[0].content).toBe(xmlOf(resource));
});

describe.each([
  ['local_file', {}],
  ['aws_mq_configuration', { amazonMq: {}, adminGroups: [] }],
])('the risks of %s', (type, jms) => {
  const risks = resourceRisks.get(type)!;
  const argsOf = (channels: any) =>
    Object.values<any>(synthesize(onJms('activemq', 'App', channels), { settings: { jms } }).resource[type])[0];

  test('tell the grants', () => {
    expect(
      risks.grants!(argsOf({ 'a&b': { send: true } })).map(({ who, action, on }) => `${who} ${action} ${on}`),
    ).toEqual([
      'group app write queue a&b',
      'group app admin topic ActiveMQ.Advisory.>',
      'group app read topic ActiveMQ.Advisory.TempQueue',
      'group app read topic ActiveMQ.Advisory.TempTopic',
    ]);
  });

  test('tell of a queue that is left behind, and of a change of order', () => {
    const before = argsOf({ a: { send: true }, b: { send: true } });
    const after = argsOf({ b: { ...destined('b', { destinationType: 'fifo-queue' }), send: true }, c: { send: true } });
    expect(findingsOf(type, before, after)).toEqual([
      { risk: 'delivery', reason: 'queue "a" keeps its waiting messages, and no application may read them' },
      { risk: 'delivery', reason: 'queue "b" serves only one consumer at a time' },
    ]);
  });
});

describe('an illegal name in a reference', () => {
  const settings = { documents: ['shop.yaml'], references: ['depot.yaml'] };
  const files = (own: string, theirs: string) => ({
    'shop.yaml': onJms('activemq', 'Shop', { a: { receive: true, ...destined(own) } }),
    'depot.yaml': onJms('activemq', 'Depot', { b: { send: true, ...destined(theirs) } }),
  });

  test.each(['>', 'orders.*', 'a,orders', 'orders. ', '#{T(System)'])('%s stays out of the XML', (name) => {
    const { queues, entries } = brokerOf(
      synthesize(files('orders', name), { settings, warnings: ['illegal-name'] }).resource,
    );
    expect(queues).toEqual(['orders']);
    expect(entries).toEqual([{ queue: 'orders', read: 'shop' }]);
  });

  test('is an error if a provisioned document has it too', () => {
    expect(check(files('>', '>'), { settings }).codes).toContain('error illegal-name');
  });
});
