import type { ObjectAttribute, Plain, PlainProvider } from './schema';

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
  references?: ObjectAttribute<{ name: string; subject: string; version: number }>[];
}

/** What each of Confluent's resources may have in place of the provider's own settings. */
interface ConfluentConnection {
  rest_endpoint?: string;
  credentials?: { key: string; secret: string };
}

interface InConfluentCluster extends ConfluentConnection {
  kafka_cluster?: { id: string };
}

interface InConfluentRegistry extends ConfluentConnection {
  schema_registry_cluster?: { id: string };
}

export interface ConfluentKafkaTopicConfig<Computed = string> extends InConfluentCluster {
  topic_name: string;
  partitions_count: number | Computed;
  config?: Record<string, string> | Computed;
}

export interface ConfluentKafkaAclConfig extends InConfluentCluster {
  principal: string;
  host: string;
  permission: string;
  operation: string;
  resource_type: string;
  resource_name: string;
  pattern_type: string;
}

interface ConfluentRule {
  name: string;
  kind: string;
  mode: string;
  type: string;
  doc?: string;
  expr?: string;
  on_success?: string;
  on_failure?: string;
  disabled?: boolean;
  tags?: string[];
  params?: Record<string, string>;
}

export interface ConfluentSchemaConfig extends InConfluentRegistry {
  subject_name: string;
  format: string;
  schema: string;
  hard_delete?: boolean;
  recreate_on_update?: boolean;
  skip_validation_during_plan?: boolean;
  schema_reference?: { name: string; subject_name: string; version: number }[];
  metadata?: { properties?: Record<string, string>; sensitive?: string[]; tags?: { key?: string; value?: string[] }[] };
  ruleset?: { domain_rules?: ConfluentRule[]; migration_rules?: ConfluentRule[]; encoding_rules?: ConfluentRule[] };
}

export interface ConfluentSubjectConfigConfig extends InConfluentRegistry {
  subject_name: string;
  compatibility_level: string;
  compatibility_group?: string;
  normalize?: boolean;
  alias?: string;
}

export interface ConfluentRoleBindingConfig {
  principal: string;
  role_name: string;
  crn_pattern: string;
  disable_wait_for_ready?: boolean;
}

interface KafkaProviderConfig {
  bootstrap_servers: string[];
  tls_enabled?: boolean;
  sasl_mechanism?: string;
  sasl_username?: string;
  sasl_password?: string;
  sasl_token_url?: string;
  sasl_aws_region?: string;
  client_cert?: string;
  client_key?: string;
}

interface ConfluentProviderConfig {
  cloud_api_key?: string;
  cloud_api_secret?: string;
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
  confluent_role_binding: Plain<ConfluentRoleBindingConfig>;
  confluent_subject_config: Plain<ConfluentSubjectConfigConfig>;
}
