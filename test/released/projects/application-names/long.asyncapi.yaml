asyncapi: 3.0.0
info:
  {
    title: Regional warehouse inventory reconciliation adjustment approved by the night shift supervisor after a second count of all shelves and of the goods,
    version: 1.0.0,
  }
channels:
  long: { bindings: { sqs: {} } }
operations:
  sendLong: { action: send, channel: { $ref: '#/channels/long' } }
