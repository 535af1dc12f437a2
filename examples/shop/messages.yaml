# A fragment, not a document: a $ref into it says nothing about who owns a channel.
OrderPlaced:
  name: OrderPlaced
  headers:
    type: object
    additionalProperties: false
    required: [fulfilment]
    properties:
      fulfilment: { type: string, enum: [parcel, freight, download] }
  payload:
    type: object
    required: [orderId, total]
    properties:
      orderId: { type: string }
      total: { type: number }

PaymentRecorded:
  name: PaymentRecorded
  payload:
    type: object
    required: [orderId, status]
    properties:
      orderId: { type: string }
      status: { type: string, enum: [authorized, captured, refunded] }

SendEmail:
  name: SendEmail
  payload:
    type: object
    required: [to, template]
    properties:
      to: { type: string, format: email }
      template: { type: string }
