import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import { addToBinding } from '../../../documents/hints';
import type { Application, Channel, Operation } from '../../../documents/model';
import type { WrittenName } from '../../../documents/written';
import type { ModelContext } from '../../../model/context';
import { deriveName, type Named } from '../../../model/names';
import { isSomeoneElses, sealed } from '../../../model/ownership';
import { canFill, parameterPattern } from '../../../model/parameters';
import { layered, picked, placeOf } from '../../../shapes';
import { listed, quote } from '../../../support/text';
import { exchangeInfraKeys, queueInfraKeys, type ExchangeSettings } from '../bindings';
import type { OperationBinding, QueueBinding, QueueInfra, QueueSettings, Sources } from '../bindings';
import { amqpCodes } from '../codes';
import { ChannelKeys } from './channel-keys';
import { isTemporary, nameIn, type AmqpChannel } from './channels';
import { filledKey } from '../routing-keys';
import type { Selector, Declarations, QueueDeclaration, BindingDeclaration } from './declarations';
import { derivationRule, isDefaultExchange, isReserved, type ScopedName } from '../names';

const queueRule = derivationRule('queue');

function queueSettings(at: Position, queue?: QueueBinding, infra?: QueueInfra): QueueSettings {
  const lifetime = queue && picked(queue, 'durable', 'autoDelete');
  return layered<QueueSettings>(at, lifetime, infra && picked(infra, ...queueInfraKeys));
}

/** A reply that has no channel of its own, or is sent wherever the request says. */
const repliesElsewhere = ({ reply }: Operation): boolean =>
  reply !== undefined && (!reply.channel || reply.hasRuntimeAddress);

/** The queues that stand in channels of their own, with nothing that says who reads them. */
const unreadQueuesOf = ({ channels }: Application): string[] =>
  channels.flatMap(({ operations, bindings }) =>
    operations.length > 0 ? [] : (bindings.get('amqp')?.silent().get('queue').get('name').text ?? []),
  );

/** Gathers what one channel says, in one virtual host and for one choice of the `enum` parameters in its names. */
export class ChannelReader {
  private readonly channel: Channel;
  private readonly keys: ChannelKeys;
  private readonly ownsChannel: boolean;

  constructor(
    private readonly context: ModelContext,
    private readonly declared: Declarations,
    private readonly amqp: AmqpChannel,
    private readonly vhost: string,
    private readonly chosen: ReadonlyMap<string, string>,
  ) {
    this.channel = amqp.channel;
    this.keys = new ChannelKeys(amqp, chosen);
    this.ownsChannel = !isSomeoneElses(amqp.channel, amqp.binding['x-infra']?.owned);
  }

  /** The channel is the queue. */
  readQueue(named: Named): void {
    const { channel, declared, vhost } = this;
    const { is, exchange, queue: described } = this.amqp.binding;
    const isGuess = is !== 'queue' && !described && named.derivedFrom !== undefined;
    const queue = this.addChannelQueue(named, isGuess ? channel : undefined);
    declared.entries.push({ channel, queue });
    for (const [operation, binding] of this.amqp.operations) {
      declared.uses.push({ operation, vhost, kind: 'queue', queue, viaDefaultExchange: exchange !== undefined });
      const { cc } = binding;
      if (operation.action === 'receive' && cc?.some((key) => ![queue.name, channel.address].includes(key))) {
        const hint = "Name the exchange in the channel's binding, or list it under the queue's x-infra.bindings.";
        const message = 'The channel names no exchange, so "cc" binds nothing.';
        this.context.report(codes['ignored-setting'], placeOf(binding, 'cc'), message, hint);
      }
    }
  }

