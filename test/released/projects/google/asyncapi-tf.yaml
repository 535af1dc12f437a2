documents: ['*.asyncapi.yaml']
applications:
  weather: { googleServiceAccount: weather@shop.iam.gserviceaccount.com }
  archive: { googleServiceAccount: archive@shop.iam.gserviceaccount.com }
environments:
  whole:
    stackPer: platform
  split:
    stackPer: application
    namePrefix: eu-
    exclude: { channels: [long*] } # A name that is cut to the limit leaves no room for the prefix.
    protect: true
    adopt: [readings, pushed]
    google: { project: shop-prod, projectNumber: 123456789012 }
