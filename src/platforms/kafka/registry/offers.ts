import { codes } from '../../../diagnostics/codes';
import type { Application, Channel, Message, Server } from '../../../documents/model';
import { messagesOn } from '../../../documents/operations';
import { LimitExceeded, limits } from '../../../input/limits';
import type { BuildContext } from '../../../model/legacy';
import { picked, placeOf, withPlaces, type ObjectOf } from '../../../shapes';
import { getOrAdd } from '../../../support/collections';
import { compatibility, kafkaMessage } from '../bindings';
import type { KafkaServer, Statement } from '../servers';
import { settingsOf, type kafkaSubject } from '../settings';
import type { Topic } from '../topics';
import { keySchemaOf, valueSchemaOf, type Schema } from './schemas';
import { subjectNamer, type Part } from './strategies';

export type SubjectSettings = ObjectOf<typeof kafkaSubject.shape.fields>;

/** A schema that one message has for one subject. */
export interface Offer {
  /** With the topic's own name, and with its prefixed one. */
  readonly name: string;
  readonly physicalName: string;
  readonly topic: Topic;
  readonly application: Application;
  readonly schema: Schema;
  /** All that the message and its channel say. */
  readonly settings: readonly SubjectSettings[];
}

interface ReadMessage {
  readonly schemas: Readonly<Record<Part, Schema | undefined>>;
  readonly strategy?: Statement<string>;
  readonly settings: readonly SubjectSettings[];
}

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
      ...(level ? [withPlaces({ compatibility: level }, placeOf(binding, 'x-schemaCompatibility'), new Map())] : []),
    ],
  };
}

/** Confluent's level, for the value's subject. */
function channelSettings({ source }: Channel): SubjectSettings[] {
  const written = source.get('x-messageCompatibility');
  const level = compatibility.read(written);
  return level ? [withPlaces({ compatibility: level }, written.at, new Map())] : [];
}

/** The owner's messages, and what others send that they describe themselves. A consumer's copy of a schema is not read. */
function offeredMessages({ owner }: Topic, channel: Channel): Set<Message> {
  if (channel.application.name === owner) return new Set(messagesOn(channel));
  const sending = channel.borrowedFrom ? [] : channel.operations.filter(({ action }) => action === 'send');
  return new Set(sending.flatMap(({ messages }) => messages));
}

function strategyOfTopic(
  { settings: { topicConfiguration: config } }: Topic,
  part: Part,
): Statement<string> | undefined {
  const key = `confluent.${part}.subject.name.strategy`;
  const value = config?.get(key);
  return config && value !== undefined ? { value, at: placeOf(config, key) } : undefined;
}

function checkUnregistered({ report }: BuildContext, channel: Channel, messages: Iterable<Message>): void {
  let expectsRegistry = channel.source.has('x-messageCompatibility');
  for (const message of messages) {
    const written = message.bindings.get('kafka');
    const { schemaIdLocation: location, ...binding } = (written && kafkaMessage.read(written.lenient())) ?? {};
    const setting =
      location ?? binding.schemaLookupStrategy ?? binding['x-schemaCompatibility'] ?? binding['x-infra']?.compatibility;
    expectsRegistry ||= setting !== undefined && location?.toLowerCase() !== 'none';
  }
  if (!expectsRegistry) return;
  const message = 'The messages have settings for a schema registry, but there is none, so nothing is registered.';
  const hint = "Give the server's binding a schemaRegistryUrl, or set kafka.schemaRegistry in asyncapi-tf.yaml.";
  report(codes['no-resource'], channel.application.at, message, hint);
}

function offersOf(context: BuildContext, topic: Topic, channel: Channel, message: ReadMessage): Offer[] {
  return (['key', 'value'] as const).flatMap((part) => {
    const schema = message.schemas[part];
    const stated = { byMessage: message.strategy, byTopic: strategyOfTopic(topic, part) };
    const nameFor = schema && subjectNamer(part, schema, stated, context.report);
    if (!schema || !nameFor) return [];
    const settings = [...message.settings, ...(part === 'value' ? channelSettings(channel) : [])];
    const names = { name: nameFor(topic.name), physicalName: nameFor(topic.physicalName) };
    return [{ ...names, topic, application: channel.application, schema, settings }];
  });
}

/** Reads the schemas of the topics that have an owner and a registry, and no others. */
export function findOffers(
  context: BuildContext,
  servers: ReadonlyMap<Server, KafkaServer>,
  topics: Iterable<Topic>,
): Offer[] {
  const { schemaRegistry } = settingsOf(context);
  if (schemaRegistry === false) return [];
  const known = new Map<Message, ReadMessage | null>();
  const offers: Offer[] = [];
  let bytes = 0;
  for (const topic of topics) {
    for (const channel of topic.owner === undefined ? [] : topic.channels) {
      const messages = offeredMessages(topic, channel);
      if (!schemaRegistry && !channel.servers.some((server) => servers.get(server)?.registryUrl)) {
        checkUnregistered(context, channel, messages);
        continue;
      }
      for (const message of messages) {
        const read = getOrAdd(known, message, () => readMessage(message) ?? null);
        if (!read) continue;
        // Each subject has its own copy, so one large schema on many topics multiplies.
        bytes += (read.schemas.key?.text.length ?? 0) + (read.schemas.value?.text.length ?? 0);
        if (bytes > limits.totalBytes) {
          const problem = `The schemas of all subjects come to more than ${limits.totalBytes / 2 ** 20} MiB.`;
          throw new LimitExceeded(message.at, problem, 'Make them smaller, or split the project.');
        }
        offers.push(...offersOf(context, topic, channel, read));
      }
    }
  }
  return offers;
}
