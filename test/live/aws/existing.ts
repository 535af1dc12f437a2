import { setTimeout as sleep } from 'node:timers/promises';
import {
  CreateTopicCommand,
  GetSubscriptionAttributesCommand,
  GetTopicAttributesCommand,
  SubscribeCommand,
} from '@aws-sdk/client-sns';
import { CreateQueueCommand, GetQueueAttributesCommand, ListQueueTagsCommand } from '@aws-sdk/client-sqs';
import { throughQueue } from '../../aws/support';
import { document } from '../../support';
import { expectOnlyGaps, type MiniStack } from '../support';
import type { Live, Scenario } from './scenario';

const arnOf = (service: string, name: string) => `arn:aws:${service}:eu-west-1:123456789012:${name}`;
const policyOf = (...Statement: object[]) => JSON.stringify({ Version: '2012-10-17', Statement });
const sending = (Service: string, source: string) => ({
  Effect: 'Allow',
  Principal: { Service },
  Action: 'sqs:SendMessage',
  Resource: arnOf('sqs', 'legacy'),
  Condition: { ArnEquals: { 'aws:SourceArn': source } },
});
const foreign = [
  sending('s3.amazonaws.com', 'arn:aws:s3:::uploads'),
  { Sid: 'Events', ...sending('sns.amazonaws.com', arnOf('sns', 'events')) },
];
const queueAttributes = {
  legacy: {
    VisibilityTimeout: '900',
    MessageRetentionPeriod: '1209600',
    KmsMasterKeyId: 'alias/legacy',
    RedrivePolicy: JSON.stringify({ deadLetterTargetArn: arnOf('sqs', 'legacy-failed'), maxReceiveCount: 4 }),
  },
  'legacy-failed': { MessageRetentionPeriod: '1000000', SqsManagedSseEnabled: 'false' },
};
const topicAttributes = { DisplayName: 'Events', KmsMasterKeyId: 'alias/legacy' };
const subscriptionAttributes = { RawMessageDelivery: 'true', FilterPolicy: '{"kind":["a"]}' };

/** What a team has made with a client, and a policy that an apply under another state has left. Gives the subscription's ARN. */
async function createByHand(emulator: MiniStack): Promise<string> {
  const root = emulator.root();
  const { sns, sqs } = root;
  await sqs.send(new CreateQueueCommand({ QueueName: 'legacy-failed', Attributes: queueAttributes['legacy-failed'] }));
  const Attributes = { ...queueAttributes.legacy, Policy: policyOf(...foreign) };
  const { QueueUrl } = await sqs.send(new CreateQueueCommand({ QueueName: 'legacy', Attributes, tags: { cost: '7' } }));
  await root.send({ url: QueueUrl! }, 'waiting');
  const { TopicArn } = await sns.send(new CreateTopicCommand({ Name: 'events', Attributes: topicAttributes }));
  const subscription = {
    TopicArn,
    Protocol: 'sqs',
    Endpoint: arnOf('sqs', 'legacy'),
    Attributes: subscriptionAttributes,
  };
  const PolicyDocument = policyOf({ Effect: 'Allow', Action: 'sqs:GetQueueUrl', Resource: arnOf('sqs', 'legacy') });
  await root.call('iam', 'CreatePolicy', { PolicyName: 'legacy-messaging', PolicyDocument });
  return (await sns.send(new SubscribeCommand(subscription))).SubscriptionArn!;
}

const toLegacy = { sns: { consumers: [{ protocol: 'sqs', endpoint: { name: 'legacy' } }] } };
const publishers = { statements: [{ sid: 'Partner', effect: 'Allow', principal: '210987654321', action: 'Publish' }] };
const legacy = document('Legacy', {
  events: {
    bindings: { sns: { name: 'events', policy: publishers } },
    send: true,
    receive: throughQueue(
      { endpoint: { name: 'legacy' } },
      { name: 'legacy', tags: { team: 'a' }, redrivePolicy: { deadLetterQueue: { name: 'legacy-failed' } } },
      { name: 'legacy-failed' },
    ),
  },
  news: { bindings: { sns: { name: 'news' } }, send: true, receive: toLegacy },
});

const billing = (name: string, infra: object = {}) =>
  document('Billing', {
    orders: {
      bindings: { sns: { name: 'orders' } },
      send: true,
      receive: throughQueue({ endpoint: { name }, rawMessageDelivery: true }, { name, 'x-infra': infra }),
    },
  });

