import type { Application, Channel, Message, Server } from '../../../documents/model';
import { messagesOn } from '../../../documents/operations';
import { LimitExceeded, limits } from '../../../input/limits';
import type { ModelContext } from '../../../model/context';
import { previewOwnership } from '../../../model/ownership';
import { picked, placeOf, withPlaces } from '../../../shapes';
import { getOrAdd, isDefined } from '../../../support/collections';
import { compatibility, kafkaMessage } from '../bindings';
import { settingsOf, type SubjectSettings } from '../settings';
import { keySchemaOf, valueSchemaOf, type Schema } from './schemas';
import type { KafkaServer, Statement } from './servers';
import type { TopicDeclaration } from './topics';

/** What one message of one channel asks of the registry. */
export interface MessageDeclaration {
  readonly application: Application;
  readonly schemas: Readonly<Record<Part, Schema | undefined>>;
  readonly strategy?: Statement<string>;
  /** The levels of compatibility that the message and its channel give. */
  readonly settings: Readonly<Record<Part, readonly SubjectSettings[]>>;
}

export type Part = 'key' | 'value';

type ReadMessage = Pick<MessageDeclaration, 'schemas' | 'strategy'> & { readonly settings: readonly SubjectSettings[] };

function readMessage(message: Message): ReadMessage | undefined {
  // Message bindings are read leniently at first, but subjects depend on this one.
  const written = message.bindings.get('kafka')?.reportingTo(message.source.report);
  const binding = written && kafkaMessage.read(written);
  if (binding?.schemaIdLocation?.trim().toLowerCase() === 'none') return undefined;
  const value = valueSchemaOf(message);
  if (!binding) return { schemas: { value, key: undefined }, settings: [] };
  const { key, schemaLookupStrategy: strategy, 'x-schemaCompatibility': level, 'x-infra': infra } = binding;
  return {
    schemas: { value, key: key && keySchemaOf(key, value?.type) },
    strategy: strategy === undefined ? undefined : { value: strategy, at: placeOf(binding, 'schemaLookupStrategy') },
    settings: [
      ...(infra ? [picked(infra, 'compatibility')] : []),
      ...(level ? [withPlaces({ compatibility: level }, placeOf(binding, 'x-schemaCompatibility'))] : []),
    ],
  };
}

/** Confluent's level, for the value's subject. */
function channelSettings({ source }: Channel): SubjectSettings[] {
  const written = source.get('x-messageCompatibility');
  const level = compatibility.read(written);
  return level ? [withPlaces({ compatibility: level }, written.at)] : [];
}

/** The owner's messages, and what others send that they describe themselves. A consumer's copy of a schema is not read. */
function messagesToRegister(owner: string, channel: Channel): Set<Message> {
  if (channel.application.name === owner) return new Set(messagesOn(channel));
  const sending = channel.borrowedFrom ? [] : channel.operations.filter(({ action }) => action === 'send');
  return new Set(sending.flatMap(({ messages }) => messages));
}

function expectsRegistry(message: Message): boolean {
  const written = message.bindings.get('kafka');
  const binding = written && kafkaMessage.read(written.lenient());
  if (!binding) return false;
  if (binding.schemaIdLocation !== undefined) return binding.schemaIdLocation.toLowerCase() !== 'none';
  return isDefined(
    binding.schemaLookupStrategy ?? binding['x-schemaCompatibility'] ?? binding['x-infra']?.compatibility,
  );
}

/** Reads the schemas of the topics that have an owner and a registry, and no others. */
export function readMessages(
  context: ModelContext,
  servers: ReadonlyMap<Server, KafkaServer>,
  topics: ReadonlyMap<string, readonly TopicDeclaration[]>,
): { messages: Map<string, MessageDeclaration[]>; unregistered: Channel[] } {
  const { schemaRegistry } = settingsOf(context);
  const known = new Map<Message, ReadMessage | null>();
  const messages = new Map<string, MessageDeclaration[]>();
  const unregistered: Channel[] = [];
  let bytes = 0;
  for (const [topic, declarations] of schemaRegistry === false ? [] : topics) {
    const { owner } = previewOwnership(declarations);
    for (const { channel, application } of declarations) {
      if (!owner || !channel) continue;
      const own = [...messagesToRegister(owner.name, channel)];
      if (!schemaRegistry && !channel.servers.some((server) => servers.get(server)?.registryUrl)) {
        if (own.filter(expectsRegistry).length > 0 || channel.source.has('x-messageCompatibility'))
          unregistered.push(channel);
        continue;
      }
      for (const message of own) {
        const read = getOrAdd(known, message, () => readMessage(message) ?? null);
        if (!read) continue;
        // Each subject has its own copy, so one large schema on many topics multiplies.
        bytes += (read.schemas.key?.text.length ?? 0) + (read.schemas.value?.text.length ?? 0);
        if (bytes > limits.totalBytes) {
          const problem = `The schemas of all subjects come to more than ${limits.totalBytes / 2 ** 20} MiB.`;
          throw new LimitExceeded(message.at, problem, 'Make them smaller, or split the project.');
        }
        const value = [...read.settings, ...(read.schemas.value ? channelSettings(channel) : [])];
        getOrAdd(messages, topic, () => []).push({ ...read, application, settings: { key: read.settings, value } });
      }
    }
  }
  return { messages, unregistered };
}
