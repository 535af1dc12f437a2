import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Channel, Operation } from '../../../documents/model';
import type { WrittenName } from '../../../documents/written';
import type { Value } from '../../../input/value';
import type { BuildContext } from '../../../model/legacy';
import { ChannelNames, type Named } from '../../../model/names';
import { layered, picked, placeOf, type Read } from '../../../shapes';
import { groupBy, sortedBy } from '../../../support/collections';
import { stableJson } from '../../../support/json';
import { quote } from '../../../support/text';
import { looksLikeArnOrUrl } from '../../aws-common/arn';
import { existingAt, existingOf, type Existing } from '../existing';
import { queueNames, type Mention } from '../fifo';
import {
  queueFields,
  queueSpellings,
  sqsChannel,
  sqsOperation,
  type QueueDefinition,
  type QueueIdentifier,
  type QueueInfra,
  type sqsQueue,
} from './bindings';

export type QueueSettings = Read<typeof sqsQueue.shape> &
  Pick<QueueDefinition, 'fifoQueue' | 'deduplicationScope' | 'fifoThroughputLimit' | 'policy'> & {
    /** A name, ARN or URL. */
    readonly deadLetterQueue?: string;
  };

/** One place where a document speaks of a queue. */
export interface QueueMention extends Mention {
  readonly settings?: QueueSettings;
  readonly on: Channel;
  /** Set if it stands in an operation's `queues`. */
  readonly operation?: Operation;
  /** It is a channel's `deadLetterQueue`. */
  readonly isDeadLetterQueue?: boolean;
  readonly existing?: Existing;
  readonly chosen: Named['chosen'];
}

/** What an identifier names, whichever of its keys it uses. */
export function identified(identifier: QueueIdentifier | undefined): WrittenName | undefined {
  const key = (['arn', 'url', 'name'] as const).find((candidate) => identifier?.[candidate] !== undefined);
  return identifier && key ? { text: identifier[key] ?? '', at: placeOf(identifier, key) } : undefined;
}

/** The ending by which a queue is taken for a dead-letter queue, with any `.fifo` after it. */
export const deadLetterEnding = /(?:^|[-_])(?:dlq|dead[-_]?letters?(?:[-_]?queue)?)(?=(\.fifo)?$)/i;

/** The one queue that a redrive policy names, for the enum values of its source. */
export function deadLetterName(
  context: BuildContext,
  channel: Channel,
  { text, at }: WrittenName,
  chosen: Named['chosen'],
): WrittenName | undefined {
  const [target, another] = context.parameters.expand(channel, text, at, { chosen });
  if (another) {
    const message = `${quote(text)} names several queues, and dead letters go to one.`;
    context.report(
      codes['unresolved-parameter'],
      at,
      message,
      'Use only the parameters that are in the name of their source.',
    );
  }
  return target && { text: target.text, at };
}

/** People often leave out the `queue` level and write its fields straight into the binding. */
function withQueueLevel(binding: Value | undefined, level: 'queue' | 'queues'): Value | undefined {
  const node = binding?.node;
  if (!binding || node?.kind !== 'map' || binding.has('queue') || binding.has('queues')) return binding;
  const isOfQueue = ([key]: [string, unknown]): boolean =>
    key !== 'x-infra' && (Object.hasOwn(queueFields, key) || queueSpellings.includes(key));
  const entries = [...node.entries];
  const [first] = entries.filter(isOfQueue);
  if (!first) return binding;
  const message = `${quote(first[0])} and the other fields of a queue were read as if they stood under "${level}".`;
  binding.report(codes['other-spelling'], binding.get(first[0]).keyAt, message, `Move them under "${level}".`);
  const queue = { ...node, entries: new Map(entries.filter(isOfQueue)) };
  return binding.holding({
    ...node,
    entries: new Map([...entries.filter((entry) => !isOfQueue(entry)), [level, queue]]),
  });
}

const nameIn = (definition: QueueDefinition | undefined): WrittenName | undefined =>
  definition?.name === undefined ? undefined : { text: definition.name, at: placeOf(definition, 'name') };

type Place = Pick<QueueMention, 'on' | 'operation' | 'isDeadLetterQueue'> & { readonly infra?: QueueInfra };
type Target = Named & { readonly existing?: Existing };

class MentionReader {
  private readonly bindings: Map<Channel, Read<typeof sqsChannel> | undefined>;
  private readonly operations = new Map<Operation, Read<typeof sqsOperation> | undefined>();
  private readonly names: ChannelNames;

  constructor(private readonly context: BuildContext) {
    const channels = context.channels('sqs');
    const read = (binding: Value | undefined): Read<typeof sqsChannel> | undefined =>
      binding && sqsChannel.read(binding);
    this.bindings = new Map(
      channels.map((channel) => [channel, read(withQueueLevel(context.bindingOf(channel, 'sqs'), 'queue'))]),
    );
    for (const operation of channels.flatMap(({ operations }) => operations)) {
      const binding = withQueueLevel(operation.bindings.get('sqs'), 'queues');
      this.operations.set(operation, binding && sqsOperation.read(binding));
    }
    const onSns = new Set(context.channels('sns'));
    this.names = new ChannelNames(context, queueNames, channels, (channel) => {
      const { queue } = this.bindings.get(channel) ?? {};
      const written = queue ? nameIn(queue) : onSns.has(channel) ? undefined : this.onlyQueueOf(channel);
      return written && !looksLikeArnOrUrl(written.text) ? written : undefined;
    });
  }

