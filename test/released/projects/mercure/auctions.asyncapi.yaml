asyncapi: 3.0.0
info: { title: Auctions, version: 1.0.0 }
servers:
  hub: { host: live.example.com, protocol: mercure }
channels:
  bids: { address: 'https://example.com/lots/{lot}/bids', parameters: { lot: {} } }
operations:
  sendBids: { action: send, channel: { $ref: '#/channels/bids' } }
  receiveBids: { action: receive, channel: { $ref: '#/channels/bids' } }
