import { codes } from '../diagnostics/codes';
import { suggest } from '../diagnostics/nearest';
import type { SourceFile } from '../diagnostics/position';
import { documentOf, unpatched } from '../input/patch';
import type { Hop } from '../input/refs';
import type { Value } from '../input/value';
import { getOrAdd, isDefined } from '../support/collections';
import { matchesWildcard, quote } from '../support/text';
import { channelInfra, operationInfra } from './infra';
import type { MessageReader } from './messages';
import type { Action, Application, Channel, Message, Operation, Server } from './model';
import { infraOf, itemsOf, readBindings, type ReadingOptions } from './reading';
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
  const known =
    application.servers.find((server) => server.source.node === source.node) ??
    application.servers.find((server) => unpatched(server.source.node) === source.node);
  return known ?? readServer(source, name, options);
}

/** Whether the channel's bindings, or else its servers, name only protocols for which nothing is created. */
function isOnIdlePlatform(
  channel: Value,
  operations: readonly Value[],
  { options, application }: DocumentScope,
): boolean {
  const owners = [channel, ...operations.flatMap((each) => [each.silent(), ...itemsOf(each.silent().get('traits'))])];
  const bindings = owners.map((owner) => owner.get('bindings'));
  if ([...owners, ...bindings].some(({ isBroken }) => isBroken)) return false;
  const keys = bindings.flatMap((each) => each.entries().filter(({ key }) => !key.startsWith('x-')));
  if (keys.length > 0)
    return keys.every(
      ({ key, kind, written }) =>
        kind !== 'list' && written?.kind !== 'scalar' && options.isIdle(options.officialProtocol(key)),
    );
  // A channel from another document uses that document's servers.
  if (channel.at.file !== application.file && !channel.has('servers')) return false;
  const listed = itemsOf(channel.get('servers')).map((item) => item.text ?? item.hops[0]?.pointer.at(-1));
  const servers =
    listed.length > 0
      ? listed.map((name) => application.servers.find((server) => server.name === name))
      : application.servers;
  return servers.length > 0 && servers.every((server) => server && options.isIdle(server.protocol));
}

/** Whether no resource depends on the channel: it is excluded, on no selected server, or on no platform that is in use. */
export function isLeftOut(written: Value, key: string, operations: readonly Value[], scope: DocumentScope): boolean {
  if (isOnIdlePlatform(written.silent(), operations, scope)) return true;
  const { options, application } = scope;
  const { excludedChannels, servers: selected } = options;
  if (excludedChannels.length === 0 && !selected) return false;
  const channel = written.silent();
  const names = [key, channel.get('address').text ?? key];
  if (excludedChannels.some((pattern) => names.some((name) => matchesWildcard(pattern, name)))) return true;
  // A server that is not defined may be a slip for a selected one.
  const defined = application.source.silent().get('servers');
  const servers = itemsOf(channel.get('servers')).map((item) => item.text ?? item.hops[0]?.pointer.at(-1) ?? '');
  return servers.length > 0 && servers.every((name) => defined.has(name) && selected?.includes(name) === false);
}

/** A channel that lists no servers is on all of its document's. One that is taken by `$ref` is on those of its own document, if that has any. */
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
  source.reader.budget.countItem(source.keyAt);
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
  const infra = infraOf(source, 'channel', scope.options);
  const owned = channelInfra.read(infra)?.owned;
  const isOwnWord = ({ written }: Value): boolean =>
    written !== undefined && documentOf(written.file) === application.file;
  return {
    application,
    key,
    // Without an address the key is the name, and a borrowed channel must have its owner's.
    address: own?.pointer.at(-1) ?? key,
    addressAt: source.keyAt,
    isDynamic: false,
    servers: listed.length > 0 ? servers : serversAt(home, scope),
    isUnselected: listed.length > 0 && servers.length === 0,
    bindings: readBindings(source, 'channel', scope.options),
    operations: [],
    messages: [],
    owned: owned ?? scope.owned,
    borrowedFrom: lender?.root.file,
    claimsBorrowed: owned === true && [infra, infra.get('owned')].some(isOwnWord),
    at: source.keyAt,
    source,
  };
}

export function addOperation(
  channel: ChannelDraft,
  { id, action, source, messages }: { id: string; action: Action; source: Value; messages: readonly Message[] },
  scope: DocumentScope,
): Mutable<Operation> {
  source.reader.budget.countItem(source.at);
  operationInfra.read(infraOf(source, 'operation', scope.options).lenient());
  const operation = {
    id,
    action,
    channel,
    messages,
    bindings: readBindings(source, 'operation', scope.options),
    at: source.at,
    source,
  };
  channel.operations.push(operation);
  return operation;
}
