asyncapi: 3.0.0
info: { title: Web Shop, version: 1.0.0 }
components:
  securitySchemes:
    customer: { type: http, scheme: bearer }
    key: { type: httpApiKey, in: header, name: X-Key }
    basic: { type: http, scheme: basic }
    oauth:
      type: oauth2
      flows: { clientCredentials: { tokenUrl: 'https://login.example.com/token', availableScopes: {} } }
channels:
  orders: { address: /orders }
  order: { address: '/orders/{id}', parameters: { id: {} } }
  search: { address: /search }
  longRoute:
    { address: /v1/regional/warehouse/inventory/reconciliation/adjustment/approved/by/the/night/shift/supervisor }
  shipped: { address: /shipped }
  longHook:
    {
      address: /regional/warehouse/inventory/reconciliation/adjustment/approved/by/the/night/shift/supervisor/after/a/second/count/of/all/shelves/and/of,
    }
  returned: { address: /returned }
  paid: { address: /paid }
  lost: { address: /lost }
operations:
  receiveOrders:
    action: receive
    channel: { $ref: '#/channels/orders' }
    bindings: { http: { method: POST } }
    security: [{ $ref: '#/components/securitySchemes/customer' }]
  receiveOrder:
    action: receive
    channel: { $ref: '#/channels/order' }
    bindings: { http: { method: GET } }
    security: [{ $ref: '#/components/securitySchemes/key' }]
  receiveSearch:
    action: receive
    channel: { $ref: '#/channels/search' }
    bindings: { http: { method: GET } }
  receiveLongRoute:
    action: receive
    channel: { $ref: '#/channels/longRoute' }
    bindings: { http: { method: POST } }
  sendShipped:
    action: send
    channel: { $ref: '#/channels/shipped' }
    bindings: { http: { method: POST } }
    security: [{ $ref: '#/components/securitySchemes/customer' }]
  sendLongHook:
    action: send
    channel: { $ref: '#/channels/longHook' }
    bindings: { http: { method: POST } }
  sendReturned:
    action: send
    channel: { $ref: '#/channels/returned' }
    bindings: { http: { method: POST } }
    security: [{ $ref: '#/components/securitySchemes/oauth' }]
  sendPaid:
    action: send
    channel: { $ref: '#/channels/paid' }
    bindings: { http: { method: PUT } }
    security: [{ $ref: '#/components/securitySchemes/basic' }]
  sendLost:
    action: send
    channel: { $ref: '#/channels/lost' }
    bindings: { http: { method: POST } }
    security: [{ $ref: '#/components/securitySchemes/key' }]
