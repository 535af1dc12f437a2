import type * as Sns from '@aws-sdk/client-sns';
import { parseArn, type Arn } from '../../platforms/aws-common/arn';
import { isDefined } from '../../support/collections';
import { counted, quote } from '../../support/text';
import type { ReadContext } from '../source';
import { deadLetterArnIn } from './attributes';
import type { Clients } from './clients';
import { withoutEmpty, type Inventory, type Subscription, type TopicOrQueue } from './inventory';

const concurrency = 10;

/** Reads each, a few at a time, and stops at the first failure. What is gone by then is left out. */
async function readEach<T, R>(
  all: readonly T[],
  noun: string,
  { progress }: ReadContext,
  read: (each: T) => Promise<R | undefined>,
): Promise<R[]> {
  const results: (R | undefined)[] = [];
  let [started, finished] = [0, 0];
  const work = async (): Promise<void> => {
    while (started < all.length) {
      const index = started++;
      results[index] = await read(all[index] as T).catch((error: unknown) => {
        started = all.length;
        throw error;
      });
      if (++finished % 200 === 0 || finished === all.length)
        progress(`Read ${finished} of ${counted(all.length, noun)}`);
    }
  };
  await Promise.all(Array.from({ length: concurrency }, work));
  return results.filter(isDefined);
}

async function allPages<Page extends { NextToken?: string }, T>(
  read: (NextToken?: string) => Promise<Page | undefined>,
  itemsOf: (page: Page) => T[] | undefined,
): Promise<T[]> {
  const pages: T[][] = [];
  for (let page = await read(); page; page = page.NextToken ? await read(page.NextToken) : undefined)
    pages.push(itemsOf(page) ?? []);
  return pages.flat();
}

async function readQueue({ sqs, call }: Clients, name: string, QueueUrl: string): Promise<TopicOrQueue | undefined> {
  const subject = `the queue ${quote(name)}`;
  const read = await call('sqs:GetQueueAttributes', subject, () =>
    sqs.getQueueAttributes({ QueueUrl, AttributeNames: ['All'] }),
  );
  const tagged = await call('sqs:ListQueueTags', subject, () => sqs.listQueueTags({ QueueUrl }));
  const arn = parseArn(read?.Attributes?.QueueArn ?? '');
  return arn && tagged && { arn, attributes: withoutEmpty(read?.Attributes), tags: tagged.Tags ?? {} };
}

async function readTopic(
  { sns, call }: Clients,
  arn: Arn,
): Promise<(TopicOrQueue & { readonly listed: Sns.Subscription[] }) | undefined> {
  const [subject, TopicArn] = [`the topic ${quote(arn.resource)}`, arn.text];
  const read = await call('sns:GetTopicAttributes', subject, () => sns.getTopicAttributes({ TopicArn }));
  const tagged = await call('sns:ListTagsForResource', subject, () =>
    sns.listTagsForResource({ ResourceArn: TopicArn }),
  );
  const listed = await allPages(
    (NextToken) =>
      call('sns:ListSubscriptionsByTopic', subject, () => sns.listSubscriptionsByTopic({ TopicArn, NextToken })),
    (page) => page.Subscriptions,
  );
  const tags = Object.fromEntries((tagged?.Tags ?? []).map(({ Key = '', Value = '' }) => [Key, Value]));
  return read && tagged && { arn, attributes: withoutEmpty(read.Attributes), tags, listed };
}

async function readSubscription(
  { sns, call }: Clients,
  { SubscriptionArn = '', TopicArn = '', Protocol = '', Endpoint = '', Owner }: Sns.Subscription,
  account: string | undefined,
): Promise<Subscription | undefined> {
  const topic = parseArn(TopicArn);
  if (!topic || SubscriptionArn === 'Deleted') return undefined;
  const arn = parseArn(SubscriptionArn)?.text;
  const listed = { arn, topic, protocol: Protocol, endpoint: Endpoint, owner: Owner, attributes: {} };
  // Only its owner may read its attributes.
  if (!arn || (Owner && Owner !== account)) return listed;
  const read = await call('sns:GetSubscriptionAttributes', `a subscription to ${quote(topic.resource)}`, () =>
    sns.getSubscriptionAttributes({ SubscriptionArn }),
  );
  const attributes = withoutEmpty(read?.Attributes);
  return read && { ...listed, arn: attributes.PendingConfirmation === 'true' ? undefined : arn, attributes };
}

