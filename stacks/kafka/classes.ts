import type {
  ConfluentKafkaAclConfig,
  ConfluentKafkaTopicConfig,
  ConfluentRoleBindingConfig,
  ConfluentSchemaConfig,
  ConfluentSubjectConfigConfig,
  KafkaAclConfig,
  KafkaTopicConfig,
  SchemaregistrySchemaConfig,
} from '../../src/terraform/providers/kafka';
import { PlainResource } from '../plain';

export class KafkaTopic extends PlainResource<KafkaTopicConfig> {
  static readonly tfResourceType = 'kafka_topic';

  get name(): string {
    return this.getStringAttribute('name');
  }
}

export class KafkaAcl extends PlainResource<KafkaAclConfig> {
  static readonly tfResourceType = 'kafka_acl';
}

export class SchemaregistrySchema extends PlainResource<SchemaregistrySchemaConfig> {
  static readonly tfResourceType = 'schemaregistry_schema';

  get schemaId(): number {
    return this.getNumberAttribute('schema_id');
  }
}

export class ConfluentKafkaTopic extends PlainResource<ConfluentKafkaTopicConfig> {
  static readonly tfResourceType = 'confluent_kafka_topic';

  get topicName(): string {
    return this.getStringAttribute('topic_name');
  }
}

export class ConfluentKafkaAcl extends PlainResource<ConfluentKafkaAclConfig> {
  static readonly tfResourceType = 'confluent_kafka_acl';
}

export class ConfluentRoleBinding extends PlainResource<ConfluentRoleBindingConfig> {
  static readonly tfResourceType = 'confluent_role_binding';
}

export class ConfluentSchema extends PlainResource<ConfluentSchemaConfig> {
  static readonly tfResourceType = 'confluent_schema';

  get schemaIdentifier(): number {
    return this.getNumberAttribute('schema_identifier');
  }
}

export class ConfluentSubjectConfig extends PlainResource<ConfluentSubjectConfigConfig> {
  static readonly tfResourceType = 'confluent_subject_config';
}
