import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Application } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { previewOwnership } from '../../../model/ownership';
import { placeOf } from '../../../shapes';
import { getOrAdd, groupBy } from '../../../support/collections';
import { quote } from '../../../support/text';
import { deadLetterEnding, queueSubject, withoutFifo } from '../names';
import type { QueueDeclaration } from '../read/queues';
import { fitsChoice } from '../read/targets';
import { longestRetention, type QueueSettings } from '../settings';
import { defaultDeadLetterQueues } from './default-dead-letters';
import { maxAttemptsIn } from './profile';
import { finishQueue, type DeclaredQueue, type Queue, type QueueIndex } from './queues';

export interface Redrive<Q = Queue> {
  readonly from: Q;
  readonly to: Q;
  readonly at: Position;
  /** No redrive policy names the target. It only stands beside its source. */
  readonly isImplied?: boolean;
  /** Set if the profile gives the route. Any other setting of the count wins. */
  readonly defaultCount?: number;
}

interface Route extends Redrive<DeclaredQueue> {
  readonly maxReceiveCount?: number;
}

/** The queues that a consumer names. */
export interface ConsumerQueues {
  readonly application: Application;
  readonly at: Position;
  readonly queue?: DeclaredQueue;
  readonly deadLetterQueue?: DeclaredQueue;
}

/** The redrive policies that name their queue. That of a queue which nobody creates need not resolve. */
export function writtenRedrives(index: QueueIndex): Route[] {
  return index.all.flatMap((from) => {
    const { deadLetterQueue: text } = from.documented;
    const at = placeOf(from.documented, 'deadLetterQueue');
    const to = text === undefined || from.owner === undefined ? undefined : index.find({ text, at }, 'redrive');
    return to ? [{ from, to, at }] : [];
  });
}

type Pairing = readonly [deadLetters: QueueDeclaration, sources: readonly QueueDeclaration[]];

/** Among the queues of an operation, `jobs-dlq` is for `jobs`. The only one that is named like that is for all. */
function pairByName(declarations: readonly QueueDeclaration[]): Pairing[] {
  const named = declarations.filter(({ name }) => deadLetterEnding.test(name));
  const others = declarations.filter(({ name }) => !deadLetterEnding.test(name));
  const byName = groupBy(others, ({ name }) => withoutFifo(name));
  const namesakes = (name: string): QueueDeclaration[] =>
    byName.get(withoutFifo(name.replace(deadLetterEnding, ''))) ?? [];
  return others.length === 0 ? [] : named.map((each) => [each, named.length === 1 ? others : namesakes(each.name)]);
}

/** A channel's `deadLetterQueue` is for that channel's queues, even if it serves others too. */
function pairOnChannel(declarations: readonly QueueDeclaration[]): Pairing[] {
  const others = declarations.filter(({ isDeadLetterQueue }) => !isDeadLetterQueue);
  const targets = declarations.filter(({ isDeadLetterQueue }) => isDeadLetterQueue);
  return targets.map((target) => [target, others.filter((other) => fitsChoice(target, other))]);
}

/** Some or all of what the documents say about dead letters. */
interface Evidence {
  readonly written: readonly Route[];
  readonly consumers: readonly ConsumerQueues[];
  readonly declarations: readonly QueueDeclaration[];
  /** Whether a dead-letter queue beside this declaration is for its queue. */
  readonly counts: (source: QueueDeclaration) => boolean;
  readonly settingsOf: (target: DeclaredQueue) => QueueSettings | undefined;
}

interface Wiring {
  /** By source. More than one is a conflict. */
  readonly routes: ReadonlyMap<DeclaredQueue, readonly Route[]>;
  /** Each with a place that makes it one. */
  readonly deadLetterQueues: ReadonlyMap<DeclaredQueue, Position>;
  readonly unused: readonly QueueDeclaration[];
}

