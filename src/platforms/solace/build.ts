import { codes } from '../../diagnostics/codes';
import type { Channel } from '../../documents/model';
import { repliesAtRunTime } from '../../documents/operations';
import type { BuildContext } from '../../model/legacy';
import { withVariables } from '../../model/parameters';
import { getOrAdd, isDefined, sortedBy } from '../../support/collections';
import { quote } from '../../support/text';
import { Clients } from './clients';
import { topicFilter } from './matching';
import { useSolace } from './provider';
import { resolveQueues, type Queue } from './queues';
import { readersOf } from './readers';
import { buildQueue, type BuiltQueue, type Vpn } from './resources';
import { buildSubscriptions } from './subscriptions';
import { withoutOptions } from './topics';
import { readTraffic, type ChannelTraffic } from './traffic';
import { vpnsOf } from './vpns';

/** The inboxes of clients and their temporary queues. `#P2P/>` would open every durable queue too. */
const replyTopics = ['#P2P/QTMP/>', '#P2P/v:*/>'];

/** Each after its dead message queue, which must be there before the first message dies. */
function deadEndsFirst(queues: ReadonlyMap<string, Queue>): Queue[] {
  const seen = new Set<Queue>();
  return [...queues.values()].flatMap((start) => {
    const chain: Queue[] = [];
    for (
      let queue: Queue | undefined = start;
      queue && !seen.has(queue);
      queue = queue.deadMsgQueue && queues.get(queue.deadMsgQueue.text)
    ) {
      seen.add(queue);
      chain.push(queue);
    }
    return chain.reverse();
  });
}

/** One document may take an address for a topic and another for a queue. Only a subscription joins the two. */
function checkTopicOrQueue(
  { report }: BuildContext,
  traffic: readonly ChannelTraffic[],
  queues: ReadonlyMap<string, Queue>,
): void {
  const senders = traffic.filter(({ operations }) =>
    operations.some(({ operation, topics }) => operation.action === 'send' && topics.length > 0),
  );
  const topics = new Map(senders.map(({ channel }) => [channel.address, channel]));
  const unsubscribed = new Set(
    [...queues.values()]
      .filter(({ mentions }) => mentions.every(({ subscriptions }) => subscriptions.length === 0))
      .map(({ name }) => name),
  );
  for (const { channel, queues: own } of traffic) {
    const sender = topics.get(channel.address);
    const queue = own.find(({ name }) => unsubscribed.has(name));
    if (!sender || !queue) continue;
    const message = `${quote(sender.application.name)} publishes to the topic ${quote(channel.address)}, to which Solace queue ${quote(queue.name)} does not subscribe.`;
    const hint = 'Name the queue under "destinations" in an operation, or make the channel a queue in both documents.';
    report(codes['no-consumer'], queue.at, message, hint, {
      related: [{ at: sender.at, message: 'It is a topic here.' }],
    });
  }
}

class VpnBuilder implements Vpn {
  readonly clients: Clients;
  private readonly built = new Map<string, BuiltQueue>();

  constructor(
    readonly context: BuildContext,
    readonly name: string,
    private readonly isOnlyVpn: boolean,
  ) {
    this.clients = new Clients(context, name);
  }

  topics: Vpn['topics'] = (at) =>
    this.context.node({
      type: 'solace-vpn',
      kind: 'topic',
      noun: 'Solace message VPN',
      name: this.name,
      at,
      isImplicit: true,
    });

  build(traffic: readonly ChannelTraffic[]): void {
    const queues = resolveQueues(this.context, traffic);
    const readers = readersOf(traffic, queues);
    for (const queue of deadEndsFirst(queues)) {
      const reading = sortedBy(readers.get(queue.name)?.values() ?? [], ({ name }) => name);
      const built = buildQueue(this, queue, reading);
      this.built.set(queue.name, built);
      buildSubscriptions(this, queue, built);
      for (const user of [queue.owner, ...reading.map(({ name }) => name)].filter(isDefined)) this.expose(user, built);
    }
    for (const { name, deadMsgQueue } of queues.values()) {
      if (!deadMsgQueue) continue;
      const [from, to] = [this.queue(name), this.queue(deadMsgQueue.text)];
      this.context.connect({ kind: 'dead-letter', from: from.node, to: to.node, at: deadMsgQueue.at });
    }
    for (const channel of traffic) this.connect(channel);
    checkTopicOrQueue(this.context, traffic, queues);
  }

  private queue(name: string): BuiltQueue {
    return this.built.get(name) as BuiltQueue;
  }

  private expose(application: string, { node, physicalName }: BuiltQueue): void {
    const key = this.isOnlyVpn ? node.name : `${this.name}/${node.name}`;
    this.context.expose(application, 'queues', key, { name: physicalName, msgVpn: this.name });
  }

  private connect({ channel, isTopic, queues, operations }: ChannelTraffic): void {
    const { context, clients } = this;
    const { application } = channel;
    const own = queues.map(({ name }) => this.queue(name));
    for (const { node } of own) context.enter(channel, node);
    if (isTopic) this.enterTopic(channel);

    for (const { operation, declared, topics } of operations) {
      const { action, at } = operation;
      const { login } = clients.of(application);
      for (const topic of topics) {
        const needs = clients.allow(
          application,
          action === 'send' ? 'publish' : 'subscribe',
          withoutOptions(topic),
          at,
        );
        context.use(application, action, this.topics(at), { at, filter: topicFilter(topic), needs });
      }
      if (repliesAtRunTime(operation))
        for (const topic of replyTopics) clients.allow(application, 'publish', topic, at);
      if (action === 'receive') {
        for (const { node } of [...own, ...declared.map(({ name }) => this.queue(name))])
          context.use(application, action, node, { at, needs: [login].filter(isDefined) });
        continue;
      }
      for (const queue of own) {
        const needs = clients.allow(application, 'publish', `#P2P/QUE/${queue.physicalName}`, at);
        context.use(application, action, queue.node, { at, needs });
        this.expose(application.name, queue);
      }
    }
  }

  private enterTopic(channel: Channel): void {
    const { context } = this;
    if (channel.isDynamic) {
      const hint =
        'Replies to inboxes and temporary queues are allowed. For other topics, give it an address with {parameters}.';
      return context.explain(channel, 'gets its address at run time, so no topic is opened for it', hint);
    }
    if (channel.operations.length === 0)
      context.explain(
        channel,
        'is a Solace topic, which needs no creating',
        'Add an operation, to get a queue or a permission.',
      );
    context.enter(channel, this.topics(channel.at), withVariables(channel.address, context.environment.variables));
  }
}

export function buildSolace(context: BuildContext): void {
  useSolace(context);
  const channels = context.channels('solace');
  const vpns = vpnsOf(context, channels);
  const byVpn = new Map<string, ChannelTraffic[]>();
  for (const traffic of readTraffic(context, channels))
    for (const vpn of vpns.get(traffic.channel) ?? []) getOrAdd(byVpn, vpn, () => []).push(traffic);
  for (const [vpn, traffic] of byVpn) new VpnBuilder(context, vpn, byVpn.size === 1).build(traffic);
}
