import { builtInExchanges, isDefaultExchange } from '../../platforms/rabbitmq/names';
import { groupBy, isDefined, sortedBy } from '../../support/collections';
import { stableJson, type JsonObject } from '../../support/json';
import { quote } from '../../support/text';
import type { Draft, Item, Unexpressed } from '../draft';
import { channelOf, destinationId, idOf, sourceId } from './channels';
import type { Binding, Exchange, Inventory, Queue } from './inventory';
import { matchDocuments, unboundIn } from './match';
import { argumentObstacle, bindingObstacle, nameObstacle, targetObstacle } from './obstacles';
import { policyFinder, sharedOf } from './shared';
import { named, staysAsItIs } from './subjects';

type Target = Exchange | Queue;

const targetId = ({ kind, vhost, name }: Target): string => idOf(kind, vhost, name);

const isBuiltIn = ({ kind, name }: Pick<Target, 'kind' | 'name'>): boolean =>
  kind === 'exchange' && (isDefaultExchange(name) || builtInExchanges.has(name));

const bindingSubject = ({ source, destinationKind, destination, vhost }: Binding): string =>
  `binding from ${quote(source)} to ${named(destinationKind, { vhost, name: destination })}`;

/** A built-in exchange needs a channel only where something is bound to it. */
function builtInDestinations(bindings: readonly Binding[]): Exchange[] {
  return bindings.flatMap(({ destinationKind: kind, destination: name, vhost }) => {
    const type = builtInExchanges.get(name);
    if (kind !== 'exchange' || !type) return [];
    return { kind, vhost, name, type, durable: true, autoDelete: false, internal: false, arguments: {} };
  });
}

/** What an adopted queue or exchange keeps, and one that is created from the documents would lack. */
function gapsOf(target: Target): { target: Target; gaps: string[] } {
  const gaps: string[] = [];
  const kept = Object.entries(target.arguments).filter(([key, value]) => {
    const obstacle = argumentObstacle(target, key, value);
    if (obstacle) gaps.push(`${obstacle} It keeps that argument, and would be created without it.`);
    else if (target.kind === 'exchange' && typeof value !== 'string')
      gaps.push(`It keeps its ${quote(key)}, which the provider would create as text.`);
    return !obstacle;
  });
  if (target.kind === 'exchange' && target.internal)
    gaps.push('It stays internal, but the provider would create it as one to which clients may publish.');
  return { target: { ...target, arguments: Object.fromEntries(kept) }, gaps };
}

function gapOfBinding(binding: Binding): Unexpressed[] {
  const subject = bindingSubject(binding);
  const obstacle = bindingObstacle(binding);
  if (obstacle) return [{ subject, reason: `${obstacle} ${staysAsItIs}` }];
  if (!Object.values(binding.arguments).some((value) => typeof value === 'number')) return [];
  const reason =
    'The provider sends its numbers with 64 bits. If a client made it with fewer, the apply adds a twin that routes the same.';
  return [{ subject, reason }];
}

/** The exchanges that its arguments or its policy name, and the queues behind those that would get its messages. */
function fallbacksOf(target: Target, policy: JsonObject, bySource: ReadonlyMap<string, readonly Binding[]>): string[] {
  const { vhost, arguments: args } = target;
  const [name, key] =
    target.kind === 'queue'
      ? ['dead-letter-exchange', 'dead-letter-routing-key'].map((each) => args[`x-${each}`] ?? policy[each])
      : [args['alternate-exchange'] ?? policy['alternate-exchange']];
  if (typeof name !== 'string') return [];
  if (name === '') return typeof key === 'string' ? [idOf('queue', vhost, key)] : [];
  const exchange = idOf('exchange', vhost, name);
  const all = bySource.get(exchange) ?? [];
  const fitting = all.filter(({ routingKey }) => routingKey === key);
  // An exchange that leads to several queues may be everyone's, as it is where retries go back to it.
  const sole = all.every(({ destination }) => destination === all[0]?.destination) ? all : [];
  return [exchange, ...(fitting.length > 0 ? fitting : sole).map(destinationId)];
}

