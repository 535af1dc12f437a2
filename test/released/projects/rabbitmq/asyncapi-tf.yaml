documents: ['*.asyncapi.yaml']
environments:
  whole:
    stackPer: platform
    applications:
      shop: { rabbitmqUser: shop }
      mailer: { rabbitmqUser: mailer }
  split:
    stackPer: application
    namePrefix: eu-
    protect: true
    applications:
      shop: { rabbitmqUser: eu-shop }
      mailer: { rabbitmqUser: eu-mailer, rabbitmqDeclares: true }
