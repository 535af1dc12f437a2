documents: ['*.asyncapi.yaml']
environments:
  mosquitto:
    mqtt: { target: mosquitto }
  mosquitto-split:
    stackPer: application
    namePrefix: eu-
    mqtt: { target: mosquitto, folder: broker }
  iot:
    mqtt: { target: aws-iot }
    applications:
      meter: { iotPrincipals: ['arn:aws:iot:eu-west-1:123456789012:thinggroup/meters'] }
  iot-split:
    stackPer: application
    namePrefix: eu-
    adopt: [meter/mqtt]
    mqtt: { target: aws-iot }
    applications:
      dashboard: { awsRole: dashboard-task }
