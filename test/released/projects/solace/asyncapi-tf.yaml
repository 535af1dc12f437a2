documents: ['*.asyncapi.yaml']
environments:
  whole:
    stackPer: platform
  split:
    stackPer: application
    namePrefix: eu-
    exclude: { channels: [long*] } # A name that is cut to the limit leaves no room for the prefix.
    protect: true
    adopt: [billing]
    solace: { url: 'https://solace.example.com:1943' }
