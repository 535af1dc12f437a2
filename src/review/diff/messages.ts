import { contentTypeOf } from '../../documents/messages';
import type { Message } from '../../documents/model';
import { sentMessages } from '../../documents/operations';
import type { FlowNode } from '../../flow/graph';
import type { Finding } from '../../model/risks';
import { Compatibility, type Rejection } from '../../schemas/compatibility';
import { schemaOf, type Payload } from '../../schemas/payload';
import { protobufPayloadOf } from '../../schemas/protobuf';
import { getOrAdd, groupBy, sortedUnique } from '../../support/collections';
import { mediaType } from '../../support/media-types';
import { risksOf } from '../assess';
import type { Change } from '../changes';
import type { Version, Versions } from './version';

interface Sent {
  readonly message: Message;
  /** Its media type, if the document gives one. */
  readonly type?: string;
}

interface Sending {
  readonly application: string;
  readonly address: string;
  readonly nodes: FlowNode[];
  readonly messages: Map<Message, Sent>;
}

function partOf({ source }: Message, part: 'payload' | 'headers'): Payload {
  const schema = part === 'payload' ? protobufPayloadOf(source.silent()) : undefined;
  return schema ? { schema, format: 'application/vnd.google.protobuf' } : schemaOf(source.silent(), part);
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
        const create = (): Sending => ({ application, address, nodes: [], messages: new Map() });
        const sending = getOrAdd(sendings, JSON.stringify([application, address]), create);
        const type = contentTypeOf(message, channel.application);
        sending.messages.set(message, { message, type: type && mediaType(type) });
        if (sending.nodes.at(-1) !== node) sending.nodes.push(node);
      }
    }
  }
  return sendings;
}

/** Messages that senders change in a way that consumers, written for the base, would reject. */
export function compareMessages({ base, head }: Versions): Change[] {
  const compatibility = new Compatibility();
  const rejections = (old: Sent, { message, type }: Sent): Rejection[] => [
    ...(old.type && type && old.type !== type
      ? [{ reason: `the content type changes from ${old.type} to ${type}` }]
      : []),
    ...(['payload', 'headers'] as const).flatMap(
      (part) => compatibility.whyRejected(partOf(old.message, part), partOf(message, part), part) ?? [],
    ),
  ];
  const resources = [...(head.compiled?.topology.resources.values() ?? [])];
  const judges = groupBy(
    resources.filter(({ spec }) => risksOf(spec.type).assessMessage),
    ({ address }) => head.nodeOf(address)?.id,
  );
  const breaks = (old: Sent, sent: Sent, nodes: readonly FlowNode[]): Finding[] => [
    ...rejections(old, sent).map((rejection): Finding => ({ risk: 'schema', ...rejection })),
    ...nodes
      .flatMap(({ id }) => judges.get(id) ?? [])
      .flatMap(
        (resource) =>
          risksOf(resource.spec.type).assessMessage?.(old.message, sent.message, head.argumentsOf(resource)) ?? [],
      ),
  ];
  const earlier = sendingsOf(base);
  return [...sendingsOf(head)].flatMap(([key, { application, address, nodes, messages }]) => {
    const known = [...(earlier.get(key)?.messages.values() ?? [])];
    if (!head.provisions(application)) return [];
    const current = [...messages.values()];
    const byName = new Map(known.map((one) => [one.message.name, one]));
    const names = new Set(current.map(({ message }) => message.name));
    // One that takes the place of another under a new name is held against that one.
    const [renamed] = known.filter(({ message }) => !names.has(message.name));
    return current.flatMap((sent): Change[] => {
      const { message } = sent;
      const old = byName.get(message.name) ?? renamed;
      const reasons = old ? breaks(old, sent, nodes) : [];
      // The names of messages without one differ between 2.x and 3.x, so any that it fits will do.
      if (reasons.length === 0 || known.some((other) => other !== old && breaks(other, sent, nodes).length === 0))
        return [];
      // A WebSocket channel enters where clients send, and the server's own messages do not come back to it there.
      const readersOf = (node: FlowNode): string[] =>
        base.flow.consumersOf(node).filter((name) => name !== application || base.flow.sendersOf(node).includes(name));
      const affects = sortedUnique(nodes.flatMap(readersOf)).filter((name) => head.hasApplication(name));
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
          findings: reasons.map((finding) => ({ ...finding, affects })),
          details: [],
        },
      ];
    });
  });
}
