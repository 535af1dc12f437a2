asyncapi: 3.0.0
info:
  title: Inventory
  version: 1.0.0
  description: Keeps the stock level of each article, and says when one runs low.

channels:
  stockMoved:
    $ref: '../warehouse/asyncapi.yaml#/channels/stockMoved'
  stockLow:
    address: level.{category}.low
    parameters:
      category: { description: The category of the article. }
    messages:
      stockLow:
        name: StockLow
        payload:
          type: object
          required: [sku, remaining]
          properties:
            sku: { type: string }
            remaining: { type: integer }
    bindings:
      amqp:
        is: routingKey
        exchange: { name: stock-levels, type: topic, vhost: logistics }

operations:
  countMovement:
    action: receive
    channel: { $ref: '#/channels/stockMoved' }
    bindings:
      amqp:
        x-infra:
          queue: { name: inventory-movements, type: quorum, deliveryLimit: 5, deadLetter: true }
  warnOfLowStock:
    action: send
    channel: { $ref: '#/channels/stockLow' }
