import type { FileKind } from '../../model/broker-files';
import { when, type Grant, type ResourceRisks } from '../../model/risks';
import { compared, harmless } from '../../model/verdicts';
import { grantsOfPolicy } from '../aws-common/iam/grants';
import { assessSplit, policyRisks } from '../aws-common/risks';

export const iotRisks: Record<string, ResourceRisks> = {
  aws_iot_policy: {
    noun: 'IoT policy',
    replacedBy: ['name', 'region'],
    assessCreation: assessSplit('aws_iot_policy', 'aws_iot_policy_attachment'),
    verdicts: [harmless('tags tags_all timeouts'), compared('policy', policyRisks)],
    grants: ({ name, policy }) => grantsOfPolicy(policy, `holders of ${String(name)}`),
  },
  aws_iot_policy_attachment: {
    noun: 'IoT policy attachment',
    replacedBy: 'any',
    verdicts: [],
    grants: ({ target, policy }) => [{ who: String(target), action: 'use', on: String(policy) }],
  },
};

/** Who holds a grant. */
export const asUser = (user: string): string => `user ${user}`;

/** Reads any ACL file, since the one in a plan may have been edited. */
function grantsOfAcl(text: string): Grant[] {
  let user: string | undefined;
  return text.split('\n').flatMap((untrimmed) => {
    const line = untrimmed.replace(/\r$/, '');
    user = /^user +(.+)/s.exec(line)?.[1] ?? user;
    const [, kind, access = 'readwrite', on] =
      /^(topic|pattern) +(?:(read|write|readwrite|deny) +)?(.+)/s.exec(line) ?? [];
    if (on === undefined) return [];
    const who = kind === 'pattern' ? 'every user' : user === undefined ? 'anyone' : asUser(user);
    const isDeny = access === 'deny';
    const actions = isDeny || access === 'readwrite' ? ['read', 'write'] : [access];
    return actions.map((action) => ({ who, action, on, isDeny, isPublic: !isDeny && who === 'anyone' }));
  });
}

export const aclFile: FileKind = { ending: 'asyncapi.acl', grants: grantsOfAcl };

const persists = (config: string): boolean => /^persistence true$/m.test(config);

const namesAcl = (config: string): boolean => /^acl_file /m.test(config);

export const configFile: FileKind = {
  ending: 'asyncapi.conf',
  assess: (before, after) => [
    ...when(
      persists(before) && !persists(after),
      'data-loss',
      'retained messages and sessions may be lost when Mosquitto restarts',
    ),
    ...when(
      namesAcl(before) && !namesAcl(after),
      'access',
      'if Mosquitto keeps running without an ACL file, every user can use every topic',
    ),
  ],
};
