import { codes } from '../diagnostics/codes';
import type { Node } from '../input/nodes';
import type { Value } from '../input/value';
import { oneOf, reportInvalid, text } from '../shapes';
import { quote } from '../support/text';
import { addOperation, asNeeded, draftChannel, type ChannelDraft, type DocumentScope, type Mutable } from './channels';
import type { Channel, Message, Operation } from './model';
import { checkKeys, entriesOf, isMapping, itemsOf, withTraits } from './reading';

const described = ['title', 'summary', 'description', 'tags', 'externalDocs', 'bindings', 'messages'];
const channelKeys = [...described, 'address', 'servers', 'parameters'];
const operationKeys = [...described, 'action', 'channel', 'security', 'traits', 'reply'];
const actionShape = oneOf('send', 'receive');

class Version3Reader {
  readonly channels: ChannelDraft[] = [];
  private readonly byNode = new Map<Node | undefined, ChannelDraft>();

  constructor(private readonly scope: DocumentScope) {}

  addChannel(listed: Value, key: string): ChannelDraft {
    const source = asNeeded(listed, key, this.scope);
    if (isMapping(source)) checkKeys(source, channelKeys);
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
    if (!this.byNode.has(source.node)) this.byNode.set(source.node, channel);
    return channel;
  }

  addOperation(written: Value): void {
    if (!isMapping(written)) return;
    const source = withTraits(written, 3);
    checkKeys(source, operationKeys);
    for (const key of ['action', 'channel'].filter((name) => source.get(name).isBlank)) {
      source.report(
        codes['missing-field'],
        source.at,
        `Operation ${quote(written.key)} has no "${key}".`,
        `Add "${key}".`,
      );
    }
    const action = actionShape.read(source.get('action'));
    const channel = this.channelAt(source.get('channel'));
    if (!action || !channel) return;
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
      action: request.action === 'send' ? 'receive' : 'send',
      channel,
      bindings: new Map(),
      messages: this.messagesOf(source, channel),
      replyTo: request,
      at: source.at,
      source,
    });
  }

  /** The first channel along the chain of `$ref`s. One that the document does not list is added. */
  private channelAt(reference: Value): ChannelDraft | undefined {
    if (reference.isBlank) return undefined;
    // A listed channel has reported its own faults, and may have an empty body.
    for (const { node } of reference.silent().hops) {
      const known = this.byNode.get(node);
      if (known) return known;
    }
    if (reference.isBroken) return undefined;
    if (reference.hops.length === 0) {
      return reportInvalid(
        reference,
        'a $ref to a channel',
        `Write $ref: '#/channels/${reference.text?.replace('#/channels/', '') ?? 'NAME'}'.`,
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
