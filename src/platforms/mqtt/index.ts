import { definePlatform } from '../../model/platform';
import { mqttMessage, mqttOperation, mqttServer } from './bindings';
import { check } from './checks';
import { checkSizes } from './checks/iot';
import { mqttCodes } from './codes';
import { model } from './model';
import { read } from './read';
import { access, resources } from './resources';
import { aclFile, configFile, iotRisks } from './risks';
import { iotPrincipals, mosquittoUsers, mqttSetting } from './settings';

export const mqtt = definePlatform({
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
  read,
  model,
  check,
  resources,
  access,
  checkSizes,
});
