import type { ModelContext } from '../../../model/context';
import { sortedBy } from '../../../support/collections';
import { grantsPolicies } from '../../aws-common/iam/identities';
import { locationOf, type AwsLocation } from '../../aws-common/provider';
import type { KafkaDeclarations } from '../read';
import type { Use } from '../read/operations';
import { settingsOf } from '../settings';
import { modelCluster, modelRegistry, type Cluster, type Registry } from './connections';
import { modelAcls, modelRoleBindings, subjectReaders, writesAcls, type Acl, type SubjectReader } from './grants';
import { modelSubjects, nameSubjects, type Subject } from './subjects';
import { modelTopics, type Topic } from './topics';

export interface Msk {
  readonly clusterArn: string;
  /** Where the policies are created. */
  readonly location: AwsLocation;
}

function modelMsk(context: ModelContext): Msk | undefined {
  const { clusterArn, confluent } = settingsOf(context);
  if (clusterArn === undefined || confluent || !grantsPolicies(context)) return undefined;
  return { clusterArn, location: locationOf(context) };
}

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
  readonly roleBindings: readonly SubjectReader[];
  /** Present if applications get IAM policies. */
  readonly msk?: Msk;
}

export function modelKafka(context: ModelContext, declarations: KafkaDeclarations): KafkaModel {
  const { servers, unregistered } = declarations;
  const cluster = modelCluster(context, [...servers.values()]);
  const topics = modelTopics(context, cluster, declarations.topics);
  const named = nameSubjects(context, topics, declarations.messages);
  const registry = named.length > 0 ? modelRegistry(context, [...servers.values()]) : undefined;
  const subjects = registry ? modelSubjects(context, registry, named) : [];
  const uses = sortedBy(declarations.uses, ({ operation }) => operation.channel.application.name);
  const acls = modelAcls(context, uses);
  const roleBindings =
    registry?.crn && writesAcls(context) ? modelRoleBindings(context, subjectReaders(uses, subjects)) : [];
  return {
    servers,
    unregistered,
    cluster,
    registry,
    topics,
    subjects,
    uses,
    acls,
    roleBindings,
    msk: modelMsk(context),
  };
}
