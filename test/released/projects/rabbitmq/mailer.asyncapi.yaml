asyncapi: 3.0.0
info: { title: Mailer, version: 1.0.0 }
channels:
  orders:
    address: order.{region}.placed
    parameters: { region: {} }
    bindings: { amqp: { exchange: { name: orders } } }
  long:
    {
      address: regional.warehouse.inventory.reconciliation.adjustment.approved.by.the.night.shift.supervisor.after.a.second.count.of.all.shelves.and.of.the.goods.that.were.returned.damaged.or.without.their.papers.and.then.sent.on.to.the.accounts.department,
      bindings: { amqp: { exchange: { name: orders } } },
    }
  reports: { bindings: { amqp: { exchange: { name: reports } } } }
  logs:
    address: '{level}'
    parameters: { level: { enum: [warn, error] } }
    bindings: { amqp: { exchange: { name: logs, vhost: back office } } }
  sensors: { address: sensor.#, bindings: { amqp: { exchange: { name: amq.topic } } } }
operations:
  receiveOrders:
    action: receive
    channel: { $ref: '#/channels/orders' }
    bindings:
      amqp:
        x-infra: { queue: { name: welcome, type: quorum, deliveryLimit: 5, deadLetter: true } }
  receiveLong: { action: receive, channel: { $ref: '#/channels/long' } }
  receiveReports:
    action: receive
    channel: { $ref: '#/channels/reports' }
    bindings:
      amqp:
        x-infra: { queue: 'café #1? 100% $ (x|y)', headers: { format: pdf, pages: 2 }, match: any }
  receiveLogs: { action: receive, channel: { $ref: '#/channels/logs' } }
  receiveSensors: { action: receive, channel: { $ref: '#/channels/sensors' } }
