import type { Position } from '../diagnostics/position';
import type { Application, Channel, Operation } from '../documents/model';
import type { Json } from '../support/json';
import type { Resource } from '../terraform/resource';

/** A message as `trace` is given it. */
export interface TracedMessage {
  /** Attributes or headers. */
  readonly attributes: ReadonlyMap<string, Json>;
  readonly body?: Json;
  /** The routing key, or the concrete topic or path. */
  readonly routingKey?: string;
}

/** An attribute, or a field of the body. */
export interface FieldPath {
  readonly part: 'attributes' | 'body';
  readonly path: readonly string[];
}

/** One question that a filter asks of a field. Values for which all its tests agree are the same to the filter. */
export interface FieldTest extends FieldPath {
  accepts(value: Json): boolean;
  /** The values to try on it: those that it names, its bounds, and some that fit each of its patterns. */
  readonly samples: readonly Json[];
  /** It has patterns that can overlap with others in ways for which there is no sample. */
  readonly isRough?: boolean;
  /** Present if the field must be there, and a schema that rules it out is a fault to warn of. */
  readonly demand?: {
    /** The exact values that it lists, so that a misspelt one among good ones is found. */
    readonly values?: readonly Json[];
    /** The JSON types of the values that can pass, if not all can. */
    readonly types?: readonly string[];
  };
}

/** A literal level, one level that starts with `prefix`, or any number of levels. "One or more" is the last two in turn. */
export type Level = string | { readonly prefix: string } | typeof anyLevels;

export const anyLevels = Symbol('any levels');

/** The routing keys or topics that a filter takes, or some more. */
export interface KeyPattern {
  readonly text: string;
  readonly separator: string;
  readonly levels: readonly Level[];
  readonly exceptions?: readonly KeyPattern[];
}

/** What decides whether a message takes a route, in the platform's own language. */
export interface Filter {
  /** For people. Filters with equal text are equal. */
  readonly text: string;
  /** The clause that stops the message, in words, or nothing if it passes. */
  stops(message: TracedMessage): string | undefined;
  /** True only if this filter surely passes all that the other does. The other may be of another platform. */
  covers(other: Filter): boolean;
  /** All that it asks of attributes and the body. The messages that are tried on it follow from these and `keys`. */
  tests?(): readonly FieldTest[];
  readonly keys?: KeyPattern;
}

/** Where a channel's messages enter the graph. */
export interface Entry {
  readonly channel: Channel;
  /** The routing key, topic or path that senders use, with any `{parameters}`. */
  readonly routingKey?: string;
  /** The operations that use this key, if not all of the channel's do. */
  readonly operations?: readonly Operation[];
}

export interface FlowNodeSpec {
  /** Short and unique among platforms, such as `sqs`. With the name it makes the id, which users write in `adopt`. */
  readonly type: string;
  /** A topic passes messages on, a queue keeps them for its consumers, an endpoint is outside the messaging. */
  readonly kind: 'application' | 'topic' | 'queue' | 'endpoint';
  /** For people, such as `SQS queue`. */
  readonly noun: string;
  /** Its own name, before any prefix. */
  readonly name: string;
  readonly at: Position;
  /** The application that creates it, if any does. */
  readonly owner?: string;
  /** For house rules. Absent where the platform has no tags or labels. */
  readonly tags?: ReadonlyMap<string, string>;
  /** For house rules: it could have a dead-letter route, and is not itself where dead letters are kept. */
  readonly canDeadLetter?: boolean;
  /** For house rules: no binding can choose its name, as with a route of an API. */
  readonly hasFixedName?: boolean;
  /** It is a reader's position in its topic, as a consumer group is. A reader that changes to another starts anew. */
  readonly isPosition?: boolean;
  /** Each reader of this queue gets every message, as from a stream. The readers of other queues share the messages. */
  readonly copiesToReaders?: boolean;
  /** For reviews: the settings that it gets from elsewhere while none of our resources gives it any. */
  readonly inherited?: ReadonlyMap<string, string>;
  /** It stands for topics that exist by being used, so nobody creates or owns them. */
  readonly isImplicit?: boolean;
  /** It stands for the topics of this pattern, and other nodes of its type may stand for some of them too. */
  readonly pattern?: Filter;
}

export interface FlowNode extends FlowNodeSpec {
  readonly id: string;
  /** Absent for an application. */
  readonly platform?: string;
  readonly entries: Entry[];
}

export interface FlowEdge {
  /** `send` leaves an application, `receive` reaches one, and the other two connect the rest. */
  readonly kind: 'send' | 'receive' | 'route' | 'dead-letter';
  readonly from: FlowNode;
  readonly to: FlowNode;
  readonly at: Position;
  readonly filter?: Filter;
  /** A message with more attributes than this is dropped here. */
  readonly mostAttributes?: number;
  /** A `dead-letter` edge that takes what no route of its topic passes, as to an alternate exchange. */
  readonly isFallback?: boolean;
  /** Receivers of a topic that have the same group share its messages. */
  readonly group?: string;
  /** The subscriptions, bindings and grants without which nothing flows here. */
  readonly needs?: readonly Resource[];
}

/** What every platform's messaging looks like from outside. Rules and reviews are written against this alone. */
export class FlowGraph {
  private readonly byId = new Map<string, FlowNode>();
  private readonly byRoute = new Map<string, FlowEdge>();

  get nodes(): FlowNode[] {
    return [...this.byId.values()];
  }

  get edges(): FlowEdge[] {
    return [...this.byRoute.values()];
  }

  find(type: string, name: string): FlowNode | undefined {
    return this.byId.get(`${type}:${name}`);
  }

  /** Adds the node, unless one of that type and name is there. */
  node(spec: FlowNodeSpec, platform?: string): FlowNode {
    const id = `${spec.type}:${spec.name}`;
    const node = this.byId.get(id) ?? { ...spec, id, platform, entries: [] };
    this.byId.set(id, node);
    return node;
  }

  application({ name, at }: Application): FlowNode {
    return this.node({ type: 'application', kind: 'application', noun: 'application', name, at });
  }

  /** Puts what `revised` makes of each edge in its place, if anything. */
  revise(revised: (edge: FlowEdge) => FlowEdge | undefined): void {
    const { edges } = this;
    this.byRoute.clear();
    for (const edge of edges.flatMap((one) => revised(one) ?? [])) this.connect(edge);
  }

  /** Adds the edge, unless an equal one is there. */
  connect(edge: FlowEdge): void {
    const key = JSON.stringify([edge.kind, edge.from.id, edge.to.id, edge.filter?.text]);
    if (!this.byRoute.has(key)) this.byRoute.set(key, edge);
  }
}
