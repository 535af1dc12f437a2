import { localFileFacts } from '../../terraform/local-file';
import type { Platform } from '../../topology/platform';
import { mqttMessage, mqttOperation, mqttServer } from './bindings';
import { buildMqtt } from './build';
import { mqttCodes } from './codes';
import { iotFacts } from './iot/facts';
import { aclFile, configFile } from './mosquitto/facts';
import { iotPrincipals, mosquittoUsers, mqttSetting } from './settings';

export const mqtt: Platform = {
  name: 'mqtt',
  protocols: [
    {
      key: 'mqtt',
      spellings: [
        'secure-mqtt',
        'mqtts',
        'mqtt5',
        'secure-mqtt5',
        'mqtt-secure',
        'mqtt+ssl',
        'mqtt+tls',
        'mqtt+ws',
        'mqtt+wss',
      ],
      bindings: { server: mqttServer, operation: mqttOperation, message: mqttMessage },
    },
  ],
  settings: { environment: [mqttSetting], application: [iotPrincipals, mosquittoUsers] },
  codes: mqttCodes,
  facts: { ...iotFacts, ...localFileFacts(aclFile, configFile) },
  build: buildMqtt,
};