/** The selected topics and queues with their subscriptions, and the dead-letter queues that those need. */
export async function inventoryOfAccount(clients: Clients, context: ReadContext): Promise<Inventory> {
  const { sns, sqs, call, region, emulator } = clients;
  context.progress(`Listing the topics and queues in ${region}`);
  const topicArns = await allPages(
    (NextToken) => call('sns:ListTopics', undefined, () => sns.listTopics({ NextToken })),
    (page) => page.Topics?.flatMap(({ TopicArn = '' }) => parseArn(TopicArn) ?? []),
  );
  // Without MaxResults, SQS gives the first 1,000 and no token.
  const urls = await allPages(
    (NextToken) => call('sqs:ListQueues', undefined, () => sqs.listQueues({ NextToken, MaxResults: 1000 })),
    (page) => page.QueueUrls,
  );
  // Only this list has the subscriptions to other accounts' topics.
  const ownSubscriptions = await allPages(
    (NextToken) => call('sns:ListSubscriptions', undefined, () => sns.listSubscriptions({ NextToken })),
    (page) => page.Subscriptions,
  );
  const urlByName = new Map(urls.map((url) => [url.slice(url.lastIndexOf('/') + 1), url]));
  const selects = (kind: string, name: string): boolean => context.selects(name, `${kind}:${name}`);

  const selectedTopics = topicArns.filter(({ resource }) => selects('sns', resource));
  const topics = await readEach(selectedTopics, 'topic', context, (arn) => readTopic(clients, arn));
  const listed = new Map(
    [...ownSubscriptions, ...topics.flatMap((topic) => topic.listed)].map((each) => [
      JSON.stringify([each.TopicArn, each.Protocol, each.Endpoint]),
      each,
    ]),
  );
  const queues: TopicOrQueue[] = [];
  const subscriptions: Subscription[] = [];
  const account = (): string | undefined => (topicArns[0] ?? queues[0]?.arn)?.account;
  const ownQueueAt = (text = ''): string | undefined => {
    const arn = parseArn(text);
    const isOwn = arn?.service === 'sqs' && arn.region === region && arn.account === account();
    return isOwn && urlByName.has(arn.resource) ? arn.resource : undefined;
  };

  const asked = new Set<string>();
  const readTopics = new Set(topics.map(({ arn }) => arn.text));
  let names = [...urlByName.keys()].filter((name) => selects('sqs', name));
  do {
    for (const name of names) asked.add(name);
    const read = (name: string): Promise<TopicOrQueue | undefined> =>
      readQueue(clients, name, urlByName.get(name) ?? '');
    for (const queue of await readEach(names, 'queue', context, read)) queues.push(queue);
    // A subscription goes with its queue, if that is one of these, and else with its topic.
    const due = [...listed].filter(([, { TopicArn = '', Endpoint }]) => {
      const queue = ownQueueAt(Endpoint);
      return queue === undefined ? readTopics.has(TopicArn) : asked.has(queue);
    });
    for (const [key] of due) listed.delete(key);
    for (const each of await readEach(due, 'subscription', context, ([, it]) =>
      readSubscription(clients, it, account()),
    ))
      subscriptions.push(each);
    const targets = [...queues, ...subscriptions].flatMap((each) => ownQueueAt(deadLetterArnIn(each.attributes)) ?? []);
    names = [...new Set(targets)].filter((name) => !asked.has(name));
  } while (names.length > 0);

  // What is left to other accounts' topics feeds no queue here. The draft lists those.
  const own = new Set(topicArns.map(({ text }) => text));
  for (const { TopicArn = '', Protocol = '', Endpoint = '' } of listed.values()) {
    const topic = parseArn(TopicArn);
    if (topic && !own.has(TopicArn) && ownQueueAt(Endpoint) === undefined)
      subscriptions.push({ topic, protocol: Protocol, endpoint: Endpoint, attributes: {} });
  }
  return { topics, queues, subscriptions, leftOut: [], emulator, isWhole: true };
}
