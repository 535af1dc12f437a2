import type { Position } from '../../diagnostics/position';
import type { Application, Channel, Operation } from '../../documents/model';
import type { Claim } from '../../model/legacy';
import type { ExchangeSettings, ExchangeType, QueueSettings, Selection } from './bindings';
import type { WrittenKey } from './keys';
import type { Place } from './names';

export interface ExchangeMention extends Claim<ExchangeSettings>, Place {
  /** Its type, unless some document gives one. */
  readonly assumedType?: ExchangeType;
}

export interface QueueMention extends Claim<QueueSettings>, Place {}

/** Which of an exchange's messages are meant. The type of the exchange decides which part counts. */
export interface Interest {
  /** None if they are known only at run time, or if all are meant. */
  readonly keys: readonly WrittenKey[];
  readonly selection?: Selection;
}

/** A document wants messages to go from an exchange to a queue or to another exchange. */
export interface RouteRequest extends Interest {
  readonly application: Application;
  readonly at: Position;
  /** False where the document only describes what is another's. */
  readonly isOwn: boolean;
  readonly source: Place;
  readonly to: 'queue' | 'exchange';
  readonly destination: Place;
}

/** What an operation does on the broker. */
export type Use = { readonly operation: Operation; readonly vhost: string } & (
  | { readonly kind: 'publish'; readonly exchange: Place; readonly interest: Interest }
  /** Sending goes through the default exchange. */
  | { readonly kind: 'queue'; readonly queue: Place }
  /** Through the default exchange, to a queue that a client has made. */
  | { readonly kind: 'answer' }
  /** From a queue that the client makes. Without a name, the server gives it one. */
  | { readonly kind: 'temporary'; readonly name?: string; readonly exchange?: Place; readonly interest?: Interest }
);

export type Entrance = { readonly channel: Channel } & (
  { readonly exchange: Place; readonly keys: readonly WrittenKey[] } | { readonly queue: Place }
);

/** All that the documents say, before anything is related to anything else. */
export class Mentions {
  readonly exchanges: ExchangeMention[] = [];
  readonly queues: QueueMention[] = [];
  readonly routes: RouteRequest[] = [];
  readonly uses: Use[] = [];
  readonly entrances: Entrance[] = [];
}
