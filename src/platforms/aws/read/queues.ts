import { codes } from '../../../diagnostics/codes';
import type { Channel, Operation } from '../../../documents/model';
import type { WrittenName } from '../../../documents/written';
import type { Value } from '../../../input/value';
import type { ModelContext } from '../../../model/context';
import { ChannelNames } from '../../../model/names';
import { sealed } from '../../../model/ownership';
import { layered, picked, placeOf, type Read } from '../../../shapes';
import { groupBy, sortedBy } from '../../../support/collections';
import { stableJson } from '../../../support/json';
import { quote } from '../../../support/text';
import { queueKeys, sqsChannel, sqsOperation, type QueueDefinition, type QueueInfra } from '../bindings';
import { deadLetterEnding, queueNames } from '../names';
import type { QueueSettings } from '../settings';
import { deadLetterName, existingOf, identified, targetsNamed, unlessArn } from './targets';
import type { Target, TargetDeclaration } from './targets';

export interface QueueDeclaration extends TargetDeclaration<QueueSettings> {
  /** Set if it stands in an operation's `queues`. */
  readonly operation?: Operation;
  /** It is a channel's `deadLetterQueue`. */
  readonly isDeadLetterQueue?: boolean;
  readonly subscriptions?: NonNullable<QueueDefinition['x-infra']>['subscriptions'];
}

/** People often leave out the `queue` level and write its fields straight into the binding. */
function withQueueLevel(binding: Value, level: 'queue' | 'queues'): Value {
  const { node } = binding;
  if (node?.kind !== 'map' || binding.has('queue') || binding.has('queues')) return binding;
  const isOfQueue = ([key]: [string, unknown]): boolean => key !== 'x-infra' && queueKeys.includes(key);
  const entries = [...node.entries];
  const first = entries.find(isOfQueue);
  if (!first) return binding;
  const message = `${quote(first[0])} and the other fields of a queue were read as if they stood under "${level}".`;
  binding.report(codes['other-spelling'], binding.get(first[0]).keyAt, message, `Move them under "${level}".`);
  const queue = { ...node, entries: new Map(entries.filter(isOfQueue)) };
  const others = entries.filter((entry) => !isOfQueue(entry));
  return binding.holding({ ...node, entries: new Map([...others, [level, queue]]) });
}

type Place = Pick<QueueDeclaration, 'on' | 'operation' | 'isDeadLetterQueue'> & { readonly infra?: QueueInfra };

export class QueueReader {
  private readonly bindings = new Map<Channel, Read<typeof sqsChannel> | undefined>();
  private readonly operations = new Map<Operation, Read<typeof sqsOperation> | undefined>();
  private readonly names: ChannelNames;

  constructor(private readonly context: ModelContext) {
    const channels = context.channels('sqs');
    for (const channel of channels) {
      const binding = context.bindingOf(channel, 'sqs');
      this.bindings.set(channel, binding && sqsChannel.read(withQueueLevel(binding, 'queue')));
    }
    for (const operation of channels.flatMap(({ operations }) => operations)) {
      const binding = operation.bindings.get('sqs');
      this.operations.set(operation, binding && sqsOperation.read(withQueueLevel(binding, 'queues')));
    }
    const onSns = new Set(context.channels('sns'));
    this.names = new ChannelNames(context, queueNames, channels, (channel) => {
      const { queue } = this.bindings.get(channel) ?? {};
      return unlessArn(queue ? identified(queue) : onSns.has(channel) ? undefined : this.onlyQueueOf(channel));
    });
  }

  /** Where the operations of a channel declare one queue besides dead letters, that is what its address means. */
  private onlyQueueOf({ operations }: Channel): WrittenName | undefined {
    const declared = operations.flatMap((operation) => this.operations.get(operation)?.queues ?? []);
    const deadLetters = new Set(declared.map(({ redrivePolicy }) => identified(redrivePolicy?.deadLetterQueue)?.text));
    const live = declared.filter(
      ({ name }) => name === undefined || (!deadLetters.has(name) && !deadLetterEnding.test(name)),
    );
    return new Set(live.map(({ name }) => name)).size === 1 ? identified(live[0]) : undefined;
  }

