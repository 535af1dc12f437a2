asyncapi: 3.0.0
info: { title: Billing, version: 1.0.0 }
servers:
  broker: { host: solace.example.com, protocol: solace, bindings: { solace: { msgVpn: shop } } }
channels:
  placed: { address: 'orders/{region}/placed', parameters: { region: {} } }
  odd: { address: "café/q&a;it's" }
  long:
    {
      address: regional/warehouse/inventory/reconciliation/adjustment/approved/by/the/night/shift/supervisor/after/a/second/count/of/all/shelves/and/of/the/goods/that/were/returned/damaged/or/without/their/papers/and/then/sent,
    }
operations:
  receivePlaced:
    action: receive
    channel: { $ref: '#/channels/placed' }
    bindings:
      solace:
        dmqEligible: true
        destinations:
          - destinationType: queue
            queue: { name: billing, topicSubscriptions: [orders/*/placed, '!orders/test/>'] }
  receiveOdd:
    action: receive
    channel: { $ref: '#/channels/odd' }
    bindings: { solace: { destinations: [{ destinationType: queue }] } }
  receiveLong:
    action: receive
    channel: { $ref: '#/channels/long' }
    bindings: { solace: { destinations: [{ destinationType: queue }] } }
