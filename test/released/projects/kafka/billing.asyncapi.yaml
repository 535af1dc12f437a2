asyncapi: 3.0.0
info: { title: Billing, version: 1.0.0 }
servers:
  cluster:
    host: kafka.example.com:9093
    protocol: kafka-secure
    security: [{ type: scramSha512 }, { type: X509 }]
    bindings: { kafka: { schemaRegistryUrl: 'https://registry.example.com' } }
channels:
  invoices:
    bindings: { kafka: { partitions: 6, replicas: 2 } }
    messages:
      invoice:
        bindings: { kafka: { key: { type: string }, x-infra: { compatibility: FULL } } }
        payload:
          schemaFormat: application/vnd.apache.avro;version=1.9.0
          schema: { type: record, name: Invoice, namespace: com.example, fields: [{ name: total, type: long }] }
  odd:
    address: /2024/crédit notes.v1
    messages:
      note:
        bindings: { kafka: { schemaLookupStrategy: TopicRecordNameStrategy } }
        payload: { title: CreditNote, type: object, additionalProperties: false }
  long:
    {
      address: regional/warehouse/inventory/reconciliation/adjustment/approved/by/the/night/shift/supervisor/after/a/second/count/of/all/shelves/and/of/the/goods/that/were/returned/damaged/or/without/their/papers/and/then/sent/on/to/the/accounts/department/for/a/final/decision,
    }
operations:
  sendInvoices:
    action: send
    channel: { $ref: '#/channels/invoices' }
    bindings: { kafka: { x-infra: { transactionalId: billing-* } } }
  sendOdd: { action: send, channel: { $ref: '#/channels/odd' } }
  sendLong: { action: send, channel: { $ref: '#/channels/long' } }
