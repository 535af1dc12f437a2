asyncapi: 3.0.0
info: { title: Dashboard, version: 1.0.0 }
servers:
  broker: { host: broker.example.com, protocol: mqtt }
channels:
  readings: { address: meters/+/readings }
operations:
  receiveReadings: { action: receive, channel: { $ref: '#/channels/readings' } }
