import { when, type Finding, type Grant, type ResourceRisks } from '../../../model/risks';
import { compared, type Surroundings } from '../../../model/verdicts';
import { type JsonObject } from '../../../support/json';
import { blocksOf, textOf } from '../../../terraform/arguments';
import { alternativesOf } from '../expressions';

/** A user has one permission set in a virtual host, and creating one overwrites it. */
function assessOverwriting({ user }: JsonObject, { isAdopting }: Surroundings): Finding[] {
  return when(
    isAdopting,
    'delivery',
    `it replaces what user ${textOf(user)} may do in the virtual host today, such as declaring queues`,
    'compare it with "rabbitmqctl list_user_permissions"',
  );
}

const ofPermissions = {
  replacedBy: ['user', 'vhost'],
  identifiedBy: ['user', 'vhost'],
  assessCreation: assessOverwriting,
  verdicts: [compared('permissions', ['delivery', 'access'])],
};

function grantsIn(
  args: JsonObject,
  actions: readonly string[],
  on: (entry: JsonObject, name: string) => string,
): Grant[] {
  return blocksOf(args.permissions).flatMap((entry) =>
    actions.flatMap((action) =>
      alternativesOf(String(entry[action] ?? '')).map((alternative) => ({
        who: `user ${String(args.user)}`,
        action,
        on: on(entry, alternative.replace(/\\([^\w])/g, '$1')),
      })),
    ),
  );
}

export const permissionRisks: Record<string, ResourceRisks> = {
  rabbitmq_permissions: {
    noun: 'permission set',
    ...ofPermissions,
    grants: (args) => grantsIn(args, ['configure', 'write', 'read'], (_entry, name) => name),
  },
  rabbitmq_topic_permissions: {
    noun: 'topic permission set',
    ...ofPermissions,
    grants: (args) => grantsIn(args, ['write', 'read'], ({ exchange }, key) => `${String(exchange)} with key ${key}`),
  },
};
