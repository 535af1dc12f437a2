import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { arnOf, home, type System } from './aws-system';

const xml = (fields: object): string =>
  Object.entries(fields)
    .flatMap(([name, value]) => [value ?? []].flat().map((each: any) => [name, each]))
    .map(([name, each]) => {
      const inner = typeof each === 'object' ? xml(each) : each.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
      return `<${name}>${inner}</${name}>`;
    })
    .join('');

const pairs = (record: object, key: string, value: string) =>
  Object.entries(record).map(([name, text]) => ({ [key]: name, [value]: text }));

function page<T>(all: T[], token: string | undefined, size: number): [T[], string | undefined] {
  const end = Number(token ?? 0) + size;
  return [all.slice(end - size, end), end < all.length ? String(end) : undefined];
}

/** Answers the reading calls of SNS and SQS on loopback, in small pages. `refuse` gives the error for a call, if any. */
export async function startStandIn(system: System, refuse?: (action: string, input: any) => string | undefined) {
  const subscriptions = system.subscriptions.map(({ topic, protocol, endpoint, attributes }, index) => {
    const TopicArn = topic.startsWith('arn:') ? topic : arnOf('sns', topic);
    const { Owner = home.account, SubscriptionArn = `${TopicArn}:id-${index}` } = attributes;
    return { listed: { TopicArn, SubscriptionArn, Owner, Protocol: protocol, Endpoint: endpoint }, attributes };
  });
  const listed = subscriptions.map((each) => each.listed);
  const queues = new Map(system.queues.map((queue) => [`https://sqs.invalid/${home.account}/${queue.name}`, queue]));
  const topicAt = (arn: string) => system.topics.find((topic) => topic.arn === arn)!;
  const list = (name: string, all: object[], token?: string) => {
    const [member, NextToken] = page(all, token, 3);
    return { [name]: { member }, NextToken };
  };
  const actions: Record<string, (input: any) => object> = {
    ListQueues({ NextToken: token, MaxResults }) {
      const [QueueUrls, NextToken] = page([...queues.keys()], token, MaxResults ?? 1000);
      return { QueueUrls, NextToken: MaxResults && NextToken };
    },
    GetQueueAttributes: ({ QueueUrl }) => ({
      Attributes: { QueueArn: queues.get(QueueUrl)!.arn, ...queues.get(QueueUrl)!.attributes },
    }),
    ListQueueTags: ({ QueueUrl }) => ({ Tags: queues.get(QueueUrl)!.tags }),
    ListTopics: ({ NextToken }) =>
      list(
        'Topics',
        system.topics.map(({ arn }) => ({ TopicArn: arn })),
        NextToken,
      ),
    GetTopicAttributes: ({ TopicArn }) => ({
      Attributes: { entry: pairs(topicAt(TopicArn).attributes, 'key', 'value') },
    }),
    ListTagsForResource: ({ ResourceArn }) => ({ Tags: { member: pairs(topicAt(ResourceArn).tags, 'Key', 'Value') } }),
    ListSubscriptions: ({ NextToken }) =>
      list(
        'Subscriptions',
        listed.filter(({ Owner }) => Owner === home.account),
        NextToken,
      ),
    ListSubscriptionsByTopic: ({ TopicArn, NextToken }) =>
      list(
        'Subscriptions',
        listed.filter((each) => each.TopicArn === TopicArn),
        NextToken,
      ),
    GetSubscriptionAttributes({ SubscriptionArn }) {
      const { attributes } = subscriptions.find((each) => each.listed.SubscriptionArn === SubscriptionArn)!;
      return { Attributes: { entry: pairs(attributes, 'key', 'value') } };
    },
  };

  const calls: string[] = [];
  const server = createServer(async (request, response) => {
    const [body, target] = [await text(request), request.headers['x-amz-target']];
    const input = target ? JSON.parse(body) : Object.fromEntries(new URLSearchParams(body));
    const action = target ? String(target).replace('AmazonSQS.', '') : input.Action;
    calls.push(action);
    const Code = refuse?.(action, input) || (actions[action] ? undefined : 'InvalidAction');
    response.statusCode = Code ? 400 : 200;
    if (target) response.end(JSON.stringify(Code ? { __type: Code, message: 'No.' } : actions[action]!(input)));
    else if (Code) response.end(xml({ ErrorResponse: { Error: { Code, Message: 'No.' } } }));
    else response.end(xml({ [`${action}Response`]: { [`${action}Result`]: actions[action]!(input) } }));
  });
  let connections = 0;
  server.on('connection', () => connections++);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    calls,
    connections: () => connections,
    stop: () => void server.close().closeAllConnections(),
  };
}
