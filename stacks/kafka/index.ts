import { TerraformDataSource } from 'cdktf';
import type { Maker, Makers } from '../makers';
import { plainProvider, plainResources } from '../plain';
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

function lookUp(terraformResourceType: string): Maker {
  return (scope, id, args) => {
    const source = new TerraformDataSource(scope, id, { terraformResourceType });
    for (const [name, value] of Object.entries(args)) source.addOverride(name, value);
    return source;
  };
}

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
  'data.kafka_topic': lookUp('kafka_topic'),
  'data.confluent_kafka_topic': lookUp('confluent_kafka_topic'),
};
