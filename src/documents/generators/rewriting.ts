import type { Position } from '../../diagnostics/position';
import { nodeFrom, type Node } from '../../input/nodes';
import { OverlayFile } from '../../input/patch';
import { Value } from '../../input/value';
import type { Mutable } from '../channels';
import type { Channel, Message, Operation } from '../model';
import { itemsOf } from '../reading';

type Bound = Channel | Operation | Message;

/** `null` removes a key, `undefined` leaves it, and a `Value` keeps the place where it was written. */
export interface Changes {
  readonly [key: string]: Changes | Value | string | boolean | readonly string[] | null | undefined;
}

/** What an overlay says is the user's word, and is never corrected. */
export const isFromOverlay = ({ file }: Position): boolean => file instanceof OverlayFile;

const isChanges = (change: Changes[string]): change is Changes =>
  typeof change === 'object' && change !== null && !Array.isArray(change) && !(change instanceof Value);

/** The mapping with the changes made. What is new is placed `at` what it follows from. */
export function changed(value: Value, changes: Changes, at: Position = value.at): Node {
  // Whoever reads what is broken, or is no mapping, reports that.
  if (value.written && (value.isBroken || (value.exists && value.kind !== 'map'))) return value.written;
  const base = value.node?.kind === 'map' ? value.node : undefined;
  const entries = new Map(base?.entries);
  for (const [key, change] of Object.entries(changes)) {
    const old = value.get(key);
    if (isChanges(change)) entries.set(key, changed(old, change, at));
    else if (change === undefined || (old.written && isFromOverlay(old.written))) continue;
    else if (change === null) entries.delete(key);
    else entries.set(key, (change instanceof Value ? change.written : nodeFrom(change, old.written ?? at)) as Node);
  }
  return { ...(base ?? { kind: 'map', file: at.file, offset: at.offset }), entries };
}

/** The list with other items. */
export const withItems = (list: Value, items: readonly Node[]): Value | undefined =>
  list.node?.kind === 'list' ? list.holding({ ...list.node, items }) : undefined;

/** For looking at a binding, which may be absent. It reports nothing. */
export const bindingOf = (subject: Bound, protocol: string): Value =>
  (subject.bindings.get(protocol) ?? subject.source.holding(undefined, protocol)).silent();

export const textsOf = (value: Value): string[] => itemsOf(value).flatMap((item) => item.text ?? []);

export function replaceBinding(subject: Bound, protocol: string, node: Node): void {
  const binding = (subject.bindings.get(protocol) ?? subject.source).holding(node, protocol);
  (subject as Mutable<Bound>).bindings = new Map(subject.bindings).set(protocol, binding);
}

export function changeBinding(subject: Bound, protocol: string, changes: Changes, at: Position = subject.at): void {
  replaceBinding(subject, protocol, changed(bindingOf(subject, protocol), changes, at));
}

export function changeAddress(
  channel: Channel,
  change: Partial<Pick<Channel, 'address' | 'addressAt' | 'isDynamic'>>,
): void {
  if (!isFromOverlay(channel.addressAt)) Object.assign(channel, change);
}

/** Those that the document writes, and not those that a reply implies. */
export const operationsOf = (channel: Channel, action?: Operation['action']): Operation[] =>
  channel.operations.filter((operation) => !operation.replyTo && operation.action === (action ?? operation.action));

/** Whether `x-infra` in an amqp binding of the operation or its channel has one of the keys. */
export const hasAmqpInfra = (subject: Channel | Operation, ...keys: string[]): boolean =>
  ('action' in subject ? [subject, subject.channel] : [subject]).some((each) =>
    keys.some((key) => bindingOf(each, 'amqp').get('x-infra').has(key)),
  );
