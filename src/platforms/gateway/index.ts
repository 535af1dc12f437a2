import type { Platform } from '../../topology/platform';
import { httpMessage, httpOperation, webhook, wsChannel } from './bindings';
import { buildGateways } from './build';
import { gatewayCodes } from './codes';
import { gatewayFacts } from './facts';
import { impliedQueue } from './queues';
import { queueReaders } from './serving';
import { gatewayApi, httpApi, webhooks, websocketApi } from './settings';
import { checkSettingsUsed } from './slips';

export const gateway: Platform = {
  name: 'gateway',
  protocols: [
    { key: 'ws', spellings: ['wss', 'websocket', 'websockets'], bindings: { channel: wsChannel } },
    { key: 'http', spellings: ['https'], bindings: { operation: httpOperation, message: httpMessage } },
  ],
  settings: { application: [websocketApi, httpApi, webhooks], tunables: [gatewayApi, webhook] },
  codes: gatewayCodes,
  facts: gatewayFacts,
  implies: impliedQueue,
  queueReaders,
  checkSettings: checkSettingsUsed,
  build: buildGateways,
};
