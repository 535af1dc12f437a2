import { definePlatform } from '../../model/platform';
import { access } from './access';
import { solaceChannel, solaceOperation, solaceQueue, solaceServer } from './bindings';
import { check } from './checks';
import { solaceCodes } from './codes';
import { model } from './model';
import { read } from './read';
import { resources } from './resources';
import { solaceRisks } from './risks';
import { solaceSetting, solaceUsername } from './settings';

export const solace = definePlatform({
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
  read,
  model,
  check,
  resources,
  access,
});
