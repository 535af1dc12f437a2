import { definePlatform } from '../../model/platform';
import { aws } from '../aws';
import { checkPolicyCounts } from '../aws-common/iam/identities';
import { access } from './access';
import { httpMessage, httpOperation, webhook, wsChannel } from './bindings';
import { check } from './checks';
import { checkSettingsUsed } from './checks/settings';
import { gatewayCodes } from './codes';
import { model } from './model';
import { read } from './read';
import { resources } from './resources';
import { gatewayRisks } from './risks';
import { impliedQueue, queueReaders } from './serving';
import { accessLogs, gatewayApi, httpApi, webhooks, websocketApi } from './settings';

export const gateway = definePlatform({
  name: 'gateway',
  protocols: [
    {
      key: 'ws',
      spellings: ['wss', 'websocket', 'websockets'],
      bindings: { channel: wsChannel },
      implies: impliedQueue,
      queueReaders,
    },
    {
      key: 'http',
      spellings: ['https'],
      bindings: { operation: httpOperation, message: httpMessage },
      implies: impliedQueue,
      queueReaders,
    },
  ],
  settings: {
    application: [websocketApi, httpApi, webhooks],
    tunables: [gatewayApi, webhook],
    profileParts: [accessLogs],
  },
  codes: gatewayCodes,
  risks: gatewayRisks,
  ridesOn: { aws },
  checkSettings: checkSettingsUsed,
  read,
  model,
  check,
  resources,
  access,
  checkSizes: (context, _, policies) => checkPolicyCounts(context, policies),
});
