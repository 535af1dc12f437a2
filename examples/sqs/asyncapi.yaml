asyncapi: 3.0.0
info: { title: Thumbnails, version: 1.0.0 }
channels:
  uploads:
    bindings:
      sqs:
        queue:
          name: uploads
          fifoQueue: false
          visibilityTimeout: 120
          redrivePolicy: { deadLetterQueue: { name: uploads-dlq }, maxReceiveCount: 5 }
        deadLetterQueue: { name: uploads-dlq, fifoQueue: false }
operations:
  makeThumbnail: { action: receive, channel: { $ref: '#/channels/uploads' } }
