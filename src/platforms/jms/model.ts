import { deadLettersPart } from '../../config/profile';
import type { Position } from '../../diagnostics/position';
import type { Channel, Operation } from '../../documents/model';
import { awaitsReplyAtRunTime, repliesAtRunTime } from '../../documents/operations';
import type { ModelContext } from '../../model/context';
import { ChannelNames, deriveName, type NameRule, type Named } from '../../model/names';
import { mergeSettings, resolveOwnership, sealed } from '../../model/ownership';
import { layered } from '../../shapes';
import { groupBy, sortedUnique } from '../../support/collections';
import { quote } from '../../support/text';
import { locationOf, type AwsLocation } from '../aws-common/provider';
import type { AwsModel } from '../aws/model';
import { queueNames as solaceNames } from '../solace/limits';
import type { Queue as SolaceQueue, Vpn } from '../solace/model';
import type { BrokerQueue, Rights } from './activemq/broker';
import { deadLetterQueue, deadLetterSuffix, isLegalName, queueNames } from './activemq/names';
import type { Destination } from './bindings';
import { isAmazonMq, jmsServersOf, type Destinations } from './read';
import { jmsGroup, jmsSetting } from './settings';

interface ActiveMqQueue extends BrokerQueue {
  readonly name: string;
  readonly at: Position;
  readonly owner?: string;
  readonly channels: readonly Channel[];
  /** In a reference a fault is only a warning, so this is in a document of this run if one has the name too. */
  readonly nameAt: Position;
  /** For a dead-letter queue that no document has: the channels whose receivers may read it. */
  readonly serves?: readonly Channel[];
}

/** One XML for all applications. References are in it too, or a team's own run would shut out all the others. */
export interface ActiveMq {
  readonly at: Position;
  readonly queues: readonly ActiveMqQueue[];
  readonly temporary: Rights;
  /** By application. */
  readonly groups: ReadonlyMap<string, string>;
  /** Absent if the XML is a file. */
  readonly amazonMq?: AwsLocation;
}

export interface JndiName {
  readonly name: string;
  readonly physicalName: string;
  readonly at: Position;
  readonly owner?: string;
  readonly queue: SolaceQueue;
  /** The applications that look it up. */
  readonly users: readonly string[];
}

export interface JmsModel {
  /** Also those that are left out of the XML for their names. */
  readonly activeMqQueues: readonly ActiveMqQueue[];
  readonly activeMq?: ActiveMq;
  /** Why the production profile leaves ActiveMQ's dead letters as they are. */
  readonly deadLettersStay?: 'configured' | 'read';
  readonly jndiNames: readonly JndiName[];
  /** With the names of the SQS queues that each has become. */
  readonly onSqs: readonly (Destination & { readonly queues: readonly string[] })[];
}

export const jndiRule: NameRule = {
  noun: 'JNDI',
  illegal: /[*? \p{Cc}\p{Cs}]/u,
  maxLength: 256,
  alphabet: 'any printable characters but *, ? and spaces',
};

function namesOf(context: ModelContext, rule: NameRule, destinations: readonly Destination[]): ChannelNames {
  const written = new Map(destinations.map(({ channel, name }) => [channel, name]));
  return new ChannelNames(context, rule, [...written.keys()], (channel) => written.get(channel));
}

const groupOf = ({ environment }: ModelContext, { application }: Channel): string =>
  environment.forApplication(application.name, jmsGroup) ?? application.name;

const groupsThat = (
  context: ModelContext,
  channels: readonly Channel[],
  does: (operation: Operation) => boolean,
): Set<string> =>
  new Set(channels.filter(({ operations }) => operations.some(does)).map((channel) => groupOf(context, channel)));

function modelQueues(context: ModelContext, destinations: readonly Destination[]): ActiveMqQueue[] {
  const names = namesOf(context, queueNames, destinations);
  const all = destinations.flatMap(({ channel, isFifo, owned, declares }) =>
    names.of(channel).map((named) => {
      const settings = sealed(isFifo ? layered<{ isFifo: boolean }>(named.at, { isFifo }) : undefined);
      return { ...named, application: channel.application, channel, owned, declares, settings };
    }),
  );
  return [...groupBy(all, ({ name }) => name)].map(([name, declarations]) => {
    const { owner, settings, at } = resolveOwnership(context, queueNames.noun, name, declarations);
    const channels = declarations.map(({ channel }) => channel);
    return {
      name,
      physicalName: name === deadLetterQueue ? name : context.environment.physicalName(name),
      at,
      nameAt: declarations.find(({ application }) => application.provisioned)?.at ?? at,
      owner: owner?.name,
      isCreated: owner !== undefined,
      isFifo: settings.isFifo === true,
      channels,
      read: groupsThat(context, channels, ({ action }) => action === 'receive'),
      write: groupsThat(context, channels, ({ action }) => action === 'send'),
    };
  });
}

/** The broker applies only the closest policy entry, so ours would hide the configured ones. */
function obstacleToDeadLetters(
  { environment }: ModelContext,
  queues: readonly ActiveMqQueue[],
): JmsModel['deadLettersStay'] {
  if (environment.get(jmsSetting)?.brokerElements?.has('destinationPolicy')) return 'configured';
  return queues.some(({ name, read }) => name === deadLetterQueue && read.size > 0) ? 'read' : undefined;
}

