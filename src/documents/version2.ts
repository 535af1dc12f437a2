import { codes } from '../diagnostics/codes';
import type { Value } from '../input/value';
import { quote } from '../support/text';
import { addOperation, asNeeded, draftChannel, type DocumentScope } from './channels';
import type { Action, Channel, Message, Operation } from './model';
import { checkKeys, entriesOf, isMapping, itemsOf, withTraits } from './reading';

const channelKeys = ['description', 'servers', 'subscribe', 'publish', 'parameters', 'bindings', 'deprecated'];
const operationKeys = 'operationId summary description security tags externalDocs bindings traits message'.split(' ');

function readMessages(message: Value, scope: DocumentScope): Message[] {
  if (!message.written) return [];
  const choices = message.lenient().has('oneOf') ? itemsOf(message.get('oneOf')) : [message];
  return choices.map((choice) => scope.messages.read(choice));
}

/** The direction that the first word of an operation's id, summary or description gives away. */
function spokenAction(operation: Operation): Action | undefined {
  const source = operation.source.silent();
  for (const key of ['operationId', 'summary', 'description']) {
    const word = /^[A-Za-z][a-z]*/.exec(source.get(key).text?.trim() ?? '')?.[0].toLowerCase() ?? '';
    if (/^(publish(es)?|sends?|emits?|produces?)$/.test(word)) return 'send';
    if (/^(subscribes?|receives?|consumes?|handles?|listens?|on)$/.test(word)) return 'receive';
  }
  return undefined;
}

function warnIfReversed(channels: readonly Channel[], application: string): void {
  const operations = channels.flatMap((channel) => channel.operations);
  const telling = operations.filter((operation) => spokenAction(operation) !== undefined);
  const reversed = telling.filter((operation) => spokenAction(operation) !== operation.action);
  const [first] = reversed;
  if (!first || reversed.length * 2 <= telling.length) return;
  first.source.report(
    codes['direction-reversed'],
    first.at,
    `In AsyncAPI 2.x, "publish" means that the application receives and "subscribe" that it sends, but operations such as ${quote(first.id)} read the other way.`,
    `Set x-infra.flipDirection at the root, or applications.${application}.flipDirection in asyncapi-tf.yaml: true to flip the document, false to keep it.`,
  );
}

export function readChannels2(scope: DocumentScope, flipped: boolean | undefined): Channel[] {
  const actions: Record<string, Action> = flipped
    ? { publish: 'send', subscribe: 'receive' }
    : { publish: 'receive', subscribe: 'send' };
  const channels = entriesOf(scope.application.source.get('channels')).map((written) => {
    const source = asNeeded(written, written.key, scope);
    if (isMapping(source)) checkKeys(source, channelKeys);
    const channel = draftChannel(source, source.key, scope);
    channel.address = source.key;
    // Operations beside the $ref of a borrowed channel stand instead of its owner's.
    const beside = written.written?.kind === 'map' ? written.written.entries : undefined;
    const hasOwn = channel.borrowedFrom !== undefined && Object.keys(actions).some((verb) => beside?.has(verb));
    for (const [verb, action] of Object.entries(actions)) {
      if (!(hasOwn ? beside?.has(verb) : source.has(verb))) continue;
      const operation = withTraits(source.get(verb), 2);
      if (isMapping(operation)) checkKeys(operation, operationKeys);
      const id = operation.lenient().get('operationId').text ?? `${source.key} ${verb}`;
      addOperation(
        channel,
        { id, action, source: operation, messages: readMessages(operation.get('message'), scope) },
        scope,
      );
    }
    channel.messages = [...new Set(channel.operations.flatMap((operation) => operation.messages))];
    return channel;
  });
  if (flipped === undefined) warnIfReversed(channels, scope.application.name);
  return channels;
}
