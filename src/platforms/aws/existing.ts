import { codes } from '../../diagnostics/codes';
import type { Channel } from '../../documents/model';
import type { WrittenName } from '../../documents/written';
import type { BuildContext } from '../../model/legacy';
import type { Named } from '../../model/names';
import { groupBy } from '../../support/collections';
import { quote } from '../../support/text';
import { looksLikeArnOrUrl, parseQueueUrl, readArn, type Arn } from '../aws-common/arn';
import { withoutFifo } from './fifo';

/** A topic or queue that exists already: by ARN, or by its exact name where a server's ARN lacks the account. */
export interface Existing {
  readonly name: string;
  readonly arn?: Arn;
  readonly at: WrittenName['at'];
  /** The `enum` values in its ARN. */
  readonly chosen?: Named['chosen'];
}

export function existingAt(
  context: BuildContext,
  kind: 'topic' | 'queue',
  channel: Channel,
  { text, at }: WrittenName,
): Existing[] {
  context.accountedFor.add(channel);
  return context.parameters.expand(channel, text, at).flatMap(({ text: expanded, chosen }) => {
    const arn = readArn(kind, expanded, at, context.report);
    return arn ? [{ name: arn.resource, arn, at, chosen }] : [];
  });
}

/** What a channel names by ARN or queue URL in its binding, its address or its only server. Nothing if it names none. */
export function existingOf(
  context: BuildContext,
  kind: 'topic' | 'queue',
  channel: Channel,
  written: WrittenName | undefined,
): Existing[] | undefined {
  const named = written ?? { text: channel.address, at: channel.addressAt };
  if (looksLikeArnOrUrl(named.text)) return existingAt(context, kind, channel, named);
  const [server, another] = channel.servers.filter(({ protocol }) => protocol === (kind === 'topic' ? 'sns' : 'sqs'));
  if (written || !server || another) return undefined;
  const [, account, name] = /^arn:[^:]+:(?:sns|sqs):[^:]*:([^:]*):([\w.-]+)$/.exec(server.url) ?? [];
  if (name !== undefined && account?.startsWith('{')) return [{ name, at: server.urlAt }];
  const isResource = server.url.startsWith('arn:') || parseQueueUrl(server.url) !== undefined;
  return isResource ? existingAt(context, kind, channel, { text: server.url, at: server.urlAt }) : undefined;
}

interface Addressed {
  readonly address: string;
  readonly name: string;
  readonly at: WrittenName['at'];
  readonly derivedFrom?: string;
  readonly existing?: Existing;
}

/** An ARN in one document does not stop another from creating what it sends to, so the two may have missed each other. */
export function checkSplitAddresses(
  { environment, report }: BuildContext,
  noun: string,
  mentions: readonly Addressed[],
): void {
  for (const [address, group] of groupBy(mentions, (mention) => mention.address)) {
    const names = new Set(group.flatMap(({ existing }) => (existing ? withoutFifo(existing.name) : [])));
    const other = group.find(({ existing }) => existing);
    const derived = group.find(
      ({ derivedFrom, name }) => derivedFrom !== undefined && !names.has(withoutFifo(environment.physicalName(name))),
    );
    if (!other || !derived) continue;
    const message = `The address ${quote(address)} means the ${noun} ${quote(derived.name)} here, and the existing ${quote(other.name)} elsewhere.`;
    const related = [{ at: other.at, message: 'The existing one is named here.' }];
    report(codes['split-address'], derived.at, message, 'Name the one that is meant in both bindings.', { related });
  }
}
