import type { Channel } from '../documents/model';
import { groupBy, sortedBy } from '../support/collections';
import type { Json } from '../support/json';
import { matchesWildcard } from '../support/text';
import type { Entry, FlowEdge, FlowNode, TracedMessage } from '../topology/flow';
import { parameterPattern } from '../topology/parameters';
import { delivers, type FlowIndex } from './flow-index';
import { fieldOf, sentMessages } from './schemas/filters';

/** A node that the message enters, with the key that it has there. */
export interface Start {
  readonly node: FlowNode;
  readonly routingKey?: string;
  readonly channels: readonly Channel[];
}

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

const sends = ({ channel }: Entry): boolean => channel.operations.some(({ action }) => action === 'send');

export const namesOfChannels = (nodes: readonly FlowNode[]): string[] =>
  nodes.flatMap(({ entries }) => entries.map(({ channel }) => channel.address));

/** By a channel's address, else its key, else a node's id or name, else an address with its parameters filled in. */
export function findStarts(nodes: readonly FlowNode[], wanted: string): Start[] {
  const inner = sortedBy(
    nodes.filter(({ kind }) => kind !== 'application'),
    ({ id }) => id,
  );
  const entering = (fits: (entry: Entry) => boolean, keyOf = ({ routingKey }: Entry) => routingKey): Start[] => {
    const all = inner.flatMap((node) => node.entries.filter(fits).map((entry) => ({ node, entry })));
    // Where a receiver's channel enters may be its own queue, behind the place that senders use.
    const chosen = all.some(({ entry }) => sends(entry)) ? all.filter(({ entry }) => sends(entry)) : all;
    return Array.from(groupBy(chosen, ({ node, entry }) => JSON.stringify([node.id, keyOf(entry)])).values()).flatMap(
      (group) =>
        group.slice(0, 1).map(({ node, entry }) => ({
          node,
          routingKey: keyOf(entry),
          channels: group.map((one) => one.entry.channel),
        })),
    );
  };
  const named = (fits: (node: FlowNode) => boolean): Start[] =>
    inner.filter(fits).map((node) => {
      const keys = new Set(node.entries.filter(sends).map(({ routingKey }) => routingKey));
      return {
        node,
        routingKey: keys.size === 1 ? [...keys][0] : undefined,
        channels: node.entries.map(({ channel }) => channel),
      };
    });
  const searches = [
    () => entering(({ channel }) => channel.address === wanted),
    () => entering(({ channel }) => channel.key === wanted),
    () => named(({ id }) => id === wanted),
    () => named(({ name }) => name === wanted),
    () =>
      entering(
        ({ channel: { address } }) =>
          address.includes('{') && matchesWildcard(address.replace(parameterPattern, '*'), wanted),
        ({ channel, routingKey }) =>
          routingKey?.replace(parameterPattern, '*') === channel.address.replace(parameterPattern, '*')
            ? wanted
            : routingKey,
      ),
  ];
  for (const search of searches) {
    const starts = search();
    if (starts.length > 0) return starts;
  }
  return [];
}

/** An attribute from the command line is text, unless the schema of the channel's headers makes it a number or a boolean. */
export function typedAttribute({ channels }: Start, name: string, text: string): Json {
  const messages = channels.flatMap((channel) => [...sentMessages(channel), ...channel.messages]);
  const types = messages.flatMap(
    (message) =>
      fieldOf(message, { part: 'attributes', path: [name] })?.branches.flatMap((branch) => branch.types ?? []) ?? [],
  );
  if (types.includes('string')) return text;
  if (types.includes('boolean') && /^(true|false)$/.test(text)) return text === 'true';
  return (types.includes('number') || types.includes('integer')) && /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text;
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
