import type { Makers } from '../makers';
import { plainDataSource, plainProvider, plainResources } from '../plain';
import {
  ConfluentKafkaAcl,
  ConfluentKafkaTopic,
  ConfluentRoleBinding,
  ConfluentSchema,
  ConfluentSubjectConfig,
  KafkaAcl,
  KafkaTopic,
  SchemaregistrySchema,
} from './classes';

export const makers: Makers = {
  kafka: plainProvider('kafka'),
  schemaregistry: plainProvider('schemaregistry'),
  confluent: plainProvider('confluent'),
  ...plainResources(KafkaTopic, KafkaAcl, SchemaregistrySchema),
  ...plainResources(
    ConfluentKafkaTopic,
    ConfluentKafkaAcl,
    ConfluentRoleBinding,
    ConfluentSchema,
    ConfluentSubjectConfig,
  ),
  'data.kafka_topic': plainDataSource('kafka_topic'),
  'data.confluent_kafka_topic': plainDataSource('confluent_kafka_topic'),
};
