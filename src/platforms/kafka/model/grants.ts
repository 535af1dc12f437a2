import type { Position } from '../../../diagnostics/position';
import type { ModelContext } from '../../../model/context';
import { shareGrants, type NeededGrant } from '../../../model/grants';
import { groupBy } from '../../../support/collections';
import type { Use } from '../read/operations';
import { settingsOf } from '../settings';
import { saslOf } from './connections';
import type { Subject } from './subjects';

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
export function permissionsOf({ operation: { action }, topic, groups, transactionalIds }: Use): Permission[] {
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

/** ACLs have no effect on IAM identities. A cluster may have other clients too, for which `acls: true` keeps them. */
export function writesAcls(context: ModelContext): boolean {
  const settings = settingsOf(context);
  return settings.acls ?? (settings.confluent !== undefined || saslOf(settings) !== 'aws-iam');
}

const ownPrincipals = 'Give each application a principal of its own.';

/** Lets each application do what its operations say, and nothing more. */
export function modelAcls(context: ModelContext, uses: readonly Use[]): Acl[] {
  if (!writesAcls(context)) return [];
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
  const shared = shareGrants(context.report, needs, idOf, ownPrincipals, 'ACLs');
  return Array.from(shared.values(), ([first]) => first);
}

/** A principal's need to read a subject. Terraform registers the schemas, so a sender only looks them up too. */
export interface SubjectReader extends NeededGrant {
  readonly subject: Subject;
  readonly at: Position;
}

export const readerKey = (principal: string, { name }: Subject): string[] => [principal.replace(/^\w+:/, ''), name];

export function subjectReaders(uses: readonly Use[], subjects: readonly Subject[]): SubjectReader[] {
  const byTopic = groupBy(
    subjects.flatMap((subject) => subject.topics.map((topic) => ({ topic, subject }))),
    ({ topic }) => topic,
  );
  return uses.flatMap(({ principal, topic, operation: { channel, at } }) =>
    (byTopic.get(topic) ?? []).flatMap(({ subject }) =>
      principal ? { application: channel.application, identity: principal.name, subject, at } : [],
    ),
  );
}

export function modelRoleBindings(context: ModelContext, readers: readonly SubjectReader[]): SubjectReader[] {
  const idOf = ({ identity, subject }: SubjectReader): string => JSON.stringify(readerKey(identity, subject));
  const shared = shareGrants(context.report, readers, idOf, ownPrincipals, 'role bindings');
  return Array.from(shared.values(), ([first]) => first);
}
