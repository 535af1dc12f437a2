asyncapi: 3.0.0
info: { title: Archive, version: 1.0.0 }
channels:
  readings: { bindings: { googlepubsub: {} } }
  odd: { address: 2024/météo alerts, bindings: { googlepubsub: {} } }
  long:
    {
      address: regional/warehouse/inventory/reconciliation/adjustment/approved/by/the/night/shift/supervisor/after/a/second/count/of/all/shelves/and/of/the/goods/that/were/returned/damaged/or/without/their/papers/and/then/sent/on/to/the/accounts/department/for/a/final/decision,
      bindings: { googlepubsub: {} },
    }
  tides: { bindings: { googlepubsub: {} } }
  partner: { address: projects/partner/topics/forecasts, bindings: { googlepubsub: {} } }
operations:
  receiveReadings:
    action: receive
    channel: { $ref: '#/channels/readings' }
    bindings:
      googlepubsub:
        x-infra:
          filter: attributes.quality = "checked"
          deadLetter: true
  pushReadings:
    action: receive
    channel: { $ref: '#/channels/readings' }
    bindings:
      googlepubsub:
        x-infra:
          name: pushed
          push: { endpoint: 'https://archive.example.com/push', oidc: true }
  receiveOdd:
    action: receive
    channel: { $ref: '#/channels/odd' }
    bindings:
      googlepubsub:
        x-infra:
          filter: |
            attributes:tier   AND (attributes.tier!="gold" OR hasPrefix(attributes.tier,"si"))
            AND NOT attributes:"is test" AND -attributes.note = "two  spaces, \"é\" and 100%"
  receiveLong: { action: receive, channel: { $ref: '#/channels/long' } }
  receiveTides: { action: receive, channel: { $ref: '#/channels/tides' } }
  readExisting:
    action: receive
    channel: { $ref: '#/channels/tides' }
    bindings:
      googlepubsub:
        x-infra:
          name: existing
          owned: false
  receivePartner: { action: receive, channel: { $ref: '#/channels/partner' } }
