import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { Channel, Operation } from '../../documents/model';
import type { WrittenName } from '../../documents/written';
import type { BuildContext } from '../../model/legacy';
import { deriveName, type Named } from '../../model/names';
import { canFill, parameterPattern } from '../../model/parameters';
import { layered, picked, placeOf } from '../../shapes';
import { quote } from '../../support/text';
import {
  queueInfraKeys,
  type OperationBinding,
  type QueueBinding,
  type QueueInfra,
  type QueueSettings,
  type Sources,
} from './bindings';
import { ChannelKeys } from './channel-keys';
import { isTemporary, nameIn, type AmqpChannel } from './forms';
import { filledKey, type WrittenKey } from './keys';
import type { Interest, Mentions, QueueMention, RouteRequest } from './mentions';
import { derivationRule, isDefaultExchange, isReserved, type Place } from './names';

const queueRule = derivationRule('queue');

function queueSettings(at: Position, queue?: QueueBinding, infra?: QueueInfra): QueueSettings {
  return layered<QueueSettings>(
    at,
    queue && picked(queue, 'durable', 'autoDelete'),
    infra && picked(infra, ...queueInfraKeys),
  );
}

/** A reply that has no channel of its own, or is sent wherever the request says. */
const repliesElsewhere = ({ reply }: Operation): boolean =>
  reply !== undefined && (!reply.channel || reply.hasRuntimeAddress);

/** Gathers what one channel says, in one virtual host and for one choice of the `enum` parameters in its names. */
export class ChannelReader {
  private readonly channel: Channel;
  private readonly keys: ChannelKeys;

  constructor(
    private readonly context: BuildContext,
    private readonly mentions: Mentions,
    private readonly amqp: AmqpChannel,
    private readonly vhost: string,
    private readonly chosen: ReadonlyMap<string, string>,
  ) {
    this.channel = amqp.channel;
    this.keys = new ChannelKeys(amqp, chosen);
  }

  /** The channel is the queue. */
  readQueue(named: Named): void {
    const { channel, mentions, vhost } = this;
    const queue = this.addChannelQueue(named);
    mentions.entrances.push({ channel, queue });
    for (const [operation, binding] of this.amqp.operations) {
      mentions.uses.push({ operation, vhost, kind: 'queue', queue });
      const { cc } = binding;
      if (operation.action === 'receive' && cc?.some((key) => ![queue.name, channel.address].includes(key))) {
        const hint = "Name the exchange in the channel's binding, or list it under the queue's x-infra.bindings.";
        this.ignore(placeOf(binding, 'cc'), 'The channel names no exchange, so "cc" binds nothing.', hint);
      }
    }
  }

  /** The routing key names the queue, which is its receiver's. */
  readDefaultExchange(): void {
    const { channel, mentions, vhost } = this;
    const { application } = channel;
    for (const [operation, binding] of this.amqp.operations) {
      const keys = operation.replyTo?.reply?.hasRuntimeAddress ? [] : this.keys.of(binding);
      if (keys.length === 0) this.useTemporaryQueue(operation);
      for (const { text, at } of keys) {
        if (isReserved(text) || (operation.action === 'send' && !canFill(this.context, channel, text)))
          this.useTemporaryQueue(operation);
        else {
          for (const { text: name } of this.expand({ text, at })) {
            const declares = operation.action === 'receive';
            mentions.queues.push({ vhost, name, application, at, declares, channel: declares ? channel : undefined });
            mentions.uses.push({ operation, vhost, kind: 'queue', queue: { vhost, name } });
            mentions.entrances.push({ channel, queue: { vhost, name } });
          }
        }
      }
    }
  }

  readTemporaryQueue(): void {
    for (const operation of this.channel.operations) this.useTemporaryQueue(operation);
  }

