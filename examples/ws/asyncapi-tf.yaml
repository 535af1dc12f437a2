documents: [asyncapi.yaml]
applications:
  chat:
    websocketApi:
      authorizers:
        ticket: arn:aws:lambda:eu-west-1:123456789012:function:check-ticket
