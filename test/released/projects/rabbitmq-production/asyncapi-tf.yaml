documents: [ledger.asyncapi.yaml]
profile: production
rabbitmq:
  policies:
    - { name: parking, pattern: '^forms', applyTo: queues, definition: { max-length: 10 } }
