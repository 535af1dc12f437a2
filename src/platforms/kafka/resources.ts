import type { FlowNode } from '../../flow/graph';
import type { ResourceContext } from '../../model/resource-context';
import { sortedUnique } from '../../support/collections';
import type { Resource } from '../../terraform/resource';
import { call, optionalSecret, optionalVariable, variable, type Expression } from '../../terraform/values';
import type { KafkaModel } from './model';
import type { Brokers, Cluster } from './model/connections';
import type { Subject } from './model/subjects';
import type { Topic } from './model/topics';
import { defaultPartitions, defaultReplicas } from './topic-rules';

export interface BuiltTopic extends Topic {
  readonly node: FlowNode;
  /** Absent if no document owns it. */
  readonly resource?: Resource;
  readonly subjects: (Subject & { readonly resource: Resource })[];
}

function addKafkaProvider(context: ResourceContext, brokers: Brokers, version?: string): void {
  const { bootstrapServers, tls, sasl, usesCertificate, tokenUrl, awsRegion } = brokers;
  const hasPassword = sasl !== undefined && sasl !== 'none' && sasl !== 'aws-iam';
  context.provider({
    name: 'kafka',
    source: 'Mongey/kafka',
    minimumVersion: '0.13.1',
    version,
    location: bootstrapServers && `the cluster at ${sortedUnique(bootstrapServers).join(', ')}`,
    args: {
      bootstrap_servers:
        bootstrapServers ??
        variable({
          name: 'kafka_bootstrap_servers',
          description: 'The Kafka brokers, each as host:port.',
          type: 'list(string)',
        }),
      tls_enabled: tls,
      sasl_mechanism: sasl === 'none' ? undefined : sasl,
      ...(hasPassword && {
        sasl_username: optionalSecret('kafka_sasl_username', 'The user or OAuth client that manages topics and ACLs.'),
        sasl_password: optionalSecret('kafka_sasl_password', 'Its password or secret.'),
      }),
      ...(sasl === 'oauthbearer' && {
        sasl_token_url:
          tokenUrl ?? variable({ name: 'kafka_sasl_token_url', description: 'Where OAuth tokens are issued.' }),
      }),
      ...(sasl === 'aws-iam' && {
        sasl_aws_region: awsRegion ?? optionalVariable('kafka_sasl_iam_aws_region', "The MSK cluster's region."),
      }),
      ...(usesCertificate && {
        client_cert: optionalSecret('kafka_client_cert', 'The client certificate, as PEM or a path.'),
        client_key: optionalSecret('kafka_client_key', 'Its private key, as PEM or a path.'),
      }),
    },
  });
}

function addProviders(context: ResourceContext, { cluster, registry }: KafkaModel): void {
  const { brokers, confluent, providerVersion } = cluster;
  if (brokers) addKafkaProvider(context, brokers, providerVersion);
  const url =
    registry?.url ??
    variable({ name: 'schema_registry_url', description: "The URL of the registry's Confluent-compatible API." });
  if (confluent || registry?.provider === 'confluent') {
    context.provider({
      name: 'confluent',
      source: 'confluentinc/confluent',
      minimumVersion: '2.83.0',
      version: confluent ? providerVersion : registry?.providerVersion,
      location: confluent && `the cluster ${confluent.clusterId}`,
      args: {
        ...(registry?.crn !== undefined && {
          cloud_api_key: optionalSecret('confluent_cloud_api_key', 'The Cloud API key that manages role bindings.'),
          cloud_api_secret: optionalSecret('confluent_cloud_api_secret', 'Its secret.'),
        }),
        ...(confluent && {
          kafka_id: confluent.clusterId,
          kafka_rest_endpoint: confluent.restEndpoint,
          kafka_api_key: optionalSecret('kafka_api_key', 'The API key that manages topics and ACLs.'),
          kafka_api_secret: optionalSecret('kafka_api_secret', 'Its secret.'),
        }),
        ...(registry?.provider === 'confluent' && {
          schema_registry_id:
            registry.id ??
            variable({ name: 'schema_registry_id', description: "The registry's id, such as lsrc-abc123." }),
          schema_registry_rest_endpoint: url,
          schema_registry_api_key: optionalSecret(
            'schema_registry_api_key',
            'The API key or user that registers schemas.',
          ),
          schema_registry_api_secret: optionalSecret('schema_registry_api_secret', 'Its secret.'),
        }),
      },
    });
  }
  if (registry?.provider === 'schemaregistry') {
    context.provider({
      name: 'schemaregistry',
      source: 'cultureamp/schemaregistry',
      minimumVersion: '1.6.0',
      version: registry.providerVersion,
      location: registry.url && `the registry ${registry.url}`,
      args: {
        schema_registry_url: url,
        username: optionalSecret('schema_registry_username', 'The user that registers schemas.'),
        password: optionalSecret('schema_registry_password', 'Its password.'),
      },
    });
  }
}

