asyncapi: 3.0.0
info: { title: 注文サービス, version: 1.0.0 }
channels:
  japanese: { bindings: { sqs: {} } }
operations:
  sendJapanese: { action: send, channel: { $ref: '#/channels/japanese' } }
