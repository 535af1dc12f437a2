import type { Platform } from '../../model/platform';
import { kafkaChannel, kafkaMessage, kafkaOperation, kafkaServer } from './bindings';
import { buildKafka } from './build';
import { kafkaCodes } from './codes';
import { registryRisks } from './registry/risks';
import { kafkaRisks } from './risks';
import { kafkaGroupId, kafkaPrincipal, kafkaSetting, kafkaSubject, kafkaTopic } from './settings';

export const kafka: Platform = {
  name: 'kafka',
  protocols: [
    {
      key: 'kafka',
      spellings: ['kafka-secure', 'kafka-ssl', 'kafka+ssl', 'apache-kafka'],
      bindings: { server: kafkaServer, channel: kafkaChannel, operation: kafkaOperation, message: kafkaMessage },
    },
  ],
  settings: {
    environment: [kafkaSetting],
    application: [kafkaPrincipal, kafkaGroupId],
    tunables: [kafkaTopic, kafkaSubject],
  },
  codes: kafkaCodes,
  risks: { ...kafkaRisks, ...registryRisks },
  read: () => undefined,
  model: () => undefined,
  resources: () => undefined,
  build: buildKafka,
};
