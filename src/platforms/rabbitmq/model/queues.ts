import { isDefault } from '../../../config/defaults';
import { deadLettersPart, profileDefaults } from '../../../config/profile';
import type { Position } from '../../../diagnostics/position';
import type { WrittenName } from '../../../documents/written';
import type { ModelContext } from '../../../model/context';
import { deadLetterDeclaration, withDeadLetterTargets, type DeadLetterTarget } from '../../../model/dead-letters';
import { deriveName } from '../../../model/names';
import { hasSettings, previewOwnership, resolveOwnership, wouldOwn } from '../../../model/ownership';
import type { Declaration, Owned, Ownership } from '../../../model/ownership';
import { requireVariables } from '../../../model/parameters';
import { layered, picked, placeOf, type Placed } from '../../../shapes';
import { groupBy } from '../../../support/collections';
import { amqpQueue, type DeadLetterSettings, type QueueSettings } from '../bindings';
import { adoptionOf, defaultExchange, derivationRule, idOf, isDefaultExchange, type ScopedName } from '../names';
import { definedElsewhere, policyKeys, takesKey, type QueueType } from '../policy-keys';
import type { ExchangeDeclaration, QueueDeclaration } from '../read/declarations';
import { rabbitmqQuorum } from '../settings';
import { limitsOfUnroutable } from './alternates';
import { inheritedPolicy } from './policies';
import type { Queue, Vhost } from './types';

export type QueueKey = keyof QueueSettings & string;

/** The keys under `arguments` or `policy` that a type of queue lacks. */
export const unsuitableKeys = (type: QueueType, values: ReadonlyMap<string, unknown> | undefined): string[] =>
  [...(values?.keys() ?? [])].filter((key) => !takesKey(type, key.replace(/^x-/, '')));

export function supports(type: QueueType, key: QueueKey, settings: QueueSettings): boolean {
  const isClassic = type === 'classic';
  const isOffOrNoStream = type !== 'stream' || settings[key] === false;
  return {
    type: true,
    formerly: true,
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
    // The broker itself refuses an argument that does not suit, and ignores others.
    arguments: true,
    policy: unsuitableKeys(type, settings.policy).length === 0,
  }[key];
}

/** What a queue is there for. */
export type Role = 'work' | 'dead-letters' | 'unroutable';

export const roleOf = (keepsUnroutable: boolean, holdsDeadLetters: boolean): Role =>
  keepsUnroutable ? 'unroutable' : holdsDeadLetters ? 'dead-letters' : 'work';

function profileOf({ environment }: ModelContext): Omit<QueueSettings, keyof Placed> {
  const deadLetters = environment.profile(deadLettersPart);
  return {
    type: environment.profile(rabbitmqQuorum) && 'quorum',
    deadLetter: deadLetters && true,
    // RabbitMQ does not count the first delivery.
    deliveryLimit: deadLetters && (deadLetters.maxAttempts ?? profileDefaults.maxAttempts) - 1,
  };
}

/**
 * The settings after the environment's. What `defaults` and the profile give applies only where it suits the queue's
 * type, where no argument or shared policy decides the same, and sets no limit on dead letters. Anything else that does
 * not suit is left for the checks.
 */
function tune(
  context: ModelContext,
  queue: ScopedName,
  { at, settings, counting }: Ownership<QueueDeclaration>,
  role: Role,
  isAdopted = context.environment.adopts(adoptionOf('queue', queue)),
): QueueSettings {
  const { environment } = context;
  const names = [queue.name, ...counting.flatMap(({ successor }) => successor ?? [])];
  const asked = environment.tune(amqpQueue, names, at, settings, { isAdopted: true });
  if (isAdopted) return asked;
  const own = role === 'unroutable' ? layered<QueueSettings>(at, limitsOfUnroutable(context, at), asked) : asked;
  const defaulted = environment.tune(amqpQueue, names, at, own);
  const tuned = layered<QueueSettings>(at, profileOf(context), defaulted);
  const keys = Object.keys(tuned) as QueueKey[];
  const wanted = tuned.type ?? 'classic';
  // A client that declares the queue with arguments and no type would be refused if it had another.
  const suitsType = !own.arguments && keys.every((key) => !(key in own) || supports(wanted, key, own));
  const type = own.type ?? (suitsType ? wanted : 'classic');
  const elsewhere = definedElsewhere(own.arguments, inheritedPolicy(environment, queue, type)?.definition);
  const applies = (key: QueueKey): boolean => {
    if (key === 'type') return suitsType;
    if (key === 'formerly') return false;
    if (role !== 'work' || elsewhere.has(policyKeys[key as keyof typeof policyKeys])) return false;
    // The profile's limit is the way to the dead letters, and without them would drop messages.
    const isPointless = key === 'deliveryLimit' && !(key in defaulted) && !tuned.deadLetter;
    return !isPointless && supports(type, key, tuned);
  };
  const suitable = picked(tuned, ...keys.filter((key) => !(key in own) && applies(key)));
  // `arguments` and `policy` are merged from all layers, unless those of `defaults` do not suit.
  const merged = picked(tuned, ...keys.filter((key) => key in own && applies(key)));
  return layered<QueueSettings>(at, suitable, own, merged);
}

