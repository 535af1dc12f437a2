import type { Position } from '../../../diagnostics/position';
import type { Channel } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { shareGrants } from '../../../model/grants';
import { placeOf } from '../../../shapes';
import { getOrAdd, groupBy, sortedUnique } from '../../../support/collections';
import { quote } from '../../../support/text';
import { defaultExchange, defaultVhost, idOf, routesByKey, type ScopedName } from '../names';
import type { BindingDeclaration, Declarations } from '../read/declarations';
import { expandKey, type WrittenKey } from '../routing-keys';
import { rabbitmqSetting, rabbitmqUser } from '../settings';
import { declareAlternates } from './alternates';
import { headersFilterOf, modelBindings, modelExchange } from './exchanges';
import { sharedPolicies } from './policies';
import { declareDeadLetters, modelQueue, roleOf, type DeadLetterDeclaration } from './queues';
import { withFormerQueues } from './renames';
import type { DeadLetterRoute, Exchange, Fallback, Model, Queue, Use, User, Vhost } from './types';

/** Holds what has been modelled so far. Every name that is looked up has been declared. */
class Broker {
  readonly vhosts = new Map<string, Vhost>();
  readonly exchanges = new Map<string, Exchange>();
  readonly queues = new Map<string, Queue>();

  constructor(private readonly context: ModelContext) {}

  readonly exchange = (name: ScopedName): Exchange => this.exchanges.get(idOf(name)) as Exchange;
  readonly queue = (name: ScopedName): Queue => this.queues.get(idOf(name)) as Queue;

  vhost(name: string, at: Position): Vhost {
    const { environment } = this.context;
    const existing = environment.get(rabbitmqSetting)?.vhosts?.get(name) ?? (name === defaultVhost ? name : undefined);
    const physicalName = existing ?? environment.physicalName(name);
    return getOrAdd(this.vhosts, name, () => ({ name, physicalName, at, exists: existing !== undefined }));
  }

  /** The declarations of each name, with that name in its virtual host. */
  *grouped<D extends ScopedName & { at: Position }>(
    declarations: D[],
  ): Generator<[id: string, name: { vhost: Vhost; name: string }, group: [D, ...D[]]]> {
    for (const [id, group] of groupBy(declarations, idOf) as Map<string, [D, ...D[]]>)
      yield [id, { vhost: this.vhost(group[0].vhost, group[0].at), name: group[0].name }, group];
  }
}

/** The key of a dead letter depends on the type of its exchange. */
function modelDeadLetters(
  broker: Broker,
  { at, routingKey: written, ...names }: DeadLetterDeclaration,
): [DeadLetterRoute, BindingDeclaration?] {
  const [from, exchange, to] = [broker.queue(names.from), broker.exchange(names.exchange), broker.queue(names.to)];
  const route = { from, exchange, to, at, routingKeyAt: written?.at };
  if (exchange.name === defaultExchange) return [{ ...route, routingKey: to.physicalName }];
  const routingKey = written?.text ?? (routesByKey(exchange.type) ? to.name : undefined);
  const keys = routingKey === undefined ? [] : [{ text: routingKey, at: written?.at ?? at }];
  const binding = { source: names.exchange, to: 'queue', destination: names.to, keys, at, isOwn: true } as const;
  return [
    { ...route, routingKey },
    { ...binding, application: from.owner },
  ];
}

function fallbacksOf(broker: Broker, routed: ReadonlySet<Queue>): Fallback[] {
  return [...broker.exchanges.values(), ...broker.queues.values()].flatMap((from): Fallback[] => {
    const { elsewhere, vhost } = from;
    const named =
      from.kind === 'exchange'
        ? (from.settings.arguments?.get('alternate-exchange') ?? from.alternate ?? elsewhere.get('alternate-exchange'))
        : !routed.has(from) && from.type !== 'stream' && elsewhere.get('dead-letter-exchange');
    const isToQueue = named === '' && from.kind === 'queue';
    const name = isToQueue ? (elsewhere.get('dead-letter-routing-key') ?? from.name) : named;
    if (typeof name !== 'string') return [];
    return [{ from, name, to: broker[isToQueue ? 'queues' : 'exchanges'].get(idOf({ vhost: vhost.name, name })) }];
  });
}

function modelUsers({ environment, report }: ModelContext, broker: Broker, uses: readonly Use[]): User[] {
  const needs = uses.flatMap((use) => {
    const { application } = use.operation.channel;
    const name = environment.forApplication(application.name, rabbitmqUser);
    if (name === undefined) return [];
    const vhost = broker.vhost(use.vhost, use.operation.at);
    return { application, identity: `the user ${quote(name)}`, name, vhost, use };
  });
  const hint = 'Give each application its own user, or list this document in the "references" of that run.';
  const shared = shareGrants(report, needs, ({ use, name }) => idOf({ vhost: use.vhost, name }), hint);
  return Array.from(shared.values(), (group) => {
    const [{ name, vhost, application }] = group;
    return { name, vhost, owner: application, uses: group.map(({ use }) => use) };
  });
}

