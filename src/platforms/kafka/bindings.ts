import { owned } from '../../documents/infra';
import { bindingVersion } from '../../model/protocol';
import {
  byKind,
  described,
  filled,
  flagOrText,
  hintFor,
  integer,
  listOf,
  matching,
  object,
  oneOf,
  refined,
  reportInvalid,
  shape,
  text,
  unread,
  type ObjectOf,
  type Shape,
} from '../../shapes';
import { sortedUnique } from '../../support/collections';
import { topicConfiguration } from './topic-rules';

const version = bindingVersion('0.1.0', '0.2.0', '0.3.0', '0.4.0', '0.5.0');

export const topicFields = {
  partitions: described(
    'Default: 1. Fewer than before replace the topic, and lose its messages.',
    integer({ min: 1, max: 1_000_000 }),
  ),
  replicas: described('At most as many as there are brokers. Default: 3.', integer({ min: 1, max: 32_767 })),
  topicConfiguration: described("The topic's settings, by Kafka's own names.", topicConfiguration),
};

export type TopicSettings = ObjectOf<typeof topicFields>;

/** With what SpecMesh, Confluent and ZenWave write. */
const topicDescription = {
  ...topicFields,
  configs: topicConfiguration,
  'x-configs': topicConfiguration,
  'x-partitions': topicFields.partitions,
  'x-replicas': topicFields.replicas,
  'x-env-server-overrides': unread,
  'env-server-overrides': unread,
};

export type TopicDescription = ObjectOf<typeof topicDescription>;

const spellings = { replicationFactor: 'replicas', topicConfig: 'topicConfiguration' } as const;

export const errorTopic = object(topicDescription, { spellings });

export const kafkaChannel = object(
  { topic: filled, ...topicDescription, bindingVersion: version, 'x-infra': object({ owned }) },
  {
    spellings: { ...spellings, topicName: 'topic' },
    misplaced: {
      groupId: "Move it to the operation's binding.",
      clientId: "Move it to the operation's binding.",
      schemaRegistryUrl: "Move it to the server's binding.",
      retention: 'Write retention.ms under "topicConfiguration".',
      envs: 'To leave the channel out of an environment, use "exclude" in asyncapi-tf.yaml.',
    },
  },
);

/** A bare name is a user's. */
export const principal = refined(matching(/^(?!User:$)[^\p{Cc}|]+$/u, 'a principal such as User:billing'), (name) =>
  /^(User|UserV2|Group):/.test(name) ? name : `User:${name}`,
);

export const isAnyone = (principal: string): boolean => /^\w+:(\*|ANONYMOUS)$/.test(principal);

/** A `*` alone would be every group or transactional id of the cluster, and the provider's ids are split at `|`. */
export const idPattern = matching(/^[^\p{Cc}*|]+\*?$/u, 'a name, or the start of one followed by *');

/** The ids that a schema allows, as far as it names them. A pattern counts if it only fixes how they start. */
const groupIds: Shape<readonly string[]> = shape({}, (value) => {
  const named = value.kind === 'map' ? value.get(value.has('const') ? 'const' : 'enum') : value;
  if (named.exists) return sortedUnique(listOf(refined(filled, (_, id) => idPattern.read(id))).read(named) ?? []);
  const [, start, end] = /^\^((?:[\w-]|\\[.-])+)(\$|\.[*+]\$?)?$/.exec(value.get('pattern').text ?? '') ?? [];
  return start === undefined ? [] : [start.replaceAll('\\', '') + (end === '$' ? '' : '*')];
});

const retryTopics = integer({ max: 20 });

const placeholders = /\$\{(groupId|channel\.address|suffix)\}/g;

const addressTemplate = refined(text, (template, value) =>
  template.replace(placeholders, '').includes('${')
    ? reportInvalid(value, 'a name with no placeholder but ${groupId}, ${channel.address} and ${suffix}')
    : template,
);

export function fillAddressTemplate(template: string, values: Readonly<Record<string, string>>): string {
  return template.replace(placeholders, (whole, name: string) => values[name] ?? whole);
}

const errorTopics = object(
  { addressTemplate, retryTopics, retry: unread, dlq: unread },
  { required: ['addressTemplate'] },
);

export const kafkaOperation = object(
  {
    groupId: groupIds,
    clientId: unread,
    bindingVersion: version,
    'x-groupId': groupIds,
    'x-principal': principal,
    'x-error-topics': errorTopics,
    'error-topics': errorTopics,
    'x-infra': object({
      transactionalId: described(
        'The transactional.id that the application may use. A * at the end makes it a prefix.',
        idPattern,
      ),
      retryTopics: described(
        'How many topics <topic>.<group>.retry-<n> each consumer group gets, or their names in order.',
        byKind({ scalar: retryTopics, list: listOf(filled) }),
      ),
      deadLetterTopic: described(
        'true for a topic <topic>.<group>.dlq for each consumer group, or the name of one. It keeps messages for ever.',
        flagOrText,
      ),
    }),
  },
  {
    spellings: { consumerGroup: 'groupId', 'group.id': 'groupId' },
    misplaced: hintFor(['topic', ...Object.keys(topicFields)], "Move it to the channel's binding."),
  },
);

export type OperationBinding = ObjectOf<typeof kafkaOperation.fields>;

export const compatibility = described(
  "Which changes to a schema the registry accepts. Default: the registry's own level.",
  oneOf('BACKWARD', 'BACKWARD_TRANSITIVE', 'FORWARD', 'FORWARD_TRANSITIVE', 'FULL', 'FULL_TRANSITIVE', 'NONE'),
);

export const kafkaMessage = object({
  key: unread,
  schemaIdLocation: text,
  schemaIdPayloadEncoding: text,
  schemaLookupStrategy: text,
  bindingVersion: version,
  'x-schemaCompatibility': compatibility,
  'x-infra': object({ compatibility }),
});

export const kafkaServer = object({ schemaRegistryUrl: text, schemaRegistryVendor: text, bindingVersion: version });
