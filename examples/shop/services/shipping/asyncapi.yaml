asyncapi: 3.0.0
info:
  title: Shipping
  version: 1.0.0
  description: Ships the orders that are not downloads.

channels:
  orderPlaced:
    address: order-placed
    messages:
      orderPlaced: { $ref: '../../messages.yaml#/OrderPlaced' }
  emails:
    address: emails
    messages:
      sendEmail: { $ref: '../../messages.yaml#/SendEmail' }
    bindings:
      sqs: {}

operations:
  prepareShipment:
    action: receive
    channel: { $ref: '#/channels/orderPlaced' }
    bindings:
      sns:
        consumers:
          - protocol: sqs
            endpoint: { name: shipping-orders }
            rawMessageDelivery: false
            filterPolicy:
              fulfilment: [parcel, freight]
      sqs:
        queues:
          - name: shipping-orders
            redrivePolicy:
              deadLetterQueue: { name: shipping-orders-dlq }
          - name: shipping-orders-dlq
  sendTrackingLink:
    action: send
    channel: { $ref: '#/channels/emails' }
