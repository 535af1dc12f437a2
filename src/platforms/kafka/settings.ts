import { endpointUrl, providerVersion } from '../../config/common';
import { profilePart } from '../../config/profile';
import { setting, tunable } from '../../config/settings';
import { startOf } from '../../diagnostics/position';
import type { ModelContext } from '../../model/context';
import {
  byKind,
  described,
  flag,
  integer,
  listOf,
  matching,
  object,
  oneOf,
  refined,
  reportInvalid,
  withPlaces,
  type ObjectOf,
  type Placed,
} from '../../shapes';
import { compatibility, idPattern, principal, topicFields } from './bindings';
import { isSettingName, topicConfiguration } from './topic-rules';

export const hostAndPort = /^(\[[\da-f:.]+\]|[\w.-]+):\d{1,5}$/i;

export const registryVendors = ['confluent', 'apicurio', 'karapace', 'ibm'] as const;

const registry = object({
  url: described('Default: the Terraform variable schema_registry_url.', endpointUrl),
  vendor: described(
    "Adds the path of the Confluent-compatible API to a URL that lacks it. Default: the server's schemaRegistryVendor.",
    oneOf(...registryVendors),
  ),
  provider: described(
    'Only confluent registers Protobuf. Default: confluent on Confluent Cloud, else schemaregistry.',
    oneOf('schemaregistry', 'confluent'),
  ),
  id: described(
    "The registry's id, for Confluent's provider. Default: the Terraform variable schema_registry_id.",
    matching(/^lsrc-[\w-]+$/, 'an id such as lsrc-abc123'),
  ),
  crn: described(
    "The registry's resource name on Confluent Cloud. With it, applications get role bindings on their subjects.",
    matching(
      /^crn:\/\/[\w.-]+\/organization=[\w-]+\/environment=[\w-]+\/schema-registry=lsrc-[\w-]+$/,
      'a name such as crn://confluent.cloud/organization=ID/environment=env-abc123/schema-registry=lsrc-abc123',
    ),
  ),
  providerVersion,
});

export type RegistrySettings = Omit<ObjectOf<typeof registry.fields>, keyof Placed>;

const fields = {
  bootstrapServers: described(
    'Default: the Terraform variable kafka_bootstrap_servers.',
    listOf(matching(hostAndPort, 'a host and port, such as kafka.internal:9093')),
  ),
  trustServers: described(
    'Lets Terraform send its credentials to the hosts that documents give for the servers named in "servers".',
    flag,
  ),
  tls: described("Default: as the servers' protocol and security say.", flag),
  sasl: described(
    "How Terraform logs in. Default: as the servers' security says.",
    oneOf('none', 'plain', 'scram-sha256', 'scram-sha512', 'oauthbearer', 'aws-iam'),
  ),
  tokenUrl: described('For oauthbearer. Default: the Terraform variable kafka_sasl_token_url.', endpointUrl),
  principal: described(
    'The principal of applications that have no other, in which {application} stands for the name.',
    principal,
  ),
  acls: described('Set it to false for a cluster without an authorizer. Default: true, unless sasl is aws-iam.', flag),
  clusterArn: described(
    'The ARN of an Amazon MSK cluster. With it, applications get IAM policies, and sasl defaults to aws-iam.',
    matching(
      /^arn:aws[a-z-]*:kafka:[a-z0-9-]+:\d{12}:cluster\/[\w-]+\/[\w-]+$/,
      'an ARN such as arn:aws:kafka:REGION:ACCOUNT:cluster/NAME/UUID',
    ),
  ),
  confluent: described(
    "Provisions a Confluent Cloud cluster, with Confluent's provider.",
    object(
      { clusterId: matching(/^lkc-[\w-]+$/, 'an id such as lkc-abc123'), restEndpoint: endpointUrl },
      { required: ['clusterId', 'restEndpoint'] },
    ),
  ),
  schemaRegistry: described(
    "Registers schemas for all channels, or with false for none. Default: where a channel's server has a schemaRegistryUrl.",
    byKind({ map: registry, scalar: refined(flag, (isOn): RegistrySettings | false => isOn && {}) }),
  ),
  providerVersion,
};

export type KafkaSettings = ObjectOf<typeof fields>;

export const kafkaSetting = setting('kafka', object(fields));

export function settingsOf({ environment }: ModelContext): KafkaSettings {
  return environment.get(kafkaSetting) ?? withPlaces({}, startOf('asyncapi-tf.yaml'));
}

export const kafkaPrincipal = setting(
  'kafkaPrincipal',
  described("Gets the application's ACLs. It wins over a document's x-principal.", principal),
);

export const kafkaGroupId = setting(
  'kafkaGroupId',
  described('The consumer group of the operations that name none. A * at the end makes it a prefix.', idPattern),
);

const asFound = described(
  'Settings that an existing topic shows, and may only inherit from its brokers. While topicConfiguration has the same value, Terraform sets one only on a topic that it creates.',
  // Their names stand in `ignore_changes`, which Terraform reads as code.
  refined(topicConfiguration, (settings, value) =>
    [...settings.keys()].every(isSettingName) ? settings : reportInvalid(value, 'a mapping of topic settings'),
  ),
);

export const kafkaTopic = tunable('kafkaTopic', object({ ...topicFields, asFound }));

export type TunedTopicSettings = ObjectOf<typeof kafkaTopic.shape.fields>;

export const kafkaReplication = profilePart('kafkaReplication', 'Three replicas of each Kafka topic, two in sync.', {
  replicas: topicFields.replicas,
  inSync: described(
    'The min.insync.replicas of a topic. Default: 2, for a topic with at least 3 replicas.',
    integer({ min: 1, max: 32_767 }),
  ),
});

export const kafkaSubject = tunable('kafkaSubject', object({ compatibility }));

export type SubjectSettings = ObjectOf<typeof kafkaSubject.shape.fields>;
