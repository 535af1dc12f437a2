import type { Platform } from '../../model/platform';
import { amqpChannel, amqpExchange, amqpMessage, amqpOperation, amqpQueue } from './bindings';
import { buildRabbitMq } from './build';
import { amqpCodes } from './codes';
import { rabbitmqRisks } from './risks';
import { rabbitmqDeclares, rabbitmqSetting, rabbitmqUser } from './settings';

export const rabbitmq: Platform = {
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
  },
  codes: amqpCodes,
  risks: rabbitmqRisks,
  read: () => undefined,
  model: () => undefined,
  resources: () => undefined,
  build: buildRabbitMq,
};
