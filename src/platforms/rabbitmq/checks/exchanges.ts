import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { ModelContext } from '../../../model/context';
import { checkedName } from '../../../model/names';
import { parametersIn } from '../../../model/parameters';
import { placeOf } from '../../../shapes';
import { groupBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import { amqpCodes } from '../codes';
import { wordsOf } from '../filters';
import type { Binding, Exchange, Model, Queue } from '../model/types';
import { defaultExchange, nameRule, routesByKey } from '../names';
import { isOneParameter, isWildcard, patternOf } from '../routing-keys';

/** These are kept as written, because a client that declares the same with other settings is refused. */
export function checkLifetime({ report }: ModelContext, { name, kind, settings }: Exchange | Queue): void {
  const isQueue = kind === 'queue';
  const subject = `${isQueue ? 'Queue' : 'Exchange'} ${quote(name)}`;
  if (settings.durable === false) {
    const message = `${subject} is not durable, so a restart deletes it with ${isQueue ? 'its messages and bindings, and RabbitMQ 4.3 refuses it' : 'its bindings'}.`;
    report(amqpCodes['amqp-transient'], placeOf(settings, 'durable'), message, 'Set "durable" to true.');
  }
  if (settings.autoDelete) {
    const message = `${subject} is deleted when its last ${isQueue ? 'consumer leaves' : 'binding goes'}, and is then missing until the next apply.`;
    report(amqpCodes['amqp-transient'], placeOf(settings, 'autoDelete'), message, 'Set "autoDelete" to false.');
  }
}

export function checkKeyLength({ report }: ModelContext, key: string, at: Position): void {
  const length = Buffer.byteLength(key);
  const message = `The routing key ${quote(key)} is ${length} bytes long.`;
  if (length > 255)
    report(amqpCodes['amqp-routing-key'], at, message, 'Shorten it to the 255 bytes that RabbitMQ allows.');
}

function checkTopicKey({ report }: ModelContext, key: string, at: Position): void {
  const warn = (message: string, hint: string): void => report(amqpCodes['amqp-wildcard'], at, message, hint);
  const words = wordsOf(key);
  if (words.some((word) => parametersIn(word).length > 0 && !isOneParameter(word))) {
    const message = `A wildcard stands for a whole word between dots, so ${quote(key)} is bound as ${quote(patternOf(key))}, which matches more.`;
    warn(message, 'Make the parameter a whole word between dots, or give it an enum.');
  }
  const literal = words.find((word) => /[*#]/.test(word) && !isWildcard(word));
  if (literal !== undefined) {
    const message = `${quote(literal)} is not a wildcard, and matches only itself.`;
    warn(message, 'Write * or # as a word of its own, between dots.');
  }
  if (words.filter((word) => word === '#').length > 2)
    warn(`${quote(key)} has more than two #, which RabbitMQ 4.3 refuses.`, 'Use # at most twice in one key.');
}

function checkBinding(context: ModelContext, { source, destination, routingKey, at, owner, written }: Binding): void {
  const { report } = context;
  const { type, name } = source;
  for (const { key, expanded, selection } of written) {
    // What the type of the exchange has no use for would otherwise let through more than its author thinks.
    for (const field of ['headers', 'match', 'routingKeys'] as const) {
      const isKeys = field === 'routingKeys';
      if (selection?.[field] === undefined || (isKeys ? routesByKey(type) : type === 'headers')) continue;
      const message = `${quote(name)} is a ${type} exchange, so ${quote(field)} filters nothing.`;
      const hint = `Remove it, or use a ${isKeys ? 'topic or direct' : 'headers'} exchange.`;
      report(codes['ignored-setting'], placeOf(selection, field), message, hint);
    }
    checkKeyLength(context, routingKey, key?.at ?? at);
    if (key?.channel && type === 'topic') checkTopicKey(context, expanded, key.at);
    else if (key?.channel && wordsOf(key.text).some(isWildcard)) {
      const message = `A direct exchange has no wildcards, so ${quote(key.text)} matches only itself.`;
      report(amqpCodes['amqp-wildcard'], key.at, message, 'Make it a topic exchange, or list the keys.');
    }
  }
  if (owner === undefined) return;
  for (const end of [source, destination].filter(({ physicalName }) => physicalName.includes('/'))) {
    const message = `The provider cannot bind ${quote(end.physicalName)}, because its name holds "/".`;
    report(codes['illegal-name'], end.at, message, 'Use another character in the name, such as ".".');
  }
  if (source === destination) {
    const hint = 'Name the exchange that the messages come from.';
    report(codes['invalid-value'], at, `Exchange ${quote(name)} is bound to itself.`, hint);
  }
}

export function checkExchanges(context: ModelContext, { exchanges, bindings }: Model): void {
  const { report } = context;
  const created = groupBy(exchanges, ({ name, owner }) => (owner === undefined ? undefined : name));
  for (const exchange of exchanges) {
    const { name, at, owner, vhost, type, ignoredFanoutAt } = exchange;
    if (!exchange.isBuiltIn) checkedName(context, nameRule('exchange'), name, at);
    else if (name !== defaultExchange) {
      const message = `Exchange ${quote(name)} comes with every virtual host, so it is not created.`;
      report(codes['no-resource'], at, message, 'Name an exchange of your own to have one created.');
    }
    const namesake = created.get(name)?.[0];
    if (owner !== undefined) checkLifetime(context, exchange);
    else if (namesake) {
      // A receiver that leaves out the virtual host would otherwise bind to an exchange that is not there.
      const message = `Exchange ${quote(name)} is looked for in virtual host ${quote(vhost.name)}, but created in ${quote(namesake.vhost.name)}.`;
      report(
        amqpCodes['amqp-vhost-mismatch'],
        at,
        message,
        'If both mean the same exchange, give them the same "vhost".',
      );
    }
    if (ignoredFanoutAt) {
      const message = `Exchange ${quote(name)} is created here as a ${type} exchange, so a reference's dead letters do not make it a fanout exchange.`;
      const related = [{ at: ignoredFanoutAt, message: 'The reference sends them here.' }];
      report(codes['ignored-setting'], at, message, 'Write "type: fanout" here, or the type that you want.', {
        related,
      });
    }
  }
  for (const binding of bindings) checkBinding(context, binding);
}
