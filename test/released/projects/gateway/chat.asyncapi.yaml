asyncapi: 3.0.0
info: { title: Chat, version: 1.0.0 }
channels:
  rooms:
    address: /v1/rooms
    bindings: { ws: {} }
    messages:
      say: { payload: { properties: { action: { const: say } } } }
      leave: { payload: { properties: { action: { const: room/leave } } } }
  ask: { address: /ask, bindings: { ws: {} } }
operations:
  receiveRooms: { action: receive, channel: { $ref: '#/channels/rooms' } }
  sendRooms: { action: send, channel: { $ref: '#/channels/rooms' } }
  receiveAsk:
    action: receive
    channel: { $ref: '#/channels/ask' }
    reply: { channel: { $ref: '#/channels/ask' } }
