import { tunable } from '../../config/settings';
import { owned } from '../../documents/infra';
import { bindingVersion } from '../../model/protocol';
import {
  byKind,
  described,
  flag,
  flagOrText,
  hintFor,
  integer,
  listOf,
  object,
  oneOf,
  refined,
  text,
  unread,
  type Read,
  type Shape,
} from '../../shapes';
import { clientUsername } from './settings';

const version = bindingVersion('0.1.0', '0.2.0', '0.3.0', '0.4.0');

/** For what only a client acts on: a fault in it is a warning. */
const forClients = <T>(inner: Shape<T>): Shape<T> => ({ ...inner, read: (value) => inner.read(value.lenient()) });

const limits = {
  accessType: described(
    'Whether one consumer gets all messages, in order, or several share them. Default: exclusive.',
    oneOf('exclusive', 'non-exclusive'),
  ),
  maxMsgSpoolUsage: described(
    'Megabytes that the queue holds before senders are refused. Default: 5000.',
    integer({ max: 6_000_000, unit: 'megabytes' }),
  ),
  maxTtl: described(
    'Seconds after which a message expires. Default: 0, which is never. Lowering it drops messages sooner.',
    integer({ max: 4_294_967_295, unit: 'seconds' }),
  ),
};

const extras = {
  deadMsgQueue: described(
    'The name of the dead message queue, true for <queue>-dmq, or false for none. Default: true with dmqEligible or maxRedeliveryCount.',
    flagOrText,
  ),
  maxRedeliveryCount: described(
    'How many times a message is redelivered before it counts as dead. Default: 0, which means no limit.',
    integer({ max: 255 }),
  ),
  maxMsgSize: described(
    'The size of the largest message, in bytes. Default: 10000000.',
    integer({ max: 30_000_000, unit: 'bytes' }),
  ),
  partitionCount: described('Partitions of a non-exclusive queue. Default: 0.', integer({ max: 1000 })),
  respectTtl: described('Whether messages expire. Default: true with maxTtl or timeToLive.', flag),
  respectMsgPriority: described('Whether messages of higher priority overtake others. Default: false.', flag),
};

export const limitKeys = Object.keys(limits) as (keyof typeof limits)[];
export const extraKeys = Object.keys(extras) as (keyof typeof extras)[];

/** Who may read is the platform team's to say, so `owner` and `permission` are not for documents. */
export const solaceQueue = tunable(
  'solaceQueue',
  object({
    ...limits,
    ...extras,
    owner: described(
      'The client username that owns the queue and may read it. Default: the username of the application that receives from it.',
      clientUsername,
    ),
    permission: described(
      'What every other client of the VPN may do. Default: no-access, or consume if several applications read.',
      oneOf('no-access', 'read-only', 'consume', 'modify-topic', 'delete'),
    ),
  }),
);

export const solaceServer = object(
  { msgVpn: text, clientName: unread, bindingVersion: version },
  { spellings: { msvVpn: 'msgVpn', vpn: 'msgVpn', messageVpn: 'msgVpn' } },
);

const channelQueue = object({
  name: described("The name of the queue. Default: the channel's address.", text),
  ...limits,
  ...extras,
});
const onOperation = "Move it to an operation's binding.";

export const solaceChannel = object(
  {
    bindingVersion: version,
    'x-infra': object({
      owned,
      queue: described(
        'Makes the channel a queue rather than a topic: senders publish straight to it, and receivers bind to it.',
        byKind({
          map: channelQueue,
          scalar: refined(text, (name, value) => channelQueue.read(value.implying({ name }))),
        }),
      ),
    }),
  },
  {
    misplaced: {
      destinations: onOperation,
      timeToLive: onOperation,
      priority: onOperation,
      dmqEligible: onOperation,
      queue: 'Move it under "destinations" in an operation\'s binding, or under x-infra.',
      msgVpn: "Move it to the server's binding.",
    },
  },
);

const topicSubscriptions = listOf(text);

const destination = object(
  {
    destinationType: oneOf('queue', 'topic'),
    deliveryMode: forClients(oneOf('direct', 'persistent')),
    queue: object(
      {
        name: text,
        topicSubscriptions,
        ...limits,
        // The prose of the binding has this spelling, and its schema the other.
        maxMsgSpoolSize: limits.maxMsgSpoolUsage,
        'x-infra': object({ owned, ...extras }),
      },
      {
        spellings: { queueName: 'name', subscriptions: 'topicSubscriptions' },
        misplaced: hintFor(extraKeys, 'Move it under x-infra.'),
      },
    ),
    topic: object({ topicSubscriptions }),
    topicSubscriptions,
    bindingVersion: version,
  },
  {
    misplaced: { dmqEligible: 'Move it up, beside "destinations".', timeToLive: 'Move it up, beside "destinations".' },
  },
);

const inDestination = 'Move it into an item of "destinations".';

export const solaceOperation = object(
  {
    destinations: listOf(destination),
    timeToLive: unread,
    priority: unread,
    dmqEligible: flag,
    bindingVersion: version,
  },
  {
    spellings: { destination: 'destinations', bindings: 'destinations' },
    misplaced: {
      destinationType: inDestination,
      queue: inDestination,
      topicSubscriptions: inDestination,
      msgVpn: "Move it to the server's binding.",
    },
  },
);

export type Destination = Read<typeof destination>;
export type QueueSettings = Read<typeof solaceQueue.shape>;
