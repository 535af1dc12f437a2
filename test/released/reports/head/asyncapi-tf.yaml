documents: [asyncapi.yaml]
environments: { prod: { stackPer: application } }
