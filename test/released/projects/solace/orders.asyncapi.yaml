asyncapi: 3.0.0
info: { title: Order Desk, version: 1.0.0 }
servers:
  broker: { host: solace.example.com, protocol: solace, bindings: { solace: { msgVpn: shop } } }
channels:
  placed: { address: 'orders/{region}/placed', parameters: { region: {} } }
  prices: { address: prices/> }
  jobs: { bindings: { solace: { x-infra: { queue: { name: label-jobs, maxRedeliveryCount: 5 } } } } }
operations:
  sendPlaced: { action: send, channel: { $ref: '#/channels/placed' } }
  receivePrices: { action: receive, channel: { $ref: '#/channels/prices' } }
  sendJobs: { action: send, channel: { $ref: '#/channels/jobs' } }
