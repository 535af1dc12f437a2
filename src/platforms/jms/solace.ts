import type { Channel } from '../../documents/model';
import { itemsOf } from '../../documents/reading';
import type { Value } from '../../input/value';
import type { BuildContext } from '../../model/legacy';
import { ChannelNames, checkedName, deriveName, type NameRule, type Named } from '../../model/names';
import { mergeSettings } from '../../model/ownership';
import { layered } from '../../shapes';
import { getOrAdd, groupBy, sortedUnique } from '../../support/collections';
import { quote } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import { importIdOf } from '../solace/provider';
import { queueType } from '../solace/resources';
import { queueNames } from '../solace/traffic';
import type { Destination } from './bindings';
import { queuesOn } from './delegation';

export const jndiQueueType = 'solacebroker_msg_vpn_jndi_queue';

const jndiNames: NameRule = {
  noun: 'JNDI',
  illegal: /[*? \p{Cc}\p{Cs}]/u,
  maxLength: 256,
  alphabet: 'any printable characters but *, ? and spaces',
};

/** The one queue that the channel's operations name in their solace bindings, if they agree on one. */
function declaredQueueOf({ operations }: Channel): string | undefined {
  const [only, other] = sortedUnique(
    operations
      .flatMap(({ bindings }) => bindings.get('solace')?.silent() ?? [])
      .flatMap((binding) => itemsOf(binding.get('destinations')))
      .flatMap((destination) => destination.get('queue').get('name').text ?? []),
  );
  return other === undefined ? only : undefined;
}

/** An exclusive queue has one consumer at a time, which is what keeps the order. */
export function solaceBindingOf({ channel, name, isFifo, owned, origin }: Destination): Value {
  const queueName = declaredQueueOf(channel) ?? name?.text;
  const queue = { ...(queueName !== undefined && { name: queueName }), ...(isFifo && { accessType: 'exclusive' }) };
  return origin.implying({ 'x-infra': { queue, ...(owned !== undefined && { owned }) } }, 'solace');
}

interface Lookup {
  readonly named: Named;
  readonly application: string;
  readonly queue: Resource;
}

const vpnOf = ({ spec }: Resource): string => String(spec.args.msg_vpn_name);

/** The queues that one of a channel's JNDI names stands for: one in each VPN. An `enum` makes several, paired by its values. */
function queuesBehind(
  context: BuildContext,
  channel: Channel,
  named: Named,
  byName: ReadonlyMap<string | undefined, Resource[]>,
): Resource[] {
  const [first, second] = byName.values();
  if (!second) return first ?? [];
  const queue = context.bindingOf(channel, 'solace')?.silent().get('x-infra').get('queue');
  const template = queue?.text ?? queue?.get('name').text;
  const names =
    template === undefined
      ? [deriveName(named.derivedFrom ?? named.name, queueNames)]
      : context.parameters.expand(channel, template, named.at, { chosen: named.chosen }).map(({ text }) => text);
  return names.flatMap((name) => byName.get(name) ?? []);
}

function buildJndiName(context: BuildContext, lookups: readonly Lookup[]): void {
  const {
    named: { name, at },
    queue,
  } = lookups[0] as Lookup;
  const { node, owner: queueOwner, args } = queue.spec;
  const vpn = vpnOf(queue);
  const targets = lookups.map((lookup) => layered(lookup.named.at, { queue: lookup.queue.spec.node?.name }));
  mergeSettings(context, `The JNDI name ${quote(name)}`, at, targets);
  const physicalName = checkedName(context, jndiNames, name, at);
  const users = sortedUnique(lookups.map(({ application }) => application));
  context.resource({
    type: jndiQueueType,
    key: [vpn, name],
    at,
    // It goes with its queue, unless that one's owner knows nothing of JMS.
    owner: queueOwner === undefined || users.includes(queueOwner) ? queueOwner : users[0],
    isWiring: true,
    node,
    args: { msg_vpn_name: vpn, queue_name: physicalName, physical_name: args.queue_name },
    dependsOn: [queue],
    importId: importIdOf(vpn, physicalName),
  });
  for (const user of users) context.expose(user, 'jndi', name, { name: physicalName });
}

/** The queues and the permissions are the solace platform's. JMS adds the names under which clients look them up. */
export function buildJndiNames(context: BuildContext, destinations: readonly Destination[]): void {
  const nodes = queuesOn(context, 'solace', destinations);
  const queues = [...context.topology.resources.values()].filter(({ spec }) => spec.type === queueType);
  const byNode = new Map(queues.map((queue) => [queue.spec.node, queue]));
  const written = new Map(destinations.map(({ channel, name }) => [channel, name]));
  const names = new ChannelNames(context, jndiNames, [...written.keys()], (channel) => written.get(channel));
  const lookups = new Map<string, Lookup[]>();
  for (const { channel, name } of destinations) {
    const own = (nodes.get(channel) ?? []).flatMap((node) => byNode.get(node) ?? []);
    if (own.length === 0 || (channel.isDynamic && !name)) continue;
    const byName = groupBy(own, ({ spec }) => spec.node?.name);
    for (const named of names.of(channel)) {
      for (const queue of queuesBehind(context, channel, named, byName))
        getOrAdd(lookups, JSON.stringify([vpnOf(queue), named.name]), () => []).push({
          named,
          application: channel.application.name,
          queue,
        });
    }
  }
  // They are applied with their queues, so they belong in the same stack.
  const { platform } = context;
  context.platform = 'solace';
  for (const group of lookups.values()) buildJndiName(context, group);
  context.platform = platform;
}
