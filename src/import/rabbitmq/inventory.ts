import type { JsonObject } from '../../support/json';
import type { Unexpressed } from '../draft';

interface InVhost {
  readonly vhost: string;
  /** In the Terraform state that it was read from. */
  readonly address?: string;
}

interface Declared extends InVhost {
  readonly name: string;
  readonly type: string;
  readonly durable: boolean;
  readonly autoDelete: boolean;
  readonly arguments: JsonObject;
}

export interface Queue extends Declared {
  readonly kind: 'queue';
  readonly exclusive: boolean;
}

export interface Exchange extends Declared {
  readonly kind: 'exchange';
  readonly internal: boolean;
}

export interface Binding extends InVhost {
  readonly source: string;
  readonly destination: string;
  readonly destinationKind: 'queue' | 'exchange';
  readonly routingKey: string;
  readonly arguments: JsonObject;
}

export interface Policy extends InVhost {
  readonly name: string;
  readonly pattern: string;
  readonly applyTo: string;
  readonly priority: number;
  readonly definition: JsonObject;
}

/** What a broker has. It holds no user and no parameter's value, so none can be copied. */
export interface Inventory {
  readonly vhosts: readonly InVhost[];
  readonly exchanges: readonly Exchange[];
  readonly queues: readonly Queue[];
  readonly bindings: readonly Binding[];
  readonly policies: readonly Policy[];
  readonly unexpressed: readonly Unexpressed[];
  /** The source shows a part of each virtual host, as one Terraform state among several does. */
  readonly isPartial?: boolean;
}
