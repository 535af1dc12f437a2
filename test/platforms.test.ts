import { document, synthesize } from './support';

const bindings = {
  sns: {},
  googlepubsub: {},
  amqp: { is: 'routingKey', exchange: { name: 'shop', type: 'topic' } },
  kafka: {},
};
const input = document('Orders', { orders: { bindings, send: true } });

test('one channel on several platforms yields a stack for each', () => {
  const { stacks } = synthesize(input);
  expect(Object.keys(stacks)).toEqual(['aws', 'google', 'kafka', 'rabbitmq']);
  expect([
    stacks.aws.resource.aws_sns_topic.orders.name,
    stacks.google.resource.google_pubsub_topic.orders.name,
    stacks.kafka.resource.kafka_topic.orders.name,
    Object.values<any>(stacks.rabbitmq.resource.rabbitmq_exchange)[0].name,
  ]).toEqual(['orders', 'orders', 'orders', 'shop']);
});

test('excluding some leaves the others as they were', () => {
  const { stacks } = synthesize(input, { settings: { exclude: { platforms: ['amqp', 'google', 'kafka'] } } });
  expect(stacks).toEqual({ aws: synthesize(input).stacks.aws });
});
