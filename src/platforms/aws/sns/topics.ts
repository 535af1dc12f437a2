import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Channel } from '../../../documents/model';
import type { WrittenName } from '../../../documents/written';
import type { FlowNode } from '../../../flow/graph';
import { resolveOwnership, type BuildContext } from '../../../model/legacy';
import { ChannelNames, type Named } from '../../../model/names';
import { mergeSettings } from '../../../model/ownership';
import { picked, placeOf, type Read } from '../../../shapes';
import { groupBy, isDefined } from '../../../support/collections';
import { quote } from '../../../support/text';
import type { Text } from '../../../terraform/values';
import { looksLikeArnOrUrl } from '../../aws-common/arn';
import type { Statement } from '../../aws-common/iam/statements';
import { checkSplitAddresses, existingOf, type Existing } from '../existing';
import { groupByFullName, isFifoName, topicNames, withoutFifo, type Mention } from '../fifo';
import { identified } from '../sqs/mentions';
import type { SnsBindings, snsTopic } from './bindings';
import type { DeliveryPolicy } from './delivery-policy';
import { buildTopic, existingTopic } from './topic-resources';

export type TopicSettings = Read<typeof snsTopic.shape> & {
  readonly type?: 'standard' | 'FIFO';
  readonly contentBasedDeduplication?: boolean;
  readonly policy?: readonly Statement[];
  readonly deliveryPolicy?: DeliveryPolicy;
  readonly displayName?: string;
};

export interface Topic {
  /** Its own name, or the ARN of one that exists. */
  readonly id: string;
  readonly name: string;
  readonly physicalName: string;
  readonly isFifo: boolean;
  readonly at: Position;
  readonly owner?: string;
  readonly existing?: Existing;
  readonly node: FlowNode;
  readonly arn: Text;
  readonly kmsKey?: string;
}

/** A channel's topic, or one of them if its name has `enum` parameters. */
export interface TopicUse {
  readonly bindings: SnsBindings;
  readonly topic: Topic;
  readonly chosen: Named['chosen'];
}

interface TopicMention extends Mention {
  readonly settings: TopicSettings;
  readonly bindings: SnsBindings;
  readonly existing?: Existing;
  readonly chosen: Named['chosen'];
}

/** The name or ARN that the bindings of a channel give. An ARN wins over a name that fits it. */
function writtenName(context: BuildContext, { own, operations }: SnsBindings): WrittenName | undefined {
  const all = [
    own?.name === undefined ? undefined : { text: own.name, at: placeOf(own, 'name') },
    ...operations.map(({ binding }) => identified(binding?.topic)),
  ].filter(isDefined);
  const chosen = all.find(({ text }) => looksLikeArnOrUrl(text)) ?? all.find(({ text }) => isFifoName(text)) ?? all[0];
  const stem = ({ text }: WrittenName): string => withoutFifo(text.split(':').at(-1) ?? '');
  for (const other of all) {
    if (!chosen || (looksLikeArnOrUrl(other.text) ? other.text === chosen.text : stem(other) === stem(chosen)))
      continue;
    const message = `One channel names two topics, ${quote(other.text)} and ${quote(chosen.text)}.`;
    const related = [{ at: chosen.at, message: 'The other is here.' }];
    context.report(
      codes['conflicting-settings'],
      other.at,
      message,
      'Use one name, or give each topic its own channel.',
      { related },
    );
  }
  return chosen;
}

function settingsOf(context: BuildContext, { channel, own, operations }: SnsBindings): TopicSettings {
  const infra = own?.['x-infra'];
  return mergeSettings<TopicSettings>(context, `The topic of channel ${quote(channel.key)}`, channel.at, [
    own && picked(own, 'policy', 'tags'),
    own?.ordering,
    infra && picked(infra, 'kmsKey', 'fifoThroughputScope'),
    ...operations.map(
      ({ operation, binding }) =>
        binding &&
        (operation.action === 'send' ? picked(binding, 'policy', 'deliveryPolicy') : picked(binding, 'policy')),
    ),
  ]);
}

