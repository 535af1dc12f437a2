import { getOrAdd, groupBy, sortedUnique } from '../support/collections';
import type { FlowEdge, FlowGraph, FlowNode } from './graph';

/** Messages take it in the normal course of things. */
export const delivers = ({ kind }: FlowEdge): boolean => kind === 'route' || kind === 'receive';

export const describeNode = ({ kind, noun, name }: FlowNode): string =>
  kind === 'application' ? name : `${noun} ${name}`;

/** A flow graph arranged for walking. It goes by ids, so that it can be asked about another version's nodes. */
export class FlowIndex {
  readonly edges: readonly FlowEdge[];
  readonly nodes: readonly FlowNode[];
  private readonly byId: ReadonlyMap<string, FlowNode>;
  private readonly outgoing: ReadonlyMap<string, FlowEdge[]>;
  private readonly incoming: ReadonlyMap<string, FlowEdge[]>;
  private readonly byEnds: ReadonlyMap<string, FlowEdge[]>;
  private readonly withDeadLetters: ReadonlySet<string>;
  private readonly byNeed = new Map<string, FlowEdge[]>();
  private readonly receipts = new Map<string, FlowEdge[]>();

  constructor(flow: Pick<FlowGraph, 'nodes' | 'edges'>) {
    this.edges = flow.edges;
    this.nodes = flow.nodes;
    this.byId = new Map(this.nodes.map((node) => [node.id, node]));
    this.outgoing = groupBy(this.edges, ({ from }) => from.id);
    this.incoming = groupBy(this.edges, ({ to }) => to.id);
    this.byEnds = groupBy(this.edges, endsOf);
    this.withDeadLetters = new Set(this.edges.flatMap(({ kind, to }) => (kind === 'dead-letter' ? to.id : [])));
    for (const edge of this.edges)
      for (const { address } of edge.needs ?? []) getOrAdd(this.byNeed, address, () => []).push(edge);
  }

  has({ id }: Pick<FlowNode, 'id'>): boolean {
    return this.byId.has(id);
  }

  same({ id }: Pick<FlowNode, 'id'>): FlowNode | undefined {
    return this.byId.get(id);
  }

  from({ id }: FlowNode): readonly FlowEdge[] {
    return this.outgoing.get(id) ?? [];
  }

  to({ id }: FlowNode): readonly FlowEdge[] {
    return this.incoming.get(id) ?? [];
  }

  /** The edges of the same kind between the same nodes, whatever their filters. */
  parallelTo(edge: FlowEdge): readonly FlowEdge[] {
    return this.byEnds.get(endsOf(edge)) ?? [];
  }

  needing(address: string): readonly FlowEdge[] {
    return this.byNeed.get(address) ?? [];
  }

  getsDeadLetters(node: FlowNode): boolean {
    return this.withDeadLetters.has(node.id);
  }

  /** The node and all that its messages can get to, filters aside. */
  downstream(start: FlowNode): FlowNode[] {
    const found = new Map([[start.id, start]]);
    for (const node of found.values())
      for (const edge of this.from(node)) if (delivers(edge)) found.set(edge.to.id, edge.to);
    return [...found.values()];
  }

  /** The node and all whose messages can get to it, applications aside. */
  upstream(start: FlowNode): FlowNode[] {
    const found = new Map([[start.id, start]]);
    for (const node of found.values())
      for (const edge of this.to(node)) if (edge.kind === 'route') found.set(edge.from.id, edge.from);
    return [...found.values()];
  }

  /** The `receive` edges by which the node's messages get to applications. */
  receiptsOf(node: FlowNode): readonly FlowEdge[] {
    return getOrAdd(this.receipts, node.id, () =>
      this.downstream(node).flatMap((source) => this.from(source).filter(({ kind }) => kind === 'receive')),
    );
  }

  consumersOf(node: FlowNode): string[] {
    return node.kind === 'application' ? [node.name] : sortedUnique(this.receiptsOf(node).map(({ to }) => to.name));
  }

  sendersOf(node: FlowNode): string[] {
    return sortedUnique(this.to(node).flatMap(({ kind, from }) => (kind === 'send' ? from.name : [])));
  }
}

export function endsOf({ kind, from, to }: FlowEdge): string {
  return `${kind}\0${from.id}\0${to.id}`;
}
