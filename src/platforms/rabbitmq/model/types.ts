import type { Position } from '../../../diagnostics/position';
import type { Application, Channel, Operation } from '../../../documents/model';
import type { Filter } from '../../../flow/graph';
import type { JsonObject } from '../../../support/json';
import type { ExchangeSettings, ExchangeType, QueueSettings, Selection } from '../bindings';
import type { Definition, QueueType } from '../policy-keys';
import type { UseDeclaration } from '../read/declarations';
import type { WrittenKey } from '../routing-keys';
import type { SharedPolicy } from '../settings';
import type { InheritedPolicy } from './policies';

interface Named {
  /** In the documents. */
  readonly name: string;
  readonly physicalName: string;
  readonly at: Position;
}

export interface Vhost extends Named {
  /** `/` and the configured ones exist. The others are created where they are needed. */
  readonly exists: boolean;
}

interface InVhost extends Named {
  readonly vhost: Vhost;
  /** Such as `quorum queue`. */
  readonly noun: string;
  readonly owner?: string;
  readonly isAdopted: boolean;
  /** The type that `defaults` or the profile would give it, if it were not adopted. */
  readonly withheldType?: string;
  readonly inherited?: InheritedPolicy;
  /** What its arguments and the inherited policy give it. */
  readonly elsewhere: Definition;
}

export interface Exchange extends InVhost {
  readonly kind: 'exchange';
  /** How it routes. That of a plugin's exchange is `direct` where it is unknown. */
  readonly type: ExchangeType;
  /** Only its plugin knows what a binding lets through. */
  readonly isOpaque?: boolean;
  /** Its `type` follows from its name. */
  readonly isTypeImplied?: boolean;
  /** The alternate exchange that our policy gives it, by its name in the documents. */
  readonly alternate?: string;
  readonly settings: ExchangeSettings;
  readonly isBuiltIn: boolean;
  /** No document names it. */
  readonly isNamedByAddress?: boolean;
  /** A channel on it whose binding has a say in its settings. */
  readonly channel?: Channel;
  /** The dead-letter route of a reference, by which a run of all documents would make this a fanout exchange. */
  readonly ignoredFanoutAt?: Position;
}

export interface Queue extends InVhost {
  readonly kind: 'queue';
  readonly type: QueueType;
  readonly settings: QueueSettings;
  /** Set if no document names it. */
  readonly guessedFor?: Operation | Channel;
  /** Some queue sends its dead letters here, if only a reference's. */
  readonly getsDeadLetters: boolean;
  /** It is the end of a route that this run counts, for dead letters or for unroutable messages. */
  readonly holdsDeadLetters: boolean;
  /** Another has taken its place, so it stays as it is. Its `settings` are those of its successor. */
  readonly isRetired: boolean;
  /** The settings that it would have if it were not adopted. */
  readonly unadopted: QueueSettings;
  /** The name of the dead-letter queue that `defaults` would give it then, and may have given it in an earlier apply. */
  readonly withheldDeadLetterQueue?: string;
  /** The defaults that it has because only references send it dead letters. A run of all would pass them over. */
  readonly defaultsDespiteDeadLetters: readonly string[];
}

export interface DeadLetterRoute {
  readonly from: Queue;
  readonly exchange: Exchange;
  readonly to: Queue;
  readonly at: Position;
  /** Absent where messages keep their own. */
  readonly routingKey?: string;
  /** Absent if no document gives the routing key. */
  readonly routingKeyAt?: Position;
  /** Absent for the default exchange, which needs none. */
  readonly binding?: Binding;
}

/** A way to another exchange or queue that is only named: an alternate exchange, or dead letters by argument or policy. */
export interface Fallback {
  readonly from: Exchange | Queue;
  readonly name: string;
  /** Absent if no document has it. */
  readonly to?: Exchange | Queue;
}

export interface Binding {
  readonly source: Exchange;
  readonly destination: Exchange | Queue;
  readonly routingKey: string;
  readonly arguments?: JsonObject;
  readonly filter?: Filter;
  readonly at: Position;
  readonly owner?: string;
  /** How each document wrote it. `expanded` is the key with the parameters that become wildcards still in it. */
  readonly written: readonly { key?: WrittenKey; expanded: string; selection?: Selection }[];
}

export interface Use extends Pick<UseDeclaration, 'operation' | 'vhost' | 'kind' | 'name' | 'viaDefaultExchange'> {
  readonly exchange?: Exchange;
  readonly queue?: Queue;
  /** With any `{parameters}` that are filled only at run time. None stands for all. */
  readonly keys: readonly string[];
  /** What a temporary queue takes from a headers exchange. */
  readonly headers?: Filter;
}

/** A user has one set of permissions in a virtual host, so applications that share the user share that. */
export interface User {
  readonly name: string;
  readonly vhost: Vhost;
  readonly owner: Application;
  readonly uses: readonly Use[];
}

/** Everything on the broker that the documents name, whoever owns it. */
export interface Model {
  readonly vhosts: readonly Vhost[];
  /** Those on which others than this run depend, as far as it can tell. */
  readonly sharedVhosts: ReadonlySet<Vhost>;
  readonly exchanges: readonly Exchange[];
  readonly queues: readonly Queue[];
  readonly bindings: readonly Binding[];
  /** By the queue that they leave. */
  readonly deadLetterRoutes: ReadonlyMap<Queue, DeadLetterRoute>;
  /** By the queue that has `formerly`, the one that this names. */
  readonly formerQueues: ReadonlyMap<Queue, Queue>;
  readonly fallbacks: readonly Fallback[];
  readonly policies: readonly { readonly policy: SharedPolicy; readonly vhost: Vhost }[];
  readonly entries: readonly {
    channel: Channel;
    target: Exchange | Queue;
    routingKey?: string;
    operations?: readonly Operation[];
  }[];
  readonly uses: readonly Use[];
  readonly users: readonly User[];
}