/** A run that splits its stacks and has one application is a team's own, even if it lists no other. */
function sharedVhostsOf(
  { environment, applications, provisions }: ModelContext,
  broker: Broker,
  uses: readonly Use[],
): Set<Vhost> {
  const isOfOneTeam = environment.splitsStacks && applications.filter(({ provisioned }) => provisioned).length === 1;
  const contents = [...broker.exchanges.values()].filter(({ isBuiltIn }) => !isBuiltIn);
  const ofOthers = new Set([
    ...[...contents, ...broker.queues.values()]
      .filter(({ owner }) => !provisions(owner))
      .map(({ vhost }) => vhost.name),
    ...uses.filter(({ operation }) => !operation.channel.application.provisioned).map(({ vhost }) => vhost),
  ]);
  return new Set([...broker.vhosts.values()].filter(({ name }) => isOfOneTeam || ofOthers.has(name)));
}

export function buildModel(context: ModelContext, written: Declarations): Model {
  const [declared, renames] = withFormerQueues(context, written);
  const broker = new Broker(context);
  const alternates = declareAlternates(context, declared.exchanges);
  const alternateOf = new Map(alternates.map(({ from, exchange }) => [idOf(from), exchange.name]));
  const ofUnroutable = new Set(alternates.map(({ queue }) => idOf(queue)));
  const { routes, deadLetterQueues } = declareDeadLetters(context, declared.queues, ofUnroutable);
  const targets = new Set(routes.map(({ id }) => id));
  const exchanges = declared.exchanges.concat(
    routes.flatMap((each) => each.exchanges),
    alternates.map(({ exchange }) => exchange),
  );
  const queues = declared.queues.concat(
    routes.flatMap((each) => each.declarations),
    alternates.map(({ queue }) => queue),
  );
  for (const [id, name, group] of broker.grouped(exchanges))
    broker.exchanges.set(id, modelExchange(context, name, group, alternateOf.get(id)));
  for (const [id, name, group] of broker.grouped(queues)) {
    const role = roleOf(ofUnroutable.has(id), deadLetterQueues.has(id));
    broker.queues.set(id, modelQueue(context, name, group, targets.has(id) || role === 'unroutable', role));
  }

  const deadLetters = routes.map((route) => modelDeadLetters(broker, route));
  const bindings = modelBindings(
    context,
    declared.bindings.concat(
      deadLetters.flatMap(([, binding]) => binding ?? []),
      alternates.map(({ binding }) => binding),
    ),
    ({ source, to, destination }) => ({ source: broker.exchange(source), destination: broker[to](destination) }),
  );
  const inUse = deadLetters.filter((_, index) => !routes[index]?.isWithheld);
  const bindingOf = new Map([...bindings].flatMap(([binding, asking]) => asking.map((each) => [each, binding])));

  const keysOn = ({ type }: Exchange, keys: readonly WrittenKey[]): string[] =>
    sortedUnique(keys.flatMap((key) => expandKey(context, key, type === 'direct' ? type : 'topic')));
  const uses = declared.uses.map(({ selector = { keys: [] }, ...use }): Use => {
    const exchange = use.exchange && broker.exchange(use.exchange);
    const keys = exchange && routesByKey(exchange.type) ? keysOn(exchange, selector.keys) : [];
    const headers = exchange?.type === 'headers' ? headersFilterOf(selector) : undefined;
    return { ...use, exchange, queue: use.queue && broker.queue(use.queue), keys, headers };
  });
  const entered = new Map<Queue, Set<Channel>>();
  const entries = declared.entries.flatMap(({ channel, ...entry }): Model['entries'] => {
    if ('exchange' in entry) {
      const target = broker.exchange(entry.exchange);
      const keys = keysOn(target, entry.keys);
      const common = { channel, target, operations: entry.operations };
      return keys.length > 0 ? keys.map((routingKey) => ({ ...common, routingKey })) : [common];
    }
    const target = broker.queue(entry.queue);
    const channels = getOrAdd(entered, target, () => new Set());
    if (channels.has(channel)) return [];
    channels.add(channel);
    return [{ channel, target, routingKey: target.name }];
  });
  const users = modelUsers(context, broker, uses);
  const policies = sharedPolicies(context.environment)
    .filter(({ owned = true }) => owned)
    .map((policy) => ({ policy, vhost: broker.vhost(policy.vhost ?? defaultVhost, placeOf(policy)) }));
  return {
    policies,
    formerQueues: new Map(renames.map(({ from, to }) => [broker.queue(to), broker.queue(from)])),
    fallbacks: fallbacksOf(broker, new Set(inUse.map(([{ from }]) => from))),
    vhosts: [...broker.vhosts.values()],
    sharedVhosts: sharedVhostsOf(context, broker, uses),
    exchanges: [...broker.exchanges.values()],
    queues: [...broker.queues.values()],
    bindings: [...bindings.keys()],
    deadLetterRoutes: new Map(
      inUse.map(([route, binding]) => [route.from, { ...route, binding: binding && bindingOf.get(binding) }]),
    ),
    entries,
    uses,
    users,
  };
}