const seen = { subscription: '', published: [] as string[] };

const write = ({ deployment }: Live, renamed: object) =>
  deployment.write(
    { 'legacy.yaml': legacy, 'billing.yaml': renamed },
    {
      adopt: ['legacy*', 'events*', 'aws_iam_policy.legacy*'],
      aws: { subscriptionArns: { 'events/sqs/legacy': seen.subscription } },
      defaults: { sqsQueue: { visibilityTimeout: 45 } },
      applications: { billing: { awsRole: 'billing' } },
    },
  );

export const existing: Scenario = {
  title: 'what exists is adopted, and a queue is renamed under traffic',

  async deploy(live) {
    const { emulator } = live;
    await emulator.createRole('billing');
    await emulator.root().call('kms', 'CreateAlias', {
      AliasName: 'alias/legacy',
      TargetKeyId: (await emulator.root().call('kms', 'CreateKey')).KeyMetadata.KeyId,
    });
    seen.subscription = await createByHand(emulator);
    const stack = await write(live, billing('old')).apply();

    await write(live, billing('new', { formerly: 'old' })).cli('synth');
    const root = emulator.root();
    let isApplying = true;
    const applied = stack.apply().finally(() => (isApplying = false));
    const topic = { arn: arnOf('sns', 'orders') };
    const publishing = async () => {
      for (let last = false; !last; await sleep(100)) {
        last = !isApplying;
        await root.publish(topic, String(seen.published.length));
        seen.published.push(String(seen.published.length));
      }
    };
    await Promise.all([applied, publishing()]);
  },

  tests(live) {
    const urlOf = (name: string) => live.deployment.state().resources[`aws_sqs_queue.${name}`].url;
    const attributesOf = async (name: string) =>
      (
        await live.emulator
          .root()
          .sqs.send(new GetQueueAttributesCommand({ QueueUrl: urlOf(name), AttributeNames: ['All'] }))
      ).Attributes!;

    test('the second plan is empty', async () => {
      expectOnlyGaps(await live.deployment.stack().plan());
    });

    test('the adopted queues keep their settings and tags', async () => {
      const { RedrivePolicy, ...settings } = queueAttributes.legacy;
      const found = await attributesOf('legacy');
      expect(found).toMatchObject(settings);
      expect(JSON.parse(found.RedrivePolicy!)).toEqual(JSON.parse(RedrivePolicy));
      expect(await attributesOf('legacy-failed')).toMatchObject({
        ...queueAttributes['legacy-failed'],
        RedriveAllowPolicy: '{"redrivePermission":"allowAll"}',
      });
      const { Tags } = await live.emulator.root().sqs.send(new ListQueueTagsCommand({ QueueUrl: urlOf('legacy') }));
      expect(Tags).toEqual({ cost: '7', team: 'a' });
    });

    test('the policy keeps its foreign statements, and admits the new topic', async () => {
      const { Statement } = JSON.parse((await attributesOf('legacy')).Policy!);
      expect(Statement).toEqual([...foreign, expect.objectContaining({ Sid: 'AllowSnsTopics' })]);
      await live.emulator.root().publish({ arn: arnOf('sns', 'news') }, 'news');
      expect(await live.emulator.root().drain({ url: urlOf('legacy') })).toEqual([
        'waiting',
        expect.stringContaining('"news"'),
      ]);
    });

    test('the topic and its subscription keep their attributes', async () => {
      const { sns } = live.emulator.root();
      const { Attributes } = await sns.send(new GetTopicAttributesCommand({ TopicArn: arnOf('sns', 'events') }));
      expect(Attributes).toMatchObject(topicAttributes);
      expect(JSON.parse(Attributes!.Policy!).Statement.map(({ Sid }: any) => Sid)).toEqual([
        '__default_statement_ID',
        'DocumentedPartner',
      ]);
      const subscription = await sns.send(new GetSubscriptionAttributesCommand({ SubscriptionArn: seen.subscription }));
      expect(subscription.Attributes).toMatchObject(subscriptionAttributes);
    });

    test('the reader finds every message of the rename in one of the two queues, and only the new one is fed', async () => {
      const reader = await live.emulator.assumeRole('billing');
      const [old, renamed] = [await reader.drain({ url: urlOf('old') }), await reader.drain({ url: urlOf('new') })];
      expect(new Set([...old, ...renamed])).toEqual(new Set(seen.published));
      expect(old).toContain('0');
      expect(old).not.toContain(seen.published.at(-1));
    });
  },
};
