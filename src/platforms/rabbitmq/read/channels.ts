import { codes } from '../../../diagnostics/codes';
import type { Channel, Operation, Server } from '../../../documents/model';
import { writtenAt, type WrittenName } from '../../../documents/written';
import type { ModelContext } from '../../../model/context';
import { layered, type Placed } from '../../../shapes';
import { groupBy, sortedBy, sortedUnique } from '../../../support/collections';
import { listed, quote } from '../../../support/text';
import {
  amqpChannel,
  amqpMessage,
  amqpOperation,
  type ChannelBinding,
  type OperationBinding,
  type QueueBinding,
} from '../bindings';
import { amqpCodes } from '../codes';
import { defaultVhost, idOf, isDefaultExchange, isReserved } from '../names';

/**
 * How a channel's messages travel: through a named `exchange`, straight to the `queue` that the channel is, or through
 * the `default` exchange to whichever queue the routing key names.
 */
export type Via = 'exchange' | 'queue' | 'default';

interface Written {
  readonly channel: Channel;
  readonly binding: ChannelBinding;
  readonly operations: ReadonlyMap<Operation, OperationBinding>;
}

export interface AmqpChannel extends Written {
  readonly via: Via;
  /** It may hold `{parameters}`. */
  readonly vhost: WrittenName;
}

export function nameIn(part: ({ readonly name?: string } & Placed) | undefined): WrittenName | undefined {
  return part?.name ? writtenAt(part, 'name') : undefined;
}

/** Its queue is made by a client, and goes with that client's connection. */
export function isTemporary({ binding: { queue }, channel, via }: AmqpChannel): boolean {
  if (queue?.exclusive || queue?.name === '') return true;
  if (queue?.name !== undefined) return isReserved(queue.name);
  return via === 'queue' && (channel.isDynamic || isReserved(channel.address));
}

function readBindings(channel: Channel): Written {
  const written = channel.bindings.get('amqp');
  const operations = channel.operations.map((operation): [Operation, OperationBinding] => {
    const binding = operation.bindings.get('amqp');
    return [operation, (binding && amqpOperation.read(binding)) ?? layered(operation.at)];
  });
  for (const message of channel.messages) {
    const binding = message.bindings.get('amqp');
    if (binding) amqpMessage.read(binding.lenient());
  }
  const binding = (written && amqpChannel.read(written)) ?? layered<ChannelBinding>(channel.at);
  return { channel, binding, operations: new Map(operations) };
}

function statedVia({ binding: { is, exchange, queue } }: Written): Via | undefined {
  if (exchange && exchange.type !== 'default' && !isDefaultExchange(exchange.name)) return 'exchange';
  return queue || is === 'queue' ? 'queue' : exchange && 'default';
}

function vhostInPath({ path }: Server): string {
  try {
    return decodeURIComponent(path.slice(1).replace(/\/$/, '')) || defaultVhost;
  } catch {
    return path.slice(1);
  }
}

const amqpServers = ({ servers }: Channel): Server[] => servers.filter(({ protocol }) => protocol === 'amqp');

function vhostOfServers({ report }: ModelContext, channel: Channel): WrittenName | undefined {
  const servers = amqpServers(channel).filter(({ path }) => path.length > 1);
  const names = sortedUnique(servers.map(vhostInPath));
  const [first] = servers;
  if (!first || names.length === 1) return first && { text: vhostInPath(first), at: first.urlAt };
  const message = `The servers name the virtual hosts ${listed(names.map(quote), 'and')}, so "/" is used.`;
  report(amqpCodes['amqp-vhost-mismatch'], first.urlAt, message, 'Select "servers" in asyncapi-tf.yaml.');
  return undefined;
}

function statedVhost(context: ModelContext, written: Written): WrittenName | undefined {
  const { exchange, queue } = written.binding;
  const [first, second] = [exchange, queue].flatMap((part) => (part?.vhost ? writtenAt(part, 'vhost') : []));
  if (statedVia(written) !== 'exchange') return second ?? first ?? vhostOfServers(context, written.channel);
  if (first && second && first.text !== second.text) {
    const message = `The queue is in virtual host ${quote(second.text)} and its exchange in ${quote(first.text)}, so they cannot be bound.`;
    context.report(amqpCodes['amqp-vhost-mismatch'], second.at, message, 'Give both the same "vhost".', {
      severity: 'error',
    });
  }
  return first ?? vhostOfServers(context, written.channel);
}

