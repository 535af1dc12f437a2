documents: ['*.asyncapi.yaml']
applications:
  web-shop:
    httpApi:
      backends:
        GET /orders/*: arn:aws:lambda:eu-west-1:123456789012:function:read-order
        /search: https://search.example.com
      authorizers:
        customer: { issuer: 'https://login.example.com', audience: shop }
        key: arn:aws:lambda:eu-west-1:123456789012:function:check-key
      authorizer: iam
    webhooks:
      acme: { url: 'https://hooks.example.com', channels: [/shipped, /regional*] }
      hidden-partner: { channels: [/returned, /paid, /lost], tokenUrl: 'https://login.example.com/token' }
  chat:
    websocketApi:
      authorizer: iam
      backends: { /ask: 'arn:aws:lambda:eu-west-1:123456789012:function:answer' }
environments:
  whole:
    stackPer: platform
  split:
    stackPer: application
    namePrefix: eu-
    protect: true
    aws: { region: eu-west-1 }
