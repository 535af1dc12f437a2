import { GetTopicAttributesCommand } from '@aws-sdk/client-sns';
import { GetQueueAttributesCommand } from '@aws-sdk/client-sqs';
import { throughQueue } from '../../aws/support';
import { onIot } from '../../mqtt/support';
import { document } from '../../support';
import { eventually, expectOnlyGaps } from '../support';
import { allowedCalls } from './access';
import { connectToIot } from './iot-client';
import type { Scenario } from './scenario';

const roles = ['ledger', 'dispatch', 'meter', 'panel'];
const jmsServer = {
  host: 'sqs.eu-west-1.amazonaws.com',
  protocol: 'jms',
  bindings: { jms: { jmsConnectionFactory: 'com.amazon.sqs.javamessaging.SQSConnectionFactory' } },
};

const documentsWith = (keyArn: string) => ({
  'ledger.yaml': document('Ledger', {
    entries: {
      bindings: {
        sns: { ordering: { type: 'FIFO' }, 'x-infra': { kmsKey: keyArn, fifoThroughputScope: 'MessageGroup' } },
      },
      send: true,
      receive: throughQueue(
        { endpoint: { name: 'books.fifo' }, rawMessageDelivery: true },
        {
          name: 'books.fifo',
          fifoQueue: true,
          deduplicationScope: 'messageGroup',
          fifoThroughputLimit: 'perMessageGroupId',
          'x-infra': { kmsKey: 'alias/ledger', kmsDataKeyReusePeriod: 600, maxMessageSize: 2048 },
        },
      ),
    },
  }),
  'dispatch.yaml': document(
    'Dispatch',
    {
      parcels: { bindings: { jms: { destination: 'parcels.fifo', destinationType: 'fifo-queue' } }, receive: true },
      labels: { bindings: { jms: {} }, send: true },
    },
    { servers: { aws: jmsServer } },
  ),
  'meter.yaml': onIot({ 'meters/main/reading': { send: true } }),
  'panel.yaml': onIot({ 'meters/+/reading': { receive: true } }, {}, 'Panel'),
  'thing.yaml': onIot(
    { 'things/{id}/state': { send: true } },
    { clientId: '{id}', 'x-infra': { clientParameter: 'id' } },
    'Thing',
  ),
});

let keyArn: string;

export const keysJmsAndIot: Scenario = {
  title: 'keys, JMS on SQS, and IoT',

  async deploy({ emulator, deployment }) {
    const root = emulator.root();
    keyArn = (await root.call('kms', 'CreateKey')).KeyMetadata.Arn;
    await root.call('kms', 'CreateAlias', { AliasName: 'alias/ledger', TargetKeyId: keyArn });
    const { thingGroupArn } = await root.call('iot', 'CreateThingGroup', { thingGroupName: 'things' });
    for (const name of roles) await emulator.createRole(name);
    const applications = {
      ...Object.fromEntries(roles.map((name) => [name, { awsRole: name }])),
      thing: { iotPrincipals: [thingGroupArn] },
    };
    await deployment.write(documentsWith(keyArn), { applications }).cdktf('deploy', '*');
  },

  destroy: ({ deployment }) => deployment.cdktf('destroy', '*'),

  tests(live) {
    test.each(['aws', 'mqtt'])('the second plan of %s is empty', async (stack) => {
      expectOnlyGaps(await live.deployment.stack(stack).plan());
    });

    test('an encrypted FIFO topic delivers to an encrypted queue', async () => {
      const { topics, queues } = live.deployment.state().outputs.ledger;
      const [topic, queue] = [Object.values<any>(topics)[0], queues['books.fifo']];
      const ledger = await live.emulator.assumeRole('ledger');
      await ledger.publish(topic, 'credit', { MessageGroupId: 'account', MessageDeduplicationId: '1' });
      expect(await ledger.drain(queue)).toEqual(['credit']);

      const { sns, sqs } = live.emulator.root();
      expect(await sns.send(new GetTopicAttributesCommand({ TopicArn: topic.arn }))).toMatchObject({
        Attributes: { KmsMasterKeyId: keyArn, FifoThroughputScope: 'MessageGroup' },
      });
      expect(
        await sqs.send(new GetQueueAttributesCommand({ QueueUrl: queue.url, AttributeNames: ['All'] })),
      ).toMatchObject({
        Attributes: { KmsMasterKeyId: 'alias/ledger', FifoThroughputLimit: 'perMessageGroupId' },
      });
    });

    test('a JMS application may use its queues as its document says, and nothing else', async () => {
      expect(await allowedCalls(await live.emulator.assumeRole('dispatch'), live.deployment.state().resources)).toEqual(
        {
          'parcels.fifo': ['inspect', 'receive'],
          labels: ['inspect', 'send'],
        },
      );
    });

    test('over a signed connection, IoT carries what the documents say and refuses the rest', async () => {
      const [meterRole, panelRole] = [await live.emulator.assumeRole('meter'), await live.emulator.assumeRole('panel')];
      await expect(connectToIot(meterRole, 'panel')).rejects.toThrow('Not authorized');

      const [meter, panel] = [await connectToIot(meterRole, 'meter'), await connectToIot(panelRole, 'panel')];
      try {
        const readings: string[] = [];
        panel.on('message', (_topic, payload) => readings.push(String(payload)));
        await panel.subscribeAsync('meters/+/reading', { qos: 1 });
        await meter.publishAsync('meters/main/reading', '42', { qos: 1 });
        await eventually(() => expect(readings).toEqual(['42']));

        await expect(meter.publishAsync('meters/other/reading', '0', { qos: 1 })).rejects.toThrow('Not authorized');
        await expect(panel.publishAsync('meters/main/reading', '0', { qos: 1 })).rejects.toThrow('Not authorized');
        await expect(meter.subscribeAsync('meters/+/reading')).rejects.toThrow('Not authorized');
      } finally {
        await Promise.all([meter.endAsync(true), panel.endAsync(true)]);
      }
    });

    test('an IoT policy reaches AWS with its variables untouched', async () => {
      const { policyDocument } = await live.emulator.root().call('iot', 'GetPolicy', { policyName: 'thing-mqtt' });
      expect(JSON.parse(policyDocument).Statement.map(({ Resource }: any) => Resource)).toEqual([
        'arn:aws:iot:eu-west-1:123456789012:client/${iot:Connection.Thing.ThingName}',
        'arn:aws:iot:eu-west-1:123456789012:topic/things/${iot:Connection.Thing.ThingName}/state',
      ]);
    });
  },
};
