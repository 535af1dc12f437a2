import { ListSubscriptionsByTopicCommand } from '@aws-sdk/client-sns';
import { throughQueue } from '../../aws/support';
import { document } from '../../support';
import { allowedCalls } from './access';
import { leftIn, type Scenario } from './scenario';

const finance = { account: '222222222222', region: 'us-east-1' };
const stacks = ['aws-billing', 'aws-billing--wiring', 'aws-orders', 'aws-orders--wiring'];

/** Each application also sends to something that the other owns. */
const documents = {
  'orders.yaml': document('Orders', {
    orders: { bindings: { sns: { name: 'orders', tags: { team: 'checkout' } } }, send: true },
    invoices: { bindings: { sqs: {} }, send: true },
  }),
  'billing.yaml': document('Billing', {
    orders: { send: { sns: {} }, receive: throughQueue({ rawMessageDelivery: true }) },
    invoices: { bindings: { sqs: { queue: { name: 'invoices', visibilityTimeout: 60 } } }, receive: true },
  }),
};

let firstPlans: string[];

export const accounts: Scenario = {
  title: 'a stack for each application, in two accounts and regions',

  async deploy({ emulator, deployment }) {
    const { account, region } = finance;
    for (const name of ['orders', 'stranger']) await emulator.createRole(name);
    for (const name of ['billing', 'stranger']) await emulator.createRole(name, { account });
    const assumeRole = await emulator.createRole('deploy', { account, isAdministrator: true });
    deployment.write(documents, {
      stackPer: 'application',
      aws: { accountId: emulator.accountId },
      applications: {
        orders: { awsRole: 'orders' },
        billing: { awsRole: 'billing', aws: { accountId: account, region, assumeRole } },
      },
    });
    await deployment.cli('synth');
    firstPlans = await Promise.all(
      stacks.map(async (name) => {
        await deployment.stack(name).init();
        return deployment.stack(name).run('plan');
      }),
    );
    await deployment.cdktf('deploy', '*', '--skip-synth');
  },

  async destroy({ emulator, deployment }) {
    await deployment.cdktf('destroy', '*', '--skip-synth');
    expect(await leftIn(emulator, finance.account, finance.region)).toEqual([]);
  },

  tests(live) {
    const outputOf = (application: string) => live.deployment.state(`aws-${application}--wiring`).outputs[application];
    const resourcesOf = (application: string) => live.deployment.state(`aws-${application}`).resources;
    const inFinance = (role: string, inRegion: string) =>
      live.emulator.assumeRole(role, { account: finance.account, inRegion });
    const drain = async (queue: string) =>
      (await inFinance('billing', finance.region)).drain(outputOf('billing').queues[queue]);

    test('each stack can be planned before any is applied', () => {
      const created = firstPlans.map((plan) =>
        Array.from(plan.matchAll(/# (\S+) will be created/g), ([, address]) => address).sort(),
      );
      expect(created).toEqual(stacks.map((name) => Object.keys(live.deployment.state(name).resources).sort()));
    });

    test('every second plan is empty', async () => {
      for (const plan of await Promise.all(stacks.map((name) => live.deployment.stack(name).run('plan'))))
        expect(plan).toContain('No changes.');
    });

    test("a topic delivers to a queue in another account and region, subscribed from the queue's side", async () => {
      const topic = outputOf('orders').topics.orders;
      const request = new ListSubscriptionsByTopicCommand({ TopicArn: topic.arn });
      expect((await live.emulator.root().sns.send(request)).Subscriptions).toMatchObject([
        { Endpoint: 'arn:aws:sqs:us-east-1:222222222222:billing', Owner: finance.account },
      ]);
      await (await live.emulator.assumeRole('orders')).publish(topic, 'order 1');
      expect(await drain('billing')).toEqual(['order 1']);
    });

    test('a sender reaches a topic or a queue in the other account by what its own output says', async () => {
      await (await inFinance('billing', live.emulator.region)).publish(outputOf('billing').topics.orders, 'order 2');
      const orders = await live.emulator.assumeRole('orders', { inRegion: finance.region });
      await orders.send(outputOf('orders').queues.invoices, 'invoice 1');
      expect([await drain('billing'), await drain('invoices')]).toEqual([['order 2'], ['invoice 1']]);
    });

    test('it may do nothing else there, and another role of its account nothing at all', async () => {
      const inBilling = async (role: string) =>
        allowedCalls(await live.emulator.assumeRole(role, { inRegion: finance.region }), resourcesOf('billing'));
      const inOrders = async (role: string) =>
        allowedCalls(await inFinance(role, live.emulator.region), resourcesOf('orders'));
      // `inspect` is missing because MiniStack checks GetQueueUrl against a queue of the caller's own account.
      expect(await inBilling('orders')).toEqual({ invoices: ['send'] });
      expect(await inOrders('billing')).toEqual({ orders: ['publish'] });
      expect([await inBilling('stranger'), await inOrders('stranger')]).toEqual([{}, {}]);
    });
  },
};
