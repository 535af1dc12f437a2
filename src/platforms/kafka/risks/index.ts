import { when, type Finding, type Grant, type ResourceRisks } from '../../../model/risks';
import { always, doubtful, harmless, judged, type ArgumentVerdict, type Surroundings } from '../../../model/verdicts';
import type { Json, JsonObject } from '../../../support/json';
import { matchesWildcard } from '../../../support/text';
import { textOf } from '../../../terraform/arguments';
import { isAnyone } from '../bindings';
import { assessConfluentSchema, assessHardDeletion, assessLevel, assessRegisteredSchema } from './subjects';
import { assessReadOnlySettings } from './topic-settings';
import { topicRisks } from './topics';

const assessFirstAcl = ({ resource_type: type, resource_name: name }: JsonObject, around: Surroundings): Finding[] =>
  when(
    around.isAdopting &&
      type === 'Topic' &&
      around
        .all('kafka_topic')
        .some(({ isAdopted, before, after }) => isAdopted && (around.isPlan || !before) && after?.name === name),
    'delivery',
    'if the adopted topic is open because it has no ACL, this one shuts its other clients out',
    'check that the topic has ACLs already, or that allow.everyone.if.no.acl.found is off',
  );

/** The two providers spell the same values in different letter case. */
function aclRisks(
  type: string,
  principal: string,
  operation: string,
  permission: string,
  pattern: string,
): ResourceRisks {
  const word = (value: Json | undefined): string => String(value).toLowerCase().replace(/_?id$/, ' id');
  const hostOf = (args: JsonObject): string => textOf(args.acl_host ?? args.host) || '*';
  const grantOf = (args: JsonObject): Grant => ({
    who: String(args[principal]),
    action: word(args[operation]),
    on: `${word(args.resource_type)} ${String(args.resource_name)}${word(args[pattern]) === 'prefixed' ? '*' : ''}`,
    condition: hostOf(args) === '*' ? undefined : `the client is ${hostOf(args)}`,
    isDeny: word(args[permission]) === 'deny',
    isPublic: isAnyone(String(args[principal])),
  });
  const isTransactional = ({ action, on }: Grant): boolean => action === 'write' && on.startsWith('transactional id ');
  /** Terraform is applied before the producer is deployed with its new id. */
  const assessNewId = (after: JsonObject, around: Surroundings): Finding[] => {
    const grant = grantOf(after);
    if (!isTransactional(grant)) return [];
    const held = (side: 'before' | 'after'): string[] =>
      around
        .all(type)
        .flatMap(({ [side]: args }) => (args ? grantOf(args) : []))
        .flatMap((one) => (one.who === grant.who && isTransactional(one) ? one.on : []));
    const kept = held('after');
    return held('before').flatMap((id) =>
      when(
        !kept.some((wide) => matchesWildcard(wide, id)),
        'delivery',
        `${grant.who} loses the ${id} at once, so a producer that still uses it is refused`,
      ),
    );
  };
  return {
    noun: 'Kafka ACL',
    replacedBy: 'any',
    grants: (args) => [grantOf(args)],
    assessCreation: (after, around) => [...assessNewId(after, around), ...assessFirstAcl(after, around)],
  };
}

const otherReferences = (name: string): ArgumentVerdict =>
  doubtful(
    name,
    'schema',
    'the schema takes types from other subjects or versions',
    'compare the schemas that it refers to',
  );

const inRegistry = ['subject_name', 'schema_registry_cluster', 'rest_endpoint'];

export const kafkaRisks: Record<string, ResourceRisks> = {
  kafka_topic: topicRisks({ name: 'name', partitions: 'partitions', replicas: 'replication_factor' }),
  kafka_acl: aclRisks(
    'kafka_acl',
    'acl_principal',
    'acl_operation',
    'acl_permission_type',
    'resource_pattern_type_filter',
  ),
  confluent_kafka_topic: topicRisks({
    name: 'topic_name',
    partitions: 'partitions_count',
    replacedBy: ['kafka_cluster'],
    verdicts: [harmless('credentials rest_endpoint')],
    assessSettings: assessReadOnlySettings,
  }),
  confluent_kafka_acl: aclRisks('confluent_kafka_acl', 'principal', 'operation', 'permission', 'pattern_type'),
  confluent_role_binding: {
    noun: 'role binding',
    replacedBy: ['principal', 'role_name', 'crn_pattern'],
    verdicts: [harmless('disable_wait_for_ready')],
    grants: ({ principal, role_name: role, crn_pattern: crn }) => [
      {
        who: String(principal),
        action: String(role),
        on: String(crn).replace(/^.*\/schema-registry=(.*)\/subject=(.*)/s, 'subject $2 in $1'),
      },
    ],
  },
  schemaregistry_schema: {
    noun: 'schema subject',
    replacedBy: ['subject', 'schema_type'],
    verdicts: [
      judged('schema schema_type', 'schema', assessRegisteredSchema),
      // Without a level the subject keeps the one that it has.
      judged('compatibility_level', 'schema', ({ compatibility_level: was }, { compatibility_level: is }) =>
        assessLevel(was, is || was),
      ),
      otherReferences('references'),
      harmless('hard_delete schema_id version'),
    ],
    identifiedBy: ['subject'],
    keptIfUnset: ['compatibility_level'],
    assessDeletion: assessHardDeletion,
  },
  confluent_schema: {
    noun: 'schema subject',
    replacedBy: [...inRegistry, 'format'],
    verdicts: [
      judged('schema format', 'schema', assessConfluentSchema),
      otherReferences('schema_reference'),
      doubtful(
        'ruleset metadata',
        'delivery',
        'serializers check, transform or encrypt messages by other rules',
        'try the rules on real messages',
      ),
      harmless('credentials hard_delete recreate_on_update skip_validation_during_plan schema_identifier version'),
    ],
    // The provider takes over a subject that exists, with no import.
    assessCreation: (_, { isAdopting }) =>
      when(
        isAdopting,
        'schema',
        'if the subject exists with another schema, this becomes its latest version',
        "compare it with the subject's latest version",
      ),
    assessDeletion: assessHardDeletion,
  },
  confluent_subject_config: {
    noun: 'compatibility level',
    replacedBy: inRegistry,
    verdicts: [
      judged('compatibility_level', 'schema', (before, after) =>
        assessLevel(before.compatibility_level, after.compatibility_level),
      ),
      always('alias', 'schema', "serializers get another subject's schemas"),
      always('compatibility_group', 'schema', 'the registry holds a schema against other versions'),
      doubtful(
        'normalize',
        'schema',
        'the registry looks schemas up in another form',
        'check that serializers still find theirs',
      ),
      harmless('credentials'),
    ],
    assessCreation: ({ compatibility_level: level }, around) =>
      around.isAdopting || around.sibling('confluent_schema')?.before ? assessLevel(undefined, level) : [],
    assessDeletion: ({ compatibility_level: level }) => assessLevel(level, undefined),
  },
};
