import { catalogue } from '../../diagnostics/catalogue';

export const amqpCodes = catalogue({
  'amqp-queue-type': [
    'fatal',
    'A queue has a setting that its type lacks. RabbitMQ would refuse the queue, or ignore its whole policy.',
  ],
  'amqp-transient': [
    'warning',
    'A queue or exchange is not durable or deletes itself. It can vanish with its bindings, and is then missing until the next apply.',
  ],
  'amqp-dropped-messages': [
    'warning',
    'A quorum queue has a delivery limit and no dead-letter route, so it drops a message that is returned too often. This is a note if the limit is only the default of RabbitMQ 4.',
  ],
  'amqp-assumed': [
    'note',
    'No document gives the name of a queue or exchange, or the type of an exchange, so one is assumed.',
  ],
  'amqp-adoption': [
    'note',
    'An apply hides the policy of an adopted queue or exchange, or replaces the permissions of its user. It also tells which defaults an adopted one does not get, and is a warning if that is its type or its dead-letter route.',
  ],
  'amqp-unreplicated': [
    'note',
    'A queue is classic only because no type is given, while others are quorum queues. A classic queue lives on one node.',
  ],
  'amqp-unnamed-queue': [
    'warning',
    'A generated document does not say which queue a receiver reads, so no queue is bound for it.',
  ],
  'amqp-routing-key': ['fatal', 'RabbitMQ or its Terraform provider would refuse a routing key.'],
  'amqp-wildcard': ['warning', 'A wildcard or `{parameter}` in a routing key matches more or less than it seems to.'],
  'amqp-unmatched-binding': [
    'warning',
    'A binding matches none of the routing keys that are sent to its exchange. This is a note if no sender is known and the key only repeats the name of the exchange.',
  ],
  'amqp-unroutable': ['note', 'No binding in the documents matches what an application sends, so RabbitMQ drops it.'],
  'amqp-vhost-mismatch': [
    'warning',
    'The documents disagree on a virtual host. This is an error if a binding would have to cross from one to another.',
  ],
  'amqp-shared-vhost': [
    'warning',
    'This run creates a virtual host that also holds queues or exchanges of others, which destroying it would delete. This is a note if the documents show none.',
  ],
  'amqp-default-exchange-access': [
    'note',
    'A user may publish to the default exchange, which reaches every queue of the virtual host.',
  ],
  'amqp-permission-size': ['error', "A user's permissions need a longer regular expression than RabbitMQ can compile."],
});
