asyncapi: 3.0.0
info:
  title: Billing
  version: 1.0.0
  description: Charges for every order, and tells what became of each payment.

channels:
  orderPlaced:
    address: order-placed
    messages:
      orderPlaced: { $ref: '../../messages.yaml#/OrderPlaced' }
  payments:
    address: payments
    messages:
      paymentRecorded: { $ref: '../../messages.yaml#/PaymentRecorded' }
    bindings:
      sns:
        name: payments.fifo
        ordering: { type: FIFO, contentBasedDeduplication: true }
        tags: { team: finance }

operations:
  chargeOrder:
    action: receive
    channel: { $ref: '#/channels/orderPlaced' }
    bindings:
      sns:
        consumers:
          - protocol: sqs
            endpoint: { name: billing-orders }
            rawMessageDelivery: true
            # Takes what SNS cannot deliver. The queue's own policy takes what billing fails on.
            redrivePolicy:
              deadLetterQueue: { name: billing-orders-dlq }
      sqs:
        queues:
          - name: billing-orders
            visibilityTimeout: 120
            redrivePolicy:
              deadLetterQueue: { name: billing-orders-dlq }
              maxReceiveCount: 3
          - name: billing-orders-dlq
  recordPayment:
    action: send
    channel: { $ref: '#/channels/payments' }
