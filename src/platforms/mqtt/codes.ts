import { catalogue } from '../../diagnostics/catalogue';

export const mqttCodes = catalogue({
  'mqtt-no-target': ['warning', "Neither a server's host nor `mqtt.target` says which broker an MQTT channel is on."],
  'mqtt-invalid-topic': [
    'fatal',
    'MQTT or the broker does not allow a topic, because it has a misplaced wildcard or a forbidden character, is too long, or is published to with a wildcard.',
  ],
  'mqtt-unusual-topic': [
    'warning',
    'A topic is legal and likely a mistake: a leading slash, a space, a `*` or a `${`.',
  ],
  'mqtt-invalid-client-id': ['fatal', 'AWS IoT Core refuses a client id.'],
  'mqtt-shared-client-id': ['warning', 'Two applications have one client id, so each disconnects the other.'],
  'mqtt-any-client-id': ['note', 'An application documents no client id, so its IoT policy admits any.'],
  'mqtt-unknown-reply': [
    'warning',
    'A reply goes to a topic that the document does not describe, and will be refused.',
  ],
  'mqtt-wider-access': [
    'warning',
    "The broker's wildcards cannot express a topic exactly, so the permission covers more topics.",
  ],
  'mqtt-unsupported-qos': ['error', 'A document asks for QoS 2, which AWS IoT Core does not support.'],
  'mqtt-broker-limit': [
    'warning',
    "A setting is outside the broker's limits, so the broker adjusts it or does less than the document asks for.",
  ],
  'mqtt-content-mismatch': [
    'warning',
    "The binding's `contentType` or `payloadFormatIndicator` contradicts the message.",
  ],
  'mqtt-policy-split': [
    'warning',
    'An application needs several IoT policies, and Terraform attaches none of them to its certificates.',
  ],
  'mqtt-no-users': ['warning', '`clientParameter` is set, and the configuration lists no Mosquitto users to fill it.'],
  'mqtt-reference-included': [
    'note',
    'An application from `references` is in the Mosquitto ACL file, which would otherwise lock it out.',
  ],
});
