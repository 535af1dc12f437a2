import { definePlatform } from '../../model/platform';
import { addAccess } from './access';
import { amqpChannel, amqpExchange, amqpMessage, amqpOperation, amqpQueue } from './bindings';
import { check, checkPermissionSizes } from './checks';
import { amqpCodes } from './codes';
import { buildModel } from './model';
import { read } from './read';
import { addResources } from './resources';
import { rabbitmqRisks } from './risks';
import { rabbitmqDeclares, rabbitmqQuorum, rabbitmqSetting, rabbitmqUnroutable, rabbitmqUser } from './settings';

export const rabbitmq = definePlatform({
  name: 'rabbitmq',
  protocols: [
    {
      key: 'amqp',
      spellings: ['amqps', 'amqp091', 'amqp-0-9-1', 'rabbit', 'rabbitmq'],
      bindings: { channel: amqpChannel, operation: amqpOperation, message: amqpMessage },
    },
  ],
  settings: {
    environment: [rabbitmqSetting],
    application: [rabbitmqUser, rabbitmqDeclares],
    tunables: [amqpQueue, amqpExchange],
    profileParts: [rabbitmqQuorum, rabbitmqUnroutable],
  },
  codes: amqpCodes,
  deliveryNotes: [amqpCodes['amqp-unroutable'], amqpCodes['amqp-unmatched-binding']],
  risks: rabbitmqRisks,
  read,
  model: buildModel,
  check,
  resources: addResources,
  access: addAccess,
  checkSizes: (context, _resources, permissions) => checkPermissionSizes(context, permissions),
});
