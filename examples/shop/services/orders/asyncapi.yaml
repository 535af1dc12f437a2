asyncapi: 3.0.0
info:
  title: Orders
  version: 1.0.0
  description: Takes orders, and follows the payments for each in the order in which they happened.

channels:
  orderPlaced:
    address: order-placed
    messages:
      orderPlaced: { $ref: '../../messages.yaml#/OrderPlaced' }
    bindings:
      sns:
        name: order-placed
        tags: { team: checkout }
  payments:
    $ref: '../billing/asyncapi.yaml#/channels/payments'

operations:
  announceOrder:
    action: send
    channel: { $ref: '#/channels/orderPlaced' }
  followPayments:
    action: receive
    channel: { $ref: '#/channels/payments' }
    bindings:
      sns:
        consumers:
          - protocol: sqs
            endpoint: { name: orders-payments.fifo }
            rawMessageDelivery: true
      sqs:
        queues:
          - name: orders-payments.fifo
            fifoQueue: true
            redrivePolicy:
              deadLetterQueue: { name: orders-payments-dlq.fifo }
              maxReceiveCount: 5
          - name: orders-payments-dlq.fifo
            fifoQueue: true