  /** `hasConsumers` says that SNS consumers tell where the channel's messages go, so an empty binding is only a marker. */
  read(on: Channel, hasConsumers: boolean): QueueDeclaration[] {
    const { queue, deadLetterQueue, 'x-infra': infra } = this.bindings.get(on) ?? {};
    const declared = on.operations.flatMap((operation) => this.ofOperation(operation));
    const isQueueItself = queue !== undefined || (declared.length === 0 && !hasConsumers);
    const own = isQueueItself ? this.ofChannel(on).map((target) => this.declare(target, queue, { on, infra })) : [];
    if (!deadLetterQueue) return [...own, ...declared];
    // One for each choice of enum values. Without a name of its own, it is called after the first queue that it serves.
    const served = sortedBy(own.length > 0 ? own : declared, ({ name }) => name);
    const byChoice = groupBy(served, ({ chosen }) => stableJson(chosen));
    const firsts = served.length > 0 ? Array.from(byChoice.values(), ([first]) => first) : [undefined];
    const at = placeOf(deadLetterQueue);
    const deadLetters = firsts.flatMap((source) => {
      const written =
        identified(deadLetterQueue) ?? (source && { text: source.name.replace(/(\.fifo)?$/, '-dlq$1'), at });
      if (!written) this.context.report(codes['missing-field'], at, 'The deadLetterQueue has no name.', 'Add "name".');
      else if (!identified(deadLetterQueue)) {
        const message = `The deadLetterQueue has no name, so it is called ${quote(written.text)}.`;
        this.context.report(
          codes['derived-name'],
          at,
          message,
          `To keep that name when its source is renamed, add name: ${written.text} to it.`,
        );
      }
      const targets = written ? targetsNamed(this.context, 'queue', on, written, source?.chosen) : [];
      return targets.map((target) => this.declare(target, deadLetterQueue, { on, infra, isDeadLetterQueue: true }));
    });
    return [...own, ...declared, ...deadLetters];
  }

  private ofOperation(operation: Operation): QueueDeclaration[] {
    const { queues = [], 'x-infra': infra } = this.operations.get(operation) ?? {};
    const on = operation.channel;
    return queues.flatMap((definition) => {
      const written = identified(definition);
      const targets = written ? targetsNamed(this.context, 'queue', on, written) : this.ofChannel(on);
      return targets.map((target) => this.declare(target, definition, { on, operation, infra }));
    });
  }

  private ofChannel(channel: Channel): Target[] {
    const written = identified(this.bindings.get(channel)?.queue);
    return existingOf(this.context, 'queue', channel, written) ?? this.names.of(channel);
  }

  private declare(target: Target, queue: QueueDefinition | undefined, { infra, ...place }: Place): QueueDeclaration {
    const allInfra = layered<QueueInfra>(target.at, infra, queue?.['x-infra']);
    const extras = picked(
      allInfra,
      'formerly',
      'kmsKey',
      'formerKmsKeys',
      'kmsDataKeyReusePeriod',
      'contentBasedDeduplication',
      'maxMessageSize',
      'redriveAllowPolicy',
      'alarms',
      'denyPlainHttp',
      'deadLetter',
      'oldestMessageAge',
    );
    return {
      ...target,
      ...place,
      application: place.on.application,
      channel: place.operation ? undefined : place.on,
      owned: allInfra.owned,
      subscriptions: queue?.['x-infra']?.subscriptions,
      declares: queue !== undefined,
      fifo: queue?.fifoQueue === undefined ? undefined : { value: queue.fifoQueue, at: placeOf(queue, 'fifoQueue') },
      settings: sealed<QueueSettings>(queue ? this.settingsOf(queue, extras, target, place.on) : extras),
    };
  }

  private settingsOf(queue: QueueDefinition, extras: QueueSettings, { chosen }: Target, on: Channel): QueueSettings {
    const { redrivePolicy } = queue;
    const identifier = redrivePolicy?.deadLetterQueue;
    const written = identified(identifier);
    if (redrivePolicy && !written && !this.bindings.get(on)?.deadLetterQueue) {
      const hint = 'Add deadLetterQueue with a name or an arn.';
      this.context.report(codes['missing-field'], placeOf(redrivePolicy), 'The redrivePolicy names no queue.', hint);
    }
    return layered<QueueSettings>(
      placeOf(queue),
      extras,
      picked(queue, 'fifoQueue', 'deduplicationScope', 'fifoThroughputLimit', 'contentBasedDeduplication'),
      picked(queue, 'deliveryDelay', 'visibilityTimeout', 'receiveMessageWaitTime', 'messageRetentionPeriod'),
      picked(queue, 'policy', 'tags', 'maxReceiveCount'),
      identifier && picked(identifier, 'maxReceiveCount'),
      redrivePolicy && picked(redrivePolicy, 'maxReceiveCount'),
      written && layered(written.at, { deadLetterQueue: deadLetterName(this.context, on, written, chosen)?.text }),
    );
  }
}