  readExchange(named: Named): void {
    const { channel, mentions, vhost } = this;
    const exchange = this.addExchange(named);
    const queues = isTemporary(this.amqp) ? [] : this.channelQueueNames().map((name) => this.addChannelQueue(name));
    const interests: Interest[] = [];
    const sent: WrittenKey[] = [];
    let isQueueRead = false;
    for (const [operation, binding] of this.amqp.operations) {
      const interest = this.keys.interestOf(binding);
      const ownQueue = binding['x-infra']?.queue;
      interests.push(interest);
      if (operation.action === 'send') {
        const keys = this.keys.sent(binding);
        sent.push(...keys);
        mentions.uses.push({ operation, vhost, kind: 'publish', exchange, interest: { keys } });
        if (!ownQueue) continue;
      }
      const readsChannelQueue = !ownQueue && queues.length > 0;
      const isUnnamed = !ownQueue && !readsChannelQueue;
      if (isUnnamed && (isTemporary(this.amqp) || this.bindsAtRunTime(interest))) {
        if (!isTemporary(this.amqp)) {
          const reason = 'gets its routing key at run time, so its receiver makes its own queue';
          this.context.explain(channel, reason, 'For a queue that lasts, name one in x-infra.queue.', operation.at);
        }
        this.useTemporaryQueue(operation, { exchange, interest });
        continue;
      }
      isQueueRead ||= readsChannelQueue;
      const isOwn = !readsChannelQueue || this.ownsChannel || operation.bindings.has('amqp');
      for (const queue of readsChannelQueue ? queues : this.addOperationQueues(operation, binding, exchange)) {
        this.route({ ...interest, at: operation.at, isOwn, source: exchange, to: 'queue', destination: queue });
        if (operation.action === 'receive') mentions.uses.push({ operation, vhost, kind: 'queue', queue });
      }
    }
    // Without a receiver to say what it wants, the channel's queue gets what is sent on the channel.
    const sending = [...this.amqp.operations].filter(([{ action }]) => action === 'send');
    const wanted =
      sending.length > 0 ? sending.map(([, binding]) => this.keys.interestOf(binding)) : [this.keys.interestOf()];
    for (const destination of isQueueRead ? [] : queues) {
      for (const interest of wanted)
        this.route({
          ...interest,
          at: channel.at,
          isOwn: this.ownsChannel,
          source: exchange,
          to: 'queue',
          destination,
        });
    }
    const keys = sent.length > 0 ? sent : (interests.length > 0 ? interests : wanted).flatMap(({ keys }) => keys);
    mentions.entrances.push({ channel, exchange, keys });
  }

  /** Replies that take no channel go through the default exchange, to a queue that the requester makes. */
  readReplies(): void {
    for (const [operation, { replyTo }] of this.amqp.operations) {
      const { vhost } = this;
      if (operation.action === 'receive') {
        if (repliesElsewhere(operation) || replyTo) this.mentions.uses.push({ operation, vhost, kind: 'answer' });
      } else if ((operation.reply && !operation.reply.channel) || isReserved(replyTo?.silent().text ?? '')) {
        this.mentions.uses.push({ operation, vhost, kind: 'temporary' });
      }
      if (operation.reply && !operation.reply.channel) {
        const message = `The reply to ${quote(operation.id)} goes to a queue that is made at run time, so none is created.`;
        const hint = 'Give the reply a channel if it has a fixed queue.';
        this.context.report(codes['no-resource'], operation.reply.source.at, message, hint);
      }
    }
  }

  private get ownsChannel(): boolean {
    const { channel } = this;
    const isLent = channel.borrowedFrom !== undefined && !channel.claimsBorrowed;
    return !isLent && (this.amqp.binding['x-infra']?.owned ?? channel.owned) !== false;
  }

  private expand({ text, at }: WrittenName): { text: string; chosen: ReadonlyMap<string, string> }[] {
    return this.context.parameters.expand(this.channel, text, at, { chosen: this.chosen });
  }

  private ignore(at: Position, message: string, hint: string): void {
    this.context.report(codes['ignored-setting'], at, message, hint);
  }

  private route(request: Omit<RouteRequest, 'application'>): void {
    this.mentions.routes.push({ ...request, application: this.channel.application });
  }

  /** Without an address, a receiver has a lasting queue only if it awaits no replies and says what to bind it with. */
  private bindsAtRunTime({ keys }: Interest): boolean {
    const { channel, binding } = this.amqp;
    const needsKey = binding.exchange?.type !== 'fanout' && binding.exchange?.type !== 'headers';
    return channel.isDynamic && ((needsKey && keys.length === 0) || channel.operations.some(({ replyTo }) => replyTo));
  }

  /** A reply's queue is named by the server, whatever the address of its channel. */
  private temporaryName(operation: Operation): WrittenName | undefined {
    const { form, binding } = this.amqp;
    const isAddress = form === 'queue' && binding.queue?.exclusive && binding.queue.name === undefined;
    return isAddress && !operation.replyTo ? this.keys.address[0] : nameIn(binding.queue);
  }

  private useTemporaryQueue(operation: Operation, bound?: { exchange: Place; interest: Interest }): void {
    const { channel, chosen, vhost } = this;
    if (operation.action === 'send') return void this.mentions.uses.push({ operation, vhost, kind: 'answer' });
    const written = this.temporaryName(operation);
    const name = written && filledKey(this.context, { ...written, channel, chosen });
    // A name that is all parameter would stand for every queue.
    const isServerNamed = name === undefined || isReserved(name) || name.replace(parameterPattern, '') === '';
    this.mentions.uses.push({ operation, vhost, kind: 'temporary', name: isServerNamed ? undefined : name, ...bound });
  }

