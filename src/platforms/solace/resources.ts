import { codes } from '../../diagnostics/codes';
import type { Application } from '../../documents/model';
import type { FlowNode } from '../../flow/graph';
import type { BuildContext } from '../../model/legacy';
import { checkedName } from '../../model/names';
import { placeOf } from '../../shapes';
import { isDefined } from '../../support/collections';
import { listed, quote } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import type { Clients } from './clients';
import { solaceCodes } from './codes';
import { importIdOf } from './provider';
import type { Queue } from './queues';
import { queueNames } from './traffic';
import { nodeType } from './vpns';

export const queueType = 'solacebroker_msg_vpn_queue';

/** What the parts of one VPN share while they are built. */
export interface Vpn {
  readonly context: BuildContext;
  readonly name: string;
  readonly clients: Clients;
  /** Where all its topics meet. Solace has no topic to create, only subscriptions that match. */
  topics(at: FlowNode['at']): FlowNode;
}

export interface BuiltQueue {
  readonly node: FlowNode;
  readonly resource: Resource;
  readonly physicalName: string;
}

const subjectOf = ({ name }: Queue): string => `Solace queue ${quote(name)}`;

function checkSettings({ report }: BuildContext, queue: Queue): void {
  const { settings } = queue;
  if (settings.maxMsgSpoolUsage === 0) {
    const message = `${subjectOf(queue)} has a spool limit of 0, so each message pushes out the one before.`;
    const hint = 'Give a limit in megabytes, unless a last-value queue is meant.';
    report(solaceCodes['solace-last-value-queue'], placeOf(settings, 'maxMsgSpoolUsage'), message, hint);
  }
  if (settings.partitionCount && settings.accessType !== 'non-exclusive') {
    const message = `${subjectOf(queue)} is exclusive, so "partitionCount" has no effect.`;
    report(codes['ignored-setting'], placeOf(settings, 'partitionCount'), message, 'Set accessType to nonexclusive.');
  }
  if (settings.maxTtl && !queue.expires) {
    const message = `${subjectOf(queue)} has respectTtl off, so "maxTtl" has no effect.`;
    report(codes['ignored-setting'], placeOf(settings, 'maxTtl'), message, 'Remove one of the two.');
  }
}

function checkReaders({ report }: BuildContext, queue: Queue, readers: readonly Application[]): void {
  const { at, settings, mentions } = queue;
  const names = listed(
    readers.map(({ name }) => quote(name)),
    'and',
  );
  const unnamed = mentions.filter(({ derivedFrom, channel }) => derivedFrom !== undefined && !channel);
  const readsUnnamed = new Set(unnamed.map(({ application }) => application.name));
  if (readers.filter(({ name }) => readsUnnamed.has(name)).length > 1) {
    const message = `${names} name no queue, so they would share ${subjectOf(queue)} and take each other's messages.`;
    const related = unnamed.slice(0, 5).map((mention) => ({ at: mention.at, message: 'It has no name here.' }));
    report(codes['name-collision'], at, message, 'Set queue.name in each.', { related });
  } else if (readers.length > 1 && settings.permission === undefined) {
    const message = `${names} read ${subjectOf(queue)}, so every client of the VPN may, and each message goes to only one.`;
    const hint = 'Give each a queue of its own, or confirm it with "permission" under overrides.solaceQueue.';
    report(solaceCodes['solace-shared-queue'], at, message, hint);
  } else if (readers.length === 0 && !queue.holdsDeadMessages && !settings.owner && !settings.permission) {
    const message = `No application reads ${subjectOf(queue)}, so only ${quote(queue.owner ?? '')} may bind to it.`;
    const hint = 'Add the document that receives from it, or set "owner" under overrides.solaceQueue.';
    report(solaceCodes['solace-unread-queue'], at, message, hint);
  }
}

/** `readers` are in the order of their names. Solace lets one of them in by name, or else everyone. */
export function buildQueue(vpn: Vpn, queue: Queue, readers: readonly Application[]): BuiltQueue {
  const { context } = vpn;
  const { name, at, owner, settings, deadMsgQueue, holdsDeadMessages } = queue;
  const physicalName = checkedName(context, queueNames, name, at);
  const creator = queue.mentions.find(({ application }) => application.name === owner)?.application;
  if (creator) {
    checkSettings(context, queue);
    checkReaders(context, queue, readers);
  }
  const user = readers[0] ?? creator;
  const client = user && settings.owner === undefined ? vpn.clients.of(user) : undefined;
  const node = context.node({
    type: nodeType('solace', vpn.name),
    kind: 'queue',
    noun: 'Solace queue',
    name,
    at,
    owner,
    canDeadLetter: !holdsDeadMessages,
  });
  const deadLetters = deadMsgQueue && context.findResource(queueType, [vpn.name, deadMsgQueue.text]);
  const resource = context.resource({
    type: queueType,
    key: [vpn.name, name],
    at,
    owner,
    node,
    // A broker refuses an argument that is newer than itself, so what is at its default is left out.
    args: {
      msg_vpn_name: vpn.name,
      queue_name: physicalName,
      ingress_enabled: true,
      egress_enabled: true,
      owner: settings.owner ?? client?.username,
      permission: settings.permission ?? (readers.length > 1 ? 'consume' : 'no-access'),
      access_type: settings.accessType,
      partition_count: (settings.accessType === 'non-exclusive' && settings.partitionCount) || undefined,
      max_msg_spool_usage: settings.maxMsgSpoolUsage,
      max_msg_size: settings.maxMsgSize,
      respect_ttl_enabled: queue.expires || undefined,
      max_ttl: (queue.expires && settings.maxTtl) || undefined,
      max_redelivery_count: settings.maxRedeliveryCount || undefined,
      respect_msg_priority_enabled: settings.respectMsgPriority || undefined,
      dead_msg_queue: deadMsgQueue && context.environment.physicalName(deadMsgQueue.text),
    },
    dependsOn: [client?.login, deadLetters].filter(isDefined),
    importId: importIdOf(vpn.name, physicalName),
  });
  return { node, resource, physicalName };
}
