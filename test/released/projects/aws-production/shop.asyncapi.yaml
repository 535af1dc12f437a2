asyncapi: 3.0.0
info: { title: Shop, version: 1.0.0 }
channels:
  orders:
    bindings:
      sns: { name: orders }
  payments:
    bindings:
      sns: { name: payments.fifo, x-infra: { archiveDays: 30 } }
operations:
  placeOrder:
    action: send
    channel: { $ref: '#/channels/orders' }
  handleOrder:
    action: receive
    channel: { $ref: '#/channels/orders' }
    bindings:
      sns:
        consumers:
          - {
              protocol: sqs,
              endpoint: { name: orders-with-a-name-so-long-that-it-leaves-no-room-for-the-ending-after-it },
            }
          - { protocol: lambda, endpoint: { name: audit } }
          - { protocol: https, endpoint: { url: 'https://partner.example/orders' } }
      sqs:
        queues: [{ name: orders-with-a-name-so-long-that-it-leaves-no-room-for-the-ending-after-it }]
  recordPayment:
    action: send
    channel: { $ref: '#/channels/payments' }
  bookPayment:
    action: receive
    channel: { $ref: '#/channels/payments' }
    bindings:
      sqs:
        queues: [{ name: ledger.fifo }]
