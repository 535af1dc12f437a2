import { codes } from '../diagnostics/codes';
import { suggest } from '../diagnostics/nearest';
import type { SourceFile } from '../diagnostics/position';
import type { Hop } from '../input/refs';
import type { Value } from '../input/value';
import { getOrAdd, isDefined } from '../support/collections';
import { matchesWildcard, quote } from '../support/text';
import { channelInfra, operationInfra } from './infra';
import type { MessageReader } from './messages';
import type { Action, Application, Channel, Message, Operation, Server } from './model';
import { itemsOf, readBindings, type ReadingOptions } from './reading';
import { readServer } from './servers';

export type Mutable<T> = { -readonly [K in keyof T]: T[K] };
export type ChannelDraft = Mutable<Channel> & { operations: Operation[] };

/** What the readers of both major versions share while they read one document. */
export interface DocumentScope {
  readonly application: Application;
  readonly options: ReadingOptions;
  readonly messages: MessageReader;
  readonly owned?: boolean;
  /** The servers of the documents that channels are borrowed from. */
  readonly lentServers: Map<SourceFile, readonly Server[]>;
}

/** A 2.x channel lists its servers by name, a 3.x one by `$ref`. */
function listedServer(item: Value, { application, options }: DocumentScope, home: Value): Server | undefined {
  const name = item.text ?? item.hops[0]?.pointer.at(-1);
  if (name === undefined) return undefined;
  const source = item.text === undefined ? item : home.get('servers').get(name);
  if (!source.exists) {
    const known = home
      .get('servers')
      .entries()
      .map((server) => server.key);
    if (!source.isBroken)
      item.report(codes['unknown-server'], item.at, `There is no server ${quote(name)}.`, suggest(name, known));
    return undefined;
  }
  if (options.servers && !options.servers.includes(name)) return undefined;
  return application.servers.find((server) => server.source.node === source.node) ?? readServer(source, name, options);
}

/** The channel as it is to be read: leniently, if it is excluded. */
export function asNeeded(channel: Value, key: string, { options }: DocumentScope): Value {
  if (options.excludedChannels.length === 0) return channel;
  const names = [key, channel.silent().get('address').text ?? key];
  const isExcluded = options.excludedChannels.some((pattern) => names.some((name) => matchesWildcard(pattern, name)));
  return isExcluded ? channel.lenient() : channel;
}

/** A channel that lists no servers is on all of its document's. A lender's say where it is, if there are any. */
function serversAt(home: Value, scope: DocumentScope): readonly Server[] {
  const { application, options, lentServers } = scope;
  if (home === application.source || !home.silent().get('servers').exists) return application.servers;
  return getOrAdd(lentServers, home.at.file, () =>
    home
      .get('servers')
      .entries()
      .filter((server) => server.exists && (options.servers?.includes(server.key) ?? true))
      .map((server) => readServer(server, server.key, options)),
  );
}

export function draftChannel(source: Value, key: string, scope: DocumentScope): ChannelDraft {
  const { application } = scope;
  const isIntoDocument = ({ root }: Hop): boolean =>
    root.file !== application.file && root.kind === 'map' && root.entries.has('asyncapi');
  const own = source.hops.findLast(isIntoDocument);
  // All of `channels` may be one $ref.
  const lender =
    own ??
    application.source
      .silent()
      .get('channels')
      .hops.findLast((hop) => isIntoDocument(hop) && hop.root.file === source.at.file);
  const home = lender ? source.holding(lender.root) : application.source;
  const listed = itemsOf(source.get('servers'));
  const servers = listed.map((item) => listedServer(item, scope, home)).filter(isDefined);
  const infra = source.get('x-infra');
  const owned = channelInfra.read(infra)?.owned;
  return {
    application,
    key,
    // Without an address the key is the name, and a borrowed channel must have its owner's.
    address: own?.pointer.at(-1) ?? key,
    addressAt: source.keyAt,
    isDynamic: false,
    servers: listed.length > 0 ? servers : serversAt(home, scope),
    isUnselected: listed.length > 0 && servers.length === 0,
    bindings: readBindings(source, scope.options),
    operations: [],
    messages: [],
    owned: owned ?? scope.owned,
    borrowedFrom: lender?.root.file,
    claimsBorrowed: owned === true && infra.written?.file === application.file,
    at: source.keyAt,
    source,
  };
}

export function addOperation(
  channel: ChannelDraft,
  { id, action, source, messages }: { id: string; action: Action; source: Value; messages: readonly Message[] },
  scope: DocumentScope,
): Mutable<Operation> {
  operationInfra.read(source.get('x-infra'));
  const operation = {
    id,
    action,
    channel,
    messages,
    bindings: readBindings(source, scope.options),
    at: source.at,
    source,
  };
  channel.operations.push(operation);
  return operation;
}
