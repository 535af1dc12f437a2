import { throughQueue } from '../aws/support';
import { check, document, document2, edgesOf, synthesize } from '../support';

const servers = (protocol: string) => ({ servers: { main: { host: 'example.invalid', protocol } } });
const ownerOf = ({ flow }: ReturnType<typeof check>, type: string) =>
  flow!.nodes.find((node) => node.type === type)!.owner;

test("in 2.x, operations beside the $ref stand instead of the lender's", () => {
  const borrower = document2(
    'Billing',
    {},
    { channels: { orders: { $ref: 'b.yaml#/channels/orders', publish: { bindings: throughQueue() } } } },
  );
  const edges = edgesOf(
    synthesize({
      'a.yaml': borrower,
      'b.yaml': document2('Orders', { orders: { bindings: { sns: {} }, send: true } }),
    }),
  );
  expect(edges).toEqual([
    'application:orders send sns:orders',
    'sns:orders route sqs:billing',
    'sqs:billing receive application:billing',
  ]);
});

test("the queues of an operation that comes along stay the lender's", () => {
  const borrower = document2('Api', {}, { channels: { jobs: { $ref: 'b.yaml#/channels/jobs' } } });
  const lender = document2('Worker', { jobs: { receive: { sqs: { queues: [{ name: 'jobs' }] } } } });
  expect(ownerOf(check({ 'a.yaml': borrower, 'b.yaml': lender }), 'sqs')).toBe('worker');
});

test.each([[{}], [servers('kafka')]])(
  "a borrowed channel is on its lender's servers, where the borrower has %j",
  (root) => {
    const borrower = {
      ...document('Api', { jobs: { send: true } }, root),
      channels: { jobs: { $ref: 'b.yaml#/channels/jobs' } },
    };
    const edges = edgesOf(
      synthesize({ 'a.yaml': borrower, 'b.yaml': document('Worker', { jobs: { receive: true } }, servers('sqs')) }),
    );
    expect(edges).toEqual(['application:api send sqs:jobs', 'sqs:jobs receive application:worker']);
  },
);

test('all channels can be borrowed by one $ref', () => {
  const borrower = { ...document('Api', { orders: { send: true } }), channels: { $ref: 'b.yaml#/channels' } };
  const lender = document('Orders', { orders: { bindings: { sns: { tags: { a: 'b' } } } } });
  expect(ownerOf(check({ 'a.yaml': borrower, 'b.yaml': lender }), 'sns')).toBe('orders');
});
