asyncapi: 3.0.0
info:
  title: Accounts
  version: 1.0.0

channels:
  userSignedUp:
    address: user.{region}.signed-up
    parameters:
      region: {}
    bindings:
      amqp:
        is: routingKey
        exchange: { name: users, type: topic }

operations:
  announceUser:
    action: send
    channel: { $ref: '#/channels/userSignedUp' }
  welcomeUser:
    action: receive
    channel: { $ref: '#/channels/userSignedUp' }
    bindings:
      amqp:
        x-infra:
          queue: { name: welcome-emails, type: quorum, deliveryLimit: 5, deadLetter: true }
