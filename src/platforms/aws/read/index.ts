import { codes } from '../../../diagnostics/codes';
import type { Channel, Operation } from '../../../documents/model';
import type { WrittenName } from '../../../documents/written';
import type { Value } from '../../../input/value';
import type { ModelContext } from '../../../model/context';
import { ChannelNames } from '../../../model/names';
import { mergeSettings, sealed } from '../../../model/ownership';
import { layered, picked, placeOf, type Read } from '../../../shapes';
import { isDefined } from '../../../support/collections';
import { quote } from '../../../support/text';
import { looksLikeArnOrUrl } from '../../aws-common/arn';
import { snsChannel, snsOperation, type Consumer, type Identifier } from '../bindings';
import { isFifoName, topicNames, withoutFifo } from '../names';
import type { TopicSettings } from '../settings';
import { readConsumer, usesHttp, type ConsumerDeclaration } from './consumers';
import { QueueReader, type QueueDeclaration } from './queues';
import { existingOf, identified, targetsNamed, unlessArn, type TargetDeclaration } from './targets';

/** A channel's topic, or one of them if its name has `enum` parameters. */
export interface TopicDeclaration extends TargetDeclaration<TopicSettings> {
  readonly consumers: readonly ConsumerDeclaration[];
  /** A queue on the channel names it as its source. The channel itself is not about the topic. */
  readonly isOnlyNamed?: boolean;
  /** Those of its consumers. They belong to the topic, but make no one its owner. */
  readonly displayNames: readonly TopicSettings[];
  /** Those of its receivers. They are the topic's if their application owns it, and else their HTTP consumers'. */
  readonly deliveryPolicies: readonly { readonly settings: TopicSettings; readonly hasHttpConsumer: boolean }[];
}

export interface Declarations {
  readonly topics: readonly TopicDeclaration[];
  readonly queues: readonly QueueDeclaration[];
  /** The operations that list consumers, even if those are at fault. */
  readonly withConsumers: ReadonlySet<Operation>;
}

interface SnsBindings {
  readonly channel: Channel;
  readonly own?: Read<typeof snsChannel>;
  readonly operations: readonly { readonly operation: Operation; readonly binding: Read<typeof snsOperation> }[];
}

/** One published example lists the consumers straight under `sns`. */
function withConsumersLevel(binding: Value): Value {
  const { node } = binding;
  if (node?.kind !== 'list') return binding;
  const message = 'The list under "sns" was read as its "consumers".';
  binding.report(codes['other-spelling'], binding.keyAt, message, 'Move it under "consumers".');
  const entries = new Map([['consumers', node]]);
  return binding.holding({ kind: 'map', file: node.file, offset: node.offset, entries });
}

function readBindings(context: ModelContext, channel: Channel): SnsBindings {
  const own = context.bindingOf(channel, 'sns');
  const operations = channel.operations.flatMap((operation) => {
    const written = operation.bindings.get('sns');
    const binding = written && snsOperation.read(withConsumersLevel(written));
    return binding ? [{ operation, binding }] : [];
  });
  return { channel, own: own && snsChannel.read(own), operations };
}

/** The name or ARN that the bindings of a channel give. An ARN wins over a name that fits it. */
function writtenName({ report }: ModelContext, { own, operations }: SnsBindings): WrittenName | undefined {
  const all = [own, ...operations.map(({ binding }) => binding.topic)].map(identified).filter(isDefined);
  const chosen = all.find(({ text }) => looksLikeArnOrUrl(text)) ?? all.find(({ text }) => isFifoName(text)) ?? all[0];
  if (!chosen) return undefined;
  const stem = ({ text }: WrittenName): string => withoutFifo(text.split(':').at(-1) ?? '');
  for (const other of all) {
    if (looksLikeArnOrUrl(other.text) ? other.text === chosen.text : stem(other) === stem(chosen)) continue;
    const message = `One channel names two topics, ${quote(other.text)} and ${quote(chosen.text)}.`;
    const hint = 'Use one name, or give each topic its own channel.';
    const related = [{ at: chosen.at, message: 'The other is here.' }];
    report(codes['conflicting-settings'], other.at, message, hint, { related });
  }
  return chosen;
}

