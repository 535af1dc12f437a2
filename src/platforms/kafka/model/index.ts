import type { ModelContext } from '../../../model/context';
import { sortedBy } from '../../../support/collections';
import type { KafkaDeclarations } from '../read';
import type { Use } from '../read/operations';
import { modelAcls, type Acl } from './acls';
import { modelCluster, modelRegistry, type Cluster, type Registry } from './connections';
import { modelSubjects, nameSubjects, type Subject } from './subjects';
import { modelTopics, type Topic } from './topics';

export interface KafkaModel extends Pick<KafkaDeclarations, 'servers' | 'unregistered'> {
  readonly cluster: Cluster;
  /** Absent if there is nothing to register. */
  readonly registry?: Registry;
  /** Every topic that a channel or a consumer group names, by its own name. */
  readonly topics: ReadonlyMap<string, Topic>;
  readonly subjects: readonly Subject[];
  /** In the order of their applications' names. */
  readonly uses: readonly Use[];
  readonly acls: readonly Acl[];
}

export function modelKafka(context: ModelContext, declarations: KafkaDeclarations): KafkaModel {
  const { servers, unregistered } = declarations;
  const topics = modelTopics(context, declarations.topics);
  const named = nameSubjects(context, topics, declarations.messages);
  const registry = named.length > 0 ? modelRegistry(context, [...servers.values()]) : undefined;
  const subjects = registry ? modelSubjects(context, named) : [];
  const uses = sortedBy(declarations.uses, ({ operation }) => operation.channel.application.name);
  const cluster = modelCluster(context, [...servers.values()]);
  return { servers, unregistered, cluster, registry, topics, subjects, uses, acls: modelAcls(context, uses) };
}
