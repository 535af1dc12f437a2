import { withSuitableDefaults } from '../../../config/defaults';
import { deadLettersPart, profileDefaults } from '../../../config/profile';
import type { Position } from '../../../diagnostics/position';
import type { Application } from '../../../documents/model';
import type { WrittenName } from '../../../documents/written';
import type { ModelContext } from '../../../model/context';
import { deadLetterDeclaration, withDeadLetterTargets } from '../../../model/dead-letters';
import { deriveName } from '../../../model/names';
import { previewOwnership, resolveOwnership, type Ownership } from '../../../model/ownership';
import { withVariables } from '../../../model/parameters';
import { layered, placeOf } from '../../../shapes';
import { compareText, groupBy, sortedBy } from '../../../support/collections';
import { solaceQueue, type QueueSettings } from '../bindings';
import { checkProduct, queueNames } from '../limits';
import { overlapWith } from '../matching';
import type { ChannelDeclaration, QueueDeclaration } from '../read';
import { queueIdentity } from '../settings';
import { isException } from '../topics';

export interface Subscription extends WrittenName {
  readonly owner: string;
}

/** A queue before its readers are known, which depend on those of other queues. */
export interface TunedQueue {
  readonly name: string;
  readonly physicalName: string;
  readonly at: Position;
  /** The application that creates it. */
  readonly owner?: Application;
  readonly settings: QueueSettings;
  readonly subscriptions: readonly Subscription[];
  readonly expires: boolean;
  /** It is non-exclusive, or is adopted and may be. */
  readonly isPartitionable: boolean;
  readonly deadMsgQueue?: WrittenName;
  /**
   * For an adopted queue: the dead message queue that `defaults` would give it. That queue and its reader's
   * access are kept.
   */
  readonly reserve?: string;
  readonly isAdopted: boolean;
  /** Its limit on redeliveries is the production profile's. */
  readonly isLimitedByProfile: boolean;
  readonly holdsDeadMessages: boolean;
  /** The destinations that mean it by giving no name. */
  readonly unnamed: readonly { readonly application: Application; readonly at: Position }[];
  /** Messages would expire in a run of all documents, and only a reference asks for that. */
  readonly ignoresTimeToLive: boolean;
  /** The settings that a run of all documents would turn off, because a reference uses this as a dead message queue. */
  readonly despiteDeadMessages: readonly string[];
}

type Source = Ownership<QueueDeclaration>;

const declarationsIn = (channels: readonly ChannelDeclaration[]): Map<string, QueueDeclaration[]> =>
  groupBy(
    channels.flatMap(({ queues, operations }) => [...queues, ...operations.flatMap(({ declared }) => declared)]),
    ({ name }) => name,
  );

/** The queues that messages with a property reach. The sender may be in another document than the queue. */
function reachedBy(property: 'dmqEligible' | 'timeToLive', channels: readonly ChannelDeclaration[]): Set<string> {
  const names = new Set<string>();
  const topics = new Set<string>();
  for (const { queues, operations } of channels) {
    for (const { operation, declared, topics: own } of operations.filter((each) => each[property])) {
      for (const { name } of [...queues, ...declared]) names.add(name);
      if (operation.action === 'send') for (const topic of own) topics.add(topic);
    }
  }
  const getsThem = overlapWith(topics);
  for (const [name, group] of declarationsIn(channels))
    if (group.some(({ subscriptions }) => subscriptions.some(({ text }) => getsThem(text)))) names.add(name);
  return names;
}

/** Overrides the environment's defaults, so that a dead message queue never drops or forwards its messages. */
const keeping = { maxTtl: 0, maxRedeliveryCount: 0, partitionCount: 0, deadMsgQueue: false };

interface Tuning {
  readonly keeps: boolean;
  readonly isAdopted: boolean;
  readonly profile?: Pick<QueueSettings, 'deadMsgQueue' | 'maxRedeliveryCount'>;
}

