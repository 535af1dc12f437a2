import { GetSubscriptionAttributesCommand } from '@aws-sdk/client-sns';
import { GetQueueAttributesCommand, ListQueueTagsCommand } from '@aws-sdk/client-sqs';
import fc from 'fast-check';
import { throughQueue } from '../../aws/support';
import { anyText, document, treacherousTexts } from '../../support';
import type { Scenario } from './scenario';

const texts = [...new Set([...treacherousTexts, ...fc.sample(anyText, { seed: 1, numRuns: 60 })])];

/** A filter has at most 150 values and a queue 50 tags, and each queue costs waiting. */
const TEXTS_PER_QUEUE = 20;
const groups = Array.from({ length: Math.ceil(texts.length / TEXTS_PER_QUEUE) }, (_, index) =>
  texts.slice(index * TEXTS_PER_QUEUE, (index + 1) * TEXTS_PER_QUEUE),
);

const settingsOf = (group: string[]) => ({
  tags: Object.fromEntries(group.map((text, index) => [`${index}${text}`, text])),
  filterPolicy: { [`k${group[0]}`]: group },
  condition: { StringEquals: { key: group } },
});

export const text: Scenario = {
  title: 'text from a document',

  deploy({ deployment }) {
    const channels = groups.map(settingsOf).map(({ tags, filterPolicy, condition }, index) => {
      const name = `q${index}`;
      const policy = { statements: [{ effect: 'Allow', principal: '*', action: 'SendMessage', condition }] };
      return [
        `t${index}`,
        { receive: throughQueue({ endpoint: { name }, filterPolicy }, { name, tags, policy }), send: true },
      ];
    });
    return deployment.write({ 'shop.json': document('Shop', Object.fromEntries(channels)) }).apply();
  },

  tests(live) {
    test('reaches a tag, a filter and a policy as it was written', async () => {
      const { sns, sqs } = live.emulator.root();
      const { resources } = live.deployment.state();
      for (const [index, group] of groups.entries()) {
        const QueueUrl = resources[`aws_sqs_queue.q${index}`].url;
        const SubscriptionArn = resources[`aws_sns_topic_subscription.t${index}__sqs__q${index}`].arn;
        const queue = await sqs.send(new GetQueueAttributesCommand({ QueueUrl, AttributeNames: ['Policy'] }));
        const subscription = await sns.send(new GetSubscriptionAttributesCommand({ SubscriptionArn }));
        expect((await sqs.send(new ListQueueTagsCommand({ QueueUrl }))).Tags).toEqual(settingsOf(group).tags);
        // The order of a filter's or a condition's values means nothing, and is not kept.
        const filtered = JSON.parse(subscription.Attributes!.FilterPolicy!)[`k${group[0]}`];
        const admitted = JSON.parse(queue.Attributes!.Policy!).Statement[0].Condition.StringEquals.key;
        expect([new Set(filtered), new Set([admitted].flat())]).toEqual([new Set(group), new Set(group)]);
      }
    });
  },
};
