import { tunable } from '../../config/settings';
import { codes } from '../../diagnostics/codes';
import { owned } from '../../documents/infra';
import { bindingVersion } from '../../model/protocol';
import { formerly } from '../../model/renames';
import {
  byKind,
  described,
  filled,
  flag,
  hintFor,
  integer,
  listOf,
  mapOf,
  matching,
  object,
  oneOf,
  refined,
  text,
  unread,
  type Read,
} from '../../shapes';
import { sortedUnique } from '../../support/collections';
import { googleCodes } from './codes';
import { backoffFields, duration, expiry, longestRetention } from './duration';
import { parseFilter } from './filter/syntax';
import { labelsShape } from './labels';

const version = bindingVersion('0.1.0', '0.2.0');
const retention = duration(600, longestRetention);

const regions = refined(
  listOf(
    refined(text, (name, value) =>
      matching(/^[a-z]+(-[a-z]+)+\d+$/, 'a region such as europe-west1').read(value.implying(name.toLowerCase())),
    ),
  ),
  // Pub/Sub refuses an empty list, which generators write for no policy.
  (names) => (names.length > 0 ? sortedUnique(names) : undefined),
);

const topicFields = {
  labels: labelsShape,
  messageRetentionDuration: described(
    'How long the topic keeps messages for replay: 10m to 31d. Default: not at all. Lowering it drops older messages.',
    refined(filled, (_, value) => retention.read(value)),
  ),
  allowedPersistenceRegions: described(
    "Where messages may be stored. Default: as the organization's policy says.",
    regions,
  ),
  kmsKey: described(
    "The Cloud KMS key that encrypts messages. Pub/Sub's service agent must be allowed to use it. Default: Google's own.",
    matching(
      /^projects\/[^/\s]+\/locations\/[^/\s]+\/keyRings\/[^/\s]+\/cryptoKeys\/[^/\s]+$/,
      'projects/P/locations/L/keyRings/R/cryptoKeys/K',
    ),
  ),
};

const asFound = described(
  'The labels that it had when it was imported. While they are the ones that it is given, Terraform does not take them into its state, which would plan an update.',
  object({ labels: labelsShape }),
);

export const pubsubTopic = tunable('pubsubTopic', object({ ...topicFields, asFound }));

const schemaSettings = object({
  name: filled,
  encoding: refined(filled, (_, value) => oneOf('JSON', 'BINARY', 'ENCODING_UNSPECIFIED').read(value)),
  firstRevisionId: filled,
  lastRevisionId: filled,
});

export type SchemaSettings = Read<typeof schemaSettings>;
export type TopicSettings = Read<typeof pubsubTopic.shape> & { readonly schemaSettings?: SchemaSettings };

const filter = refined(filled, (written, value) => {
  const parsed = parseFilter(written);
  if ('source' in parsed) return parsed.source;
  value.report(googleCodes['pubsub-invalid-filter'], value.at, `The filter ${parsed.problem}.`, parsed.hint);
  return undefined;
});

const oidc = object({
  serviceAccount: described("Whom the token is for. Default: the application's googleServiceAccount.", text),
  audience: described('Default: the endpoint.', text),
});

const push = object(
  {
    endpoint: described('The HTTPS URL. It may hold {variables}.', text),
    oidc: described(
      'Sends an OpenID Connect token with each request. Default: false.',
      byKind({ scalar: flag, map: oidc }),
    ),
    cloudRunService: described(
      "The Cloud Run service behind the endpoint, as REGION/NAME or projects/P/locations/REGION/services/NAME. The token's account may then invoke it.",
      text,
    ),
    unwrapped: described(
      'Sends the data as the body and the attributes as headers, with no JSON envelope. Default: false.',
      flag,
    ),
  },
  { required: ['endpoint'], spellings: { pushEndpoint: 'endpoint', oidcToken: 'oidc', noWrapper: 'unwrapped' } },
);

const writeMetadata = described("Writes each message's id, publish time and attributes too. Default: false.", flag);

const bigquery = object(
  {
    table: described('An existing table, as DATASET.TABLE or PROJECT.DATASET.TABLE. It may hold {variables}.', text),
    schema: described(
      'Whose schema spreads a message over columns. Default: neither, so all goes into the column data.',
      oneOf('topic', 'table'),
    ),
    dropUnknownFields: described(
      'With a schema, drops the fields that the table lacks. Default: false, so such messages stay unacknowledged.',
      flag,
    ),
    writeMetadata,
  },
  { required: ['table'] },
);

const cloudStorage = object(
  {
    bucket: described('The name of an existing bucket. It may hold {variables}.', text),
    filenamePrefix: described('It may hold {variables}.', text),
    filenameSuffix: matching(/[^/]$/, 'text that does not end in a slash'),
    format: described('One message a line, or Avro records. Default: text.', oneOf('text', 'avro')),
    writeMetadata,
    maxDuration: described('The time until a new file is begun: 1m to 10m. Default: 5m.', duration(60, 600)),
    maxBytes: described('The size at which a new file is begun.', integer({ min: 1000, max: 10 * 2 ** 30 })),
  },
  { required: ['bucket'] },
);

const deadLetter = object(
  {
    topic: described("Default: the subscription's name and -dead-letter.", text),
    maxDeliveryAttempts: described(
      'Deliveries before a message is dead-lettered. Default: 5.',
      integer({ min: 5, max: 100 }),
    ),
    owned: described(
      'false only points to the topic: neither it nor a subscription that keeps its messages is created for this one. Default: true.',
      flag,
    ),
  },
  { spellings: { deadLetterTopic: 'topic' } },
);

