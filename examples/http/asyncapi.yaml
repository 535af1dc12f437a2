asyncapi: 3.0.0
info: { title: Orders, version: 1.0.0 }
channels:
  orders: { address: /orders }
  shipped: { address: /order-shipped }
operations:
  placeOrder:
    action: receive
    channel: { $ref: '#/channels/orders' }
    bindings: { http: { method: POST } }
    security: [{ $ref: '#/components/securitySchemes/customer' }]
  tellPartner:
    action: send
    channel: { $ref: '#/channels/shipped' }
    bindings: { http: { method: POST } }
    security: [{ $ref: '#/components/securitySchemes/partner' }]
components:
  securitySchemes:
    customer: { type: http, scheme: bearer, bearerFormat: JWT }
    partner: { type: httpApiKey, in: header, name: X-Api-Key }
