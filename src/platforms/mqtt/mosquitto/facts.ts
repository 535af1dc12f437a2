import type { FileKind } from '../../../terraform/local-file';
import { grantsOfAcl } from './acl';

export const aclFile: FileKind = { ending: 'asyncapi.acl', grants: grantsOfAcl };

const persists = (config: string): boolean => /^persistence true$/m.test(config);

export const configFile: FileKind = {
  ending: 'asyncapi.conf',
  assess: (before, after) =>
    persists(before) && !persists(after)
      ? [{ risk: 'data-loss', reason: 'retained messages and sessions may no longer outlast a restart of Mosquitto' }]
      : [],
};
