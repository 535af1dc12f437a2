asyncapi: 3.0.0
info: { title: Billing, version: 1.0.0 }
channels:
  orders: { bindings: { sns: { name: orders } } }
  ledger: { bindings: { sns: { name: ledger.fifo } } }
  rates: { bindings: { sns: { name: rates } } }
  partner: { address: 'arn:aws:sns:us-east-1:210987654321:partner', bindings: { sns: {} } }
  legacy: { x-infra: { owned: false }, bindings: { sqs: { queue: { name: legacy } } } }
operations:
  receiveOrders:
    action: receive
    channel: { $ref: '#/channels/orders' }
    bindings:
      sns:
        consumers:
          - protocol: sqs
            endpoint: { name: billing }
            rawMessageDelivery: true
            filterPolicy: { status: [placed] }
            redrivePolicy: { deadLetterQueue: { name: undelivered } }
          - { protocol: lambda, endpoint: { name: charge } }
          - { protocol: lambda, endpoint: { arn: 'arn:aws:lambda:eu-west-1:123456789012:function:audit:live' } }
          - { protocol: firehose, endpoint: { name: archive } }
          - { protocol: https, endpoint: { url: 'https://hooks.example.com/orders' } }
          - { protocol: https, endpoint: { url: 'https://user:dummy@private.example.com/orders' } }
          - { protocol: https, endpoint: { url: 'https://token.example.com/orders?token=dummy' } }
          - { protocol: email, endpoint: { email: billing@example.com } }
          - { protocol: sms, endpoint: { phone: '+15555550100' } }
      sqs:
        queues:
          - name: billing
            redrivePolicy: { deadLetterQueue: { name: billing-dlq }, maxReceiveCount: 5 }
          - name: billing-dlq
          - name: undelivered
  receiveLedger:
    action: receive
    channel: { $ref: '#/channels/ledger' }
    bindings:
      sns: { consumers: [{ protocol: sqs, endpoint: { name: entries.fifo } }] }
      sqs: { queues: [{ name: entries.fifo, fifoQueue: true }] }
  receiveRates:
    action: receive
    channel: { $ref: '#/channels/rates' }
    bindings: { sns: { consumers: [{ protocol: sqs, endpoint: { name: billing } }] } }
  receivePartner:
    action: receive
    channel: { $ref: '#/channels/partner' }
    bindings: { sns: { consumers: [{ protocol: sqs, endpoint: { name: billing } }] } }
  receiveLegacy: { action: receive, channel: { $ref: '#/channels/legacy' } }