/** Wires up each declared dead-letter queue that nothing points to. A subscribed queue is for messages, whatever its name. */
function wire(index: QueueIndex, { written, consumers, declarations, counts, settingsOf }: Evidence): Wiring {
  const deadLetterQueues = new Map(written.map(({ to, at }) => [to, at]));
  for (const { deadLetterQueue, at } of consumers) if (deadLetterQueue) deadLetterQueues.set(deadLetterQueue, at);
  const used = new Set(deadLetterQueues.keys());
  const subscribed = new Set(consumers.map(({ queue }) => queue));
  const byOperation = groupBy(declarations, ({ operation }) => operation);
  byOperation.delete(undefined);
  const pairings = [
    ...[...byOperation.values()].flatMap(pairByName).filter(([target]) => !used.has(index.of(target))),
    ...[...groupBy(declarations, ({ on }) => on).values()].flatMap(pairOnChannel),
  ].filter(([target]) => !subscribed.has(index.of(target)));
  for (const [target] of pairings) deadLetterQueues.set(index.of(target), target.at);

  const routes = new Map<DeclaredQueue, Route[]>();
  const add = (route: Route): void => {
    // A count on a dead-letter queue is for its sources, unless it has a redrive policy of its own.
    const target = settingsOf(route.to);
    const inherited = target?.deadLetterQueue === undefined ? target?.maxReceiveCount : undefined;
    const known = getOrAdd(routes, route.from, () => []);
    if (known[0]?.to !== route.to)
      known.push({ ...route, maxReceiveCount: route.from.documented.maxReceiveCount ?? inherited });
    used.add(route.to);
  };
  written.forEach(add);
  const settled = new Set([...routes.keys(), ...deadLetterQueues.keys()]);
  for (const [target, sources] of pairings) {
    for (const from of sources.filter(counts).map((source) => index.of(source)))
      if (!settled.has(from) && !from.existing) add({ from, to: index.of(target), at: target.at, isImplied: true });
  }
  for (const [successor, former] of index.formerOf) {
    if (former.declarations.length > 0) continue;
    const [[route], at] = [routes.get(successor) ?? [], deadLetterQueues.get(successor)];
    if (route) add({ from: former, to: index.formerOf.get(route.to) ?? route.to, at: former.at });
    if (at) deadLetterQueues.set(former, at);
  }
  const unused = pairings.map(([target]) => target).filter((target) => !used.has(index.of(target)));
  return { routes, deadLetterQueues, unused };
}

/** Adds a route for each of the queues that has none, and is no dead-letter queue itself. */
function withDefaults(
  wiring: Wiring,
  targets: readonly (readonly [DeclaredQueue, DeclaredQueue])[],
  defaultCount: number,
): Wiring {
  const [routes, deadLetterQueues] = [new Map(wiring.routes), new Map(wiring.deadLetterQueues)];
  for (const [from, to] of targets) {
    const inherited = to.documented.deadLetterQueue === undefined ? to.documented.maxReceiveCount : undefined;
    routes.set(from, [
      { from, to, at: from.at, defaultCount, maxReceiveCount: from.documented.maxReceiveCount ?? inherited },
    ]);
    deadLetterQueues.set(to, from.at);
  }
  return { ...wiring, routes, deadLetterQueues };
}

function redrivePolicyOf({ to, maxReceiveCount }: Route): string {
  const count = maxReceiveCount === undefined ? '' : `, maxReceiveCount: ${maxReceiveCount}`;
  return `redrivePolicy: { deadLetterQueue: { name: ${to.existing?.arn?.text ?? to.name} }${count} }`;
}

/** Says where the other documents would give a queue that is created here other dead-letter settings than it gets. */
function warnOfOthers(context: ModelContext, queue: DeclaredQueue, ours: Wiring, all: Wiring): void {
  const warn = (problem: string, hint: string, at: Position, severity?: 'note'): void => {
    const related = [{ at, message: 'It is declared here.' }];
    const message = `${queueSubject(queue)} is created here, so ${problem}.`;
    context.report(codes['ignored-setting'], queue.at, message, hint, { related, severity });
  };
  const [route] = ours.routes.get(queue) ?? [];
  const others = all.routes.get(queue) ?? [];
  for (const other of others) {
    const [target, hint] = [quote(other.to.name), `If it is wanted, add ${redrivePolicyOf(other)} here.`];
    if (!ours.routes.get(queue)?.some(({ to }) => to === other.to))
      warn(`the dead-letter queue ${target} from a document that does not own it has no effect on it`, hint, other.at);
    else if (other.to === route?.to && other.maxReceiveCount !== route.maxReceiveCount)
      warn(`what a reference says of "maxReceiveCount" on ${target} has no effect on it`, hint, other.to.at);
  }
  if (route && others.length === 0) {
    const problem = `its dead letters go to ${quote(route.to.name)}, which they would not in a run of all documents`;
    warn(problem, `To have that in every run, add ${redrivePolicyOf(route)} here.`, route.at);
  }
  const at = all.deadLetterQueues.get(queue);
  if (!at || ours.deadLetterQueues.has(queue)) return;
  const [kept, wanted] = [false, true].map(
    (holds) => finishQueue(context, queue, holds).settings.messageRetentionPeriod,
  );
  const problem = 'a reference does not make it a dead-letter queue';
  if (kept !== wanted)
    warn(problem, `To keep dead letters for 14 days, add messageRetentionPeriod: ${longestRetention} here.`, at);
  else
    warn(
      problem,
      'None is needed. Its retention is set, and any queue of the account may send it dead letters.',
      at,
      'note',
    );
}