/**
 * An adopted topic keeps the partitions and settings that it has beyond ours: fewer partitions would replace it, and
 * a retention that was set by hand would fall back to the broker's. `risks/topics.ts` reads these expressions.
 */
function sizing(
  { settings: { partitions = defaultPartitions, topicConfiguration: config } }: Topic,
  existing?: { partitions: Expression; config: Expression },
): { partitions: number | Expression; config?: ReadonlyMap<string, string> | Expression } {
  if (!existing) return { partitions, config };
  return {
    partitions: call('max', existing.partitions, partitions),
    config: call('merge', existing.config, config ?? {}),
  };
}

function addTopic(context: ResourceContext, { confluent }: Cluster, topic: Topic, node: FlowNode): Resource {
  const { physicalName: name, isAdopted } = topic;
  const ignoreChanges = topic.leftAsFound.map((key) => `config[${JSON.stringify(key)}]` as const);
  const common = { key: [topic.name], at: topic.at, owner: topic.owner, node, ignoreChanges };
  if (confluent) {
    const type = 'confluent_kafka_topic';
    const lookUp = { topic_name: name, rest_endpoint: confluent.restEndpoint };
    const existing = isAdopted ? context.data(type, common.key, lookUp) : undefined;
    const kept = existing && {
      partitions: existing.attribute('partitions_count'),
      config: existing.attribute('config'),
    };
    const { partitions, config } = sizing(topic, kept);
    return context.resource({
      ...common,
      type,
      // Left out, `config` would keep whatever the topic had, so the last setting could not be taken back.
      args: { topic_name: name, partitions_count: partitions, config: config ?? {} },
      importId: () => `${confluent.clusterId}/${name}`,
    });
  }
  const existing = isAdopted ? context.data('kafka_topic', common.key, { name }) : undefined;
  const kept = existing && { partitions: existing.attribute('partitions'), config: existing.attribute('config') };
  const replicas = topic.replicas ?? existing?.attribute('replication_factor') ?? defaultReplicas;
  return context.resource({
    ...common,
    type: 'kafka_topic',
    args: { name, replication_factor: replicas, ...sizing(topic, kept) },
    importId: () => name,
  });
}

function addSubject(context: ResourceContext, { registry }: KafkaModel, subject: Subject): Resource {
  const { physicalName, type, text: schema, compatibility: level } = subject;
  const common = { key: [subject.name], at: subject.at, owner: subject.owner.name };
  if (registry?.provider === 'schemaregistry') {
    return context.resource({
      ...common,
      type: 'schemaregistry_schema',
      args: { subject: physicalName, schema_type: type, schema, compatibility_level: level },
      importId: () => physicalName,
    });
  }
  const known = registry?.id ?? registry?.url;
  // Both take over what exists, so neither is imported. A level that changes with the schema is set first.
  const config =
    level &&
    context.resource({
      ...common,
      type: 'confluent_subject_config',
      args: { subject_name: physicalName, compatibility_level: level },
    });
  return context.resource({
    ...common,
    type: 'confluent_schema',
    args: { subject_name: physicalName, format: type, schema },
    // The clusters of a Confluent Cloud environment share its registry.
    identity: known === undefined ? undefined : { location: `the registry ${known}`, name: physicalName },
    dependsOn: config ? [config] : [],
  });
}

/** Gives the topics by their own names. */
export function addResources(context: ResourceContext, model: KafkaModel): ReadonlyMap<string, BuiltTopic> {
  addProviders(context, model);
  const built = new Map<string, BuiltTopic>();
  for (const topic of model.topics.values()) {
    const { name, at, owner, role } = topic;
    const noun = role ? `Kafka ${role} topic` : 'Kafka topic';
    // Nothing subscribes to an error topic: messages wait there for the group that failed on them.
    const node = context.node({
      type: 'kafka',
      kind: role ? 'queue' : 'topic',
      noun,
      name,
      at,
      owner,
      copiesToReaders: true,
    });
    for (const channel of topic.channels) context.enter(channel, node);
    const resource = owner === undefined ? undefined : addTopic(context, model.cluster, topic, node);
    built.set(name, { ...topic, node, resource, subjects: [] });
  }
  for (const subject of model.subjects) {
    const resource = addSubject(context, model, subject);
    for (const name of subject.topics) built.get(name)?.subjects.push({ ...subject, resource });
  }
  return built;
}
