import type { Platform } from '../../model/platform';
import { mercureServer } from './bindings';
import { buildMercure } from './build';
import { mercureCodes } from './codes';
import { mercureRisks } from './risks';
import { mercureSetting } from './settings';

export const mercure: Platform = {
  name: 'mercure',
  protocols: [{ key: 'mercure', bindings: { server: mercureServer } }],
  settings: { environment: [mercureSetting] },
  codes: mercureCodes,
  risks: mercureRisks,
  read: () => undefined,
  model: () => undefined,
  resources: () => undefined,
  build: buildMercure,
};
