import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import { losesInvented } from '../../../documents/hints';
import type { Channel, Operation } from '../../../documents/model';
import { writtenAddress, writtenAt, writtenIn, type WrittenName } from '../../../documents/written';
import type { ModelContext } from '../../../model/context';
import { ChannelNames, deriveName, type Named } from '../../../model/names';
import { mergeSettings, sealed, type Declaration } from '../../../model/ownership';
import { layered, picked, placeOf, type Read } from '../../../shapes';
import { getOrAdd } from '../../../support/collections';
import { quote } from '../../../support/text';
import { extraKeys, limitKeys, solaceChannel, solaceOperation } from '../bindings';
import type { Destination, QueueSettings } from '../bindings';
import { checkProduct, queueNames } from '../limits';
import { isException, topicsOf, type TopicUse } from '../topics';
import { vpnsOf } from './vpns';

export interface QueueDeclaration extends Declaration<QueueSettings> {
  readonly name: string;
  readonly subscriptions: readonly WrittenName[];
}

export interface OperationDeclaration {
  readonly operation: Operation;
  /** Where it gives its messages these properties, which the queues that get them must honour. */
  readonly dmqEligible?: Position;
  readonly timeToLive?: Position;
  /** The queues that its binding declares. */
  readonly declared: readonly QueueDeclaration[];
  /** The topics that it publishes to, or subscribes to without a queue. */
  readonly topics: readonly string[];
  /** All that its destinations subscribe to, through a queue or not. */
  readonly subscribed: readonly string[];
}

export interface ChannelDeclaration {
  readonly channel: Channel;
  /** If not, it is the `queues`. */
  readonly isTopic: boolean;
  readonly queues: readonly QueueDeclaration[];
  readonly operations: readonly OperationDeclaration[];
}

type ChannelInfra = Read<typeof solaceChannel>['x-infra'];
type QueueDefinition = Destination['queue'];

class ChannelReader {
  private readonly infra: Map<Channel, ChannelInfra>;
  private readonly names: ChannelNames;

  constructor(
    private readonly context: ModelContext,
    channels: readonly Channel[],
  ) {
    this.infra = new Map(
      channels.map((channel) => {
        const binding = context.bindingOf(channel, 'solace');
        return [channel, binding && solaceChannel.read(binding)?.['x-infra']];
      }),
    );
    this.names = new ChannelNames(context, queueNames, channels, (channel) =>
      writtenAt(this.infra.get(channel)?.queue, 'name'),
    );
  }

  read(channel: Channel): ChannelDeclaration {
    const { queue, owned } = this.infra.get(channel) ?? {};
    const own = queue && this.names.of(channel);
    const queues = (own ?? []).map((named): QueueDeclaration => ({
      ...named,
      application: channel.application,
      channel,
      owned,
      declares: queue?.name !== undefined,
      settings: sealed<QueueSettings>(queue && picked(queue, ...limitKeys, ...extraKeys)),
      subscriptions: [],
    }));
    return {
      channel,
      isTopic: !own,
      queues,
      operations: channel.operations.map((operation) => this.ofOperation(operation, own)),
    };
  }

  /** `own` is set if the channel is a queue. */
  private ofOperation(operation: Operation, own: readonly Named[] | undefined): OperationDeclaration {
    const { channel, action } = operation;
    const written = operation.bindings.get('solace');
    const binding = written && solaceOperation.read(written);
    const destinations = binding?.destinations ?? [];
    const toQueues = destinations.filter((destination) => this.isQueue(destination));
    const toTopics = destinations.filter((destination) => !this.isQueue(destination));
    const declared = toQueues.flatMap((destination) => this.ofDestination(channel, destination, own));
    const lists = toTopics.map((to) => writtenIn(to.topic?.topicSubscriptions, to.topicSubscriptions));

    let topics: string[];
    if (action === 'send') {
      for (const { at } of lists.flat().slice(0, 1)) {
        const hint = 'Write them on the operation that receives.';
        this.context.report(
          codes['no-resource'],
          at,
          'These subscriptions have no effect on an operation that sends.',
          hint,
        );
      }
      const ownNames = new Set(own?.map(({ name }) => name));
      const isToTopic = !own || toTopics.length > 0 || declared.some(({ name }) => !ownNames.has(name));
      topics = isToTopic ? this.topics(channel, [], 'publish') : [];
    } else {
      topics = (own || destinations.length > 0 ? lists : [[]]).flatMap((list) => this.topics(channel, list, 'direct'));
    }
    const timeToLive = binding?.timeToLive?.lenient();
    const direct = action === 'receive' && destinations.length > 0 ? topics : [];
    return {
      operation,
      dmqEligible: binding?.dmqEligible ? placeOf(binding, 'dmqEligible') : undefined,
      timeToLive: timeToLive && timeToLive.text?.trim() !== '0' ? timeToLive.keyAt : undefined,
      declared,
      topics,
      subscribed: [...direct, ...declared.flatMap(({ subscriptions }) => subscriptions.map(({ text }) => text))],
    };
  }

