asyncapi: 3.0.0
info:
  title: Warehouse
  version: 1.0.0
  description: Reports what the scanners of each site see, and reorders what runs low.

channels:
  stockMoved:
    address: stock.{site}.{movement}
    parameters:
      site: { description: The code of a site. }
      movement: { enum: [received, picked, damaged] }
    messages:
      stockMoved:
        name: StockMoved
        payload:
          type: object
          required: [sku, quantity]
          properties:
            sku: { type: string }
            quantity: { type: integer }
    bindings:
      amqp:
        is: routingKey
        exchange: { name: stock-movements, type: topic, vhost: logistics }
  damageReported:
    address: stock.{site}.damaged
    parameters:
      site: {}
    bindings:
      amqp:
        exchange: { name: stock-movements, vhost: logistics }
  stockLow:
    $ref: '../inventory/asyncapi.yaml#/channels/stockLow'

operations:
  reportMovement:
    action: send
    channel: { $ref: '#/channels/stockMoved' }
  inspectDamage:
    action: receive
    channel: { $ref: '#/channels/damageReported' }
    bindings:
      amqp:
        x-infra:
          queue: { name: warehouse-inspections, maxLength: 10000, deadLetter: true }
  reorder:
    action: receive
    channel: { $ref: '#/channels/stockLow' }
    bindings:
      amqp:
        x-infra:
          queue: { name: warehouse-reorders, type: quorum, deliveryLimit: 5, deadLetter: true }
