asyncapi: 3.0.0
info: { title: Ledger, version: 1.0.0 }
channels:
  entries:
    address: entry.booked
    bindings:
      amqp:
        exchange: { name: entries, type: topic }
        queue: { name: journal-v2, x-infra: { formerly: journal } }
  ticks:
    bindings:
      amqp:
        is: queue
        queue:
          name: ticks
          x-infra:
            arguments: { x-max-length: 10, x-dead-letter-exchange: amq.fanout }
            bindings: [{ exchange: entries, bindingKey: tick, arguments: { tier: gold } }]
operations:
  book: { action: receive, channel: { $ref: '#/channels/entries' } }
