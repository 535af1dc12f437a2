import { codes } from '../../diagnostics/codes';
import type { Application } from '../../documents/model';
import type { ModelContext } from '../../model/context';
import { checkDeadLetterLoops } from '../../model/dead-letters';
import { checkedName } from '../../model/names';
import { requireVariables } from '../../model/parameters';
import { placeOf } from '../../shapes';
import { getOrAdd, sortedBy } from '../../support/collections';
import { listed, quote } from '../../support/text';
import { solaceCodes } from './codes';
import { queueNames } from './limits';
import { overlapWith } from './matching';
import type { Queue, Vpn, VpnChannel } from './model';
import { note } from './notes';
import { looseTopicOf } from './topics';

const subjectOf = ({ name }: Queue): string => `Solace queue ${quote(name)}`;
const namesOf = (all: readonly Application[]): string => listed(all.map(({ name }) => name).map(quote), 'and');

function checkSettings({ report }: ModelContext, queue: Queue): void {
  const { settings, at, despiteDeadMessages } = queue;
  if (settings.maxMsgSpoolUsage === 0) {
    const message = `${subjectOf(queue)} has a spool limit of 0, so it keeps only the newest message.`;
    const hint = 'Give a limit in megabytes, unless a last-value queue is meant.';
    report(solaceCodes['solace-last-value-queue'], placeOf(settings, 'maxMsgSpoolUsage'), message, hint);
  }
  if (settings.partitionCount && !queue.isPartitionable) {
    const message = `${subjectOf(queue)} is exclusive, so "partitionCount" has no effect.`;
    report(codes['ignored-setting'], placeOf(settings, 'partitionCount'), message, 'Set accessType to nonexclusive.');
  }
  if (settings.maxTtl && !queue.expires) {
    const message = `${subjectOf(queue)} has respectTtl off, so "maxTtl" has no effect.`;
    report(codes['ignored-setting'], placeOf(settings, 'maxTtl'), message, 'Remove one of the two.');
  }
  if (queue.ignoresTimeToLive) {
    const message = `A reference sends with "timeToLive", but ${subjectOf(queue)} is created by this run and ignores it, so messages do not expire.`;
    const hint = 'Set respectTtl in its x-infra: true to let messages expire, or false to keep them.';
    report(codes['ignored-setting'], at, message, hint);
  }
  if (despiteDeadMessages.length > 0) {
    const message = `A reference uses ${subjectOf(queue)} as a dead message queue, but this run creates it with ${listed(despiteDeadMessages.map(quote), 'and')}, so dead messages may not stay in it.`;
    const hint = `To keep them, set each of those settings to 0 or false under overrides.solaceQueue.${quote(queue.name)}.`;
    report(codes['ignored-setting'], at, message, hint);
  }
}

function checkReaders({ report }: ModelContext, queue: Queue): void {
  const { at, settings, unnamed, refusedReaders, user } = queue;
  const readers = sortedBy([...queue.readers, ...refusedReaders], ({ name }) => name);
  const readsUnnamed = new Set(unnamed.map(({ application }) => application.name));
  if (readers.filter(({ name }) => readsUnnamed.has(name)).length > 1) {
    const message = `${namesOf(readers)} name no queue, so they would share ${subjectOf(queue)} and take each other's messages.`;
    const related = unnamed.slice(0, 5).map((each) => ({ at: each.at, message: 'It has no name here.' }));
    report(codes['name-collision'], at, message, 'Set queue.name in each.', { related });
  } else if (queue.readers.length > 1 && settings.permission === undefined) {
    const message = `${namesOf(readers)} all read ${subjectOf(queue)}, so it is opened to every client of the VPN, and each message goes to only one reader.`;
    const hint =
      'Give each application its own queue, or confirm the sharing by setting "permission: consume" under overrides.solaceQueue.';
    report(solaceCodes['solace-shared-queue'], at, message, hint);
  } else if (refusedReaders.length > 0 && (settings.permission === undefined || (user && user !== readers[0]))) {
    const message = `${namesOf(refusedReaders)} may not read ${subjectOf(queue)}, because this run creates the queue and a reference cannot open it to more clients.`;
    const hint = `To let every client of the VPN read it, set "permission: consume" under overrides.solaceQueue.${quote(queue.name)}.`;
    report(codes['ignored-setting'], at, message, hint);
  } else if (readers.length === 0 && !queue.holdsDeadMessages && !settings.owner && !settings.permission) {
    const message = `No application reads ${subjectOf(queue)}, so only ${quote(queue.owner?.name ?? '')} may bind to it.`;
    const hint = 'Add the document that receives from it, or set "owner" under overrides.solaceQueue.';
    report(solaceCodes['solace-unread-queue'], at, message, hint);
  }
}

