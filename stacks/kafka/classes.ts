import { PlainResource } from '../plain';

/** A number is text where Terraform works it out, as for an adopted topic. */
type Count = number | string;
type Settings = Record<string, string> | string;

export interface KafkaTopicConfig {
  name: string;
  partitions: Count;
  replication_factor: Count;
  config?: Settings;
}

export class KafkaTopic extends PlainResource<KafkaTopicConfig> {
  static readonly tfResourceType = 'kafka_topic';

  get name(): string {
    return this.getStringAttribute('name');
  }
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

export class KafkaAcl extends PlainResource<KafkaAclConfig> {
  static readonly tfResourceType = 'kafka_acl';
}

export interface SchemaregistrySchemaConfig {
  subject: string;
  schema_type: string;
  schema: string;
  compatibility_level?: string;
  hard_delete?: boolean;
}

export class SchemaregistrySchema extends PlainResource<SchemaregistrySchemaConfig> {
  static readonly tfResourceType = 'schemaregistry_schema';

  get schemaId(): number {
    return this.getNumberAttribute('schema_id');
  }
}

export interface ConfluentKafkaTopicConfig {
  topic_name: string;
  partitions_count: Count;
  config?: Settings;
}

export class ConfluentKafkaTopic extends PlainResource<ConfluentKafkaTopicConfig> {
  static readonly tfResourceType = 'confluent_kafka_topic';

  get topicName(): string {
    return this.getStringAttribute('topic_name');
  }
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

export class ConfluentKafkaAcl extends PlainResource<ConfluentKafkaAclConfig> {
  static readonly tfResourceType = 'confluent_kafka_acl';
}

export interface ConfluentSchemaConfig {
  subject_name: string;
  format: string;
  schema: string;
  hard_delete?: boolean;
}

export class ConfluentSchema extends PlainResource<ConfluentSchemaConfig> {
  static readonly tfResourceType = 'confluent_schema';

  get schemaIdentifier(): number {
    return this.getNumberAttribute('schema_identifier');
  }
}

export interface ConfluentSubjectConfigConfig {
  subject_name: string;
  compatibility_level: string;
}

export class ConfluentSubjectConfig extends PlainResource<ConfluentSubjectConfigConfig> {
  static readonly tfResourceType = 'confluent_subject_config';
}