function tune({ environment }: ModelContext, name: string, source: Source, tuning: Tuning): QueueSettings {
  const { at, settings } = source;
  const { keeps, isAdopted, profile } = tuning;
  const documented = layered<QueueSettings>(at, keeps && !isAdopted ? keeping : undefined, settings);
  const plain: QueueSettings = environment.tune(solaceQueue, [name], at, documented, { isAdopted });
  // Without a dead message queue, the profile's limit would discard messages.
  const tuned: QueueSettings =
    profile && !isAdopted && plain.deadMsgQueue !== false ? layered<QueueSettings>(at, profile, plain) : plain;
  return withSuitableDefaults(environment, solaceQueue, tuned, (key) => {
    if (key === 'partitionCount') return tuned.accessType === 'non-exclusive';
    if (key === 'maxTtl') return tuned.respectTtl !== false;
    return key !== 'respectTtl' || !keeps;
  });
}

function profileOf({ environment }: ModelContext): Tuning['profile'] {
  const part = environment.profile(deadLettersPart);
  return part && { deadMsgQueue: true, maxRedeliveryCount: (part.maxAttempts ?? profileDefaults.maxAttempts) - 1 };
}

/** One for each topic, since the broker refuses a second. Of those who ask for it, the queue's owner has it, else the first. */
function subscriptionsOf(declarations: readonly QueueDeclaration[], { owner, at }: Source): Subscription[] {
  const isOwners = (each: Subscription): number => Number(each.owner === owner?.name);
  const all = declarations
    .flatMap(({ application, subscriptions }) => subscriptions.map((each) => ({ ...each, owner: application.name })))
    .sort((left, right) => isOwners(right) - isOwners(left) || compareText(left.owner, right.owner));
  const byTopic = groupBy(all, ({ text }) => text);
  const unique = sortedBy(byTopic, ([topic]) => topic).flatMap(([, [first]]) => first ?? []);
  const exceptions = unique.filter(({ text }) => isException(text)).length;
  checkProduct(at, [unique.length - exceptions, 'subscriptions'], [exceptions, 'exceptions']);
  return unique;
}

/** Each after its dead message queue, which must be there before the first message dies. */
function targetsFirst(names: Iterable<string>, targets: ReadonlyMap<string, { readonly id: string }>): string[] {
  const seen = new Set<string>();
  return [...names].flatMap((start) => {
    const chain: string[] = [];
    for (let name: string | undefined = start; name !== undefined && !seen.has(name); name = targets.get(name)?.id) {
      seen.add(name);
      chain.push(name);
    }
    return chain.reverse();
  });
}

