import type { Platform } from '../../topology/platform';
import { mercureServer } from './bindings';
import { buildMercure } from './build';
import { mercureCodes } from './codes';
import { mercureFacts } from './facts';
import { mercureSetting } from './settings';

export const mercure: Platform = {
  name: 'mercure',
  protocols: [{ key: 'mercure', bindings: { server: mercureServer } }],
  settings: { environment: [mercureSetting] },
  codes: mercureCodes,
  facts: mercureFacts,
  build: buildMercure,
};
