import { document, type ChannelSketch } from '../support';

/** An application that sends on the topic `orders`. */
export const producer = (sns: object = {}, operation: object = {}) =>
  document('Orders', { orders: { bindings: { sns }, send: { sns: operation } } });

/** The bindings of an operation that receives through the queue `billing`, and may declare others. */
export const throughQueue = (consumer: object = {}, queue: object = {}, ...others: object[]) => ({
  sns: { consumers: [{ protocol: 'sqs', endpoint: { name: 'billing' }, ...consumer }] },
  sqs: { queues: [{ name: 'billing', ...queue }, ...others] },
});

/** A topic and one application that sends to it and receives from it with these bindings. */
export const topicWith = (receive: object, sns: object = {}) =>
  document('Shop', { orders: { bindings: { sns }, send: true, receive } });

export const consumerOf = (protocol: string, endpoint: object, rest: object = {}) =>
  topicWith({ sns: { consumers: [{ protocol, endpoint, ...rest }] } });

/** The queue `jobs` on a channel of its own. */
export const queueWith = (queue: object, binding: object = {}, channel: ChannelSketch = { receive: true }) =>
  document('Worker', { jobs: { bindings: { sqs: { queue: { name: 'jobs', ...queue }, ...binding } }, ...channel } });

export const statementsOf = (resource: { policy: string }) => JSON.parse(resource.policy).Statement;

export const only = (byName: object) => {
  expect(Object.keys(byName)).toHaveLength(1);
  return Object.values(byName)[0];
};

export const account = '123456789012';

const [region, caller] = ['${data.aws_region.asyncapi.name}', '${data.aws_caller_identity.asyncapi.account_id}'];

/** How a stack names a topic or queue that another stack creates. */
export const composedArn = (service: string, name: string) =>
  `arn:\${data.aws_partition.asyncapi.partition}:${service}:${region}:${caller}:${name}`;
export const composedUrl = (name: string) =>
  `https://sqs.${region}.\${data.aws_partition.asyncapi.dns_suffix}/${caller}/${name}`;
