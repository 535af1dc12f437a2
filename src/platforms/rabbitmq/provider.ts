import { variable, type Text } from '../../terraform/values';
import type { BuildContext } from '../../topology/context';
import { rabbitmqSetting } from './settings';

/** Left unset, it leaves the argument to the provider's environment variable, and `terraform validate` needs neither. */
function optionalVariable(argument: string, description: string, sensitive?: true): Text {
  const fallback = `RABBITMQ_${argument.toUpperCase()}`;
  return variable({
    name: `rabbitmq_${argument}`,
    description: `${description} Default: ${fallback}.`,
    default: null,
    ...(sensitive && { sensitive }),
  });
}

export function useRabbitMq(context: BuildContext): void {
  const { endpoint, username, providerVersion } = context.environment.get(rabbitmqSetting) ?? {};
  context.provider({
    name: 'rabbitmq',
    source: 'cyrilgdn/rabbitmq',
    minimumVersion: '1.10.1',
    version: providerVersion,
    args: {
      endpoint: endpoint?.replace(/\/$/, '') ?? optionalVariable('endpoint', "The URL of RabbitMQ's management API."),
      username: username ?? optionalVariable('username', 'A RabbitMQ administrator.'),
      password: optionalVariable('password', "That administrator's password.", true),
    },
  });
}
