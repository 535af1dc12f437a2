import type { Channel } from '../documents/model';
import { sentMessages } from '../documents/operations';
import { fieldOf } from '../flow/fields';
import type { FlowIndex } from '../flow/flow-index';
import type { Entry, FlowNode } from '../flow/graph';
import { Subscription } from '../flow/topic-filter';
import { parameterPattern } from '../model/parameters';
import { groupBy, sortedBy } from '../support/collections';
import type { Json } from '../support/json';
import { matchesWildcard } from '../support/text';

/** A node that the message enters, with the key that it has there. */
export interface Start {
  readonly node: FlowNode;
  readonly routingKey?: string;
  readonly channels: readonly Channel[];
}

const sends = ({ channel }: Entry): boolean => channel.operations.some(({ action }) => action === 'send');

export const namesOfChannels = (nodes: readonly FlowNode[]): string[] =>
  nodes.flatMap(({ entries }) => entries.map(({ channel }) => channel.address));

/** By a channel's address, else its key, else a node's id or name, else a topic that an address's parameters or wildcards allow. */
export function findStarts(flow: FlowIndex, wanted: string): Start[] {
  const message = { attributes: new Map(), routingKey: wanted };
  const inner = sortedBy(
    flow.nodes.filter(({ kind }) => kind !== 'application'),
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
  const filledIn = (): Start[] =>
    entering(
      ({ channel: { address } }) =>
        address.includes('{') && matchesWildcard(address.replace(parameterPattern, '*'), wanted),
      ({ channel, routingKey }) =>
        routingKey?.replace(parameterPattern, '*') === channel.address.replace(parameterPattern, '*')
          ? wanted
          : routingKey,
    );
  const subscribed = (): Start[] =>
    named((node) =>
      flow
        .from(node)
        .some(({ filter }) => filter instanceof Subscription && filter.text === node.name && !filter.stops(message)),
    ).map((start) => ({ ...start, routingKey: wanted }));
  const byAddress = (): Start[] => {
    const exact = entering(({ channel }) => channel.address === wanted);
    // A topic that only its receivers name has no edges to those who subscribe to it with a wildcard.
    const isUnfed = ({ node }: Start): boolean =>
      node.kind === 'topic' && node.name === wanted && flow.to(node).length === 0;
    if (!exact.every(isUnfed)) return exact;
    const isNear = ({ node }: Start): boolean => exact.some((start) => start.node.type === node.type);
    const wider = subscribed().filter((start) => isNear(start) && !exact.some(({ node }) => node === start.node));
    const sent = filledIn().filter(
      (start) =>
        isNear(start) &&
        flow.from(start.node).some(({ filter }) => filter instanceof Subscription && filter.text === wanted),
    );
    const fed = sent.filter(({ node }) => flow.sendersOf(node).length > 0);
    return fed.length > 0 ? fed : [...exact, ...wider];
  };
  const searches = [
    byAddress,
    () => entering(({ channel }) => channel.key === wanted),
    () => named(({ id }) => id === wanted),
    () => named(({ name }) => name === wanted),
    filledIn,
    subscribed,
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
