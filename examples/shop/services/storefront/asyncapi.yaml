asyncapi: 3.0.0
info:
  title: Storefront
  version: 1.0.0
  description: Serves the shop's pages, and reports each view.

channels:
  pageViews:
    address: page-views
    messages:
      pageView:
        name: PageView
        headers:
          type: object
          additionalProperties: false
          required: [visitor]
          properties:
            visitor: { type: string, enum: [customer, guest, crawler] }
        payload:
          schemaFormat: application/vnd.apache.avro;version=1.9.0
          schema: { $ref: page-view.avsc }
    bindings:
      googlepubsub:
        labels: { team: web }
        messageRetentionDuration: 86400s
        schemaSettings: { name: page-view, encoding: binary }

operations:
  reportPageView:
    action: send
    channel: { $ref: '#/channels/pageViews' }
