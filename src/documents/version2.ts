import type { Value } from '../input/value';
import { addOperation, draftChannel, isLeftOut, type DocumentScope } from './channels';
import { checkKeys } from './keys';
import type { Action, Channel, Message } from './model';
import { entriesOf, isMapping, itemsOf, withTraits } from './reading';

function readMessages(message: Value, scope: DocumentScope): Message[] {
  if (!message.written) return [];
  const choices = message.lenient().has('oneOf') ? itemsOf(message.lenient().get('oneOf')) : [message];
  return choices.map((choice) => scope.messages.read(choice.reportingTo(message.reader.report)));
}

export function readChannels2(scope: DocumentScope): Channel[] {
  const actions: Record<string, Action> = scope.application.isFlipped
    ? { publish: 'send', subscribe: 'receive' }
    : { publish: 'receive', subscribe: 'send' };
  return entriesOf(scope.application.source.get('channels')).map((written) => {
    const operations = Object.keys(actions).map((verb) => written.silent().get(verb));
    const source = isLeftOut(written, written.key, operations, scope) ? written.lenient() : written;
    if (isMapping(source)) checkKeys(source, 'channel', 2, scope.options);
    const channel = draftChannel(source, source.key, scope);
    channel.address = source.key;
    // Operations beside the $ref of a borrowed channel stand instead of its owner's.
    const beside = written.written?.kind === 'map' ? written.written : undefined;
    const hasOwn = channel.borrowedFrom !== undefined && Object.keys(actions).some((verb) => beside?.entries.has(verb));
    const isOwn = (verb: string): boolean =>
      [beside, ...(beside?.patches ?? [])].some((node) => node?.entries.has(verb));
    for (const [verb, action] of Object.entries(actions)) {
      if (!source.has(verb) || (hasOwn && !isOwn(verb))) continue;
      const operation = withTraits(source.get(verb), 2);
      if (isMapping(operation)) checkKeys(operation, 'operation', 2, scope.options);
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
}
