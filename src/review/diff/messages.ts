import { schemaOf } from '../../documents/messages';
import type { Message } from '../../documents/model';
import { getOrAdd, sortedUnique } from '../../support/collections';
import type { FlowNode } from '../../topology/flow';
import type { Change } from '../changes';
import { Compatibility } from '../schemas/compatibility';
import { sentMessages } from '../schemas/filters';
import type { Versions } from './resources';
import type { Version } from './version';

interface Sending {
  readonly application: string;
  readonly address: string;
  readonly nodes: FlowNode[];
  readonly messages: Set<Message>;
}

/** What each application sends on each address. */
function sendingsOf({ compiled }: Version): Map<string, Sending> {
  const sendings = new Map<string, Sending>();
  for (const node of compiled?.topology.flow.nodes ?? []) {
    for (const { channel } of node.entries) {
      const {
        application: { name: application },
        address,
      } = channel;
      for (const message of sentMessages(channel)) {
        const create = (): Sending => ({ application, address, nodes: [], messages: new Set() });
        const sending = getOrAdd(sendings, JSON.stringify([application, address]), create);
        sending.messages.add(message);
        if (sending.nodes.at(-1) !== node) sending.nodes.push(node);
      }
    }
  }
  return sendings;
}

/** Messages that senders change in a way that consumers, written for the base, would reject. */
export function compareMessages({ base, head }: Versions): Change[] {
  const compatibility = new Compatibility();
  const breaks = (old: Message, message: Message): string[] =>
    (['payload', 'headers'] as const).flatMap(
      (part) =>
        compatibility.whyRejected(schemaOf(old.source.silent(), part), schemaOf(message.source.silent(), part), part) ??
        [],
    );
  const earlier = sendingsOf(base);
  return [...sendingsOf(head)].flatMap(([key, { application, address, nodes, messages }]) => {
    const known = [...(earlier.get(key)?.messages ?? [])];
    if (!head.provisions(application)) return [];
    return [...messages].flatMap((message): Change[] => {
      const isAlone = known.length === 1 && messages.size === 1;
      const old = isAlone ? known[0] : known.find(({ name }) => name === message.name);
      const reasons = old ? breaks(old, message) : [];
      // The names of messages without one differ between 2.x and 3.x, so any that it fits will do.
      if (reasons.length === 0 || known.some((other) => other !== old && breaks(other, message).length === 0))
        return [];
      const affects = sortedUnique(nodes.flatMap((node) => base.flow.consumersOf(node))).filter((name) =>
        head.hasApplication(name),
      );
      return [
        {
          kind: 'message',
          action: 'update',
          noun: 'message',
          name: `${message.name} on ${address}`,
          environment: head.name,
          application,
          at: message.at,
          aliases: [message.name, address],
          findings: reasons.map((reason) => ({ risk: 'schema', reason, affects })),
          details: [],
        },
      ];
    });
  });
}
