// What keeps a thing from being imported. Each function gives the reason, or nothing if there is none.
import { parametersIn } from '../../model/parameters';
import { isReserved } from '../../platforms/rabbitmq/names';
import { isJsonObject, itemsIn, type Json } from '../../support/json';
import { quote, withoutUrlSecrets } from '../../support/text';
import type { Binding, Exchange, Policy, Queue } from './inventory';

export function nameObstacle(name: string): string | undefined {
  if (parametersIn(name).length > 0) return 'A document would read the braces in the name as a parameter.';
  if (/[@\p{Cc}]/u.test(name)) return 'The provider cannot read back a name with "@" or a control character.';
  return /^\.{0,2}$/.test(name) ? 'The name cannot be part of a URL of the management API.' : undefined;
}

export function targetObstacle(target: Exchange | Queue): string | undefined {
  if (target.kind === 'queue' && target.exclusive)
    return 'It is exclusive, so it goes with the connection that made it.';
  if (target.kind === 'queue' && (target.name === '' || isReserved(target.name)))
    return 'The broker named it, so its client makes another when it starts.';
  if (isReserved(target.name)) return 'Only the broker may create an exchange whose name starts with "amq.".';
  if (target.arguments['x-internal-purpose'] !== undefined) return 'A plugin made it for its own use.';
  return nameObstacle(target.name);
}

/** Of one argument, or one key of a policy. */
export function valueObstacle(key: string, value: Json | undefined): string | undefined {
  const isSecret = typeof value === 'string' && withoutUrlSecrets(value) !== value;
  if (isSecret || /passw(or)?d|secret|token|credential|api[-_]?key|authorization/i.test(key))
    return `${quote(key)} may hold a secret.`;
  if (key === '$ref') return 'A document would read "$ref" as a reference.';
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER)
    return `${quote(key)} has more digits than the provider keeps.`;
  if (value === null) return `${quote(key)} has no value.`;
  const inner = isJsonObject(value) ? Object.entries(value) : itemsIn(value).map((item) => [key, item] as const);
  return inner.map(([name, item]) => valueObstacle(name, item)).find(Boolean);
}

export function argumentObstacle({ kind }: Exchange | Queue, key: string, value: Json | undefined): string | undefined {
  const isText = kind === 'queue' || typeof value !== 'object';
  return valueObstacle(key, value) ?? (isText ? undefined : 'The provider gives an exchange no list or table.');
}

export function bindingObstacle(binding: Binding): string | undefined {
  const { source, destination, destinationKind } = binding;
  if ((source + destination).includes('/')) return 'The provider cannot bind a name that holds "/".';
  if (destinationKind === 'exchange' && source === destination) return 'It binds an exchange to itself.';
  return nameObstacle(source) ?? valueObstacle('arguments', binding.arguments);
}

/** It keeps the policy out of the configuration. */
export function policyObstacle({ name, applyTo, definition }: Policy): string | undefined {
  if (Object.keys(definition).length === 0) return 'It has no keys, so RabbitMQ would refuse it.';
  if (!/^(all|exchanges|streams|(classic_|quorum_)?queues)$/.test(applyTo)) return 'Its "apply-to" is not a known one.';
  const table = Object.keys(definition).find((key) => isJsonObject(definition[key]));
  if (table !== undefined) return `The provider cannot set ${quote(table)} to a table.`;
  return nameObstacle(name.replace(/[{}]/g, '_')) ?? valueObstacle('definition', definition);
}

/** The provider sends each value as text or, if it looks like one, as an integer. Only `ha-params` can be a list. */
export function policyValueObstacle({ definition }: Policy): string | undefined {
  const isCarried = (key: string, value: Json | undefined): boolean =>
    typeof value === 'string'
      ? !/^[-+]?\d+$/.test(value)
      : Number.isInteger(value) || (key === 'ha-params' && definition['ha-mode'] === 'nodes');
  const key = Object.keys(definition).find((each) => !isCarried(each, definition[each]));
  return key === undefined ? undefined : `The provider would change the type of its ${quote(key)}.`;
}
