asyncapi: 3.0.0
info: { title: Kiosk, version: 1.0.0 }
channels:
  search: { address: /search }
  rooms: { address: /v1/rooms, bindings: { ws: {} } }
operations:
  sendSearch:
    action: send
    channel: { $ref: '#/channels/search' }
    bindings: { http: { method: GET } }
  sendRooms: { action: send, channel: { $ref: '#/channels/rooms' } }
