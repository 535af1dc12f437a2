asyncapi: 3.0.0
info: { title: Dispatch, version: 1.0.0 }
servers:
  broker:
    host: broker.example.com:61616
    protocol: jms
    bindings: { jms: { jmsConnectionFactory: org.apache.activemq.ActiveMQConnectionFactory } }
channels:
  orders: { bindings: { jms: { destination: orders.in, destinationType: fifo-queue } } }
  parcels: { address: parcels.out }
operations:
  pack: { action: receive, channel: { $ref: '#/channels/orders' } }
  ship: { action: send, channel: { $ref: '#/channels/parcels' } }
