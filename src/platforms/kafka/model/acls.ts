import type { Position } from '../../../diagnostics/position';
import type { ModelContext } from '../../../model/context';
import { shareGrants, type NeededGrant } from '../../../model/grants';
import type { Use } from '../read/operations';
import { settingsOf } from '../settings';

export interface Permission {
  readonly operation: 'Read' | 'Write' | 'Describe';
  readonly type: 'Topic' | 'Group' | 'TransactionalID';
  /** A topic's own name, or an id, which with `*` at its end is a prefix. */
  readonly name: string;
}

export interface Acl extends Permission, NeededGrant {
  readonly at: Position;
}

export const aclKey = (principal: string, { operation, type, name }: Permission): string[] => [
  principal.replace(/^User:(?!.*:)/, ''),
  operation.toLowerCase(),
  type.toLowerCase(),
  name,
];

/** Describe follows from the others, and is spelt out for tools that list who may do what. */
function permissionsOf({ operation: { action }, topic, groups, transactionalIds }: Use): Permission[] {
  const on = (type: Permission['type'], name: string, ...operations: Permission['operation'][]): Permission[] =>
    operations.map((operation) => ({ operation, type, name }));
  return [
    ...transactionalIds.flatMap((id) => on('TransactionalID', id, 'Describe', 'Write')),
    ...on('Topic', topic, 'Describe', action === 'send' ? 'Write' : 'Read'),
    ...groups.flatMap(({ id, errorTopics }) => [
      ...(id === undefined ? [] : on('Group', id, 'Read')),
      ...errorTopics.flatMap(({ name }) => on('Topic', name, 'Describe', 'Write', 'Read')),
    ]),
  ];
}

/** Lets each application do what its operations say, and nothing more. */
export function modelAcls(context: ModelContext, uses: readonly Use[]): Acl[] {
  if (settingsOf(context).acls === false) return [];
  const needs = uses.flatMap((use): Acl[] => {
    const {
      principal,
      operation: { channel, at },
    } = use;
    if (!principal) return [];
    return permissionsOf(use).map((each) => ({
      ...each,
      application: channel.application,
      identity: principal.name,
      at,
    }));
  });
  const idOf = (acl: Acl): string => JSON.stringify(aclKey(acl.identity, acl));
  const shared = shareGrants(context.report, needs, idOf, 'Give each application a principal of its own.', 'ACLs');
  return Array.from(shared.values(), ([first]) => first);
}
