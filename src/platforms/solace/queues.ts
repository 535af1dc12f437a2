import { withSuitableDefaults } from '../../config/defaults';
import type { Position } from '../../diagnostics/position';
import type { WrittenName } from '../../documents/written';
import { resolveOwnership, type BuildContext } from '../../model/legacy';
import { deriveName } from '../../model/names';
import { requireVariables, withVariables } from '../../model/parameters';
import { layered, placeOf } from '../../shapes';
import { getOrAdd, groupBy } from '../../support/collections';
import { solaceQueue, type QueueSettings } from './bindings';
import { overlapWith } from './matching';
import { queueNames, type ChannelTraffic, type Marks, type QueueMention } from './traffic';

/** A queue of one VPN, with all that the documents and the configuration say about it. */
export interface Queue {
  readonly name: string;
  readonly at: Position;
  /** The application that creates it. */
  readonly owner?: string;
  readonly settings: QueueSettings;
  readonly mentions: readonly QueueMention[];
  readonly expires: boolean;
  readonly deadMsgQueue?: WrittenName;
  readonly holdsDeadMessages: boolean;
}

/** Tells whether messages with a mark reach a queue. The sender may be in another document than the queue. */
function reachOf(
  traffic: readonly ChannelTraffic[],
  mark: keyof Marks,
): (name: string, mentions: readonly QueueMention[]) => boolean {
  const names = new Set<string>();
  const topics = new Set<string>();
  for (const { queues, operations } of traffic) {
    for (const { operation, declared, topics: own } of operations.filter(({ marks }) => marks[mark])) {
      for (const { name } of [...queues, ...declared]) names.add(name);
      if (operation.action === 'send') for (const topic of own) topics.add(topic);
    }
  }
  const getsThem = overlapWith(topics);
  return (name, mentions) =>
    names.has(name) || mentions.some(({ subscriptions }) => subscriptions.some(({ text }) => getsThem(text)));
}

/** What keeps the environment's defaults from making a dead message queue drop or pass on what it is there to keep. */
const keeping: QueueSettings = { maxTtl: 0, maxRedeliveryCount: 0, partitionCount: 0, deadMsgQueue: false };

function suits(key: keyof QueueSettings, settings: QueueSettings, holdsDeadMessages: boolean): boolean {
  if (key === 'partitionCount') return settings.accessType === 'non-exclusive';
  if (key === 'maxTtl') return settings.respectTtl !== false;
  return key !== 'respectTtl' || !holdsDeadMessages;
}

class QueueResolver {
  private readonly groups: Map<string, QueueMention[]>;
  private readonly queues = new Map<string, Queue>();
  private readonly isEligible: ReturnType<typeof reachOf>;
  private readonly getsTimeToLive: ReturnType<typeof reachOf>;

  constructor(
    private readonly context: BuildContext,
    traffic: readonly ChannelTraffic[],
  ) {
    const mentions = traffic.flatMap(({ queues, operations }) => [
      ...queues,
      ...operations.flatMap(({ declared }) => declared),
    ]);
    this.groups = groupBy(mentions, ({ name }) => name);
    this.isEligible = reachOf(traffic, 'dmqEligible');
    this.getsTimeToLive = reachOf(traffic, 'timeToLive');
  }

  /** Sources come first, since whoever creates a queue has a claim to its dead message queue. */
  resolve(): Map<string, Queue> {
    const targets = new Set<string | undefined>();
    for (const [name, mentions] of this.groups) {
      const { at } = mentions[0] as QueueMention;
      const documented = mentions.reduce<QueueSettings>((all, { settings }) => layered(at, all, settings), {});
      targets.add(this.deadMsgQueueOf(name, this.tuned(name, at, documented), mentions)?.text);
    }
    for (const name of [...this.groups.keys()]) if (!targets.has(name)) this.add(name, false);
    // The loop also visits the dead message queues that it adds.
    for (const name of this.groups.keys()) if (!this.queues.has(name)) this.add(name, true);
    return this.queues;
  }

  private tuned(name: string, at: Position, ...layers: (QueueSettings | undefined)[]): QueueSettings {
    return this.context.environment.tune(solaceQueue, [name], at, layered<QueueSettings>(at, ...layers));
  }

  private deadMsgQueueOf(
    name: string,
    settings: QueueSettings,
    mentions: readonly QueueMention[],
  ): WrittenName | undefined {
    const { deadMsgQueue = Boolean(settings.maxRedeliveryCount) || this.isEligible(name, mentions) } = settings;
    if (deadMsgQueue === false) return undefined;
    const { variables } = this.context.environment;
    const text = deadMsgQueue === true ? deriveName(`${name}-dmq`, queueNames) : withVariables(deadMsgQueue, variables);
    return { text, at: placeOf(settings, 'deadMsgQueue') };
  }

  private add(name: string, holdsDeadMessages: boolean): void {
    const mentions = this.groups.get(name) ?? [];
    const { owner, at, settings: documented } = resolveOwnership(this.context, 'Solace queue', name, mentions);
    const tuned = this.tuned(name, at, holdsDeadMessages ? keeping : undefined, documented);
    const settings = withSuitableDefaults(this.context.environment, solaceQueue, tuned, (key) =>
      suits(key, tuned, holdsDeadMessages),
    );
    let deadMsgQueue = owner === undefined ? undefined : this.deadMsgQueueOf(name, settings, mentions);
    // An override for all queues would otherwise lead on without end.
    if (holdsDeadMessages && !documented.deadMsgQueue) deadMsgQueue = undefined;
    const expires =
      settings.respectTtl ?? (Boolean(settings.maxTtl) || (!holdsDeadMessages && this.getsTimeToLive(name, mentions)));
    this.queues.set(name, { name, at, owner, settings, mentions, expires, deadMsgQueue, holdsDeadMessages });

    const creator = mentions.find(({ application }) => application.name === owner);
    if (!creator || !deadMsgQueue) return;
    const { text, at: place } = deadMsgQueue;
    requireVariables(this.context, deadMsgQueue, 'write true to name it after its queue');
    const claim = { name: text, at: place, application: creator.application, declares: true, subscriptions: [] };
    getOrAdd(this.groups, text, () => []).push(claim);
  }
}

/** The queues of one VPN by name, dead message queues among them. */
export function resolveQueues(context: BuildContext, traffic: readonly ChannelTraffic[]): Map<string, Queue> {
  return new QueueResolver(context, traffic).resolve();
}
