import { quote } from '../../support/text';
import { addToBinding } from '../hints';
import type { Channel, Operation } from '../model';
import type { Generator, ReportGap } from './generator';
import { bindingOf, changeAddress, changeBinding, hasAmqpInfra, operationsOf, textsOf } from './rewriting';

/** Stands in a key for the default exchange, and for no routing key. */
const none = '_';

const isPublisher = (key: string): boolean => key.endsWith(':Publisher');

/** In 3.0 a key has dots for slashes, which the title of its message keeps. */
function labelOf({ key, messages: [message] }: Channel): string {
  const title = message?.source
    .silent()
    .get('title')
    .text?.replace(/:(Subscribe)?Message$/, '');
  return title?.replaceAll('/', '.') === key ? title : key;
}

/** A subscriber's key is `<queue>:<exchange>:<Handler>`, unless it has a title. Either name may hold a colon. */
function namesInKey(channel: Channel): { queue: string; exchange: string } | undefined {
  const binding = bindingOf(channel, 'amqp');
  const names = labelOf(channel).replace(/:[^:]*$/, '');
  const [queue, exchange] = ['queue', 'exchange'].map((part) => binding.get(part).get('name').text);
  if (queue !== undefined)
    return names.startsWith(`${queue}:`) ? { queue, exchange: names.slice(queue.length + 1) } : undefined;
  if (exchange === undefined || !names.endsWith(`:${exchange}`)) return undefined;
  return { queue: names.slice(0, -exchange.length - 1), exchange };
}

/**
 * FastStream writes the path of the broker's URL as the virtual host, and connects to that path without its slash.
 * A name that the configuration maps is right already, and is part of the addresses of what is deployed.
 */
function correctVhosts(channel: Channel, mapped: ReadonlyMap<string, string> | undefined): void {
  for (const part of ['queue', 'exchange']) {
    const path = bindingOf(channel, 'amqp').get(part).get('vhost').text ?? '';
    if (!/^\/./.test(path) || mapped?.has(path)) continue;
    changeBinding(channel, 'amqp', { [part]: { vhost: path.slice(1).replaceAll('%2F', '/') } });
  }
}

/** 2.6 leaves out the queue on a fanout or headers exchange. */
function restoreQueue(channel: Channel, subscriber: Operation, reportGap: ReportGap): void {
  const queue = bindingOf(channel, 'amqp').get('queue');
  const name = queue.has('name') || hasAmqpInfra(subscriber, 'queue') ? undefined : namesInKey(channel)?.queue;
  if (name === undefined) return;
  changeBinding(channel, 'amqp', { queue: { name } });
  if (name === '' || queue.has('durable') || queue.has('exclusive')) return;
  const message = `FastStream gives only the name of queue ${quote(name)}, so it is made durable. RabbitMQ refuses a client that declares it otherwise.`;
  const lines = addToBinding(channel, 'amqp', { queue: { durable: true } });
  reportGap(channel, message, `With the settings of its RabbitQueue, ${lines}.`, 'note');
}

/** 3.0 leaves out the exchange of every subscriber. */
function restoreExchange(channel: Channel, subscriber: Operation, keys: readonly string[], reportGap: ReportGap): void {
  const binding = bindingOf(channel, 'amqp');
  const queue = binding.get('queue');
  if (binding.get('exchange').has('name') || !queue.exists) return;
  const name = namesInKey(channel)?.exchange;
  if (name === none) changeBinding(channel, 'amqp', binding.has('exchange') ? {} : { exchange: { type: 'default' } });
  else if (name !== undefined) {
    const vhost = queue.has('vhost') ? queue.get('vhost') : undefined;
    changeBinding(channel, 'amqp', { exchange: { name, vhost } });
  } else if (!binding.has('exchange') && !queue.get('x-infra').has('bindings') && keys[0] !== queue.get('name').text) {
    const message = `The subscriber's title hides the exchange of queue ${quote(queue.get('name').text ?? '')}, so the queue is not bound.`;
    const lines = addToBinding(channel, 'amqp', { exchange: { name: 'EXCHANGE' } });
    reportGap(subscriber, message, `Take the title off the subscriber or, with the name of its exchange, ${lines}.`);
  }
}

