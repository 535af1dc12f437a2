documents: ['*.asyncapi.yaml']
applications:
  billing: { awsRole: billing-task }
environments:
  whole:
    stackPer: platform
  split:
    stackPer: application
    namePrefix: eu-
    exclude: { channels: [long*] } # A name that is cut to the limit leaves no room for the prefix.
    protect: true
    adopt: [billing, 'sns:orders']
    aws: { region: eu-west-1, accountId: '123456789012' }
