import { catalogue } from '../../diagnostics/catalogue';

export const amqpCodes = catalogue({
  'amqp-queue-type': [
    'fatal',
    'A setting does not exist for this type of queue. RabbitMQ would refuse the queue, or ignore all its limits.',
  ],
  'amqp-transient': [
    'warning',
    'A queue or exchange is not durable or deletes itself, so it can vanish with its bindings until the next apply.',
  ],
  'amqp-dropped-messages': [
    'warning',
    'A quorum queue has a delivery limit and no dead-letter route. A note where the limit is the default of RabbitMQ 4.',
  ],
  'amqp-assumed': [
    'note',
    'No document gives the name of a queue or exchange, or the type of an exchange, so one is assumed.',
  ],
  'amqp-adoption': [
    'note',
    'A policy or a set of permissions is written over what an adopted queue or exchange may have. A warning where a default type is withheld from one.',
  ],
  'amqp-unreplicated': [
    'note',
    'A queue is classic by default, so it lives on one node, while others are quorum queues.',
  ],
  'amqp-unnamed-queue': [
    'warning',
    'A generated document does not say which queue a receiver reads, so none is bound for it.',
  ],
  'amqp-routing-key': ['fatal', 'RabbitMQ or its provider would refuse a routing key.'],
  'amqp-wildcard': ['warning', 'A wildcard or `{parameter}` in a routing key does not match what it seems to.'],
  'amqp-unmatched-binding': [
    'warning',
    'A binding matches none of the routing keys that are sent to its exchange. A note where no sender is known and its key is only the name of the exchange.',
  ],
  'amqp-unroutable': ['note', 'No binding in the documents matches what an application sends, so RabbitMQ drops it.'],
  'amqp-vhost-mismatch': [
    'warning',
    'The documents disagree on a virtual host. An error where a binding would have to cross from one to another.',
  ],
  'amqp-shared-vhost': [
    'warning',
    'A virtual host that is created here also holds what is not, and destroying it would delete that too. A note where the documents show nothing of that kind.',
  ],
  'amqp-default-exchange-access': [
    'note',
    'A user may publish to the default exchange, which reaches every queue of the virtual host.',
  ],
  'amqp-permission-size': ['error', "A user's permissions need a longer regular expression than RabbitMQ compiles."],
});
