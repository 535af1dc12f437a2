import { tunable } from '../../config/settings';
import { codes } from '../../diagnostics/codes';
import { owned } from '../../documents/infra';
import { bindingVersion } from '../../model/protocol';
import { formerly } from '../../model/renames';
import {
  anyJson,
  byKind,
  described,
  flag,
  flagOrText,
  hintFor,
  integer,
  listOf,
  mapOf,
  matching,
  object,
  oneOf,
  placeOf,
  refined,
  reportInvalid,
  text,
  unread,
  type ObjectOf,
  type PlacedMap,
  type Read,
  type Shape,
} from '../../shapes';
import { quote } from '../../support/text';
import type { HeaderValue } from './filters';
import { policyKeys, queueTypes } from './policy-keys';

const version = bindingVersion('0.1.0', '0.2.0', '0.3.0');

/** An object that may be given by its name alone. Where the binding does not provide for that, it gets a warning. */
function orName<T>(inner: Shape<T>, isOfficial: boolean): Shape<T> {
  const scalar = refined(text, (name, value) => {
    const message = `${quote(value.key)} should be a mapping, and was read as its name.`;
    if (!isOfficial) value.report(codes['other-spelling'], value.at, message, `Write { name: ${quote(name)} }.`);
    return inner.read(value.implying({ name }));
  });
  return byKind({ map: inner, scalar });
}

/** RabbitMQ tells 1 from "1", so the type counts as it was written. */
const headerValue: Shape<HeaderValue> = {
  schema: { type: ['string', 'number', 'boolean'] },
  read(value) {
    const { node } = value;
    const data = node?.kind === 'scalar' ? node.value : null;
    if (data === null || (typeof data === 'number' && !(Math.abs(data) <= Number.MAX_SAFE_INTEGER)))
      return reportInvalid(value, 'text, true, false or a number of at most 15 digits');
    if (value.key !== 'x-match') return data;
    value.report(codes['invalid-value'], value.keyAt, '"x-match" is not a header.', 'Write "match" beside "headers".');
    return undefined;
  },
};

const selectionFields = {
  routingKeys: described(
    'The routing keys, in place of the address and cc. On a topic exchange * stands for one word and # for any number.',
    listOf(text),
  ),
  headers: described('For a headers exchange: the values to match. Default: every message.', mapOf(headerValue)),
  match: described('Whether all of the headers must match, or any. Default: all.', oneOf('all', 'any')),
};
const selectionOptions = { spellings: { routingKey: 'routingKeys' } } as const;
export type Selection = ObjectOf<typeof selectionFields>;

const sources = listOf(
  object(
    {
      exchange: described('The exchange that the messages come from.', text),
      ...selectionFields,
      bindingKey: described('For a binding that is made exactly as written: its routing key. Default: "".', text),
      arguments: described('For a binding that is made exactly as written: its arguments.', mapOf(anyJson)),
    },
    { required: ['exchange'], ...selectionOptions },
  ),
);
export type Sources = Read<typeof sources>;

/** A mapping of RabbitMQ's own keys, without those that have a setting here. */
function furtherKeys<T>(item: Shape<T>, settings: Readonly<Record<string, string>>): Shape<PlacedMap<T>> {
  return refined(mapOf(item), (read, value) => {
    for (const [setting, key] of Object.entries(settings).filter(([, each]) => read.has(each))) {
      const message = `${quote(key)} has a setting of its own.`;
      value.report(
        codes['invalid-value'],
        placeOf(read, key),
        message,
        `Write ${quote(setting)} beside ${quote(value.key)}.`,
      );
    }
    return read;
  });
}

/** The provider takes a list, which only `ha-params` can be, as text with commas. */
export const policyValue: Shape<string> = byKind({ scalar: text, list: refined(listOf(text), (all) => all.join()) });

const limitFields = {
  messageTtl: described(
    'Milliseconds after which a message expires. Lowering it drops older messages. Not for streams.',
    integer({ max: 2 ** 32 - 1, unit: 'milliseconds' }),
  ),
  maxLength: described('The most messages that may wait. Not for streams.', integer()),
  maxLengthBytes: described(
    'The most bytes that may wait. A stream drops its oldest messages past this.',
    integer({ unit: 'bytes' }),
  ),
  overflow: described(
    'What a full queue does. Default: reject-publish, which keeps the waiting messages. Not for streams.',
    oneOf('reject-publish', 'reject-publish-dlx', 'drop-head'),
  ),
  deliveryLimit: described(
    'For quorum queues: how often a message may be returned to the queue, or -1 for no limit. From RabbitMQ 4.3 on, basic.nack does not count.',
    integer({ min: -1 }),
  ),
  maxAge: described(
    'For streams: how long messages are kept, such as 7D. Lowering it drops older messages.',
    matching(/^[1-9]\d{0,9}[YMDhms]$/, 'a number and one of Y, M, D, h, m and s, such as 7D'),
  ),
  policy: described(
    "Further keys for the queue's policy, such as consumer-timeout. They change in place.",
    furtherKeys(policyValue, policyKeys),
  ),
};

const argumentFields = {
  type: described('Default: classic. Changing it replaces the queue, and loses its messages.', oneOf(...queueTypes)),
  maxPriority: described(
    'For classic queues: the highest priority. Changing it replaces the queue, and loses its messages.',
    integer({ min: 1, max: 255 }),
  ),
  singleActiveConsumer: described(
    'Delivers to one consumer at a time. Changing it replaces the queue, and loses its messages. Not for streams.',
    flag,
  ),
  arguments: described(
    'The arguments with which clients declare the queue, such as x-message-ttl. Changing them replaces the queue, and loses its messages.',
    furtherKeys(anyJson, { type: 'x-queue-type' }),
  ),
};

