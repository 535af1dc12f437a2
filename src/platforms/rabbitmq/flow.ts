import type { Channel } from '../../documents/model';
import type { Filter } from '../../flow/graph';
import type { BuildContext } from '../../model/legacy';
import { parametersIn } from '../../model/parameters';
import { getOrAdd, sortedUnique } from '../../support/collections';
import type { Resource } from '../../terraform/resource';
import type { Broker } from './broker';
import type { Exchange } from './exchanges';
import { directFilter, topicFilter } from './filters';
import { expandKey, patternOf, type WrittenKey } from './keys';
import type { Entrance, Interest, Use } from './mentions';
import { qualified } from './names';
import type { Queue } from './queues';
import { headersFilterOf } from './routes';

/** With any `{parameters}` that are filled only at run time. */
export function keysOn(context: BuildContext, { type }: Exchange, keys: readonly WrittenKey[]): string[] {
  return sortedUnique(keys.flatMap((key) => expandKey(context, key, type === 'direct' ? type : 'topic')));
}

/** What a key with parameters, or a pattern, stands for on a topic or direct exchange. */
export function keyFilter({ type }: Exchange, key: string): ReturnType<typeof topicFilter> {
  return type === 'direct' && parametersIn(key).length === 0 ? directFilter(key) : topicFilter(patternOf(key));
}

export function enterChannels(context: BuildContext, broker: Broker, entrances: readonly Entrance[]): void {
  const entered = new Map<Channel, Set<Queue>>();
  for (const entrance of entrances) {
    const { channel } = entrance;
    if ('queue' in entrance) {
      const queue = broker.queue(entrance.queue);
      const known = getOrAdd(entered, channel, () => new Set());
      if (!known.has(queue)) context.enter(channel, queue.node, queue.node.name);
      known.add(queue);
    } else {
      const exchange = broker.exchange(entrance.exchange);
      const keys = keysOn(context, exchange, entrance.keys);
      for (const key of keys.length > 0 ? keys : [undefined]) context.enter(channel, exchange.node, key);
    }
  }
}

function filtersOf(context: BuildContext, exchange: Exchange, interest: Interest): (Filter | undefined)[] {
  if (exchange.type === 'headers') return [headersFilterOf(interest)];
  if (exchange.type === 'fanout' || interest.keys.length === 0) return [undefined];
  return keysOn(context, exchange, interest.keys).map((key) => keyFilter(exchange, key));
}

export function expose(
  context: BuildContext,
  application: string,
  { node, vhost, physicalName }: Exchange | Queue,
): void {
  const group = node.kind === 'queue' ? 'queues' : 'exchanges';
  context.expose(application, group, qualified(node.name, vhost.name), {
    name: physicalName,
    vhost: vhost.physicalName,
  });
}

/** Connects each application to what it uses, and tells it the names. */
export function connectUses(
  context: BuildContext,
  broker: Broker,
  uses: readonly Use[],
  needs: ReadonlyMap<Use, readonly Resource[]>,
): void {
  for (const use of uses) {
    const { action, at, channel } = use.operation;
    const { application } = channel;
    const connect = (target: Exchange | Queue, filter?: Filter): void => {
      context.use(application, action, target.node, { at, filter, needs: needs.get(use) });
      expose(context, application.name, target);
    };
    if (use.kind === 'queue') connect(broker.queue(use.queue));
    else if (use.kind === 'publish') connect(broker.exchange(use.exchange));
    else if (use.kind === 'temporary' && use.exchange && use.interest) {
      const exchange = broker.exchange(use.exchange);
      for (const filter of filtersOf(context, exchange, use.interest)) connect(exchange, filter);
    }
  }
}
