import { check, synthesize } from '../support';
import { brokerOf, onJms } from './support';

const depot = (more = {}) =>
  onJms('activemq', 'Depot', { orders: { send: true, receive: true }, out: { send: true }, ...more });
const profile = 'production';

test('the profile gives each queue that is read a dead-letter queue for its readers', () => {
  const { resource, flow } = synthesize(depot(), { settings: { profile, namePrefix: 'p-' } });
  const { broker, queues, entries } = brokerOf(resource);
  expect(queues).toEqual(['p-orders', 'p-orders.dlq', 'p-out']);
  expect(entries).toContainEqual({ queue: 'p-orders.dlq', read: 'depot' });
  const individualDeadLetterStrategy = { processNonPersistent: 'true', queuePrefix: '', queueSuffix: '.dlq' };
  expect(broker.destinationPolicy.policyMap.policyEntries.policyEntry).toEqual([
    { queue: 'p-orders', deadLetterStrategy: { individualDeadLetterStrategy } },
  ]);
  expect(flow!.edges.filter(({ kind }) => kind === 'dead-letter').map(({ to }) => to.name)).toEqual(['orders.dlq']);
});

test.each([
  ['hide a configured policy', depot(), { brokerElements: { destinationPolicy: '<policyEntry queue=">"/>' } }],
  ['starve a reader of the common queue', depot({ 'ActiveMQ.DLQ': { receive: true } }), {}],
])('it says so rather than %s', (_, input, jms) => {
  const { resource, codes } = synthesize(input, { settings: { profile, jms } });
  expect(brokerOf(resource).queues).toEqual(['orders', 'out']);
  expect(codes).toContain('note no-resource');
});

test.each([
  [['operators'], ['warning jms-console-locked']],
  [[], ['note jms-console-locked']],
  [['operators', 'activemq-webconsole'], []],
])("Amazon MQ's console with the admin groups %j", (adminGroups, expected) => {
  const settings = { jms: { amazonMq: {}, adminGroups }, applications: { depot: { jmsGroup: 'depot' } } };
  expect(check(depot(), { settings }).codes).toEqual(expected);
});