  private addExchange({ name, at, derivedFrom }: Named): Place {
    const { channel, vhost } = this;
    const { exchange, 'x-infra': infra } = this.amqp.binding;
    const sources = exchange?.['x-infra']?.bindings;
    const owned = exchange?.['x-infra']?.owned ?? infra?.owned;
    this.mentions.exchanges.push({
      vhost,
      name,
      at,
      derivedFrom,
      channel,
      owned,
      application: channel.application,
      settings: exchange && (picked(exchange, 'type', 'durable', 'autoDelete') as object),
      declares: sources !== undefined,
    });
    this.addSources(sources, 'exchange', { vhost, name }, this.ownsChannel);
    return { vhost, name };
  }

  /** On a `routingKey` channel, a queue without a name describes each receiver's own. */
  private channelQueueNames(): Pick<Named, 'name' | 'at' | 'derivedFrom'>[] {
    const { binding } = this.amqp;
    const written = nameIn(binding.queue);
    if (written) return this.expand(written).map(({ text }) => ({ name: text, at: written.at }));
    return (binding.is === 'queue' ? this.keys.address : []).flatMap((address) =>
      this.expand(address).map(({ text }) => ({
        name: deriveName(text, queueRule),
        at: address.at,
        derivedFrom: text,
      })),
    );
  }

  private addChannelQueue({ name, at, derivedFrom }: Pick<Named, 'name' | 'at' | 'derivedFrom'>): Place {
    const { channel } = this;
    const { queue, 'x-infra': infra } = this.amqp.binding;
    const owned = queue?.['x-infra']?.owned ?? infra?.owned;
    const settings = queueSettings(at, queue, queue?.['x-infra']);
    const place = this.addQueue({ name, at, derivedFrom, channel, owned, settings, declares: queue !== undefined });
    this.addSources(queue?.['x-infra']?.bindings, 'queue', place, this.ownsChannel);
    return place;
  }

  private addOperationQueues(operation: Operation, binding: OperationBinding, exchange: Place): Place[] {
    const infra = binding['x-infra']?.queue;
    const written = nameIn(infra);
    const at = written?.at ?? operation.at;
    const { queue } = this.amqp.binding;
    const model = nameIn(queue) || isTemporary(this.amqp) ? undefined : queue;
    const settings = layered(at, queueSettings(at, model, model?.['x-infra']), queueSettings(at, undefined, infra));
    const names = written ? this.expand(written).map(({ text }) => ({ name: text })) : [this.ownQueueName(exchange)];
    return names.map((named) => {
      const place = this.addQueue({ ...named, at, settings, owned: infra?.owned, declares: true });
      for (const sources of [model?.['x-infra']?.bindings, infra?.bindings])
        this.addSources(sources, 'queue', place, true);
      return place;
    });
  }

  /** Renaming a parameter must not replace the queue, so each is called "any". Names are users' data: never change this. */
  private ownQueueName(exchange: Place): { name: string; derivedFrom: string } {
    const { channel } = this;
    const written = { text: channel.isDynamic ? exchange.name : channel.address, at: channel.addressAt, channel };
    const address = filledKey(this.context, written).replace(parameterPattern, '*');
    const words = address.replaceAll('*', 'any').replaceAll('#', 'all');
    // One queue serves all the exchanges that an enum makes of one name, but not two that merely share an address.
    const source = this.chosen.size > 0 ? '' : ` on ${exchange.name}`;
    return { name: deriveName(`${channel.application.name}.${words}`, queueRule), derivedFrom: address + source };
  }

  private addQueue(mention: Omit<QueueMention, 'vhost' | 'application'>): Place {
    const { vhost } = this;
    this.mentions.queues.push({ ...mention, vhost, application: this.channel.application });
    return { vhost, name: mention.name };
  }

  private addSources(sources: Sources | undefined, to: RouteRequest['to'], destination: Place, isOwn: boolean): void {
    const { vhost } = this;
    for (const selection of sources ?? []) {
      const at = placeOf(selection, 'exchange');
      if (selection.exchange === undefined) continue;
      if (isDefaultExchange(selection.exchange)) {
        const message = 'Nothing can be bound to the default exchange.';
        this.context.report(codes['invalid-value'], at, message, 'Remove this: it reaches every queue by its name.');
        continue;
      }
      for (const { text: name, chosen } of this.expand({ text: selection.exchange, at })) {
        const keys = (this.keys.listed(selection.routingKeys) ?? []).map((key) => ({ ...key, chosen }));
        this.mentions.exchanges.push({ vhost, name, at, application: this.channel.application });
        this.route({ keys, selection, at, isOwn, source: { vhost, name }, to, destination });
      }
    }
  }
}
