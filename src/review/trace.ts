import { delivers, type FlowIndex } from '../flow/flow-index';
import type { FlowEdge, FlowNode, TracedMessage } from '../flow/graph';
import { groupBy, sortedBy } from '../support/collections';

/** One node on the message's way. */
export interface Hop {
  readonly node: FlowNode;
  /** The edge that lets it pass. Absent at the start, and where it is stopped. */
  readonly by?: FlowEdge;
  /** Each edge to the node with its reason, if none lets it pass. */
  readonly stops: readonly { readonly edge: FlowEdge; readonly reason: string }[];
  readonly next: Hop[];
}

export interface Trace {
  readonly message: TracedMessage;
  readonly root: Hop;
  readonly reached: readonly FlowNode[];
  /** What lies behind the start and does not get it, with the reasons nearest to it. */
  readonly missed: readonly { readonly node: FlowNode; readonly stops: Hop['stops'] }[];
}

/** Follows one message from a node to wherever it gets. A node takes it once, however many routes lead there. */
export function trace(flow: FlowIndex, start: FlowNode, message: TracedMessage): Trace {
  const root: Hop = { node: start, stops: [], next: [] };
  const visited = new Map([[start, root]]);
  const stopped: [parent: Hop, hop: Hop][] = [];
  for (const hop of visited.values()) {
    const routes = sortedBy(
      groupBy(flow.from(hop.node).filter(delivers), ({ to }) => to),
      ([{ id }]) => id,
    );
    for (const [node, edges] of routes) {
      const outcomes = edges.map((edge) => ({ edge, reason: edge.filter?.stops(message) }));
      const by = outcomes.find(({ reason }) => reason === undefined)?.edge;
      const next: Hop = { node, by, stops: by ? [] : (outcomes as Hop['stops']), next: [] };
      if (!by) stopped.push([hop, next]);
      else if (node.kind === 'application' || !visited.has(node)) hop.next.push(next);
      if (by && !visited.has(node)) visited.set(node, next);
    }
  }
  const missed = new Map<FlowNode, Hop['stops'][number][]>();
  for (const [parent, hop] of stopped.filter(([, { node }]) => !visited.has(node))) {
    parent.next.push(hop);
    for (const node of flow.downstream(hop.node).filter((behind) => !visited.has(behind))) {
      const stops = missed.get(node) ?? [];
      missed.set(node, stops);
      for (const stop of hop.stops) stops.push(stop);
    }
  }
  return {
    message,
    root,
    reached: sortedBy(visited.keys(), ({ id }) => id),
    missed: sortedBy(missed, ([{ id }]) => id).map(([node, stops]) => ({ node, stops })),
  };
}
