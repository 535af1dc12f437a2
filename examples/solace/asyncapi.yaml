asyncapi: 3.0.0
info: { title: Billing, version: 1.0.0 }
servers:
  broker: { host: 'solace.example.com:55443', protocol: solace, bindings: { solace: { msgVpn: shop } } }
channels:
  placed: { address: 'orders/{region}/placed', parameters: { region: {} } }
  issued: { address: invoices/issued }
operations:
  bill:
    action: receive
    channel: { $ref: '#/channels/placed' }
    bindings:
      solace:
        dmqEligible: true
        destinations:
          - destinationType: queue
            queue: { name: billing, accessType: nonexclusive, maxMsgSpoolUsage: '500', maxTtl: '86400' }
  announce: { action: send, channel: { $ref: '#/channels/issued' } }