  private isQueue(destination: Destination): boolean {
    const { destinationType = destination.queue ? 'queue' : 'topic' } = destination;
    const foreign = destinationType === 'queue' ? 'topic' : 'queue';
    if (destination[foreign]) {
      const message = `"${foreign}" has no effect on a destination of type ${destinationType}.`;
      const hint = `Give it a destination of its own, of type ${foreign}.`;
      this.context.report(codes['ignored-setting'], placeOf(destination, foreign), message, hint);
    }
    return destinationType === 'queue';
  }

  /** The listed topics, or the address if none is. */
  private topics(channel: Channel, list: readonly WrittenName[], use: TopicUse): string[] {
    return this.orAddress(channel, list).flatMap((written) => topicsOf(this.context, channel, written, use));
  }

  private orAddress(channel: Channel, list: readonly WrittenName[]): readonly WrittenName[] {
    // Exceptions alone would let nothing in: they are exceptions to the address.
    return channel.isDynamic || list.some(({ text }) => !isException(text)) ? list : [writtenAddress(channel), ...list];
  }

  private ofDestination(
    channel: Channel,
    destination: Destination,
    own: readonly Named[] | undefined,
  ): QueueDeclaration[] {
    const { queue } = destination;
    const written = writtenAt(queue, 'name');
    const at = written?.at ?? placeOf(destination);
    const targets = written
      ? this.context.parameters
          .expand(channel, written.text, at)
          .map(({ text, chosen }) => ({ name: text, at, chosen }))
      : (own ?? this.namedAfterAddress(channel, at));
    const list = this.orAddress(channel, writtenIn(queue?.topicSubscriptions, destination.topicSubscriptions));
    checkProduct(at, [targets.length, 'queues'], [list.length, 'subscriptions']);
    return targets.map((target) => ({
      ...target,
      application: channel.application,
      owned: queue?.['x-infra']?.owned,
      declares: true,
      settings: sealed(this.settingsOf(target.name, queue)),
      subscriptions: list.flatMap((subscription) =>
        topicsOf(this.context, channel, subscription, 'queue', target.chosen).map((text) => ({
          text,
          at: subscription.at,
        })),
      ),
    }));
  }

  private namedAfterAddress(channel: Channel, at: Position): Named[] {
    if (channel.isDynamic) {
      const message = 'This queue has no name, and its channel has no address to derive one from.';
      this.context.report(
        codes['no-resource'],
        at,
        message,
        'Set queue.name, unless the client makes a temporary queue.',
      );
    }
    return this.topics(channel, [], 'queue').flatMap((topic) => {
      const name = deriveName(topic, queueNames);
      if (channel.application.generator !== undefined) {
        const gap = `The document does not name this queue, so none is created. ${losesInvented(this.context.environment.physicalName(name))}`;
        const hint = `Repeat the whole "destinations" list, with the queue.name that the application uses. The name ${quote(name)} keeps the deployed queue.`;
        this.context.report(codes['generator-gap'], at, gap, hint);
        return [];
      }
      const message = `This queue has no name, so it is called ${quote(name)} after the address.`;
      this.context.report(codes['derived-name'], at, message, 'To choose the name, set queue.name.');
      return { name, at, derivedFrom: topic, chosen: new Map() };
    });
  }

  private settingsOf(name: string, queue: QueueDefinition): QueueSettings | undefined {
    if (!queue) return undefined;
    const infra = queue['x-infra'];
    return mergeSettings<QueueSettings>(this.context, `Solace queue ${quote(name)}`, placeOf(queue), [
      picked(queue, ...limitKeys),
      layered(placeOf(queue, 'maxMsgSpoolSize'), { maxMsgSpoolUsage: queue.maxMsgSpoolSize }),
      infra && picked(infra, ...extraKeys),
    ]);
  }
}

/** The channels of each message VPN. */
export function read(context: ModelContext): Map<string, ChannelDeclaration[]> {
  const channels = context.channels('solace');
  const vpns = vpnsOf(context, channels);
  const reader = new ChannelReader(context, channels);
  const byVpn = new Map<string, ChannelDeclaration[]>();
  for (const declaration of channels.map((channel) => reader.read(channel)))
    for (const vpn of vpns.get(declaration.channel) ?? []) getOrAdd(byVpn, vpn, () => []).push(declaration);
  return byVpn;
}
