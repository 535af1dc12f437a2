asyncapi: 3.0.0
info:
  title: Billing
  version: 1.0.0
servers:
  production:
    host: kafka.example.com:9093
    protocol: kafka-secure
    security:
      - type: scramSha512
    bindings:
      kafka:
        schemaRegistryUrl: https://registry.example.com
channels:
  invoices:
    address: billing.invoices
    bindings:
      kafka:
        partitions: 6
        replicas: 3
        topicConfiguration:
          retention.ms: 2592000000
    messages:
      invoiceIssued:
        bindings:
          kafka:
            key: { type: string }
            x-infra: { compatibility: FULL }
        payload:
          schemaFormat: application/vnd.apache.avro;version=1.9.0
          schema:
            type: record
            name: InvoiceIssued
            namespace: com.example.billing
            fields:
              - { name: id, type: string }
              - { name: cents, type: long }
operations:
  issueInvoice:
    action: send
    channel: { $ref: '#/channels/invoices' }
    bindings:
      kafka:
        x-principal: billing
  mailInvoice:
    action: receive
    channel: { $ref: '#/channels/invoices' }
    bindings:
      kafka:
        x-principal: billing
        groupId: { type: string, const: mailer }
        x-infra: { retryTopics: 1, deadLetterTopic: true }