export function draftOf(inventory: Inventory): Draft {
  const unexpressed: (Unexpressed & { name?: string })[] = [...inventory.unexpressed];
  // Every queue is bound to the default exchange, and nothing else can be.
  const bindings = inventory.bindings.filter(({ source }) => !isDefaultExchange(source));
  const declared = [...inventory.exchanges, ...inventory.queues].filter((target) => !isBuiltIn(target));
  const order = (target: Target): string => stableJson([target.vhost, target.kind, target.name]);
  const byId = groupBy(sortedBy([...declared, ...builtInDestinations(bindings)], order), targetId);

  const targets = new Map<string, Target>();
  const lasting: Target[] = [];
  for (const [id, [target, ...repeats]] of byId as Map<string, [Target, ...Target[]]>) {
    const leaveOut = (reason: string): unknown =>
      unexpressed.push({ name: target.name, subject: named(target.kind, target), reason });
    const vhostObstacle = nameObstacle(target.vhost);
    const obstacle = vhostObstacle
      ? `Its virtual host cannot be named. ${vhostObstacle}`
      : isBuiltIn(target)
        ? undefined
        : targetObstacle(target);
    if (obstacle) leaveOut(obstacle);
    else targets.set(id, target);
    if (target.kind === 'exchange' || !(target.exclusive || target.name.startsWith('amq.'))) lasting.push(target);
    const settingsOf = (each: Target): string => stableJson({ ...each, address: undefined });
    if (repeats.some((other) => settingsOf(other) !== settingsOf(target)))
      leaveOut('It is defined again with other settings. The first definition counts, as it does on a broker.');
  }
  for (const binding of bindings.filter((each) => !byId.has(destinationId(each)))) {
    const reason = `The source does not define that ${binding.destinationKind}.`;
    unexpressed.push({ name: binding.destination, subject: bindingSubject(binding), reason });
  }
  const occupied = new Set(Array.from(targets.values(), ({ vhost }) => vhost));
  const isVacant = ({ vhost }: { vhost: string }): boolean => !occupied.has(vhost);
  const reason = 'No queue or exchange of that virtual host is imported.';
  for (const policy of inventory.policies.filter(isVacant))
    unexpressed.push({ name: policy.name, subject: named('policy', policy), reason });
  for (const { vhost } of inventory.vhosts.filter((each) => isVacant(each) && each.vhost !== '/'))
    unexpressed.push({ name: vhost, subject: `virtual host ${quote(vhost)}`, reason });

  const typeOf = (binding: Binding): string | undefined =>
    builtInExchanges.get(binding.source) ?? byId.get(sourceId(binding))?.[0]?.type;
  const identity = (binding: Binding): string => stableJson([binding.source, binding.routingKey, binding.arguments]);
  const byDestination = groupBy(bindings, destinationId);
  const bySource = groupBy(bindings, sourceId);
  const policyOf = policyFinder(inventory);
  const items = Array.from(targets, ([id, whole]): Item => {
    const { target, gaps } = gapsOf(whole);
    const incoming = sortedBy(byDestination.get(id) ?? [], identity);
    const expressed = incoming.filter((binding) => !bindingObstacle(binding));
    const distinct = [...new Map(expressed.map((binding) => [identity(binding), binding])).values()];
    return {
      id,
      noun: target.kind,
      name: target.name,
      channel: channelOf(target, distinct, typeOf),
      channelBeside: (existing) => channelOf(target, distinct.filter(unboundIn(existing)), typeOf),
      fallsBackOn: fallbacksOf(target, policyOf(target), bySource),
      settings: isBuiltIn(target) ? undefined : { adopt: [id] },
      formerAddresses: [...(byId.get(id) ?? []), ...expressed].map(({ address }) => address).filter(isDefined),
      unexpressed: [
        ...gaps.map((gap) => ({ subject: named(target.kind, target), reason: gap })),
        ...incoming.flatMap(gapOfBinding),
      ],
    };
  });
  return {
    platform: 'rabbitmq',
    items,
    unexpressed,
    shared(imported) {
      const ids = new Set(imported.map(({ id }) => id));
      const sides = groupBy(lasting, (target) => ids.has(targetId(target)));
      return sharedOf(inventory, sides.get(true) ?? [], sides.get(false) ?? []);
    },
    match: (existing) =>
      matchDocuments(
        existing,
        bindings.filter((each) => targets.has(destinationId(each)) && !bindingObstacle(each)),
        typeOf,
      ),
  };
}
