import { codes } from '../../../diagnostics/codes';
import type { Position } from '../../../diagnostics/position';
import type { Channel } from '../../../documents/model';
import type { WrittenName } from '../../../documents/written';
import type { ModelContext } from '../../../model/context';
import type { Named } from '../../../model/names';
import type { Declaration } from '../../../model/ownership';
import { placeOf, type Placed } from '../../../shapes';
import { quote } from '../../../support/text';
import { looksLikeArnOrUrl, parseQueueUrl, readArn, type Arn } from '../../aws-common/arn';
import type { Identifier } from '../bindings';

/** A topic or queue that exists already: by ARN, or by its exact name where a server's ARN lacks the account. */
export interface Existing {
  readonly name: string;
  readonly arn?: Arn;
  readonly at: Position;
}

/** The topic or queue that a channel or binding names, with or without `.fifo`. */
export interface Target extends Named {
  readonly existing?: Existing;
}

export interface TargetDeclaration<S extends Placed = Placed> extends Declaration<S>, Target {
  /** The channel on which it stands, also if an operation declares it. */
  readonly on: Channel;
  /** What the binding says of its type. That decides its name. */
  readonly fifo?: { readonly value: boolean; readonly at: Position };
}

/** Whether two names go together, in that they give no `enum` parameter different values. */
export const fitsChoice = (left: Target, right: Target): boolean =>
  [...left.chosen].every(([name, value]) => (right.chosen.get(name) ?? value) === value);

/** What an identifier names, whichever of its keys it uses. */
export function identified(identifier: Identifier | undefined): WrittenName | undefined {
  const key = (['arn', 'url', 'name'] as const).find((candidate) => identifier?.[candidate] !== undefined);
  return identifier && key ? { text: identifier[key] ?? '', at: placeOf(identifier, key) } : undefined;
}

export const unlessArn = (name: WrittenName | undefined): WrittenName | undefined =>
  name && !looksLikeArnOrUrl(name.text) ? name : undefined;

function existingAt(
  context: ModelContext,
  kind: 'topic' | 'queue',
  channel: Channel,
  { text, at }: WrittenName,
): Target[] {
  context.accountedFor.add(channel);
  return context.parameters.expand(channel, text, at).flatMap(({ text: expanded, chosen }) => {
    const arn = readArn(kind, expanded, at, context.report);
    return arn ? [{ name: arn.resource, at, chosen, existing: { name: arn.resource, arn, at } }] : [];
  });
}

/** What a name, ARN or URL means, for each choice of enum values. */
export function targetsNamed(
  context: ModelContext,
  kind: 'topic' | 'queue',
  channel: Channel,
  { text, at }: WrittenName,
  chosen?: Target['chosen'],
): Target[] {
  if (looksLikeArnOrUrl(text)) return existingAt(context, kind, channel, { text, at });
  const expansions = context.parameters.expand(channel, text, at, { chosen });
  return expansions.map((found) => ({ name: found.text, at, chosen: found.chosen }));
}

/** What a channel names by ARN or queue URL in its binding, its address or its only server. Nothing if it names none. */
export function existingOf(
  context: ModelContext,
  kind: 'topic' | 'queue',
  channel: Channel,
  written: WrittenName | undefined,
): Target[] | undefined {
  const named = written ?? { text: channel.address, at: channel.addressAt };
  if (looksLikeArnOrUrl(named.text)) return existingAt(context, kind, channel, named);
  const [server, another] = channel.servers.filter(({ protocol }) => protocol === (kind === 'topic' ? 'sns' : 'sqs'));
  if (written || !server || another) return undefined;
  const { url, urlAt: at } = server;
  const [, account, name] = /^arn:[^:]+:(?:sns|sqs):[^:]*:([^:]*):([\w.-]+)$/.exec(url) ?? [];
  if (name !== undefined && account?.startsWith('{')) return [{ name, at, chosen: new Map(), existing: { name, at } }];
  const isResource = url.startsWith('arn:') || parseQueueUrl(url) !== undefined;
  return isResource ? existingAt(context, kind, channel, { text: url, at }) : undefined;
}

/** The one queue that a redrive policy names, for the enum values of its source. */
export function deadLetterName(
  { parameters, report }: ModelContext,
  channel: Channel,
  { text, at }: WrittenName,
  chosen: Target['chosen'],
): WrittenName | undefined {
  const [target, another] = parameters.expand(channel, text, at, { chosen });
  if (another) {
    const message = `${quote(text)} stands for several queues, but dead letters can go to only one.`;
    report(
      codes['unresolved-parameter'],
      at,
      message,
      "In the dead-letter queue's name, use only the parameters that the source queue's name has.",
    );
  }
  return target && { text: target.text, at };
}
