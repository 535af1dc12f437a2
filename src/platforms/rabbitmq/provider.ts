import type { BuildContext } from '../../model/legacy';
import { optionalSecret, optionalVariable } from '../../terraform/values';
import { rabbitmqSetting } from './settings';

export function useRabbitMq(context: BuildContext): void {
  const { endpoint, username, providerVersion } = context.environment.get(rabbitmqSetting) ?? {};
  context.provider({
    name: 'rabbitmq',
    source: 'cyrilgdn/rabbitmq',
    minimumVersion: '1.10.1',
    version: providerVersion,
    args: {
      endpoint:
        endpoint?.replace(/\/$/, '') ?? optionalVariable('rabbitmq_endpoint', "The URL of RabbitMQ's management API."),
      username: username ?? optionalVariable('rabbitmq_username', 'A RabbitMQ administrator.'),
      password: optionalSecret('rabbitmq_password', "That administrator's password."),
    },
  });
}
