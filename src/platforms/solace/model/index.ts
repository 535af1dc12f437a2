import type { Position } from '../../../diagnostics/position';
import type { Application, Channel, Operation } from '../../../documents/model';
import type { ModelContext } from '../../../model/context';
import { deriveName } from '../../../model/names';
import { getOrAdd, groupBy, isDefined, sortedBy } from '../../../support/collections';
import type { QueueSettings } from '../bindings';
import { profileNames } from '../limits';
import type { ChannelDeclaration, QueueDeclaration } from '../read';
import { solaceSetting, solaceUsername } from '../settings';
import { modelQueues, type TunedQueue } from './queues';

export interface Queue extends TunedQueue {
  readonly vpn: string;
  /** Sorted by name. Solace can admit either one of them, as the owner, or every client. */
  readonly readers: readonly Application[];
  /** The references that read it, and for which it is not opened. */
  readonly refusedReaders: readonly Application[];
  /** The application whose username owns it, unless the configuration names one. */
  readonly user?: Application;
  readonly permission: NonNullable<QueueSettings['permission']>;
}

export interface Use {
  readonly operation: Operation;
  /** The topics that it publishes to, or subscribes to without a queue. */
  readonly topics: readonly string[];
  /** The queues that its binding declares, and all that its destinations subscribe to. */
  readonly declared: readonly Queue[];
  readonly subscribed: readonly string[];
}

export interface VpnChannel {
  readonly channel: Channel;
  /** If not, it is the `queues`. */
  readonly isTopic: boolean;
  readonly queues: readonly Queue[];
  /** Where the channel names them. */
  readonly queuesAt?: Position;
  readonly uses: readonly Use[];
}

export interface Client {
  readonly application: Application;
  readonly username: string;
  /** Absent where the configuration leaves clients to someone else. */
  readonly aclProfile?: string;
}

export interface Vpn {
  readonly name: string;
  /** Each comes after its dead message queue. */
  readonly queues: ReadonlyMap<string, Queue>;
  readonly channels: readonly VpnChannel[];
  /** By the application's name. */
  readonly clients: ReadonlyMap<string, Client>;
}

type Readers = Map<string, Map<string, Application>>;

/** By queue. A dead message queue that no one reads is for whoever reads all its sources. */
function readersOf(channels: readonly ChannelDeclaration[], queues: readonly TunedQueue[]): Readers {
  const readers: Readers = new Map();
  for (const { channel, queues: own, operations } of channels) {
    const { application } = channel;
    for (const { declared } of operations.filter(({ operation }) => operation.action === 'receive'))
      for (const { name } of [...own, ...declared])
        getOrAdd(readers, name, () => new Map()).set(application.name, application);
  }
  const others = queues.filter(({ holdsDeadMessages }) => !holdsDeadMessages);
  const sources = groupBy(others, ({ deadMsgQueue, reserve }) => deadMsgQueue?.text ?? reserve);
  for (const { name } of queues.filter(({ holdsDeadMessages }) => holdsDeadMessages)) {
    const theirs = new Map(sources.get(name)?.flatMap((source) => [...(readers.get(source.name) ?? [])]));
    if (!readers.has(name) && theirs.size === 1) readers.set(name, theirs);
  }
  return readers;
}

/** A reference may be the one reader of a queue that is created here. It neither displaces ours nor opens the queue to all. */
function withReaders(vpn: string, queue: TunedQueue, all: readonly Application[]): Queue {
  const { owner, permission } = queue.settings;
  const isOpen = permission !== undefined && permission !== 'no-access' && permission !== 'read-only';
  const ours = all.filter(({ provisioned }) => provisioned);
  const readers = isOpen || !queue.owner?.provisioned ? all : ours.length > 0 ? ours : all.slice(0, 1);
  return {
    ...queue,
    vpn,
    readers,
    refusedReaders: all.filter((reader) => !reader.provisioned && !readers.includes(reader)),
    user: owner === undefined ? (readers[0] ?? queue.owner) : undefined,
    permission: permission ?? (readers.length > 1 ? 'consume' : 'no-access'),
  };
}

function clientOf({ environment }: ModelContext, application: Application): Client {
  const physicalName = environment.physicalName(application.name);
  return {
    application,
    username: environment.forApplication(application.name, solaceUsername) ?? physicalName,
    aclProfile: environment.get(solaceSetting)?.clients === false ? undefined : deriveName(physicalName, profileNames),
  };
}

function modelVpn(context: ModelContext, name: string, declarations: readonly ChannelDeclaration[]): Vpn {
  const tuned = modelQueues(context, name, declarations);
  const readers = readersOf(declarations, tuned);
  const queues = new Map<string, Queue>();
  for (const queue of tuned) {
    const reading = sortedBy(readers.get(queue.name)?.values() ?? [], (reader) => reader.name);
    queues.set(queue.name, withReaders(name, queue, reading));
  }
  const queuesOf = (all: readonly QueueDeclaration[]): Queue[] => all.flatMap((each) => queues.get(each.name) ?? []);
  const channels = declarations.map(({ channel, isTopic, queues: own, operations }) => ({
    channel,
    isTopic,
    queues: queuesOf(own),
    queuesAt: own[0]?.at,
    uses: operations.map(({ operation, topics, declared, subscribed }) => ({
      operation,
      topics,
      declared: queuesOf(declared),
      subscribed,
    })),
  }));
  const users = [
    ...Array.from(queues.values(), ({ user }) => user).filter(isDefined),
    ...channels.filter(({ uses }) => uses.length > 0).map(({ channel }) => channel.application),
  ];
  const clients = new Map<string, Client>();
  for (const user of users) getOrAdd(clients, user.name, () => clientOf(context, user));
  return { name, queues, channels, clients };
}

export function model(
  context: ModelContext,
  byVpn: ReadonlyMap<string, readonly ChannelDeclaration[]>,
): readonly Vpn[] {
  return Array.from(byVpn, ([name, channels]) => modelVpn(context, name, channels));
}
