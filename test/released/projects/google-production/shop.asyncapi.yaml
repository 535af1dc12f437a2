asyncapi: 3.0.0
info: { title: Shop, version: 1.0.0 }
channels:
  orders: { bindings: { googlepubsub: {} } }
operations:
  place: { action: send, channel: { $ref: '#/channels/orders' } }
  tabulate:
    action: receive
    channel: { $ref: '#/channels/orders' }
    bindings: { googlepubsub: { x-infra: { name: rows, bigquery: { table: sales.orders } } } }
  archive:
    action: receive
    channel: { $ref: '#/channels/orders' }
    bindings: { googlepubsub: { x-infra: { name: files, deadLetter: false, cloudStorage: { bucket: archive } } } }
  call:
    action: receive
    channel: { $ref: '#/channels/orders' }
    bindings:
      googlepubsub:
        x-infra:
          name: calls
          deadLetter: false
          push: { endpoint: 'https://shop.example/', oidc: true, cloudRunService: europe-west1/shop }
