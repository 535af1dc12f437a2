# yaml-language-server: $schema=../../schemas/config.schema.json
documents: [services/*/asyncapi.yaml]
tags: { system: shop }

environments:
  dev:
    namePrefix: dev-
    aws: { region: eu-west-1 }
    google: { project: shop-dev }
  prod:
    namePrefix: prod-
    profile: production
    alerts:
      snsTopic: arn:aws:sns:eu-west-1:123456789012:on-call
      notificationChannels: [projects/shop-prod/notificationChannels/1234]
    aws: { region: eu-west-1 }
    google: { project: shop-prod }
    applications:
      orders: { awsRole: orders-task }
      billing: { awsRole: billing-task }
      shipping: { awsRole: shipping-task }
      notifications: { awsRole: notifications-task }
      storefront: { googleServiceAccount: storefront@shop-prod.iam.gserviceaccount.com }
      analytics: { googleServiceAccount: analytics@shop-prod.iam.gserviceaccount.com }
      warehouse: { rabbitmqUser: warehouse }
      inventory: { rabbitmqUser: inventory }