export interface DeadLetterDeclaration extends DeadLetterTarget<QueueDeclaration> {
  readonly at: Position;
  readonly from: ScopedName;
  readonly exchange: ScopedName;
  readonly to: ScopedName;
  readonly routingKey?: WrittenName;
  readonly exchanges: readonly ExchangeDeclaration[];
  /** Only a default asks for it, and the source is adopted. The target may hold messages, so it stays without a source. */
  readonly isWithheld: boolean;
}

const describes = (declaration: Declaration): boolean => declaration.declares || hasSettings(declaration);

const withVariables = (context: ModelContext, text: string, at: Position): string =>
  requireVariables(context, { text, at }, "leave the name out to have it follow the queue's");

/** The name of a dead-letter exchange or queue. */
const targetName = (context: ModelContext, written: string | undefined, derived: string, at: Position): string =>
  written === undefined ? deriveName(derived, derivationRule('queue')) : withVariables(context, written, at);

function deadLettersOf(
  context: ModelContext,
  declared: readonly QueueDeclaration[],
  source: Owned<QueueDeclaration>,
  role: Role,
): DeadLetterDeclaration | undefined {
  // A queue that is only implied has no route of its own, or an override for all queues would make an endless chain.
  const [from] = declared;
  if (!from || !previewOwnership(declared).owner) return undefined;
  const { vhost, name } = from;
  const { environment } = context;
  const tuned = tune(context, { vhost, name }, source, role);
  const unadopted = tuned.deadLetter === undefined ? tune(context, { vhost, name }, source, role, false) : tuned;
  const isWithheld = tuned.deadLetter === undefined && isDefault(environment, amqpQueue, unadopted, 'deadLetter');
  const settings = isWithheld ? unadopted : tuned;
  const deadLetter: boolean | DeadLetterSettings | undefined = settings.deadLetter;
  if (!deadLetter || settings.type === 'stream') return undefined;
  const route = deadLetter === true ? layered<DeadLetterSettings>(placeOf(settings, 'deadLetter')) : deadLetter;
  const at = placeOf(route);
  const named = (written: string | undefined, suffix: string, stem = name): string =>
    targetName(context, written, stem + suffix, at);
  const exchangeName = named(route.exchange, '.dlx');
  const exchange = { vhost, name: isDefaultExchange(exchangeName) ? defaultExchange : exchangeName };
  const to = { vhost, name: named(route.queue?.name, '.dlq') };
  // What `adopt` names must exist, which cannot be known of a queue that only a default asks for.
  if (isWithheld && environment.adopts(adoptionOf('queue', to))) return undefined;
  const routingKey =
    route.routingKey === undefined
      ? undefined
      : { text: withVariables(context, route.routingKey, at), at: placeOf(route, 'routingKey') };

  // Each right to the queue is repeated for the exchange and the target, so that all three come to one owner. Only the
  // side that wrote the route carries its settings: else what a reference wrote could come back in our name.
  const authors = source.counting.filter((each) => previewOwnership([each]).settings.deadLetter);
  const sides = new Set(authors.map(({ application }) => application.provisioned));
  const owning = declared.filter(wouldOwn);
  const isDescribed = owning.some(describes);
  const keys = Object.keys(route.queue ?? {}).filter((key) => key !== 'name') as 'type'[];
  // A dead-letter queue whose name follows its source's retires with it.
  const next = route.queue?.name === undefined ? declared.find((each) => each.successor)?.successor : undefined;
  const successor = next && named(undefined, '.dlq', next);
  const declarations: QueueDeclaration[] = [];
  const exchanges: ExchangeDeclaration[] = [];
  for (const each of owning.length > 0 ? owning : [deadLetterDeclaration(source.owner, at)]) {
    const { application, channel, owned } = each;
    const right = { channel, owned, declares: describes(each) };
    const counts = sides.size === 0 || sides.has(application.provisioned);
    const given = counts && route.queue && (describes(each) || !isDescribed) ? picked(route.queue, ...keys) : undefined;
    declarations.push({ ...deadLetterDeclaration<QueueSettings>(application, at, given), ...right, ...to, successor });
    const impliesFanout = counts && route.exchange === undefined;
    exchanges.push({ ...deadLetterDeclaration(application, at), ...right, ...exchange, impliesFanout });
  }
  const isAskedHere = sides.size > 0 ? sides.has(true) : owning.some(({ application }) => application.provisioned);
  return { id: idOf(to), at, from, exchange, to, routingKey, declarations, exchanges, isAskedHere, isWithheld };
}

