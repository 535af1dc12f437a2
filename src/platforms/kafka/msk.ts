import type { ResourceContext } from '../../model/resource-context';
import { groupBy } from '../../support/collections';
import { grantToApplication, type ApplicationPolicies, type Permission } from '../aws-common/iam/identities';
import { useAws } from '../aws-common/provider';
import type { KafkaModel, Msk } from './model';
import { permissionsOf, type Permission as KafkaPermission } from './model/grants';
import type { Use } from './read/operations';

/** What MSK takes for each ACL. Unlike Kafka, it lets no action imply another. */
const equivalents: Record<
  KafkaPermission['type'],
  { kind: string } & Partial<Record<KafkaPermission['operation'], string[]>>
> = {
  Topic: { kind: 'topic', Describe: ['DescribeTopic'], Read: ['ReadData'], Write: ['WriteData'] },
  Group: { kind: 'group', Read: ['DescribeGroup', 'AlterGroup'] },
  TransactionalID: { kind: 'transactional-id', Describe: ['DescribeTransactionalId'], Write: ['AlterTransactionalId'] },
};

/** In a policy, `?` would stand for any character and `$` could start a variable. */
const literal = (name: string): string => name.replace(/[?$]/g, (character) => `\${${character}}`);

function iamPermissions({ topics }: KafkaModel, { clusterArn }: Msk, uses: readonly Use[]): Permission[] {
  const needs = uses.flatMap(permissionsOf);
  // Java's producer is idempotent by default.
  const writes = needs.some(({ operation }) => operation === 'Write');
  const granted = [
    { resource: clusterArn, actions: writes ? ['Connect', 'WriteDataIdempotently'] : ['Connect'] },
    ...needs.map(({ type, operation, name }) => {
      const physicalName = type === 'Topic' ? (topics.get(name)?.physicalName ?? name) : name;
      const { kind, [operation]: actions = [] } = equivalents[type];
      return { resource: `${clusterArn.replace(':cluster/', `:${kind}/`)}/${literal(physicalName)}`, actions };
    }),
  ];
  return Array.from(
    groupBy(granted, ({ resource }) => resource),
    ([resource, own]) => ({
      resource,
      actions: [...new Set(own.flatMap(({ actions }) => actions))].map((action) => `kafka-cluster:${action}`),
    }),
  );
}

/** Gives each application the IAM policies for what its operations do on an Amazon MSK cluster. */
export function addMskPolicies(context: ResourceContext, model: KafkaModel): ApplicationPolicies[] {
  const { msk, uses } = model;
  if (!msk) return [];
  useAws(context, msk.location);
  return Array.from(
    groupBy(uses, ({ operation }) => operation.channel.application),
    ([application, own]) => grantToApplication(context, application, 'kafka', iamPermissions(model, msk, own)),
  );
}
