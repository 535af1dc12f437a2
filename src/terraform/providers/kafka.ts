import type { Plain, PlainProvider } from './schema';

/** `Computed` is the type of a value that Terraform works out, as for an adopted topic. In CDKTF that is text. */
export interface KafkaTopicConfig<Computed = string> {
  name: string;
  partitions: number | Computed;
  replication_factor: number | Computed;
  config?: Record<string, string> | Computed;
}

export interface KafkaAclConfig {
  acl_principal: string;
  acl_host: string;
  acl_permission_type: string;
  acl_operation: string;
  resource_type: string;
  resource_name: string;
  resource_pattern_type_filter: string;
}

export interface SchemaregistrySchemaConfig {
  subject: string;
  schema_type: string;
  schema: string;
  compatibility_level?: string;
  hard_delete?: boolean;
}

export interface ConfluentKafkaTopicConfig<Computed = string> {
  topic_name: string;
  partitions_count: number | Computed;
  config?: Record<string, string> | Computed;
}

export interface ConfluentKafkaAclConfig {
  principal: string;
  host: string;
  permission: string;
  operation: string;
  resource_type: string;
  resource_name: string;
  pattern_type: string;
}

export interface ConfluentSchemaConfig {
  subject_name: string;
  format: string;
  schema: string;
  hard_delete?: boolean;
}

export interface ConfluentSubjectConfigConfig {
  subject_name: string;
  compatibility_level: string;
}

interface KafkaProviderConfig {
  bootstrap_servers: string[];
  tls_enabled?: boolean;
  sasl_mechanism?: string;
  sasl_username?: string;
  sasl_password?: string;
  sasl_token_url?: string;
  client_cert?: string;
  client_key?: string;
}

interface ConfluentProviderConfig {
  kafka_id?: string;
  kafka_rest_endpoint?: string;
  kafka_api_key?: string;
  kafka_api_secret?: string;
  schema_registry_id?: string;
  schema_registry_rest_endpoint?: string;
  schema_registry_api_key?: string;
  schema_registry_api_secret?: string;
}

export interface KafkaTypes {
  kafka: PlainProvider<KafkaProviderConfig>;
  kafka_topic: Plain<KafkaTopicConfig<never>>;
  'data.kafka_topic': Plain<{ name: string }, 'partitions' | 'replication_factor' | 'config'>;
  kafka_acl: Plain<KafkaAclConfig>;
  schemaregistry: PlainProvider<{ schema_registry_url: string; username?: string; password?: string }>;
  schemaregistry_schema: Plain<SchemaregistrySchemaConfig, 'schema_id'>;
  confluent: PlainProvider<ConfluentProviderConfig>;
  confluent_kafka_topic: Plain<ConfluentKafkaTopicConfig<never>>;
  'data.confluent_kafka_topic': Plain<{ topic_name: string; rest_endpoint?: string }, 'partitions_count' | 'config'>;
  confluent_kafka_acl: Plain<ConfluentKafkaAclConfig>;
  confluent_schema: Plain<ConfluentSchemaConfig, 'schema_identifier'>;
  confluent_subject_config: Plain<ConfluentSubjectConfigConfig>;
}
