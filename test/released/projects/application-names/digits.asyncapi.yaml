asyncapi: 3.0.0
info: { title: 3D Printing, version: 1.0.0 }
channels:
  digits: { bindings: { sqs: {} } }
operations:
  sendDigits: { action: send, channel: { $ref: '#/channels/digits' } }
