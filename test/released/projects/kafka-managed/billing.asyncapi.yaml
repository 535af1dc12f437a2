asyncapi: 3.0.0
info: { title: Billing, version: 1.0.0 }
channels:
  invoices:
    address: invoices
    bindings: { kafka: { partitions: 3 } }
    messages:
      issued: { payload: { type: object } }
operations:
  mail:
    action: receive
    channel: { $ref: '#/channels/invoices' }
    bindings: { kafka: { groupId: mailer } }
