import { isDefault, withSuitableDefaults } from '../../../config/defaults';
import type { Position } from '../../../diagnostics/position';
import type { WrittenName } from '../../../documents/written';
import type { ModelContext } from '../../../model/context';
import { deadLetterDeclaration, withDeadLetterTargets, type DeadLetterTarget } from '../../../model/dead-letters';
import { deriveName } from '../../../model/names';
import { hasSettings, previewOwnership, resolveOwnership, wouldOwn } from '../../../model/ownership';
import type { Declaration, Owned, Ownership } from '../../../model/ownership';
import { requireVariables } from '../../../model/parameters';
import { layered, picked, placeOf } from '../../../shapes';
import { groupBy } from '../../../support/collections';
import { amqpQueue, type DeadLetterSettings, type QueueSettings, type QueueType } from '../bindings';
import { defaultExchange, derivationRule, idOf, isDefaultExchange, type ScopedName } from '../names';
import type { ExchangeDeclaration, QueueDeclaration } from '../read/declarations';
import type { Queue, Vhost } from './types';

export type QueueKey = keyof QueueSettings & string;

/** One key in a policy that the queue's type lacks makes RabbitMQ ignore the whole policy, and say nothing. */
export function supports(type: QueueType, key: QueueKey, settings: QueueSettings): boolean {
  const isClassic = type === 'classic';
  const isOffOrNoStream = type !== 'stream' || settings[key] === false;
  return {
    type: true,
    maxLengthBytes: true,
    durable: isClassic || settings.durable === true,
    autoDelete: isClassic || settings.autoDelete === false,
    maxPriority: isClassic,
    deliveryLimit: type === 'quorum',
    maxAge: type === 'stream',
    overflow: isClassic || (type === 'quorum' && settings.overflow !== 'reject-publish-dlx'),
    messageTtl: isOffOrNoStream,
    maxLength: isOffOrNoStream,
    deadLetter: isOffOrNoStream,
    singleActiveConsumer: isOffOrNoStream,
  }[key];
}

/**
 * The settings after the environment's. A default applies only where it suits the queue's type, and sets no limit on
 * dead letters. Anything else that does not suit is left for the checks.
 */
function tune(
  { environment }: ModelContext,
  name: string,
  { at, settings }: Ownership<QueueDeclaration>,
  holdsDeadLetters: boolean,
): QueueSettings {
  const tuned = environment.tune(amqpQueue, [name], at, settings);
  const keys = Object.keys(tuned) as QueueKey[];
  const isDefaulted = (key: QueueKey): boolean => isDefault(environment, amqpQueue, tuned, key);
  const wanted = tuned.type ?? 'classic';
  const keepsType = !isDefaulted('type') || keys.every((key) => isDefaulted(key) || supports(wanted, key, tuned));
  const applies = (key: QueueKey): boolean =>
    key === 'type' ? keepsType : !holdsDeadLetters && supports(keepsType ? wanted : 'classic', key, tuned);
  return withSuitableDefaults(environment, amqpQueue, tuned, applies);
}

export interface DeadLetterDeclaration extends DeadLetterTarget<QueueDeclaration> {
  readonly at: Position;
  readonly from: ScopedName;
  readonly exchange: ScopedName;
  readonly to: ScopedName;
  readonly routingKey?: WrittenName;
  readonly exchanges: readonly ExchangeDeclaration[];
}

const describes = (declaration: Declaration): boolean => declaration.declares || hasSettings(declaration);