/** No version writes `bind_arguments`, without which a headers exchange delivers everything. */
function checkHeaders(subscriber: Operation, exchange: string, type: string | undefined, reportGap: ReportGap): void {
  if (hasAmqpInfra(subscriber, 'headers') || (type ?? 'headers') !== 'headers') return;
  const lines = addToBinding(subscriber, 'amqp', { 'x-infra': { headers: { NAME: 'VALUE' }, match: 'all' } });
  if (type) {
    const message = `FastStream does not write bind_arguments, so this subscriber gets every message of headers exchange ${quote(exchange)}.`;
    reportGap(
      subscriber,
      message,
      `With its bind_arguments, ${lines}. If it should get every message, write "headers: {}" there instead.`,
    );
    return;
  }
  const message = `${quote(exchange)} is a fanout or a headers exchange, and FastStream does not say which, so this subscriber gets all its messages.`;
  const fanout = addToBinding(subscriber.channel, 'amqp', { exchange: { type: 'fanout' } });
  reportGap(subscriber, message, `For a fanout exchange, ${fanout}. For a headers exchange, ${lines}.`, 'note');
}

function rewriteAmqp(channel: Channel, types: ReadonlyMap<string | undefined, string>, reportGap: ReportGap): void {
  const [operation] = operationsOf(channel);
  if (!operation || !channel.bindings.has('amqp')) return;
  const cc = bindingOf(operation, 'amqp').get('cc');
  const keys = textsOf(cc);
  if (operation.action === 'receive' && !isPublisher(channel.key)) {
    restoreQueue(channel, operation, reportGap);
    restoreExchange(channel, operation, keys, reportGap);
    const exchange = bindingOf(channel, 'amqp').get('exchange').get('name').text;
    if (exchange && keys.length === 0) {
      // Only these two types have no key. Should the exchange be taken for a topic exchange, this delivers as they do.
      changeBinding(operation, 'amqp', { cc: ['#'] });
      checkHeaders(operation, exchange, types.get(exchange), reportGap);
    }
  }
  // Only the newest versions write the routing key as the address. A publisher without one gives it with each message.
  if (channel.address !== channel.key && channel.address !== labelOf(channel)) return;
  if (keys[0] !== undefined) changeAddress(channel, { address: keys[0], addressAt: cc.at });
  else if (operation.action === 'send' && !bindingOf(channel, 'amqp').has('queue'))
    changeAddress(channel, { isDynamic: true });
}

export const faststream: Generator = {
  key: 'faststream',
  author: 'FastStream',
  effect:
    "FastStream wrote this document, so each subscriber receives, and a RabbitMQ queue or exchange that a binding lacks is taken from the channel's key.",
  evidenceIn(root) {
    const messages = root.get('components').get('messages');
    const operations = root.get('operations');
    return root
      .get('channels')
      .entries()
      .find(
        ({ key }) =>
          isPublisher(key) ||
          messages.has(`${key}:Message`) ||
          messages.has(`${key}:SubscribeMessage`) ||
          (key.includes(':') && operations.has(`${key}Subscribe`)),
      );
  },
  // Older versions write `subscribe` for a subscriber, and newer ones follow the specification.
  isFlipped(root) {
    const channels = root.get('channels').entries();
    const telling =
      channels.find(({ key }) => isPublisher(key)) ?? channels.find(({ key }) => /^[^/].*:[A-Z[][^:]*$/.test(key));
    return telling?.has(isPublisher(telling.key) ? 'publish' : 'subscribe');
  },
  rewrite(channels, _root, reportGap, { mappedVhosts }) {
    const types = new Map<string | undefined, string>();
    for (const channel of channels) {
      correctVhosts(channel, mappedVhosts);
      const exchange = bindingOf(channel, 'amqp').get('exchange');
      const type = exchange.get('type').text;
      if (type) types.set(exchange.get('name').text ?? namesInKey(channel)?.exchange, type);
    }
    for (const channel of channels) rewriteAmqp(channel, types, reportGap);
  },
};
