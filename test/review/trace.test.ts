import { cli, document, project } from '../support';
import { billing, orders } from './support';

const consumer = (title: string, name: string, settings: object) => ({
  ...billing(settings, {}, name),
  info: { title, version: '1' },
});
const headers = { type: 'object', properties: { total: { type: 'number' }, kind: { type: 'string' } } };
const folder = project({
  'asyncapi-tf.yaml': { documents: ['*.yaml'] },
  'orders.yaml': orders({}, { messages: { placed: { headers } } }),
  'billing.yaml': billing({ filterPolicy: { total: [{ numeric: ['>', 100] }] } }),
  'shipping.yaml': consumer('Shipping', 'parcels', {
    filterPolicy: { to: { country: ['fr'] } },
    filterPolicyScope: 'MessageBody',
  }),
  'audit.yaml': consumer('Audit', 'all', {}),
  'regions.yaml': document('Regions', {
    byRegion: {
      address: 'news-{region}',
      parameters: { region: { enum: ['eu', 'us'] } },
      bindings: { sns: {} },
      send: true,
    },
  }),
  'order.json': { to: { country: 'fr' } },
});
const run = (...args: string[]) => cli(['trace', ...args], folder);
const traces = (...args: string[]) => JSON.parse(run(...args, '--format', 'json').stdout).traces;

test('tells what the message reaches, and the clause that stops it elsewhere', () => {
  const { status, stdout } = run('orders', '--attribute', 'total=150', '--body', '{"to":{"country":"de"}}');
  expect(status).toBe(0);
  expect(stdout.replace(/yaml:\d+/, 'yaml:N').split('\n')).toEqual([
    'SNS topic orders',
    '  ✓ SQS queue all',
    '    ✓ audit',
    '  ✓ SQS queue billing  matches {"total":[{"numeric":[">",100]}]}',
    '    ✓ billing',
    '  ✗ SQS queue parcels, read by shipping',
    '    - to.country is "de", and the filter wants ["fr"]  shipping.yaml:N',
    'Reaches audit and billing. Misses shipping.',
    '',
  ]);
});

test('JSON names each that is missed, and := gives an attribute its own type', () => {
  const [{ reached, missed }] = traces('sns:orders', '--attribute', 'total:="150"', '--body', '@order.json');
  expect(reached.map(({ id }: any) => id)).toEqual([
    'application:audit',
    'application:shipping',
    'sns:orders',
    'sqs:all',
    'sqs:parcels',
  ]);
  const stoppedBy = [{ reason: expect.stringContaining('total is "150"'), file: 'billing.yaml' }];
  expect(missed).toMatchObject([
    { id: 'application:billing', stoppedBy },
    { id: 'sqs:billing', stoppedBy },
  ]);
});

test('a channel with an enum is each of its topics, and a filled-in address one', () => {
  expect(traces('byRegion').map(({ start }: any) => start.id)).toEqual(['sns:news-eu', 'sns:news-us']);
  expect(run('news-eu').stdout).toBe('SNS topic news-eu\nReaches no consumer.\n');
});

test.each([
  [['order'], 'Did you mean "orders"?'],
  [['orders', '--body', '{"a":'], '--body is not JSON'],
  [['orders', '--body', '@missing.json'], 'cannot be read'],
  [['orders', '--attribute', 'kind'], 'takes NAME=VALUE'],
])('%j is wrong usage', (args, message) => {
  expect(run(...args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});
