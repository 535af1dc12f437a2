import type { Platform } from '../../model/platform';
import { mqttMessage, mqttOperation, mqttServer } from './bindings';
import { buildMqtt } from './build';
import { mqttCodes } from './codes';
import { iotRisks } from './iot/risks';
import { aclFile, configFile } from './mosquitto/risks';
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
  risks: iotRisks,
  files: [aclFile, configFile],
  read: () => undefined,
  model: () => undefined,
  resources: () => undefined,
  build: buildMqtt,
};
