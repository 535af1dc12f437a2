documents: ['*.asyncapi.yaml']
stackPer: application
