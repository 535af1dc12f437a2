asyncapi: 3.0.0
info: { title: Meter, version: 1.0.0 }
servers:
  broker: { host: broker.example.com, protocol: mqtt }
channels:
  readings: { address: 'meters/{meter}/readings', parameters: { meter: {} } }
  # So many that they need a second IoT policy.
  long:
    address: regional-warehouse-inventory-reconciliation-adjustment-approved-by-the-night-shift-supervisor-after-a-second-count-of-all-shelves-and-of-the-goods-that/v{version}
    parameters: { version: { enum: ['1', '2', '3', '4', '5', '6', '7', '8', '9', '10', '11', '12'] } }
operations:
  sendReadings: { action: send, channel: { $ref: '#/channels/readings' } }
  sendLong: { action: send, channel: { $ref: '#/channels/long' } }
