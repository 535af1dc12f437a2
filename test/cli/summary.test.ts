import { summaryJson, summaryLines } from '../../cli/summary';
import { check, document } from '../support';

const environmentsOf = (...args: Parameters<typeof check>) => check(...args).compilation.environments;
const lines = (...args: Parameters<typeof check>) => summaryLines(environmentsOf(...args));
const on = (protocol: string, rest = {}) => ({ bindings: { [protocol]: {} }, ...rest });

test('the summary says what must exist already', () => {
  const input = document('Kiln', { inbox: on('sqs', { receive: true }), outbox: on('sqs', { send: true }) });
  expect(lines(input)).toEqual(['aws: 1 IAM policy, 1 SQS queue', 'Must exist already:', '  1 SQS queue: "inbox"']);
});

test('it names the owner, the environment and the prefix, and leaves out what only references use', () => {
  const files = {
    'a.yaml': document('Kiln', { orders: on('kafka', { receive: true }) }),
    'b.yaml': document('Shop', { orders: on('kafka', { send: true }), stock: on('kafka', { receive: true }) }),
  };
  const settings = { documents: ['a.yaml'], references: ['b.yaml'], environments: { dev: { namePrefix: 'dev-' } } };
  const environments = environmentsOf(files, { settings });
  expect(summaryLines(environments).slice(-2)).toEqual([
    'Must exist already in dev (shown without the prefix "dev-"):',
    '  1 Kafka topic: "orders" (from shop)',
  ]);
  expect(summaryJson(environments)).toMatchObject({
    mustExist: [
      { environment: 'dev', platform: 'kafka', id: 'kafka:orders', noun: 'Kafka topic', name: 'orders', owner: 'shop' },
    ],
  });
});

test('what a broker has by itself need not be made', () => {
  const builtIn = { bindings: { amqp: { exchange: { name: 'amq.topic', type: 'topic' } } }, send: true as const };
  const input = document('Kiln', {
    heat: on('mqtt', { receive: true }),
    news: on('mercure', { receive: true }),
    builtIn,
  });
  expect(summaryJson(environmentsOf(input, { settings: { mqtt: { target: 'mosquitto' } } }))).toMatchObject({
    mustExist: [],
  });
});

test('our own bookkeeping is not counted', () => {
  const environments = environmentsOf(
    document('Kiln', { jobs: { bindings: { amqp: { is: 'queue', queue: { name: 'jobs' } } } } }),
  );
  expect(environments[0]!.stacks[0]!.resources.map(({ resource }) => resource.spec.type)).toContain('terraform_data');
  expect(summaryLines(environments)).toEqual(['rabbitmq: 1 RabbitMQ queue']);
});
