import { codes } from '../../../diagnostics/codes';
import { addToBinding } from '../../../documents/hints';
import type { Operation } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { groupBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import type { Exchange, Model, Queue, Use } from '../model/types';
import { routesByKey } from '../names';

type Publication = Use & { readonly exchange: Exchange };

const isReceiving = ({ action }: Operation): boolean => action === 'receive';

/** One document may take an address for a routing key and another for a queue. Only a binding joins the two. */
function warnOfNamesake({ report }: ModelContext, queue: Queue, reader: Operation, sender: Publication): void {
  const { channel } = reader;
  const { name } = sender.exchange;
  const message = `${quote(sender.operation.channel.application.name)} sends ${quote(channel.address)} to exchange ${quote(name)}, to which queue ${quote(queue.name)} is not bound.`;
  const hint = `To bind it, ${addToBinding(channel, 'amqp', { exchange: { name } })}.`;
  const related = [{ at: sender.operation.at, message: 'It is sent here.' }];
  report(codes['no-consumer'], reader.at, message, hint, { related });
}

/** The AMQP binding has no field that joins a queue to an exchange, so authors often describe each by itself. */
function warnOfDeadEnd({ report }: ModelContext, queue: Queue, reader: Operation, sender: Publication): void {
  const { exchange, keys } = sender;
  const message = `Nothing is bound or sent to queue ${quote(queue.name)}, and exchange ${quote(exchange.name)} leads to no queue.`;
  const routingKeys = routesByKey(exchange.type) && keys.length > 0 ? keys : undefined;
  const bindings = [{ exchange: exchange.name, routingKeys }];
  const lines = addToBinding(reader.channel, 'amqp', { queue: { 'x-infra': { bindings } } });
  const hint = `To bind them, ${lines}. If senders reach the queue by its name, put \`exchange: { type: default }\` in that binding instead.`;
  const related = [{ at: sender.operation.at, message: 'Messages are sent to the exchange here.' }];
  report(codes['no-consumer'], reader.at, message, hint, { related });
}

/** Finds the queues that are read and that nothing reaches, where the documents show what was probably meant to. */
export function checkUnboundQueues(
  context: ModelContext,
  { uses, bindings, entries, fallbacks, formerQueues }: Model,
): void {
  const fed = new Set([
    ...formerQueues.values(),
    ...fallbacks.map(({ to }) => to),
    ...bindings.map(({ destination }) => destination),
    ...uses.filter(({ operation }) => operation.action === 'send').map(({ queue }) => queue),
  ]);
  const saidDirect = new Set(uses.filter((use) => use.viaDefaultExchange).map(({ queue }) => queue));
  const leading = new Set([
    ...bindings.map(({ source }) => source),
    // A receiver that makes its own queue, or whose queue is still to be named.
    ...entries.filter(({ channel }) => channel.operations.some(isReceiving)).map(({ target }) => target),
  ]);
  const publications = uses.filter((use): use is Publication => use.kind === 'publish');
  const byAddress = groupBy(publications, ({ operation: { channel } }) =>
    channel.isDynamic ? undefined : channel.address,
  );
  // Anyone may have bound a queue to an exchange that the documents do not own.
  const deadEnds = groupBy(publications, ({ exchange, operation }) =>
    exchange.owner === undefined || leading.has(exchange) || operation.replyTo ? undefined : exchange.vhost,
  );
  for (const { queue, operation } of uses) {
    if (!queue || queue.getsDeadLetters || fed.has(queue)) continue;
    const namesake = byAddress.get(operation.channel.address)?.[0];
    const candidates = deadEnds.get(queue.vhost) ?? [];
    const deadEnd = candidates.find(({ exchange }) => exchange.owner === queue.owner) ?? candidates[0];
    if (namesake) warnOfNamesake(context, queue, operation, namesake);
    else if (deadEnd && queue.owner !== undefined && !saidDirect.has(queue) && !operation.replyTo)
      warnOfDeadEnd(context, queue, operation, deadEnd);
  }
}
