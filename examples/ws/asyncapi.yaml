asyncapi: 3.0.0
info: { title: Chat, version: 1.0.0 }
channels:
  chat:
    address: /chat
    bindings:
      ws:
        query: { type: object, properties: { room: { type: string } }, required: [room] }
    messages:
      say:
        payload: { type: object, properties: { action: { const: say }, text: { type: string } } }
      leave:
        payload: { type: object, properties: { action: { const: leave } } }
      said:
        payload: { type: object, properties: { from: { type: string }, text: { type: string } } }
operations:
  listen:
    action: receive
    channel: { $ref: '#/channels/chat' }
    messages: [{ $ref: '#/channels/chat/messages/say' }, { $ref: '#/channels/chat/messages/leave' }]
    security: [{ $ref: '#/components/securitySchemes/ticket' }]
  broadcast:
    action: send
    channel: { $ref: '#/channels/chat' }
    messages: [{ $ref: '#/channels/chat/messages/said' }]
components:
  securitySchemes:
    ticket: { type: httpApiKey, in: query, name: ticket }