/** The dead-letter routes in the order of their queues, and the ids of the queues that count as their targets. */
export function declareDeadLetters(
  context: ModelContext,
  queues: readonly QueueDeclaration[],
  ofUnroutable: ReadonlySet<string>,
): { routes: DeadLetterDeclaration[]; deadLetterQueues: Set<string> } {
  const declared = groupBy(queues, idOf);
  const { targets, deadLetterQueues } = withDeadLetterTargets(declared, (source, id, holdsDeadLetters) =>
    deadLettersOf(context, declared.get(id) ?? [], source, roleOf(ofUnroutable.has(id), holdsDeadLetters)),
  );
  return { routes: [...declared.keys()].flatMap((id) => targets.get(id) ?? []), deadLetterQueues };
}

function withheldTargetOf(
  context: ModelContext,
  name: string,
  settings: QueueSettings,
  unadopted: QueueSettings,
): string | undefined {
  const { deadLetter } = unadopted;
  if (
    !deadLetter ||
    settings.deadLetter !== undefined ||
    !isDefault(context.environment, amqpQueue, unadopted, 'deadLetter')
  )
    return undefined;
  if (deadLetter === true) return targetName(context, undefined, `${name}.dlq`, placeOf(unadopted, 'deadLetter'));
  return targetName(context, deadLetter.queue?.name, `${name}.dlq`, placeOf(deadLetter));
}

export function modelQueue(
  context: ModelContext,
  { vhost, name }: { vhost: Vhost; name: string },
  declarations: readonly QueueDeclaration[],
  getsDeadLetters: boolean,
  role: Role,
): Queue {
  const { environment } = context;
  const scoped = { vhost: vhost.name, name };
  const ownership = resolveOwnership(context, 'Queue', name, declarations);
  const settings = tune(context, scoped, ownership, role);
  const inRunOfAll = getsDeadLetters && role === 'work' ? tune(context, scoped, ownership, 'dead-letters') : settings;
  const isAdopted = ownership.owner !== undefined && environment.adopts(adoptionOf('queue', scoped));
  const unadopted = isAdopted ? tune(context, scoped, ownership, role, false) : settings;
  const { type = 'classic' } = settings;
  const inherited = inheritedPolicy(environment, scoped, type);
  return {
    kind: 'queue',
    noun: type === 'stream' ? 'stream' : `${type} queue`,
    vhost,
    name,
    physicalName: environment.physicalName(name),
    at: ownership.at,
    owner: ownership.owner?.name,
    type,
    settings,
    guessedFor: declarations.every(({ guessedFor }) => guessedFor) ? ownership.counting[0]?.guessedFor : undefined,
    isAdopted,
    isRetired: declarations.some(({ successor }) => successor !== undefined),
    unadopted,
    withheldType: (unadopted.type ?? 'classic') === type ? undefined : unadopted.type,
    withheldDeadLetterQueue: withheldTargetOf(context, name, settings, unadopted),
    inherited,
    elsewhere: definedElsewhere(settings.arguments, inherited?.definition),
    getsDeadLetters,
    holdsDeadLetters: role !== 'work',
    defaultsDespiteDeadLetters: Object.keys(settings).filter((key) => !(key in inRunOfAll)),
  };
}

export const canBeFull = ({ type, settings }: Queue): boolean =>
  type !== 'stream' && (settings.maxLength ?? settings.maxLengthBytes) !== undefined;
