import { codes } from '../../diagnostics/codes';
import type { FlowNode } from '../../flow/graph';
import type { BuildContext } from '../../model/legacy';
import { getOrAdd, groupBy, isDefined, sortedBy } from '../../support/collections';
import { quote } from '../../support/text';
import type { Resource } from '../../terraform/resource';
import { Acls, type AclOperation, type AclTarget } from './acls';
import { kafkaCodes } from './codes';
import { isAnyone } from './names';
import type { Subject } from './registry/subjects';
import { settingsOf } from './settings';
import type { Topic } from './topics';
import type { Group, Use } from './uses';

/** A guessed principal would be of no use, and where topics without ACLs are open to all it would shut everyone out. */
function checkPrincipals(context: BuildContext, application: string, uses: readonly Use[]): void {
  const { report } = context;
  const unnamed = uses.filter(({ principal }) => !principal);
  const hint = `Set applications.${application}.kafkaPrincipal or kafka.principal in asyncapi-tf.yaml, or x-principal in the binding.`;
  if (unnamed[0] && unnamed.length === uses.length) {
    const message = `Application ${quote(application)} has no Kafka principal, so it gets no ACLs.`;
    return report(kafkaCodes['kafka-no-principal'], unnamed[0].operation.channel.application.at, message, hint);
  }
  for (const { operation, principal } of uses) {
    if (!principal) {
      const message = `Operation ${quote(operation.id)} has no principal, unlike the application's others, so it gets no ACLs.`;
      report(kafkaCodes['kafka-no-principal'], operation.at, message, hint, { severity: 'warning' });
    } else if (isAnyone(principal.name)) {
      const message = `The ACLs of ${quote(principal.name)} are anyone's who can connect.`;
      report(codes['public-access'], principal.at, message, "Name the application's own principal.");
    } else if (settingsOf(context).confluent && !/^\w+:((sa|u|pool|group)-\w+|\d+)$/.test(principal.name)) {
      const message = `Confluent Cloud knows principals by id, and ${quote(principal.name)} is none.`;
      const fix = `Set applications.${application}.kafkaPrincipal to its service account, such as sa-abc123.`;
      report(kafkaCodes['kafka-unknown-principal'], principal.at, message, fix);
    }
  }
}

/** Adds the grants, the flow and the outputs of operations. */
class Access {
  private readonly acls?: Acls;
  private readonly firstMembers = new Map<FlowNode, Use>();

  constructor(
    private readonly context: BuildContext,
    private readonly topics: ReadonlyMap<string, Topic>,
    private readonly subjects: ReadonlyMap<Topic, readonly Subject[]>,
  ) {
    if (settingsOf(context).acls !== false) this.acls = new Acls(context);
  }

  add(use: Use): void {
    const { application } = use.operation.channel;
    const topic = this.topics.get(use.topic) as Topic;
    const transactions = use.transactionalIds.flatMap((id) => {
      this.context.expose(application.name, 'transactionalIds', id, { id });
      return this.grant(use, { type: 'TransactionalID', id }, 'Write');
    });
    if (use.operation.action === 'receive') for (const group of use.groups) this.addConsumer(use, topic, group);
    else {
      const schemas = this.subjects.get(topic)?.map(({ resource }) => resource) ?? [];
      const needs = [...this.grant(use, topic, 'Write'), ...transactions, ...schemas];
      this.context.use(application, 'send', topic.node, { at: use.operation.at, needs });
    }
    this.checkReply(use);
    this.expose(application.name, topic);
  }

  expose(application: string, topic: Topic): void {
    this.context.expose(application, 'topics', topic.name, { name: topic.physicalName });
    for (const { name, physicalName } of this.subjects.get(topic) ?? [])
      this.context.expose(application, 'subjects', name, { name: physicalName });
  }