const subscriptionFields = {
  formerly: described(
    'Its earlier name, without the prefix. That subscription stays as it is, with its readers, and gets every message too. Remove the key once they have moved.',
    formerly,
  ),
  ackDeadline: described(
    'The time to acknowledge a message: 10s to 600s. Default: 10s, 60s with exactlyOnce, and maxDuration with cloudStorage.',
    duration(10, 600),
  ),
  messageRetentionDuration: described(
    'How long a message waits: 10m to 31d. Default: 7d, or 31d for dead letters. Lowering it drops older messages.',
    retention,
  ),
  expiresAfter: described(
    'Pub/Sub deletes the subscription, with its messages, after it was idle this long: at least 1d, or never. Default: never.',
    expiry,
  ),
  retainAckedMessages: described('Keeps acknowledged messages too, for replay. Default: false.', flag),
  filter: described(
    'Which messages to deliver, by their attributes. Any change replaces the subscription, losing waiting messages.',
    filter,
  ),
  ordered: described(
    'Delivers in order for each ordering key. Default: whether a message has an orderingKey. Switching replaces the subscription, losing waiting messages.',
    flag,
  ),
  exactlyOnce: described('Never redelivers an acknowledged message. Only for pulling. Default: false.', flag),
  retry: described('Waits longer and longer between deliveries of a message. Default: no wait.', object(backoffFields)),
  push: described('Delivers by HTTP POST. Default: the application pulls.', push),
  bigquery: described('Writes messages to a BigQuery table.', bigquery),
  cloudStorage: described('Writes messages to files in a Cloud Storage bucket.', cloudStorage),
  deadLetter: described(
    'Moves messages that keep failing to a topic, whose subscription of the same name keeps them. Default: false.',
    byKind({ scalar: flag, map: deadLetter }),
  ),
  labels: labelsShape,
};

export const pubsubSubscription = tunable('pubsubSubscription', object({ ...subscriptionFields, asFound }));
export const subscriptionSettingKeys = Object.keys(subscriptionFields) as (keyof typeof subscriptionFields)[];
export type SubscriptionSettings = Read<typeof pubsubSubscription.shape>;

/** The ways in which Pub/Sub itself delivers. A subscription has at most one, and is pulled from if it has none. */
export const deliveryKeys = ['push', 'bigquery', 'cloudStorage'] as const;

const spellings = {
  ackDeadlineSeconds: 'ackDeadline',
  enableMessageOrdering: 'ordered',
  enableExactlyOnceDelivery: 'exactlyOnce',
  retryPolicy: 'retry',
  pushConfig: 'push',
  bigqueryConfig: 'bigquery',
  cloudStorageConfig: 'cloudStorage',
  deadLetterPolicy: 'deadLetter',
} as const;

const listedSubscription = object({ owned, ...subscriptionFields }, { spellings });
export type SubscriptionInfra = Read<typeof listedSubscription>;

const subscriptionInfra = object(
  {
    name: described(
      "The subscription's name. Default: the application's, a dash and the topic's. Changing it loses waiting messages.",
      text,
    ),
    ...listedSubscription.fields,
  },
  { spellings: { subscription: 'name', ...spellings } },
);

const subscriptionKeys = ['subscription', ...subscriptionSettingKeys];
const ofSubscription = hintFor(
  subscriptionKeys,
  "It is a subscription's. Move it under x-infra in the binding of the operation that receives.",
);

const looseRegions = refined(regions, (names, value) => {
  const message = '"allowedPersistenceRegions" was read as the one in "messageStoragePolicy".';
  value.report(codes['other-spelling'], value.keyAt, message, 'Indent it under "messageStoragePolicy".');
  return names;
});

export const channelBinding = object(
  {
    topic: filled,
    labels: topicFields.labels,
    messageRetentionDuration: topicFields.messageRetentionDuration,
    messageStoragePolicy: object({ allowedPersistenceRegions: regions }),
    allowedPersistenceRegions: looseRegions,
    schemaSettings,
    bindingVersion: version,
    'x-infra': object(
      {
        name: described(
          "The topic's name or path. Default: the channel's address. Changing it replaces its subscriptions.",
          text,
        ),
        owned,
        kmsKey: topicFields.kmsKey,
        subscriptions: described(
          'By name, subscriptions to the topic that no operation needs to receive from. Nobody is granted access to them.',
          mapOf(listedSubscription),
        ),
      },
      {
        misplaced: {
          ...ofSubscription,
          ...hintFor(['labels', 'messageRetentionDuration'], 'Move it out of x-infra, into the binding itself.'),
        },
      },
    ),
  },
  { spellings: { topicName: 'topic', name: 'topic' }, misplaced: ofSubscription },
);

export const operationBinding = object(
  { bindingVersion: version, 'x-infra': subscriptionInfra },
  {
    misplaced: {
      ...hintFor(['name', ...subscriptionKeys], 'The binding has no fields for subscriptions. Move it under x-infra.'),
      ...hintFor(['topic', 'schemaSettings', 'messageStoragePolicy'], "Move it to the channel's binding."),
      ...hintFor(['orderingKey', 'attributes', 'schema'], "Move it to the message's binding."),
    },
  },
);

export const messageBinding = object({
  attributes: unread,
  orderingKey: unread,
  schema: object({ name: filled, type: text }),
  bindingVersion: version,
});
