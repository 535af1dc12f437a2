import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { Channel, Operation } from '../../documents/model';
import { writtenAddress, writtenAt, writtenIn, type WrittenName } from '../../documents/written';
import type { BuildContext, Claim } from '../../model/legacy';
import { ChannelNames, deriveName, type NameRule, type Named } from '../../model/names';
import { mergeSettings } from '../../model/ownership';
import { layered, picked, placeOf, type Read } from '../../shapes';
import { quote } from '../../support/text';
import { extraKeys, limitKeys, solaceChannel, solaceOperation, type Destination, type QueueSettings } from './bindings';
import { checkProduct } from './limits';
import { overlapWith } from './matching';
import { isException, looseTopicOf, topicsOf, type TopicUse } from './topics';

export const queueNames: NameRule = {
  noun: 'Solace queue',
  illegal: /[*?'<>&;\p{Cc}\p{Cs}]/u,
  maxLength: 200,
  alphabet: "any printable characters but * ? ' < > & ;",
  problem: (name) =>
    name.startsWith('#') && name !== '#DEAD_MSG_QUEUE' ? 'starts with "#", which is reserved' : undefined,
  mend: (name) => name.replace(/^#+/, ''),
};

/** One place where a document speaks of a queue. */
export interface QueueMention extends Claim<QueueSettings> {
  readonly name: string;
  readonly subscriptions: readonly WrittenName[];
}

/** What a sender does to its messages, and the queues that get them must honour. */
export interface Marks {
  readonly dmqEligible?: Position;
  readonly timeToLive?: Position;
}

export interface OperationTraffic {
  readonly operation: Operation;
  readonly marks: Marks;
  /** The queues that its binding declares. */
  readonly declared: readonly QueueMention[];
  /** The topics that it publishes to, or subscribes to without a queue. */
  readonly topics: readonly string[];
}

/** All that a channel says, whichever VPN it is in. */
export interface ChannelTraffic {
  readonly channel: Channel;
  /** If not, it is the `queues`. */
  readonly isTopic: boolean;
  readonly queues: readonly QueueMention[];
  readonly operations: readonly OperationTraffic[];
}

type ChannelInfra = Read<typeof solaceChannel>['x-infra'];
type QueueDefinition = Destination['queue'];

class TrafficReader {
  private readonly infra: Map<Channel, ChannelInfra>;
  private readonly names: ChannelNames;

  constructor(
    private readonly context: BuildContext,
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

  read(channel: Channel): ChannelTraffic {
    const { queue, owned } = this.infra.get(channel) ?? {};
    const own = queue && this.names.of(channel);
    const queues = (own ?? []).map((named): QueueMention => ({
      ...named,
      application: channel.application,
      channel,
      owned,
      declares: queue?.name !== undefined,
      settings: queue && picked(queue, ...limitKeys, ...extraKeys),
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
  private ofOperation(operation: Operation, own: readonly Named[] | undefined): OperationTraffic {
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
        this.context.report(codes['no-resource'], at, 'A sender needs nothing for these subscriptions.', hint);
      }
      const ownNames = new Set(own?.map(({ name }) => name));
      const isToTopic = !own || toTopics.length > 0 || declared.some(({ name }) => !ownNames.has(name));
      topics = isToTopic ? this.topics(channel, [], 'publish') : [];
      if (!own) this.checkReach(operation, declared, []);
    } else {
      topics = (own || destinations.length > 0 ? lists : [[]]).flatMap((list) => this.topics(channel, list, 'direct'));
      if (!own && destinations.length > 0) this.checkReach(operation, declared, topics);
    }
    const timeToLive = binding?.timeToLive?.lenient();
    const marks = {
      dmqEligible: binding?.dmqEligible ? placeOf(binding, 'dmqEligible') : undefined,
      timeToLive: timeToLive && timeToLive.text?.trim() !== '0' ? timeToLive.keyAt : undefined,
    };
    return { operation, marks, declared, topics };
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

  private ofDestination(channel: Channel, destination: Destination, own: readonly Named[] | undefined): QueueMention[] {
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
      settings: this.settingsOf(target.name, queue),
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
      const message = 'This queue has no name, and its channel no address to give it one.';
      this.context.report(
        codes['no-resource'],
        at,
        message,
        'Set queue.name, unless the client makes a temporary queue.',
      );
    }
    return this.topics(channel, [], 'queue').map((topic) => {
      const name = deriveName(topic, queueNames);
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

  private checkReach({ channel, at }: Operation, declared: readonly QueueMention[], direct: readonly string[]): void {
    // People also write the queue's name as the address.
    if (declared.some(({ name }) => name === channel.address)) return;
    const subscribed = [...direct, ...declared.flatMap(({ subscriptions }) => subscriptions.map(({ text }) => text))];
    const address = looseTopicOf(this.context, channel);
    if (channel.isDynamic || subscribed.length === 0 || overlapWith(subscribed)(address)) return;
    const message = `No subscription of this operation matches the address ${quote(address)}.`;
    this.context.report(
      codes['no-consumer'],
      at,
      message,
      'Mend topicSubscriptions, or leave it out to subscribe to the address.',
    );
  }
}

export function readTraffic(context: BuildContext, channels: readonly Channel[]): ChannelTraffic[] {
  const reader = new TrafficReader(context, channels);
  return channels.map((channel) => reader.read(channel));
}