  private addConsumer(use: Use, topic: Topic, { id, errorTopics }: Group): void {
    const { context } = this;
    const { at, channel, replyTo } = use.operation;
    const { application } = channel;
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
      canDeadLetter: !replyTo && topic.node.kind === 'topic',
    });
    this.checkGroup(use, node, id);
    if (id !== undefined) context.expose(application.name, 'consumerGroups', id, { id });
    const membership = id === undefined ? [] : this.grant(use, { type: 'Group', id }, 'Read');
    context.connect({ kind: 'route', from: topic.node, to: node, at });
    context.use(application, 'receive', node, { at, needs: [...this.grant(use, topic, 'Read'), ...membership] });

    let from = node;
    for (const { name, role, at: namedAt } of errorTopics) {
      const next = this.topics.get(name) as Topic;
      context.connect({ kind: 'dead-letter', from, to: next.node, at: namedAt, needs: this.grant(use, next, 'Write') });
      const reading = this.grant(use, next, 'Read');
      if (role === 'retry') context.use(application, 'receive', next.node, { at, needs: [...reading, ...membership] });
      this.expose(application.name, next);
      from = next.node;
    }
  }

  private checkReply({ operation, principal }: Use): void {
    const { reply } = operation;
    const isUnknown = reply?.channel ? reply.channel.isDynamic : reply?.hasRuntimeAddress;
    if (!reply || !isUnknown || !principal || !this.acls) return;
    this.context.report(
      kafkaCodes['kafka-run-time-reply'],
      reply.source.at,
      `The reply topic of ${quote(operation.id)} is known only at run time, so ${principal.name} gets no ACL for it.`,
      'Give the reply a channel with an address, which may have a parameter with an enum, or grant it another way.',
    );
  }

  private checkGroup(use: Use, node: FlowNode, id: string | undefined): void {
    const { operation } = use;
    const { name } = operation.channel.application;
    if (id === undefined && use.principal && this.acls) {
      this.context.report(
        kafkaCodes['kafka-no-group'],
        operation.at,
        `Operation ${quote(operation.id)} names no consumer group, so the broker will let it join none.`,
        `Give "groupId" as a string, a const or an enum, or set applications.${name}.kafkaGroupId.`,
      );
    }
    if (id === undefined || id.endsWith('*')) return;
    const first = getOrAdd(this.firstMembers, node, () => use).operation;
    if (first.channel.application.name === name) return;
    this.context.report(
      kafkaCodes['kafka-shared-group'],
      operation.at,
      `${quote(name)} and ${quote(first.channel.application.name)} both read ${quote(use.topic)} in the group ${quote(id)}, so each message reaches only one of them.`,
      'Give each application a group of its own.',
      { related: [{ at: first.at, message: 'The other is here.' }] },
    );
  }

  /** Gives the ACL that matters. Describe follows from it, and is spelt out for tools that list who may do what. */
  private grant(
    { operation: { channel, at }, principal }: Use,
    target: AclTarget,
    operation: AclOperation,
  ): Resource[] {
    if (!principal) return [];
    const grantee = { application: channel.application, principal: principal.name, at };
    if ('node' in target || target.type !== 'Group') this.acls?.grant(grantee, 'Describe', target);
    return [this.acls?.grant(grantee, operation, target)].filter(isDefined);
  }
}

/** Lets each application do what its operations say and nothing more, and tells it the names of what it uses. */
export function buildAccess(
  context: BuildContext,
  topics: ReadonlyMap<string, Topic>,
  uses: readonly Use[],
  subjects: ReadonlyMap<Topic, readonly Subject[]>,
): void {
  const access = new Access(context, topics, subjects);
  // By name, so that every team's run gives a shared ACL to the same application.
  const byApplication = groupBy(uses, ({ operation }) => operation.channel.application.name);
  for (const [application, own] of sortedBy(byApplication, ([name]) => name)) {
    if (settingsOf(context).acls !== false) checkPrincipals(context, application, own);
    for (const use of own) access.add(use);
  }
  for (const topic of topics.values()) if (topic.owner !== undefined) access.expose(topic.owner, topic);
}
