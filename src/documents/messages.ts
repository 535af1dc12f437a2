import type { Node } from '../input/nodes';
import type { Value } from '../input/value';
import { getOrAdd } from '../support/collections';
import type { Application, Message } from './model';
import { readBindings, withTraits, type ReadingOptions } from './reading';

/** Reads each message of a document once, leniently: most resources do not depend on any. */
export class MessageReader {
  private readonly known = new Map<Node | undefined, Message>();

  constructor(
    private readonly major: 2 | 3,
    private readonly options: ReadingOptions,
  ) {}

  read(written: Value): Message {
    const value = written.lenient();
    return getOrAdd(this.known, value.node ?? value.written, () => {
      const source = withTraits(value, this.major);
      return {
        name: source.get('name').text ?? source.get('messageId').text ?? value.hops.at(-1)?.pointer.at(-1) ?? value.key,
        bindings: readBindings(source, 'message', this.options),
        at: value.at,
        source: source.reportingTo(written.report),
      };
    });
  }
}

export function contentTypeOf(message: Message, application: Application): string | undefined {
  return (
    message.source.lenient().get('contentType').text ?? application.source.lenient().get('defaultContentType').text
  );
}