function checkQueues(context: ModelContext, { queues }: Vpn): void {
  const routes = [];
  for (const queue of queues.values()) {
    const { name, at, owner, deadMsgQueue } = queue;
    checkedName(context, queueNames, name, at);
    if (!owner) continue;
    checkSettings(context, queue);
    checkReaders(context, queue);
    if (!deadMsgQueue) continue;
    requireVariables(context, deadMsgQueue, 'write true to name it after its queue');
    routes.push({ from: queue, to: queues.get(deadMsgQueue.text) as Queue, at: deadMsgQueue.at });
  }
  checkDeadLetterLoops(context.report, routes, 'End the chain in a queue with no dead-letter route.');
}

function checkTopic(context: ModelContext, { channel, uses }: VpnChannel): void {
  if (channel.isDynamic) {
    const hint =
      'Replies to inboxes and temporary queues are allowed. For other topics, give it an address with {parameters}.';
    return context.explain(channel, 'gets its address at run time, so no permission is created for it', hint);
  }
  if (uses.length === 0) {
    const hint = 'Add an operation, to get a queue or a permission.';
    context.explain(channel, 'is a Solace topic, which does not need to be created', hint);
  }
  for (const { operation, declared, subscribed } of uses) {
    // People also write the queue's name as the address.
    if (subscribed.length === 0 || declared.some(({ name }) => name === channel.address)) continue;
    const address = looseTopicOf(context, channel);
    if (overlapWith(subscribed)(address)) continue;
    const message = `No subscription of this operation matches the address ${quote(address)}.`;
    const hint = 'Correct topicSubscriptions, or leave it out to subscribe to the address.';
    context.report(codes['no-consumer'], operation.at, message, hint);
  }
}

/** One document may take an address for a topic and another for a queue. Only a subscription joins the two. */
function checkTopicOrQueue({ report }: ModelContext, { channels }: Vpn): void {
  const senders = channels.filter(({ uses }) =>
    uses.some(({ operation, topics }) => operation.action === 'send' && topics.length > 0),
  );
  const topics = new Map(senders.map(({ channel }) => [channel.address, channel]));
  for (const { channel, queues, queuesAt } of channels) {
    const sender = topics.get(channel.address);
    const queue = queues.find(({ subscriptions }) => subscriptions.length === 0);
    if (!sender || !queue || !queuesAt) continue;
    const message = `${quote(sender.application.name)} publishes to the topic ${quote(channel.address)}, to which Solace queue ${quote(queue.name)} does not subscribe.`;
    const hint = 'Name the queue under "destinations" in an operation, or make the channel a queue in both documents.';
    const related = [{ at: sender.at, message: 'It is a topic here.' }];
    report(codes['no-consumer'], queuesAt, message, hint, { related });
  }
}

/** The provider creates by overwriting, so a name that is taken would change someone else's client without a word. */
function checkClients({ report }: ModelContext, { clients }: Vpn): void {
  const byUsername = new Map<string, Application>();
  for (const { application, username, aclProfile } of clients.values()) {
    if (aclProfile === undefined) continue;
    const { name, at } = application;
    if (username === 'default' || aclProfile === 'default') {
      const message = `${quote(name)} would take over the client username or ACL profile "default", which every VPN has.`;
      report(codes['illegal-name'], at, message, 'Choose another name, in x-infra.application or solaceUsername.');
    }
    const other = getOrAdd(byUsername, username, () => application);
    if (other === application) continue;
    const message = `${quote(name)} and ${quote(other.name)} would both have the client username ${quote(username)}.`;
    const hint = 'Give each a solaceUsername of its own, or set solace.clients to false.';
    report(codes['name-collision'], at, message, hint, { related: [{ at: other.at, message: 'The other is here.' }] });
  }
}

export function check(context: ModelContext, vpns: readonly Vpn[]): void {
  for (const vpn of vpns) {
    checkQueues(context, vpn);
    for (const channel of vpn.channels) if (channel.isTopic) checkTopic(context, channel);
    checkTopicOrQueue(context, vpn);
    checkClients(context, vpn);
    note(context, vpn);
  }
}
