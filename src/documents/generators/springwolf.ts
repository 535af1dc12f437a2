import type { Value } from '../../input/value';
import { groupBy } from '../../support/collections';
import { quote } from '../../support/text';
import { addToBinding } from '../hints';
import type { Channel, Operation } from '../model';
import type { Generator, ReportGap } from './generator';
import { bindingOf, changeBinding, changed, hasAmqpInfra, operationsOf, textsOf, withItems } from './rewriting';

const exchangeOf = (channel: Channel): Value => bindingOf(channel, 'amqp').get('exchange');
const hasQueue = (channel: Channel): boolean => bindingOf(channel, 'amqp').get('queue').get('name').exists;

/** How Springwolf makes a channel's key from a name. */
const asKey = (name: string): string => name.replace(/[^\w.!$&'()+,;=:@?%-]/g, '_');

/** A `Binding` bean has its routing key as the address, and `<exchange>_<key>` only as its key. */
const isBindingBean = ({ key, address }: Channel, exchange: string): boolean =>
  key === asKey(address === '#' ? exchange : `${exchange}_${address}`);

const statesKeys = (operation: Operation): boolean =>
  hasAmqpInfra(operation, 'routingKeys', 'routingKey') || textsOf(bindingOf(operation, 'amqp').get('cc')).length > 0;

function setRoutingKey(channel: Channel, key: string): void {
  const changes = { 'x-infra': { routingKeys: [key] } };
  if (channel.operations.length === 0 && !hasAmqpInfra(channel, 'routingKeys', 'routingKey'))
    changeBinding(channel, 'amqp', changes, channel.addressAt);
  for (const operation of operationsOf(channel).filter((each) => !statesKeys(each)))
    changeBinding(operation, 'amqp', changes, channel.addressAt);
}

/** The channels on one exchange. */
function rewriteExchange(
  name: string,
  channels: readonly Channel[],
  isBoundByHand: boolean,
  reportGap: ReportGap,
): void {
  const type = channels.map((channel) => exchangeOf(channel).get('type').text).find(Boolean) ?? 'topic';
  const routesByKey = type === 'topic' || type === 'direct';
  const beans = channels.filter((channel) => isBindingBean(channel, name));
  let hasListenerOnBean = false;
  for (const channel of channels.filter((each) => !isBindingBean(each, name))) {
    const { address } = channel;
    const [listener] = operationsOf(channel, 'receive');
    if (address === name || address.startsWith(`${name}_`)) {
      // The bare name stands for "#" and for no key alike, and each is of use on only one type of exchange.
      const key = address === name ? (type === 'topic' ? '#' : '') : address.slice(name.length + 1);
      if (routesByKey) setRoutingKey(channel, key);
    } else if (listener && channel.application.major === 3 && !hasQueue(channel) && !statesKeys(listener)) {
      // A listener that names only its queue gets the exchange of that queue's bean, and keeps the queue as its address.
      hasListenerOnBean = true;
      changeBinding(channel, 'amqp', { queue: { name: address } }, channel.addressAt);
      if (!routesByKey) continue;
      if (beans[0] && beans.length === 1) setRoutingKey(channel, beans[0].address);
      else {
        const message = `Springwolf does not say with which routing key queue ${quote(address)} is bound to ${quote(name)}, so the queue's name is used as the key.`;
        const lines = addToBinding(channel, 'amqp', { 'x-infra': { routingKeys: ['KEY'] } });
        reportGap(channel, message, `With the key of its Binding bean, ${lines}.`);
      }
    } else hasListenerOnBean ||= listener !== undefined;
  }
  for (const bean of isBoundByHand || hasListenerOnBean ? [] : beans) {
    if (bean.operations.length > 0 || hasQueue(bean)) continue;
    const message = `Springwolf does not say which queue is bound to ${quote(name)} with the routing key ${quote(bean.address)}, so no binding is created.`;
    const lines = addToBinding(bean, 'amqp', { queue: { name: 'QUEUE' } });
    reportGap(bean, message, `With the queue of the Binding bean, ${lines}.`);
  }
}

function rewriteAmqp(channels: readonly Channel[], reportGap: ReportGap): void {
  const byExchange = groupBy(channels, (channel) => exchangeOf(channel).get('name').text ?? '');
  byExchange.delete('');
  const boundByHand = new Set(
    channels
      .flatMap((channel) => bindingOf(channel, 'amqp').get('queue').get('x-infra').get('bindings').items())
      .map((source) => source.get('exchange').text),
  );
  for (const [name, group] of byExchange) rewriteExchange(name, group, boundByHand.has(name), reportGap);
  // @AsyncPublisher names the exchange, and its routing keys only if the author lists them in cc.
  for (const channel of channels) {
    if (!byExchange.has(channel.address) || exchangeOf(channel).exists || hasQueue(channel)) continue;
    if (channel.operations.length > 0 && channel.operations.every(({ action }) => action === 'send'))
      setRoutingKey(channel, '#');
  }
}

/** Springwolf calls every queue FIFO, and gives it the defaults of SQS. */
function rewriteSqs(channel: Channel): void {
  const corrected = (queue: Value): { fifoQueue?: boolean } =>
    queue.has('fifoQueue') ? { fifoQueue: (queue.get('name').text ?? channel.address).endsWith('.fifo') } : {};
  const own = bindingOf(channel, 'sqs').get('queue');
  if (own.exists) changeBinding(channel, 'sqs', { queue: corrected(own) });
  // An operation's copy of these would conflict with an overlay that changes the channel's.
  const repeated = [
    'fifoQueue',
    'deliveryDelay',
    'visibilityTimeout',
    'receiveMessageWaitTime',
    'messageRetentionPeriod',
  ];
  const withoutRepeated = Object.fromEntries(repeated.map((key) => [key, null]));
  for (const operation of operationsOf(channel)) {
    const queues = bindingOf(operation, 'sqs').get('queues');
    const isOwn = (queue: Value): boolean => own.exists && queue.get('name').text === own.get('name').text;
    const items = queues.items().map((queue) => changed(queue, isOwn(queue) ? withoutRepeated : corrected(queue)));
    if (items.length > 0) changeBinding(operation, 'sqs', { queues: withItems(queues, items) });
  }
}

/** The annotation demands a consumer even of a sender, whose author then leaves its endpoint empty. */
function rewriteSns(channel: Channel): void {
  for (const operation of operationsOf(channel, 'send')) {
    const consumers = bindingOf(operation, 'sns').get('consumers').items();
    const isEmpty = (endpoint: Value): boolean => endpoint.kind === 'map' && endpoint.entries().length === 0;
    if (consumers.length > 0 && consumers.every((consumer) => isEmpty(consumer.get('endpoint'))))
      changeBinding(operation, 'sns', { consumers: null });
  }
}

/** A listener's `topicPattern` is written where a topic's name belongs. */
function checkKafka(channel: Channel, reportGap: ReportGap): void {
  if (!channel.bindings.has('kafka') || bindingOf(channel, 'kafka').has('topic')) return;
  if (!/[*+?|\\[(^]/.test(channel.address)) return;
  const message = `${quote(channel.address)} is a listener's topicPattern, and the document does not say which topics it matches.`;
  const lines = addToBinding(channel, 'kafka', { topic: 'TOPIC' });
  reportGap(
    channel,
    message,
    `With one of the topics, ${lines}. For each further topic, add a channel and an operation to the overlay.`,
  );
}

export const springwolf: Generator = {
  key: 'springwolf',
  author: 'Springwolf',
  effect:
    'Springwolf wrote this document, so an AMQP address is read as <exchange>_<routing key>, and an SQS queue is FIFO only if its name ends in .fifo.',
  evidenceIn(root) {
    const mark = root.get('info').get('x-generator');
    return mark.text?.toLowerCase() === 'springwolf' ? mark : undefined;
  },
  rewrite(channels, _root, reportGap) {
    rewriteAmqp(channels, reportGap);
    for (const channel of channels) {
      rewriteSqs(channel);
      rewriteSns(channel);
      checkKafka(channel, reportGap);
    }
  },
};
