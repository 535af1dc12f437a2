import { codes } from '../diagnostics/codes';
import { otherVersionsOperations } from '../documents/keys';
import type { Application, Bindings, Channel } from '../documents/model';
import { bindingLevels, type BindingLevel } from '../documents/reading';
import type { Value } from '../input/value';
import { listed, quote } from '../support/text';
import type { Protocol } from './protocol';
import type { Vocabulary } from './vocabulary';

function ownersAt(channel: Channel): Record<BindingLevel, readonly { bindings: Bindings }[]> {
  return { server: channel.servers, channel: [channel], operation: channel.operations, message: channel.messages };
}

/** Reports settings in a binding at a level where its protocol has none. */
function checkLevel(protocol: Protocol, level: BindingLevel, binding: Value | undefined): void {
  if (!binding || protocol.bindings[level]) return;
  for (const child of binding.lenient().entries()) {
    const { key } = child;
    if (key === 'bindingVersion' || (key.startsWith('x-') && key !== 'x-infra')) continue;
    const isField = bindingLevels.some((other) => Object.hasOwn(protocol.bindings[other]?.fields ?? {}, key));
    const owner = `${level === 'operation' ? 'an' : 'a'} ${level}`;
    child.report(
      codes[isField ? 'misplaced-key' : 'unknown-key'],
      child.keyAt,
      `${quote(key)} has no effect in the ${protocol.key} binding of ${owner}.`,
      child.reader.homeOf?.(key) ??
        `No ${protocol.key} binding has such a setting. If it is for people or another tool, start its name with x-.`,
    );
  }
}

/** A key such as `x-sqs` holds infrastructure for another tool, and its author may expect it to count here too. */
function checkForeignKey({ key }: Protocol, source: Value): void {
  const owner = source.silent();
  for (const holder of [owner, owner.get('bindings')].filter((candidate) => candidate.has(`x-${key}`))) {
    const message = `"x-${key}" is another tool's extension, and has no effect.`;
    const hint = `Write these settings in the ${key} binding, or under x-infra in that binding.`;
    source.report(codes['ignored-setting'], holder.get(`x-${key}`).keyAt, message, hint);
  }
}

export function checkLevels(protocol: Protocol, channel: Channel): void {
  const owners = ownersAt(channel);
  for (const level of bindingLevels)
    for (const { bindings } of owners[level]) checkLevel(protocol, level, bindings.get(protocol.key));
  for (const { source } of [channel.application, ...channel.servers, channel, ...channel.operations])
    checkForeignKey(protocol, source);
}

/** The protocols that have the most of these fields, and of those the ones that the channel is on. */
function likeliestProtocols(fields: readonly string[], stated: readonly string[], vocabulary: Vocabulary): string[] {
  const votes = fields.filter((key) => key !== 'bindingVersion').flatMap((key) => vocabulary.protocolsWith(key));
  const own = stated.filter((protocol) => votes.length === 0 || votes.includes(protocol));
  if (own.length > 0) return own;
  const count = (protocol: string): number => votes.filter((vote) => vote === protocol).length;
  const candidates = [...new Set(votes)];
  const most = Math.max(...candidates.map(count));
  return candidates.filter((protocol) => count(protocol) === most);
}

/** Reports fields that stand directly under `bindings`, and tells whether the channel or an operation has any. */
export function checkWrappers(channel: Channel, stated: readonly string[], vocabulary: Vocabulary): boolean {
  const owners = ownersAt(channel);
  let isFound = false;
  for (const level of bindingLevels) {
    for (const { bindings } of owners[level]) {
      const strays = [...bindings].filter(([key, value]) => vocabulary.isField(key, value));
      const first = strays[0]?.[1];
      if (!first) continue;
      const fields = strays.map(([key]) => key);
      const protocols = likeliestProtocols(fields, stated, vocabulary);
      const [are, have, them] = fields.length > 1 ? ['are fields', 'have', 'them'] : ['is a field', 'has', 'it'];
      const binding = protocols.length > 0 ? `the ${listed(protocols)} binding` : 'a binding';
      const decides = level === 'channel' || level === 'operation';
      first.report(
        codes['misplaced-key'],
        first.keyAt,
        `${listed(fields.map(quote), 'and')} ${are} of ${binding}, and ${have} no effect directly under "bindings".`,
        `Move ${them} one level down, under ${listed(protocols.map((key) => `"${key}:"`)) || "the protocol's name"}.`,
        { severity: decides ? 'warning' : 'note' },
      );
      isFound ||= decides;
    }
  }
  return isFound;
}

const borrowedHint =
  'The channel comes from a 2.x document. Say under "operations" what this application does with it.';
const mixHints = {
  2: 'Set "asyncapi" to 3.0.0, or move each operation into its channel: "subscribe" sends and "publish" receives.',
  3: 'Set "asyncapi" to 2.6.0, or move it to "operations", with "action: send" for "subscribe" and "action: receive" for "publish".',
};

/** Reports operations that are written for the other major version. Losing those of a channel on a platform is an error. */
export function checkVersionMix(
  { major, source, channels }: Application,
  isRouted: (channel: Channel) => boolean,
  vocabulary: Vocabulary,
): void {
  const { level, keys } = otherVersionsOperations[major];
  const holders = level === 'root' ? [{ source, channels }] : channels.map((one) => ({ ...one, channels: [one] }));
  const hasBinding = (operation: Value): boolean =>
    operation
      .get('bindings')
      .entries()
      .some(({ key }) => vocabulary.isSupported(key));
  for (const holder of holders) {
    for (const key of keys.filter((candidate) => holder.source.has(candidate))) {
      const written = holder.source.silent().get(key);
      const isBound = (level === 'root' ? written.entries() : [written]).some(hasBinding);
      const isLost =
        holder.channels.every(({ operations }) => operations.length === 0) &&
        written.entries().length > 0 &&
        (isBound || holder.channels.some(isRouted));
      // A $ref may take a channel from a 2.x document, and its operations are then that document's own.
      const isBorrowed = level === 'channel' && holder.channels[0]?.borrowedFrom !== undefined;
      const message = `${quote(key)} is AsyncAPI ${major === 2 ? 3 : 2}.x, and has no effect in a ${major}.x document.`;
      const code = codes[isLost && !isBorrowed ? 'mixed-versions' : 'unknown-key'];
      holder.source.report(code, written.keyAt, message, isBorrowed ? borrowedHint : mixHints[major]);
    }
  }
}
