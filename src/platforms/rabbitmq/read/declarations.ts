import type { Position } from '../../../diagnostics/position';
import type { Channel, Operation } from '../../../documents/model';
import type { Declaration } from '../../../model/ownership';
import type { JsonObject } from '../../../support/json';
import type { ExchangeSettings, QueueSettings, Selection } from '../bindings';
import type { ScopedName } from '../names';
import type { WrittenKey } from '../routing-keys';

export interface ExchangeDeclaration extends Declaration<ExchangeSettings>, ScopedName {
  /** It is `<queue>.dlx`, which is a fanout exchange unless some document gives it a type. */
  readonly impliesFanout?: boolean;
  /** The channel's messages go through it, and not only its dead letters. */
  readonly isOfChannel?: boolean;
}

export interface QueueDeclaration extends Declaration<QueueSettings>, ScopedName {
  /** The operation for which the name was invented, or the channel whose address was taken for a queue's. */
  readonly guessedFor?: Operation | Channel;
  /** It stands for a queue that is only kept, because the one of this name has taken its place. */
  readonly successor?: string;
}

/** Which of an exchange's messages are meant. The type of the exchange decides which part counts. */
export interface Selector {
  /** None if they are known only at run time, or if all are meant. */
  readonly keys: readonly WrittenKey[];
  readonly selection?: Selection;
}

/** A document wants messages to go from an exchange to a queue or to another exchange. */
export interface BindingDeclaration extends Selector {
  readonly application?: string;
  readonly at: Position;
  /** False where the document only describes what is another's. */
  readonly isOwn: boolean;
  readonly source: ScopedName;
  readonly to: 'queue' | 'exchange';
  readonly destination: ScopedName;
  /** It is made exactly so, whatever the type of the exchange. */
  readonly exact?: { readonly routingKey: string; readonly arguments: JsonObject };
}

/** What an operation does on the broker. */
export interface UseDeclaration {
  readonly operation: Operation;
  readonly vhost: string;
  /**
   * It publishes to `exchange`; reads `queue` or sends straight to it; answers through the default exchange, to a
   * queue that a client has made; or reads a temporary queue that it makes itself, and binds to any `exchange`.
   */
  readonly kind: 'publish' | 'queue' | 'answer' | 'temporary';
  readonly exchange?: ScopedName;
  readonly selector?: Selector;
  readonly queue?: ScopedName;
  /** Of a temporary queue. Without it, the server gives it one. */
  readonly name?: string;
  /** The document says that the queue is reached through the default exchange, so it needs no binding. */
  readonly viaDefaultExchange?: boolean;
}

export type EntryDeclaration = { readonly channel: Channel } & (
  | { readonly exchange: ScopedName; readonly keys: readonly WrittenKey[]; readonly operations?: readonly Operation[] }
  | { readonly queue: ScopedName }
);

export interface Declarations {
  readonly exchanges: ExchangeDeclaration[];
  readonly queues: QueueDeclaration[];
  readonly bindings: BindingDeclaration[];
  readonly uses: UseDeclaration[];
  readonly entries: EntryDeclaration[];
}
