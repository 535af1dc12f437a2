asyncapi: 3.0.0
info: { title: 'Café & Crème (v2)', version: 1.0.0 }
channels:
  accented: { bindings: { sqs: {} } }
operations:
  sendAccented: { action: send, channel: { $ref: '#/channels/accented' } }
