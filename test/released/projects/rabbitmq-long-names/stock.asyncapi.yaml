asyncapi: 3.0.0
info: { title: Stock Reconciliation Service, version: 1.0.0 }
channels:
  routed:
    address: regional.warehouse.inventory.reconciliation.adjustment.approved.by.the.night.shift.supervisor.after.a.second.count.of.all.shelves.and.of.the.goods.that.were.returned.damaged.or.without.their.papers.and.then.sent.on.to.the.accounts.department
    bindings: { amqp: { exchange: { name: stock, type: topic, vhost: warehouse } } }
  direct:
    address: regional/warehouse/inventory/reconciliation/adjustment/approved/by/the/night/shift/supervisor/after/a/second/count/of/all/shelves/and/of/the/goods/that/were/returned/damaged/or/without/their/papers/and/then/sent/on/to/the/accounts/department/for/a/final/decision
    bindings: { amqp: { is: queue, queue: { x-infra: { maxLength: 100 } } } }
operations:
  count: { action: receive, channel: { $ref: '#/channels/routed' } }
  writeOff: { action: receive, channel: { $ref: '#/channels/direct' } }
