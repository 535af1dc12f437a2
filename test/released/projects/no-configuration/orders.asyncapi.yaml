asyncapi: 2.6.0
info: { title: Order Service, version: 1.0.0 }
servers:
  mosquitto: { url: mosquitto.example.com, protocol: mqtt }
  sqs: { url: sqs.eu-west-1.amazonaws.com, protocol: sqs }
  rabbitmq: { url: 'amqp://rabbitmq.example.com/shop', protocol: amqp }
  kafka: { url: 'kafka.example.com:9092', protocol: kafka }
channels:
  order/placed:
    subscribe: { message: { payload: { type: object } } }
