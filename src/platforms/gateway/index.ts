import type { Platform } from '../../model/platform';
import { httpMessage, httpOperation, webhook, wsChannel } from './bindings';
import { buildGateways } from './build';
import { gatewayCodes } from './codes';
import { impliedQueue } from './queues';
import { gatewayRisks } from './risks';
import { queueReaders } from './serving';
import { gatewayApi, httpApi, webhooks, websocketApi } from './settings';
import { checkSettingsUsed } from './slips';

export const gateway: Platform = {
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
  settings: { application: [websocketApi, httpApi, webhooks], tunables: [gatewayApi, webhook] },
  codes: gatewayCodes,
  risks: gatewayRisks,
  checkSettings: checkSettingsUsed,
  read: () => undefined,
  model: () => undefined,
  resources: () => undefined,
  build: buildGateways,
};
