import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { GetTopicAttributesCommand } from '@aws-sdk/client-sns';
import { throughQueue } from '../../aws/support';
import { document, project } from '../../support';
import { eventually, expectOnlyGaps } from '../support';
import { alarmGap } from './gaps';
import type { Scenario } from './scenario';

const folder = project({
  'received.txt': '',
  'index.py': `import os
def handler(event, context):
    with open(os.environ['RECEIVED'], 'a') as received:
        received.writelines(record['body'] + '\\n' for record in event['Records'])
    failed = [record for record in event['Records'] if record['body'] == 'poison']
    return {'batchItemFailures': [{'itemIdentifier': record['messageId']} for record in failed]}
`,
});
const received = join(folder, 'received.txt');

const documents = {
  'worker.yaml': document('Worker', {
    orders: {
      bindings: { sns: { name: 'orders' } },
      send: true,
      receive: throughQueue({ rawMessageDelivery: true }, { visibilityTimeout: 3 }),
    },
    ledger: { bindings: { sns: { name: 'ledger.fifo', 'x-infra': { archiveDays: 7 } } } },
    // The profile leaves plain HTTP to the emulator, which speaks nothing else.
    secrets: { bindings: { sns: { name: 'secrets', 'x-infra': { denyPlainHttp: true } } }, send: true },
    pager: { bindings: { sns: { name: 'pager' } } },
  }),
};
const settings = { applications: { worker: { awsRole: 'worker', awsFunction: { name: 'work', timeout: 3 } } } };
const production = { ...settings, profile: 'production', alerts: { snsTopic: 'pager' }, protect: false };

export const profileSwitchedOn: Scenario = {
  title: 'a function, with the production profile switched on later',

  async deploy({ emulator, deployment }) {
    execFileSync('python3', ['-m', 'zipfile', '-c', 'code.zip', 'index.py'], { cwd: folder });
    await emulator.root().call('lambda', 'CreateFunction', {
      FunctionName: 'work',
      Runtime: 'python3.12',
      Handler: 'index.handler',
      Timeout: 3,
      Role: await emulator.createRole('worker'),
      Code: { ZipFile: readFileSync(join(folder, 'code.zip')) },
      Environment: { Variables: { RECEIVED: received } },
    });
    const stack = await deployment.write(documents, settings).apply();
    await deployment.write(documents, production).cli('synth');
    const { changes } = await stack.plan();
    expect(changes.filter(({ actions }) => actions.includes('delete'))).toEqual([]);
    await stack.apply();
  },

  destroy: ({ deployment }) => deployment.stack().destroy(),

  tests(live) {
    const outputs = () => live.deployment.state('aws').outputs.worker;

    test('the second plan shows only what the emulator forgets of alarms', async () => {
      expectOnlyGaps(await live.deployment.stack().plan(), [alarmGap]);
    });

    test('the function gets each message, and what it reports as failed becomes a dead letter', async () => {
      const worker = await live.emulator.assumeRole('worker');
      for (const body of ['order', 'poison']) await worker.publish(outputs().topics.orders, body);
      await eventually(
        async () => expect(await live.emulator.root().drain(outputs().queues['billing-dlq'])).toEqual(['poison']),
        { timeoutMs: 120_000, intervalMs: 1000 },
      );
      expect(new Set(readFileSync(received, 'utf8').trim().split('\n'))).toEqual(new Set(['order', 'poison']));
    });

    test('a sender that may publish is refused over plain HTTP', async () => {
      const worker = await live.emulator.assumeRole('worker');
      await expect(worker.publish(outputs().topics.secrets, 'secret')).rejects.toMatchObject({
        name: expect.stringContaining('AuthorizationError'),
      });
    });

    test('a topic has its key and archive, and its alarm the topic of the alerts', async () => {
      const root = live.emulator.root();
      const { Attributes } = await root.sns.send(
        new GetTopicAttributesCommand({ TopicArn: outputs().topics['ledger.fifo'].arn }),
      );
      const { KeyMetadata } = await root.call('kms', 'DescribeKey', { KeyId: 'alias/sns/ledger/fifo' });
      expect(Attributes).toMatchObject({
        KmsMasterKeyId: KeyMetadata.Arn,
        ArchivePolicy: '{"MessageRetentionPeriod":"7"}',
      });
      const { MetricAlarms } = await root.call('cloudwatch', 'DescribeAlarms', {
        AlarmNames: ['ledger.fifo-failed-notifications'],
      });
      expect(MetricAlarms).toMatchObject([{ AlarmActions: [outputs().topics.pager.arn] }]);
    });
  },
};
