import type { Position } from '../../../diagnostics/position';
import { TopicFilter } from '../../../flow/topic-filter';
import type { ModelContext } from '../../../model/context';
import { getOrAdd } from '../../../support/collections';
import { listed, quote } from '../../../support/text';
import { amqpCodes } from '../codes';
import { topicFilter } from '../filters';
import type { Binding, Exchange, Model } from '../model/types';
import { keyFilter } from '../routing-keys';

const anyKey = topicFilter('#');

/** The routing keys on one side of an exchange, by their text. */
type Keys = Map<string, { filter: TopicFilter; at: Position }>;

/** Generators give a channel its exchange's name as the address, and leave the true routing key out. */
function noteNameAsKey({ report }: ModelContext, { source, routingKey, written, at }: Binding): void {
  const isAddress = written.some(({ key }) => key && key.at === key.channel?.addressAt);
  if (source.type !== 'topic' || routingKey !== source.name || !isAddress) return;
  const message = `The address ${quote(routingKey)} is the exchange's name, and only messages with that routing key are delivered.`;
  const hint = "To get all that is sent to the exchange, set x-infra.routingKeys to '#'.";
  report(amqpCodes['amqp-unmatched-binding'], at, message, hint, { severity: 'note' });
}

/** Finds the bindings that nothing would match, and the messages that no binding would. */
export function checkDelivery(context: ModelContext, model: Model): void {
  const sent = new Map<Exchange, Keys>();
  const bound = new Map<Exchange, Keys>();
  const add = (side: Map<Exchange, Keys>, exchange: Exchange, filter: TopicFilter, at: Position): void => {
    const keys = getOrAdd(side, exchange, (): Keys => new Map());
    getOrAdd(keys, filter.text, () => ({ filter, at }));
  };
  for (const { kind, exchange, keys, operation } of model.uses) {
    if (!exchange) continue;
    for (const filter of keys.length > 0 ? keys.map((key) => keyFilter(exchange.type, key)) : [anyKey])
      add(kind === 'publish' ? sent : bound, exchange, filter, operation.at);
  }
  for (const binding of model.bindings) {
    add(bound, binding.source, binding.filter instanceof TopicFilter ? binding.filter : anyKey, binding.at);
    if (!sent.has(binding.source)) noteNameAsKey(context, binding);
  }
  const fedByOthers = new Set([
    ...Array.from(model.deadLetterRoutes.values(), ({ exchange }) => exchange),
    ...model.bindings.map(({ destination }) => destination),
    ...model.fallbacks.map(({ to }) => to),
  ]);
  const withAlternate = new Set(model.fallbacks.map(({ from }) => from));

  // Comparing every key with every other is quadratic, so past this many comparisons the rest is taken to match.
  let comparisonsLeft = 200_000;
  const meets = (filter: TopicFilter, keys: Keys): boolean => {
    if (keys.has(filter.text) || keys.has(anyKey.text)) return true;
    for (const other of keys.values()) if (comparisonsLeft-- <= 0 || other.filter.overlaps(filter)) return true;
    return false;
  };
  for (const [exchange, keys] of sent) {
    const name = quote(exchange.name);
    const bindings: Keys = bound.get(exchange) ?? new Map();
    const examples = listed([...keys.keys()].sort().map(quote), 'and');
    // Anyone may send to an exchange that the documents do not own.
    const knowsAllSenders = exchange.owner !== undefined && !fedByOthers.has(exchange);
    for (const { filter, at } of knowsAllSenders ? bindings.values() : []) {
      if (meets(filter, keys)) continue;
      const message = `${quote(filter.text)} matches nothing that the documents send to exchange ${name}.`;
      const hint = `The senders use ${examples}. Correct the address or x-infra.routingKeys, or list the sender in "references".`;
      context.report(amqpCodes['amqp-unmatched-binding'], at, message, hint);
    }
    // One operation's keys are one message, which any of them may deliver.
    const delivered = new Set([...keys.values()].filter(({ filter }) => meets(filter, bindings)).map(({ at }) => at));
    for (const { filter, at } of keys.values()) {
      if (delivered.has(at) || withAlternate.has(exchange)) continue;
      const what = filter === anyKey ? '' : ` for ${quote(filter.text)}`;
      const message = `No document binds a queue to exchange ${name}${what}. Until one is bound, RabbitMQ drops these messages.`;
      const hint =
        'Add the receiver\'s document, or a "queue" to the binding. To keep such messages, set x-infra.alternateExchange to true on the exchange.';
      context.report(amqpCodes['amqp-unroutable'], at, message, hint);
    }
  }
}
