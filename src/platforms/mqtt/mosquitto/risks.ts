import type { FileKind } from '../../../model/broker-files';
import { when } from '../../../model/risks';
import { grantsOfAcl } from './acl';

export const aclFile: FileKind = { ending: 'asyncapi.acl', grants: grantsOfAcl };

const persists = (config: string): boolean => /^persistence true$/m.test(config);

const namesAcl = (config: string): boolean => /^acl_file /m.test(config);

export const configFile: FileKind = {
  ending: 'asyncapi.conf',
  assess: (before, after) => [
    ...when(
      persists(before) && !persists(after),
      'data-loss',
      'retained messages and sessions may no longer outlast a restart of Mosquitto',
    ),
    ...when(
      namesAcl(before) && !namesAcl(after),
      'access',
      'a Mosquitto that goes on running without an ACL file lets every user use every topic',
    ),
  ],
};
