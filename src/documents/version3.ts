import { codes } from '../diagnostics/codes';
import type { Node } from '../input/nodes';
import { unpatched } from '../input/patch';
import type { Value } from '../input/value';
import { oneOf, reportInvalid, text } from '../shapes';
import { groupBy, isDefined } from '../support/collections';
import { quote } from '../support/text';
import { addOperation, draftChannel, isLeftOut, type ChannelDraft, type DocumentScope, type Mutable } from './channels';
import { checkKeys } from './keys';
import type { Action, Channel, Message, Operation } from './model';
import { entriesOf, isMapping, itemsOf, withTraits } from './reading';

const actionShape = oneOf('send', 'receive');
const opposite = (action: Action): Action => (action === 'send' ? 'receive' : 'send');

class Version3Reader {
  readonly channels: ChannelDraft[] = [];
  private readonly byNode = new Map<Node | undefined, ChannelDraft>();
  private readonly leftOut = new Set<ChannelDraft | undefined>();

  private readonly operationsByChannel: ReadonlyMap<Node | undefined, Value[]>;

  constructor(private readonly scope: DocumentScope) {
    const operations = scope.application.source.silent().get('operations').entries();
    this.operationsByChannel = groupBy(operations, (operation) => unpatched(operation.get('channel').node));
  }

  addChannel(listed: Value, key: string): ChannelDraft {
    const isNeeded = !isLeftOut(
      listed,
      key,
      this.operationsByChannel.get(unpatched(listed.silent().node)) ?? [],
      this.scope,
    );
    const source = isNeeded ? listed : listed.lenient();
    if (isMapping(source)) checkKeys(source, 'channel', 3, this.scope.options);
    const channel = draftChannel(source, key, this.scope);
    const address = source.get('address');
    const written = text.read(address);
    if (written !== undefined) Object.assign(channel, { address: written, addressAt: address.at });
    channel.isDynamic = source.has('address') && written === undefined;
    channel.messages = source
      .get('messages')
      .lenient()
      .entries()
      .map((message) => this.scope.messages.read(message.reportingTo(source.report)));
    this.channels.push(channel);
    this.byNode.set(source.written, channel);
    // An operation may point past the list of channels, at a node that an overlay has not changed.
    for (const node of [source.node, unpatched(source.node), unpatched(source.written)])
      if (!this.byNode.has(node)) this.byNode.set(node, channel);
    if (!isNeeded) this.leftOut.add(channel);
    return channel;
  }

  addOperation(listed: Value): void {
    if (!isMapping(listed)) return;
    const quiet = listed.silent();
    const references = [quiet.get('channel'), ...(quiet.has('reply') ? [quiet.get('reply').get('channel')] : [])];
    const isNeeded = references.some((reference) => !this.leftOut.has(this.knownChannelAt(reference)));
    const written = isNeeded ? listed : listed.lenient();
    const source = withTraits(written, 3);
    checkKeys(source, 'operation', 3, this.scope.options);
    for (const key of ['action', 'channel'].filter((name) => source.get(name).isBlank)) {
      source.report(
        codes['missing-field'],
        source.at,
        `Operation ${quote(written.key)} has no "${key}".`,
        key === 'action'
          ? 'Add "action: send" or "action: receive".'
          : `Add "channel: { $ref: '#/channels/NAME' }", with the key of its channel.`,
      );
    }
    const stated = actionShape.read(source.get('action'));
    const channel = this.channelAt(source.get('channel'));
    if (!stated || !channel) return;
    const action = this.scope.application.isFlipped ? opposite(stated) : stated;
    const messages = this.messagesOf(source, channel);
    this.addReply(addOperation(channel, { id: written.key, action, source, messages }, this.scope));
  }

  private addReply(request: Mutable<Operation>): void {
    const source = request.source.get('reply');
    if (!isMapping(source)) return;
    const channel = this.channelAt(source.get('channel'));
    const hasRuntimeAddress = source.has('address');
    request.reply = { channel, hasRuntimeAddress, source };
    if (!channel) return;
    if (hasRuntimeAddress && !channel.source.has('address')) channel.isDynamic = true;
    channel.operations.push({
      id: `${request.id} reply`,
      action: opposite(request.action),
      channel,
      bindings: new Map(),
      messages: this.messagesOf(source, channel),
      replyTo: request,
      at: source.at,
      source,
    });
  }

  private knownChannelAt(reference: Value): ChannelDraft | undefined {
    return reference
      .silent()
      .hops.map(({ node }) => this.byNode.get(node))
      .find(isDefined);
  }

  /** The first channel along the chain of `$ref`s. One that the document does not list is added. */
  private channelAt(reference: Value): ChannelDraft | undefined {
    if (reference.isBlank) return undefined;
    // A listed channel has reported its own faults, and may have an empty body.
    const known = this.knownChannelAt(reference);
    if (known) return known;
    if (reference.isBroken) return undefined;
    if (reference.hops.length === 0) {
      const name = reference.text ?? 'NAME';
      return reportInvalid(
        reference,
        'a $ref to a channel',
        `Write $ref: '${name.includes('#') ? '' : '#/channels/'}${name}'.`,
      );
    }
    const channel = this.addChannel(reference, reference.hops[0]?.pointer.at(-1) ?? reference.key);
    for (const { node } of reference.hops) this.byNode.set(node, channel);
    return channel;
  }

  private messagesOf(owner: Value, channel: Channel): readonly Message[] {
    const listed = itemsOf(owner.get('messages').lenient());
    if (listed.length === 0) return channel.messages;
    return listed.map((message) => this.scope.messages.read(message.reportingTo(owner.report)));
  }
}

export function readChannels3(scope: DocumentScope): Channel[] {
  const reader = new Version3Reader(scope);
  const { source } = scope.application;
  for (const channel of entriesOf(source.get('channels'))) reader.addChannel(channel, channel.key);
  for (const operation of entriesOf(source.get('operations'))) reader.addOperation(operation);
  return reader.channels;
}
