documents: ['*.asyncapi.yaml']
environments:
  whole:
    stackPer: platform
  split:
    stackPer: application
    namePrefix: eu-
    protect: true
    adopt: [mercure]
    mercure: { name: hub, namespace: live, ingress: { host: live.example.com } }
