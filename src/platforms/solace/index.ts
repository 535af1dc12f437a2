import type { Platform } from '../../model/platform';
import { solaceChannel, solaceOperation, solaceQueue, solaceServer } from './bindings';
import { buildSolace } from './build';
import { solaceCodes } from './codes';
import { solaceRisks } from './risks';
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
  risks: solaceRisks,
  read: () => undefined,
  model: () => undefined,
  resources: () => undefined,
  build: buildSolace,
};
