import { codes } from '../../diagnostics/codes';
import type { Position } from '../../diagnostics/position';
import type { WrittenName } from '../../documents/written';
import { claimsOwnership, type BuildContext } from '../../model/legacy';
import { deriveName } from '../../model/names';
import { requireVariables } from '../../model/parameters';
import { layered, picked, placeOf } from '../../shapes';
import { groupBy } from '../../support/collections';
import { quote } from '../../support/text';
import type { DeadLetterWish, QueueSettings } from './bindings';
import type { Mentions, QueueMention } from './mentions';
import { defaultExchange, derivationRule, idOf, isDefaultExchange, type Place } from './names';
import { tuneQueue } from './queue-settings';
import type { Queue } from './queues';

export interface DeadLetterRoute {
  readonly at: Position;
  readonly exchange: Place;
  readonly queue: Place;
  readonly routingKey?: WrittenName;
}

const derivedNames = derivationRule('queue');

const describes = ({ declares, settings = {} }: QueueMention): boolean => declares || Object.keys(settings).length > 0;

function wishOf(
  context: BuildContext,
  group: readonly QueueMention[],
  holdsDeadLetters: boolean,
): DeadLetterWish | undefined {
  const [{ name, at }] = group as [QueueMention];
  const documented = layered<QueueSettings>(at, ...group.map(({ settings }) => settings));
  const settings = tuneQueue(context, name, at, documented, holdsDeadLetters);
  const { deadLetter } = settings;
  if (!deadLetter || settings.type === 'stream') return undefined;
  return typeof deadLetter === 'boolean' ? layered<DeadLetterWish>(placeOf(settings, 'deadLetter')) : deadLetter;
}

function routeOf(context: BuildContext, source: QueueMention, wish: DeadLetterWish): DeadLetterRoute {
  const { vhost, name } = source;
  const at = placeOf(wish);
  const named = (written: string | undefined, suffix: string): string =>
    written === undefined
      ? deriveName(name + suffix, derivedNames)
      : requireVariables(context, { text: written, at }, "leave the name out to have it follow the queue's");
  const exchange = named(wish.exchange, '.dlx');
  return {
    at,
    exchange: { vhost, name: isDefaultExchange(exchange) ? defaultExchange : exchange },
    queue: { vhost, name: named(wish.queue?.name, '.dlq') },
    routingKey:
      wish.routingKey === undefined ? undefined : { text: named(wish.routingKey, ''), at: placeOf(wish, 'routingKey') },
  };
}

/**
 * Adds the exchanges and queues that dead letters need to the mentions. Each claim on a queue is repeated for them, so
 * that they come to the same owner. Returns the routes by `idOf` the queue that they leave.
 */
export function addDeadLetterRoutes(context: BuildContext, mentions: Mentions): Map<string, DeadLetterRoute> {
  const groups = [...groupBy(mentions.queues.filter(claimsOwnership), idOf)] as [
    string,
    [QueueMention, ...QueueMention[]],
  ][];
  const targets = new Set(
    groups.flatMap(([, group]) => {
      const wish = wishOf(context, group, false);
      return wish ? idOf(routeOf(context, group[0], wish).queue) : [];
    }),
  );
  const routes = new Map<string, DeadLetterRoute>();
  for (const [id, group] of groups) {
    const wish = wishOf(context, group, targets.has(id));
    if (!wish) continue;
    const route = routeOf(context, group[0], wish);
    routes.set(id, route);
    const keys = Object.keys(wish.queue ?? {}).filter((key) => key !== 'name') as 'type'[];
    const isDeclared = group.some(describes);
    for (const mention of group) {
      const { application, channel, owned } = mention;
      const claim = {
        application,
        channel,
        owned,
        at: route.at,
        declares: describes(mention),
      };
      const own = wish.queue && (claim.declares || !isDeclared) ? picked(wish.queue, ...keys) : undefined;
      mentions.queues.push({ ...claim, ...route.queue, settings: own });
      const assumedType = wish.exchange === undefined ? 'fanout' : undefined;
      mentions.exchanges.push({ ...claim, ...route.exchange, assumedType });
    }
  }
  return routes;
}

/** A loop through a queue whose messages expire is how retries are delayed. Any other never ends. */
export function checkDeadLetterLoops(
  { report }: BuildContext,
  queues: ReadonlyMap<string, Queue>,
  routes: ReadonlyMap<string, DeadLetterRoute>,
): void {
  const cleared = new Set<string>();
  for (const start of routes.keys()) {
    const path: string[] = [];
    let id = start;
    for (let route = routes.get(id); route && !cleared.has(id); route = routes.get(id)) {
      cleared.add(id);
      path.push(id);
      id = idOf(route.queue);
    }
    if (!path.includes(id)) continue;
    const loop = path.slice(path.indexOf(id)).map((member) => queues.get(member) as Queue);
    if (loop.length > 1 && loop.some(({ settings }) => settings.messageTtl !== undefined)) continue;
    const names = [...loop, ...loop.slice(0, 1)].map(({ node }) => quote(node.name));
    report(
      codes['dead-letter-loop'],
      (routes.get(id) as DeadLetterRoute).at,
      `Dead letters go round in a loop: ${names.join(' to ')}.`,
      'End the chain in a queue with no dead-letter route. For delayed retries, send them through one with a messageTtl.',
    );
  }
}
