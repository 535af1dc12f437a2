asyncapi: 3.0.0
info:
  title: Analytics
  version: 1.0.0
  description: Counts what people look at. Crawlers do not count.

channels:
  pageViews:
    $ref: '../storefront/asyncapi.yaml#/channels/pageViews'

operations:
  countPageViews:
    action: receive
    channel: { $ref: '#/channels/pageViews' }
    bindings:
      googlepubsub:
        x-infra:
          filter: attributes.visitor = "customer" OR attributes.visitor = "guest"
          ackDeadline: 30s
          retry: { minimumBackoff: 10s, maximumBackoff: 5m }
          deadLetter: { maxDeliveryAttempts: 10 }
