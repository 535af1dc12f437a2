asyncapi: 3.0.0
info: { title: Weather, version: 1.0.0 }
channels:
  readings:
    bindings: { googlepubsub: { schemaSettings: { name: reading, encoding: json } } }
    messages:
      reading:
        bindings: { googlepubsub: { orderingKey: station } }
        payload:
          schemaFormat: application/vnd.apache.avro;version=1.9.0
          schema: { type: record, name: Reading, fields: [{ name: celsius, type: double }] }
  odd: { address: 2024/météo alerts, bindings: { googlepubsub: {} } }
  long:
    {
      address: regional/warehouse/inventory/reconciliation/adjustment/approved/by/the/night/shift/supervisor/after/a/second/count/of/all/shelves/and/of/the/goods/that/were/returned/damaged/or/without/their/papers/and/then/sent/on/to/the/accounts/department/for/a/final/decision,
      bindings: { googlepubsub: {} },
    }
operations:
  sendReadings: { action: send, channel: { $ref: '#/channels/readings' } }
  sendOdd: { action: send, channel: { $ref: '#/channels/odd' } }
  sendLong: { action: send, channel: { $ref: '#/channels/long' } }
