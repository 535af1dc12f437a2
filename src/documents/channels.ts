import { codes } from '../diagnostics/codes';
import { suggest } from '../diagnostics/nearest';
import type { Value } from '../input/value';
import { isDefined } from '../support/collections';
import { quote } from '../support/text';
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

export function draftChannel(source: Value, key: string, scope: DocumentScope): ChannelDraft {
  const { application } = scope;
  const lender = source.hops.findLast(
    ({ root }) => root.file !== application.file && root.kind === 'map' && root.entries.has('asyncapi'),
  );
  const home = lender ? source.holding(lender.root) : application.source;
  const listed = itemsOf(source.get('servers'));
  const servers = listed.map((item) => listedServer(item, scope, home)).filter(isDefined);
  const infra = source.get('x-infra');
  const owned = channelInfra.read(infra)?.owned;
  return {
    application,
    key,
    // Without an address the key is the name, and a borrowed channel must have its owner's.
    address: lender?.pointer.at(-1) ?? key,
    addressAt: source.keyAt,
    isDynamic: false,
    servers: listed.length > 0 ? servers : application.servers,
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
