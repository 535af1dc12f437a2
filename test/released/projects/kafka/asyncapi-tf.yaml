documents: ['*.asyncapi.yaml']
kafka: { principal: 'User:{application}' }
environments:
  whole:
    stackPer: platform
  split:
    stackPer: application
    namePrefix: eu-
    exclude: { channels: [long*] } # A name that is cut to the limit leaves no room for the prefix.
    protect: true
    adopt: [invoices, invoices-value]
    kafka: { sasl: oauthbearer }
  confluent:
    kafka:
      principal: sa-{application}
      confluent: { clusterId: lkc-abc123, restEndpoint: 'https://kafka.example.com' }
      schemaRegistry: { id: lsrc-abc123, url: 'https://registry.example.com' }
  confluent-split:
    adopt: [invoices]
    stackPer: application
    namePrefix: eu-
    exclude: { channels: [long*] } # A name that is cut to the limit leaves no room for the prefix.
    kafka:
      principal: sa-{application}
      confluent: { clusterId: lkc-abc123, restEndpoint: 'https://kafka.example.com' }
