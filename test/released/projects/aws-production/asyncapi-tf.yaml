documents: [shop.asyncapi.yaml]
namePrefix: prod-
profile: production
aws: { region: eu-west-1 }
alerts: { snsTopic: on-call }
applications:
  shop: { awsRole: shop-task, awsFunction: 'shop:live' }
