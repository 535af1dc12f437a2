import type { Channel } from '../../documents/model';
import type { BuildContext } from '../../topology/context';
import type { WrittenName } from '../../topology/names';
import { isDefined } from '../../support/collections';
import { looksLikeArnOrUrl, parseQueueUrl, readArn, type Arn } from './arn';

/** A topic or queue that exists already: by ARN, or by its exact name where a server's ARN lacks the account. */
export interface Existing {
  readonly name: string;
  readonly arn?: Arn;
  readonly at: WrittenName['at'];
}

export function existingAt(
  context: BuildContext,
  kind: 'topic' | 'queue',
  channel: Channel,
  { text, at }: WrittenName,
): Existing[] {
  context.accountedFor.add(channel);
  return context.parameters
    .expand(channel, text, at)
    .map((expansion) => readArn(kind, expansion.text, at, context.report))
    .filter(isDefined)
    .map((arn) => ({ name: arn.resource, arn, at }));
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
