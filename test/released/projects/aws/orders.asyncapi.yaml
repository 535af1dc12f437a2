asyncapi: 3.0.0
info: { title: Orders, version: 1.0.0 }
channels:
  orders:
    bindings:
      sns:
        name: orders
        policy:
          statements: [{ effect: Allow, principal: '210987654321', action: 'sns:Subscribe' }]
  ledger: { bindings: { sns: { name: ledger, ordering: { type: FIFO, contentBasedDeduplication: true } } } }
  odd: { address: '/2024/café.order__placed!', bindings: { sns: {} } }
  long:
    {
      address: regional.warehouse.inventory.reconciliation.adjustment.approved.by.the.night.shift.supervisor.after.a.second.count.of.all.shelves.and.of.the.goods.that.were.returned.damaged.or.without.their.papers.and.then.sent.on.to.the.accounts.department.for.a.final.decision,
      bindings: { sns: {} },
    }
  regional: { address: 'stock-{region}', parameters: { region: { enum: [eu, us] } }, bindings: { sqs: {} } }
  longQueue:
    {
      address: regional/warehouse/inventory/reconciliation/adjustment/approved/by/the/night/shift/supervisor.fifo,
      bindings: { sqs: {} },
    }
  secret: { bindings: { sqs: { queue: { name: secret, x-infra: { kmsKey: alias/orders } }, deadLetterQueue: {} } } }
operations:
  sendOrders: { action: send, channel: { $ref: '#/channels/orders' } }
  sendLedger: { action: send, channel: { $ref: '#/channels/ledger' } }
  sendOdd: { action: send, channel: { $ref: '#/channels/odd' } }
  sendLong: { action: send, channel: { $ref: '#/channels/long' } }
  sendRegional: { action: send, channel: { $ref: '#/channels/regional' } }
  sendLongQueue: { action: send, channel: { $ref: '#/channels/longQueue' } }
  sendSecret: { action: send, channel: { $ref: '#/channels/secret' } }
