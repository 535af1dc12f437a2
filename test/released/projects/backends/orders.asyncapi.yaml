asyncapi: 3.0.0
info: { title: Orders, version: 1.0.0 }
channels:
  orders: { bindings: { googlepubsub: {} } }
operations:
  sendOrders: { action: send, channel: { $ref: '#/channels/orders' } }
