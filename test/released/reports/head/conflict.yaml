asyncapi: 3.0.0
info: { title: Conflict, version: 1.0.0 }
channels:
  quick: { bindings: { sqs: { queue: { name: jobs, visibilityTimeout: 10 } } } }
  slow: { bindings: { sqs: { queue: { name: jobs, visibilityTimeout: 600 } } } }
