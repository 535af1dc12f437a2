asyncapi: 3.0.0
info: { title: Shop, version: 1.0.0 }
channels:
  orders: { address: /orders }
  live: { address: /live, bindings: { ws: {} } }
operations:
  order: { action: receive, channel: { $ref: '#/channels/orders' }, bindings: { http: { method: POST } } }
  listen: { action: receive, channel: { $ref: '#/channels/live' } }
