import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Channel } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { ChannelNames, type Named } from '../../../model/names';
import { canFill } from '../../../model/parameters';
import { placeOf } from '../../../shapes';
import { isDefined } from '../../../support/collections';
import { quote } from '../../../support/text';
import { ChannelReader } from './channel-reader';
import { amqpCodes } from '../codes';
import { wordsOf } from '../filters';
import { isTemporary, nameIn, readChannels, type AmqpChannel } from './channels';
import { isWildcard } from '../routing-keys';
import type { Declarations } from './declarations';
import { derivationRule, isDefaultExchange } from '../names';

/** The address of a reply's channel that is one parameter, as `{replyTo}`, is told at run time. */
function isToldAtRunTime(context: ModelContext, { channel, binding, via }: AmqpChannel): boolean {
  const isForReplies = channel.operations.length > 0 && channel.operations.every(({ replyTo }) => replyTo);
  return via === 'queue' && isForReplies && !canFill(context, channel, binding.queue?.name ?? channel.address);
}

/** Says what leads to no resource, and which settings need an exchange that is not there. */
function explainGaps(context: ModelContext, amqp: AmqpChannel, hasTemporaryQueue: boolean): void {
  const { channel, binding, via, operations } = amqp;
  const { exchange, queue } = binding;
  const ignore = (at: Position, message: string, hint: string): void =>
    context.report(codes['ignored-setting'], at, message, hint);
  if (hasTemporaryQueue) {
    const reason = `has ${queue?.exclusive ? 'an exclusive queue' : 'a queue'} that its client makes at run time, so that is not created`;
    const hint = 'To keep messages while no client runs, name a queue that is not exclusive.';
    context.explain(channel, reason, hint, queue && placeOf(queue));
    if (queue?.['x-infra'])
      ignore(placeOf(queue, 'x-infra'), 'The client makes this queue, so "x-infra" has no effect.', 'Remove it.');
  }
  if (via === 'exchange') return;
  if (exchange || via === 'default') {
    const reason = 'uses the default exchange, which every virtual host has, so no exchange is created';
    const hint = 'None is needed. The default exchange delivers to the queue that the routing key names.';
    context.explain(channel, reason, hint, exchange && placeOf(exchange));
  }
  if (exchange?.name && !isDefaultExchange(exchange.name) && exchange.name !== 'default') {
    const message = `The default exchange has no name, so ${quote(exchange.name)} has no effect.`;
    ignore(placeOf(exchange, 'name'), message, 'For an exchange of that name, make its type direct or topic.');
  }
  const infras = [
    exchange?.['x-infra'],
    binding['x-infra'],
    ...Array.from(operations.values(), (each) => each['x-infra']),
  ];
  for (const infra of infras.filter(isDefined)) {
    for (const key of Object.keys(infra)) {
      if (key === 'owned' || (key === 'routingKeys' && via === 'default')) continue;
      const message = `The channel names no exchange, so ${quote(key)} has no effect.`;
      ignore(placeOf(infra, key), message, "Name an exchange in the channel's binding.");
    }
  }
}

export function read(context: ModelContext): Declarations {
  const declared: Declarations = { exchanges: [], queues: [], bindings: [], uses: [], entries: [] };
  const all = readChannels(context);
  const namesOf = (via: 'exchange' | 'queue'): ((channel: Channel) => Named[]) => {
    const fitting = all.filter((amqp) => amqp.via === via && (via === 'exchange' || !isTemporary(amqp)));
    const written = new Map(fitting.map(({ channel, binding }) => [channel, nameIn(binding[via])]));
    const names = new ChannelNames(context, derivationRule(via), [...written.keys()], (each) => written.get(each));
    const named = new Set(fitting.filter(({ channel }) => written.get(channel)).map(({ channel }) => channel.address));
    return (channel) => {
      if (channel.isDynamic || named.has(channel.address)) return names.of(channel);
      if (canFill(context, channel, channel.address)) {
        if (wordsOf(channel.address).some(isWildcard)) {
          const message = `The channel names no exchange, so ${quote(channel.address)} is taken for the name of ${via === 'queue' ? 'a queue' : 'one'} and matches nothing.`;
          const hint = 'Name the topic exchange in the amqp binding.';
          context.report(amqpCodes['amqp-wildcard'], channel.addressAt, message, hint);
        }
        return names.of(channel);
      }
      const message = `The channel names no exchange or queue, and ${quote(channel.address)} cannot name one while a parameter has no value.`;
      const hint =
        'To route by the parameter, name a topic exchange in the amqp binding. Else pass --var NAME=VALUE, or give it an enum.';
      context.report(codes['unresolved-parameter'], channel.addressAt, message, hint);
      return [];
    };
  };
  const names = { exchange: namesOf('exchange'), queue: namesOf('queue') };

  for (const amqp of all) {
    const { channel, via, vhost } = amqp;
    context.accountedFor.add(channel);
    const hasTemporaryQueue = isTemporary(amqp) || isToldAtRunTime(context, amqp);
    explainGaps(context, amqp, hasTemporaryQueue);
    const readers = (chosen?: ReadonlyMap<string, string>): ChannelReader[] =>
      context.parameters
        .expand(channel, vhost.text, vhost.at, { chosen })
        .map((each) => new ChannelReader(context, declared, amqp, each.text, each.chosen));
    if (via === 'exchange' || (via === 'queue' && !hasTemporaryQueue)) {
      for (const named of names[via](channel))
        for (const reader of readers(named.chosen)) reader[via === 'queue' ? 'readQueue' : 'readExchange'](named);
    } else for (const reader of readers()) reader[via === 'queue' ? 'readTemporaryQueue' : 'readDefaultExchange']();
    for (const reader of readers()) reader.readReplies();
  }
  return declared;
}
