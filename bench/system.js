// A system in which every channel has a topic, a subscription, a queue, its policy and a dead-letter queue.
const { mkdirSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const channel = (index) => `  event${index}:
    address: event-${index}
    messages:
      event: { $ref: '#/components/messages/event' }
    bindings:
      sns:
        name: event-${index}
        tags: { team: shop }
`;

const operation = (index) => `  handle${index}:
    action: receive
    channel: { $ref: '#/channels/event${index}' }
    bindings:
      sns:
        consumers:
          - protocol: sqs
            endpoint: { name: queue-${index} }
            rawMessageDelivery: true
      sqs:
        queues:
          - name: queue-${index}
            redrivePolicy:
              deadLetterQueue: { name: queue-${index}-dlq }
          - name: queue-${index}-dlq
`;

const document = (number, indexes) => `asyncapi: 3.0.0
info: { title: Service ${number}, version: 1.0.0 }
channels:
${indexes.map(channel).join('')}operations:
${indexes.map(operation).join('')}components:
  messages:
    event:
      payload:
        type: object
        properties:
          id: { type: string }
`;

/** Writes the documents into a new folder. */
function writeSystem(folder, channels, documents) {
  mkdirSync(folder, { recursive: true });
  for (let number = 0; number < documents; number++) {
    const indexes = Array.from({ length: channels / documents }, (_, index) => index * documents + number);
    writeFileSync(join(folder, `service-${number}.yaml`), document(number, indexes));
  }
}

/** The same system as RabbitMQ's definitions, for `import`. */
function definitionsOf(channels) {
  const each = (make) =>
    Array.from({ length: channels }, (_, index) => ({ vhost: '/', arguments: {}, ...make(index) }));
  const lasting = { durable: true, auto_delete: false };
  return {
    exchanges: each((index) => ({ name: `event-${index}`, type: 'topic', ...lasting })),
    queues: each((index) => ({ name: `queue-${index}`, ...lasting })),
    bindings: each((index) => ({
      source: `event-${index}`,
      destination: `queue-${index}`,
      destination_type: 'queue',
      routing_key: '#',
    })),
  };
}

module.exports = { definitionsOf, writeSystem };