const deadLetterRoute = object({
  exchange: described('Default: the name of the queue and ".dlx". "" is the default exchange.', text),
  queue: described(
    'Where dead letters are kept: a name, or a name and settings. Default: the name of the queue and ".dlq".',
    orName(object({ name: text, ...argumentFields, ...limitFields }), true),
  ),
  routingKey: described(
    "Replaces the message's own. Default: none for a fanout exchange, else the name of the dead-letter queue.",
    text,
  ),
});

const queueInfraFields = {
  ...argumentFields,
  ...limitFields,
  formerly,
  deadLetter: described(
    'Where rejected and expired messages go: true for an exchange and a queue of their own. Not for streams.',
    byKind({ scalar: flag, map: deadLetterRoute }),
  ),
};

const lifetime = {
  durable: described('Whether it survives a restart. Default: true. Changing it replaces it.', flag),
  autoDelete: described('Whether it goes when its last user does. Default: false. Changing it replaces it.', flag),
};
export const exchangeTypes = ['topic', 'direct', 'fanout', 'headers'] as const;

const exchangeInfraFields = {
  alternateExchange: described(
    'Where the messages go that no binding matches: the name of an exchange, or true for an exchange and a queue of their own.',
    flagOrText,
  ),
  plugin: described(
    'The type of an exchange that a plugin provides, such as x-consistent-hash. Changing it replaces the exchange.',
    matching(/^x-[\w.-]+$/, 'a type that starts with "x-"'),
  ),
  arguments: described(
    'The arguments with which clients declare the exchange, such as alternate-exchange. Changing them replaces the exchange.',
    mapOf(headerValue),
  ),
  policy: described(
    "Further keys for the exchange's policy, such as federation-upstream. They change in place.",
    furtherKeys(policyValue, { alternateExchange: 'alternate-exchange' }),
  ),
};

export const amqpQueue = tunable('amqpQueue', object({ ...lifetime, ...queueInfraFields }));
export const amqpExchange = tunable(
  'amqpExchange',
  object({ type: oneOf(...exchangeTypes), ...lifetime, ...exchangeInfraFields }),
);

export type QueueSettings = Read<typeof amqpQueue.shape>;
export type DeadLetterSettings = Read<typeof deadLetterRoute>;
export type ExchangeSettings = Read<typeof amqpExchange.shape>;
export type ExchangeType = (typeof exchangeTypes)[number];

export const queueInfraKeys = Object.keys(queueInfraFields) as (keyof typeof queueInfraFields)[];

export const exchangeInfraKeys = Object.keys(exchangeInfraFields) as (keyof typeof exchangeInfraFields)[];

const spellings = { virtualHost: 'vhost', auto_delete: 'autoDelete' } as const;
const ownQueueFields = {
  owned,
  ...queueInfraFields,
  bindings: described('Further exchanges that the queue is bound to.', sources),
};

const queue = object(
  { name: text, ...lifetime, exclusive: flag, vhost: text, 'x-infra': object(ownQueueFields) },
  {
    spellings,
    misplaced: hintFor(queueInfraKeys, "Move it under the queue's x-infra."),
  },
);

const exchange = object(
  {
    name: text,
    type: oneOf(...exchangeTypes, 'default'),
    ...lifetime,
    vhost: text,
    'x-infra': object({
      owned,
      ...exchangeInfraFields,
      bindings: described('The exchanges that this one is bound to.', sources),
    }),
  },
  { spellings, misplaced: hintFor(exchangeInfraKeys, "Move it under the exchange's x-infra.") },
);

const keyHint = hintFor(['routingKey', 'routingKeys', 'bindingKey'], 'Write it as x-infra.routingKeys.');

export const amqpChannel = object(
  {
    is: oneOf('routingKey', 'queue'),
    exchange: orName(exchange, false),
    queue: orName(queue, false),
    bindingVersion: version,
    'x-infra': object(
      { owned, ...selectionFields },
      { ...selectionOptions, misplaced: hintFor(queueInfraKeys, 'Move it to the x-infra inside "queue".') },
    ),
  },
  {
    spellings: { queueName: 'queue', exchangeName: 'exchange' },
    misplaced: { ...keyHint, ...hintFor(['vhost', 'virtualHost'], 'Write it as "vhost" in the exchange or queue.') },
  },
);

export const amqpOperation = object(
  {
    cc: listOf(text),
    bcc: listOf(text),
    replyTo: unread,
    // The client's business, so no value of these is a reason to fail.
    expiration: unread,
    userId: unread,
    priority: unread,
    deliveryMode: unread,
    mandatory: unread,
    timestamp: unread,
    ack: unread,
    bindingVersion: version,
    'x-infra': object(
      {
        queue: described(
          "The operation's own queue: a name, or a name and settings. Default name: the application's and the address.",
          orName(object({ name: text, ...ownQueueFields }), true),
        ),
        ...selectionFields,
      },
      { ...selectionOptions, misplaced: hintFor(queueInfraKeys, 'Move it under x-infra.queue.') },
    ),
  },
  {
    misplaced: {
      ...keyHint,
      queue: "Move it under x-infra, or to the channel's binding.",
      exchange: "Move it to the channel's binding.",
    },
  },
);

export const amqpMessage = object({ contentEncoding: unread, messageType: unread, bindingVersion: version });

export type ChannelBinding = Read<typeof amqpChannel>;
export type OperationBinding = Read<typeof amqpOperation>;
export type QueueBinding = Read<typeof queue>;
export type QueueInfra = ObjectOf<typeof ownQueueFields>;
