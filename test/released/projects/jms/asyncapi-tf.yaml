documents: ['*.asyncapi.yaml']
environments:
  activemq:
    jms: { provider: activemq }
  activemq-split:
    stackPer: application
    namePrefix: eu-
    exclude: { channels: [long*] } # A name that is cut to the limit leaves no room for the prefix.
    jms: { provider: activemq }
  amazon-mq:
    jms: { provider: activemq, amazonMq: {} }
  amazon-mq-split:
    stackPer: application
    namePrefix: eu-
    exclude: { channels: [long*] } # A name that is cut to the limit leaves no room for the prefix.
    jms: { provider: activemq, amazonMq: { engineVersion: '5.18' } }
  sqs:
    jms: { provider: sqs }
  sqs-split:
    stackPer: application
    namePrefix: eu-
    exclude: { channels: [long*] } # A name that is cut to the limit leaves no room for the prefix.
    jms: { provider: sqs }
  solace:
    jms: { provider: solace }
  solace-split:
    stackPer: application
    namePrefix: eu-
    exclude: { channels: [long*] } # A name that is cut to the limit leaves no room for the prefix.
    jms: { provider: solace }
