import type { FlowNode } from '../../flow/graph';
import type { ResourceContext } from '../../model/resource-context';
import { isDefined } from '../../support/collections';
import type { Resource } from '../../terraform/resource';
import type { ApplicationPolicies } from '../aws-common/iam/identities';
import type { KafkaModel } from './model';
import type { Cluster } from './model/connections';
import { aclKey, readerKey, type Acl, type Permission, type SubjectReader } from './model/grants';
import { addMskPolicies } from './msk';
import type { Use } from './read/operations';
import { isFixedGroup } from './read/topics';
import type { BuiltTopic } from './resources';

const upperSnake = (word: string): string => word.replace(/(?<=[a-z])(?=[A-Z])/g, '_').toUpperCase();

/** Creating an ACL that exists changes nothing, so none is imported. */
function addAcl(context: ResourceContext, { confluent }: Cluster, acl: Acl, topic?: BuiltTopic): Resource {
  const { identity: principal, operation, type, at } = acl;
  const id = topic?.physicalName ?? acl.name;
  const [name, pattern] = id.endsWith('*') ? [id.slice(0, -1), 'Prefixed'] : [id, 'Literal'];
  const dependsOn = topic?.resource && [topic.resource];
  const common = { key: aclKey(principal, acl), at, owner: acl.application.name, isWiring: true, dependsOn };
  if (confluent) {
    const args = {
      principal,
      host: '*',
      permission: 'ALLOW',
      operation: upperSnake(operation),
      resource_type: upperSnake(type),
      resource_name: name,
      pattern_type: upperSnake(pattern),
    };
    return context.resource({ ...common, type: 'confluent_kafka_acl', args });
  }
  const args = {
    acl_principal: principal,
    acl_host: '*',
    acl_permission_type: 'Allow',
    acl_operation: operation,
    resource_type: type,
    resource_name: name,
    resource_pattern_type_filter: pattern,
  };
  return context.resource({ ...common, type: 'kafka_acl', args });
}

/** Confluent Cloud chooses a binding's id, so none is imported. */
function addRoleBinding(context: ResourceContext, registryCrn: string, reader: SubjectReader): Resource {
  const { identity, subject, application, at } = reader;
  return context.resource({
    type: 'confluent_role_binding',
    key: readerKey(identity, subject),
    at,
    owner: application.name,
    isWiring: true,
    args: {
      principal: identity.replace(/^\w+:/, 'User:'),
      role_name: 'DeveloperRead',
      crn_pattern: `${registryCrn}/subject=${subject.physicalName}`,
    },
  });
}

/** The resources that grant something, by their keys as JSON. */
type Grants = ReadonlyMap<string, Resource>;

function exposeTopic(context: ResourceContext, application: string, topic: BuiltTopic): void {
  context.expose(application, 'topics', topic.name, { name: topic.physicalName });
  for (const { name, physicalName } of topic.subjects)
    context.expose(application, 'subjects', name, { name: physicalName });
}

/** Adds the flow of one operation with the grants that each edge needs, and tells its application the names that it uses. */
function addUse(
  context: ResourceContext,
  use: Use,
  topics: ReadonlyMap<string, BuiltTopic>,
  grants: Grants,
  policies: readonly Resource[],
): void {
  const { at, action, channel, replyTo } = use.operation;
  const { application } = channel;
  const topic = topics.get(use.topic) as BuiltTopic;
  const granted = (keyOf: (principal: string) => string[]): Resource[] =>
    [use.principal && grants.get(JSON.stringify(keyOf(use.principal.name)))].filter(isDefined);
  const acl = (operation: Permission['operation'], type: Permission['type'], name: string): Resource[] => [
    ...granted((principal) => aclKey(principal, { operation, type, name })),
    ...granted((principal) => aclKey(principal, { operation: 'Describe', type, name })),
    ...(type === 'Topic' ? policies : []),
  ];
  const roles = topic.subjects.flatMap((subject) => granted((principal) => readerKey(principal, subject)));

  exposeTopic(context, application.name, topic);
  for (const id of use.transactionalIds) context.expose(application.name, 'transactionalIds', id, { id });
  if (action === 'send') {
    const transactions = use.transactionalIds.flatMap((id) => acl('Write', 'TransactionalID', id));
    const needs = [
      ...acl('Write', 'Topic', topic.name),
      ...transactions,
      ...roles,
      ...topic.subjects.map(({ resource }) => resource),
    ];
    context.use(application, 'send', topic.node, { at, needs });
  }
  for (const { id, errorTopics } of use.groups) {
    // A group has its own position in each topic, so it is a queue for each.
    const node = context.node({
      type: `kafka-group:${topic.name}`,
      kind: 'queue',
      noun: id === undefined ? 'unnamed consumer group' : 'consumer group',
      name: id ?? application.name,
      at,
      owner: application.name,
      hasFixedName: true,
      copiesToReaders: id?.endsWith('*'),
      isPosition: isFixedGroup(id),
      canDeadLetter: !replyTo && topic.node.kind === 'topic',
    });
    if (id !== undefined) context.expose(application.name, 'consumerGroups', id, { id });
    const membership = id === undefined ? [] : acl('Read', 'Group', id);
    const receive = (from: FlowNode, name: string): void =>
      context.use(application, 'receive', from, {
        at,
        needs: [...acl('Read', 'Topic', name), ...membership, ...roles],
      });
    context.connect({ kind: 'route', from: topic.node, to: node, at });
    receive(node, topic.name);

    let from = node;
    for (const { name, role, at: namedAt } of errorTopics) {
      const next = topics.get(name) as BuiltTopic;
      context.connect({ kind: 'dead-letter', from, to: next.node, at: namedAt, needs: acl('Write', 'Topic', name) });
      if (role === 'retry') receive(next.node, name);
      exposeTopic(context, application.name, next);
      from = next.node;
    }
  }
}

export function addAccess(
  context: ResourceContext,
  model: KafkaModel,
  topics: ReadonlyMap<string, BuiltTopic>,
): ApplicationPolicies[] {
  const { acls, cluster, registry, roleBindings, uses } = model;
  const resources = [
    ...acls.map((acl) => addAcl(context, cluster, acl, acl.type === 'Topic' ? topics.get(acl.name) : undefined)),
    ...roleBindings.flatMap((reader) => (registry?.crn ? addRoleBinding(context, registry.crn, reader) : [])),
  ];
  const grants = new Map(resources.map((resource) => [JSON.stringify(resource.spec.key), resource]));
  const policies = addMskPolicies(context, model);
  const byApplication = new Map(policies.map(({ application, resources: own }) => [application, own]));
  for (const use of uses)
    addUse(context, use, topics, grants, byApplication.get(use.operation.channel.application) ?? []);
  for (const topic of topics.values()) if (topic.owner !== undefined) exposeTopic(context, topic.owner, topic);
  return policies;
}
