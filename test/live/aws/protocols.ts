import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConfirmSubscriptionCommand, ListSubscriptionsByTopicCommand } from '@aws-sdk/client-sns';
import { topicWith } from '../../aws/support';
import { project } from '../../support';
import { eventually, expectOnlyGaps, type MiniStack } from '../support';
import type { Scenario } from './scenario';

const functionFolder = project({
  'index.py': `import os
def handler(event, context):
    with open(os.environ['RECEIVED'], 'w') as file:
        file.write(event['Records'][0]['Sns']['Message'])
`,
});
const receivedByFunction = join(functionFolder, 'received');

async function createFunction(emulator: MiniStack, FunctionName: string) {
  execFileSync('python3', ['-m', 'zipfile', '-c', 'code.zip', 'index.py'], { cwd: functionFolder });
  await emulator.root().call('lambda', 'CreateFunction', {
    FunctionName,
    Runtime: 'python3.12',
    Handler: 'index.handler',
    Timeout: 60,
    Role: await emulator.createRole(FunctionName),
    Code: { ZipFile: readFileSync(join(functionFolder, 'code.zip')) },
    Environment: { Variables: { RECEIVED: receivedByFunction } },
  });
}

const consumersIn = ({ region, accountId }: MiniStack) => [
  { protocol: 'sqs', endpoint: { name: 'billing' }, rawMessageDelivery: true },
  { protocol: 'lambda', endpoint: { name: 'score' }, redrivePolicy: { deadLetterQueue: { name: 'unscored' } } },
  { protocol: 'firehose', endpoint: { name: 'archive' }, rawMessageDelivery: true },
  {
    protocol: 'http',
    endpoint: { url: 'http://partner.example.com/orders' },
    rawMessageDelivery: true,
    deliveryPolicy: { minDelayTarget: 5, maxDelayTarget: 60, numRetries: 10, backoffFunction: 'exponential' },
  },
  { protocol: 'https', endpoint: { url: 'https://partner.example.com/orders' } },
  { protocol: 'email', endpoint: { email: 'sales@example.com' } },
  { protocol: 'email-json', endpoint: { email: 'audit@example.com' } },
  { protocol: 'sms', endpoint: { phone: '+12025550100' }, displayName: 'Shop' },
  { protocol: 'application', endpoint: { arn: `arn:aws:sns:${region}:${accountId}:endpoint/GCM/shop/device` } },
];

let firstApply: string;

export const protocols: Scenario = {
  title: 'all nine protocols, without enforcement',
  enforce: false,

  async deploy({ emulator, deployment }) {
    await createFunction(emulator, 'score');
    const queues = [{ name: 'billing' }, { name: 'unscored' }];
    deployment.write({ 'shop.yaml': topicWith({ sns: { consumers: consumersIn(emulator) }, sqs: { queues } }) });
    firstApply = await deployment.cdktf('deploy').catch((error: Error) => error.message);
    await deployment.stack().apply();
  },

  destroy: ({ deployment }) => deployment.cdktf('destroy'),

  tests(live) {
    const topic = () => live.deployment.state().outputs.shop.topics.orders;
    const sentToPartner = (type: string) =>
      live.emulator.outgoing.filter(({ headers }) => headers['x-amz-sns-message-type'] === type);

    // SNS returns the ARN of an unconfirmed subscription when asked to, as the provider does. MiniStack returns it
    // only when the same endpoint subscribes again.
    test("the first apply fails only where MiniStack withholds a subscription's ARN", () => {
      const failed = Array.from(firstApply.matchAll(/with (aws_\w+\.[\w-]+),/g), ([, address]) => address!);
      const { resources } = live.deployment.state();
      expect([...new Set(failed)].map((address) => resources[address].protocol).sort()).toEqual(['http', 'https']);
      expect(firstApply).toContain('(pending confirmation)');
    });

    test('each consumer has one subscription, and the next plan is empty', async () => {
      const request = new ListSubscriptionsByTopicCommand({ TopicArn: topic().arn });
      const { Subscriptions } = await live.emulator.root().sns.send(request);
      expect(Subscriptions!.map(({ Protocol }) => Protocol).sort()).toEqual(
        consumersIn(live.emulator)
          .map(({ protocol }) => protocol)
          .sort(),
      );
      expectOnlyGaps(await live.deployment.stack().plan());
    });

    test('a message reaches the queue, the function, and the HTTP endpoint once that has confirmed', async () => {
      const root = live.emulator.root();
      const { Token } = JSON.parse(sentToPartner('SubscriptionConfirmation')[0]!.body);
      await root.sns.send(new ConfirmSubscriptionCommand({ TopicArn: topic().arn, Token }));
      await root.publish(topic(), 'order 1');

      expect(await root.drain(live.deployment.state().outputs.shop.queues.billing)).toEqual(['order 1']);
      await eventually(() => expect(readFileSync(receivedByFunction, 'utf8')).toBe('order 1'), { timeoutMs: 60_000 });
      await eventually(() =>
        expect(sentToPartner('Notification')).toMatchObject([
          { url: 'http://partner.example.com/orders', body: 'order 1' },
        ]),
      );
    });
  },
};
