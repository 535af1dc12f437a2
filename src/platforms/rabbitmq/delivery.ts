import type { Position } from '../../diagnostics/position';
import { TopicFilter } from '../../flow/topic-filter';
import type { BuildContext } from '../../model/legacy';
import { getOrAdd } from '../../support/collections';
import { listed, quote } from '../../support/text';
import type { Broker } from './broker';
import { amqpCodes } from './codes';
import type { Exchange } from './exchanges';
import { topicFilter } from './filters';
import { keyFilter, keysOn } from './flow';
import type { Use } from './mentions';
import type { Route } from './routes';

const anyKey = topicFilter('#');

/** The routing keys on one side of an exchange. */
class KeySet {
  readonly places = new Map<string, { filter: TopicFilter; at: Position }>();

  add(filter: TopicFilter, at: Position): void {
    getOrAdd(this.places, filter.text, () => ({ filter, at }));
  }
}

/** Comparing every key with every other is quadratic, so past this many comparisons the rest is taken to match. */
class Matcher {
  private comparisonsLeft = 200_000;

  meets(filter: TopicFilter, { places }: KeySet): boolean {
    if (places.has(filter.text) || places.has(anyKey.text)) return true;
    for (const other of places.values()) if (this.comparisonsLeft-- <= 0 || other.filter.overlaps(filter)) return true;
    return false;
  }
}

/** Generators give a channel its exchange's name as the address, and leave the true routing key out. */
function noteNamesAsKeys({ report }: BuildContext, routes: readonly Route[]): void {
  for (const { source, routingKey, requests, at } of routes) {
    const isAddress = requests.some(({ keys }) => keys.some((key) => key.at === key.channel?.addressAt));
    if (source.type !== 'topic' || routingKey !== source.node.name || !isAddress) continue;
    const message = `The address ${quote(routingKey)} is the exchange's name, and only messages with that routing key are delivered.`;
    const hint = "To get all that is sent to the exchange, set x-infra.routingKeys to '#'.";
    report(amqpCodes['amqp-unmatched-binding'], at, message, hint, { severity: 'note' });
  }
}

/** Finds the bindings that nothing would match, and the messages that no binding would. */
export function checkDelivery(
  context: BuildContext,
  broker: Broker,
  uses: readonly Use[],
  routes: readonly Route[],
  deadLetterExchanges: ReadonlySet<Exchange>,
): void {
  const sent = new Map<Exchange, KeySet>();
  const bound = new Map<Exchange, KeySet>();
  const on = (side: Map<Exchange, KeySet>, exchange: Exchange): KeySet => getOrAdd(side, exchange, () => new KeySet());
  for (const use of uses) {
    if ((use.kind !== 'publish' && use.kind !== 'temporary') || !use.exchange) continue;
    const exchange = broker.exchange(use.exchange);
    const isByKey = exchange.type === 'topic' || exchange.type === 'direct';
    const keys = isByKey ? keysOn(context, exchange, use.interest?.keys ?? []) : [];
    const filters = keys.length > 0 ? keys.map((key) => keyFilter(exchange, key)) : [anyKey];
    for (const filter of filters) on(use.kind === 'publish' ? sent : bound, exchange).add(filter, use.operation.at);
  }
  for (const { source, filter, at } of routes)
    on(bound, source).add(filter instanceof TopicFilter ? filter : anyKey, at);
  const fedByOthers = new Set<unknown>([...deadLetterExchanges, ...routes.map(({ destination }) => destination)]);

  noteNamesAsKeys(
    context,
    routes.filter(({ source }) => !sent.has(source)),
  );

  const matcher = new Matcher();
  for (const [exchange, keys] of sent) {
    const { name } = exchange.node;
    const bindings = on(bound, exchange);
    const examples = listed([...keys.places.keys()].sort().map(quote), 'and');
    // Anyone may send to an exchange that the documents do not own.
    const knowsAllSenders = exchange.node.owner !== undefined && !fedByOthers.has(exchange);
    for (const { filter, at } of knowsAllSenders ? bindings.places.values() : []) {
      if (matcher.meets(filter, keys)) continue;
      const message = `${quote(filter.text)} matches nothing that the documents send to exchange ${quote(name)}.`;
      const hint = `They send ${examples}. Mend the address or x-infra.routingKeys, or list the sender in "references".`;
      context.report(amqpCodes['amqp-unmatched-binding'], at, message, hint);
    }
    // One operation's keys are one message, which any of them may deliver.
    const delivered = new Set(
      [...keys.places.values()].filter(({ filter }) => matcher.meets(filter, bindings)).map(({ at }) => at),
    );
    for (const { filter, at } of keys.places.values()) {
      if (delivered.has(at)) continue;
      const what = filter === anyKey ? '' : ` for ${quote(filter.text)}`;
      const message = `No document binds a queue to exchange ${quote(name)}${what}. Until one is bound, RabbitMQ drops these messages.`;
      context.report(
        amqpCodes['amqp-unroutable'],
        at,
        message,
        'Add the receiver\'s document, or a "queue" to the binding.',
      );
    }
  }
}
