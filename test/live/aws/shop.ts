import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SetQueueAttributesCommand } from '@aws-sdk/client-sqs';
import { parse } from 'yaml';
import { repository, writeFiles } from '../../support';
import { expectOnlyGaps, type AwsCaller } from '../support';
import { allowedCalls } from './access';
import { alarmGap } from './gaps';
import type { Live, Scenario } from './scenario';

const example = join(repository, 'examples/shop');
const applications = ['orders', 'billing', 'shipping', 'notifications'] as const;
const STACK = 'prod-aws';

/** The example's own configuration of `prod`, sent to the emulator. */
function configure({ emulator, deployment }: Live, changes: object = {}) {
  const { environments, ...shared } = parse(readFileSync(join(example, 'asyncapi-tf.yaml'), 'utf8'));
  const prod = { ...environments.prod, aws: { ...environments.prod.aws, emulator: emulator.url }, ...changes };
  writeFiles(deployment.folder, { 'asyncapi-tf.yaml': { ...shared, environments: { prod } } });
}

export const shop: Scenario = {
  title: 'the shop',

  async deploy(live) {
    cpSync(example, live.deployment.folder, { recursive: true });
    configure(live);
    for (const name of applications) await live.emulator.createRole(`${name}-task`);
    await live.deployment.cdktf('deploy', STACK);
  },

  async destroy(live) {
    configure(live, { protect: false });
    await live.deployment.cdktf('destroy', STACK);
  },

  tests(live) {
    const as = {} as Record<(typeof applications)[number], AwsCaller>;
    const state = () => live.deployment.state(STACK);
    const queue = (application: string, name: string) => state().outputs[application].queues[name];
    const placeOrder = (order: string, fulfilment: string) =>
      as.orders.publish(state().outputs.orders.topics['order-placed'], order, {
        MessageAttributes: { fulfilment: { DataType: 'String', StringValue: fulfilment } },
      });

    beforeAll(async () => {
      for (const name of applications) as[name] = await live.emulator.assumeRole(`${name}-task`);
    });

    test('the second plan shows only what the emulator forgets of alarms', async () => {
      expectOnlyGaps(await live.deployment.stack(STACK).plan(), [alarmGap]);
    });

    test('an order fans out, raw to billing and in the envelope to shipping', async () => {
      await placeOrder('order 1', 'parcel');
      expect(await as.billing.drain(queue('billing', 'billing-orders'))).toEqual(['order 1']);
      const envelopes = await as.shipping.drain(queue('shipping', 'shipping-orders'));
      expect(envelopes.map((body) => JSON.parse(body))).toMatchObject([{ Type: 'Notification', Message: 'order 1' }]);
    });

    test('the filter keeps a download from shipping', async () => {
      await placeOrder('order 2', 'download');
      expect(await as.billing.drain(queue('billing', 'billing-orders'))).toEqual(['order 2']);
      expect(await as.shipping.drain(queue('shipping', 'shipping-orders'))).toEqual([]);
    });

    test('payments arrive in order, and a repeated one only once', async () => {
      for (const payment of ['authorized', 'captured', 'captured', 'refunded'])
        await as.billing.publish(state().outputs.billing.topics['payments.fifo'], payment, { MessageGroupId: '1' });
      expect(await as.orders.drain(queue('orders', 'orders-payments.fifo'))).toEqual([
        'authorized',
        'captured',
        'refunded',
      ]);
    });

    test.each([
      ['billing', 'billing-orders', 3],
      ['shipping', 'shipping-orders', 10],
      ['orders', 'orders-payments.fifo', 5],
      ['notifications', 'emails', 10],
    ] as const)('what %s fails on in %s %i times lands in the dead-letter queue', async (name, source, count) => {
      const root = live.emulator.root();
      const fifo = source.endsWith('.fifo') ? { MessageGroupId: '1', MessageDeduplicationId: 'poison' } : {};
      await root.send(queue(name, source), 'poison', fifo);
      const attempts = [];
      for (let attempt = 0; attempt <= count; attempt++)
        attempts.push(await as[name].failToProcess(queue(name, source)));
      expect(attempts).toEqual([...Array(count).fill(['poison']), []]);
      expect(await root.drain(queue(name, source.replace(/(\.fifo)?$/, '-dlq$1')))).toEqual(['poison']);
    });

    test("a sender reaches another application's queue by the URL in its own output", async () => {
      await as.shipping.send(queue('shipping', 'emails'), 'tracking link');
      expect(await as.notifications.drain(queue('notifications', 'emails'))).toEqual(['tracking link']);
    });

    test("with a queue's policy removed nothing arrives in it, and the plan would restore the policy", async () => {
      const billingOrders = queue('billing', 'billing-orders');
      const setPolicy = (Policy: string) =>
        live.emulator
          .root()
          .sqs.send(new SetQueueAttributesCommand({ QueueUrl: billingOrders.url, Attributes: { Policy } }));
      await setPolicy('');
      await placeOrder('order 3', 'parcel');
      expect(await as.billing.drain(billingOrders)).toEqual([]);
      expect(await as.shipping.drain(queue('shipping', 'shipping-orders'))).toHaveLength(1);

      const removal = { difference: /^aws_sqs_queue_policy\.billing-orders /, reason: 'This test has removed it.' };
      expectOnlyGaps(await live.deployment.stack(STACK).plan(), [alarmGap, removal]);
      await setPolicy(state().resources['aws_sqs_queue_policy.billing-orders'].policy);
    });

    test.each([
      ['orders', { 'prod-order-placed': ['publish'], 'prod-orders-payments.fifo': ['inspect', 'receive'] }],
      ['billing', { 'prod-payments.fifo': ['publish'], 'prod-billing-orders': ['inspect', 'receive'] }],
      ['shipping', { 'prod-emails': ['inspect', 'send'], 'prod-shipping-orders': ['inspect', 'receive'] }],
      ['notifications', { 'prod-emails': ['inspect', 'receive'] }],
    ] as const)('%s may do what its document says, and nothing else', async (name, allowed) => {
      expect(await allowedCalls(as[name], state().resources)).toEqual(allowed);
    });

    test('protect stops a destroy', async () => {
      await expect(live.deployment.stack(STACK).destroy('-refresh=false')).rejects.toThrow('prevent_destroy');
    });
  },
};
