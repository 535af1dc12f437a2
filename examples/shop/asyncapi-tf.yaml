# yaml-language-server: $schema=../../schemas/config.schema.json
documents: [services/*/asyncapi.yaml]
tags: { system: shop }

environments:
  dev:
    namePrefix: dev-
    aws: { region: eu-west-1 }
  prod:
    namePrefix: prod-
    protect: true
    aws: { region: eu-west-1 }
    applications:
      orders: { awsRole: orders-task }
      billing: { awsRole: billing-task }
      shipping: { awsRole: shipping-task }
      notifications: { awsRole: notifications-task }