  /** Where the operations of a channel declare one queue besides dead letters, that is what its address means. */
  private onlyQueueOf({ operations }: Channel): WrittenName | undefined {
    const declared = operations.flatMap((operation) => this.operations.get(operation)?.queues ?? []);
    const deadLetters = new Set(declared.map(({ redrivePolicy }) => identified(redrivePolicy?.deadLetterQueue)?.text));
    const live = declared.filter(
      ({ name }) => name === undefined || (!deadLetters.has(name) && !deadLetterEnding.test(name)),
    );
    return new Set(live.map(({ name }) => name)).size === 1 ? nameIn(live[0]) : undefined;
  }

  /** `hasConsumers` says that SNS consumers tell where the channel's messages go, so an empty binding is only a marker. */
  read(on: Channel, hasConsumers: boolean): QueueMention[] {
    const { queue, deadLetterQueue, 'x-infra': infra } = this.bindings.get(on) ?? {};
    const declared = on.operations.flatMap((operation) => this.ofOperation(operation));
    const isQueueItself = queue !== undefined || (declared.length === 0 && !hasConsumers);
    const own = isQueueItself
      ? this.targetsOf(on, nameIn(queue)).map((target) => this.mention(target, queue, { on, infra }))
      : [];
    if (!deadLetterQueue) return [...own, ...declared];
    // One for each choice of enum values. Without a name of its own, it is called after the first queue that it serves.
    const sources = groupBy(
      sortedBy(own.length > 0 ? own : declared, ({ name }) => name),
      ({ chosen }) => stableJson(chosen),
    );
    const firsts = sources.size > 0 ? Array.from(sources.values(), ([first]) => first) : [undefined];
    const deadLetters = firsts.flatMap((source) => {
      const derived = source && { text: source.name.replace(/(\.fifo)?$/, '-dlq$1'), at: placeOf(deadLetterQueue) };
      const written = nameIn(deadLetterQueue) ?? derived;
      if (!written)
        this.context.report(
          codes['missing-field'],
          placeOf(deadLetterQueue),
          'The deadLetterQueue has no name.',
          'Add "name".',
        );
      const targets = written ? this.named(on, written, source?.chosen) : [];
      return targets.map((target) => this.mention(target, deadLetterQueue, { on, infra, isDeadLetterQueue: true }));
    });
    return [...own, ...declared, ...deadLetters];
  }

  private ofOperation(operation: Operation): QueueMention[] {
    const { queues = [], 'x-infra': infra } = this.operations.get(operation) ?? {};
    const on = operation.channel;
    return queues.flatMap((definition) => {
      const written = nameIn(definition);
      const targets = written ? this.named(on, written) : this.targetsOf(on, nameIn(this.bindings.get(on)?.queue));
      return targets.map((target) => this.mention(target, definition, { on, operation, infra }));
    });
  }

  private targetsOf(channel: Channel, written: WrittenName | undefined): Target[] {
    const existing = existingOf(this.context, 'queue', channel, written);
    return existing?.map(asTarget) ?? this.names.of(channel);
  }

  private named(channel: Channel, written: WrittenName, chosen?: Named['chosen']): Target[] {
    if (looksLikeArnOrUrl(written.text)) return existingAt(this.context, 'queue', channel, written).map(asTarget);
    return this.context.parameters
      .expand(channel, written.text, written.at, { chosen })
      .map((found) => ({ name: found.text, at: written.at, chosen: found.chosen }));
  }

  private mention(target: Target, definition: QueueDefinition | undefined, { infra, ...place }: Place): QueueMention {
    const allInfra = layered<QueueInfra>(target.at, infra, definition?.['x-infra']);
    const extras = picked(allInfra, 'kmsKey', 'kmsDataKeyReusePeriod', 'contentBasedDeduplication', 'maxMessageSize');
    return {
      ...target,
      ...place,
      application: place.on.application,
      channel: place.operation ? undefined : place.on,
      owned: allInfra.owned,
      declares: definition !== undefined,
      address: place.on.address,
      fifo:
        definition?.fifoQueue === undefined
          ? undefined
          : { value: definition.fifoQueue, at: placeOf(definition, 'fifoQueue') },
      settings: definition ? this.settingsOf(definition, extras, target, place.on) : extras,
    };
  }

  private settingsOf(
    definition: QueueDefinition,
    extras: QueueSettings,
    { chosen }: Target,
    channel: Channel,
  ): QueueSettings {
    const at: Position = placeOf(definition);
    const { redrivePolicy } = definition;
    const identifier = redrivePolicy?.deadLetterQueue;
    const written = identified(identifier);
    if (redrivePolicy && !written && !this.bindings.get(channel)?.deadLetterQueue) {
      this.context.report(
        codes['missing-field'],
        placeOf(redrivePolicy),
        'The redrivePolicy names no queue.',
        'Add deadLetterQueue with a name or an arn.',
      );
    }
    const target = written && deadLetterName(this.context, channel, written, chosen);
    return layered<QueueSettings>(
      at,
      extras,
      picked(
        definition,
        'fifoQueue',
        'deduplicationScope',
        'fifoThroughputLimit',
        'policy',
        'tags',
        'contentBasedDeduplication',
        'maxReceiveCount',
      ),
      picked(definition, 'deliveryDelay', 'visibilityTimeout', 'receiveMessageWaitTime', 'messageRetentionPeriod'),
      identifier && picked(identifier, 'maxReceiveCount'),
      redrivePolicy && picked(redrivePolicy, 'maxReceiveCount'),
      written && layered(written.at, { deadLetterQueue: target?.text }),
    );
  }
}

const asTarget = (existing: Existing): Target => ({
  name: existing.name,
  at: existing.at,
  chosen: existing.chosen ?? new Map(),
  existing,
});

export function readQueueMentions(context: BuildContext, hasConsumers: (channel: Channel) => boolean): QueueMention[] {
  const reader = new MentionReader(context);
  return context.channels('sqs').flatMap((channel) => reader.read(channel, hasConsumers(channel)));
}
