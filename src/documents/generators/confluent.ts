import { messagesOn } from '../operations';
import type { Generator } from './generator';
import { bindingOf, changeBinding, isFromOverlay } from './rewriting';

/** `confluent asyncapi export`. The Kafka platform knows its extensions, since people write those by hand too. */
export const confluent: Generator = {
  key: 'confluent',
  author: "Confluent's export",
  effect:
    "Confluent's export wrote this document, so a message key of just { type: string } is its placeholder, and is not registered.",
  evidenceIn(root) {
    const description = root.get('servers').get('cluster').get('description');
    if (description.text === 'Confluent Kafka instance.') return description;
    return root
      .get('channels')
      .entries()
      .find(
        (channel) => channel.has('x-messageCompatibility') && channel.get('bindings').get('kafka').has('x-configs'),
      );
  },
  rewrite(channels) {
    for (const message of new Set(channels.flatMap(messagesOn))) {
      const key = bindingOf(message, 'kafka').get('key');
      const type = key.get('type');
      if (type.text === 'string' && key.entries().length === 1 && !isFromOverlay(type.at))
        changeBinding(message, 'kafka', { key: null });
    }
  },
};
