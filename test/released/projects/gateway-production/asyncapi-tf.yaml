documents: [shop.asyncapi.yaml]
profile: production
applications:
  shop:
    httpApi: { backend: 'https://app.example', authorizer: iam }
    websocketApi: { backend: 'https://app.example/ws', authorizer: iam }
