import { definePlatform } from '../../model/platform';
import { checkPolicyCounts } from '../aws-common/iam/identities';
import { addAccess } from './access';
import { kafkaChannel, kafkaMessage, kafkaOperation, kafkaServer } from './bindings';
import { checkKafka } from './checks';
import { kafkaCodes } from './codes';
import { modelKafka } from './model';
import { readKafka } from './read';
import { addResources } from './resources';
import { kafkaRisks } from './risks';
import { kafkaGroupId, kafkaPrincipal, kafkaReplication, kafkaSetting, kafkaSubject, kafkaTopic } from './settings';

export const kafka = definePlatform({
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
    profileParts: [kafkaReplication],
  },
  codes: kafkaCodes,
  risks: kafkaRisks,
  read: readKafka,
  model: modelKafka,
  check: checkKafka,
  resources: addResources,
  access: addAccess,
  checkSizes: (context, _, policies) => checkPolicyCounts(context, policies),
});
