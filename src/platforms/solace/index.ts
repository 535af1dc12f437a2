import type { Platform } from '../../topology/platform';
import { solaceChannel, solaceOperation, solaceQueue, solaceServer } from './bindings';
import { buildSolace } from './build';
import { solaceCodes } from './codes';
import { solaceFacts } from './facts';
import { solaceSetting, solaceUsername } from './settings';

export const solace: Platform = {
  name: 'solace',
  protocols: [
    {
      key: 'solace',
      spellings: ['smf', 'smfs', 'secure-smf'],
      bindings: { server: solaceServer, channel: solaceChannel, operation: solaceOperation },
    },
  ],
  settings: { environment: [solaceSetting], application: [solaceUsername], tunables: [solaceQueue] },
  codes: solaceCodes,
  facts: solaceFacts,
  build: buildSolace,
};