  /** The routing key names the queue, which is its receiver's. */
  readDefaultExchange(): void {
    const { channel, declared, vhost } = this;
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
            declared.queues.push({ vhost, name, application, at, declares, channel: declares ? channel : undefined });
            declared.uses.push({ operation, vhost, kind: 'queue', queue: { vhost, name }, viaDefaultExchange: true });
            declared.entries.push({ channel, queue: { vhost, name } });
          }
        }
      }
    }
  }

  readTemporaryQueue(): void {
    for (const operation of this.channel.operations) this.useTemporaryQueue(operation);
  }

  readExchange(named: Named): void {
    const { channel, declared, vhost } = this;
    const exchange = this.addExchange(named);
    const queues = isTemporary(this.amqp) ? [] : this.channelQueueNames().map((name) => this.addChannelQueue(name));
    const selectors: Selector[] = [];
    let isQueueRead = false;
    for (const [operation, binding] of this.amqp.operations) {
      const selector = this.keys.selectorOf(binding);
      const ownQueue = binding['x-infra']?.queue;
      selectors.push(selector);
      if (operation.action === 'send') {
        const keys = this.keys.sent(binding);
        declared.entries.push({ channel, exchange, keys, operations: [operation] });
        declared.uses.push({ operation, vhost, kind: 'publish', exchange, selector: { keys } });
        if (!ownQueue) continue;
      }
      const readsChannelQueue = !ownQueue && queues.length > 0;
      const isUnnamed = !ownQueue && !readsChannelQueue;
      if (isUnnamed && (isTemporary(this.amqp) || this.bindsAtRunTime(selector))) {
        if (!isTemporary(this.amqp)) {
          const reason = 'gets its routing key at run time, so its receiver makes its own queue';
          this.context.explain(
            channel,
            reason,
            'To keep messages while the receiver is not running, name a queue in x-infra.queue.',
            operation.at,
          );
        }
        this.useTemporaryQueue(operation, { exchange, selector });
        continue;
      }
      if (isUnnamed && channel.application.generator !== undefined) {
        this.askForQueue(operation, exchange);
        continue;
      }
      isQueueRead ||= readsChannelQueue;
      const isOwn = !readsChannelQueue || this.ownsChannel || operation.bindings.has('amqp');
      for (const queue of readsChannelQueue ? queues : this.addOperationQueues(operation, binding, exchange)) {
        this.bind(selector, { at: operation.at, isOwn, source: exchange, to: 'queue', destination: queue });
        if (operation.action === 'receive') declared.uses.push({ operation, vhost, kind: 'queue', queue });
      }
    }
    // Without a receiver to say what it wants, the channel's queue gets what is sent on the channel.
    const sending = [...this.amqp.operations].filter(([{ action }]) => action === 'send');
    const wanted =
      sending.length > 0 ? sending.map(([, binding]) => this.keys.selectorOf(binding)) : [this.keys.selectorOf()];
    for (const destination of isQueueRead ? [] : queues) {
      for (const selector of wanted)
        this.bind(selector, { at: channel.at, isOwn: this.ownsChannel, source: exchange, to: 'queue', destination });
    }
    const keys = (selectors.length > 0 ? selectors : wanted).flatMap((selector) => selector.keys);
    if (sending.length === 0) declared.entries.push({ channel, exchange, keys });
  }

  /** Replies that take no channel go through the default exchange, to a queue that the requester makes. */
  readReplies(): void {
    for (const [operation, { replyTo }] of this.amqp.operations) {
      const { vhost } = this;
      if (operation.action === 'receive') {
        if (repliesElsewhere(operation) || replyTo) this.declared.uses.push({ operation, vhost, kind: 'answer' });
      } else if ((operation.reply && !operation.reply.channel) || isReserved(replyTo?.silent().text ?? '')) {
        this.declared.uses.push({ operation, vhost, kind: 'temporary' });
      }
      if (operation.reply && !operation.reply.channel) {
        const message = `The reply to ${quote(operation.id)} goes to a queue that is made at run time, so none is created.`;
        const hint = 'Give the reply a channel if it has a fixed queue.';
        this.context.report(codes['no-resource'], operation.reply.source.at, message, hint);
      }
    }
  }

  /** An application whose document is generated from its code cannot know an invented name. */
  private askForQueue(operation: Operation, exchange: ScopedName): void {
    const unread = unreadQueuesOf(this.channel.application);
    const others = unread.length > 0 ? ` No operation is on ${listed(unread.map(quote))}.` : '';
    const message = `The document does not say which queue ${quote(operation.id)} reads, so none is bound to exchange ${quote(exchange.name)} for it.${others}`;
    const lines = operation.replyTo
      ? addToBinding(this.channel, 'amqp', { queue: { name: 'QUEUE' } })
      : addToBinding(operation, 'amqp', { 'x-infra': { queue: { name: 'QUEUE' } } });
    const hint = `With the name that the application uses, ${lines}. If ${quote(this.ownQueueName(exchange).name)} is deployed, that name keeps it.`;
    this.context.report(amqpCodes['amqp-unnamed-queue'], operation.at, message, hint);
  }

  private expand({ text, at }: WrittenName): { text: string; chosen: ReadonlyMap<string, string> }[] {
    return this.context.parameters.expand(this.channel, text, at, { chosen: this.chosen });
  }

  private bind(selector: Selector, binding: Omit<BindingDeclaration, 'application' | keyof Selector>): void {
    this.declared.bindings.push({ ...selector, ...binding, application: this.channel.application.name });
  }

  /** Without an address, a receiver has a lasting queue only if it awaits no replies and says what to bind it with. */
  private bindsAtRunTime({ keys }: Selector): boolean {
    const { channel, binding } = this.amqp;
    const needsKey = binding.exchange?.type !== 'fanout' && binding.exchange?.type !== 'headers';
    return channel.isDynamic && ((needsKey && keys.length === 0) || channel.operations.some(({ replyTo }) => replyTo));
  }

  /** A reply's queue is named by the server, whatever the address of its channel. */
  private temporaryName(operation: Operation): WrittenName | undefined {
    const { via, binding } = this.amqp;
    const isAddress = via === 'queue' && binding.queue?.exclusive && binding.queue.name === undefined;
    return isAddress && !operation.replyTo ? this.keys.address[0] : nameIn(binding.queue);
  }

  private useTemporaryQueue(operation: Operation, bound?: { exchange: ScopedName; selector: Selector }): void {
    const { channel, chosen, vhost } = this;
    if (operation.action === 'send') return void this.declared.uses.push({ operation, vhost, kind: 'answer' });
    const written = this.temporaryName(operation);
    const name = written && filledKey(this.context, { ...written, channel, chosen });
    // A name that is all parameter would stand for every queue.
    const isServerNamed = name === undefined || isReserved(name) || name.replace(parameterPattern, '') === '';
    this.declared.uses.push({ operation, vhost, kind: 'temporary', name: isServerNamed ? undefined : name, ...bound });
  }

  private addExchange({ name, at, derivedFrom }: Named): ScopedName {
    const { channel, vhost } = this;
    const { exchange, 'x-infra': infra } = this.amqp.binding;
    const sources = exchange?.['x-infra']?.bindings;
    const owned = exchange?.['x-infra']?.owned ?? infra?.owned;
    const official = exchange && (picked(exchange, 'type', 'durable', 'autoDelete') as ExchangeSettings);
    const further = exchange?.['x-infra'] && picked(exchange['x-infra'], ...exchangeInfraKeys);
    const settings = sealed(official && layered<ExchangeSettings>(placeOf(official), official, further));
    const { application } = channel;
    const declares = sources !== undefined;
    this.declared.exchanges.push({
      vhost,
      name,
      at,
      derivedFrom,
      channel,
      owned,
      application,
      settings,
      declares,
      isOfChannel: true,
    });
    this.addSources(sources, 'exchange', { vhost, name }, this.ownsChannel);
    return { vhost, name };
  }

  /** On a `routingKey` channel, a queue without a name describes each receiver's own. */
  private channelQueueNames(): Omit<Named, 'chosen'>[] {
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

  private addChannelQueue({ name, at, derivedFrom }: Omit<Named, 'chosen'>, guessedFor?: Channel): ScopedName {
    const { channel } = this;
    const { queue, 'x-infra': infra } = this.amqp.binding;
    const owned = queue?.['x-infra']?.owned ?? infra?.owned;
    const settings = sealed(queueSettings(at, queue, queue?.['x-infra']));
    const place = this.addQueue({
      name,
      at,
      derivedFrom,
      channel,
      owned,
      settings,
      declares: queue !== undefined,
      guessedFor,
    });
    this.addSources(queue?.['x-infra']?.bindings, 'queue', place, this.ownsChannel);
    return place;
  }

  private addOperationQueues(operation: Operation, binding: OperationBinding, exchange: ScopedName): ScopedName[] {
    const infra = binding['x-infra']?.queue;
    const written = nameIn(infra);
    const at = written?.at ?? operation.at;
    const { queue } = this.amqp.binding;
    const shared = nameIn(queue) || isTemporary(this.amqp) ? undefined : queue;
    const settings = sealed(
      layered<QueueSettings>(at, queueSettings(at, shared, shared?.['x-infra']), queueSettings(at, undefined, infra)),
    );
    const names = written
      ? this.expand(written).map(({ text }) => ({ name: text }))
      : [{ ...this.ownQueueName(exchange), guessedFor: operation }];
    return names.map((named) => {
      const place = this.addQueue({ ...named, at, settings, owned: infra?.owned, declares: true });
      for (const sources of [shared?.['x-infra']?.bindings, infra?.bindings])
        this.addSources(sources, 'queue', place, true);
      return place;
    });
  }

  /** Renaming a parameter must not replace the queue, so each is called "any". Names are users' data: never change this. */
  private ownQueueName(exchange: ScopedName): { name: string; derivedFrom: string } {
    const { channel } = this;
    const written = { text: channel.isDynamic ? exchange.name : channel.address, at: channel.addressAt, channel };
    const address = filledKey(this.context, written).replace(parameterPattern, '*');
    const words = address.replaceAll('*', 'any').replaceAll('#', 'all');
    // One queue serves all the exchanges that an enum makes of one name, but not two that merely share an address.
    const source = this.chosen.size > 0 ? '' : ` on ${exchange.name}`;
    return { name: deriveName(`${channel.application.name}.${words}`, queueRule), derivedFrom: address + source };
  }

  private addQueue(queue: Omit<QueueDeclaration, 'vhost' | 'application'>): ScopedName {
    const { vhost } = this;
    this.declared.queues.push({ ...queue, vhost, application: this.channel.application });
    return { vhost, name: queue.name };
  }

  private addSources(
    sources: Sources | undefined,
    to: BindingDeclaration['to'],
    destination: ScopedName,
    isOwn: boolean,
  ): void {
    const { vhost } = this;
    for (const selection of sources ?? []) {
      const at = placeOf(selection, 'exchange');
      if (selection.exchange === undefined) continue;
      if (isDefaultExchange(selection.exchange)) {
        const message = 'Nothing can be bound to the default exchange.';
        this.context.report(
          codes['invalid-value'],
          at,
          message,
          'Remove this binding. The default exchange reaches every queue by its name.',
        );
        continue;
      }
      const exact = this.exactBinding(selection);
      for (const { text: name, chosen } of this.expand({ text: selection.exchange, at })) {
        const keys = (this.keys.listed(selection.routingKeys) ?? []).map((key) => ({ ...key, chosen }));
        this.declared.exchanges.push({ vhost, name, at, application: this.channel.application });
        this.bind({ keys, selection }, { at, isOwn, source: { vhost, name }, to, destination, exact });
      }
    }
  }

  private exactBinding(source: Sources[number]): BindingDeclaration['exact'] {
    if (source.bindingKey === undefined && source.arguments === undefined) return undefined;
    for (const key of (['routingKeys', 'headers', 'match'] as const).filter((each) => source[each] !== undefined)) {
      const message = `A binding with "bindingKey" or "arguments" is made exactly as written, so it cannot have ${quote(key)} too.`;
      this.context.report(codes['conflicting-settings'], placeOf(source, key), message, 'List two bindings instead.');
    }
    return { routingKey: source.bindingKey ?? '', arguments: Object.fromEntries(source.arguments ?? []) };
  }
}
