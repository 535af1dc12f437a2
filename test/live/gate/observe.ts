import { isDeepStrictEqual } from 'node:util';
import type { Broker, Planned } from './brokers';
import { messagesOf, type Sent, type System } from './systems';

export interface Side {
  system: System;
  resources: Planned[];
}

/** For each consumer, the share that it gets of each message, by identity. */
type Received = Map<string, Map<string, number>>;

/** A message has arrived if all its forms have. The readers of a queue take turns. */
function receivedIn(phase: string, sent: Sent[], { queues }: System, contents: Map<string, string[]>): Received {
  const received: Received = new Map();
  for (const { name, readers } of queues) {
    const arrived = (index: number) => contents.get(name)?.includes(`${phase}-${index}`);
    const whole = sent.filter(({ identity }) =>
      sent.every((form, index) => form.identity !== identity || arrived(index)),
    );
    for (const { id } of readers)
      received.set(id, new Map(whole.map(({ identity }) => [identity, 1 / readers.length])));
  }
  return received;
}

/** Whether one of the consumer's filters has a value of this message written in it, and that value is no longer sent. */
function asksForRetiredValue({ identity, type }: Sent, consumer: string, before: System, after: System) {
  const current = after.types.flatMap(({ fields }) => fields.flatMap(({ values }) => values.map(({ id }) => id)));
  const retired = type.fields
    .flatMap((field) => field.values.map((value) => ({ ...value, field: field.name })))
    .filter(({ id }) => identity.split(' ').includes(id) && !current.includes(id));
  return before.queues
    .filter(({ readers }) => readers.some(({ id }) => id === consumer))
    .flatMap(({ subscriptions }) => subscriptions.filter(({ source }) => source === type.source))
    .some(({ keys, conditions }) =>
      retired.some(
        ({ name, field }) =>
          keys.some((key) => key.endsWith(`.${name}`)) ||
          conditions.some((one) => one.field === field && one.operator === 'is' && one.values.includes(name!)),
      ),
    );
}

/**
 * Deploys one version, sends all its messages, changes the broker to the other, and sends all of that one's. In
 * between, when what goes is gone and nothing new is there yet, the old senders send once more. Says what was lost.
 */
export async function observe(broker: Broker, prefix: string, before: Side, after: Side) {
  const inOrder = ({ resources }: Side) => broker.types.flatMap((type) => resources.filter((one) => one.type === type));
  const twinIn = (side: Side, { address }: Planned) => side.resources.find((other) => other.address === address);
  const send = async (phase: string, { system }: Side) => {
    const messages = messagesOf(system).map((message, index) => ({ ...message, id: `${phase}-${index}` }));
    for (const source of system.sources)
      await broker.publish(
        prefix + source.name,
        messages.filter(({ type }) => type.source === source),
      );
    return messages;
  };
  const drain = async ({ system }: Side) => {
    const contents = new Map<string, string[]>();
    for (const { name, readers } of system.queues)
      if (readers.length > 0) contents.set(name, await broker.drain(prefix + name));
    return contents;
  };

  for (const resource of inOrder(before)) await broker.create(resource);
  const old = await send('before', before);
  const got = receivedIn('before', old, before.system, await drain(before));
  for (const { id, name } of before.system.queues) await broker.enqueue(prefix + name, `waiting-${id}`);

  const differs = (side: Side, resource: Planned) => !isDeepStrictEqual(twinIn(side, resource)?.args, resource.args);
  const isUpdated = (side: Side, resource: Planned) => broker.update && twinIn(side, resource);
  for (const resource of inOrder(before).reverse()) {
    if (!differs(after, resource)) continue;
    await (isUpdated(after, resource) ? broker.update!(twinIn(after, resource)!) : broker.remove(resource));
  }
  await send('during', before);
  for (const resource of inOrder(after))
    if (differs(before, resource) && !isUpdated(before, resource)) await broker.create(resource);
  const current = await send('after', after);
  const contents = await drain(after);
  for (const resource of inOrder(after).reverse()) await broker.remove(resource);

  const read = [...contents.values()].flat();
  const during = receivedIn('during', old, after.system, contents);
  const now = receivedIn('after', current, after.system, contents);
  const lost = { waiting: [] as string[], after: [] as string[], during: [] as string[] };
  lost.waiting = before.system.queues.flatMap(({ id, name }) => (read.includes(`waiting-${id}`) ? [] : name));
  for (const [consumer, gets] of now) {
    for (const [identity, share] of got.get(consumer) ?? []) {
      const message = old.find((one) => one.identity === identity)!;
      const isMissed =
        current.some((one) => one.identity === identity) ||
        !current.some((one) => one.type.id === message.type.id && gets.has(one.identity)) ||
        asksForRetiredValue(message, consumer, before.system, after.system);
      if (isMissed && (gets.get(identity) ?? 0) < share) lost.after.push(`${consumer}: ${identity}`);
      if (!during.get(consumer)?.has(identity)) lost.during.push(`${consumer}: ${identity}`);
    }
  }
  return { lost, delivered: [...got.values()].reduce((sum, { size }) => sum + size, 0), sent: old.length };
}
