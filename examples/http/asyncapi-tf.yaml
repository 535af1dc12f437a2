documents: [asyncapi.yaml]
applications:
  orders:
    httpApi:
      authorizers:
        customer: { issuer: 'https://login.shop.example', audience: orders }
    webhooks:
      acme: { url: 'https://hooks.acme.example/shop', channels: [/order-shipped] }
