asyncapi: 3.0.0
info: { title: Mailer, version: 1.0.0 }
servers:
  cluster:
    host: kafka.example.com:9093
    protocol: kafka-secure
    security: [{ type: scramSha512 }, { type: X509 }]
    bindings: { kafka: { schemaRegistryUrl: 'https://registry.example.com' } }
channels:
  invoices: {}
  rates: {}
operations:
  receiveInvoices:
    action: receive
    channel: { $ref: '#/channels/invoices' }
    bindings: { kafka: { groupId: { const: mailer }, x-infra: { deadLetterTopic: true, retryTopics: 1 } } }
  receiveRates:
    action: receive
    channel: { $ref: '#/channels/rates' }
    bindings: { kafka: { groupId: { type: string, pattern: ^rates- } } }
