asyncapi: 3.0.0
info: { title: Dispatch, version: 1.0.0 }
servers:
  broker: { host: broker.example.com, protocol: jms }
channels:
  orders: { bindings: { jms: { destination: orders, destinationType: fifo-queue } } }
  odd: { address: 'queue://café.parcels,*' }
  long:
    {
      address: regional.warehouse.inventory.reconciliation.adjustment.approved.by.the.night.shift.supervisor.after.a.second.count.of.all.shelves.and.of.the.goods.that.were.returned.damaged.or.without.their.papers.and.then.sent.on.to.the.accounts.department.for.a.final.decision,
    }
operations:
  receiveOrders: { action: receive, channel: { $ref: '#/channels/orders' } }
  sendOdd: { action: send, channel: { $ref: '#/channels/odd' } }
  sendLong: { action: send, channel: { $ref: '#/channels/long' } }
