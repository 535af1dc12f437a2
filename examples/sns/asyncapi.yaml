asyncapi: 3.0.0
info: { title: Accounts, version: 1.0.0 }
channels:
  signups: { bindings: { sns: { name: signups } } }
operations:
  announceSignup: { action: send, channel: { $ref: '#/channels/signups' } }
  welcomeUser:
    action: receive
    channel: { $ref: '#/channels/signups' }
    bindings:
      sns: { consumers: [{ protocol: sqs, endpoint: { name: welcome }, rawMessageDelivery: true }] }
      sqs: { queues: [{ name: welcome }] }
