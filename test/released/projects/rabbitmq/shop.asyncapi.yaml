asyncapi: 3.0.0
info: { title: Shop, version: 1.0.0 }
channels:
  orders:
    address: order.{region}.placed
    parameters: { region: {} }
    bindings: { amqp: { exchange: { name: orders, type: topic } } }
  reports: { bindings: { amqp: { exchange: { name: reports, type: headers } } } }
  logs:
    address: '{level}'
    parameters: { level: { enum: [warn, error] } }
    bindings: { amqp: { exchange: { name: logs, type: direct, vhost: back office } } }
  trail:
    bindings:
      amqp:
        exchange:
          { name: audit, type: fanout, x-infra: { bindings: [{ exchange: orders, routingKeys: '#.cancelled' }] } }
        queue: { name: audit-trail, x-infra: { type: stream, maxAge: 90D } }
  jobs:
    address: print/jobs@night
    bindings:
      { amqp: { is: queue, queue: { x-infra: { maxPriority: 5, singleActiveConsumer: true, maxLength: 100 } } } }
operations:
  sendOrders: { action: send, channel: { $ref: '#/channels/orders' } }
  sendReports: { action: send, channel: { $ref: '#/channels/reports' } }
  sendLogs: { action: send, channel: { $ref: '#/channels/logs' } }
  sendJobs: { action: send, channel: { $ref: '#/channels/jobs' } }
  receiveTrail: { action: receive, channel: { $ref: '#/channels/trail' } }
