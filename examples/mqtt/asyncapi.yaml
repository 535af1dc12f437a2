asyncapi: 3.0.0
info: { title: Thermostat, version: 1.0.0 }
servers:
  broker:
    host: mosquitto.example.com:8883
    protocol: secure-mqtt
    bindings:
      mqtt:
        clientId: 'thermostat-{room}'
        lastWill: { topic: 'rooms/{room}/status', message: offline, qos: 1, retain: true }
channels:
  temperature:
    address: rooms/{room}/temperature
    parameters: { room: { description: Where the thermostat hangs. } }
  setpoint:
    address: rooms/{room}/setpoint
    parameters: { room: { description: Where the thermostat hangs. } }
operations:
  reportTemperature:
    action: send
    channel: { $ref: '#/channels/temperature' }
    bindings: { mqtt: { qos: 1, retain: true } }
  followSetpoint: { action: receive, channel: { $ref: '#/channels/setpoint' } }
