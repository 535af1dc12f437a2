asyncapi: 2.6.0
info:
  title: Notifications
  version: 1.0.0
  description: Sends the emails that other services ask for.

channels:
  emails:
    bindings:
      sqs:
        queue:
          name: emails
          fifoQueue: false
          receiveMessageWaitTime: 20
          redrivePolicy:
            deadLetterQueue: { name: emails-dlq }
        deadLetterQueue:
          name: emails-dlq
          fifoQueue: false
    # In 2.x, "publish" is what others do to this application: it receives.
    publish:
      operationId: receiveEmailRequest
      message: { $ref: '../../messages.yaml#/SendEmail' }
