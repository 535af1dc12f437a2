import { when, type Finding, type Grant, type ResourceRisks } from '../../../model/risks';
import { compared, judged, type Rule, type Surroundings } from '../../../model/verdicts';
import { sortedUnique } from '../../../support/collections';
import { type JsonObject } from '../../../support/json';
import { listed } from '../../../support/text';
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

/** RabbitMQ closes the channel of a client that declares what it may not, also if that exists. */
const assessDeclaring: Rule = (before, after, around) => {
  const [was, is] = [before, after].map((args) =>
    grantsIn(args, ['configure'], (_entry, name) => name).map(({ on }) => on),
  ) as [string[], string[]];
  const lost = new Set(was.filter((name) => !is.includes(name)));
  if (lost.size === 0) return [];
  const staying = [...around.all('rabbitmq_exchange'), ...around.all('rabbitmq_queue')].map((one) =>
    textOf(one.after?.name),
  );
  const names = sortedUnique(staying.filter((name) => lost.has(name)));
  return when(
    is.length === 0 && names.length > 0,
    'delivery',
    `user ${textOf(after.user)} may no longer declare ${listed(names, 'and')}, and a client that still does is refused`,
    'check that the running version of the application declares nothing',
  );
};

export const permissionRisks: Record<string, ResourceRisks> = {
  rabbitmq_permissions: {
    noun: 'permission set',
    ...ofPermissions,
    verdicts: [judged('permissions', ['delivery', 'access'], assessDeclaring)],
    grants: (args) => grantsIn(args, ['configure', 'write', 'read'], (_entry, name) => name),
  },
  rabbitmq_topic_permissions: {
    noun: 'topic permission set',
    ...ofPermissions,
    grants: (args) => grantsIn(args, ['write', 'read'], ({ exchange }, key) => `${String(exchange)} with key ${key}`),
  },
};
