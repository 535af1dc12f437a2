import { getOrAdd, groupBy, isDefined } from '../support/collections';
import type { Effort } from './effort';
import { delivers, type FlowIndex } from './flow-index';
import { anyLevels, type Filter, type FlowEdge, type FlowNode, type Level, type TracedMessage } from './graph';
import type { Keys } from './keys';
import { TopicIndex } from './topic-index';

/** Exchanges that are bound to one another can make ways of any length. */
const longestWay = 32;

/** A receiver of a pattern node has no filter where it subscribes to that very topic. */
export const filterOn = ({ kind, filter, from }: FlowEdge): Filter | undefined =>
  filter ?? (kind === 'receive' ? from.pattern : undefined);

/** The clause that stops the message at the edge, in words, or nothing if it passes. */
export function stopAt(edge: FlowEdge, message: TracedMessage, attributeCount: number): string | undefined {
  const { mostAttributes = Infinity } = edge;
  if (attributeCount <= mostAttributes) return edge.filter?.stops(message);
  return `the message has ${attributeCount} attributes, and any with more than ${mostAttributes} is dropped`;
}

/** One way from where messages enter to a queue, an endpoint or an application. */
export interface Way {
  readonly edges: readonly FlowEdge[];
  readonly filters: readonly Filter[];
  readonly mostAttributes: number;
  /** How many applications share the messages at its end. */
  readonly readers: number;
  /** Equal for ways that do the same with the same resources, in whichever version. */
  readonly signature: string;
}

/** The ways that messages with certain keys may take from one node. */
export interface Reach {
  /** By the id of the node at their end. */
  readonly to: ReadonlyMap<string, readonly Way[]>;
  /** False if there were too many to follow. */
  readonly isWhole: boolean;
}

export const endOf = ({ edges }: Way): FlowEdge => edges.at(-1) as FlowEdge;

interface Indexed {
  readonly levels: readonly Level[];
  readonly edge: FlowEdge;
}

/** Of a receiver's edges from pattern nodes, the one from its own pattern. The others follow from it. */
const isOwnSubscription = ({ from, filter }: FlowEdge): boolean => !filter || filter.text === from.name;

/** Finds the ways through one flow. It goes by ids, so that it can be asked about another version's nodes. */
export class Ways {
  private readonly reaches = new Map<string, Reach>();
  private readonly exits = new Map<string, { separator?: string; index: TopicIndex<Indexed> }>();
  private readonly keyless = new Map<string, boolean>();
  private readonly readers = new Map<string, Map<string | undefined, FlowEdge[]>>();

  constructor(
    private readonly flow: FlowIndex,
    private readonly effort: Effort,
  ) {}

  /** One `receive` edge for each application that shares messages with this edge's, itself included. */
  sharing(receipt: FlowEdge): readonly FlowEdge[] {
    const { kind, from, group } = receipt;
    const isShared = from.kind === 'queue' ? !from.copiesToReaders : group !== undefined;
    if (kind !== 'receive' || !isShared) return [receipt];
    const groupOf = (edge: FlowEdge): string | undefined => edge.group && `${edge.group}/${filterOn(edge)?.text}`;
    const groups = getOrAdd(this.readers, from.id, () => {
      const receipts = this.flow.from(from).filter((edge) => edge.kind === 'receive');
      return new Map(
        Array.from(groupBy(receipts, groupOf), ([name, edges]) => [
          name,
          [...new Map(edges.map((edge) => [edge.to.id, edge])).values()],
        ]),
      );
    });
    return groups.get(groupOf(receipt)) ?? [receipt];
  }

  from(start: FlowNode, keys: Keys): Reach {
    const name = JSON.stringify([start.id, this.ignoresKeys(start) || keys.texts]);
    return getOrAdd(this.reaches, name, () => this.walk(start, keys));
  }

  /** Then all the messages of the node have one reach. */
  private ignoresKeys(start: FlowNode): boolean {
    return getOrAdd(this.keyless, start.id, () =>
      this.flow
        .downstream(start)
        .every((node) => node.kind === 'application' || this.exitsOf(node).separator === undefined),
    );
  }

  private exitsOf(node: FlowNode): { separator?: string; index: TopicIndex<Indexed> } {
    return getOrAdd(this.exits, node.pattern ? node.type : node.id, () => {
      const edges = node.pattern
        ? this.flow.edges.filter((edge) => edge.from.type === node.type && isOwnSubscription(edge))
        : this.flow.from(node);
      const exits = edges.filter(delivers).map((edge) => ({ edge, keys: filterOn(edge)?.keys }));
      return {
        separator: exits.find(({ keys }) => keys)?.keys?.separator,
        index: new TopicIndex(exits.map(({ edge, keys }) => ({ edge, levels: keys?.levels ?? [anyLevels] }))),
      };
    });
  }

  private walk(start: FlowNode, keys: Keys): Reach {
    const to = new Map<string, Way[]>();
    const paths: (readonly FlowEdge[])[] = [[]];
    for (const path of paths) {
      const node = path.at(-1)?.to ?? start;
      const { separator, index } = this.exitsOf(node);
      const outline = (keys.text === undefined && node.pattern?.keys?.levels) || keys.outline(separator ?? '.');
      for (const { edge } of index.mayOverlap(outline)) {
        if (edge.to.id === start.id || path.some((earlier) => earlier.to.id === edge.to.id)) continue;
        if (path.length >= longestWay || !this.effort.spend(4 + path.length)) return { to, isWhole: false };
        const edges = [...path, edge];
        if (edge.to.kind !== 'application') paths.push(edges);
        if (edge.to.kind !== 'topic') getOrAdd(to, edge.to.id, () => []).push(this.along(edges));
      }
    }
    return { to, isWhole: true };
  }

  along(edges: readonly FlowEdge[]): Way {
    const readers = this.sharing(edges.at(-1) as FlowEdge).length;
    const mostAttributes = Math.min(...edges.map((edge) => edge.mostAttributes ?? Infinity));
    const steps = edges.map((edge) => {
      const carriers = edge.kind === 'route' ? edge.needs?.map(({ address }) => address) : [];
      return [edge.to.id, filterOn(edge)?.text, ...(carriers ?? [])].join('\0');
    });
    const filters = edges.map(filterOn).filter(isDefined);
    return { edges, filters, mostAttributes, readers, signature: [readers, mostAttributes, ...steps].join('\n') };
  }
}
