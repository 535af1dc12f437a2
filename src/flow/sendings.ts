import { placeKey, type Position } from '../diagnostics/position';
import type { Channel, Message, Operation } from '../documents/model';
import { enumOf } from '../documents/parameters';
import { getOrAdd, groupBy, sortedUnique } from '../support/collections';
import { quote } from '../support/text';
import type { FlowIndex } from './flow-index';
import type { Entry, FlowEdge, FlowNode } from './graph';
import { Keys } from './keys';

/** One kind of message from one sender, as it enters the flow: a row of the table. */
export interface Sending {
  readonly node: FlowNode;
  readonly keys: Keys;
  /** The `send` edge. Absent for whatever comes from senders that no document shows. */
  readonly edge?: FlowEdge;
  readonly channel?: Channel;
  /** Absent if the sender does not say what it sends. */
  readonly message?: Message;
  /** All that its sender sends to the node. */
  readonly allMessages: readonly Message[];
  readonly at: Position;
}

/** A parameter has the values that any of the channels allows. */
export function keysOn(channels: readonly Channel[], routingKey: string | undefined): Keys {
  return new Keys(routingKey, (name) => {
    const lists = channels.map((channel) => enumOf({ ...channel, source: channel.source.silent() }, name));
    return lists.some(({ length }) => length === 0) ? [] : sortedUnique(lists.flat());
  });
}

export const fromOutside = (node: FlowNode): Sending => ({ node, keys: new Keys(), allMessages: [], at: node.at });

const messagesOf = ({ messages, channel }: Operation): readonly (Message | undefined)[] =>
  [messages, channel.messages].find(({ length }) => length > 0) ?? [undefined];

/** A `send` edge with a pattern tells the topics of its operation, which need not be the channel's address. */
function keyTextsOf({ channel, routingKey }: Entry, own: readonly FlowEdge[]): (string | undefined)[] {
  const key = channel.isDynamic && routingKey === channel.address ? undefined : routingKey;
  const filters = own.flatMap(({ filter }) => filter ?? []);
  const isAddress = filters.some((filter) => filter.stops({ attributes: new Map(), routingKey: key }) === undefined);
  return filters.length === 0 || (filters.length === 1 && isAddress) ? [key] : filters.map(({ text }) => text);
}

/** What the documents send to the node. */
export function sendingsTo(node: FlowNode, flow: FlowIndex): Sending[] {
  const edges = flow.to(node).filter(({ kind }) => kind === 'send');
  if (edges.length === 0) return [];
  const [bySender, byPlace] = [groupBy(edges, ({ from }) => from.name), groupBy(edges, ({ at }) => placeKey(at))];
  const silent = new Map(bySender);
  const messages = new Map<string, Message[]>();
  const sendings = node.entries.flatMap((entry) => {
    const { channel, operations = channel.operations } = entry;
    const [first] = bySender.get(channel.application.name) ?? [];
    const rows = new Map<string | undefined, Map<Message | undefined, Sending>>();
    for (const operation of operations) {
      if (!first || operation.action !== 'send') continue;
      const own = byPlace.get(placeKey(operation.at))?.filter(({ from }) => from === first.from) ?? [];
      silent.delete(first.from.name);
      const allMessages = getOrAdd(messages, first.from.name, () => []);
      for (const message of messagesOf(operation)) if (message) allMessages.push(message);
      for (const text of keyTextsOf(entry, own)) {
        const common = { node, keys: keysOn([channel], text), edge: own[0] ?? first, channel, at: operation.at };
        const known = getOrAdd(rows, text, () => new Map<Message | undefined, Sending>());
        for (const message of messagesOf(operation))
          getOrAdd(known, message, () => ({ ...common, message, allMessages }));
      }
    }
    return [...rows.values()].flatMap((known) => [...known.values()]);
  });
  return [
    ...sendings,
    ...[...silent.values()].flatMap((own) =>
      own.slice(0, 1).map((edge) => ({ ...fromOutside(node), edge, at: edge.at })),
    ),
  ];
}

/** Such as `"placed" with the key "order.eu"`. */
export function describeSending({ message, keys: { text }, node }: Sending): string {
  const name = message ? quote(message.name) : 'messages';
  return text === undefined || node.kind === 'queue' || node.pattern ? name : `${name} with the key ${quote(text)}`;
}