/** Gives each queue that is created and read a dead-letter queue. Unless a document has that one, the same groups read it. */
function withDeadLetterQueues(queues: readonly ActiveMqQueue[]): ActiveMqQueue[] {
  const documented = new Set(queues.map(({ name }) => name));
  return queues.flatMap((queue) => {
    const [name, physicalName] = [queue.name + deadLetterSuffix, queue.physicalName + deadLetterSuffix];
    const isConsumed = queue.isCreated && queue.read.size > 0 && !queue.name.endsWith(deadLetterSuffix);
    if (!isConsumed || queue.name === deadLetterQueue) return queue;
    const source = { ...queue, hasOwnDeadLetters: true };
    if (documented.has(name)) return source;
    return [
      source,
      { ...queue, name, physicalName, isFifo: false, channels: [], serves: queue.channels, write: new Set<string>() },
    ];
  });
}

function modelActiveMq(
  context: ModelContext,
  channels: readonly Channel[],
  all: readonly ActiveMqQueue[],
): ActiveMq | undefined {
  // An illegal name in a reference stops nothing, and in the XML it could grant every queue or be run by Spring.
  const queues = all.filter(({ physicalName }) => isLegalName(physicalName));
  if (!queues[0]) return undefined;
  const { amazonMq, folder } = context.environment.get(jmsSetting) ?? {};
  const isOnAmazon =
    amazonMq !== undefined || (folder === undefined && channels.flatMap(jmsServersOf).some(isAmazonMq));
  return {
    at: queues[0].at,
    queues,
    temporary: {
      read: groupsThat(context, channels, awaitsReplyAtRunTime),
      write: groupsThat(context, channels, repliesAtRunTime),
    },
    groups: new Map(channels.map((channel) => [channel.application.name, groupOf(context, channel)])),
    amazonMq: isOnAmazon ? locationOf(context) : undefined,
  };
}

/** The queues that one of a channel's JNDI names stands for: one in each VPN. An `enum` makes several, paired by its values. */
function queuesBehind(
  context: ModelContext,
  channel: Channel,
  named: Named,
  byName: ReadonlyMap<string, SolaceQueue[]>,
): SolaceQueue[] {
  const [first, second] = byName.values();
  if (!second) return first ?? [];
  const queue = context.bindingOf(channel, 'solace')?.silent().get('x-infra').get('queue');
  const template = queue?.text ?? queue?.get('name').text;
  const names =
    template === undefined
      ? [deriveName(named.derivedFrom ?? named.name, solaceNames)]
      : context.parameters.expand(channel, template, named.at, { chosen: named.chosen }).map(({ text }) => text);
  return names.flatMap((name) => byName.get(name) ?? []);
}

/** The queues and the permissions are the solace platform's. JMS adds the names under which clients look them up. */
function modelJndiNames(context: ModelContext, destinations: readonly Destination[], vpns: readonly Vpn[]): JndiName[] {
  const inVpns = groupBy(
    vpns.flatMap(({ channels }) => channels),
    ({ channel }) => channel,
  );
  const names = namesOf(context, jndiRule, destinations);
  const all = destinations.flatMap(({ channel, name: written }) => {
    const byName = groupBy(inVpns.get(channel)?.flatMap(({ queues }) => queues) ?? [], ({ name }) => name);
    if (byName.size === 0 || (channel.isDynamic && !written)) return [];
    return names
      .of(channel)
      .flatMap((named) => queuesBehind(context, channel, named, byName).map((queue) => ({ ...named, channel, queue })));
  });
  return Array.from(groupBy(all, ({ queue, name }) => JSON.stringify([queue.vpn, name])).values(), (lookups) => {
    const { name, at, queue } = lookups[0] as (typeof lookups)[number];
    const targets = lookups.map((lookup) => layered(lookup.at, { queue: lookup.queue.name }));
    mergeSettings(context, `The JNDI name ${quote(name)}`, at, targets);
    const users = sortedUnique(lookups.map(({ channel }) => channel.application.name));
    // It goes with its queue, unless that one's owner knows nothing of JMS.
    const owner = !queue.owner || users.includes(queue.owner.name) ? queue.owner?.name : users[0];
    return { name, physicalName: context.environment.physicalName(name), at, owner, queue, users };
  });
}

export function model(
  context: ModelContext,
  { activemq, solace, sqs }: Destinations,
  bases: { readonly aws?: AwsModel; readonly solace?: readonly Vpn[] },
): JmsModel {
  const documented = modelQueues(context, activemq);
  const wantsDeadLetters = context.environment.profile(deadLettersPart) !== undefined;
  const deadLettersStay = wantsDeadLetters ? obstacleToDeadLetters(context, documented) : undefined;
  const activeMqQueues = wantsDeadLetters && !deadLettersStay ? withDeadLetterQueues(documented) : documented;
  const channels = activemq.map(({ channel }) => channel);
  return {
    activeMqQueues,
    deadLettersStay,
    activeMq: modelActiveMq(context, channels, activeMqQueues),
    jndiNames: modelJndiNames(context, solace, bases.solace ?? []),
    onSqs: sqs.map((each) => ({
      ...each,
      queues: bases.aws?.queuesOn.get(each.channel)?.map(({ name }) => name) ?? [],
    })),
  };
}