function deadLettersOf(
  context: ModelContext,
  declared: readonly QueueDeclaration[],
  source: Owned<QueueDeclaration>,
  holdsDeadLetters: boolean,
): DeadLetterDeclaration | undefined {
  // A queue that is only implied has no route of its own, or an override for all queues would make an endless chain.
  const [from] = declared;
  if (!from || !previewOwnership(declared).owner) return undefined;
  const { vhost, name } = from;
  const settings = tune(context, name, source, holdsDeadLetters);
  const deadLetter: boolean | DeadLetterSettings | undefined = settings.deadLetter;
  if (!deadLetter || settings.type === 'stream') return undefined;
  const route = deadLetter === true ? layered<DeadLetterSettings>(placeOf(settings, 'deadLetter')) : deadLetter;
  const at = placeOf(route);
  const filled = (text: string): string =>
    requireVariables(context, { text, at }, "leave the name out to have it follow the queue's");
  const named = (written: string | undefined, suffix: string): string =>
    written === undefined ? deriveName(name + suffix, derivationRule('queue')) : filled(written);
  const exchangeName = named(route.exchange, '.dlx');
  const exchange = { vhost, name: isDefaultExchange(exchangeName) ? defaultExchange : exchangeName };
  const to = { vhost, name: named(route.queue?.name, '.dlq') };
  const routingKey =
    route.routingKey === undefined ? undefined : { text: filled(route.routingKey), at: placeOf(route, 'routingKey') };

  // Each right to the queue is repeated for the exchange and the target, so that all three come to one owner. Only the
  // side that wrote the route carries its settings: else what a reference wrote could come back in our name.
  const authors = source.counting.filter((each) => previewOwnership([each]).settings.deadLetter);
  const sides = new Set(authors.map(({ application }) => application.provisioned));
  const owning = declared.filter(wouldOwn);
  const isDescribed = owning.some(describes);
  const keys = Object.keys(route.queue ?? {}).filter((key) => key !== 'name') as 'type'[];
  const declarations: QueueDeclaration[] = [];
  const exchanges: ExchangeDeclaration[] = [];
  for (const each of owning.length > 0 ? owning : [deadLetterDeclaration(source.owner, at)]) {
    const { application, channel, owned } = each;
    const right = { channel, owned, declares: describes(each) };
    const counts = sides.size === 0 || sides.has(application.provisioned);
    const given = counts && route.queue && (describes(each) || !isDescribed) ? picked(route.queue, ...keys) : undefined;
    declarations.push({ ...deadLetterDeclaration<QueueSettings>(application, at, given), ...right, ...to });
    const impliesFanout = counts && route.exchange === undefined;
    exchanges.push({ ...deadLetterDeclaration(application, at), ...right, ...exchange, impliesFanout });
  }
  const isAskedHere = sides.size > 0 ? sides.has(true) : owning.some(({ application }) => application.provisioned);
  return { id: idOf(to), at, from, exchange, to, routingKey, declarations, exchanges, isAskedHere };
}

/** The dead-letter routes in the order of their queues, and the ids of the queues that count as their targets. */
export function declareDeadLetters(
  context: ModelContext,
  queues: readonly QueueDeclaration[],
): { routes: DeadLetterDeclaration[]; deadLetterQueues: Set<string> } {
  const declared = groupBy(queues, idOf);
  const { targets, deadLetterQueues } = withDeadLetterTargets(declared, (source, id, holdsDeadLetters) =>
    deadLettersOf(context, declared.get(id) ?? [], source, holdsDeadLetters),
  );
  return { routes: [...declared.keys()].flatMap((id) => targets.get(id) ?? []), deadLetterQueues };
}

export function modelQueue(
  context: ModelContext,
  { vhost, name }: { vhost: Vhost; name: string },
  declarations: readonly QueueDeclaration[],
  getsDeadLetters: boolean,
  holdsDeadLetters: boolean,
): Queue {
  const ownership = resolveOwnership(context, 'Queue', name, declarations);
  const settings = tune(context, name, ownership, holdsDeadLetters);
  const inRunOfAll = getsDeadLetters === holdsDeadLetters ? settings : tune(context, name, ownership, true);
  const { type = 'classic' } = settings;
  return {
    kind: 'queue',
    noun: type === 'stream' ? 'stream' : `${type} queue`,
    vhost,
    name,
    physicalName: context.environment.physicalName(name),
    at: ownership.at,
    owner: ownership.owner?.name,
    type,
    settings,
    guessedFor: declarations.every(({ guessedFor }) => guessedFor) ? ownership.counting[0]?.guessedFor : undefined,
    getsDeadLetters,
    defaultsDespiteDeadLetters: Object.keys(settings).filter((key) => !(key in inRunOfAll)),
  };
}

export const canBeFull = ({ type, settings }: Queue): boolean =>
  type !== 'stream' && (settings.maxLength ?? settings.maxLengthBytes) !== undefined;
