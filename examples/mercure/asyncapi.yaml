asyncapi: 3.0.0
info: { title: Auctions, version: 1.0.0 }
servers:
  hub: { host: live.example.com, pathname: /.well-known/mercure, protocol: mercure }
channels:
  bids:
    address: https://example.com/lots/{lotId}/bids
    parameters: { lotId: { description: The lot that is bid on. } }
operations:
  announceBid: { action: send, channel: { $ref: '#/channels/bids' } }