function readMentions(context: BuildContext, all: readonly SnsBindings[]): TopicMention[] {
  const written = new Map<Channel, WrittenName | undefined>(
    all.map((bindings) => [bindings.channel, writtenName(context, bindings)]),
  );
  const names = new ChannelNames(context, topicNames, [...written.keys()], (channel) => {
    const name = written.get(channel);
    return name && !looksLikeArnOrUrl(name.text) ? name : undefined;
  });
  return all.flatMap((bindings) => {
    const { channel, own } = bindings;
    const settings = settingsOf(context, bindings);
    const existing = existingOf(context, 'topic', channel, written.get(channel));
    const targets =
      existing?.map((found) => ({
        name: found.name,
        at: found.at,
        existing: found,
        chosen: found.chosen ?? new Map(),
      })) ?? names.of(channel);
    return targets.map((target) => ({
      ...target,
      bindings,
      channel,
      application: channel.application,
      owned: own?.['x-infra']?.owned,
      settings,
      address: channel.address,
      fifo: settings.type && { value: settings.type === 'FIFO', at: placeOf(settings, 'type') },
    }));
  });
}

/** What belongs to the topic although it stands with those who receive: it claims nothing, but must agree. */
function receiversSettings(mentions: readonly TopicMention[], owner: string | undefined): TopicSettings[] {
  return mentions.flatMap(({ bindings, application }) =>
    bindings.operations.flatMap(({ operation, binding }) => [
      ...(binding && operation.action === 'receive' && application.name === owner
        ? [picked(binding, 'deliveryPolicy')]
        : []),
      ...(binding?.consumers ?? []).map((consumer) => picked(consumer, 'displayName')),
    ]),
  );
}

function warnOfIdleSettings(context: BuildContext, name: string, all: readonly (TopicSettings | undefined)[]): void {
  for (const settings of all.filter(isDefined)) {
    for (const key of Object.keys(settings).filter((candidate) => candidate !== 'type' && candidate !== 'kmsKey')) {
      const message = `${quote(key)} is a setting of SNS topic ${quote(name)}, which is not created here, so it has no effect.`;
      context.report(codes['ignored-setting'], placeOf(settings, key), message, "Have the topic's owner set it.");
    }
  }
}

/** Builds every topic of the run, and tells which channel uses which. */
export function buildTopics(context: BuildContext, all: readonly SnsBindings[]): TopicUse[] {
  const mentions = readMentions(context, all);
  const topics = new Map<TopicMention, Topic>();
  for (const [name, group] of groupByFullName(
    context,
    'SNS topic',
    mentions.filter(({ existing }) => !existing),
  )) {
    const { owner, settings, at } = resolveOwnership(context, 'SNS topic', name, group);
    const isOurs = context.provisions(owner);
    const added = receiversSettings(
      group.filter(({ application }) => application.provisioned || !isOurs),
      owner,
    );
    if (owner === undefined) warnOfIdleSettings(context, name, added);
    const topic = buildTopic(
      context,
      name,
      owner,
      at,
      mergeSettings(context, `SNS topic ${quote(name)}`, at, [settings, ...added]),
    );
    for (const mention of group) topics.set(mention, topic);
  }
  checkSplitAddresses(context, 'SNS topic', mentions);
  for (const group of groupBy(mentions, ({ existing }) => existing?.arn?.text ?? existing?.name).values()) {
    const found = group[0]?.existing;
    if (!found) continue;
    const given = group.map(({ settings }) => settings);
    warnOfIdleSettings(context, found.name, [...given, ...receiversSettings(group, undefined)]);
    const { kmsKey } = mergeSettings(
      context,
      `SNS topic ${quote(found.name)}`,
      found.at,
      given.map((settings) => picked(settings, 'kmsKey')),
    );
    const topic = existingTopic(context, found, kmsKey);
    for (const mention of group) topics.set(mention, topic);
  }
  return mentions.map((mention) => ({
    bindings: mention.bindings,
    chosen: mention.chosen,
    topic: topics.get(mention) as Topic,
  }));
}
