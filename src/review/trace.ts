import { delivers, type FlowIndex } from '../flow/flow-index';
import type { FlowEdge, FlowNode, TracedMessage } from '../flow/graph';
import { Keys } from '../flow/keys';
import { aspectsOf } from '../flow/samples';
import { DeliveryTable } from '../flow/table';
import { stopAt } from '../flow/ways';
import { groupBy, sortedBy } from '../support/collections';

/** One node on the message's way. */
export interface Hop {
  readonly node: FlowNode;
  /** The edge that lets it pass. Absent at the start, and where it is stopped. */
  readonly by?: FlowEdge;
  /** The keys with which it gets here, if its `{parameters}` allow others with which it does not. */
  readonly onlyWithKeys?: readonly string[];
  /** The other applications that read the same queue. Each message goes to one of them all. */
  readonly sharedWith?: readonly string[];
  /** Each edge to the node with its reason, if none lets it pass. */
  readonly stops: readonly { readonly edge: FlowEdge; readonly reason: string }[];
  readonly next: Hop[];
}

export interface Trace {
  readonly message: TracedMessage;
  readonly root: Hop;
  readonly reached: readonly FlowNode[];
  /** For each that is reached, the limits that hold on all the ways to it. */
  readonly limits: ReadonlyMap<FlowNode, Pick<Hop, 'onlyWithKeys' | 'sharedWith'>>;
  /** What lies behind the start and does not get it, with the reasons nearest to it. */
  readonly missed: readonly { readonly node: FlowNode; readonly stops: Hop['stops'] }[];
}

type Key = string | undefined;

/** A key with `{parameters}` stands for some from each class that the filters behind the start tell apart. */
function keysToTry(table: DeliveryTable, start: FlowNode, keys: Keys): readonly Key[] {
  if (!keys.text?.includes('{')) return [keys.text];
  const aspect = aspectsOf([...table.ways.from(start, keys).to.values()].flat()).find(({ kind }) => kind === 'key');
  return aspect?.kind === 'key' ? keys.samples(aspect.chains, aspect.separator, aspect.depth).keys : [keys.text];
}

/** Follows one message from a node to wherever it gets. A node takes it once, however many routes lead there. */
export function trace(
  flow: FlowIndex,
  start: FlowNode,
  message: TracedMessage,
  allowed = new Keys(message.routingKey),
): Trace {
  const table = new DeliveryTable(flow);
  const all = keysToTry(table, start, allowed);
  const stop = (edge: FlowEdge, routingKey: Key): string | undefined =>
    stopAt(edge, { ...message, routingKey }, message.attributes.size);
  const partOf = (keys: Iterable<Key>): string[] | undefined => {
    const some = [...keys].map(String).sort();
    return some.length < all.length ? some : undefined;
  };

  const root: Hop = { node: start, stops: [], next: [] };
  const arrived = new Map([[start, new Set(all)]]);
  const passed = [{ hop: root, keys: all }];
  const stopped: [parent: Hop, hop: Hop][] = [];
  for (const { hop, keys } of passed) {
    const exits = flow.from(hop.node).filter(delivers);
    const unmatched = keys.filter((key) => exits.every((edge) => stop(edge, key) !== undefined));
    const fallbacks = flow.from(hop.node).filter(({ isFallback }) => isFallback && unmatched.length > 0);
    const routes = groupBy([...exits, ...fallbacks], ({ to }) => to);
    const takes = (edge: FlowEdge, key: Key): boolean =>
      edge.isFallback ? unmatched.includes(key) : stop(edge, key) === undefined;
    for (const [node, edges] of sortedBy(routes, ([{ id }]) => id)) {
      const passing = keys.filter((key) => edges.some((edge) => takes(edge, key)));
      const by = passing.length > 0 ? edges.find((edge) => takes(edge, passing[0])) : undefined;
      if (!by) {
        const stops = edges.map((edge) => ({ edge, reason: stop(edge, keys[0]) ?? '' }));
        stopped.push([hop, { node, stops, next: [] }]);
        continue;
      }
      const known = arrived.get(node) ?? new Set();
      const fresh = passing.filter((key) => !known.has(key));
      if (fresh.length === 0 && node.kind !== 'application') continue;
      arrived.set(node, new Set([...known, ...fresh]));
      const others = table.ways.sharing(by).flatMap(({ to }) => (to === node ? [] : to.name));
      const sharedWith = others.length > 0 ? others.sort() : undefined;
      const next: Hop = { node, by, onlyWithKeys: partOf(passing), sharedWith, stops: [], next: [] };
      hop.next.push(next);
      passed.push({ hop: next, keys: fresh });
    }
  }
  const missed = new Map<FlowNode, Hop['stops'][number][]>();
  for (const [parent, hop] of stopped.filter(([, { node }]) => !arrived.has(node))) {
    parent.next.push(hop);
    for (const node of flow.downstream(hop.node).filter((behind) => !arrived.has(behind))) {
      const stops = missed.get(node) ?? [];
      missed.set(node, stops);
      for (const one of hop.stops) stops.push(one);
    }
  }
  const limits = Array.from(
    groupBy(passed, ({ hop }) => hop.node),
    ([node, visits]) => {
      const sharedWith = visits.every(({ hop }) => hop.sharedWith) ? visits[0]?.hop.sharedWith : undefined;
      return [node, { onlyWithKeys: partOf(arrived.get(node) ?? []), sharedWith }] as const;
    },
  );
  return {
    message,
    root,
    reached: sortedBy(arrived.keys(), ({ id }) => id),
    limits: new Map(limits),
    missed: sortedBy(missed, ([{ id }]) => id).map(([node, stops]) => ({ node, stops })),
  };
}
