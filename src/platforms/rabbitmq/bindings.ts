import { tunable } from '../../config/settings';
import { codes } from '../../diagnostics/codes';
import { owned } from '../../documents/infra';
import { bindingVersion } from '../../model/protocol';
import {
  byKind,
  described,
  flag,
  hintFor,
  integer,
  listOf,
  mapOf,
  matching,
  object,
  oneOf,
  refined,
  reportInvalid,
  text,
  unread,
  type ObjectOf,
  type Read,
  type Shape,
} from '../../shapes';
import { quote } from '../../support/text';
import type { HeaderValue } from './filters';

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
    { exchange: described('The exchange that the messages come from.', text), ...selectionFields },
    { required: ['exchange'], ...selectionOptions },
  ),
);
export type Sources = Read<typeof sources>;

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
  deliveryLimit: described('For quorum queues: how often a message may be returned to the queue.', integer()),
  maxAge: described(
    'For streams: how long messages are kept, such as 7D. Lowering it drops older messages.',
    matching(/^[1-9]\d{0,9}[YMDhms]$/, 'a number and one of Y, M, D, h, m and s, such as 7D'),
  ),
};

const argumentFields = {
  type: described(
    'Default: classic. Changing it replaces the queue, and loses its messages.',
    oneOf('classic', 'quorum', 'stream'),
  ),
  maxPriority: described(
    'For classic queues: the highest priority. Changing it replaces the queue, and loses its messages.',
    integer({ min: 1, max: 255 }),
  ),
  singleActiveConsumer: described(
    'Delivers to one consumer at a time. Changing it replaces the queue, and loses its messages. Not for streams.',
    flag,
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
  deadLetter: described(
    'Where rejected and expired messages go: true for an exchange and a queue of their own. Not for streams.',
    byKind({ scalar: flag, map: deadLetterRoute }),
  ),
};

const lifetime = {
  durable: described('Whether it survives a restart. Default: true. Changing it replaces it.', flag),
  autoDelete: described('Whether it goes when its last user does. Default: false. Changing it replaces it.', flag),
};
const exchangeTypes = ['topic', 'direct', 'fanout', 'headers'] as const;

export const amqpQueue = tunable('amqpQueue', object({ ...lifetime, ...queueInfraFields }));
export const amqpExchange = tunable('amqpExchange', object({ type: oneOf(...exchangeTypes), ...lifetime }));

export type QueueSettings = Read<typeof amqpQueue.shape>;
export type DeadLetterSettings = Read<typeof deadLetterRoute>;
export type QueueType = NonNullable<QueueSettings['type']>;
export type ExchangeSettings = Read<typeof amqpExchange.shape>;
export type ExchangeType = (typeof exchangeTypes)[number];

export const queueInfraKeys = Object.keys(queueInfraFields) as (keyof typeof queueInfraFields)[];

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
    misplaced: {
      ...hintFor(queueInfraKeys, "Move it under the queue's x-infra."),
      arguments: "Use the keys of the queue's x-infra, such as type, messageTtl and deadLetter.",
    },
  },
);

const exchange = object(
  {
    name: text,
    type: oneOf(...exchangeTypes, 'default'),
    ...lifetime,
    vhost: text,
    'x-infra': object({ owned, bindings: described('The exchanges that this one is bound to.', sources) }),
  },
  { spellings },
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