export interface FinishedQueues {
  readonly queues: ReadonlyMap<DeclaredQueue, Queue>;
  readonly redrives: readonly Redrive[];
  readonly unused: readonly QueueDeclaration[];
}

/** Finishes every queue. One that this run creates goes by this run's documents alone, and any other by all. */
export function withDeadLetters(
  context: ModelContext,
  index: QueueIndex,
  written: readonly Route[],
  consumers: readonly ConsumerQueues[],
): FinishedQueues {
  const { declarations } = index;
  const isOurs = ({ application }: { readonly application: Application }): boolean => application.provisioned;
  const counting = new Set(index.all.flatMap((queue) => queue.counting));
  const byAll = wire(index, {
    written,
    consumers,
    declarations,
    counts: () => true,
    settingsOf: (to) => to.documented,
  });
  const ourSettingsOf = (queue: DeclaredQueue): QueueSettings | undefined => {
    if (queue.existing || context.provisions(queue.owner)) return queue.documented;
    const own = queue.declarations.filter(isOurs);
    return own.length > 0 ? previewOwnership(own).settings : undefined;
  };
  const byOurs = wire(index, {
    written: written.filter(({ from }) => ourSettingsOf(from)?.deadLetterQueue === from.documented.deadLetterQueue),
    consumers: consumers.filter(isOurs),
    declarations: declarations.filter(isOurs),
    counts: (source) => counting.has(source),
    settingsOf: ourSettingsOf,
  });

  const lacksRoute = ({ routes, deadLetterQueues }: Wiring, queue: DeclaredQueue): boolean =>
    !routes.has(queue) && !deadLetterQueues.has(queue);
  const defaults = defaultDeadLetterQueues(
    context,
    index,
    index.all.filter((queue) => lacksRoute(context.provisions(queue.owner) ? byOurs : byAll, queue)),
    new Set(consumers.map(({ queue }) => queue)),
  );
  const attempts = maxAttemptsIn(context.environment);
  const all = withDefaults(
    byAll,
    [...defaults].filter(([from]) => !byAll.routes.has(from)),
    attempts,
  );
  const ours = withDefaults(
    byOurs,
    [...defaults].filter(([from]) => context.provisions(from.owner)),
    attempts,
  );

  const queues = new Map<DeclaredQueue, Queue>();
  const routes = [...new Set([...index.all, ...defaults.values()])].flatMap((queue) => {
    const wiring = context.provisions(queue.owner) ? ours : all;
    if (wiring === ours) warnOfOthers(context, queue, ours, all);
    const [route, ...conflicts] = wiring.routes.get(queue) ?? [];
    for (const { to, at } of conflicts) {
      const message = `${queueSubject(queue)} is declared together with two dead-letter queues, ${quote(route?.to.name ?? '')} and ${quote(to.name)}.`;
      context.report(codes['conflicting-settings'], at, message, 'Name one in its redrivePolicy.');
    }
    queues.set(queue, finishQueue(context, queue, wiring.deadLetterQueues.has(queue), route?.maxReceiveCount));
    return route ?? [];
  });
  const redrives = routes.map(({ from, to, at, isImplied, defaultCount }) => ({
    from: queues.get(from) as Queue,
    to: queues.get(to) as Queue,
    at,
    isImplied,
    defaultCount,
  }));
  return { queues, redrives, unused: all.unused };
}
