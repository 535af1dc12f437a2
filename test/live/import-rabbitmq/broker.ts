import { setTimeout as sleep } from 'node:timers/promises';
import { connect, type ConfirmChannel, type GetMessage } from 'amqplib';
import { stableJson } from '../../../src/support/json';
import type { Definitions } from '../../import/rabbitmq-systems';
import type { RabbitMq } from '../support';

const path = (...parts: string[]) => parts.map(encodeURIComponent).join('/');

/** RabbitMQ tells numbers of different widths apart, and shows them alike. */
const isTwin = (binding: { arguments: object }, other: unknown) =>
  stableJson(binding) === stableJson(other) &&
  Object.values(binding.arguments).some((value) => typeof value === 'number');

const allowsGet = ({ arguments: args }: Definitions['queues'][number]) =>
  args['x-queue-type'] !== 'stream' && !(args['x-queue-type'] === 'quorum' && args['x-single-active-consumer']);

/** A broker as its clients and its operators see it. */
export class ObservedBroker {
  constructor(readonly server: RabbitMq) {}

  async addVhost(name: string) {
    await this.server.api('PUT', path('vhosts', name), {});
    const rights = { configure: '.*', write: '.*', read: '.*' };
    await this.server.api('PUT', path('permissions', name, this.server.username), rights);
  }

  async empty() {
    for (const { name } of await this.server.api<{ name: string }[]>('GET', 'vhosts'))
      await this.server.api('DELETE', path('vhosts', name));
    await this.addVhost('/');
  }

  async exported() {
    const { vhosts, exchanges, queues, bindings, policies } = await this.server.api<Definitions>('GET', 'definitions');
    return { vhosts, exchanges, queues, bindings, policies };
  }

  /** In a fixed order, and with each queue's type whether or not it was declared with one. */
  async definitions() {
    const all = await this.exported();
    const sorted = <T>(list: T[]) => list.sort((left, right) => (stableJson(left) < stableJson(right) ? -1 : 1));
    const typed = all.queues.map((each) => ({ ...each, arguments: { 'x-queue-type': 'classic', ...each.arguments } }));
    return {
      vhosts: sorted(all.vhosts.map(({ name }) => ({ name }))),
      exchanges: sorted(all.exchanges),
      queues: sorted(typed as Definitions['queues']),
      bindings: sorted(all.bindings).filter((each, index, list) => !isTwin(each, list[index - 1])),
      policies: sorted(all.policies),
    };
  }

  /** Once for each virtual host, with the part of the system that is in it. */
  private async inEachVhost<T>(system: Definitions, act: (channel: ConfirmChannel, own: Definitions) => Promise<T[]>) {
    const results: T[] = [];
    for (const { name: vhost } of system.vhosts) {
      const lists = Object.entries(system).map(([key, list]) => [
        key,
        list.filter((each: any) => each.vhost === vhost),
      ]);
      const connection = await connect(this.server.amqpUrl({ vhost }));
      try {
        // The call that closes the channel is rejected too.
        const channel = (await connection.createConfirmChannel()).on('error', () => {});
        results.push(...(await act(channel, Object.fromEntries(lists))));
        // Closing only the connection would overtake the last acknowledgements.
        await channel.close();
      } finally {
        await connection.close();
      }
    }
    return results;
  }

  /** What applications do when they start. RabbitMQ refuses it if anything exists with other settings. */
  declare(system: Definitions) {
    return this.inEachVhost(system, async (channel, { exchanges, queues, bindings }) => {
      for (const { name, type, auto_delete, ...options } of exchanges)
        await channel.assertExchange(name, type, { ...options, autoDelete: auto_delete });
      for (const { name, auto_delete, durable, arguments: args } of queues)
        await channel.assertQueue(name, { durable, autoDelete: auto_delete, arguments: args });
      for (const { source, destination, destination_type: type, routing_key: key, arguments: args } of bindings)
        await channel[type === 'queue' ? 'bindQueue' : 'bindExchange'](destination, source, key, args);
      return [];
    });
  }

  async create(system: Definitions) {
    for (const { name } of system.vhosts) await this.addVhost(name);
    await this.declare(system);
    for (const policy of system.policies)
      await this.server.api('PUT', path('policies', policy.vhost, policy.name), policy);
  }

  /** The queues from which a message can be fetched, and in which it stays while a test runs. */
  private async steady({ queues }: Definitions) {
    const steady: string[] = [];
    for (const { vhost, name, arguments: args } of queues.filter(allowsGet)) {
      const policies = await this.server.api<Definitions['policies']>('GET', path('policies', vhost));
      const fitting = policies.filter(({ pattern }) => new RegExp(pattern).test(name));
      const lives = [
        args['x-message-ttl'],
        args['x-expires'],
        ...fitting.map((each: any) => each.definition['message-ttl']),
      ];
      if (!lives.some((life) => life < 600_000)) steady.push(name);
    }
    return steady;
  }

  fill(system: Definitions, count: number) {
    return this.inEachVhost(system, async (channel, own) => {
      const names = await this.steady(own);
      for (const name of names) for (let each = 0; each < count; each++) channel.sendToQueue(name, Buffer.from(name));
      await channel.waitForConfirms();
      return names.map(() => count);
    });
  }

  /** Takes the messages out of the queues that `fill` fills, and tells how many each had. */
  drain(system: Definitions) {
    return this.inEachVhost(system, async (channel, own) => {
      const counts: number[] = [];
      for (const name of await this.steady(own)) counts.push((await take(channel, name)).length);
      channel.ackAll();
      return counts;
    });
  }

  /** Sends a message for each binding and one that fits none, and tells where each arrives, and where once rejected. */
  behaviour(system: Definitions) {
    return this.inEachVhost(system, async (channel, { exchanges, queues, bindings }) => {
      const strays = exchanges.map(({ name }) => ({ source: name, routing_key: 'stray', arguments: {} }));
      const direct = queues.map(({ name }) => ({ source: '', routing_key: name, arguments: {} }));
      const closed = new Set(exchanges.filter(({ internal }) => internal).map(({ name }) => name));
      const sendings = [...bindings, ...strays, ...direct].filter(({ source }) => !closed.has(source));
      for (const { source, routing_key, arguments: headers } of sendings) {
        const key = source === '' ? routing_key : routing_key.replace(/(?<=^|\.)[*#](?=$|\.)/g, 'word');
        channel.publish(source, key, Buffer.from(stableJson([source, key, headers])), { headers });
      }
      await channel.waitForConfirms();
      const readable = queues.filter(allowsGet);
      const arrivals = async (step: string) => {
        const seen: string[] = [];
        for (const { vhost, name } of readable)
          for (const { content, fields } of await take(channel, name))
            seen.push(`${step} ${vhost} ${name} ${fields.routingKey} ${content}`);
        return seen;
      };
      const seen = await arrivals('routed');
      channel.nackAll(false);
      // Nothing confirms a dead letter, so they are collected until no more come.
      for (let more = ['']; more.length > 0; seen.push(...more)) more = await sleep(500).then(() => arrivals('dead'));
      channel.ackAll();
      return seen.sort();
    });
  }
}

/** Leaves the messages unacknowledged. */
async function take(channel: ConfirmChannel, queue: string) {
  const messages: GetMessage[] = [];
  for (let message; (message = await channel.get(queue));) messages.push(message);
  return messages;
}