function settingsOf(context: ModelContext, { channel, own, operations }: SnsBindings): TopicSettings {
  const infra = own?.['x-infra'];
  return mergeSettings<TopicSettings>(context, `The topic of channel ${quote(channel.key)}`, channel.at, [
    own && picked(own, 'policy', 'tags'),
    own?.ordering,
    infra &&
      picked(
        infra,
        'kmsKey',
        'fifoThroughputScope',
        'archiveDays',
        'alarms',
        'denyPlainHttp',
        'createKey',
        'failureLogs',
      ),
    ...operations.map(({ operation, binding }) =>
      operation.action === 'send' ? picked(binding, 'policy', 'deliveryPolicy') : picked(binding, 'policy'),
    ),
  ]);
}

function readTopics(context: ModelContext, all: readonly SnsBindings[]): TopicDeclaration[] {
  const written = new Map(all.map((bindings) => [bindings.channel, writtenName(context, bindings)]));
  const names = new ChannelNames(context, topicNames, [...written.keys()], (on) => unlessArn(written.get(on)));
  return all.flatMap((bindings) => {
    const { channel, own, operations } = bindings;
    const settings = settingsOf(context, bindings);
    const standing = own?.['x-infra']?.consumers ?? [];
    const common = {
      channel,
      on: channel,
      application: channel.application,
      owned: own?.['x-infra']?.owned,
      settings: sealed(settings),
      fifo: settings.type && { value: settings.type === 'FIFO', at: placeOf(settings, 'type') },
      displayNames: [...standing, ...operations.flatMap(({ binding }) => binding.consumers ?? [])].flatMap(
        (consumer) => (consumer.displayName === undefined ? [] : picked(consumer, 'displayName')),
      ),
      deliveryPolicies: operations
        .filter(({ operation, binding }) => operation.action === 'receive' && binding.deliveryPolicy)
        .map(({ binding }) => ({
          settings: picked(binding, 'deliveryPolicy'),
          hasHttpConsumer: binding.consumers?.some(usesHttp) ?? false,
        })),
    };
    return (existingOf(context, 'topic', channel, written.get(channel)) ?? names.of(channel)).map((target) => {
      // Consumers count whichever direction their operation has.
      const consumers = operations.flatMap(({ operation, binding }) => {
        const defaults = operation.action === 'receive' ? picked(binding, 'deliveryPolicy') : undefined;
        return (binding.consumers ?? []).flatMap((each) =>
          readConsumer(context, each, { channel, operation }, target, defaults),
        );
      });
      const ofChannel = standing.flatMap((each) => readConsumer(context, each, { channel }, target));
      return { ...target, ...common, consumers: [...consumers, ...ofChannel] };
    });
  });
}

/** The topics under a queue's `x-infra.subscriptions`, each with that queue as its consumer. */
function readSources(context: ModelContext, queue: QueueDeclaration): TopicDeclaration[] {
  const { on, application, subscriptions = [] } = queue;
  if (context.environment.settings.exclude?.platforms?.includes('sns')) return [];
  return subscriptions.flatMap((subscription) => {
    const [at, written] = [placeOf(subscription), identified(subscription.topic)];
    if (subscription.topic && !written)
      context.report(codes['missing-field'], at, 'The subscription names no topic.', 'Add a name or an arn.');
    const endpoint = layered<Identifier>(at, { name: queue.existing?.arn?.text ?? queue.name });
    const consumer = layered<Consumer>(at, subscription, { protocol: 'sqs', endpoint });
    return (written ? targetsNamed(context, 'topic', on, written, queue.chosen) : []).map((topic) => {
      const consumers = readConsumer(context, consumer, { channel: on }, topic);
      return { ...topic, on, application, consumers, isOnlyNamed: true, displayNames: [], deliveryPolicies: [] };
    });
  });
}

export function readAws(context: ModelContext): Declarations {
  const sns = context.channels('sns').map((channel) => readBindings(context, channel));
  const listing = sns.flatMap(({ operations }) => operations).filter(({ binding }) => binding.consumers?.length);
  const withConsumers = new Set(listing.map(({ operation }) => operation));
  const hasConsumers = ({ operations }: Channel): boolean => operations.some((each) => withConsumers.has(each));
  const topics = readTopics(context, sns);
  const reader = new QueueReader(context);
  const queues = context.channels('sqs').flatMap((channel) => reader.read(channel, hasConsumers(channel)));
  return { topics: [...topics, ...queues.flatMap((queue) => readSources(context, queue))], queues, withConsumers };
}
