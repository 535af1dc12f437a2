import { owned } from '../../documents/infra';
import type { Channel } from '../../documents/model';
import { writtenAt, type WrittenName } from '../../documents/written';
import { withStrictness, type Strictness, type Value } from '../../input/value';
import { bindingVersion } from '../../model/protocol';
import { object, oneOf, reportInvalid, shape, text, unread } from '../../shapes';

const version = bindingVersion('0.0.1', '0.1.0');

/** `properties` often hold a login, and are never read. */
export const jmsServer = object(
  { jmsConnectionFactory: text, properties: unread, clientID: unread, bindingVersion: version },
  { spellings: { connectionFactory: 'jmsConnectionFactory' } },
);

const queueType = oneOf('queue', 'fifo-queue');
const destinationType = shape(queueType.schema, (value) =>
  value.text?.trim().toLowerCase() === 'topic'
    ? reportInvalid(
        value,
        'queue or fifo-queue',
        'The JMS binding has no topics. Use a queue, or leave the channel out with "exclude".',
      )
    : queueType.read(value),
);

export const jmsChannel = object(
  { destination: text, destinationType, bindingVersion: version, 'x-infra': object({ owned }) },
  {
    spellings: { destinationName: 'destination', queueName: 'destination', queue: 'destination' },
    misplaced: { jmsConnectionFactory: "Move it to the server's binding." },
  },
);

export const jmsMessage = object({ headers: unread, bindingVersion: version });

/** What a channel says about its queue. */
export interface Destination {
  readonly channel: Channel;
  readonly name?: WrittenName;
  readonly isFifo: boolean;
  readonly owned?: boolean;
  /** The binding names the queue or makes it FIFO, which makes its document an owner. */
  readonly declares: boolean;
  /** The place from which the bindings of other protocols follow. */
  readonly origin: Value;
}

export function readDestination(channel: Channel, strictness: Strictness): Destination {
  const written = channel.bindings.get('jms');
  const binding = written && jmsChannel.read(withStrictness(written, strictness));
  const name = writtenAt(binding, 'destination');
  const isFifo = binding?.destinationType === 'fifo-queue';
  const naming = written?.silent().get('destination');
  // Implied data takes the place of its origin, and is reported from there by whoever reads it.
  const origin = channel.source.holding(naming?.node ?? written?.silent().node ?? channel.source.node, 'jms');
  return { channel, name, isFifo, owned: binding?.['x-infra']?.owned, declares: name !== undefined || isFifo, origin };
}
