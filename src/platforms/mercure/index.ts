import { definePlatform } from '../../model/platform';
import { check } from './checks';
import { mercureCodes } from './codes';
import { model } from './model';
import { mercureServer, read } from './read';
import { access, resources } from './resources';
import { mercureRisks } from './risks';
import { mercureSetting } from './settings';

export const mercure = definePlatform({
  name: 'mercure',
  protocols: [{ key: 'mercure', bindings: { server: mercureServer } }],
  settings: { environment: [mercureSetting] },
  codes: mercureCodes,
  risks: mercureRisks,
  read,
  model,
  check,
  resources,
  access,
});