/** The queues of one VPN, dead message queues among them. */
export function modelQueues(context: ModelContext, vpn: string, channels: readonly ChannelDeclaration[]): TunedQueue[] {
  const { environment } = context;
  const ours = channels.filter(({ channel }) => channel.application.provisioned);
  const declared = declarationsIn(channels);
  // A reference's dmqEligible counts: it chooses no target, and only keeps messages that would be discarded.
  const eligible = reachedBy('dmqEligible', channels);
  const [expiring, expiringHere] = [reachedBy('timeToLive', channels), reachedBy('timeToLive', ours)];

  const profile = profileOf(context);
  const tuningOf = (name: string, keeps: boolean): Tuning => ({
    keeps,
    profile,
    isAdopted: environment.adopts(queueIdentity(vpn, name)),
  });

  const targetUnder = (name: string, source: Source, tuning: Tuning): WrittenName | undefined => {
    const settings = tune(context, name, source, tuning);
    const { deadMsgQueue: target = Boolean(settings.maxRedeliveryCount) || eligible.has(name) } = settings;
    // Otherwise an override for all queues would give each dead message queue another one, without end.
    if (target === false || (tuning.keeps && !source.settings.deadMsgQueue)) return undefined;
    const text = target === true ? deriveName(`${name}-dmq`, queueNames) : withVariables(target, environment.variables);
    return { text, at: placeOf(settings, 'deadMsgQueue') };
  };
  const unadopted = ({ keeps, isAdopted }: Tuning): Tuning => ({
    keeps,
    isAdopted: false,
    profile: isAdopted ? undefined : profile,
  });
  // An adopted queue may have got a dead message queue from `defaults` before, and that one may hold messages.
  const deadMsgQueueOf = (name: string, source: Source, keeps: boolean): WrittenName | undefined =>
    targetUnder(name, source, unadopted(tuningOf(name, keeps)));
  // A source that nobody creates counts too, since a queue that exists already sends dead messages all the same.
  const targetsIn = (groups: typeof declared): Set<string | undefined> =>
    new Set(Array.from(groups, ([name, group]) => deadMsgQueueOf(name, previewOwnership(group), false)?.text));
  const [named, namedHere] = [targetsIn(declared), targetsIn(declarationsIn(ours))];
  const holdsDeadMessages = (name: string, { owner }: Source): boolean =>
    (owner?.provisioned ? namedHere : named).has(name);

  const { groups, targets } = withDeadLetterTargets(declared, (source, name) => {
    const target = deadMsgQueueOf(name, source, holdsDeadMessages(name, source));
    if (!target) return undefined;
    const implied = deadLetterDeclaration<QueueSettings>(source.owner, target.at);
    return { id: target.text, target, declarations: [{ ...implied, name: target.text, subscriptions: [] }] };
  });

  return targetsFirst(groups.keys(), targets).map((name) => {
    const declarations = groups.get(name) ?? [];
    const source = resolveOwnership(context, queueNames.noun, name, declarations);
    const { owner, at } = source;
    const keeps = holdsDeadMessages(name, source) || !declared.has(name);
    const tuning = tuningOf(name, keeps);
    const settings = tune(context, name, source, tuning);
    const inRunOfAll = tune(context, name, source, { ...tuning, keeps: keeps || named.has(name) });
    // A default that keeps messages from expiring still does, so that adoption never starts to drop them.
    const respectTtl =
      settings.respectTtl ?? (tune(context, name, source, unadopted(tuning)).respectTtl === false ? false : undefined);
    const expiresBy = (reached: Set<string>): boolean =>
      respectTtl ?? (Boolean(settings.maxTtl) || (!keeps && reached.has(name)));
    const expires = expiresBy(owner?.provisioned ? expiringHere : expiring);
    const isRouted = !tuning.isAdopted || targetUnder(name, source, tuning) !== undefined;
    const deadMsgQueue = isRouted ? targets.get(name)?.target : undefined;
    const keys = Object.keys(settings) as (keyof QueueSettings & string)[];
    const differing = new Set(keys.filter((key) => settings[key] && settings[key] !== inRunOfAll[key]));
    if (!keeps && named.has(name)) {
      if (expires && !(inRunOfAll.respectTtl ?? inRunOfAll.maxTtl) && !settings.maxTtl) differing.add('respectTtl');
      if (deadMsgQueue && !deadMsgQueueOf(name, source, true)) differing.add('deadMsgQueue');
    }
    return {
      name,
      physicalName: environment.physicalName(name),
      at,
      owner,
      settings,
      subscriptions: subscriptionsOf(declarations, source),
      expires,
      isPartitionable: (settings.accessType ?? (tuning.isAdopted ? 'non-exclusive' : 'exclusive')) === 'non-exclusive',
      deadMsgQueue,
      reserve: isRouted ? undefined : targets.get(name)?.id,
      isAdopted: tuning.isAdopted,
      isLimitedByProfile:
        settings.maxRedeliveryCount !==
        tune(context, name, source, { ...tuning, profile: undefined }).maxRedeliveryCount,
      holdsDeadMessages: keeps,
      unnamed: declarations.flatMap(({ derivedFrom, channel, application, at: place }) =>
        derivedFrom !== undefined && !channel ? { application, at: place } : [],
      ),
      ignoresTimeToLive: expires !== expiresBy(expiring) && !named.has(name),
      despiteDeadMessages: [...differing],
    };
  });
}
