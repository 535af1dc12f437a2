import type { FlowNode } from '../../flow/graph';
import type { ResourceContext } from '../../model/resource-context';
import { isDefined } from '../../support/collections';
import type { Resource } from '../../terraform/resource';
import type { KafkaModel } from './model';
import { aclKey, type Acl, type Permission } from './model/acls';
import type { Cluster } from './model/connections';
import type { Use } from './read/operations';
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

function exposeTopic(context: ResourceContext, application: string, topic: BuiltTopic): void {
  context.expose(application, 'topics', topic.name, { name: topic.physicalName });
  for (const { name, physicalName } of topic.subjects)
    context.expose(application, 'subjects', name, { name: physicalName });
}

/** Adds the flow of one operation with the ACLs that each edge needs, and tells its application the names that it uses. */
function addUse(
  context: ResourceContext,
  use: Use,
  topics: ReadonlyMap<string, BuiltTopic>,
  acls: ReadonlyMap<string, Resource>,
): void {
  const { at, action, channel, replyTo } = use.operation;
  const { application } = channel;
  const topic = topics.get(use.topic) as BuiltTopic;
  const acl = (operation: Permission['operation'], type: Permission['type'], name: string): Resource[] =>
    [use.principal && acls.get(JSON.stringify(aclKey(use.principal.name, { operation, type, name })))].filter(
      isDefined,
    );

  exposeTopic(context, application.name, topic);
  for (const id of use.transactionalIds) context.expose(application.name, 'transactionalIds', id, { id });
  if (action === 'send') {
    const transactions = use.transactionalIds.flatMap((id) => acl('Write', 'TransactionalID', id));
    const needs = [
      ...acl('Write', 'Topic', topic.name),
      ...transactions,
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
      isPosition: id !== undefined && !id.endsWith('*'),
      copiesToReaders: id?.endsWith('*'),
      canDeadLetter: !replyTo && topic.node.kind === 'topic',
    });
    if (id !== undefined) context.expose(application.name, 'consumerGroups', id, { id });
    const membership = id === undefined ? [] : acl('Read', 'Group', id);
    const receive = (from: FlowNode, name: string): void =>
      context.use(application, 'receive', from, { at, needs: [...acl('Read', 'Topic', name), ...membership] });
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

export function addAccess(context: ResourceContext, model: KafkaModel, topics: ReadonlyMap<string, BuiltTopic>): void {
  const acls = new Map<string, Resource>();
  for (const acl of model.acls) {
    const resource = addAcl(context, model.cluster, acl, acl.type === 'Topic' ? topics.get(acl.name) : undefined);
    acls.set(JSON.stringify(resource.spec.key), resource);
  }
  for (const use of model.uses) addUse(context, use, topics, acls);
  for (const topic of topics.values()) if (topic.owner !== undefined) exposeTopic(context, topic.owner, topic);
}