/** AMQP 1.0 is another protocol, which documents often call by the same name. */
function isOnVersion1(context: ModelContext, channel: Channel): boolean {
  const servers = amqpServers(channel);
  const isVersion1 = ({ source }: Server): boolean =>
    /^1(\.|$)/.test(source.silent().get('protocolVersion').text ?? '');
  if (channel.bindings.has('amqp') || servers.length === 0 || !servers.every(isVersion1)) return false;
  context.accountedFor.add(channel);
  const message = `Channel ${quote(channel.key)} is on AMQP 1.0, for which nothing is created.`;
  context.report(codes['unsupported-protocol'], channel.at, message, 'For RabbitMQ, give it an amqp binding.');
  return true;
}

/** A channel that only says "a queue" is the exclusive one that another describes. Creating it would lock that one's client out. */
function withExclusiveQueues(all: readonly AmqpChannel[]): AmqpChannel[] {
  const describing = sortedBy(
    all.filter(({ binding, channel }) => binding.queue && !channel.isDynamic),
    ({ binding }) => binding.queue?.name ?? '',
  );
  const byName = groupBy(describing, ({ vhost, binding, channel }) =>
    idOf({ vhost: vhost.text, name: binding.queue?.name ?? channel.address }),
  );
  const byAddress = groupBy(
    describing.filter(({ via }) => via === 'queue'),
    ({ vhost, channel }) => idOf({ vhost: vhost.text, name: channel.address }),
  );
  return all.map((amqp) => {
    const { channel, binding, via, vhost } = amqp;
    if (via !== 'queue' || binding.queue || channel.isDynamic) return amqp;
    const id = idOf({ vhost: vhost.text, name: channel.address });
    const namesakes = byAddress.get(id) ?? byName.get(id) ?? [];
    const queue = namesakes.every(isTemporary) ? namesakes[0]?.binding.queue : undefined;
    if (!queue) return amqp;
    const borrowed = layered<QueueBinding>(channel.at, { name: queue.name, exclusive: queue.exclusive });
    return { ...amqp, binding: layered<ChannelBinding>(channel.at, binding, { queue: borrowed }) };
  });
}

/** Reads the bindings. A channel that names neither exchange nor queue is what another says of its address. */
export function readChannels(context: ModelContext): AmqpChannel[] {
  const all = context
    .channels('amqp')
    .filter((channel) => !isOnVersion1(context, channel))
    .map(readBindings);
  const stated = new Map<Written, AmqpChannel>();
  for (const written of all) {
    const via = statedVia(written);
    const vhost = via && (statedVhost(context, written) ?? { text: defaultVhost, at: written.channel.at });
    if (via && vhost) stated.set(written, { ...written, via, vhost });
  }
  // Sorted, so that the result does not depend on the order of the documents.
  const namesakes = sortedBy(stated.values(), ({ via, vhost }) => `${via === 'exchange' ? 0 : 1}${via}${vhost.text}`);
  const byAddress = groupBy(namesakes, ({ channel }) => (channel.isDynamic ? undefined : channel.address));
  const byExchange = groupBy(namesakes, ({ via, binding }) =>
    via === 'exchange' ? binding.exchange?.name : undefined,
  );
  const routed = new Set(
    all.filter(({ binding }) => binding.is === 'routingKey').map(({ channel }) => channel.address),
  );

  const resolved = all.map((written): AmqpChannel => {
    const known = stated.get(written);
    if (known) return known;
    const { channel } = written;
    const namesake = channel.isDynamic
      ? undefined
      : (byAddress.get(channel.address) ?? byExchange.get(channel.address))?.[0];
    return {
      ...written,
      via: namesake?.via ?? (routed.has(channel.address) && !channel.isDynamic ? 'exchange' : 'queue'),
      vhost: { text: namesake?.vhost.text ?? statedVhost(context, written)?.text ?? defaultVhost, at: channel.at },
    };
  });
  return withExclusiveQueues(resolved);
}
